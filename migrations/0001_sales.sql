-- Amounts are integers in ten-thousandths of the currency or the volume unit.
-- Times are milliseconds since 1970-01-01 in UTC.

-- A copy of what reports need from the site file.
CREATE TABLE site (
    id             INTEGER PRIMARY KEY CHECK (id = 1),
    name           TEXT NOT NULL,
    currency       TEXT NOT NULL,
    money_decimals INTEGER NOT NULL,
    price_decimals INTEGER NOT NULL,
    volume_unit    TEXT NOT NULL,
    time_zone      TEXT NOT NULL,
    is_demo        INTEGER NOT NULL,
    all_stopped    INTEGER NOT NULL DEFAULT 0
) STRICT;

CREATE TABLE shifts (
    number        INTEGER PRIMARY KEY,
    opened_at     INTEGER NOT NULL,
    business_date TEXT NOT NULL,
    closed_at     INTEGER,
    closed_by     TEXT
) STRICT;

-- Points whose meters could not be read when the shift closed.
CREATE TABLE unread_points (
    shift INTEGER NOT NULL REFERENCES shifts,
    point INTEGER NOT NULL,
    PRIMARY KEY (shift, point)
) STRICT;

-- The newest row of a grade and level is its price.
CREATE TABLE prices (
    id       INTEGER PRIMARY KEY,
    at       INTEGER NOT NULL,
    grade    INTEGER NOT NULL,
    level    INTEGER NOT NULL,
    price    INTEGER NOT NULL,
    operator TEXT NOT NULL
) STRICT;
CREATE INDEX prices_by_grade ON prices (grade, level, id);

CREATE TABLE authorizations (
    id           INTEGER PRIMARY KEY,
    point        INTEGER NOT NULL,
    opened_at    INTEGER NOT NULL,
    operator     TEXT NOT NULL,
    money_limit  INTEGER,
    volume_limit INTEGER,
    grade        INTEGER,
    level        INTEGER NOT NULL,
    was_calling  INTEGER NOT NULL,
    taken        INTEGER NOT NULL DEFAULT 0,
    halt         TEXT,
    closed_at    INTEGER,
    outcome      TEXT
) STRICT;
CREATE UNIQUE INDEX one_open_authorization ON authorizations (point) WHERE closed_at IS NULL;

CREATE TABLE sales (
    id            INTEGER PRIMARY KEY,
    at            INTEGER NOT NULL,
    shift         INTEGER NOT NULL REFERENCES shifts,
    business_date TEXT NOT NULL,
    point         INTEGER NOT NULL,
    hose          INTEGER NOT NULL,
    grade         INTEGER,
    grade_name    TEXT NOT NULL,
    level         INTEGER NOT NULL,
    price         INTEGER NOT NULL,
    volume        INTEGER NOT NULL,
    money         INTEGER NOT NULL,
    kind          TEXT NOT NULL,
    operator      TEXT NOT NULL,
    authorization INTEGER UNIQUE REFERENCES authorizations,
    meter_volume  INTEGER,
    meter_money   INTEGER,
    flags         TEXT NOT NULL,
    pump_error    TEXT
) STRICT;
CREATE INDEX sales_by_shift ON sales (shift);

-- The newest row of a sale says how it was settled.
CREATE TABLE payments (
    id       INTEGER PRIMARY KEY,
    sale     INTEGER NOT NULL REFERENCES sales,
    at       INTEGER NOT NULL,
    shift    INTEGER NOT NULL REFERENCES shifts,
    tender   TEXT NOT NULL,
    operator TEXT NOT NULL
) STRICT;
CREATE INDEX payments_by_sale ON payments (sale);
CREATE INDEX payments_by_shift ON payments (shift);

