//! Reading the sale from the display and the totals from the meters, once the point is at rest.

use std::time::Duration;

use super::super::frame::{Display, Status};
use super::super::layout::Layout;
use super::link::Link;
use super::totals::TotalsRead;
use super::{Turn, memo};
use crate::api::TokheimNotice;
use crate::domain::{Figures, Hose, Level, Meter};
use crate::protocol::Report;
use crate::protocol::driver::Exchange;
use crate::protocol::session::{AUDIT_INTERVAL, Findings, TRIES};

/// The next customer may lift before the sale counts as over, so the meters are tried meanwhile.
const EARLY_TOTALS_INTERVAL: Duration = Duration::from_millis(400);
/// Where only the meters know the sale, the master keeps reading them through this many damaged
/// answers.
const TRIES_WHEN_ONLY_METERS_KNOW: u32 = 300;
const DISPLAY_WATCH_TIME: Duration = Duration::from_secs(10);

impl Link {
    /// Follows the manual's rule, and sends the figures that the display last showed back to the
    /// display.
    pub fn initialise(&mut self, turn: &mut Turn, layout: Layout) -> Exchange {
        // Afterwards the display looks like any finished sale's, so the loss is written down first.
        if !std::mem::replace(&mut turn.session.watch.evidence.display_lost, true)
            && turn.session.sent.is_some()
        {
            memo::save_and_wait(turn);
            return Ok(());
        }
        let pump = &*turn.pump;
        let session = &*turn.session;
        let remembered = || {
            session
                .last_figures
                .map(|figures| pump.settings.display_of(&figures))
        };
        // Whatever is written is read back later, so new figures may be written only for a sale
        // that is under way.
        let is_safe =
            |display: &Display| session.may_have_sold() || pump.is_last_sale(*display, session);
        let mut display = pump
            .display
            .filter(is_safe)
            .or_else(remembered)
            .unwrap_or_default();
        if display.price == 0 {
            let price = session
                .prices
                .first()
                .and_then(|first| pump.settings.price.exact_digits(first.price));
            display.price = price.unwrap_or(0);
        }
        self.set_display(turn, layout, display)?;
        let standstill_time = turn.session.watch.standstill_time();
        let still_blank = self
            .status(turn, layout)?
            .is_none_or(|status| status == Status::Uninitialised);
        if still_blank && turn.pump.has_failed(TRIES) {
            let reason = TokheimNotice::DisplayDataNotTaken;
            turn.session
                .fail_prices(turn.wire.now(), Vec::new(), reason);
        } else if still_blank {
            turn.session.resting_until = turn.now() + standstill_time / 3;
        }
        Ok(())
    }

    pub fn read_sale_and_totals(&mut self, turn: &mut Turn, layout: Layout) -> Exchange {
        turn.session.reading_due = true;
        let before = turn.pump.sale.at_rest;
        let polled = self.display_data(turn, layout)?;
        let Some(polled) = polled.filter(|polled| polled.status.is_at_rest()) else {
            return Ok(());
        };
        // A blank display holds no sale.
        let display = polled.display.unwrap_or_default();
        if before != Some(display) || turn.stop_is_waiting() {
            return Ok(());
        }
        let shown = turn.pump.settings.figures(display, Hose(1), Level::One);
        let is_over = turn.session.is_sale_over();
        let work = &mut turn.pump.totals;
        work.next_early_try = turn.wire.now() + EARLY_TOTALS_INTERVAL;
        let has_none =
            !layout.may_have_meters() || (work.absent && turn.wire.now() < turn.pump.next_audit);
        let is_fresh_enough = work.current.is_some() && turn.session.may_have_sold();
        let has_its_witness =
            has_none || is_fresh_enough || self.read_meters(turn, layout, &shown, is_over)?;
        if is_over && has_its_witness {
            turn.pump.display = Some(display);
            hand_over(turn, shown);
        }
        Ok(())
    }

