-- Test deliveries in which the console and the pump's display agreed.
CREATE TABLE proofs (
    sale INTEGER PRIMARY KEY REFERENCES sales,
    at INTEGER NOT NULL,
    operator TEXT NOT NULL,
    point INTEGER NOT NULL,
    hose INTEGER NOT NULL,
    -- The point's protocol, address and format, and the hose's grade. The proof holds while they do.
    settings TEXT NOT NULL
) STRICT;
