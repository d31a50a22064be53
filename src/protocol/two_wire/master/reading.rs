//! Reading the last sale and the totals of a pump at rest.
//!
//! One damaged block in sixteen passes the four-bit check, so nothing is believed until it has
//! been read twice alike, or follows from what was believed before.

use std::time::Duration;

use super::super::frame::{Command, GradeTotals, Status, Transaction, parse_totals};
use super::super::words::{SEE_SPECIFIC_ERROR, transaction_error};
use super::Turn;
use super::link::Link;
use super::pump::SaleWatch;
use crate::domain::Figures;
use crate::protocol::driver::Exchange;
use crate::protocol::duty::{AUDIT_INTERVAL, Findings, TRIES};

const REST_AFTER_FAILURE: Duration = Duration::from_secs(2);

#[derive(Default)]
pub(super) struct ReadingWork {
    /// The latest of each that was read, kept from one reading to the next.
    last_transaction: Option<Transaction>,
    last_totals: Option<Vec<GradeTotals>>,
    /// `last_totals` was handed over, and so is believed.
    last_totals_believed: bool,
    transaction_agreed: bool,
    attempts: u32,
    failure_told: bool,
    /// The pump gives an old sale for as long as its nozzle is out.
    pub awaits_hang_up: bool,
}

impl ReadingWork {
    pub fn start_again(&mut self) {
        (self.transaction_agreed, self.attempts) = (false, 0);
    }

    pub fn last_transaction(&self) -> Option<&Transaction> {
        self.last_transaction.as_ref()
    }
}

impl Link {
    pub fn fetch_transaction(&mut self, turn: &mut Turn) -> Exchange<Option<Transaction>> {
        let address = turn.pump.address;
        self.fetch_block(turn, Command::Transaction, |words| {
            Transaction::parse(words)
                .ok()
                .filter(|it| it.address == address)
        })
    }

    pub fn fetch_totals(&mut self, turn: &mut Turn) -> Exchange<Option<Vec<GradeTotals>>> {
        let totals = self.fetch_block(turn, Command::Totals, |words| parse_totals(words).ok())?;
        turn.pump.totals.clone_from(&totals);
        turn.pump.totals_at = turn.now();
        Ok(totals)
    }

    /// One exchange of the reading; the last one hands it over.
    pub fn read_sale_and_totals(&mut self, turn: &mut Turn) -> Exchange {
        turn.duty.reading_due = true;
        turn.pump.reading.attempts += 1;
        let work = &turn.pump.reading;
        match work.last_transaction.filter(|_| work.transaction_agreed) {
            None => self.agree_on_transaction(turn),
            Some(transaction) => self.agree_on_totals(turn, transaction),
        }
    }

    fn agree_on_transaction(&mut self, turn: &mut Turn) -> Exchange {
        let read = self.fetch_transaction(turn)?;
        let work = &mut turn.pump.reading;
        if read.is_some() && read == work.last_transaction {
            (work.transaction_agreed, work.attempts, work.failure_told) = (true, 0, false);
            return Ok(());
        }
        work.last_transaction = read.or(work.last_transaction);
        if work.attempts >= 2 * TRIES {
            // The pump stays held: a new delivery would overwrite the unread one.
            let reason = "The pump's last sale cannot be read, so it is not released. \
                          Check the loop's wiring.";
            turn.duty.resting_until = turn.wire.now() + REST_AFTER_FAILURE;
            turn.duty.refuse_waiting(reason);
            if !std::mem::replace(&mut work.failure_told, true) {
                turn.duty.notice(reason);
            }
        }
        Ok(())
    }

