//! Reading the meters, which a dispenser gives only with its handle down.

use std::time::Duration;

use super::super::frame::{
    Command, HoseTotals, SINGLE_TOTALS_LENGTH, Status, TotalsKind, parse_hose_totals,
    parse_single_totals, undouble,
};
use super::super::layout::Layout;
use super::super::settings::TotalsFormat;
use super::Turn;
use super::link::Link;
use crate::domain::{Hose, Meter};
use crate::protocol::driver::Exchange;

/// The request for credit totals is no longer sent after the dispenser has ignored it this many
/// times in a row.
const CREDIT_TRIES: u32 = 3;

#[derive(Default)]
pub(in super::super) struct TotalsWork {
    /// These meters were read since the display last changed, and are known to include the sale on
    /// the display.
    pub current: Option<Vec<Meter>>,
    /// The meters as they were last read, whether or not they were believed.
    pub last_read: Option<Vec<Meter>>,
    /// The meters could not be read at the last reading, because the next customer had lifted a
    /// nozzle.
    pub owed: bool,
    /// The meters came with the last reading, so no earlier sale can be mistaken for the sale on
    /// the display.
    pub were_handed_over: bool,
    /// The dispenser has never given any totals.
    pub absent: bool,
    /// The tries in this reading that met silence, and those whose answer was damaged.
    pub silences: u32,
    pub damaged: u32,
    /// The meters may next be read ahead of the sale's end at this time.
    pub next_early_try: Duration,
    /// The dispenser has answered a request for credit totals, so silence is noise.
    pub has_credit_totals: bool,
    credit_requests_ignored: u32,
}

pub(super) enum TotalsRead<T> {
    Read(T),
    /// The dispenser answered with its status alone.
    NotIdle,
    Silent,
    Damaged,
}

type Blocks = Vec<Option<HoseTotals>>;

impl Link {
    pub(super) fn fetch_meters(
        &mut self,
        turn: &mut Turn,
        layout: Layout,
    ) -> Exchange<TotalsRead<Vec<Meter>>> {
        let blocks = match self.fetch_cash_and_credit(turn, layout)? {
            TotalsRead::Read(blocks) => blocks,
            TotalsRead::NotIdle => return Ok(TotalsRead::NotIdle),
            TotalsRead::Silent => return Ok(TotalsRead::Silent),
            TotalsRead::Damaged => return Ok(TotalsRead::Damaged),
        };
        let format = TotalsFormat {
            volume: turn.session.meter_decimals(turn.pump.totals_format.volume),
            ..turn.pump.totals_format
        };
        let numbered = (1..).map(Hose).zip(blocks);
        let used = numbered.filter(|(hose, _)| turn.session.config.grade_on(*hose).is_some());
        let meters: Option<Vec<_>> = used
            .map(|(hose, totals)| Some(format.meter(hose, totals?)))
            .collect();
        Ok(meters.map_or(TotalsRead::Damaged, TotalsRead::Read))
    }

    /// A hose's total is its cash and its credit total. But a dispenser with one total may repeat
    /// that when it is asked for the credit total, or may ignore the request.
    fn fetch_cash_and_credit(
        &mut self,
        turn: &mut Turn,
        layout: Layout,
    ) -> Exchange<TotalsRead<Blocks>> {
        let kind = turn.pump.aux.map(|_| TotalsKind::default());
        let cash = self.fetch_blocks(turn, layout, kind)?;
        let ignores_credit = turn.pump.totals.credit_requests_ignored >= CREDIT_TRIES;
        let (TotalsRead::Read(cash), Some(kind), false) = (&cash, kind, ignores_credit) else {
            return Ok(cash);
        };
        if turn.stop_is_waiting() {
            return Ok(TotalsRead::Damaged);
        }
        let credit = self.fetch_blocks(
            turn,
            layout,
            Some(TotalsKind {
                credit: true,
                ..kind
            }),
        )?;
        let work = &mut turn.pump.totals;
        work.has_credit_totals |= matches!(credit, TotalsRead::Read(_));
        work.credit_requests_ignored = match credit {
            TotalsRead::Silent if !work.has_credit_totals => {
                work.credit_requests_ignored.saturating_add(1)
            }
            _ => 0,
        };
        let TotalsRead::Read(credit) = credit else {
            return Ok(credit);
        };
        if credit == *cash {
            return Ok(TotalsRead::Read(credit));
        }
        let add = |(cash, credit): (&Option<HoseTotals>, Option<HoseTotals>)| {
            Some((*cash)?.plus(credit?))
        };
        Ok(TotalsRead::Read(cash.iter().zip(credit).map(add).collect()))
    }

    /// `kind` is absent for the single-product form.
    fn fetch_blocks(
        &mut self,
        turn: &mut Turn,
        layout: Layout,
        kind: Option<TotalsKind>,
    ) -> Exchange<TotalsRead<Blocks>> {
        let hoses = layout.hoses_in_message();
        let length = match kind {
            Some(_) => 10 * usize::from(hoses) + layout.status_length(),
            None => SINGLE_TOTALS_LENGTH,
        };
        let answer = self.ask_raw(turn, &Command::Totals(kind), length)?;
        let data = undouble(&answer).unwrap_or_default();
        let blocks = match kind {
            Some(_) => parse_hose_totals(&data, hoses),
            None => parse_single_totals(&data).map(|totals| vec![Some(totals)]),
        };
        if let Some(blocks) = blocks {
            return Ok(TotalsRead::Read(blocks));
        }
        let status = data
            .first()
            .filter(|_| data.len() <= 2)
            .and_then(|byte| Status::of_byte(*byte));
        Ok(match status {
            // An idle dispenser that answers with its status alone has no such totals.
            Some(Status::Idle) if turn.pump.status == Some(Status::Idle) => TotalsRead::Silent,
            Some(_) => TotalsRead::NotIdle,
            None if answer.is_empty() => TotalsRead::Silent,
            None => Self::let_line_clear(turn).map(|()| TotalsRead::Damaged)?,
        })
    }
}
