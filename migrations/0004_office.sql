-- The manager's office: scheduled prices, closing, cash, wet stock and flow rates.

CREATE TABLE scheduled_prices (
    id         INTEGER PRIMARY KEY,
    decided_at INTEGER NOT NULL,
    operator   TEXT NOT NULL,
    due_at     INTEGER NOT NULL,
    grade      INTEGER NOT NULL,
    level      INTEGER NOT NULL,
    price      INTEGER NOT NULL,
    -- When it was applied, cancelled or replaced. The audit log says which.
    closed_at  INTEGER
) STRICT;
CREATE INDEX waiting_prices ON scheduled_prices (due_at) WHERE closed_at IS NULL;

-- Who asked for the close, from then on: a restart does not forget it.
ALTER TABLE shifts ADD COLUMN closing_by TEXT;
ALTER TABLE shifts ADD COLUMN ends_day INTEGER NOT NULL DEFAULT 0;
-- Its business day was begun by a day close, and lasts until the next.
ALTER TABLE shifts ADD COLUMN awaits_day_close INTEGER NOT NULL DEFAULT 0;
-- Customers' money that the station held when the shift opened.
ALTER TABLE shifts ADD COLUMN prepays_held INTEGER NOT NULL DEFAULT 0;
CREATE INDEX shifts_by_date ON shifts (business_date);

UPDATE shifts SET prepays_held = running.held
FROM (
    SELECT number, sum(net) OVER (ORDER BY number) - net AS held
    FROM (
        SELECT number,
            (SELECT coalesce(sum(iif(kind = 'taken', money, -money)), 0)
             FROM prepay_entries WHERE shift = number) AS net
        FROM shifts)
) AS running
WHERE running.number = shifts.number;

-- The site as it was at each close, so that a closed report does not follow the site file.
CREATE TABLE shift_sites (
    shift          INTEGER PRIMARY KEY REFERENCES shifts,
    name           TEXT NOT NULL,
    currency       TEXT NOT NULL,
    volume_unit    TEXT NOT NULL,
    money_decimals INTEGER NOT NULL,
    price_decimals INTEGER NOT NULL,
    time_zone      TEXT NOT NULL
) STRICT;
INSERT INTO shift_sites
SELECT number, name, currency, volume_unit, money_decimals, price_decimals, time_zone
FROM shifts, site WHERE closed_at IS NOT NULL;

-- The sales that were unpaid at a close.
CREATE TABLE carried_sales (
    shift INTEGER NOT NULL REFERENCES shifts,
    sale  INTEGER NOT NULL REFERENCES sales,
    PRIMARY KEY (shift, sale)
) STRICT, WITHOUT ROWID;
INSERT INTO carried_sales
SELECT number, sales.id FROM sales CROSS JOIN shifts
WHERE number >= sales.shift
    AND number < coalesce(
        (SELECT min(shift) FROM payments WHERE sale = sales.id), (SELECT max(number) FROM shifts));

-- The prepays that were open at a close, with what was left of each.
CREATE INDEX prepay_entries_by_prepay ON prepay_entries (prepay);
CREATE TABLE carried_prepays (
    shift  INTEGER NOT NULL REFERENCES shifts,
    prepay INTEGER NOT NULL REFERENCES prepays,
    point  INTEGER NOT NULL,
    money  INTEGER NOT NULL,
    PRIMARY KEY (shift, prepay)
) STRICT, WITHOUT ROWID;
INSERT INTO carried_prepays
SELECT number, prepays.id, point,
    (SELECT sum(iif(kind = 'taken', money, -money)) FROM prepay_entries
     WHERE prepay = prepays.id AND shift <= number)
FROM prepays CROSS JOIN shifts
WHERE number >= (SELECT min(shift) FROM prepay_entries WHERE prepay = prepays.id)
    AND number < iif(stage = 'closed',
        (SELECT max(shift) FROM prepay_entries WHERE prepay = prepays.id),
        (SELECT max(number) FROM shifts));

CREATE INDEX unexplained_readings ON meter_readings (point, hose) WHERE unexplained <> 0;

