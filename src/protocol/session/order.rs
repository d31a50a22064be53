//! The life of an order. Once an order has been on the wire, the next delivery at that point uses
//! it up, however late the status shows that delivery. Only a reading can then end the order.

use std::time::Duration;

use super::{PointSession, TRIES};
use crate::api::Notice;
use crate::protocol::{Order, Progress, Report, Untaken};

/// No customer can take fuel, hang up and be followed by the next in this time.
const MAX_GAP_WITHOUT_A_SALE: Duration = Duration::from_secs(1);

impl PointSession {
    pub fn has_order(&self) -> bool {
        self.sent.is_some() || self.waiting.is_some()
    }

    /// Returns true if an order has been on the wire, and no reading has ended it.
    pub fn has_order_out(&self) -> bool {
        self.sent.is_some() || self.is_on_trial
    }

    /// Returns the waiting order, if the last sale is stored and no stop is under way.
    pub fn order_unblocked(&self) -> Option<&Order> {
        let blocked = self.reading_due || self.awaits_commit || self.stop.is_some();
        self.waiting.as_ref().filter(|_| !blocked)
    }

    /// Returns the waiting order, if the order is unblocked and the pump also has its prices.
    pub fn order_ready(&self) -> Option<&Order> {
        self.order_unblocked().filter(|_| !self.prices_due)
    }

    /// Says, once, that the order waits for nothing but the customer.
    pub fn hold_for_nozzle(&mut self) {
        let id = self.order_unblocked().map(|order| order.id);
        if let Some(id) = id.filter(|_| self.told_held != id) {
            self.told_held = Some(id);
            self.report(Report::Order(id, Progress::Held));
        }
    }

    /// An order that comes again after a reading keeps the count of its failures.
    pub(super) fn accept_order(&mut self, order: Order) {
        if self.last_order.replace(order.id) != Some(order.id) {
            self.authorize_failures = 0;
        }
        self.waiting = Some(order);
        self.resting_until = Duration::ZERO;
        if self.all_stopped {
            self.end_waiting(Progress::Withdrawn);
        }
    }

    /// Counts a failed attempt at the waiting order, and refuses it after the last.
    pub fn fail_authorization(&mut self, reason: impl Into<Notice>) {
        self.authorize_failures += 1;
        if self.authorize_failures >= TRIES {
            self.refuse_waiting(reason);
        }
    }

    /// Call this method before the authorising byte is written, because the line may fail in the
    /// middle of that byte.
    pub fn mark_sent(&mut self, now: Duration) {
        self.sent = self.waiting.take();
        self.taken = false;
        self.repriced = false;
        self.is_halted = false;
        self.is_on_trial = true;
        self.untaken = Some(Untaken::Ignored);
        self.reading_due = true;
        self.watch.begin_order(now);
    }

    pub fn mark_taken(&mut self) {
        self.end_trial();
        if let Some(order) = self.sent.as_ref().filter(|_| !self.taken) {
            self.outbox.push(Report::Order(order.id, Progress::Taken));
            self.taken = true;
            self.untaken = None;
        }
    }

    /// Returns true if the order has gone out, and the pump may still show that it has taken it.
    pub fn awaits_start(&self) -> bool {
        self.is_on_trial && self.sent.is_some()
    }

    /// Returns true if the pump has had its time to take the order, and has stayed as it was.
    pub fn has_ignored_order(&self) -> bool {
        self.awaits_start() && self.watch.has_stood_still(false)
    }

    /// The pump does not seem to have the order, so the order is to be sent again.
    pub fn take_back(&mut self) {
        self.waiting = self.sent.take();
        self.reading_due = self.meters_wanted;
        if let Some(order) = self.waiting.as_ref().filter(|_| self.taken) {
            self.outbox
                .push(Report::Order(order.id, Progress::Recalled));
        }
        self.taken = false;
        self.repriced = false;
        self.is_on_trial = true;
        self.untaken = Some(Untaken::Ignored);
        self.watch.began = false;
    }

    /// Call this method after [`Self::take_back`]. A whole sale may have come and gone between two
    /// polls.
    pub fn read_first_if_unwatched(&mut self) {
        let evidence = self.watch.evidence;
        if evidence.was_away || evidence.unseen_for > MAX_GAP_WITHOUT_A_SALE {
            self.end_trial();
        }
    }

    /// Something has happened at the pump, so an order that has been on the wire is not tried
    /// again until a reading has shown that no fuel flowed under it.
    pub fn end_trial(&mut self) {
        if std::mem::take(&mut self.is_on_trial) {
            self.sent = self.sent.take().or(self.waiting.take());
            self.reading_due = true;
        }
    }

    pub fn refuse_waiting(&mut self, reason: impl Into<Notice>) {
        self.end_waiting(Progress::Refused(reason.into()));
    }

    pub(super) fn end_waiting(&mut self, progress: Progress) {
        if self.is_on_trial && self.waiting.is_some() {
            self.end_trial();
            self.untaken = match progress {
                Progress::Refused(reason) => Some(Untaken::Refused(reason)),
                _ => None,
            };
        } else if let Some(order) = self.waiting.take() {
            self.report(Report::Order(order.id, progress));
        }
    }
}
