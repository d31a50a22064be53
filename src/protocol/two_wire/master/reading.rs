//! Reading the last sale and the totals of a pump at rest.
//!
//! One damaged block in sixteen passes the four-bit check, so nothing is believed until it has
//! been read twice alike, or follows from what was believed before. The totals are read between
//! the two readings of the sale, which then also show that its figures have stood still.

use std::time::Duration;

use super::super::frame::{Command, GradeTotals, Status, Transaction, parse_totals};
use super::super::words::{SEE_SPECIFIC_ERROR, transaction_error};
use super::link::{Fetched, Link};
use super::pump::SaleWatch;
use super::{Turn, digits, prices};
use crate::api::TwoWireNotice;
use crate::domain::{Figures, Meter, Money, Volume};
use crate::protocol::HosePrice;
use crate::protocol::driver::Exchange;
use crate::protocol::session::{AUDIT_INTERVAL, Findings, PointSession, TRIES};

const REST_AFTER_FAILURE: Duration = Duration::from_secs(2);
/// Where only the meters know the sale, the master keeps reading them through this many damaged
/// answers.
const TRIES_WHEN_ONLY_METERS_KNOW: u32 = 200;
/// A stored sale is read once more after this time.
const RECHECK_DELAY: Duration = Duration::from_secs(2);
/// A pump may list three grades however few it has, and a blender six.
const MAX_GRADES: usize = 6;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Stage {
    #[default]
    ReadSale,
    ReadTotals,
    /// The totals are believed, or given up. The sale is read again once it counts as over.
    ConfirmSale {
        has_totals: bool,
    },
}

#[derive(Clone, Copy, Debug)]
struct Recheck {
    due: Duration,
    /// The pump did not announce the end of the sale, so its figures may not have been final.
    is_needed: bool,
}

#[derive(Default)]
pub(super) struct ReadingWork {
    stage: Stage,
    /// The latest transaction and the latest totals are kept from one reading to the next.
    last_transaction: Option<Transaction>,
    last_totals: Option<Vec<GradeTotals>>,
    /// `last_totals` was confirmed, and so is believed.
    last_totals_believed: bool,
    /// The pump has been in sight and at rest since `last_totals` was handed over.
    totals_are_current: bool,
    /// `last_transaction` has come twice alike, the second time once the sale counted as over.
    is_sale_final: bool,
    /// The pump has put its own number into a sale, so a sale with another number is not its own.
    names_itself: bool,
    failures: u32,
    failure_told: bool,
    recheck: Option<Recheck>,
    /// The pump gives an old sale for as long as its nozzle is out.
    pub awaits_hang_up: bool,
}

impl ReadingWork {
    pub fn start_again(&mut self) {
        self.stage = Stage::ReadSale;
        self.is_sale_final = false;
        self.totals_are_current = false;
        self.failures = 0;
    }

    pub fn last_transaction(&self) -> Option<&Transaction> {
        self.last_transaction.as_ref()
    }

    /// Returns true if nothing suggests a new sale and nobody is waiting. The totals then wait
    /// until no fuel flows.
    pub fn can_be_put_off(&self, session: &PointSession, is_quiet: bool) -> bool {
        let is_wanted = session.may_have_sold() || session.has_order() || session.meters_wanted;
        self.stage == Stage::ReadTotals && self.is_sale_final && !is_quiet && !is_wanted
    }

    pub fn can_go_on(&self, session: &PointSession) -> bool {
        let is_ready = match self.stage {
            Stage::ReadSale => true,
            // Without an announcement, the rest may be a blip in the middle of the sale.
            Stage::ReadTotals => session.watch.evidence.announced || session.is_sale_over(),
            Stage::ConfirmSale { .. } => session.is_sale_over(),
        };
        is_ready && !session.awaits_commit && !self.awaits_hang_up
    }

    /// The next authorisation would overwrite any growth of the last sale, so a waiting customer
    /// brings the recheck forward.
    pub fn is_recheck_due(
        &self,
        session: &PointSession,
        status: Status,
        is_quiet: bool,
        now: Duration,
    ) -> bool {
        let is_wanted_now = status == Status::Call && session.waiting.is_some();
        let recheck = self
            .recheck
            .filter(|_| self.awaits_recheck(is_quiet) && !session.awaits_commit);
        recheck.is_some_and(|recheck| now >= recheck.due || is_wanted_now)
    }

