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

pub(super) fn state(it: &Instrument) -> Vec<String> {
    let (arm, compartment) = (it.number_of(it.next.position), it.next.compartment);
    let (code, own) = match (&it.overlay, it.stage) {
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
        (_, Stage::Idle) => (it.traits.idle_state.unwrap_or("SS"), fields![]),
        _ => ("SS", fields![]),
    };
    let [first_arms, other_arms] = it.arm_bits().to_be_bytes();
    let (last, batch) = (
        format!("{:07}", it.records.last_transaction),
        it.records.next_batch,
    );
    let fixed = fields![
        code,
        it.system_byte(),
        last,
        it.first_arm,
        it.totals.len(),
        first_arms,
        other_arms,
        0,
        0,
        0
    ];
    [
        fixed,
        fields![
            it.prompt_code(),
            u8::from(!it.stand_alone),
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

/// `None` for a command that is not modelled.
pub(super) fn reading(
    code: &str,
    fields: &[&str],
    it: &Instrument,
) -> Option<Result<Vec<String>, u8>> {
    let of_each_arm = |figure: &dyn Fn(u8) -> String| {
        let figures = (1..=it.totals.len() as u8).map(figure).collect();
        Ok([fields![it.first_arm, it.totals.len(), BAY], figures].concat())
    };
    let position = |arm| it.position_of(number(arm)?);
    let [high, low] = it.alarms.to_be_bytes();
    Some(match (code, fields) {
        ("AT", []) => of_each_arm(&|arm| count(whole(it.total(arm)))),
        ("AN", []) => of_each_arm(&|arm| count(whole(net_of(it.total(arm))))),
        ("GT", []) => of_each_arm(&|arm| tenths(it.shown(arm).gross)),
        ("NT", []) => of_each_arm(&|arm| tenths(net_of(it.shown(arm).gross))),
        ("PR", []) => of_each_arm(&|arm| count(it.shown(arm).filling.preset)),
        ("FR", []) => of_each_arm(&|arm| count(it.rate(arm))),
        ("IT", []) => of_each_arm(&|_| TEMPERATURE.into()),
        ("IV", [arm]) => position(arm).map(|position| running_values(it, position)),
        ("AS", [arm]) => position(arm).map(|position| {
            fields![
                arm,
                arm_type(it),
                format!("ARM {arm}"),
                1,
                2 * u8::from(it.weighs),
                999_999,
                200,
                100,
                2400,
                position,
                0
            ]
        }),
        ("TI", []) => Ok(fields![it.totals.len(), "D", it.totals.len(), 1, 2, 0, 0]),
        ("AL", []) => Ok(fields![0, 16 * u8::from(it.alarms != 0), 0, 0, 0, 0, 0]),
        ("AL", ["SS"]) => Ok(fields!["SS", high, low, 0, 0, 0, 0]),
        ("GD", []) => Ok(fields![
            it.clock().strftime("%d:%m:%Y"),
            it.clock().strftime("%T")
        ]),
        ("ST", [asked]) => number(asked).and_then(|asked| {
            Ok(transaction(
                it,
                it.records.transactions.get(&asked).ok_or(25)?,
            ))
        }),
        ("SY", [part, asked]) => number(asked)
            .and_then(|asked| batch(it, part, it.records.batches.get(&asked).ok_or(28)?)),
        _ => return None,
    })
}

fn arm_type(it: &Instrument) -> u8 {
    if it.blends { 5 } else { 1 }
}

/// Long enough to need two frames.
fn running_values(it: &Instrument, position: u8) -> Vec<String> {
    let (gross, total) = (it.shown(position).gross, it.total(position));
    let figures = fields![
        tenths(gross),
        tenths(net_of(gross)),
        count(whole(total)),
        count(whole(net_of(total))),
        count(it.rate(position))
    ];
    [
        fields![it.number_of(position)],
        figures.clone(),
        figures,
        fields![TEMPERATURE, "0.0", DENSITY],
        vec![count(0); 16],
    ]
    .concat()
}

fn transaction(it: &Instrument, record: &Transaction) -> Vec<String> {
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
        it.first_arm,
        it.totals.len(),
        0,
        truck,
        unique_number,
        3,
        u8::from(!record.stand_alone),
        u8::from(record.bottom),
        checksum(record.checksum_fails)
    ]
}

fn batch(it: &Instrument, part: &str, batch: &Batch) -> Result<Vec<String>, u8> {
    let (filling, checksum) = (batch.filling, checksum(batch.checksum_fails));
    let preset = format!("{}.0", filling.preset);
    let rest = match part {
        "AA" => fields![
            it.number_of(filling.position),
            batch.started.strftime("%T"),
            batch.ended.strftime("%T"),
            if it.weighs { "kg" } else { "litres" },
            filling.recipe,
            filling.compartment,
            0,
            preset,
            arm_type(it),
            0,
            batch.error,
            checksum
        ],
        "M1" | "M2" if it.blends || part == "M1" => {
            let share = batch.share(it.blends, part == "M1");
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
