-- One ledger for all money, attendants, account customers, and the corrections of slips.

CREATE TABLE own_tenders (name TEXT PRIMARY KEY) STRICT;

CREATE TABLE customers (
    id           TEXT PRIMARY KEY,
    name         TEXT NOT NULL,
    credit_limit INTEGER,
    -- One vehicle a line.
    vehicles     TEXT NOT NULL
) STRICT;

-- Every movement of money. A correction takes the old entries back and adds the right ones.
CREATE TABLE ledger (
    id            INTEGER PRIMARY KEY,
    at            INTEGER NOT NULL,
    shift         INTEGER NOT NULL REFERENCES shifts,
    -- The shift in which the money changed hands. A correction or a late entry can name an earlier one.
    of_shift      INTEGER NOT NULL REFERENCES shifts,
    -- The first entry of the money that a correction is about.
    corrects      INTEGER,
    operator      TEXT NOT NULL,
    -- The person who took the money or handed it out.
    holder        TEXT NOT NULL,
    kind          TEXT NOT NULL,
    tender        TEXT NOT NULL,
    -- The money that came in. It is below zero for money that went out.
    money         INTEGER NOT NULL,
    -- The sales that this tender has paid for. A prepay has its money first, and `sold` later.
    sales         INTEGER NOT NULL,
    volume        INTEGER NOT NULL,
    sold          INTEGER NOT NULL,
    sale          INTEGER REFERENCES sales,
    amendment     INTEGER REFERENCES amendments,
    prepay        INTEGER REFERENCES prepays,
    customer      TEXT REFERENCES customers,
    customer_name TEXT,
    vehicle       TEXT,
    note          TEXT
) STRICT;

CREATE INDEX prepay_entries_by_sale ON prepay_entries (sale) WHERE sale IS NOT NULL;

UPDATE prepays SET sale = (SELECT max(sale) FROM prepay_entries WHERE prepay = prepays.id) WHERE sale IS NULL;

-- The earlier payments and prepays give the same reports from the ledger as they gave before.
WITH paid AS MATERIALIZED (
    SELECT payments.*, grown.id IS NULL AS sales, coalesce(added_volume, sales.volume) AS volume,
        coalesce(added_money, sales.money) AS money,
        coalesce(iif(grown.id IS NULL, sales.prepaid, grown.prepaid), -1) AS prepaid,
        (SELECT tender FROM payments AS old
         WHERE old.sale = sales.id AND old.amendment IS payments.amendment AND old.id < payments.id
         ORDER BY old.id DESC LIMIT 1) AS replaced
    FROM payments JOIN sales ON sales.id = payments.sale
    LEFT JOIN amendments AS grown ON grown.id = payments.amendment),
signed AS (
    SELECT *, tender AS booked, 1 AS sign FROM paid
    UNION ALL SELECT *, replaced, -1 FROM paid WHERE replaced IS NOT NULL),
entry (at, shift, source, sign, operator, kind, tender, is_correction, money, sales, volume, sold,
       sale, amendment, prepay, note) AS (
    SELECT at, shift, id, sign, operator, 'payment', booked, replaced IS NOT NULL,
        sign * max(money - max(prepaid, 0), 0) * (booked IN ('cash', 'card', 'account')),
        sign * sales, sign * volume, sign * max(money - max(prepaid, 0), 0), sale, amendment, NULL, note
    FROM signed
    UNION ALL
    SELECT at, shift, id, sign, operator, 'prepay', booked, 1, sign * money, 0, 0, sign * money, sale, NULL,
        (SELECT max(prepay) FROM prepay_entries WHERE sale = signed.sale), note
    FROM signed WHERE prepaid >= money AND replaced IS NOT NULL
    UNION ALL
    SELECT at, shift, used.id, 1, used.operator,
        CASE kind WHEN 'taken' THEN 'prepay' WHEN 'dispensed' THEN 'prepay_used' ELSE 'refund' END, tender, 0,
        CASE kind WHEN 'taken' THEN money WHEN 'dispensed' THEN 0 ELSE -money END,
        0, 0, iif(kind = 'dispensed', money, 0), used.sale, NULL, prepay, NULL
    FROM prepay_entries AS used JOIN prepays ON prepays.id = prepay)
