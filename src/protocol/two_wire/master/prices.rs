//! Sending the prices that a pump lacks, and reading them back from its totals.
//!
//! The totals are a long read, during which no stop can be sent. So while fuel flows on the loop, a
//! price in doubt is simply sent, and is read back later.

use super::super::frame::Block;
use super::Turn;
use super::link::{Delivery, Link};
use super::pump::Pump;
use crate::api::{Notice, TwoWireNotice};
use crate::domain::Hose;
use crate::protocol::HosePrice;
use crate::protocol::driver::{Exchange, Point};
use crate::protocol::session::{PointSession, TRIES};

/// Prices are sent and read back this many times before the pump counts as refusing them.
const ROUNDS: u32 = 3;
/// A price that the pump had when it was last read is not insisted on.
const REFRESH_TRIES: u32 = 2;
/// After this many damaged totals, the prices are sent without being read first.
const READ_TRIES: u32 = 4;

#[derive(Default)]
pub(super) struct PriceWork {
    /// A customer has come, and someone may have changed a price at the pump since it was read.
    pub is_check_due: bool,
    /// The pump had these prices when it was last read, and gets them again to be sure.
    to_refresh: Vec<HosePrice>,
    /// The pump has accepted these prices, and they have not been read back yet.
    sent: Vec<HosePrice>,
    /// A block for these prices may have arrived damaged, so the last totals no longer prove them.
    spoiled: Vec<HosePrice>,
    failures: u32,
    failed_reads: u32,
    /// The count of rounds in a row in which a price was sent and was then missing when it was read
    /// back.
    rounds: u32,
    told_of_no_read_back: bool,
}

