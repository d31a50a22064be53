//! The headless commands of the manager's office: prices, closing and wet stock.

use jiff::Timestamp;
use serde_json::Value;

use super::headless_counter::{required_text, unless_none};
use super::headless_input::{amount, grade, level, point};
use crate::domain::site_file::Fields;
use crate::domain::{
    CashCount, Format, GradeId, Named, Notation, PriceChange, Quantity, Routine, ScheduleId,
    ShiftNumber, SiteInfo, Tank, TankEntry, TankEntryKind, TankNumber, or_zero, read_instant,
    read_time,
};
use crate::station::{Close, Command, RoutineChange};

pub(super) const COMMANDS: [&str; 12] = [
    "set_price",
    "cancel_price",
    "close_shift",
    "close_day",
    "count_cash",
    "set_routine",
    "replace_board",
    "set_tank",
    "remove_tank",
    "delivery",
    "dip",
    "removal",
];

fn price_change(fields: &mut Fields, facts: &SiteInfo) -> Option<PriceChange> {
    fields.require(&["grade", "price"]);
    let at = fields.text("at").and_then(|typed| {
        let read = read_instant(&typed, &facts.time_zone, Timestamp::now());
        read.map_err(|error| fields.fault(format!("\"at\": {error}")))
            .ok()
    });
    let price = amount(fields, "price", |typed| facts.notation.read_price(typed));
    Some(PriceChange {
        grade: grade(fields)?,
        level: level(fields).unwrap_or_default(),
        price: price?,
        at,
    })
}

fn cash_count(fields: &mut Fields, notation: &Notation) -> Option<CashCount> {
    let [drawer, float] = ["counted", "float"]
        .map(|key| amount(fields, key, |typed| or_zero(notation.read_money(typed))));
    if drawer.is_none() && float.is_some() {
        fields.fault("Give \"counted\" with \"float\".");
    }
    Some(CashCount {
        drawer: drawer?,
        float: float.unwrap_or_default(),
    })
}

fn tank_number(fields: &mut Fields) -> Option<TankNumber> {
    fields.require(&["tank"]);
    fields.number("tank", 1..=99).map(TankNumber)
}

fn share(value: Value, command: &mut Fields) -> Option<(GradeId, Quantity)> {
    let mut fields = Fields::of(value, "grades".into(), command.faults)?;
    fields.require(&["grade"]);
    let grade = grade(&mut fields);
    let percent = amount(&mut fields, "percent", Notation::read_written);
    fields.refuse_rest(&[]);
    Some((grade?, percent.unwrap_or(Quantity::ALL_PERCENT)))
}

fn set_tank(fields: &mut Fields) -> Option<Command> {
    fields.require(&["capacity", "grades"]);
    let [capacity, low, stock] = ["capacity", "low", "stock"]
        .map(|key| amount(fields, key, |typed| or_zero(Notation::read_written(typed))));
    let tank = Tank {
        number: tank_number(fields)?,
        name: required_text(fields, "name")?,
        capacity: capacity?,
        low: low.unwrap_or_default(),
        shares: fields
            .list("grades")
            .into_iter()
            .map(|value| share(value, fields))
            .collect::<Option<_>>()?,
    };
    Some(Command::SetTank { tank, stock })
}

fn routine(fields: &mut Fields) -> RoutineChange {
    let formats = |value: &Value| {
        value
            .as_array()?
            .iter()
            .map(|value| Format::from_name(value.as_str()?))
            .collect()
    };
    RoutineChange {
        shift_ends: unless_none(fields, "shift_ends", Routine::read_times)
            .map(Option::unwrap_or_default),
        day_ends: unless_none(fields, "day_ends", read_time),
        export_folder: unless_none(fields, "export_folder", |typed| Ok(typed.into())),
        export_formats: fields.read(
            "export_formats",
            &format!("a list of {}", Format::choices()),
            formats,
        ),
    }
}

/// For a name in [`COMMANDS`].
pub(super) fn read_command(name: &str, fields: &mut Fields, facts: &SiteInfo) -> Option<Command> {
    Some(match name {
        "set_price" => Command::SetPrices {
            changes: vec![price_change(fields, facts)?],
            confirmed: fields.flag("confirm").unwrap_or(false),
        },
        "cancel_price" => {
            fields.require(&["schedule"]);
            Command::CancelPrice(fields.number("schedule", 1..=i64::MAX).map(ScheduleId)?)
        }
        "close_shift" | "close_day" => Command::CloseShift(Close {
            ends_day: name == "close_day",
            count: cash_count(fields, &facts.notation),
        }),
        "count_cash" => {
            fields.require(&["counted"]);
            let shift = fields.number("shift", 1..=u32::MAX).map(ShiftNumber);
            Command::CountCash {
                shift,
                count: cash_count(fields, &facts.notation)?,
            }
        }
        "set_routine" => Command::SetRoutine(routine(fields)),
        "replace_board" => Command::ReplaceBoard {
            point: point(fields)?,
            reason: required_text(fields, "reason")?,
        },
        "set_tank" => set_tank(fields)?,
        "remove_tank" => Command::RemoveTank(tank_number(fields)?),
        _ => {
            fields.require(&["volume"]);
            Command::AddTankEntry(TankEntry {
                tank: tank_number(fields)?,
                kind: TankEntryKind::from_name(name)?,
                volume: amount(fields, "volume", |typed| {
                    or_zero(Notation::read_written(typed))
                })?,
                note: fields.text("note"),
            })
        }
    })
}