    fn agree_on_totals(&mut self, turn: &mut Turn, transaction: Transaction) -> Exchange {
        let read = self.fetch_totals(turn)?;
        let figures = turn.pump.format.figures(&transaction, turn.pump.digits());
        let agreed = read
            .as_ref()
            .is_some_and(|totals| are_borne_out(turn, totals, &figures));
        let work = &mut turn.pump.reading;
        if read.is_some() {
            (work.last_totals, work.last_totals_believed) = (read, agreed);
        }
        if agreed && shows_old_sale(turn, &figures) {
            turn.pump.reading.awaits_hang_up = true;
            turn.pump.reading.start_again();
            turn.duty.notice("The pump gives its last sale only with the nozzle in. Have it hung up for a moment.");
            return Ok(());
        }
        // The sale must not wait for ever on its witness.
        if agreed || turn.pump.reading.attempts >= 2 * TRIES {
            hand_over(turn, &transaction, figures, agreed);
        }
        Ok(())
    }
}

/// Noise can turn a poll into the word that releases a pump. A sale that was only waiting for its
/// totals is then handed over without them, as the pump no longer has it.
pub(super) fn save_overtaken_sale(turn: &mut Turn) {
    let (work, has_ended) = (
        &turn.pump.reading,
        turn.pump.sale.began || turn.duty.evidence.announced,
    );
    if let Some(transaction) = work
        .last_transaction
        .filter(|_| work.transaction_agreed && has_ended)
    {
        let figures = turn.pump.format.figures(&transaction, turn.pump.digits());
        hand_over(turn, &transaction, figures, false);
    }
}

/// Some pumps give the sale before the last while they call. The meters show it up.
fn shows_old_sale(turn: &Turn, shown: &Figures) -> bool {
    let (pump, duty) = (&turn.pump, &turn.duty);
    let moved_otherwise = |totals: &GradeTotals| {
        let (meter, before) = (
            pump.format.meter(totals).volume,
            duty.last_meters.get(&totals.hose),
        );
        before
            .is_some_and(|before| meter.value != *before && !meter.moved_by(*before, shown.volume))
    };
    let is_repeat = duty
        .last_figures
        .is_some_and(|last| last.same_amounts(shown));
    let after_sale = duty.sent.is_some() && pump.status == Some(Status::Call);
    after_sale && is_repeat && pump.totals.iter().flatten().any(moved_otherwise)
}

/// The totals are as last read, or differ from the believed ones by just this sale.
fn are_borne_out(turn: &Turn, totals: &[GradeTotals], sale: &Figures) -> bool {
    let (work, format) = (&turn.pump.reading, &turn.pump.format);
    let Some(last) = work.last_totals.as_deref() else {
        return false;
    };
    let follows = |(before, after): (&GradeTotals, &GradeTotals)| {
        let (before, after) = (format.meter(before), format.meter(after));
        if after.hose != sale.hose || before.hose != sale.hose {
            return before == after;
        }
        let money = before.money.zip(after.money);
        after.volume.moved_by(before.volume.value, sale.volume)
            && money.is_some_and(|(before, after)| after.moved_by(before.value, sale.money))
    };
    let same_grades = last.len() == totals.len();
    last == totals
        || work.last_totals_believed && same_grades && last.iter().zip(totals).all(follows)
}

fn hand_over(turn: &mut Turn, transaction: &Transaction, figures: Figures, with_totals: bool) {
    let (pump, duty) = (&mut *turn.pump, &mut *turn.duty);
    // Totals may list grades that the pump does not have.
    let meters = (pump.totals.iter().flatten())
        .filter(|totals| with_totals && duty.config.grade_on(totals.hose).is_some())
        .map(|totals| pump.format.meter(totals))
        .collect();
    let after_sale = duty.sent.is_some() || pump.sale.began || duty.evidence.announced;
    let error = transaction.error.filter(|_| after_sale);
    pump.error_unexplained = error.is_some_and(|(_, code)| code == SEE_SPECIFIC_ERROR);
    // The customer may have chosen another level at the pump.
    pump.level_set = pump
        .level_set
        .filter(|level| !after_sale || *level == transaction.level);
    pump.reading.start_again();
    pump.sale = SaleWatch::default();
    pump.next_audit = turn.wire.now() + AUDIT_INTERVAL;
    duty.hand_over(Findings {
        figures: Some(figures),
        meters: Some(meters),
        pump_error: error.map(transaction_error),
        ..Findings::default()
    });
    duty.prices_due |= super::prices::any_differs(pump, duty);
}
