//! Customers in a hurry: small fills, often the same as the last, and nozzles hung up at any moment.

use std::collections::BTreeMap;
use std::time::Duration;

use fastrand::Rng;
use forecourt::api::PumpAction;
use forecourt::domain::{Decimals, Hose, PointNumber, Volume};

use super::diary::Diary;
use crate::Rig;

#[derive(Debug, Default)]
struct Customer {
    is_at_pump: bool,
    /// At this time the customer comes, or hangs up unless fuel flows meanwhile.
    next: Duration,
    shown: Volume,
    /// The least that they take, in hundredths of a litre.
    min_demand: u64,
    /// The pump's deliveries when the faults had ended.
    delivered_in_storm: Option<usize>,
}

#[derive(Debug)]
pub struct Customers(BTreeMap<PointNumber, Customer>);

impl Customers {
    pub fn new(rig: &Rig, min_demand: u64) -> Self {
        let states = rig.loops.iter().map(|rig_loop| rig_loop.pumps.state());
        let points = states.flat_map(|state| {
            state
                .pumps
                .iter()
                .map(|pump| pump.config.number)
                .collect::<Vec<_>>()
        });
        let customer = || Customer {
            min_demand,
            ..Customer::default()
        };
        Self(points.map(|point| (point, customer())).collect())
    }

    /// Every pump has sold again since the storm.
    pub fn are_all_served(&self, rig: &Rig) -> bool {
        self.0.iter().all(|(point, customer)| {
            !customer.is_at_pump
                && customer
                    .has_been_served(rig.dispenser(*point, |dispenser| dispenser.delivered.len()))
        })
    }

    pub fn act(&mut self, rig: &mut Rig, random: &mut Rng, diary: &mut Diary, is_storm: bool) {
        let now = diary.now;
        let mut actions = Vec::new();
        let within = |random: &mut Rng, millis| now + Duration::from_millis(random.u64(millis));
        for own in &rig.loops {
            let mut state = own.pumps.state();
            // Tankers come by themselves.
            state.customers_arrive = is_storm && state.pumps.is_empty();
            for pump in &state.pumps {
                let number = pump.config.number;
                let dispenser = &pump.dispenser;
                let customer = self.0.get_mut(&number).unwrap();
                if !is_storm {
                    customer
                        .delivered_in_storm
                        .get_or_insert(dispenser.delivered.len());
                }
                let shown = dispenser
                    .sale
                    .map_or(customer.shown, |figures| figures.volume);
                if customer.is_at_pump && std::mem::replace(&mut customer.shown, shown) != shown {
                    customer.next = within(random, 500..2000);
                }
                let is_waiting = customer.is_at_pump && dispenser.sale.is_none();
                if is_storm && is_waiting && random.u32(0..60) == 0 {
                    let hose = Hose(random.u8(1..=pump.config.grades.len() as u8));
                    actions.push((number, PumpAction::ChangeGrade(hose)));
                }
                let is_impatient = is_storm && customer.is_at_pump && random.u32(0..400) == 0;
                if now < customer.next && !is_impatient {
                    continue;
                }
                if customer.is_at_pump {
                    actions.push((number, PumpAction::HangUp));
                    customer.is_at_pump = false;
                    customer.next = within(random, 0..if is_storm { 4000 } else { 20_000 });
                } else if !customer.has_been_served(dispenser.delivered.len()) {
                    let hose = Hose(random.u8(1..=pump.config.grades.len() as u8));
                    let hundredths = if random.u8(0..4) == 0 {
                        200
                    } else {
                        random.u64(customer.min_demand..400)
                    };
                    actions.push((
                        number,
                        PumpAction::Lift(hose, Volume::from_digits(hundredths, Decimals::new(2))),
                    ));
                    customer.is_at_pump = true;
                    customer.shown = Volume::ZERO;
                    customer.next = within(random, 15_000..40_000);
                }
            }
        }
        for (point, action) in actions {
            diary.tell(|| format!("point {point}: {action:?}"));
            rig.act(point, action);
        }
    }
}

impl Customer {
    fn has_been_served(&self, deliveries: usize) -> bool {
        // The first may have begun in the storm.
        self.delivered_in_storm
            .is_some_and(|delivered_in_storm| deliveries >= delivered_in_storm + 2)
    }
}
