-- Sales that grow after they are stored, doubts about deliveries, and the decimals of meters.

-- A delivery that went on after its sale was stored, or fuel that a manager has added to it.
CREATE TABLE amendments (
    id           INTEGER PRIMARY KEY,
    sale         INTEGER NOT NULL REFERENCES sales,
    at           INTEGER NOT NULL,
    shift        INTEGER NOT NULL REFERENCES shifts,
    operator     TEXT NOT NULL,
    added_volume INTEGER NOT NULL,
    added_money  INTEGER NOT NULL,
    -- What the sale's prepay still held. If the added money is more, the rest is due.
    prepaid      INTEGER,
    -- These describe the whole sale from now on.
    volume       INTEGER NOT NULL,
    money        INTEGER NOT NULL,
    meter_volume INTEGER,
    meter_money  INTEGER,
    flags        TEXT NOT NULL
) STRICT;
CREATE INDEX amendments_by_sale ON amendments (sale);
CREATE INDEX amendments_by_shift ON amendments (shift);
CREATE TRIGGER amendment_is_unpaid AFTER INSERT ON amendments
BEGIN INSERT OR IGNORE INTO unpaid_sales VALUES (NEW.sale); END;

-- A sale and each of its amendments have their own payments, of which the newest counts.
ALTER TABLE payments ADD COLUMN amendment INTEGER REFERENCES amendments;

-- Each sale as first stored, and what each amendment added. A part counts in the shift that made it.
CREATE VIEW sale_parts AS
SELECT id AS sale, NULL AS amendment, 1 AS sales, at, shift, point, hose, grade, grade_name, level, price,
    volume, money, 0 AS earlier_money, operator, prepaid, prepaid_tender, tax_name, tax_percent
FROM sales
UNION ALL
SELECT sale, amendments.id, 0, amendments.at, amendments.shift, point, hose, grade, grade_name, level, price,
    added_volume, added_money, amendments.money - added_money, sales.operator, amendments.prepaid,
    prepaid_tender, tax_name, tax_percent
FROM amendments CROSS JOIN sales ON sales.id = sale;

-- A delivery that neither figures nor meters could prove, or a manager's decision about one.
CREATE TABLE doubts (
    id       INTEGER PRIMARY KEY,
    at       INTEGER NOT NULL,
    shift    INTEGER NOT NULL REFERENCES shifts,
    operator TEXT NOT NULL,
    point    INTEGER NOT NULL,
    kind     TEXT NOT NULL,
    sale     INTEGER REFERENCES sales,
    prepay   INTEGER REFERENCES prepays,
    -- The change that is held for a manager, or that a manager has granted.
    money    INTEGER,
    note     TEXT NOT NULL
) STRICT;
CREATE INDEX doubts_by_shift ON doubts (shift);

-- The sale that used the prepay; and, while its stage is 'in_doubt', why its change is held.
ALTER TABLE prepays ADD COLUMN sale INTEGER REFERENCES sales;
ALTER TABLE prepays ADD COLUMN doubt TEXT;
UPDATE prepays SET sale = (SELECT max(sale) FROM prepay_entries WHERE prepay = prepays.id)
WHERE stage <> 'closed';

-- The sale that the point stored last, while its display may still grow.
ALTER TABLE point_memory ADD COLUMN sale INTEGER REFERENCES sales;
-- Set if that sale was taken from the meters, with its volume.
ALTER TABLE point_memory ADD COLUMN metered_volume INTEGER;
-- The decimals with which hose_memory was read, and whether a sale has borne them out.
ALTER TABLE point_memory ADD COLUMN meter_decimals INTEGER;
ALTER TABLE point_memory ADD COLUMN meter_decimals_proved INTEGER NOT NULL DEFAULT 0;

-- Until now PumaLAN totals were read in hundredths. That was right where the meters kept up with
-- the sales; a head that counts whole litres has fallen behind by almost every litre sold.
UPDATE point_memory SET meter_decimals = 2,
    meter_decimals_proved =
        EXISTS (SELECT 1 FROM meter_readings WHERE point = point_memory.point AND moved > 0 AND unexplained = 0)
        AND NOT EXISTS (
            SELECT 1 FROM hose_memory WHERE point = point_memory.point
                AND unwitnessed_volume > (
                    SELECT coalesce(sum(moved), 0) FROM meter_readings
                    WHERE point = hose_memory.point AND hose = hose_memory.hose))
WHERE wiring LIKE 'pumalan %';

-- Not 0 in a row that marks new decimals: the readings before it count ten to this power times as much.
ALTER TABLE meter_readings ADD COLUMN rescaled_by INTEGER NOT NULL DEFAULT 0;
CREATE INDEX rescaled_readings ON meter_readings (shift) WHERE rescaled_by <> 0;

CREATE TRIGGER amendments_no_update BEFORE UPDATE ON amendments
BEGIN SELECT RAISE(ABORT, 'amendments is append-only'); END;
CREATE TRIGGER amendments_no_delete BEFORE DELETE ON amendments
BEGIN SELECT RAISE(ABORT, 'amendments is append-only'); END;
CREATE TRIGGER doubts_no_update BEFORE UPDATE ON doubts
BEGIN SELECT RAISE(ABORT, 'doubts is append-only'); END;
CREATE TRIGGER doubts_no_delete BEFORE DELETE ON doubts
BEGIN SELECT RAISE(ABORT, 'doubts is append-only'); END;
