//! The simulated instrument's SLIP+ answers that carry data.

use super::commands::number;
use crate::domain::{Decimals, Quantity};
use crate::sim::model1010::records::{Batch, DENSITY, TEMPERATURE, Transaction, net_of, whole};
use crate::sim::model1010::{Instrument, Stage};

const BAY: u8 = 1;

macro_rules! fields {
    ($($field:expr),*) => { vec![$($field.to_string()),*] };
}

fn tenths(quantity: Quantity) -> String {
    format!("{:0>8}", quantity.text(Decimals::new(1)))
}

fn count(count: u32) -> String {
    format!("{count:08}")
}

fn checksum(fails: bool) -> &'static str {
    if fails { "FAULT" } else { "OK" }
}

pub(super) fn state(instrument: &Instrument) -> Vec<String> {
    let arm = instrument.number_of(instrument.next.position);
    let compartment = instrument.next.compartment;
    let (code, own) = match (&instrument.overlay, instrument.stage) {
        (Some(overlay), _) => match &overlay.answer {
            Some(answer) => ("AA", fields![answer]),
            None => (if overlay.asks { "GA" } else { "DM" }, fields![]),
        },
        (_, Stage::AsksForDriver) => ("RA", fields![12, 34, "4711", "0815", 0, 0]),
        (_, Stage::AsksForLoad) => ("RL", fields![0, 0, 0, 0, 0, 0, 0]),
        (_, Stage::AsksForArm) => ("LA", fields![0, 0, 0]),
        (_, Stage::AsksForCompartment) => ("RC", fields![0, arm, compartment, 0]),
        (_, Stage::AsksForRecipe) => ("AR", fields![arm, 1]),
        (_, Stage::PostLoad) => ("PL", fields![]),
        (_, Stage::AsksAboutButtons) => ("PB", fields![]),
        (_, Stage::Idle) => (instrument.traits.idle_state.unwrap_or("SS"), fields![]),
        _ => ("SS", fields![]),
    };
    let [first_arms, other_arms] = instrument.arm_bits().to_be_bytes();
    let last = format!("{:07}", instrument.records.last_transaction);
    let batch = instrument.records.next_batch;
    let fixed = fields![
        code,
        instrument.system_byte(),
        last,
        instrument.first_arm,
        instrument.totals.len(),
        first_arms,
        other_arms,
        0,
        0,
        0
    ];
    [
        fixed,
        fields![
            instrument.prompt_code(),
            u8::from(!instrument.stand_alone),
            batch,
            batch,
            0,
            0,
            0,
            0
        ],
        own,
    ]
    .concat()
}

/// Returns `None` for a command that is not modelled.
pub(super) fn reading(
    code: &str,
    fields: &[&str],
    instrument: &Instrument,
) -> Option<Result<Vec<String>, u8>> {
    let of_each_arm = |figure: &dyn Fn(u8) -> String| {
        let figures = (1..=instrument.totals.len() as u8).map(figure).collect();
        Ok([
            fields![instrument.first_arm, instrument.totals.len(), BAY],
            figures,
        ]
        .concat())
    };
    let position = |arm| instrument.position_of(number(arm)?);
    let [high, low] = instrument.alarms.to_be_bytes();
    Some(match (code, fields) {
        ("AT", []) => of_each_arm(&|arm| count(whole(instrument.total(arm)))),
        ("AN", []) => of_each_arm(&|arm| count(whole(net_of(instrument.total(arm))))),
        ("GT", []) => of_each_arm(&|arm| tenths(instrument.shown(arm).gross)),
        ("NT", []) => of_each_arm(&|arm| tenths(net_of(instrument.shown(arm).gross))),
        ("PR", []) => of_each_arm(&|arm| count(instrument.shown(arm).filling.preset)),
        ("FR", []) => of_each_arm(&|arm| count(instrument.rate(arm))),
        ("IT", []) => of_each_arm(&|_| TEMPERATURE.into()),
        ("IV", [arm]) => position(arm).map(|position| running_values(instrument, position)),
        ("AS", [arm]) => position(arm).map(|position| {
            fields![
                arm,
                arm_type(instrument),
                format!("ARM {arm}"),
                1,
                2 * u8::from(instrument.weighs),
                999_999,
                200,
                100,
                2400,
                position,
                0
            ]
        }),
        ("TI", []) => Ok(fields![
            instrument.totals.len(),
            "D",
            instrument.totals.len(),
            1,
            2,
            0,
            0
        ]),
        ("AL", []) => Ok(fields![
            0,
            16 * u8::from(instrument.alarms != 0),
            0,
            0,
            0,
            0,
            0
        ]),
        ("AL", ["SS"]) => Ok(fields!["SS", high, low, 0, 0, 0, 0]),
        ("GD", []) => Ok(fields![
            instrument.clock().strftime("%d:%m:%Y"),
            instrument.clock().strftime("%T")
        ]),
        ("ST", [asked]) => number(asked).and_then(|asked| {
            Ok(transaction(
                instrument,
                instrument.records.transactions.get(&asked).ok_or(25)?,
            ))
        }),
        ("SY", [part, asked]) => number(asked).and_then(|asked| {
            batch(
                instrument,
                part,
                instrument.records.batches.get(&asked).ok_or(28)?,
            )
        }),
        _ => return None,
    })
}

