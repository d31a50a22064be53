//! The site's own row: what reports need of it, and whether all pumps are stopped.

use jiff::Timestamp;
use jiff::tz::TimeZone;
use rusqlite::{OptionalExtension, params};

use super::columns::Millis;
use super::{Change, Store, StoreError, Stored};
use crate::domain::{Decimals, Named, Notation, ShiftNumber, SiteInfo, VolumeUnit};

impl Store {
    pub fn site_facts(&self) -> Stored<SiteInfo> {
        self.site_facts_at(None)
    }

    /// Gives the facts as they were at the close of that shift, or as they are now if it is open.
    pub fn site_facts_at(&self, shift: Option<ShiftNumber>) -> Stored<SiteInfo> {
        let columns = "name, currency, volume_unit, money_decimals, price_decimals, time_zone";
        let sql = format!(
            "SELECT {columns}, 1 AS rank FROM shift_sites WHERE shift = ?
             UNION ALL SELECT {columns}, 2 FROM site ORDER BY rank"
        );
        Ok(self.connection.query_row(&sql, [shift], |row| {
            Ok(SiteInfo {
                name: row.get(0)?,
                notation: Notation {
                    currency: row.get(1)?,
                    unit: row.get(2)?,
                    money_decimals: Decimals::new(row.get(3)?),
                    price_decimals: Decimals::new(row.get(4)?),
                },
                time_zone: TimeZone::get(&row.get::<_, String>(5)?)
                    .unwrap_or_else(|_| TimeZone::system()),
            })
        })?)
    }

    pub fn check_suits(&self, facts: &SiteInfo, is_demo: bool) -> Stored {
        check_suits(&self.connection, facts, is_demo)
    }

    pub fn doubted_clock(&self) -> Stored<Option<Timestamp>> {
        let time: Option<Millis> =
            super::one_value(&self.connection, "SELECT max(doubted_clock) FROM site", [])?;
        Ok(time.map(|Millis(time)| time))
    }

    pub fn all_stopped(&self) -> Stored<bool> {
        Ok((self.connection).query_row("SELECT all_stopped FROM site", [], |row| row.get(0))?)
    }
}

/// Refuses a site whose sales could not be added to those already here.
fn check_suits(connection: &rusqlite::Connection, facts: &SiteInfo, is_demo: bool) -> Stored {
    let sql = "SELECT is_demo, currency, volume_unit, EXISTS (SELECT 1 FROM sales) FROM site";
    let known = connection.query_row(sql, [], |row| {
        <(bool, String, VolumeUnit, bool)>::try_from(row)
    });
    let notation = &facts.notation;
    let mismatch = match known.optional()? {
        Some((false, ..)) if is_demo => {
            Some("This data folder belongs to a real site. Give the demo another folder.".into())
        }
        Some((true, ..)) if !is_demo => {
            Some("This data folder belongs to the demo. Give the site another folder.".into())
        }
        Some((_, currency, unit, true))
            if (&currency, unit) != (&notation.currency, notation.unit) =>
        {
            Some(format!(
                "The sales in this data folder are in {currency} and {}, but the site file says {} and {}. \
                     Put that back, or use a new data folder.",
                unit.name(),
                notation.currency,
                notation.unit.name()
            ))
        }
        _ => None,
    };
    mismatch.map_or(Ok(()), |reason| Err(StoreError::Mismatch(reason)))
}

impl Change<'_> {
    pub fn adopt_site(&self, facts: &SiteInfo, is_demo: bool) -> Stored {
        check_suits(self.connection, facts, is_demo)?;
        let notation = &facts.notation;
        self.run(
            "INSERT INTO site (id, name, currency, money_decimals, price_decimals, volume_unit, time_zone, is_demo)
             VALUES (1, ?1, ?2, ?3, ?4, ?5, ?6, ?7)
             ON CONFLICT DO UPDATE SET name = ?1, currency = ?2, money_decimals = ?3,
                 price_decimals = ?4, volume_unit = ?5, time_zone = ?6",
            params![
                facts.name,
                notation.currency,
                notation.money_decimals.places(),
                notation.price_decimals.places(),
                notation.unit,
                facts.time_zone.iana_name().unwrap_or_default(),
                is_demo
            ],
        )
    }

    pub fn set_doubted_clock(&self, time: Option<Timestamp>) -> Stored {
        self.run("UPDATE site SET doubted_clock = ?", [time.map(Millis)])
    }

    pub fn set_all_stopped(&self, stopped: bool) -> Stored {
        self.run("UPDATE site SET all_stopped = ?", [stopped])
    }
}
