//! The runs of input registers that the workflow reads. Numbers are register addresses.

use super::registers::Registers;
use crate::domain::{Batch, LoadRecord, Loading, Quantity};
use crate::protocol::model1010::dialect::{MeterPart, RATIO_BLEND, Transaction, period};
use crate::protocol::model1010::status::{Screen, Status, Visitor};
use crate::protocol::model1010::words;

/// Each run is its first register and its count of registers.
pub(super) const STATUS: (u16, u16) = (0, 36);
pub(super) const TRANSACTION: (u16, u16) = (240, 40);
pub(super) const BATCH: (u16, u16) = (300, 114);

pub(super) fn status(registers: &Registers) -> Status {
    let screen = match registers.word(2) {
        1 => Screen::Message,
        2..=6 | 11 | 12 | 15 => Screen::Question,
        7 => Screen::Answered("seen".into()),
        8..=10 | 13 | 14 => Screen::Answered(registers.text(24, 7)),
        16 => Screen::Answered(registers.text(31, 5)),
        17..=20 | 22 => Screen::Unanswerable,
        21 => Screen::Load(Visitor::default()),
        23 => Screen::PostLoad,
        24 => Screen::PushButton,
        _ => Screen::Plain,
    };
    Status {
        screen,
        system: registers.byte(3),
        last_record: registers.long(0),
        first_arm: None,
        arm_count: registers.byte(4),
        arm_bits: u16::from_be_bytes([registers.byte(5), 0]),
        error: registers.word(10),
        message: registers.word(11),
        stand_alone: registers.word(12) == 0,
    }
}

/// `fault` is what the checksum register holds for a damaged record.
pub(super) fn transaction(registers: &Registers, fault: u16) -> Transaction {
    let (started, ended) = period(
        registers.date(249),
        registers.time(252),
        registers.time(255),
    );
    let record = LoadRecord {
        number: registers.long(240),
        started,
        ended,
        reference: registers.text(273, 7),
        driver_index: registers.word(264).into(),
        vehicle_index: registers.word(265).into(),
        loading: Some(if registers.word(259) == 0 {
            Loading::Top
        } else {
            Loading::Bottom
        }),
        stand_alone: registers.word(258) != 1,
        damaged: registers.word(267) == fault,
        ..LoadRecord::default()
    };
    Transaction {
        record,
        unique_number: registers.long(242),
        first_batch: registers.word(247),
        last_batch: registers.word(248),
    }
}

/// A batch has no checksum here; a batch with a figure that is no quantity counts as damaged.
pub(super) fn batch(registers: &Registers) -> (u32, Batch) {
    let unit = words::unit_of_code(registers.word(313));
    let mut batch = Batch {
        number: registers.word(301),
        arm: registers.byte(300),
        recipe: registers.byte(302),
        compartment: registers.byte(303),
        unit,
        preset: registers.quantity(346).unwrap_or_default(),
        temperature: registers.quantity(360),
        pressure: registers.quantity(362),
        density: registers
            .quantity(364)
            .filter(|quantity| !quantity.is_zero())
            .or(registers.quantity(356)),
        additives: [400, 404, 408, 412]
            .map(|at| registers.quantity(at).unwrap_or_default())
            .into(),
        // A meter's own error says more than the arm's "meter fault".
        error: [317, 318, 312]
            .into_iter()
            .find_map(|at| words::error(registers.word(at))),
        damaged: unit.is_none(),
        ..Batch::default()
    };
    let meters = if u32::from(registers.word(304)) == RATIO_BLEND {
        2
    } else {
        1
    };
    for (gross, accumulated) in [(350, 322), (368, 330)].into_iter().take(meters) {
        let [gross, net] = [gross, gross + 2].map(|at| {
            registers
                .quantity(at)
                .filter(|quantity| *quantity >= Quantity::ZERO)
        });
        batch.damaged |= gross.and(net).is_none();
        let part = MeterPart {
            gross: gross.unwrap_or_default(),
            net: net.unwrap_or_default(),
            accumulated: [0, 2, 4, 6].map(|offset| registers.count(accumulated + offset)),
        };
        part.add_to(&mut batch);
    }
    (registers.long(320), batch)
}
