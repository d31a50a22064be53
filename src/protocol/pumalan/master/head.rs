//! What the master knows of one head.

use std::time::Duration;

use super::super::frame::{HeadStatus, Product};
use super::super::settings::{HeadKind, Settings};
use super::deliveries::Deliveries;
use super::link::LinkState;
use super::prices::PriceWork;
use crate::domain::{Hose, Meter};
use crate::protocol::session::PointSession;

/// A head may send its end of delivery a moment after its status shows the nozzle back.
const END_OF_DELIVERY_DELAY: Duration = Duration::from_secs(3);
/// A head's status may take this long to show a credit, including the start of the motor.
pub(super) const MAX_LAG: Duration = Duration::from_secs(2);
/// Once fuel has been seen to flow, the head must send an end of delivery, so the message is waited
/// for longer.
const OWED_END_OF_DELIVERY_DELAY: Duration = Duration::from_secs(20);

/// Many heads ignore the message that enables them.
const ENABLE_TRIES: u32 = 3;

/// A head links at most five messages, so after this many answers the head has sent all that it
/// had.
const MAX_INCONCLUSIVE_ANSWERS: u8 = 6;

pub(in super::super) struct Head {
    pub settings: Settings,
    pub link: LinkState,
    pub kind: Option<HeadKind>,
    pub identified: bool,
    /// Each hose's product, as the head has listed them in this run or an earlier one.
    pub listed_products: Vec<Product>,
    pub status: Option<HeadStatus>,
    pub status_due: bool,
    pub status_at: Duration,
    /// A general poll since the last status has brought no delivery.
    pub drained: bool,
    /// The last two times when the head said that it has no delivery. The later answer may be an
    /// old answer that the head repeats.
    drained_at: [Duration; 2],
    /// The count of new answers in a row to a general poll that were neither a sale nor the
    /// statement that the head has no sale.
    inconclusive_answers: u8,
    pub polls: u32,
    pub call: Option<Call>,
    /// The head's status has shown a nozzle out. Until then, a status that shows no nozzle may mean
    /// nothing.
    pub tells_of_nozzle: bool,
    /// The head's nozzle has not been seen in since the last gap in the polls, so the head may have
    /// given up its call.
    pub is_call_in_doubt: bool,
    /// The console was away for so long that the head has given up any call from before.
    pub has_call_timed_out: bool,
    pub sale: SaleWatch,
    pub deliveries: Deliveries,
    pub meters: Vec<Meter>,
    /// The total as it was last read, whether or not it was believed.
    pub last_total: Option<Meter>,
    pub prices: PriceWork,
    /// The count of tries in a row that did not find the head's manual prices right.
    pub manual_price_failures: u32,
    /// The message that enables the head after a sale is still to be sent this many times.
    pub enable_tries: u32,
    /// The head has acknowledged the enabling message before, so the head may stay locked without
    /// that message.
    pub takes_enabling: bool,
    /// The head's totals may show a sale a moment after its end, and are not read before this time.
    pub totals_due_at: Duration,
    pub loss_told: bool,
    pub told_of_unconfirmed_prices: bool,
    /// The count of failed attempts at the current job.
    pub failures: u32,
    pub next_audit: Duration,
}

/// A head calls once, and then waits in silence.
pub(in super::super) struct Call {
    pub selected: Option<Product>,
    /// The head wants the credit that lists every product.
    pub extended: bool,
    /// The waiting order is for another hose.
    pub declined: bool,
    /// The head has given up waiting, and takes no credit until its nozzle is lifted again.
    pub has_lapsed: bool,
    /// The cashier has been told that the call has lapsed.
    pub is_lapse_told: bool,
    /// This head calls at every poll, so that its silence ends the call.
    pub repeated: bool,
}

/// What has been seen of the sale in progress.
#[derive(Default)]
pub(in super::super) struct SaleWatch {
    /// Until this time the head may still call, or show no delivery, though it has taken its credit.
    pub lags_until: Duration,
    /// The head has acknowledged the credit.
    pub credited: bool,
    pub hose: Option<Hose>,
    pub began: bool,
    pub halted: bool,
    /// The head's nozzle has been in since the credit, so a nozzle that is out is the next
    /// customer's.
    pub was_hung_up: bool,
    /// The head was first seen at this time to have left the sale without an end of delivery.
    pub left_at: Option<Duration>,
    /// The count of requests in a row for the running figures that the head has not answered.
    pub running_misses: u32,
}