INSERT INTO ledger (at, shift, of_shift, corrects, operator, holder, kind, tender, money, sales, volume, sold,
                    sale, amendment, prepay, note)
SELECT at, shift, shift, nullif(is_correction, 0), operator, operator, kind, tender, money, sales, volume, sold,
    sale, amendment, prepay, note
FROM entry ORDER BY shift, at, source, sign;

CREATE INDEX ledger_by_shift ON ledger (shift);
CREATE INDEX ledger_by_sale ON ledger (sale) WHERE sale IS NOT NULL;
CREATE INDEX ledger_by_prepay ON ledger (prepay) WHERE prepay IS NOT NULL;
CREATE INDEX ledger_by_customer ON ledger (customer, shift) WHERE customer IS NOT NULL;
CREATE INDEX ledger_corrections ON ledger (of_shift) WHERE corrects IS NOT NULL;
CREATE INDEX ledger_late_entries ON ledger (of_shift) WHERE of_shift <> shift;
CREATE INDEX ledger_drive_offs ON ledger (sale) WHERE tender = 'drive_off';

UPDATE ledger SET corrects = (SELECT min(id) FROM ledger AS first WHERE first.sale = ledger.sale)
WHERE corrects IS NOT NULL;

CREATE TRIGGER ledger_no_update BEFORE UPDATE ON ledger
BEGIN SELECT RAISE(ABORT, 'ledger is append-only'); END;
CREATE TRIGGER ledger_no_delete BEFORE DELETE ON ledger
BEGIN SELECT RAISE(ABORT, 'ledger is append-only'); END;

-- The tender of a split payment is that of its largest part, and the ledger has the parts.
ALTER TABLE payments ADD COLUMN is_split INTEGER NOT NULL DEFAULT 0;
ALTER TABLE payments ADD COLUMN attendant TEXT;
ALTER TABLE payments ADD COLUMN customer TEXT REFERENCES customers;
ALTER TABLE payments ADD COLUMN vehicle TEXT;
ALTER TABLE prepays ADD COLUMN customer TEXT REFERENCES customers;
ALTER TABLE prepays ADD COLUMN vehicle TEXT;
ALTER TABLE authorizations ADD COLUMN customer TEXT REFERENCES customers;
ALTER TABLE authorizations ADD COLUMN vehicle TEXT;

-- A payment with the tender 'void' takes a typed sale back, in the shift of that payment.
CREATE INDEX voids_by_shift ON payments (shift) WHERE tender = 'void';
CREATE VIEW booked_parts AS
SELECT * FROM sale_parts
UNION ALL
SELECT sale, NULL, -1, sales.at, void.shift, point, hose, grade, grade_name, level, price,
    -volume, -money, money, sales.operator, NULL, NULL, tax_name, tax_percent
FROM payments AS void INDEXED BY voids_by_shift CROSS JOIN sales ON sales.id = sale WHERE tender = 'void';

-- The first of the sales that were typed in while the pump was away. The pump may still show one of them.
ALTER TABLE point_memory ADD COLUMN typed_since INTEGER REFERENCES sales;
UPDATE point_memory
SET typed_since = (SELECT max(id) FROM sales WHERE point = point_memory.point AND kind = 'entered')
WHERE typed_in;
ALTER TABLE point_memory DROP COLUMN typed_in;

-- The meter is expected to move by such a sale. It is not for a sale that is typed in while the pump answers.
CREATE TABLE typed_while_away (sale INTEGER PRIMARY KEY REFERENCES sales) STRICT;
INSERT INTO typed_while_away SELECT typed_since FROM point_memory WHERE typed_since IS NOT NULL;

