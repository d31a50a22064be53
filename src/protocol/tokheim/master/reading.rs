//! Reading the sale from the display and the totals from the meters, once the point is at rest.

use std::time::Duration;

use super::super::frame::{
    Command, Display, HoseTotals, SINGLE_TOTALS_LENGTH, Status, TotalsKind, parse_hose_totals,
    parse_single_totals,
};
use super::super::layout::Layout;
use super::link::Link;
use super::{Turn, memo};
use crate::domain::{Figures, Hose, Level, Meter, Volume};
use crate::protocol::driver::Exchange;
use crate::protocol::duty::{AUDIT_INTERVAL, Findings, TRIES};
use crate::protocol::{Order, Report};

/// From a release to the next customer's call, with no fuel between; and the flow of a lorry pump.
const SHORTEST_SALE: Duration = Duration::from_secs(1);
const MOST_IN_A_SECOND: Volume = Volume::from_raw(30_000);

#[derive(Default)]
pub(in super::super) struct TotalsWork {
    /// As read since the last sale and the last silence.
    current: Option<Vec<Meter>>,
    /// They were not to be had at the last reading, because the next customer had lifted.
    owed: bool,
    absent: bool,
    failures: u32,
}

impl TotalsWork {
    pub fn forget(&mut self) {
        self.current = None;
    }

    pub fn is_owed(&self) -> bool {
        self.owed
    }
}

enum TotalsRead {
    Meters(Vec<Meter>),
    /// It answered with its status alone.
    NotIdle,
    Failed,
}

impl Link {
    /// The manual's rule: what the display last showed goes back to it, and is the sale.
    pub fn initialise(&mut self, turn: &mut Turn, layout: Layout) -> Exchange {
        let (pump, duty) = (&*turn.pump, &*turn.duty);
        let remembered = || duty.last_figures.map(|it| pump.settings.display_of(&it));
        let mut display = pump.display.or_else(remembered).unwrap_or_default();
        if display.price == 0 {
            let price = duty
                .prices
                .first()
                .and_then(|it| pump.settings.price.exact_digits(it.price));
            display.price = price.unwrap_or(0);
        }
        // What goes back is an earlier sale, and that is written down before it is sent.
        if turn.pump.sale.display_cleared && turn.pump.display.is_none() {
            (turn.pump.sale.display_cleared, turn.pump.sale.is_lost) = (false, true);
            memo::save(turn, turn.pump.sale.lifted);
            turn.duty.notice("The pump lost its sale in a power cut before the console saw any figures. Check whether fuel was taken.");
            return Ok(());
        }
        let sale = &mut turn.pump.sale;
        let is_cut_short = (sale.is_recalled || sale.display_cleared)
            && !sale.was_seen_to_end
            && display.volume > 0;
        if is_cut_short && !std::mem::replace(&mut sale.is_restored, true) {
            // Written down before it is sent: afterwards the display looks like any finished sale's.
            sale.last_told = Some(display);
            memo::save(turn, turn.pump.sale.lifted);
            return Ok(());
        }
        self.set_display(turn, layout, display)?;
        let still_blank = self
            .status(turn, layout)?
            .is_none_or(|it| it == Status::Uninitialised);
        if still_blank && turn.pump.has_failed(TRIES) {
            let reason = "The pump does not take its display data. Check the point's \"layout\".";
            turn.duty.fail_prices(turn.wire.now(), Vec::new(), reason);
        }
        Ok(())
    }

    pub fn read_sale_and_totals(&mut self, turn: &mut Turn, layout: Layout) -> Exchange {
        turn.duty.reading_due = true;
        let Some(polled) = self
            .display_data(turn, layout)?
            .filter(|it| it.status.is_at_rest())
        else {
            return Ok(());
        };
        // A blank display holds no sale.
        let display = polled.display.unwrap_or_default();
        if turn.pump.sale.at_rest.replace(display) != Some(display) || turn.stop_is_waiting() {
            return Ok(());
        }
        let work = &turn.pump.totals;
        let skipped = !layout.may_have_meters() || work.absent && turn.now() < turn.pump.next_audit;
        let read = if skipped {
            None
        } else {
            Some(self.fetch_totals(turn, layout)?)
        };
        let needs_meters = only_meters_can_tell(turn, display);
        let work = &mut turn.pump.totals;
        let was_absent = work.absent;
        work.owed = false;
        match read {
            Some(TotalsRead::Meters(meters)) => (work.current, work.absent) = (Some(meters), false),
            Some(TotalsRead::NotIdle) if needs_meters && polled.status != Status::Idle => {
                turn.pump.call.bars_reading = true;
                turn.duty.notice("Only the pump's meters can show whether it has sold, and it gives them only with the nozzle in. Have it hung up for a moment.");
                return Ok(());
            }
            Some(TotalsRead::NotIdle) => work.owed = polled.status != Status::Idle,
            Some(TotalsRead::Failed)
                if work.failures + 1 < TRIES * if needs_meters { TRIES } else { 1 } =>
            {
                work.failures += 1;
                return Ok(());
            }
            // From a dispenser that has ever given totals, silence is noise and not their absence.
            Some(TotalsRead::Failed) => {
                work.absent = turn.duty.last_meters.is_empty() && polled.status == Status::Idle
            }
            None => {}
        }
        work.failures = 0;
        if work.absent != was_absent {
            let capabilities = turn.pump.settings.capabilities(Some(layout), was_absent);
            turn.duty.report(Report::Capabilities(capabilities));
        }
        hand_over(turn, display);
        Ok(())
    }

