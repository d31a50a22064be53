//! The forms for the site itself, its receipts and its first manager.

use jiff::tz::TimeZone;

use super::page::{name, place_of};
use crate::api::{Command, check_name};
use crate::domain::site_file::read_port;
use crate::domain::{Decimals, Named, Port, Role, Site, VolumeUnit};
use crate::text::DialogError;
use crate::ui::dialogs::people::{new_pin, pin_fields};
use crate::ui::widgets::{Field, FieldId, Form, within};

const MONEY_DECIMALS: [i8; 4] = [0, 1, 2, 3];
/// This mark stands between the lines of a receipt, as a field has only one line.
const LINE_BREAK: &str = ";";

pub fn facts_form(site: &Site) -> Form {
    let facts = &site.facts;
    let notation = &site.facts.notation;
    Form::new(vec![
        Field::words(FieldId::SiteName).with(&facts.name),
        Field::words(FieldId::Currency)
            .hint("EUR, USD, GBP…")
            .with(&notation.currency),
        Field::words(FieldId::TimeZone)
            .overtyped()
            .hint("a large city")
            .with(facts.time_zone.iana_name().unwrap_or_default())
            .beside(),
        Field::choice(
            FieldId::MoneyFormat,
            ["20", "20.0", "20.00", "20.000"],
            place_of(MONEY_DECIMALS, notation.money_decimals.places()),
        ),
        Field::choice(
            FieldId::VolumeUnit,
            ["Litres", "US gallons", "Imperial gallons"],
            place_of(VolumeUnit::ALL, &notation.unit),
        ),
    ])
}

/// Finds a time zone by its whole name, or by its city alone.
fn read_zone(typed: &str) -> Result<TimeZone, DialogError> {
    let city = typed.replace(' ', "_");
    let is_there = |zone: &str| {
        zone.rsplit_once('/')
            .is_some_and(|(_, name)| name.eq_ignore_ascii_case(&city))
    };
    let by_city = || {
        TimeZone::get(
            jiff::tz::db()
                .available()
                .find(|zone| is_there(zone.as_str()))?
                .as_str(),
        )
        .ok()
    };
    TimeZone::get(&city)
        .ok()
        .or_else(by_city)
        .ok_or_else(|| DialogError::UnknownZone {
            typed: typed.into(),
        })
}

fn read_currency(typed: &str) -> Result<String, DialogError> {
    match typed.chars().count() <= 8
        && !typed.contains(|character: char| character.is_ascii_digit())
    {
        true => Ok(typed.to_uppercase()),
        false => Err(DialogError::NotACurrency),
    }
}

pub fn take_facts(form: &Form, site: &mut Site) -> Result<(), DialogError> {
    let mut facts = site.facts.clone();
    facts.name = form.need(FieldId::SiteName, name)?;
    facts.notation.currency = form.need(FieldId::Currency, read_currency)?;
    if form.text(FieldId::TimeZone) != facts.time_zone.iana_name().unwrap_or_default() {
        facts.time_zone = form.need(FieldId::TimeZone, read_zone)?;
    }
    facts.notation.money_decimals = Decimals::new(
        form.chosen(FieldId::MoneyFormat, MONEY_DECIMALS)
            .unwrap_or(2),
    );
    facts.notation.unit = form
        .chosen(FieldId::VolumeUnit, VolumeUnit::ALL)
        .copied()
        .unwrap_or(facts.notation.unit);
    site.facts = facts;
    Ok(())
}

fn joined(lines: &[String]) -> String {
    lines.join(&format!("{LINE_BREAK} "))
}

pub fn receipt_form(site: &Site) -> Form {
    let settings = &site.receipts;
    let hint = "lines, with ; between them";
    Form::new(vec![
        Field::words(FieldId::ReceiptHeader)
            .hint(hint)
            .with(joined(&settings.header)),
        Field::words(FieldId::ReceiptFooter)
            .hint(hint)
            .with(joined(&settings.footer)),
        Field::words(FieldId::Printer)
            .hint("none, /dev/usb/lp0 or tcp://HOST:9100")
            .with(
                settings
                    .printer
                    .as_ref()
                    .map(Port::to_string)
                    .unwrap_or_default(),
            ),
        Field::number(FieldId::ReceiptColumns, "").with(settings.columns),
    ])
}

pub fn take_receipt(form: &Form, site: &mut Site) -> Result<(), DialogError> {
    let device = |typed: &str| {
        read_port(typed)
            .filter(|port| *port != Port::Simulator)
            .ok_or(DialogError::NotAPrinter)
    };
    let settings = &mut site.receipts;
    (settings.printer, settings.columns) = (
        form.read(FieldId::Printer, device)?,
        form.need(FieldId::ReceiptColumns, within(24..=80))?,
    );
    for (field, lines) in [
        (FieldId::ReceiptHeader, &mut settings.header),
        (FieldId::ReceiptFooter, &mut settings.footer),
    ] {
        // Lines from the site file may have the mark in them, or be longer than a field takes.
        if form.is_edited(field) {
            *lines = form
                .text(field)
                .split_terminator(LINE_BREAK)
                .map(|line| line.trim().into())
                .collect();
        }
    }
    Ok(())
}

pub fn manager_form() -> Form {
    Form::new(
        [Field::words(FieldId::ManagerName)]
            .into_iter()
            .chain(pin_fields("4 to 12 digits"))
            .collect(),
    )
}

pub fn read_manager(form: &Form) -> Result<Command, DialogError> {
    let name = form.need(FieldId::ManagerName, check_name)?;
    let pin = new_pin(form)?.ok_or(DialogError::Empty {
        label: FieldId::Pin.to_string(),
    })?;
    pin.check()?;
    Ok(Command::SetPerson {
        name,
        role: Role::Manager,
        pin: Some(pin),
    })
}
