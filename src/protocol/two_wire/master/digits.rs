//! Whether a pump has five or six money digits, and standard or wide fields. A wrong guess is a
//! tenfold error, so a pump that cannot be asked is judged by its sales.

use super::super::format::MoneyDigits;
use super::super::frame::Transaction;
use super::Turn;
use super::memo::report_to_station;
use super::pump::Pump;
use crate::api::TwoWireNotice;
use crate::domain::Figures;
use crate::protocol::capabilities::FieldWidth;

const BOTH: [MoneyDigits; 2] = [MoneyDigits::Five, MoneyDigits::Six];

#[derive(Debug, Default)]
pub(super) struct Digits {
    /// The pump has reported these digits in this run.
    told: Option<MoneyDigits>,
    /// The pump's sales have shown these digits, or an earlier run knew them.
    pub shown: Option<MoneyDigits>,
    /// The width of the last money preset that the pump took.
    pub of_preset: Option<MoneyDigits>,
}

impl Pump {
    /// Returns the digits that the site file or the pump states. Neither source describes wide
    /// fields.
    pub(super) fn certain_digits(&self) -> Option<MoneyDigits> {
        let said = self.format.stated_digits.or(self.digits.told);
        said.filter(|_| self.format.width == FieldWidth::Standard)
    }

    pub(super) fn known_digits(&self) -> Option<MoneyDigits> {
        self.certain_digits().or(self.digits.shown)
    }

    /// Pumps that cannot be asked are mostly older than the six-digit mode.
    pub(super) fn money_digits(&self) -> MoneyDigits {
        self.known_digits().unwrap_or(match self.format.width {
            FieldWidth::Standard => MoneyDigits::Five,
            FieldWidth::Wide => MoneyDigits::Six,
        })
    }

    pub(super) fn figures(&self, transaction: &Transaction) -> Figures {
        let misfit = |figures: &Figures| {
            figures
                .volume
                .cost_at(figures.price)
                .distance(figures.money)
        };
        let [assumed, in_six_digits] = [self.money_digits(), MoneyDigits::Six]
            .map(|digits| self.format.figures(transaction, digits));
        // A sale of a cent or two adds up in both modes, and so has taught nothing.
        let is_tiny = BOTH
            .iter()
            .all(|digits| self.format.adds_up(transaction, *digits));
        match self.known_digits().is_none()
            && is_tiny
            && assumed.volume == in_six_digits.volume
            && misfit(&in_six_digits) < misfit(&assumed)
        {
            true => in_six_digits,
            false => assumed,
        }
    }
}

/// Takes what function 00E says.
pub(super) fn note_told(turn: &mut Turn, digits: MoneyDigits) {
    if turn.pump.digits.told.replace(digits) != Some(digits) {
        report_to_station(turn);
    }
    if let Some(stated) = turn
        .pump
        .format
        .stated_digits
        .filter(|stated| *stated != digits)
    {
        turn.session.notice(TwoWireNotice::MoneyDigitsDiffer {
            reported: digits as u8,
            configured: stated as u8,
        });
    }
}

/// Takes the width of a frame that has passed its checks.
pub(super) fn note_width(turn: &mut Turn, width: FieldWidth) {
    if std::mem::replace(&mut turn.pump.format.width, width) != width {
        turn.pump.digits.shown = None;
        report_to_station(turn);
    }
}

/// Takes the mode that passes `is_confirmed`, if just one does.
pub(super) fn learn(turn: &mut Turn, is_confirmed: impl Fn(&Pump, MoneyDigits) -> bool) {
    let pump = &*turn.pump;
    let mut fitting = BOTH
        .into_iter()
        .filter(|digits| is_confirmed(pump, *digits));
    if let (Some(digits), None, None) = (fitting.next(), fitting.next(), pump.certain_digits())
        && turn.pump.digits.shown.replace(digits) != Some(digits)
    {
        report_to_station(turn);
    }
}
