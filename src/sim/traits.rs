//! The ways in which a pump may be slower or odder than the plainest reading of its manual.

use std::ops::RangeInclusive;
use std::time::Duration;

use fastrand::Rng;

use crate::domain::{Decimals, Volume};

/// The default is a pump that answers at once, changes status at once and holds a still display.
/// `docs/simulator.md` gives the range of each trait.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Traits {
    /// A Tokheim status is this old. Other makes show the effect of a command this much later.
    pub status_lag: Duration,
    /// Each answer begins later by between half and all of this time.
    pub reply_delay: Duration,
    /// The pump misses bytes that start within this time after any answer on its loop.
    pub deaf_time: Duration,
    /// The pump misses one message in this many, or none if this is zero.
    pub ignores_one_in: u32,
    /// The display and the meters grow by this volume after the status shows that a sale is over.
    pub run_on: Volume,
    /// The run-on comes this long after the end of the sale.
    pub run_on_time: Duration,
    /// The status shows rest for this long, once in each sale.
    pub idle_blip: Duration,
    /// The fuel stands still during the idle blip.
    pub blip_pauses_fuel: bool,
    /// The idle blip comes when the sale reaches this volume.
    pub blip_after: Volume,
    /// The last sale stays on the display until the first pulse of the next.
    pub late_clearing: bool,
    /// Tokheim and PumaLAN totals include a finished sale only after this time.
    pub late_meters: Duration,
    /// The pump does not answer when it is asked what it is.
    pub ignores_identity: bool,
    /// The pump does not answer requests for its totals.
    pub ignores_totals: bool,
    /// Tokheim and PumaLAN volume meters have these decimals, unless the format states others.
    pub totals_decimals: Option<Decimals>,
    /// A Tokheim or Two-Wire pump has wide fields, even if its format does not say so.
    pub wide: bool,

    /// A Tokheim pump acts on an accepted authorisation only after this time.
    pub start_delay: Duration,
    /// A Tokheim pump treats a request for its credit totals in this way.
    pub credit_totals: CreditTotals,
    /// A Tokheim pump refuses to sell on its last hose after it was sent a price of zero.
    pub fails_on_zero_price: bool,
    /// A Tokheim pump counts its limit afresh from an authorisation that comes during a sale.
    pub restarts_limit: bool,

    /// A Two-Wire pump takes Authorize with its nozzle in only as an order to clear its display.
    pub authorize_in_off_clears: bool,
    /// A Two-Wire pump stays in AUTH for this long with its nozzle out, also after a resume.
    pub time_in_auth: Duration,
    /// A Two-Wire pump gives zero as its running figure once the fuel has stopped for good.
    pub last_running_zero: bool,
    /// A Two-Wire pump leaves its number out of the header of a sale.
    pub anonymous_header: bool,
    /// A Two-Wire pump sends one word every 6.5 ms.
    pub paced_words: bool,
    /// A Two-Wire pump takes a preset that has the width of another display mode.
    pub takes_either_preset_width: bool,
    /// A stopped Two-Wire pump returns the previous sale in place of the one under way.
    pub previous_sale_in_stop: bool,

    /// A PumaLAN head does not answer `X`, `M`, `N` or `F`.
    pub ignores_price_messages: bool,
    /// A PumaLAN head does not answer `H`.
    pub ignores_enabling: bool,
    /// A PumaLAN head calls at every poll while it waits for credit.
    pub repeats_call: bool,
    /// A PumaLAN head offers its end-of-delivery message only this long after the delivery.
    pub late_end: Duration,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum CreditTotals {
    /// The pump keeps cash and credit sales in separate totals.
    #[default]
    Own,
    /// The pump keeps one total, and gives it for both requests.
    Repeated,
    /// The pump keeps one total, and does not answer the credit request.
    Ignored,
}

impl Traits {
    /// Draws the traits that suit every pump of the protocol. Those that depend on the kind of
    /// pump are left to [`Electronics::adapt_traits`](super::Electronics::adapt_traits).
    pub fn draw(random: &mut Rng, protocol: &str) -> Self {
        let shared = Self {
            status_lag: sometimes(random, 2, 0..=1000),
            ignores_one_in: match one_in(random, 3) {
                true => random.u32(15..=200),
                false => 0,
            },
            late_clearing: one_in(random, 3),
            ignores_identity: one_in(random, 4),
            ignores_totals: one_in(random, 15),
            ..Self::default()
        };
        match protocol {
            "tokheim" => shared.with_tokheim(random),
            "two-wire" => shared.with_two_wire(random),
            "pumalan" => shared.with_pumalan(random),
            _ => Self::default(),
        }
    }

