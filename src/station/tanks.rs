//! Setting up tanks, and what people type in about them.

use super::{Accepted, Refusal, Reply, Station, plain_text};
use crate::domain::{
    Decimals, Named, Quantity, Stock, Tank, TankEntry, TankEntryKind, TankNumber, Volume,
};

const MAX_NAME_CHARACTERS: usize = 40;

impl Station {
    fn stock(&self, number: TankNumber) -> Result<&Stock, Refusal> {
        let found = self.stocks.iter().find(|stock| stock.tank.number == number);
        found.ok_or_else(|| Refusal::Invalid(format!("There is no tank {number}.")))
    }

    /// After any commit, since sales, payments and meters all move stock.
    pub(super) fn read_stocks(&mut self) {
        if let Ok(stocks) = self.store.stocks(self.shift.number) {
            self.stocks = stocks;
            self.stocks_are_stale = false;
        }
    }

    pub(super) fn stock_words(&self, volume: Volume) -> String {
        format!("{volume:?} {}", self.site.facts.notation.unit.symbol())
    }

    /// A note for each grade that is now drawn from tanks only in part.
    fn check_shares(&self, tank: &Tank) -> Result<Vec<String>, Refusal> {
        let mut notes = Vec::new();
        for &(grade, _) in &tank.shares {
            let name = &self
                .site
                .grade(grade)
                .ok_or(Refusal::NoSuchGrade(grade))?
                .name;
            if tank.shares.iter().filter(|(id, _)| *id == grade).count() > 1 {
                return Err(Refusal::Invalid(format!("Give {name} only once.")));
            }
            let others = self
                .stocks
                .iter()
                .map(|stock| &stock.tank)
                .filter(|other| other.number != tank.number);
            let shares = others.chain([tank]).flat_map(|tank| &tank.shares);
            let total: Quantity = shares
                .filter(|(id, _)| *id == grade)
                .map(|(_, quantity)| *quantity)
                .sum();
            if total > Quantity::ALL_PERCENT {
                return Err(Refusal::Invalid(format!(
                    "The tanks would give {total:?}% of {name}. Lower its share, here or in another tank, to make 100%."
                )));
            }
            notes.extend(
                (total < Quantity::ALL_PERCENT)
                    .then(|| format!("So far the tanks give only {total:?}% of {name}.")),
            );
        }
        Ok(notes)
    }

    /// A new tank needs its `stock`. After that, only dips set it.
    pub(super) fn set_tank(
        &mut self,
        operator: &str,
        mut tank: Tank,
        stock: Option<Volume>,
    ) -> Reply {
        tank.name = plain_text("the tank's name", &tank.name)?;
        let invalid = |words: &str| Err(Refusal::Invalid(words.into()));
        match (self.stock(tank.number).is_ok(), stock) {
            _ if tank.name.chars().count() > MAX_NAME_CHARACTERS => {
                return invalid("Give the tank a shorter name.");
            }
            _ if tank.low >= tank.capacity => {
                return invalid("The low level must be under the capacity.");
            }
            _ if tank.shares.is_empty() => return invalid("Give a share to at least one grade."),
            (true, Some(_)) => {
                return invalid("That tank is there already. Type in a dip to set its stock.");
            }
            (false, None) => return invalid("Give the stock that is in the new tank now."),
            (false, Some(stock)) if stock > tank.capacity => {
                return invalid("The stock is more than the tank holds.");
            }
            _ => {}
        }
        let notes = self.check_shares(&tank)?;
        let shift = self.shift.number;
        let shares: Vec<_> = tank
            .shares
            .iter()
            .map(|(grade, quantity)| format!("{quantity:?}% of grade {grade}"))
            .collect();
        let detail = format!(
            "tank {}: {}, holds {:?}, low at {:?}, gives {}",
            tank.number,
            tank.name,
            tank.capacity,
            tank.low,
            shares.join(" and ")
        );
        self.commit(operator, |change| {
            change.set_tank(shift, &tank, stock.unwrap_or_default())?;
            if let Some(volume) = stock {
                let note = Some("first stock".into());
                change.add_tank_entry(
                    shift,
                    &TankEntry {
                        tank: tank.number,
                        kind: TankEntryKind::Dip,
                        volume,
                        note,
                    },
                )?;
            }
            change.audit("set_tank", &detail)
        })?;
        Ok(Accepted {
            note: Some(notes.join(" ")).filter(|note| !note.is_empty()),
        })
    }

    /// So that the demo has stock to look at.
    pub(super) fn give_the_demo_tanks(&mut self) {
        let litres = |count| Volume::from_digits(count, Decimals::new(0));
        for (grade, stock) in self.site.clone().grades.iter().zip([21_400, 9_800, 14_200]) {
            let number = TankNumber(grade.id.0);
            let name = grade.name.clone();
            let shares = vec![(grade.id, Quantity::ALL_PERCENT)];
            let tank = Tank {
                number,
                name,
                capacity: litres(30_000),
                low: litres(3_000),
                shares,
            };
            // A failure to write has its own alert.
            let _ = self.set_tank(super::CONSOLE, tank, Some(litres(stock)));
        }
    }

    pub(super) fn remove_tank(&mut self, operator: &str, number: TankNumber) -> Reply {
        self.stock(number)?;
        self.commit(operator, |change| {
            change.remove_tank(number)?;
            change.audit("remove_tank", &format!("tank {number}"))
        })?;
        Ok(Accepted::default())
    }

    pub(super) fn add_tank_entry(&mut self, operator: &str, mut entry: TankEntry) -> Reply {
        let number = entry.tank;
        let capacity = self.stock(entry.tank)?.tank.capacity;
        if entry.volume > capacity {
            return Err(Refusal::Invalid(format!(
                "Tank {number} holds only {}. Check the figure.",
                self.stock_words(capacity)
            )));
        }
        entry.note = entry
            .note
            .map(|note| plain_text("the note", &note))
            .transpose()?;
        let shift = self.shift.number;
        let detail = format!("tank {number}: {}", self.stock_words(entry.volume));
        let book = self.commit(operator, |change| {
            change.audit(entry.kind.name(), &detail)?;
            change.add_tank_entry(shift, &entry)
        })?;
        let note = match entry.kind {
            TankEntryKind::Dip => Some(format!(
                "The dip of tank {number} is {} {} the book.",
                self.stock_words(entry.volume.distance(book).rounded(Decimals::new(1))),
                if entry.volume < book { "under" } else { "over" }
            )),
            TankEntryKind::Delivery if book + entry.volume > capacity => Some(format!(
                "By the book, tank {number} now holds more than it can. Dip it."
            )),
            _ => None,
        };
        Ok(Accepted { note })
    }
}