-- The sales with no payment, so that finding them does not read every sale.
CREATE TABLE unpaid_sales (sale INTEGER PRIMARY KEY REFERENCES sales) STRICT;
CREATE TRIGGER sale_is_unpaid AFTER INSERT ON sales
BEGIN INSERT INTO unpaid_sales VALUES (NEW.id); END;
CREATE TRIGGER sale_is_paid AFTER INSERT ON payments
BEGIN DELETE FROM unpaid_sales WHERE sale = NEW.sale; END;

-- A row whenever a hose's meter has changed, and one at the start of each shift.
CREATE TABLE meter_readings (
    id          INTEGER PRIMARY KEY,
    at          INTEGER NOT NULL,
    shift       INTEGER NOT NULL REFERENCES shifts,
    point       INTEGER NOT NULL,
    hose        INTEGER NOT NULL,
    grade       INTEGER NOT NULL,
    grade_name  TEXT NOT NULL,
    volume      INTEGER NOT NULL,
    money       INTEGER,
    -- Volume since the row before, across any wrap; 0 for a first reading and after a reset.
    moved       INTEGER NOT NULL,
    -- The part of it that no sale explains.
    unexplained INTEGER NOT NULL,
    was_reset   INTEGER NOT NULL
) STRICT;
CREATE INDEX meter_readings_by_shift ON meter_readings (shift, point, hose);

-- What each pump last showed, by which a new sale is told from one already stored.
CREATE TABLE point_memory (
    point  INTEGER PRIMARY KEY,
    -- Protocol, address and decimals. If they change, the memory is of another pump.
    wiring TEXT NOT NULL,
    memo   TEXT,
    hose   INTEGER,
    level  INTEGER,
    price  INTEGER,
    volume INTEGER,
    money  INTEGER
) STRICT;

CREATE TABLE hose_memory (
    point              INTEGER NOT NULL REFERENCES point_memory ON DELETE CASCADE,
    hose               INTEGER NOT NULL,
    volume             INTEGER NOT NULL,
    money              INTEGER,
    -- Sold since that reading without the meter having shown it yet.
    unwitnessed_volume INTEGER NOT NULL,
    unwitnessed_money  INTEGER NOT NULL,
    PRIMARY KEY (point, hose)
) STRICT;

CREATE TABLE audit (
    id       INTEGER PRIMARY KEY,
    at       INTEGER NOT NULL,
    operator TEXT NOT NULL,
    action   TEXT NOT NULL,
    detail   TEXT NOT NULL
) STRICT;

CREATE TRIGGER sales_no_update BEFORE UPDATE ON sales
BEGIN SELECT RAISE(ABORT, 'sales is append-only'); END;
CREATE TRIGGER sales_no_delete BEFORE DELETE ON sales
BEGIN SELECT RAISE(ABORT, 'sales is append-only'); END;
CREATE TRIGGER payments_no_update BEFORE UPDATE ON payments
BEGIN SELECT RAISE(ABORT, 'payments is append-only'); END;
CREATE TRIGGER payments_no_delete BEFORE DELETE ON payments
BEGIN SELECT RAISE(ABORT, 'payments is append-only'); END;
CREATE TRIGGER prices_no_update BEFORE UPDATE ON prices
BEGIN SELECT RAISE(ABORT, 'prices is append-only'); END;
CREATE TRIGGER prices_no_delete BEFORE DELETE ON prices
BEGIN SELECT RAISE(ABORT, 'prices is append-only'); END;
CREATE TRIGGER meter_readings_no_update BEFORE UPDATE ON meter_readings
BEGIN SELECT RAISE(ABORT, 'meter_readings is append-only'); END;
CREATE TRIGGER meter_readings_no_delete BEFORE DELETE ON meter_readings
BEGIN SELECT RAISE(ABORT, 'meter_readings is append-only'); END;
CREATE TRIGGER audit_no_update BEFORE UPDATE ON audit
BEGIN SELECT RAISE(ABORT, 'audit is append-only'); END;
CREATE TRIGGER audit_no_delete BEFORE DELETE ON audit
BEGIN SELECT RAISE(ABORT, 'audit is append-only'); END;
