//! Whether a pump has five or six money digits, and standard or wide fields. A wrong guess is a
//! tenfold error, so a pump that cannot be asked is judged by its sales.

use super::super::format::MoneyDigits;
use super::super::frame::Transaction;
use super::Turn;
use super::memo::tell_station;
use super::pump::Pump;
use crate::domain::Figures;
use crate::protocol::capabilities::FieldWidth;

const BOTH: [MoneyDigits; 2] = [MoneyDigits::Five, MoneyDigits::Six];

#[derive(Debug, Default)]
pub(super) struct Digits {
    /// What the pump has said in this run.
    told: Option<MoneyDigits>,
    /// What its sales have shown, or what an earlier run knew.
    pub shown: Option<MoneyDigits>,
    /// The width of the last money preset that it took.
    pub of_preset: Option<MoneyDigits>,
}

impl Pump {
    /// As the site file or the pump says. Neither describes wide fields.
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
        let [assumed, other] = [self.money_digits(), MoneyDigits::Six]
            .map(|digits| self.format.figures(transaction, digits));
        // A sale of a cent or two adds up in both modes, and so has taught nothing.
        let is_tiny = BOTH
            .iter()
            .all(|digits| self.format.adds_up(transaction, *digits));
        match self.known_digits().is_none()
            && is_tiny
            && assumed.volume == other.volume
            && misfit(&other) < misfit(&assumed)
        {
            true => other,
            false => assumed,
        }
    }
}

/// Takes what function 00E says.
pub(super) fn note_told(turn: &mut Turn, digits: MoneyDigits) {
    if turn.pump.digits.told.replace(digits) != Some(digits) {
        tell_station(turn);
    }
    if let Some(stated) = turn
        .pump
        .format
        .stated_digits
        .filter(|stated| *stated != digits)
    {
        turn.session.notice(format!(
            "The pump says that it has {} money digits, but the site file says {}. \
             Compare a sale with the pump's display.",
            digits as u8, stated as u8
        ));
    }
}

/// Takes the width of a frame that has passed its checks.
pub(super) fn note_width(turn: &mut Turn, width: FieldWidth) {
    if std::mem::replace(&mut turn.pump.format.width, width) != width {
        turn.pump.digits.shown = None;
        tell_station(turn);
    }
}

/// Takes the mode that passes `is_borne_out`, if just one does.
pub(super) fn learn(turn: &mut Turn, is_borne_out: impl Fn(&Pump, MoneyDigits) -> bool) {
    let pump = &*turn.pump;
    let mut fitting = BOTH
        .into_iter()
        .filter(|digits| is_borne_out(pump, *digits));
    if let (Some(digits), None, None) = (fitting.next(), fitting.next(), pump.certain_digits())
        && turn.pump.digits.shown.replace(digits) != Some(digits)
    {
        tell_station(turn);
    }
}
