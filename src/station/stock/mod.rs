//! Tanks and their stock.

mod entries;

use std::ops::RangeInclusive;

use super::{CONSOLE, Station, check_range, plain_text};
use crate::api::{
    Accepted, Note, QuantityText, Refusal, Reply, TankRequest, TankShare, TextField, VolumeText,
};
use crate::domain::{
    Decimals, Quantity, Stock, Tank, TankEntry, TankEntryKind, TankNumber, Volume, or_zero,
};

const TANK_NUMBERS: RangeInclusive<u16> = 1..=99;
const MAX_NAME_CHARACTERS: usize = 40;

pub(super) struct WetStock {
    tanks: Vec<Stock>,
    is_stale: bool,
}

impl WetStock {
    pub fn new(tanks: Vec<Stock>) -> Self {
        Self {
            tanks,
            is_stale: false,
        }
    }

    pub fn tanks(&self) -> &[Stock] {
        &self.tanks
    }

    /// Sales, payments and meters all move stock, so any commit calls for a new look.
    pub fn mark_stale(&mut self) {
        self.is_stale = true;
    }
}

fn read_tank(request: TankRequest) -> Result<(Tank, Option<Volume>), Refusal> {
    let volume = |text: VolumeText| or_zero(text.read());
    let share = |share: &TankShare| {
        let percent = share
            .percent
            .as_ref()
            .map_or(Ok(Quantity::ALL_PERCENT), QuantityText::read);
        percent.map(|percent| (share.grade, percent))
    };
    let tank = Tank {
        number: TankNumber(check_range("tank", request.tank.0, TANK_NUMBERS)?),
        name: plain_text(TextField::TankName, &request.name)?,
        capacity: volume(request.capacity)?,
        low: request.low.map(volume).transpose()?.unwrap_or_default(),
        shares: request.grades.iter().map(share).collect::<Result<_, _>>()?,
    };
    Ok((tank, request.stock.map(volume).transpose()?))
}

impl Station {
    fn stock(&self, number: TankNumber) -> Result<&Stock, Refusal> {
        let found = self
            .stock
            .tanks
            .iter()
            .find(|stock| stock.tank.number == number);
        found.ok_or(Refusal::NoSuchTank { tank: number })
    }

    pub(super) fn refresh_stock(&mut self) {
        if self.stock.is_stale
            && let Ok(tanks) = self.store().stocks(self.shifts.open().number)
        {
            self.stock = WetStock::new(tanks);
        }
    }

    /// A note for each grade that is now drawn from tanks only in part.
    fn check_shares(&self, tank: &Tank) -> Result<Vec<Note>, Refusal> {
        let mut notes = Vec::new();
        for &(grade, _) in &tank.shares {
            let name = &self
                .site
                .grade(grade)
                .ok_or(Refusal::NoSuchGrade { grade })?
                .name;
            if tank.shares.iter().filter(|(id, _)| *id == grade).count() > 1 {
                return Err(Refusal::GradeTwice {
                    grade: name.clone(),
                });
            }
            let others = self
                .stock
                .tanks
                .iter()
                .map(|stock| &stock.tank)
                .filter(|other| other.number != tank.number);
            let shares = others.chain([tank]).flat_map(|tank| &tank.shares);
            let total: Quantity = shares
                .filter(|(id, _)| *id == grade)
                .map(|(_, quantity)| *quantity)
                .sum();
            if total > Quantity::ALL_PERCENT {
                return Err(Refusal::SharesOverWhole {
                    grade: name.clone(),
                    percent: total,
                });
            }
            notes.extend(
                (total < Quantity::ALL_PERCENT).then(|| Note::PartlySupplied {
                    grade: name.clone(),
                    percent: total,
                }),
            );
        }
        Ok(notes)
    }

    /// A new tank needs its `stock`. After that, only dips set it.
    pub(super) fn set_tank(&mut self, operator: &str, request: TankRequest) -> Reply {
        let (tank, stock) = read_tank(request)?;
        self.save_tank(operator, tank, stock)
    }

    fn save_tank(&mut self, operator: &str, tank: Tank, stock: Option<Volume>) -> Reply {
        match (self.stock(tank.number).is_ok(), stock) {
            _ if tank.name.chars().count() > MAX_NAME_CHARACTERS => {
                return Err(Refusal::TankNameTooLong);
            }
            _ if tank.low >= tank.capacity => {
                return Err(Refusal::LowAboveCapacity);
            }
            _ if tank.shares.is_empty() => return Err(Refusal::NoShares),
            (true, Some(_)) => {
                return Err(Refusal::TankExists);
            }
            (false, None) => return Err(Refusal::StockNeeded),
            (false, Some(stock)) if stock > tank.capacity => {
                return Err(Refusal::StockAboveCapacity);
            }
            _ => {}
        }
        let notes = self.check_shares(&tank)?;
        let shift = self.shifts.open().number;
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
                        dated_at: None,
                        cost: None,
                    },
                )?;
            }
            change.audit("set_tank", &detail)
        })?;
        Ok(Accepted { notes })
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
            let _ = self.save_tank(CONSOLE, tank, Some(litres(stock)));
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
}
