//! The runs of input registers that the workflow reads. Numbers are register addresses.

use super::registers::Registers;
use crate::domain::{Batch, LoadRecord, Loading, Quantity};
use crate::protocol::model1010::dialect::{MeterPart, RATIO_BLEND, Transaction, period};
use crate::protocol::model1010::status::{Screen, Status, Visitor};
use crate::protocol::model1010::words;

/// First register and count.
pub(super) const STATUS: (u16, u16) = (0, 36);
pub(super) const TRANSACTION: (u16, u16) = (240, 40);
pub(super) const BATCH: (u16, u16) = (300, 114);

pub(super) fn status(it: &Registers) -> Status {
    let screen = match it.word(2) {
        1 => Screen::Message,
        2..=6 | 11 | 12 | 15 => Screen::Question,
        7 => Screen::Answered("seen".into()),
        8..=10 | 13 | 14 => Screen::Answered(it.text(24, 7)),
        16 => Screen::Answered(it.text(31, 5)),
        17..=20 | 22 => Screen::Unanswerable,
        21 => Screen::Load(Visitor::default()),
        23 => Screen::PostLoad,
        24 => Screen::PushButton,
        _ => Screen::Plain,
    };
    Status {
        screen,
        system: it.byte(3),
        last_record: it.long(0),
        first_arm: None,
        arm_count: it.byte(4),
        arm_bits: u16::from_be_bytes([it.byte(5), 0]),
        error: it.word(10),
        message: it.word(11),
        stand_alone: it.word(12) == 0,
    }
}

/// `fault` is what the checksum register holds for a damaged record.
pub(super) fn transaction(it: &Registers, fault: u16) -> Transaction {
    let (started, ended) = period(it.date(249), it.time(252), it.time(255));
    let record = LoadRecord {
        number: it.long(240),
        started,
        ended,
        reference: it.text(273, 7),
        driver_index: it.word(264).into(),
        vehicle_index: it.word(265).into(),
        loading: Some(if it.word(259) == 0 {
            Loading::Top
        } else {
            Loading::Bottom
        }),
        stand_alone: it.word(258) != 1,
        damaged: it.word(267) == fault,
        ..LoadRecord::default()
    };
    Transaction {
        record,
        unique_number: it.long(242),
        first_batch: it.word(247),
        last_batch: it.word(248),
    }
}

/// A batch has no checksum here; one with a figure that is no quantity counts as damaged.
pub(super) fn batch(it: &Registers) -> (u32, Batch) {
    let unit = words::unit_of_code(it.word(313));
    let mut batch = Batch {
        number: it.word(301),
        arm: it.byte(300),
        recipe: it.byte(302),
        compartment: it.byte(303),
        unit,
        preset: it.quantity(346).unwrap_or_default(),
        temperature: it.quantity(360),
        pressure: it.quantity(362),
        density: it
            .quantity(364)
            .filter(|it| !it.is_zero())
            .or(it.quantity(356)),
        additives: [400, 404, 408, 412]
            .map(|at| it.quantity(at).unwrap_or_default())
            .into(),
        // A meter's own error says more than the arm's "meter fault".
        error: [317, 318, 312]
            .into_iter()
            .find_map(|at| words::error(it.word(at))),
        damaged: unit.is_none(),
        ..Batch::default()
    };
    let meters = if u32::from(it.word(304)) == RATIO_BLEND {
        2
    } else {
        1
    };
    for (gross, accumulated) in [(350, 322), (368, 330)].into_iter().take(meters) {
        let [gross, net] =
            [gross, gross + 2].map(|at| it.quantity(at).filter(|it| *it >= Quantity::ZERO));
        batch.damaged |= gross.and(net).is_none();
        let part = MeterPart {
            gross: gross.unwrap_or_default(),
            net: net.unwrap_or_default(),
            accumulated: [0, 2, 4, 6].map(|offset| it.count(accumulated + offset)),
        };
        part.add_to(&mut batch);
    }
    (it.long(320), batch)
}