-- The shift in which a closed prepay's change was set aside. Its entries tell whether that is still owed.
ALTER TABLE prepays ADD COLUMN set_aside_in INTEGER REFERENCES shifts;
ALTER TABLE prepays ADD COLUMN set_aside_reason TEXT;
UPDATE prepays SET set_aside_reason = '', set_aside_in = max(
    (SELECT max(shift) FROM prepay_entries WHERE prepay = prepays.id),
    coalesce((SELECT max(shift) + 1 FROM carried_prepays WHERE prepay = prepays.id), 0))
WHERE stage = 'closed' AND paid > dispensed
    AND NOT EXISTS (SELECT 1 FROM prepay_entries WHERE prepay = prepays.id AND kind = 'refunded');
CREATE INDEX set_aside_prepays ON prepays (set_aside_in) WHERE set_aside_in IS NOT NULL;

-- The attendant that each point is to have. A point changes hands only between two sales.
CREATE TABLE point_attendants (point INTEGER PRIMARY KEY, person TEXT NOT NULL) STRICT;

-- The time for which an attendant had a point within one shift. The stint has the point's sales
-- and meter readings after the `from` ids, up to the `until` ids.
CREATE TABLE stints (
    id            INTEGER PRIMARY KEY,
    shift         INTEGER NOT NULL REFERENCES shifts,
    point         INTEGER NOT NULL,
    person        TEXT NOT NULL,
    from_at       INTEGER NOT NULL,
    from_sale     INTEGER NOT NULL,
    from_reading  INTEGER NOT NULL,
    until_at      INTEGER,
    until_sale    INTEGER,
    until_reading INTEGER
) STRICT;
CREATE INDEX stints_by_shift ON stints (shift);
CREATE UNIQUE INDEX one_open_stint ON stints (point) WHERE until_at IS NULL;

-- A count without a person is of the shared drawer.
ALTER TABLE cash_counts ADD COLUMN person TEXT;
-- The newest entry of the ledger at the count. A count without one keeps its `expected` for good.
ALTER TABLE cash_counts ADD COLUMN last_entry INTEGER;
CREATE INDEX cash_counts_by_of_shift ON cash_counts (of_shift);
ALTER TABLE rules ADD COLUMN blind_count INTEGER NOT NULL DEFAULT 0;

-- The time of an entry that was typed in later, and what a whole delivery cost without tax.
ALTER TABLE tank_entries ADD COLUMN dated_at INTEGER;
ALTER TABLE tank_entries ADD COLUMN cost INTEGER;
CREATE INDEX tank_entries_by_time ON tank_entries (tank, coalesce(dated_at, at));

-- What one unit of each grade cost at the close of a shift.
CREATE TABLE grade_costs (
    shift INTEGER NOT NULL REFERENCES shifts,
    grade INTEGER NOT NULL,
    cost  INTEGER NOT NULL,
    PRIMARY KEY (shift, grade)
) STRICT, WITHOUT ROWID;

-- An authorisation from a restored backup says nothing about the delivery that its pump shows.
ALTER TABLE authorizations ADD COLUMN is_restored INTEGER NOT NULL DEFAULT 0;

CREATE TABLE restores (
    id          INTEGER PRIMARY KEY,
    at          INTEGER NOT NULL,
    -- The newest sale and the newest price that the backup had.
    last_sale   INTEGER NOT NULL,
    last_price  INTEGER NOT NULL,
    reviewed_at INTEGER
) STRICT;

-- The ids that a restore has left out, because the lost records may have had them.
CREATE TABLE skipped_ids (
    -- The name of the table.
    records TEXT NOT NULL,
    first   INTEGER NOT NULL,
    last    INTEGER NOT NULL
) STRICT;

-- The time to which the computer's clock has jumped ahead, while the station doubts it.
ALTER TABLE site ADD COLUMN doubted_clock INTEGER;
