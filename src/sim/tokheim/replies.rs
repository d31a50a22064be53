//! The data that a dispenser sends, before it is doubled.

use super::TokheimPump;
use super::kind::Model;
use crate::domain::{Hose, Money, Volume};
use crate::sim::Dispenser;

/// Least significant byte first. Higher digits fall off, as in a counter.
fn digits(mut number: u64, bytes: usize) -> Vec<u8> {
    let mut next = || {
        let pair = (number % 100) as u8;
        number /= 100;
        pair / 10 * 16 + pair % 10
    };
    (0..bytes).map(|_| next()).collect()
}

fn totals((volume, money): (Volume, Money), bytes: usize, dispenser: &Dispenser) -> Vec<u8> {
    let volume = digits(volume.digits_rounded_down(dispenser.volume_decimals), bytes);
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
        let (shown, mut status) = (dispenser.display(), self.status_reply(dispenser));
        let volume = shown.volume.digits_rounded_down(dispenser.volume_decimals);
        let is_blender = matches!(
            self.kind.model,
            Model::ElectronicBlender | Model::VariableBlender
        );
        if self.kind.is_group_two() {
            status.resize(4, 0);
        }
        [
            digits(shown.price.digits_rounded_down(self.price_decimals), 2),
            digits(shown.money.digits_rounded_down(dispenser.money_decimals), 3),
            digits(volume, 3),
            digits(volume / 2, if is_blender { 3 } else { 0 }),
            status,
        ]
        .concat()
    }

    /// `kind` is the type byte of the multi-hose form. Shift totals are never cleared here.
    pub(super) fn totals_reply(&self, kind: Option<u8>, dispenser: &Dispenser) -> Vec<u8> {
        let status = self.status(dispenser);
        let of_hose = |hose: u8| {
            let (all, credit) = (
                dispenser.meter(Hose(hose)),
                self.credit_totals
                    .get(&Hose(hose))
                    .copied()
                    .unwrap_or_default(),
            );
            let is_credit = kind.is_some_and(|it| it & 0x10 != 0);
            totals(
                if is_credit {
                    credit
                } else {
                    (all.0 - credit.0, all.1 - credit.1)
                },
                5,
                dispenser,
            )
        };
        let data = match kind {
            _ if status != 0x20 => return vec![status],
            None => {
                let all = dispenser
                    .meters
                    .values()
                    .fold(Default::default(), |sum: (Volume, Money), it| {
                        (sum.0 + it.0, sum.1 + it.1)
                    });
                return [totals(all, 4, dispenser), vec![0; 8], vec![status]].concat();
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
        [data, self.status_reply(dispenser)].concat()
    }
}