    pub fn awaits_recheck(&self, is_quiet: bool) -> bool {
        self.recheck
            .is_some_and(|recheck| recheck.is_needed || is_quiet)
    }

    pub fn drop_recheck(&mut self) {
        self.recheck = None;
    }
}

impl Link {
    pub fn fetch_transaction(&mut self, turn: &mut Turn) -> Exchange<Option<Transaction>> {
        let address = turn.pump.address;
        let names_itself = turn.pump.reading.names_itself;
        let parse = |words: &[u8]| {
            let transaction = Transaction::parse(words).ok();
            transaction.filter(|transaction| transaction.address == address || !names_itself)
        };
        let transaction = self
            .fetch(turn, Command::Transaction, Transaction::MAX_WORDS, parse)?
            .data();
        if let Some(transaction) = &transaction {
            digits::note_width(turn, transaction.width);
            digits::learn(turn, |pump, digits| {
                pump.format.adds_up(transaction, digits)
            });
        }
        Ok(transaction)
    }

    pub fn fetch_totals(&mut self, turn: &mut Turn) -> Exchange<Option<Vec<GradeTotals>>> {
        let grades = turn
            .pump
            .reading
            .last_totals
            .as_ref()
            .map_or(MAX_GRADES, Vec::len);
        let words = GradeTotals::words(turn.pump.format.width, grades);
        let fetched = self.fetch(turn, Command::Totals, words, |words| {
            parse_totals(words).ok()
        })?;
        turn.pump.totals_silences = match fetched {
            Fetched::Silence => turn.pump.totals_silences.saturating_add(1),
            Fetched::Data(_) | Fetched::Damaged => 0,
        };
        turn.session
            .note_whether_meters_answer(turn.pump.gives_totals());
        let totals = fetched.data();
        if let Some(first) = totals.iter().flatten().next() {
            digits::note_width(turn, first.width);
            turn.pump.totals.clone_from(&totals);
            turn.pump.totals_at = turn.now();
            prices::note_totals(turn);
        }
        Ok(totals)
    }

    pub fn recheck_sale(&mut self, turn: &mut Turn) -> Exchange {
        let read = self.fetch_transaction(turn)?;
        let work = &mut turn.pump.reading;
        work.failures += 1;
        if read.is_some() || work.failures >= TRIES {
            work.recheck = None;
            work.failures = 0;
        }
        if read.is_some_and(|read| read.volume > 0 && Some(read) != work.last_transaction) {
            work.start_again();
            turn.session.reading_due = true;
        }
        Ok(())
    }

    /// Makes one exchange of the reading. The last exchange hands the reading over.
    pub fn read_sale_and_totals(&mut self, turn: &mut Turn) -> Exchange {
        turn.session.reading_due = true;
        match turn.pump.reading.stage {
            Stage::ReadTotals => self.agree_on_totals(turn)?,
            Stage::ReadSale | Stage::ConfirmSale { .. } => self.agree_on_sale(turn)?,
        }
        let work = &turn.pump.reading;
        if let (Stage::ConfirmSale { has_totals }, true, Some(transaction)) =
            (work.stage, work.is_sale_final, work.last_transaction)
        {
            conclude(turn, &transaction, has_totals);
        }
        Ok(())
    }

    fn agree_on_sale(&mut self, turn: &mut Turn) -> Exchange {
        let Some(read) = self.fetch_transaction(turn)? else {
            note_unreadable_sale(turn);
            return Ok(());
        };
        note_paused_sale(turn, read);
        let figures = turn.pump.figures(&read);
        let is_known = turn
            .session
            .last_figures
            .is_none_or(|last| last.same_amounts(&figures))
            || figures.is_empty();
        let is_the_stored_sale =
            turn.session.last_figures == Some(figures) && !turn.session.may_have_sold();
        let work = &mut turn.pump.reading;
        let before = work.last_transaction.replace(read);
        work.failures = 0;
        work.failure_told = false;
        if before.map_or(is_the_stored_sale, |before| before == read) {
            work.names_itself = read.address == turn.pump.address;
            work.is_sale_final = turn.session.is_sale_over();
        } else {
            work.totals_are_current = false;
            if work.stage != Stage::ReadSale {
                // The figures have not stood still, so the totals may have moved too.
                work.stage = Stage::ReadSale;
                turn.session.watch.note_activity();
            }
        }
        // A sale that nobody saw being made still needs its totals at once.
        turn.session.watch.began |= !is_known;
        // Where no sale is expected, two readings in a row say whether the totals can wait.
        if work.stage == Stage::ReadSale && (work.is_sale_final || turn.session.may_have_sold()) {
            work.stage = Stage::ReadTotals;
        }
        Ok(())
    }

