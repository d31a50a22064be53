//! One line of JSON as a command. An unknown field is refused: it may be a misspelt limit.

use serde_json::Value;

use super::{headless_counter, headless_office};
use crate::domain::site_file::{Fault, Fields, parse_strict_json, quote};
use crate::domain::{
    AmountError, Compartment, GradeId, Level, Limit, LoadPlan, Notation, PointNumber, SiteInfo,
    list_in_words,
};
use crate::runtime::Ticket;
use crate::station::{AuthorizeRequest, Command, Preset};

const COMMANDS: [&str; 9] = [
    "authorize",
    "authorize_load",
    "stop",
    "resume",
    "cancel",
    "read_totals",
    "stop_all",
    "release_all",
    "service",
];

/// The line's `id`, and its command or what is wrong with it.
pub(super) fn parse(line: &str, facts: &SiteInfo) -> (Ticket, Result<Command, String>) {
    let json = match parse_strict_json(line) {
        Ok(json) => json,
        Err(error) => {
            return (
                Ticket::Null,
                Err(format!("The line is not valid JSON: {error}.")),
            );
        }
    };
    let mut faults = Vec::new();
    let mut ticket = Ticket::Null;
    let command = Fields::of(json, String::new(), &mut faults).and_then(|mut fields| {
        ticket = fields.value("id").unwrap_or_default();
        let command = read_command(&mut fields, facts);
        // Nothing may stand in the way of a stop.
        if command
            .as_ref()
            .is_some_and(|command| !matches!(command, Command::Stop(_) | Command::StopAll))
        {
            fields.refuse_rest(&[]);
        }
        command
    });
    let reasons = || {
        faults
            .iter()
            .map(Fault::to_string)
            .collect::<Vec<_>>()
            .join(" ")
    };
    (
        ticket,
        command.filter(|_| faults.is_empty()).ok_or_else(reasons),
    )
}

fn read_command(fields: &mut Fields, facts: &SiteInfo) -> Option<Command> {
    let notation = &facts.notation;
    fields.require(&["cmd"]);
    Some(match fields.text("cmd")?.as_str() {
        "authorize" => {
            let request = AuthorizeRequest {
                limit: fields
                    .value("limit")
                    .and_then(|value| read_limit(value, fields, notation)),
                grade: grade(fields),
                level: level(fields),
            };
            Command::Authorize {
                point: point(fields)?,
                request,
            }
        }
        "authorize_load" => {
            let point = point(fields);
            let plan = read_plan(fields, point?);
            Command::AuthorizeLoad {
                point: point?,
                plan: plan?,
            }
        }
        "stop" => Command::Stop(point(fields)?),
        "resume" => Command::Resume(point(fields)?),
        "cancel" => Command::Cancel(point(fields)?),
        "read_totals" => Command::ReadTotals(point(fields)?),
        "stop_all" => Command::StopAll,
        "release_all" => Command::EndStop,
        "service" => {
            fields.require(&["name"]);
            Command::Service {
                point: point(fields)?,
                name: fields.text("name")?,
                argument: fields.text("argument").unwrap_or_default(),
            }
        }
        name if headless_counter::COMMANDS.contains(&name) => {
            headless_counter::read_command(name, fields, notation)?
        }
        name if headless_office::COMMANDS.contains(&name) => {
            headless_office::read_command(name, fields, facts)?
        }
        unknown => {
            let known = list_in_words(
                COMMANDS
                    .iter()
                    .chain(&headless_counter::COMMANDS)
                    .chain(&headless_office::COMMANDS),
                "and",
            );
            let unknown = quote(&unknown.into());
            fields.fault(format!(
                "This version has no command {unknown}. It has {known}."
            ));
            return None;
        }
    })
}

pub(super) fn point(fields: &mut Fields) -> Option<PointNumber> {
    fields.require(&["point"]);
    fields.number("point", PointNumber::RANGE).map(PointNumber)
}

pub(super) fn grade(fields: &mut Fields) -> Option<GradeId> {
    fields.number("grade", GradeId::RANGE).map(GradeId)
}

pub(super) fn level(fields: &mut Fields) -> Option<Level> {
    fields.number("level", 1..=2).and_then(Level::from_number)
}

pub(super) fn amount<T>(
    fields: &mut Fields,
    key: &'static str,
    read: impl FnOnce(&str) -> Result<T, AmountError>,
) -> Option<T> {
    let amount = read(&fields.decimal_text(key)?);
    amount
        .map_err(|error| fields.fault(format!("\"{key}\": {error}")))
        .ok()
}

fn read_limit(value: Value, command: &mut Fields, notation: &Notation) -> Option<Limit> {
    if value
        .as_object()
        .is_none_or(|object| object.len() != 1 || object.values().all(Value::is_null))
    {
        command.fault("\"limit\" must be either {\"money\":\"20.00\"} or {\"volume\":\"10\"}.");
        return None;
    }
    let mut fields = Fields::of(value, "limit".into(), command.faults)?;
    let money = amount(&mut fields, "money", |typed| notation.read_money(typed));
    let volume = amount(&mut fields, "volume", |typed| notation.read_volume(typed));
    fields.refuse_rest(&[]);
    money.map(Limit::Money).or(volume.map(Limit::Volume))
}

