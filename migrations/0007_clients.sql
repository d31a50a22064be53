-- What clients need in order to miss nothing, and to repeat nothing, across a restart.

-- The events about money, in their order. Each is written in the commit that it tells of.
CREATE TABLE events (
    id       INTEGER PRIMARY KEY,
    -- 'sale', 'amendment', 'payment', 'refund_due', 'refund', or 'start' for a start of the station.
    kind     TEXT NOT NULL,
    sale     INTEGER REFERENCES sales,
    prepay   INTEGER REFERENCES prepays,
    point    INTEGER,
    tender   TEXT,
    -- The tender that a payment corrects.
    replaces TEXT,
    money    INTEGER,
    volume   INTEGER
) STRICT;

-- The latest commands that came with an idempotency key, each written in its command's commit.
CREATE TABLE requests (
    id          INTEGER PRIMARY KEY,
    client      TEXT NOT NULL,
    key         TEXT NOT NULL,
    -- A hash of the command without its PINs.
    fingerprint TEXT NOT NULL,
    is_stop     INTEGER NOT NULL,
    -- The reply as JSON. NULL stands for a plain acceptance.
    reply       TEXT,
    UNIQUE (client, key)
) STRICT;
CREATE INDEX stop_requests ON requests (id) WHERE is_stop;