    /// Returns true once the meters are read, or are not worth waiting for.
    fn read_meters(
        &mut self,
        turn: &mut Turn,
        layout: Layout,
        shown: &Figures,
        is_over: bool,
    ) -> Exchange<bool> {
        let read = self.fetch_meters(turn, layout)?;
        let only_meters_know =
            turn.pump.sale.announced_order.is_some() && turn.session.needs_meters_to_tell(shown);
        let pump = &mut *turn.pump;
        let session = &mut *turn.session;
        let is_idle = pump.status == Some(Status::Idle);
        let work = &mut pump.totals;
        let was_absent = work.absent;
        work.owed = false;
        let is_done = match read {
            TotalsRead::Read(meters) => {
                let has_moved_by = |volume, meter: &Meter| {
                    let before = session.last_meters.get(&meter.hose);
                    before.is_some_and(|before| meter.volume.moved_by(*before, volume))
                };
                let is_unmoved = |meter: &Meter| has_moved_by(Default::default(), meter);
                let shows_sale = meters
                    .iter()
                    .filter(|meter| !is_unmoved(meter))
                    .map(|meter| has_moved_by(shown.volume, meter))
                    .eq([true]);
                // An unexpected total may be a neighbour's answer, or a total that moved between
                // its two halves.
                let is_repeated = work.last_read.replace(meters.clone()).as_ref() == Some(&meters);
                // Totals that are late with a run-on still seem to show the sale's volume, but not its money.
                let is_complete = work.were_handed_over
                    && meters
                        .iter()
                        .any(|meter| session.has_counted(meter, shown.volume, shown.money));
                let is_believed = (shows_sale && (is_over || is_complete))
                    || (is_over && (is_repeated || meters.iter().all(is_unmoved)));
                work.current = is_believed.then_some(meters);
                work.absent = false;
                work.damaged += u32::from(is_over);
                session.note_whether_meters_answer(true);
                is_believed
            }
            _ if !is_over => false,
            TotalsRead::NotIdle | TotalsRead::Silent if only_meters_know && !is_idle => {
                work.silences = 0;
                pump.call.bars_reading = true;
                session.notice(TokheimNotice::MetersNeedNozzleIn);
                false
            }
            TotalsRead::NotIdle | TotalsRead::Silent if !is_idle && !only_meters_know => {
                work.owed = true;
                true
            }
            TotalsRead::NotIdle | TotalsRead::Damaged => {
                work.damaged += 1;
                work.silences = 0;
                // A neighbour's answer may have passed for a board, which changes the form of the totals.
                pump.identity_in_doubt |= work.damaged.is_multiple_of(2 * TRIES);
                false
            }
            TotalsRead::Silent => {
                work.silences += 1;
                false
            }
        };
        let (max_silences, max_damaged) = match only_meters_know {
            true => (4 * TRIES, TRIES_WHEN_ONLY_METERS_KNOW),
            false => (TRIES, 2 * TRIES),
        };
        if work.silences >= max_silences {
            // From a dispenser that has ever given totals, silence does not prove their absence.
            work.absent = session.last_meters.is_empty();
            if !work.absent {
                session.note_whether_meters_answer(false);
            }
        }
        let gives_up = work.silences >= max_silences || work.damaged >= max_damaged;
        if work.absent != was_absent {
            let capabilities = pump.settings.capabilities(Some(layout), was_absent);
            session.report(Report::Capabilities(capabilities));
        }
        Ok(is_done || gives_up)
    }
}

fn hand_over(turn: &mut Turn, shown: Figures) {
    let pump = &mut *turn.pump;
    let session = &mut *turn.session;
    let now = turn.wire.now();
    let sale = std::mem::take(&mut pump.sale);
    let hose = sale
        .lifted
        .map_or_else(|| session.guess_hose(shown.price), |lifted| lifted.hose);
    // Where no second price is set, credit is sold at the first price.
    let second_price = session.price_of(hose, Level::Two);
    let credit = sale
        .lifted
        .map_or(second_price == Some(shown.price), |lifted| lifted.credit);
    let level = match credit && second_price.is_some() {
        true => Level::Two,
        false => Level::One,
    };
    let never_went_out = session.sent.is_some() && !session.taken && sale.announced_order.is_none();
    let evidence = &mut session.watch.evidence;
    evidence.hose_guessed |= sale.is_hose_in_doubt;
    // A dispenser does not announce the end of a sale, but running figures are checked bit by bit.
    evidence.announced = evidence.saw_flow;
    if never_went_out {
        evidence.display_lost = false;
        session.watch.begin_order(now);
    }
    session.prices_due |= now >= pump.next_audit;
    pump.next_audit = now + AUDIT_INTERVAL;
    if session.may_have_sold() {
        pump.watch_display_until = now + DISPLAY_WATCH_TIME;
    }
    pump.totals.silences = 0;
    pump.totals.damaged = 0;
    pump.totals.last_read = None;
    pump.totals.were_handed_over = pump.totals.current.is_some();
    session.hand_over(Findings {
        figures: Some(Figures {
            hose,
            level,
            ..shown
        }),
        meters: Some(pump.totals.current.take().unwrap_or_default()),
        ..Findings::default()
    });
}
