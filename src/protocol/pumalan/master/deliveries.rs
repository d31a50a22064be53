//! Ends of delivery. A head repeats an end of delivery until the message is acknowledged, and then
//! forgets it, so the acknowledgement waits for the commit.

use std::time::Duration;

use super::super::frame::{Answer, Delivery};
use super::super::settings::{HeadKind, Settings};
use super::Turn;
use super::head::SaleWatch;
use crate::api::PumalanNotice;
use crate::domain::{Hose, Level};
use crate::protocol::Report;
use crate::protocol::session::{Findings, TRIES};

/// A head's totals may take this long to show a sale that has ended.
const TOTALS_DELAY: Duration = Duration::from_millis(1500);

/// Messages are kept as their text, which is also what the memo holds.
#[derive(Default)]
pub(in super::super) struct Deliveries {
    /// These deliveries were in the head's last answer.
    offered: Vec<String>,
    /// This many answers in a row have had exactly the `offered` deliveries.
    times_offered: u32,
    /// These deliveries are handed over, but the head is not yet known to have had the
    /// acknowledgement.
    stored: Vec<String>,
}

impl Deliveries {
    pub fn after_restart(stored: Vec<String>) -> Self {
        Self {
            stored,
            ..Self::default()
        }
    }

    pub fn stored(&self) -> &[String] {
        &self.stored
    }

    /// Returns true if the head offers no more deliveries.
    pub fn is_clear(&self) -> bool {
        self.offered.is_empty()
    }

    /// Returns true if another poll would confirm what the head offers, or acknowledge it.
    pub fn awaits_repeat(&self) -> bool {
        !self.is_clear() && self.times_offered < TRIES
    }

    /// Returns whether the answer may be acknowledged, and whether the memo has changed.
    /// `renumbered` proves that the head has had the last acknowledgement. `has_no_more` means that
    /// the head says that nothing is waiting. A status does not say so, because a status may come
    /// before a kept sale.
    pub fn take_in(
        &mut self,
        messages: &[&[u8]],
        renumbered: bool,
        has_no_more: bool,
        awaits_commit: bool,
    ) -> (bool, bool) {
        let deliveries = messages
            .iter()
            .filter(|bytes| Answer::begins_like_a_delivery(bytes));
        let offered: Vec<String> = deliveries
            .map(|bytes| String::from_utf8_lossy(bytes).into())
            .collect();
        self.times_offered = if offered == self.offered && !renumbered {
            self.times_offered.saturating_add(1)
        } else {
            1
        };
        let was_acknowledged = renumbered && !self.offered.is_empty();
        let passed =
            !self.stored.is_empty() && (was_acknowledged || (has_no_more && offered.is_empty()));
        if passed {
            self.stored.clear();
        }
        self.offered = offered;
        (
            self.offered.is_empty() || self.next_unstored().is_none() && !awaits_commit,
            passed,
        )
    }

    /// Two equal messages in one answer are two sales.
    fn next_unstored(&self) -> Option<&String> {
        let count =
            |list: &[String], text: &String| list.iter().filter(|listed| *listed == text).count();
        self.offered
            .iter()
            .find(|text| count(&self.offered, text) > count(&self.stored, text))
    }
}

/// Hands over the next delivery once it has come twice alike: two errors can cancel in the check.
pub(super) fn follow_up(turn: &mut Turn, memo_changed: bool) {
    if memo_changed {
        turn.session.report(Report::Memo(turn.pump.memo()));
    }
    let deliveries = &turn.pump.deliveries;
    let ready = deliveries.times_offered >= 2 && !turn.session.awaits_commit;
    let Some(text) = deliveries.next_unstored().filter(|_| ready).cloned() else {
        return;
    };
    match Answer::parse(text.as_bytes()) {
        Some((_, Answer::EndOfDelivery(delivery))) => {
            turn.pump.deliveries.stored.push(text);
            hand_over(turn, &delivery);
        }
        _ if deliveries.times_offered == TRIES => turn
            .session
            .notice(PumalanNotice::SaleUnreadable { message: text }),
        _ => {}
    }
}

fn hand_over(turn: &mut Turn, delivery: &Delivery) {
    let head = &mut *turn.pump;
    let session = &mut *turn.session;
    if !delivery.manual {
        session.end_trial();
    }
    let order = session.sent.as_ref().filter(|_| !delivery.manual);
    let level = order.map_or(Level::One, |order| order.level);
    let mut figures = head.settings.figures(delivery, Hose(1), level);
    let sale = if delivery.manual {
        SaleWatch::default()
    } else {
        std::mem::take(&mut head.sale)
    };
    let credited_hose = sale
        .hose
        .filter(|hose| delivery.product == Some(head.product_on(*hose)));
    let named_hose = credited_hose.or(delivery.product.and_then(|product| head.hose_of(product)));
    // A mixture names its oil, not its product, and comes from the first hose.
    let only_first = delivery.product.is_none()
        || head.kind == Some(HeadKind::Mixer)
        || session.config.grades.len() == 1
            && !head.kind.is_some_and(HeadKind::has_several_products);
    figures.hose = match named_hose {
        _ if only_first => Hose(1),
        Some(hose) => hose,
        None => session.guess_hose(figures.price),
    };
    let is_witness = head.kind.is_none_or(HeadKind::has_meters)
        && session.config.grade_on(figures.hose).is_some();
    let total = delivery
        .total
        .filter(|total| is_witness && delivery.product.is_some() && *total > 0);
    let wanted_in_full = session.meters_wanted || total.is_none();
    session.watch.evidence.announced = true;
    session.watch.evidence.certain = true;
    let decimals = session.meter_decimals(head.settings.totals_volume);
    if is_witness && !figures.is_empty() {
        head.totals_due_at = turn.wire.now() + TOTALS_DELAY;
    }
    session.hand_over(Findings {
        figures: Some(figures),
        meters: total
            .filter(|_| !wanted_in_full)
            .map(|total| vec![Settings::meter(figures.hose, total, decimals)]),
        pump_error: None,
        memo: Some(head.memo()),
        made_alone: delivery.manual,
    });
    head.meters.clear();
    head.owe_enabling();
    head.status_due = true;
    head.drained = false;
    head.status
        .iter_mut()
        .for_each(|status| status.delivering = false);
}

#[cfg(test)]
mod tests {
    use super::*;

    const SALE: &str = "F000200872000138900";

    #[test]
    fn a_stored_sale_is_forgotten_only_once_the_head_has_let_it_go() {
        let mut deliveries = Deliveries::after_restart(vec![SALE.into()]);
        let mut hear = |message: &str, renumbered, has_no_more| {
            deliveries.take_in(&[message.as_bytes()], renumbered, has_no_more, false);
            deliveries.next_unstored().is_some()
        };
        assert!(!hear("S10F@001389", false, false));
        assert!(
            !hear(SALE, true, true),
            "the status before it proves nothing"
        );
        assert!(
            hear(SALE, true, true),
            "after its acknowledgement, an equal one is new"
        );
    }
}
