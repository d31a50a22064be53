-- The cashier's counter: prepays, receipts, people and the rules of selling.

-- What the customer had paid in advance, and how. If the money is more, the rest is due.
ALTER TABLE sales ADD COLUMN prepaid INTEGER;
ALTER TABLE sales ADD COLUMN prepaid_tender TEXT;
-- The tax that the price included.
ALTER TABLE sales ADD COLUMN tax_name TEXT;
ALTER TABLE sales ADD COLUMN tax_percent INTEGER;
CREATE INDEX sales_by_time ON sales (at);
CREATE INDEX sales_by_money ON sales (money);
CREATE INDEX authorizations_by_point ON authorizations (point, id);

-- Set while the figures are a person's, from a sale typed in for a pump that was off line.
ALTER TABLE point_memory ADD COLUMN typed_in INTEGER NOT NULL DEFAULT 0;

-- The cash that was handed over, where it was typed in.
ALTER TABLE payments ADD COLUMN given INTEGER;
-- What is known of a drive-off, or why a tender was corrected.
ALTER TABLE payments ADD COLUMN note TEXT;
CREATE INDEX payments_by_tender ON payments (tender, sale);

-- Where each prepay stands. Its money is accounted for in prepay_entries.
CREATE TABLE prepays (
    id            INTEGER PRIMARY KEY,
    point         INTEGER NOT NULL,
    operator      TEXT NOT NULL,
    tender        TEXT NOT NULL,
    grade         INTEGER,
    level         INTEGER NOT NULL,
    paid          INTEGER NOT NULL,
    dispensed     INTEGER NOT NULL,
    since         INTEGER NOT NULL,
    stage         TEXT NOT NULL,
    authorization INTEGER REFERENCES authorizations,
    next_point    INTEGER
) STRICT;
CREATE INDEX open_prepays ON prepays (id) WHERE stage <> 'closed';

-- Taken, less dispensed and refunded, is what the station holds of its customers' money.
CREATE TABLE prepay_entries (
    id       INTEGER PRIMARY KEY,
    prepay   INTEGER NOT NULL REFERENCES prepays,
    at       INTEGER NOT NULL,
    shift    INTEGER NOT NULL REFERENCES shifts,
    operator TEXT NOT NULL,
    kind     TEXT NOT NULL,
    money    INTEGER NOT NULL,
    sale     INTEGER REFERENCES sales
) STRICT;
CREATE INDEX prepay_entries_by_shift ON prepay_entries (shift);

-- One row each time a receipt is issued, so that every one after the first is marked.
CREATE TABLE receipts (
    id       INTEGER PRIMARY KEY,
    sale     INTEGER NOT NULL REFERENCES sales,
    at       INTEGER NOT NULL,
    operator TEXT NOT NULL
) STRICT;
CREATE INDEX receipts_by_sale ON receipts (sale);

CREATE TABLE people (
    name      TEXT PRIMARY KEY,
    role      TEXT NOT NULL,
    -- Argon2id, as a PHC string.
    pin_hash  TEXT NOT NULL,
    -- Wrong PINs in a row, and when the last was typed.
    failures  INTEGER NOT NULL,
    failed_at INTEGER
) STRICT;

-- A point without a row waits for the cashier.
CREATE TABLE point_modes (
    point INTEGER PRIMARY KEY,
    day   TEXT NOT NULL,
    night TEXT NOT NULL,
    level INTEGER NOT NULL
) STRICT;

-- Without its row, the defaults hold.
CREATE TABLE rules (
    id             INTEGER PRIMARY KEY CHECK (id = 1),
    most_unpaid    INTEGER NOT NULL,
    most_money     INTEGER,
    -- Local times of day.
    night_from     TEXT,
    night_to       TEXT,
    prepay_minutes INTEGER NOT NULL,
    unpaid_minutes INTEGER NOT NULL,
    sound          INTEGER NOT NULL
) STRICT;

CREATE TRIGGER prepay_entries_no_update BEFORE UPDATE ON prepay_entries
BEGIN SELECT RAISE(ABORT, 'prepay_entries is append-only'); END;
CREATE TRIGGER prepay_entries_no_delete BEFORE DELETE ON prepay_entries
BEGIN SELECT RAISE(ABORT, 'prepay_entries is append-only'); END;