fn arm_type(instrument: &Instrument) -> u8 {
    if instrument.blends { 5 } else { 1 }
}

/// The answer is long enough to need two frames.
fn running_values(instrument: &Instrument, position: u8) -> Vec<String> {
    let gross = instrument.shown(position).gross;
    let total = instrument.total(position);
    let figures = fields![
        tenths(gross),
        tenths(net_of(gross)),
        count(whole(total)),
        count(whole(net_of(total))),
        count(instrument.rate(position))
    ];
    [
        fields![instrument.number_of(position)],
        figures.clone(),
        figures,
        fields![TEMPERATURE, "0.0", DENSITY],
        vec![count(0); 16],
    ]
    .concat()
}

fn transaction(instrument: &Instrument, record: &Transaction) -> Vec<String> {
    let Transaction {
        number,
        started,
        ended,
        first_batch,
        last_batch,
        unique_number,
        ..
    } = record;
    let truck = if record.truck.is_empty() {
        "0"
    } else {
        &record.truck
    };
    fields![
        1,
        format!("{number:07}"),
        started.strftime("%d/%m/%Y"),
        started.strftime("%T"),
        ended.strftime("%T"),
        1,
        format!("{first_batch:04}"),
        format!("{last_batch:04}"),
        0,
        0,
        0,
        BAY,
        instrument.first_arm,
        instrument.totals.len(),
        0,
        truck,
        unique_number,
        3,
        u8::from(!record.stand_alone),
        u8::from(record.bottom),
        checksum(record.checksum_fails)
    ]
}

fn batch(instrument: &Instrument, part: &str, batch: &Batch) -> Result<Vec<String>, u8> {
    let filling = batch.filling;
    let checksum = checksum(batch.checksum_fails);
    let preset = format!("{}.0", filling.preset);
    let rest = match part {
        "AA" => fields![
            instrument.number_of(filling.position),
            batch.started.strftime("%T"),
            batch.ended.strftime("%T"),
            if instrument.weighs { "kg" } else { "litres" },
            filling.recipe,
            filling.compartment,
            0,
            preset,
            arm_type(instrument),
            0,
            batch.error,
            checksum
        ],
        "M1" | "M2" if instrument.blends || part == "M1" => {
            let share = batch.share(instrument.blends, part == "M1");
            let counted = fields![filling.position, tenths(share.gross), tenths(share.net)];
            let rest = fields![
                preset,
                DENSITY,
                2,
                "0.0",
                TEMPERATURE,
                "0.0",
                "M",
                0,
                checksum
            ];
            [counted, share.totals.map(count).into(), rest].concat()
        }
        "IV" => [vec![tenths(batch.additive()); 2], vec!["0.0".into(); 10]].concat(),
        _ => return Err(33),
    };
    Ok([
        fields![
            part,
            format!("{:04}", batch.number),
            format!("{:07}", batch.transaction)
        ],
        rest,
    ]
    .concat())
}