    fn fetch_totals(&mut self, turn: &mut Turn, layout: Layout) -> Exchange<TotalsRead> {
        let by_hose = turn.pump.aux.is_some();
        let hoses = layout.hoses_in_message();
        let kinds: &[_] = match by_hose {
            true => &[false, true].map(|credit| {
                Some(TotalsKind {
                    credit,
                    ..TotalsKind::default()
                })
            }),
            false => &[None],
        };
        let length = if by_hose {
            10 * usize::from(hoses) + layout.status_length()
        } else {
            SINGLE_TOTALS_LENGTH
        };
        let mut sums: Option<Vec<Option<HoseTotals>>> = None;
        for kind in kinds {
            let data = self
                .ask(turn, &Command::Totals(*kind), length)?
                .unwrap_or_default();
            let totals = match by_hose {
                true => parse_hose_totals(&data, hoses),
                false => parse_single_totals(&data).map(|it| vec![Some(it)]),
            };
            let Some(totals) = totals else {
                let status = data.first().and_then(|it| Status::of_byte(*it));
                let refused =
                    data.len() <= 2 && status.is_some() && turn.pump.status != Some(Status::Idle);
                Self::let_line_clear(turn)?;
                return Ok(if refused {
                    TotalsRead::NotIdle
                } else {
                    TotalsRead::Failed
                });
            };
            let add = |(cash, credit): (Option<HoseTotals>, Option<HoseTotals>)| {
                Some(cash?.plus(credit?))
            };
            sums = Some(match sums {
                Some(cash) => cash.into_iter().zip(totals).map(add).collect(),
                None => totals,
            });
        }
        let numbered = (1..).map(Hose).zip(sums.unwrap_or_default());
        let used = numbered.filter(|(hose, _)| turn.duty.config.grade_on(*hose).is_some());
        let meters: Option<Vec<_>> = used
            .map(|(hose, totals)| Some(turn.pump.settings.meter(hose, totals?)))
            .collect();
        Ok(meters.map_or(TotalsRead::Failed, TotalsRead::Meters))
    }
}

/// The order went out and the pump was then out of sight. It shows the last sale, or an equal one.
fn only_meters_can_tell(turn: &Turn, display: Display) -> bool {
    let (sale, duty) = (&turn.pump.sale, &*turn.duty);
    let shown = turn.pump.settings.figures(display, Hose(1), Level::One);
    let allows_it = |order: &Order| {
        order
            .limit
            .is_none_or(|it| !it.is_exceeded_by(Some(shown.money), Some(shown.volume)))
    };
    let is_repeat =
        !shown.is_empty() && duty.last_figures.is_some_and(|it| it.same_amounts(&shown));
    let since_order = sale.order_age
        + turn
            .now()
            .saturating_sub(sale.watched_since.unwrap_or_default());
    let least_time = SHORTEST_SALE
        + Duration::from_millis(shown.volume.permille_of(MOST_IN_A_SECOND).unsigned_abs());
    let was_unseen = (sale.is_hose_in_doubt && !sale.display_cleared) || sale.sightings == 1;
    was_unseen
        && since_order >= least_time
        && is_repeat
        && !duty.last_meters.is_empty()
        && duty.sent.as_ref().is_some_and(allows_it)
}

fn hand_over(turn: &mut Turn, display: Display) {
    let (pump, duty) = (&mut *turn.pump, &mut *turn.duty);
    let sale = std::mem::take(&mut pump.sale);
    let shown = pump.settings.figures(display, Hose(1), Level::One);
    let hose = sale
        .lifted
        .map_or_else(|| duty.guess_hose(shown.price), |it| it.hose);
    duty.evidence.hose_guessed |= sale.is_hose_in_doubt;
    // Where no second price is set, credit is sold at the first.
    let second_price = duty.price_of(hose, Level::Two);
    let credit = sale
        .lifted
        .map_or(second_price == Some(shown.price), |it| it.credit);
    let level = if credit && second_price.is_some() {
        Level::Two
    } else {
        Level::One
    };
    duty.evidence.announced =
        sale.display_cleared && (sale.sightings != 1 || pump.totals.current.is_none());
    // Without an order, the running figures are all that tells two equal sales apart.
    let led_here = sale
        .last_told
        .is_some_and(|it| it.price == display.price && it.volume <= display.volume);
    let meters = pump.totals.current.clone().unwrap_or_default();
    let is_unmoved = |it: &Meter| duty.last_meters.get(&it.hose) == Some(&it.volume.value);
    let is_denied = !meters.is_empty() && meters.iter().all(is_unmoved);
    duty.evidence.certain = duty.sent.is_none()
        && duty.evidence.saw_flow
        && duty.last_figures.is_some()
        && led_here
        && !is_denied;
    if turn.wire.now() >= pump.next_audit {
        duty.prices_due = true;
    }
    pump.next_audit = turn.wire.now() + AUDIT_INTERVAL;
    duty.hand_over(Findings {
        figures: Some(Figures {
            hose,
            level,
            ..shown
        }),
        meters: Some(meters),
        pump_error: sale
            .is_restored
            .then(|| "a power cut; these are the last figures that the console saw".into()),
        ..Findings::default()
    });
}