CREATE TABLE cash_counts (
    id       INTEGER PRIMARY KEY,
    at       INTEGER NOT NULL,
    -- The shift that was open. A closed one is counted in a later one, as its report is final.
    shift    INTEGER NOT NULL REFERENCES shifts,
    of_shift INTEGER NOT NULL REFERENCES shifts,
    operator TEXT NOT NULL,
    drawer   INTEGER NOT NULL,
    float    INTEGER NOT NULL,
    -- The cash that the shift had taken by then.
    expected INTEGER NOT NULL
) STRICT;
CREATE INDEX cash_counts_by_shift ON cash_counts (shift);

-- Without its row, the console closes and exports nothing by itself.
CREATE TABLE routine (
    id               INTEGER PRIMARY KEY CHECK (id = 1),
    set_at           INTEGER NOT NULL,
    -- Local times of day, and names of formats, with spaces between.
    shift_ends       TEXT NOT NULL,
    day_ends         TEXT NOT NULL,
    export_formats   TEXT NOT NULL,
    export_folder    TEXT,
    -- The last shift that needs no more exporting.
    exported_through INTEGER NOT NULL
) STRICT;

CREATE TABLE tanks (
    number   INTEGER PRIMARY KEY,
    name     TEXT NOT NULL,
    capacity INTEGER NOT NULL,
    low      INTEGER NOT NULL
) STRICT;

-- The percentage of a grade that comes from a tank.
CREATE TABLE tank_shares (
    grade   INTEGER NOT NULL,
    tank    INTEGER NOT NULL REFERENCES tanks ON DELETE CASCADE,
    percent INTEGER NOT NULL,
    PRIMARY KEY (grade, tank)
) STRICT;

-- Each tank's account over each shift. Only the open shift's rows change.
CREATE TABLE tank_shifts (
    shift       INTEGER NOT NULL REFERENCES shifts,
    tank        INTEGER NOT NULL,
    name        TEXT NOT NULL,
    opening     INTEGER NOT NULL,
    -- Less what was taken out.
    delivered   INTEGER NOT NULL DEFAULT 0,
    -- Less pump tests, which went back.
    sold        INTEGER NOT NULL DEFAULT 0,
    unexplained INTEGER NOT NULL DEFAULT 0,
    -- Dips less the book stock that each replaced.
    variance    INTEGER NOT NULL DEFAULT 0,
    book        INTEGER NOT NULL AS (opening + delivered - sold - unexplained + variance),
    PRIMARY KEY (shift, tank)
) STRICT;

CREATE TABLE tank_entries (
    id       INTEGER PRIMARY KEY,
    at       INTEGER NOT NULL,
    shift    INTEGER NOT NULL REFERENCES shifts,
    operator TEXT NOT NULL,
    tank     INTEGER NOT NULL,
    kind     TEXT NOT NULL,
    volume   INTEGER NOT NULL,
    -- The book stock just before.
    book     INTEGER NOT NULL,
    note     TEXT
) STRICT;
CREATE INDEX tank_entries_by_shift ON tank_entries (shift);

-- Volume a minute, for the sales that were long enough to tell.
CREATE TABLE flow_rates (
    sale INTEGER PRIMARY KEY REFERENCES sales,
    rate INTEGER NOT NULL
) STRICT;

CREATE TRIGGER cash_counts_no_update BEFORE UPDATE ON cash_counts
BEGIN SELECT RAISE(ABORT, 'cash_counts is append-only'); END;
CREATE TRIGGER cash_counts_no_delete BEFORE DELETE ON cash_counts
BEGIN SELECT RAISE(ABORT, 'cash_counts is append-only'); END;
CREATE TRIGGER tank_entries_no_update BEFORE UPDATE ON tank_entries
BEGIN SELECT RAISE(ABORT, 'tank_entries is append-only'); END;
CREATE TRIGGER tank_entries_no_delete BEFORE DELETE ON tank_entries
BEGIN SELECT RAISE(ABORT, 'tank_entries is append-only'); END;
