//! The headless commands of the cashier's counter: prepays, payments, modes and people.

use super::headless_input::{amount, grade, level, point};
use crate::domain::site_file::Fields;
use crate::domain::{
    Money, Night, Notation, Payment, Pin, PointNumber, PrepayId, Rules, SaleId, or_zero,
};
use crate::station::{ChangeDecision, Command, EnteredSale, ModeChange, RuleChange};

pub(super) const COMMANDS: [&str; 16] = [
    "pay",
    "prepay",
    "top_up",
    "move_prepay",
    "refund",
    "set_aside",
    "clear",
    "decide_change",
    "correct_tender",
    "enter_sale",
    "print_receipt",
    "authorize_calling",
    "set_mode",
    "set_rules",
    "set_person",
    "remove_person",
];

fn sale(fields: &mut Fields) -> Option<SaleId> {
    fields.require(&["sale"]);
    fields.number("sale", 1..=i64::MAX).map(SaleId)
}

fn prepay(fields: &mut Fields) -> Option<PrepayId> {
    fields.number("prepay", 1..=i64::MAX).map(PrepayId)
}

fn money(fields: &mut Fields, notation: &Notation) -> Option<Money> {
    fields.require(&["money"]);
    amount(fields, "money", |typed| notation.read_money(typed))
}

pub(super) fn required_text(fields: &mut Fields, key: &'static str) -> Option<String> {
    fields.require(&[key]);
    fields.text(key)
}

/// A setting that the word "none" switches off.
pub(super) fn unless_none<T>(
    fields: &mut Fields,
    key: &'static str,
    read: impl FnOnce(&str) -> Result<T, String>,
) -> Option<Option<T>> {
    let text = fields.text(key)?;
    let value = (text != "none").then(|| read(&text)).transpose();
    value
        .map_err(|error| fields.fault(format!("\"{key}\": {error}")))
        .ok()
}

/// For a name in [`COMMANDS`].
pub(super) fn read_command(
    name: &str,
    fields: &mut Fields,
    notation: &Notation,
) -> Option<Command> {
    if matches!(name, "pay" | "prepay" | "correct_tender") {
        fields.require(&["tender"]);
    }
    Some(match name {
        "pay" => Command::Pay {
            sale: sale(fields)?,
            payment: Payment {
                tender: fields.choice("tender")?,
                given: amount(fields, "given", |typed| notation.read_money(typed)),
                note: fields.text("note"),
            },
        },
        "prepay" => Command::Prepay {
            point: point(fields)?,
            money: money(fields, notation)?,
            tender: fields.choice("tender")?,
            grade: grade(fields),
            level: level(fields),
        },
        "top_up" => Command::TopUp {
            point: point(fields)?,
            money: money(fields, notation)?,
        },
        "move_prepay" => {
            fields.require(&["to"]);
            Command::MovePrepay {
                point: point(fields)?,
                prepay: prepay(fields),
                to: fields.number("to", PointNumber::RANGE).map(PointNumber)?,
            }
        }
        "refund" => Command::Refund {
            point: point(fields)?,
            prepay: prepay(fields),
        },
        "clear" => Command::Clear {
            point: point(fields)?,
            reason: required_text(fields, "reason")?,
        },
        "decide_change" => {
            fields.require(&["money"]);
            Command::DecideChange(ChangeDecision {
                point: point(fields)?,
                prepay: prepay(fields),
                change: amount(fields, "money", |typed| or_zero(notation.read_money(typed)))?,
                grade: grade(fields),
                reason: required_text(fields, "reason")?,
            })
        }
        "set_aside" => Command::SetAside {
            point: point(fields)?,
            prepay: prepay(fields),
            reason: required_text(fields, "reason")?,
        },
        "correct_tender" => Command::CorrectTender {
            sale: sale(fields)?,
            tender: fields.choice("tender")?,
            reason: required_text(fields, "reason")?,
        },
        "enter_sale" => {
            fields.require(&["grade", "volume"]);
            Command::EnterSale(EnteredSale {
                point: point(fields)?,
                grade: grade(fields)?,
                price: amount(fields, "price", |typed| notation.read_price(typed)),
                volume: amount(fields, "volume", Notation::read_written)?,
                money: money(fields, notation)?,
            })
        }
        "print_receipt" => Command::IssueReceipt {
            sale: sale(fields)?,
            to_printer: true,
        },
        "set_mode" => {
            let point = fields.number("point", PointNumber::RANGE).map(PointNumber);
            let both = fields.choice("mode");
            let modes = ModeChange {
                day: fields.choice("day").or(both),
                night: fields.choice("night").or(both),
                level: level(fields),
            };
            Command::SetModes { point, modes }
        }
        "set_rules" => Command::SetRules(RuleChange {
            max_unpaid: fields.number("most_unpaid", Rules::MAX_UNPAID),
            max_money: unless_none(fields, "largest_sale", |typed| {
                notation
                    .read_money(typed)
                    .map_err(|error| error.to_string())
            }),
            night: unless_none(fields, "night", Night::read),
            prepay_minutes: fields.number("prepay_minutes", Rules::MINUTES),
            unpaid_minutes: fields.number("unpaid_minutes", Rules::MINUTES),
            sound: fields.flag("sound"),
        }),
        "set_person" => {
            fields.require(&["role"]);
            Command::SetPerson {
                name: required_text(fields, "name")?,
                role: fields.choice("role")?,
                pin: fields.text("pin").map(Pin),
            }
        }
        "remove_person" => Command::RemovePerson(required_text(fields, "name")?),
        _ => Command::AuthorizeCalling,
    })
}
