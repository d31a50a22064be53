//! Finding which half of a long number an instrument sends first. The manual does not say, and with
//! the wrong order a preset of 5001 arrives as 131350.4.

use super::link::Table;
use super::registers::{Registers, WordOrder};
use super::{Modbus, records};
use crate::api::BayCommandNotice;
use crate::domain::Named;
use crate::protocol::model1010::dialect::{Answered, Failure, Port};

/// The holding registers with each arm's largest preset.
const LARGEST_PRESETS: [u16; 2] = [698, 737];
/// The input registers with the arms' gross and net totals.
const TOTALS: [u16; 4] = [56, 58, 60, 62];
const LAST_TRANSACTION: u16 = records::STATUS.0;

/// Returns the word order in which these registers make sense, if there is exactly one such order.
fn only_order(
    mut registers: Registers,
    makes_sense: impl Fn(&Registers) -> bool,
) -> Option<WordOrder> {
    let mut sensible = WordOrder::ALL.iter().copied().filter(|order| {
        registers.order = *order;
        makes_sense(&registers)
    });
    sensible.next().filter(|_| sensible.next().is_none())
}

/// A limit is set in whole units. With its halves swapped it becomes a fraction or a vast number.
fn are_limits(registers: &Registers) -> bool {
    let is_limit = |value: f32| (0.0..1e8).contains(&value) && value.fract() == 0.0;
    LARGEST_PRESETS
        .into_iter()
        .map(|address| registers.float(address))
        .all(is_limit)
}

fn are_totals(registers: &Registers) -> bool {
    TOTALS
        .into_iter()
        .all(|address| registers.long(address) < 100_000_000)
}

/// A small number with its halves swapped is a multiple of 65,536, which a true transaction number
/// almost never is.
fn is_transaction_number(registers: &Registers) -> bool {
    let number = registers.long(LAST_TRANSACTION);
    number < 10_000_000 && !number.is_multiple_of(1 << 16)
}

/// Says whether the registers make sense in the word order that they are read in.
type Plausibility = fn(&Registers) -> bool;

impl Modbus {
    /// Asks the instrument for its word order. Returns `None` if all that the instrument holds
    /// makes sense in both orders.
    pub(super) fn find_word_order(&mut self, port: &mut dyn Port) -> Answered<Option<WordOrder>> {
        let checks: [(_, _, Plausibility); 3] = [
            (Table::Holdings, (LARGEST_PRESETS[0], 41), are_limits),
            (Table::Inputs, (TOTALS[0], 8), are_totals),
            (Table::Inputs, (LAST_TRANSACTION, 2), is_transaction_number),
        ];
        let mut found = None;
        for (table, run, makes_sense) in checks {
            found = match self.get(port, table, run) {
                Ok(registers) => only_order(registers, makes_sense),
                Err(Failure::Refused(_)) => None,
                Err(failure) => return Err(failure),
            };
            if found.is_some() {
                break;
            }
        }
        self.found_orders.insert(port.address(), found);
        Ok(found)
    }

    /// Returns the word order for reading. Until the instrument has shown its order, its numbers
    /// read alike in both orders.
    pub(super) fn word_order(&self, address: u8) -> WordOrder {
        let found = self.found_orders.get(&address).copied().flatten();
        found.or(self.stated_order).unwrap_or_default()
    }

    /// Returns the word order for writing. The instrument is asked again each time, because it may
    /// have been replaced.
    pub(super) fn confirmed_word_order(&mut self, port: &mut dyn Port) -> Answered<WordOrder> {
        self.find_word_order(port)?
            .or(self.stated_order)
            .ok_or(Failure::Invalid(BayCommandNotice::WordOrderUnknown))
    }
}