impl PriceWork {
    pub fn forget(&mut self) {
        *self = Self {
            told_of_no_read_back: self.told_of_no_read_back,
            ..Self::default()
        };
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Standing {
    Held,
    /// The pump has accepted the price, and nothing has confirmed the price yet.
    Sent,
    Differs,
    /// The pump's totals do not list the grade, so the grade can neither take a price nor sell.
    NoSuchHose,
}

fn is_same_place(one: &HosePrice, other: &HosePrice) -> bool {
    (one.hose, one.level) == (other.hose, other.level)
}

fn standing(pump: &Pump, wanted: &HosePrice) -> Standing {
    let work = &pump.price_work;
    let digits = pump.format.price_field().exact_digits(wanted.price);
    let listed = pump
        .totals
        .iter()
        .flatten()
        .find(|totals| totals.hose == wanted.hose);
    match listed {
        _ if work.sent.contains(wanted) => Standing::Sent,
        None if pump.totals.is_some() => Standing::NoSuchHose,
        _ if work
            .spoiled
            .iter()
            .any(|price| is_same_place(price, wanted)) =>
        {
            Standing::Differs
        }
        Some(totals) if digits == Some(totals.price(wanted.level)) => Standing::Held,
        _ => Standing::Differs,
    }
}

fn prices_that(pump: &Pump, session: &PointSession, standings: &[Standing]) -> Vec<HosePrice> {
    let prices = session.prices.iter().copied();
    prices
        .filter(|price| standings.contains(&standing(pump, price)))
        .collect()
}

pub(super) fn has_work(Point { session, pump }: &Point<Pump>, is_quiet: bool) -> bool {
    let work = &pump.price_work;
    let can_read_back = is_quiet && pump.gives_totals() && work.failed_reads < READ_TRIES;
    session.prices_due || work.is_check_due || (!work.sent.is_empty() && can_read_back)
}

/// The totals have just been read, for whatever reason.
pub(super) fn note_totals(turn: &mut Turn) {
    let work = &mut turn.pump.price_work;
    let had_sent = !std::mem::take(&mut work.sent).is_empty();
    work.spoiled.clear();
    work.is_check_due = false;
    work.failed_reads = 0;
    let differs = !turn.pump.format.has_own_prices
        && !prices_that(turn.pump, turn.session, &[Standing::Differs]).is_empty();
    let work = &mut turn.pump.price_work;
    work.rounds = if differs {
        work.rounds + u32::from(had_sent)
    } else {
        0
    };
    turn.session.prices_due |= differs || had_sent;
}

/// A sale was made at a price other than the price that was sent, so the price is sent again.
pub(super) fn note_sale_price(turn: &mut Turn, sold: HosePrice) {
    let work = &mut turn.pump.price_work;
    let count = work.sent.len();
    work.sent
        .retain(|price| !is_same_place(price, &sold) || *price == sold);
    turn.session.prices_due |= work.sent.len() < count;
}

impl Link {
    /// Makes one exchange of the work: sends one price, or reads all the prices.
    pub fn bring_prices_up_to_date(&mut self, turn: &mut Turn) -> Exchange {
        let is_check_due = std::mem::take(&mut turn.pump.price_work.is_check_due);
        if turn.pump.format.has_own_prices {
            turn.session
                .assume_prices(turn.session.prices.clone(), None);
            return Ok(());
        }
        turn.session.prices_due = true;
        // A pump that has failed to take a price is not trusted with a price until its prices have
        // been read.
        let work = &turn.pump.price_work;
        let can_read = (!self.has_pump_authorized || work.rounds > 0)
            && turn.pump.gives_totals()
            && work.failed_reads < READ_TRIES;
        if is_check_due {
            self.plan_check(turn, can_read);
        }
        let differing = prices_that(turn.pump, turn.session, &[Standing::Differs])
            .first()
            .copied();
        let work = &turn.pump.price_work;
        match (differing, work.to_refresh.last().copied()) {
            (Some(_), _) if work.failures >= TRIES || work.rounds >= ROUNDS => {
                fail(turn, TwoWireNotice::PriceNotTaken)
            }
            _ if can_read && turn.pump.totals.is_none() => self.read_prices(turn)?,
            (Some(price), _) => self.send_price(turn, price)?,
            (None, Some(price)) => self.refresh_price(turn, price)?,
            (None, None) if can_read && !work.sent.is_empty() => self.read_prices(turn)?,
            (None, None) => confirm(turn),
        }
        Ok(())
    }

    /// Sends the price of the lifted hose if that is quick, or if the totals cannot be read now.
    fn plan_check(&self, turn: &mut Turn, can_read: bool) {
        let of_order = turn
            .session
            .waiting
            .as_ref()
            .map(|order| order.hoses.clone());
        let lifted = turn.pump.nozzle.hose.map(|hose| vec![hose]);
        let hoses: Vec<Hose> = lifted
            .or(of_order)
            .unwrap_or_else(|| turn.session.config.hoses_of(None));
        if can_read && (hoses.len() > 1 || !self.has_fast_blocks(turn.pump)) {
            turn.pump.totals = None;
            return;
        }
        // A slow block takes a second. The sale itself shows a wrong price.
        if hoses.len() > 1 && !self.has_fast_blocks(turn.pump) {
            return;
        }
        let mut prices = prices_that(turn.pump, turn.session, &[Standing::Held, Standing::Sent]);
        prices.retain(|price| hoses.contains(&price.hose));
        turn.pump.price_work.to_refresh = prices;
    }

    fn read_prices(&mut self, turn: &mut Turn) -> Exchange {
        let was_read = self.fetch_totals(turn)?.is_some();
        turn.pump.price_work.failed_reads += u32::from(!was_read);
        Ok(())
    }

    fn deliver_price(&mut self, turn: &mut Turn, price: HosePrice) -> Exchange<Option<Delivery>> {
        let format = &turn.pump.format;
        let Some(digits) = format.price_field().exact_digits(price.price) else {
            return Ok(None);
        };
        let block = Block::Price {
            level: price.level,
            hose: price.hose,
            digits,
            width: format.width,
        };
        // A block that the pump accepted and did not act on is also tried more slowly.
        let failures = turn.pump.price_work.failures + turn.pump.price_work.rounds;
        let delivery = self.deliver(turn, &block, failures)?;
        let work = &mut turn.pump.price_work;
        match delivery {
            Delivery::Accepted => work.failures = 0,
            Delivery::Rejected | Delivery::Unknown => work.failures += 1,
            Delivery::Interrupted => {}
        }
        Ok(Some(delivery))
    }

    fn send_price(&mut self, turn: &mut Turn, wanted: HosePrice) -> Exchange {
        let Some(delivery) = self.deliver_price(turn, wanted)? else {
            fail(turn, turn.pump.format.price_field().out_of_range());
            return Ok(());
        };
        // Whatever the result of the block, the old price can no longer be counted on.
        let work = &mut turn.pump.price_work;
        for list in [&mut work.sent, &mut work.spoiled, &mut work.to_refresh] {
            list.retain(|price| !is_same_place(price, &wanted));
        }
        work.spoiled.push(wanted);
        work.sent
            .extend((delivery == Delivery::Accepted).then_some(wanted));
        Ok(())
    }

    fn refresh_price(&mut self, turn: &mut Turn, price: HosePrice) -> Exchange {
        let delivery = self.deliver_price(turn, price)?;
        let work = &mut turn.pump.price_work;
        if delivery.is_none_or(|delivery| delivery == Delivery::Accepted)
            || work.failures >= REFRESH_TRIES
        {
            work.to_refresh.pop();
            work.failures = 0;
        }
        Ok(())
    }
}

fn confirm(turn: &mut Turn) {
    let pump = &mut *turn.pump;
    let session = &mut *turn.session;
    let missing = prices_that(pump, session, &[Standing::NoSuchHose]);
    let mut hoses: Vec<_> = missing.iter().map(|price| price.hose).collect();
    hoses.dedup();
    let failure = (!hoses.is_empty()).then(|| TwoWireNotice::MissingHoses { hoses }.into());
    let held = prices_that(pump, session, &[Standing::Held, Standing::Sent]);
    if pump.price_work.sent.is_empty() {
        return session.confirm_prices(held, failure);
    }
    session.assume_prices(held, failure);
    if !pump.gives_totals() && !std::mem::replace(&mut pump.price_work.told_of_no_read_back, true) {
        session.notice(TwoWireNotice::PricesNotReadable);
    }
}

fn fail(turn: &mut Turn, reason: impl Into<Notice>) {
    let held = prices_that(turn.pump, turn.session, &[Standing::Held]);
    turn.session.fail_prices(turn.wire.now(), held, reason);
    let work = &mut turn.pump.price_work;
    let was_ignored = work.rounds > 0;
    work.forget();
    work.rounds = u32::from(was_ignored);
    turn.pump.totals = None;
}