    fn agree_on_totals(&mut self, turn: &mut Turn) -> Exchange {
        let Some(transaction) = turn.pump.reading.last_transaction else {
            turn.pump.reading.start_again();
            return Ok(());
        };
        if self.has_pump_authorized
            && turn.pump.reading.totals_are_current
            && !turn.session.may_have_sold()
        {
            turn.pump.reading.stage = Stage::ConfirmSale { has_totals: true };
            return Ok(());
        }
        let read = self.fetch_totals(turn)?;
        let is_confirmed = read
            .as_ref()
            .is_some_and(|totals| are_confirmed(turn, totals, &transaction));
        let shown = turn.pump.figures(&transaction);
        let max_failures = match turn.session.needs_meters_to_tell(&shown) {
            true => TRIES_WHEN_ONLY_METERS_KNOW,
            false => 2 * TRIES,
        };
        let gives_totals = turn.pump.gives_totals();
        let work = &mut turn.pump.reading;
        if read.is_some() {
            work.last_totals = read;
            work.last_totals_believed = is_confirmed;
        }
        work.failures += 1;
        // The sale must not wait for ever for the totals that would confirm it.
        if is_confirmed || !gives_totals || work.failures >= max_failures {
            work.stage = Stage::ConfirmSale {
                has_totals: is_confirmed,
            };
            work.failures = 0;
        }
        Ok(())
    }
}

fn note_unreadable_sale(turn: &mut Turn) {
    let work = &mut turn.pump.reading;
    work.failures += 1;
    if work.failures < 2 * TRIES {
        return;
    }
    // The pump may have been replaced by a pump that gives no number.
    work.names_itself = false;
    // The pump stays held: a new delivery would overwrite the unread delivery.
    let reason = TwoWireNotice::LastSaleUnreadable;
    turn.session.resting_until = turn.wire.now() + REST_AFTER_FAILURE;
    turn.session.refuse_waiting(reason.clone());
    if !std::mem::replace(&mut work.failure_told, true) {
        turn.session.notice(reason);
    }
}

/// Keeps a new sale as it stands at a stop or a rest, in case the pump goes on and overwrites it.
pub(super) fn note_paused_sale(turn: &mut Turn, read: Transaction) {
    let pump = &mut *turn.pump;
    let is_sound = read.volume > 0 && pump.format.adds_up(&read, pump.money_digits());
    if is_sound && turn.session.may_have_sold() {
        pump.sale.paused_at = Some(read);
    }
}

/// The pump is in a sale again. If the pump had announced the end of the last sale, noise has
/// turned a poll into the authorise word, and the last sale is handed over without its totals.
pub(super) fn note_going_on(turn: &mut Turn) {
    match turn.pump.sale.paused_at.take() {
        Some(ended) if turn.session.watch.evidence.announced => hand_over(turn, &ended, Vec::new()),
        Some(paused) => turn.pump.sale.went_on_from = Some(paused),
        None => {}
    }
}

fn meters_of(turn: &Turn, totals: &[GradeTotals]) -> Vec<Meter> {
    let format = &turn.pump.format;
    let decimals = turn.session.meter_decimals(format.totals_volume);
    totals
        .iter()
        .map(|grade_totals| format.meter(grade_totals, decimals))
        .collect()
}

/// Totals may list grades that the pump does not have.
fn meters_in_use(turn: &Turn, totals: &[GradeTotals]) -> Vec<Meter> {
    let mut meters = meters_of(turn, totals);
    meters.retain(|meter| turn.session.config.grade_on(meter.hose).is_some());
    meters
}