fn read_plan(fields: &mut Fields, point: PointNumber) -> Option<LoadPlan<Preset>> {
    fields.require(&["truck", "compartments"]);
    let truck = fields.read("truck", "the truck's number in quotes", |value| {
        let digits = value.as_u64().map(|number| number.to_string());
        digits.or(value.as_str().map(|text| text.trim().into()))
    });
    let loading = fields.choice("loading").unwrap_or_default();
    let listed = (1..).zip(fields.list("compartments"));
    let compartments: Vec<_> = listed
        .map(|(place, value)| read_compartment(value, place, point, fields))
        .collect();
    Some(LoadPlan {
        truck: truck?,
        loading,
        compartments: compartments.into_iter().collect::<Option<_>>()?,
    })
}

fn read_compartment(
    value: Value,
    place: usize,
    point: PointNumber,
    command: &mut Fields,
) -> Option<Compartment<Preset>> {
    let mut fields = Fields::of(
        value,
        format!("compartments, entry {place}"),
        command.faults,
    )?;
    fields.require(&["compartment"]);
    let point = fields
        .number("point", PointNumber::RANGE)
        .map_or(point, PointNumber);
    let number = fields.number("compartment", 1..=99);
    let recipe = fields.number("recipe", 1..=99);
    // A program writes volumes as the console does, so 5.000 is five.
    let preset = match (
        amount(&mut fields, "volume", Notation::read_written),
        amount(&mut fields, "mass", Notation::read_written),
    ) {
        (Some(volume), None) => Some(Preset::Volume(volume)),
        (None, Some(mass)) => Some(Preset::Mass(mass)),
        _ => {
            fields.fault("Give either \"volume\" or \"mass\".");
            None
        }
    };
    fields.refuse_rest(&[]);
    Some(Compartment {
        point,
        number: number?,
        recipe: recipe.unwrap_or(1),
        preset: preset?,
    })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::domain::Money;
    use crate::testing::{euros, seeded};

    fn facts() -> SiteInfo {
        SiteInfo {
            name: String::new(),
            notation: euros(),
            time_zone: jiff::tz::TimeZone::UTC,
        }
    }

    #[test]
    fn a_whole_authorisation_is_read() {
        let line = r#"{"id":"a","cmd":"authorize","point":3,"limit":{"money":"20,50"},"grade":2,"level":2}"#;
        let request = AuthorizeRequest {
            limit: Some(Limit::Money(Money::from_raw(205_000))),
            grade: Some(GradeId(2)),
            level: Some(Level::Two),
        };
        let point = PointNumber(3);
        assert_eq!(
            parse(line, &facts()),
            ("a".into(), Ok(Command::Authorize { point, request }))
        );
    }

    #[test]
    fn a_limit_that_cannot_be_read_never_becomes_a_fill_up() {
        for limit in [
            r#""limit":{}"#,
            r#""limit":"20.00""#,
            r#""limit":{"money":20}"#,
            r#""limit":{"money":null}"#,
            r#""limit":{"money":"0"}"#,
            r#""limit":{"mony":"20.00"}"#,
            r#""limit":{"money":"20.00","volume":"5"}"#,
            r#""limt":{"money":"20.00"}"#,
            r#""money":"20.00""#,
            r#""limit":{"money":"20.00"},"limit":null"#,
        ] {
            let line = format!(r#"{{"id":1,"cmd":"authorize","point":1,{limit}}}"#);
            let refusal = parse(&line, &facts()).1.unwrap_err();
            assert!(!refusal.is_empty(), "{limit}");
        }
    }

    #[test]
    fn a_stop_passes_with_fields_that_are_not_known() {
        let line = r#"{"cmd":"stop_all","reason":"smoke"}"#;
        assert_eq!(parse(line, &facts()), (Ticket::Null, Ok(Command::StopAll)));
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn every_refusal_has_a_reason(
            cmd in "authorize|authorize_load|pay|prepay|move_prepay|clear|enter_sale|set_rules|set_person|set_price|set_tank|dip|count_cash|set_routine|close_day|service|stop|x",
            fields in prop::collection::vec(
                ("point|money|to|night|grade|limit|sale|tender|price|name|level|truck|compartments|at|tank|grades|capacity|volume|counted|float", r#"1|-1|1e99|null|"1"|""|\[\]|\{\}|true"#), 0..5),
        ) {
            let fields: String = fields.iter().map(|(key, value)| format!(r#","{key}":{value}"#)).collect();
            let (_, command) = parse(&format!(r#"{{"cmd":"{cmd}"{fields}}}"#), &facts());
            prop_assert_ne!(command, Err(String::new()));
        }
    }
}
