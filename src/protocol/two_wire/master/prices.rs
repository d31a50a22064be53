//! Sending the prices that a pump lacks, and reading them back from its totals.

use super::super::frame::Block;
use super::Turn;
use super::link::{Delivery, Link};
use super::pump::Pump;
use crate::domain::list_in_words;
use crate::protocol::HosePrice;
use crate::protocol::driver::Exchange;
use crate::protocol::duty::{Duty, TRIES};

/// How often prices are sent and read back before the pump counts as refusing them.
const ROUNDS: u32 = 3;

#[derive(Default)]
pub(super) struct PriceWork {
    /// Accepted by the pump in this round, and not yet read back.
    sent: Vec<HosePrice>,
    failures: u32,
    rounds: u32,
}

enum Standing {
    Held,
    Differs,
    /// The pump's totals do not list the grade, so it can neither take a price nor sell.
    NoSuchHose,
}

fn standing(pump: &Pump, wanted: &HosePrice) -> Standing {
    let field = pump.format.price_field();
    let mut totals = pump.totals.iter().flatten();
    match totals.find(|it| it.hose == wanted.hose) {
        None if pump.totals.is_some() => Standing::NoSuchHose,
        Some(totals) if field.exact_digits(wanted.price) == Some(totals.price(wanted.level)) => {
            Standing::Held
        }
        _ => Standing::Differs,
    }
}

fn prices_that(pump: &Pump, duty: &Duty, are: fn(&Standing) -> bool) -> Vec<HosePrice> {
    let prices = duty.prices.iter().copied();
    prices.filter(|it| are(&standing(pump, it))).collect()
}

pub(super) fn any_differs(pump: &Pump, duty: &Duty) -> bool {
    !prices_that(pump, duty, |it| matches!(it, Standing::Differs)).is_empty()
}

impl Link {
    /// One exchange of the work: a price sent, or all of them read back.
    pub fn bring_prices_up_to_date(&mut self, turn: &mut Turn) -> Exchange {
        let differing = prices_that(turn.pump, turn.duty, |it| matches!(it, Standing::Differs));
        let work = &turn.pump.price_work;
        let unsent = differing.iter().find(|it| !work.sent.contains(it));
        let failed = work.failures >= TRIES || work.rounds >= ROUNDS;
        match unsent {
            _ if differing.is_empty() && work.sent.is_empty() => confirm(turn),
            _ if failed => fail(
                turn,
                "The pump does not take the price, so it is not released. Check its price settings.",
            ),
            Some(price) if turn.pump.totals.is_some() => self.send_price(turn, *price)?,
            _ => {
                let read = self.fetch_totals(turn)?.is_some();
                let work = &mut turn.pump.price_work;
                work.failures = if read { 0 } else { work.failures + 1 };
                if read {
                    work.rounds += u32::from(!work.sent.is_empty());
                    work.sent.clear();
                }
            }
        }
        Ok(())
    }

    fn send_price(&mut self, turn: &mut Turn, wanted: HosePrice) -> Exchange {
        let field = turn.pump.format.price_field();
        let Some(digits) = field.exact_digits(wanted.price) else {
            let reason = field.misfit();
            fail(turn, &reason);
            return Ok(());
        };
        let HosePrice { hose, level, .. } = wanted;
        let block = Block::Price {
            level,
            hose,
            digits,
        };
        // A block that the pump accepted and did not act on is also tried more slowly.
        let failures = turn.pump.price_work.failures + turn.pump.price_work.rounds;
        let delivery = self.deliver(turn, &block, failures)?;
        // Whatever came of it, the old price can no longer be counted on.
        let totals = turn.pump.totals.iter_mut().flatten();
        totals
            .filter(|it| it.hose == hose)
            .for_each(|it| it.forget_price(level));
        let work = &mut turn.pump.price_work;
        match delivery {
            Delivery::Accepted => {
                work.sent.retain(|it| (it.hose, it.level) != (hose, level));
                work.sent.push(wanted);
                work.failures = 0;
            }
            Delivery::Rejected | Delivery::Unknown => work.failures += 1,
            Delivery::Interrupted => {}
        }
        Ok(())
    }
}

fn held(turn: &Turn) -> Vec<HosePrice> {
    prices_that(turn.pump, turn.duty, |it| matches!(it, Standing::Held))
}

fn confirm(turn: &mut Turn) {
    let missing = prices_that(turn.pump, turn.duty, |it| {
        matches!(it, Standing::NoSuchHose)
    });
    let mut hoses: Vec<_> = missing.iter().map(|it| it.hose).collect();
    hoses.dedup();
    let failure = (!hoses.is_empty()).then(|| {
        let hoses = list_in_words(hoses, "or");
        format!("The pump has no hose {hoses}. Mend the point's grades in the site file.")
    });
    turn.pump.price_work = PriceWork::default();
    turn.duty.confirm_prices(held(turn), failure);
}

fn fail(turn: &mut Turn, reason: &str) {
    turn.duty.fail_prices(turn.wire.now(), held(turn), reason);
    (turn.pump.price_work, turn.pump.totals) = (PriceWork::default(), None);
}