/// Returns true if the totals are as last read or stored, or differ from the believed totals by
/// exactly this sale. The totals' money also shows the digit mode of a pump whose sales add up in
/// both modes.
fn are_confirmed(turn: &mut Turn, totals: &[GradeTotals], transaction: &Transaction) -> bool {
    let work = &turn.pump.reading;
    let Some(last) = work.last_totals.as_deref() else {
        let meters = meters_in_use(turn, totals);
        let is_unmoved = |meter| turn.session.has_counted(meter, Volume::ZERO, Money::ZERO);
        return !meters.is_empty() && meters.iter().all(is_unmoved);
    };
    if last == totals {
        return true;
    }
    if !work.last_totals_believed || last.len() != totals.len() {
        return false;
    }
    let pairs: Vec<_> = meters_of(turn, last)
        .into_iter()
        .zip(meters_of(turn, totals))
        .collect();
    let follow_from = |sale: Figures| {
        pairs.iter().all(|(before, after)| {
            if after.hose != sale.hose || before.hose != sale.hose {
                return before == after;
            }
            let money = before.money.zip(after.money);
            after.volume.moved_by(before.volume.value, sale.volume)
                && money.is_some_and(|(before, after)| after.moved_by(before.value, sale.money))
        })
    };
    digits::learn(turn, |pump, digits| {
        follow_from(pump.format.figures(transaction, digits))
    });
    follow_from(turn.pump.figures(transaction))
        || pairs.iter().all(|(before, after)| before == after)
}

/// Returns whether the meters have moved by just these sales since they were last handed over.
fn have_moved_by(session: &PointSession, meters: &[Meter], sales: &[Figures]) -> bool {
    meters.iter().all(|meter| {
        let sold: Volume = sales
            .iter()
            .filter(|sale| sale.hose == meter.hose)
            .map(|sale| sale.volume)
            .sum();
        session
            .last_meters
            .get(&meter.hose)
            .is_none_or(|before| meter.volume.moved_by(*before, sold))
    })
}

fn conclude(turn: &mut Turn, transaction: &Transaction, has_totals: bool) {
    let totals = turn
        .pump
        .reading
        .last_totals
        .as_deref()
        .filter(|_| has_totals);
    let meters = meters_in_use(turn, totals.unwrap_or_default());
    let pump = &mut *turn.pump;
    let session = &mut *turn.session;
    let shown = pump.figures(transaction);
    let is_explained =
        have_moved_by(session, &meters, &[]) || have_moved_by(session, &meters, &[shown]);
    let earlier = pump.sale.went_on_from.filter(|earlier| {
        !is_explained && have_moved_by(session, &meters, &[pump.figures(earlier), shown])
    });
    let is_repeat = session
        .last_figures
        .is_some_and(|last| last.same_amounts(&shown));
    if let Some(earlier) = earlier {
        // The pump did not go on with its sale, but began another. The new sale is read next.
        session.watch.evidence.certain = true;
        hand_over(turn, &earlier, Vec::new());
        turn.session.reading_due = true;
    } else if is_repeat
        && !is_explained
        && session.sent.is_some()
        && pump.status == Some(Status::Call)
    {
        // Some pumps give the sale before the last while they call. The meters reveal the mistake.
        pump.reading.awaits_hang_up = true;
        pump.reading.start_again();
        session.notice(TwoWireNotice::LastSaleNeedsNozzleIn);
    } else {
        hand_over(turn, transaction, meters);
    }
}

fn hand_over(turn: &mut Turn, transaction: &Transaction, meters: Vec<Meter>) {
    let figures = turn.pump.figures(transaction);
    let after_sale = turn.session.may_have_sold();
    if after_sale && !figures.is_empty() {
        prices::note_sale_price(
            turn,
            HosePrice {
                hose: figures.hose,
                level: figures.level,
                price: figures.price,
            },
        );
    }
    let pump = &mut *turn.pump;
    let session = &mut *turn.session;
    let error = transaction.error.filter(|_| after_sale);
    pump.error_unexplained = error.is_some_and(|(_, code)| code == SEE_SPECIFIC_ERROR);
    // The customer may have chosen another level at the pump.
    pump.level_set = pump
        .level_set
        .filter(|level| !after_sale || *level == transaction.level);
    pump.reading.start_again();
    pump.reading.totals_are_current = !meters.is_empty();
    if after_sale && !figures.is_empty() {
        pump.reading.recheck = Some(Recheck {
            due: turn.wire.now() + RECHECK_DELAY,
            is_needed: !session.watch.evidence.announced,
        });
    }
    // A pump does not say that it has lost power, so only a meter shows why its display is empty.
    let evidence = &mut session.watch.evidence;
    evidence.display_lost |=
        session.taken && evidence.was_away && figures.is_empty() && meters.is_empty();
    pump.sale = SaleWatch::default();
    pump.next_audit = turn.wire.now() + AUDIT_INTERVAL;
    session.hand_over(Findings {
        figures: Some(figures),
        meters: Some(meters),
        pump_error: error.map(transaction_error),
        ..Findings::default()
    });
}