    fn with_tokheim(mut self, random: &mut Rng) -> Self {
        self.draw_run_on(random);
        self.draw_blip(random);
        let start_delay = sometimes(random, 3, 0..=900);
        Self {
            start_delay,
            // Together, the status lag and the start delay stay within the second that a console
            // waits for a sale to show.
            status_lag: (self.status_lag).min(Duration::from_secs(1).saturating_sub(start_delay)),
            reply_delay: reply_delay(random, 300),
            deaf_time: sometimes(random, 3, 0..=7),
            late_meters: sometimes(random, 3, 0..=1000),
            credit_totals: match random.u8(0..4) {
                0 => CreditTotals::Repeated,
                1 => CreditTotals::Ignored,
                _ => CreditTotals::Own,
            },
            totals_decimals: one_in(random, 3).then(|| Decimals::new(random.i8(1..=3))),
            fails_on_zero_price: one_in(random, 3),
            restarts_limit: one_in(random, 3),
            ..self
        }
    }

    fn with_two_wire(mut self, random: &mut Rng) -> Self {
        self.draw_blip(random);
        Self {
            // The quickest kind needs 4 ms of its own, which makes 200 ms in all.
            reply_delay: reply_delay(random, 196),
            deaf_time: sometimes(random, 3, 0..=5),
            authorize_in_off_clears: one_in(random, 4),
            time_in_auth: sometimes(random, 3, 0..=2500),
            last_running_zero: one_in(random, 3),
            anonymous_header: one_in(random, 4),
            wide: one_in(random, 5),
            paced_words: one_in(random, 3),
            takes_either_preset_width: one_in(random, 3),
            previous_sale_in_stop: one_in(random, 4),
            ..self
        }
    }

    fn with_pumalan(self, random: &mut Rng) -> Self {
        Self {
            // A head needs 5 ms of its own, which makes 30 ms in all.
            reply_delay: reply_delay(random, 25),
            deaf_time: sometimes(random, 3, 0..=10),
            late_meters: sometimes(random, 3, 0..=1000),
            ignores_price_messages: one_in(random, 4),
            ignores_enabling: one_in(random, 4),
            repeats_call: one_in(random, 3),
            late_end: sometimes(random, 3, 0..=2000),
            ..self
        }
    }

    pub(super) fn draw_run_on(&mut self, random: &mut Rng) {
        if one_in(random, 3) {
            let longest_ms = if one_in(random, 10) { 3000 } else { 1000 };
            self.run_on = thousandths(random, 1..=30);
            self.run_on_time = time(random, 50..=longest_ms);
        }
    }

    fn draw_blip(&mut self, random: &mut Rng) {
        if one_in(random, 4) {
            self.idle_blip = time(random, 50..=1000);
            self.blip_pauses_fuel = random.bool();
            self.blip_after = thousandths(random, 100..=3000);
        }
    }
}

pub(super) fn one_in(random: &mut Rng, count: u32) -> bool {
    count > 0 && random.u32(0..count) == 0
}

/// Draws a time for one case in `count`, and gives zero for the others.
pub(super) fn sometimes(random: &mut Rng, count: u32, range_ms: RangeInclusive<u64>) -> Duration {
    match one_in(random, count) {
        true => time(random, range_ms),
        false => Duration::ZERO,
    }
}

fn time(random: &mut Rng, range_ms: RangeInclusive<u64>) -> Duration {
    Duration::from_micros(random.u64(range_ms.start() * 1000..=range_ms.end() * 1000))
}

fn thousandths(random: &mut Rng, range: RangeInclusive<u64>) -> Volume {
    Volume::from_digits(random.u64(range), Decimals::new(3))
}

/// Few pumps are slow, because one slow pump holds up its whole loop.
fn reply_delay(random: &mut Rng, longest_ms: u64) -> Duration {
    match random.u8(0..12) {
        0 => time(random, longest_ms / 2..=longest_ms),
        1 => time(random, longest_ms / 10..=longest_ms / 2),
        2..7 => time(random, 0..=longest_ms / 10),
        _ => Duration::ZERO,
    }
}