impl Head {
    pub(super) fn new(settings: Settings) -> Self {
        Self {
            settings,
            link: LinkState::default(),
            kind: None,
            identified: false,
            listed_products: Vec::new(),
            status: None,
            status_due: true,
            status_at: Duration::ZERO,
            drained: false,
            drained_at: Default::default(),
            inconclusive_answers: 0,
            polls: 0,
            call: None,
            is_call_in_doubt: true,
            has_call_timed_out: false,
            sale: SaleWatch::default(),
            deliveries: Deliveries::default(),
            meters: Vec::new(),
            last_total: None,
            prices: PriceWork::default(),
            tells_of_nozzle: false,
            manual_price_failures: 0,
            enable_tries: ENABLE_TRIES,
            takes_enabling: false,
            totals_due_at: Duration::ZERO,
            loss_told: false,
            told_of_unconfirmed_prices: false,
            failures: 0,
            next_audit: Duration::MAX,
        }
    }

    /// After a restart a head repeats an unacknowledged sale before it will say anything else. So
    /// the products, and the sales that are stored already, have to be known beforehand.
    pub(super) fn memo(&self) -> String {
        let products: String = self
            .listed_products
            .iter()
            .map(|product| char::from(product.byte()))
            .collect();
        [&[products], self.deliveries.stored()].concat().join("\n")
    }

    pub(super) fn recall(&mut self, memo: &str) {
        let mut lines = memo.split('\n');
        self.listed_products = lines
            .next()
            .unwrap_or_default()
            .bytes()
            .filter_map(Product::of_byte)
            .collect();
        self.deliveries = Deliveries::after_restart(lines.map(String::from).collect());
    }

    pub(super) fn product_on(&self, hose: Hose) -> Product {
        let products = self
            .settings
            .products
            .as_ref()
            .unwrap_or(&self.listed_products);
        products
            .get(usize::from(hose.0).wrapping_sub(1))
            .copied()
            .unwrap_or(Product::NONE)
    }

    pub(super) fn hose_of(&self, product: Product) -> Option<Hose> {
        (1..=4)
            .map(Hose)
            .find(|hose| product != Product::NONE && self.product_on(*hose) == product)
    }

    /// A head that answers every poll with its status must still get to sell.
    pub(super) fn note_poll_without_sale(
        &mut self,
        has_no_more: bool,
        is_new_answer: bool,
        now: Duration,
    ) {
        self.inconclusive_answers = if has_no_more {
            0
        } else {
            self.inconclusive_answers
                .saturating_add(is_new_answer.into())
        };
        if has_no_more || (is_new_answer && self.inconclusive_answers >= MAX_INCONCLUSIVE_ANSWERS) {
            self.drained = true;
            let [_, last] = self.drained_at;
            // A head that numbers its answers repeats an old answer for as long as it misses the
            // acknowledgement.
            let may_be_new = !self.link.has_numbered_answers && now > last + END_OF_DELIVERY_DELAY;
            if is_new_answer || may_be_new {
                self.drained_at = [last, now];
            }
        }
    }

    pub(super) fn owe_enabling(&mut self) {
        self.enable_tries = if self.takes_enabling {
            10 * ENABLE_TRIES
        } else {
            ENABLE_TRIES
        };
    }

    pub(super) fn is_manual(&self) -> bool {
        self.status.is_some_and(|status| status.manual)
    }

    /// In manual mode the head delivers whenever its nozzle is out.
    pub(super) fn is_delivering(&self) -> bool {
        self.status
            .is_some_and(|status| status.delivering || status.manual && status.nozzle_out)
    }

    /// Returns true if no delivery is under way, and none is waiting to be announced.
    pub(super) fn is_at_rest(&self, session: &PointSession) -> bool {
        let delay = match session.watch.evidence.saw_flow {
            true => OWED_END_OF_DELIVERY_DELAY,
            false => END_OF_DELIVERY_DELAY,
        };
        let sale_over = self
            .sale
            .left_at
            .is_some_and(|at| self.drained_at[0] >= at + delay && self.status_at >= at + MAX_LAG);
        // Even a credit whose acknowledgement was lost may have been used.
        let in_sale = session.sent.is_some() && !sale_over;
        self.drained && !self.status_due && !self.is_delivering() && !in_sale
    }
}
