-- Loading bays. A bay is named by the point of its first arm. Quantities are in ten-thousandths
-- of the arm's own unit.

CREATE TABLE load_orders (
    id           INTEGER PRIMARY KEY,
    bay          INTEGER NOT NULL,
    opened_at    INTEGER NOT NULL,
    operator     TEXT NOT NULL,
    truck        TEXT NOT NULL,
    loading      TEXT NOT NULL,
    -- The instrument's last transaction before this load.
    after_record INTEGER NOT NULL,
    taken_at     INTEGER,
    closed_at    INTEGER,
    outcome      TEXT
) STRICT;
CREATE UNIQUE INDEX one_open_load_order ON load_orders (bay) WHERE closed_at IS NULL;
CREATE INDEX load_orders_by_record ON load_orders (bay, after_record);

CREATE TABLE load_order_compartments (
    load_order INTEGER NOT NULL REFERENCES load_orders,
    position   INTEGER NOT NULL,
    point      INTEGER NOT NULL,
    number     INTEGER NOT NULL,
    recipe     INTEGER NOT NULL,
    preset     INTEGER NOT NULL,
    -- A stop of its arm is not confirmed yet.
    halted     INTEGER NOT NULL DEFAULT 0,
    PRIMARY KEY (load_order, position)
) STRICT;

-- One row for each transaction of an instrument.
CREATE TABLE loads (
    id            INTEGER PRIMARY KEY,
    at            INTEGER NOT NULL,
    bay           INTEGER NOT NULL,
    load_order    INTEGER UNIQUE REFERENCES load_orders,
    number        INTEGER NOT NULL,
    fingerprint   TEXT NOT NULL,
    truck         TEXT NOT NULL,
    -- By the instrument's own clock, with no zone.
    started       TEXT,
    ended         TEXT,
    driver_index  INTEGER NOT NULL,
    vehicle_index INTEGER NOT NULL,
    loading       TEXT,
    stand_alone   INTEGER NOT NULL,
    damaged       INTEGER NOT NULL,
    UNIQUE (bay, number, fingerprint)
) STRICT;
CREATE INDEX loads_by_bay ON loads (bay, id);

CREATE TABLE load_batches (
    id           INTEGER PRIMARY KEY,
    load         INTEGER NOT NULL REFERENCES loads,
    -- Absent if nothing was loaded.
    sale         INTEGER UNIQUE REFERENCES sales,
    number       INTEGER NOT NULL,
    arm          INTEGER NOT NULL,
    point        INTEGER,
    compartment  INTEGER NOT NULL,
    recipe       INTEGER NOT NULL,
    unit         TEXT NOT NULL,
    is_mass      INTEGER NOT NULL,
    preset       INTEGER NOT NULL,
    gross        INTEGER NOT NULL,
    net          INTEGER NOT NULL,
    temperature  INTEGER,
    density      INTEGER,
    pressure     INTEGER,
    -- Ten-thousandths of a millilitre from each injector, with spaces between.
    additives    TEXT NOT NULL,
    gross_before INTEGER NOT NULL,
    gross_after  INTEGER NOT NULL,
    net_before   INTEGER NOT NULL,
    net_after    INTEGER NOT NULL,
    error        TEXT,
    damaged      INTEGER NOT NULL
) STRICT;
CREATE INDEX load_batches_by_load ON load_batches (load);

-- Set where the meter counts a mass. Its columns of volume then hold that mass.
ALTER TABLE meter_readings ADD COLUMN mass_unit TEXT;

CREATE TRIGGER loads_no_update BEFORE UPDATE ON loads
BEGIN SELECT RAISE(ABORT, 'loads is append-only'); END;
CREATE TRIGGER loads_no_delete BEFORE DELETE ON loads
BEGIN SELECT RAISE(ABORT, 'loads is append-only'); END;
CREATE TRIGGER load_batches_no_update BEFORE UPDATE ON load_batches
BEGIN SELECT RAISE(ABORT, 'load_batches is append-only'); END;
CREATE TRIGGER load_batches_no_delete BEFORE DELETE ON load_batches
BEGIN SELECT RAISE(ABORT, 'load_batches is append-only'); END;
