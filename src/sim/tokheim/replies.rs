//! The data that a dispenser sends, before it is doubled.

use super::kind::{Model, Widths};
use super::{State, TokheimPump};
use crate::domain::{Hose, Level, Money, Volume};
use crate::sim::{CreditTotals, Dispenser};

/// Returns the digits with the least significant byte first. Higher digits fall off, as in a
/// counter.
fn digits(mut number: u64, bytes: usize) -> Vec<u8> {
    let mut next = || {
        let pair = (number % 100) as u8;
        number /= 100;
        pair / 10 * 16 + pair % 10
    };
    (0..bytes).map(|_| next()).collect()
}

fn totals((volume, money): (Volume, Money), bytes: usize, dispenser: &Dispenser) -> Vec<u8> {
    let decimals = dispenser
        .totals_decimals()
        .unwrap_or(dispenser.volume_decimals);
    let volume = digits(volume.digits_rounded_down(decimals), bytes);
    [
        volume,
        digits(money.digits_rounded_down(dispenser.money_decimals), bytes),
    ]
    .concat()
}

impl TokheimPump {
    pub(super) fn status_reply(&self, dispenser: &Dispenser) -> Vec<u8> {
        let extra = match self.kind.model {
            Model::Island => Some(0x10 | u8::from(self.reserved)),
            Model::UkBlender => Some(dispenser.nozzle.map_or(0, |hose| 0x10 << hose.0.min(3))),
            _ => None,
        };
        [self.status(dispenser)].into_iter().chain(extra).collect()
    }

    pub(super) fn display_reply(&self, dispenser: &Dispenser) -> Vec<u8> {
        let shown = dispenser.display();
        let mut status = self.status_reply(dispenser);
        let volume = shown.volume.digits_rounded_down(dispenser.volume_decimals);
        let widths = Widths::of(dispenser);
        let price = match self.lifted(dispenser) {
            Some(hose) if dispenser.own_prices && self.state == State::AtRest => {
                dispenser.price(hose, self.level)
            }
            _ => shown.price,
        };
        let has_blend_volume = widths == Widths::USUAL
            && matches!(
                self.kind.model,
                Model::ElectronicBlender | Model::VariableBlender
            );
        if self.kind.is_group_two() {
            status.resize(4, 0);
        }
        [
            digits(price.digits_rounded_down(self.price_decimals), widths.price),
            digits(
                shown.money.digits_rounded_down(dispenser.money_decimals),
                widths.amount,
            ),
            digits(volume, widths.amount),
            digits(volume / 2, if has_blend_volume { 3 } else { 0 }),
            status,
        ]
        .concat()
    }

    /// `kind` is the type byte of the multi-hose form. Shift totals are never cleared here.
    pub(super) fn totals_reply(&self, kind: Option<u8>, dispenser: &Dispenser) -> Option<Vec<u8>> {
        let status = self.status(dispenser);
        let is_credit = kind.is_some_and(|kind| kind & 0x10 != 0);
        let level = match (dispenser.traits.credit_totals, is_credit) {
            (CreditTotals::Own, false) => Some(Level::One),
            (CreditTotals::Own, true) => Some(Level::Two),
            (CreditTotals::Ignored, true) => return None,
            (CreditTotals::Ignored | CreditTotals::Repeated, _) => None,
        };
        let of_hose = |hose: u8| totals(dispenser.shown_meter(Hose(hose), level), 5, dispenser);
        let data = match kind {
            _ if self.true_status(dispenser) != 0x20 => return Some(vec![status]),
            None => {
                let all = totals(dispenser.shown_total(), 4, dispenser);
                return Some([all, vec![0; 8], vec![status]].concat());
            }
            Some(0x80..) => [1, 2]
                .into_iter()
                .flat_map(|hose| of_hose(hose).into_iter().take(5))
                .collect(),
            Some(kind @ 0x40..) => of_hose((kind >> 1 & 7) + 1),
            Some(_) => (1..=self.kind.hoses_in_message())
                .flat_map(of_hose)
                .collect(),
        };
        Some([data, self.status_reply(dispenser)].concat())
    }
}
