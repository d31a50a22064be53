//! The site file's "tax" and "receipt".

use serde_json::Value;

use super::{Fields, read_port};
use crate::domain::{Port, ReceiptSettings, Tax};

pub(super) fn read_tax(owner: &mut Fields) -> Option<Tax> {
    let place = format!("{}, tax", owner.place);
    let mut fields = Fields::of(owner.value("tax")?, place, owner.faults)?;
    fields.require(&["name", "percent"]);
    let name = fields.text("name");
    let percent = fields.read(
        "percent",
        "a percentage in quotes, above 0 and up to 100, like \"22\"",
        |value| Tax::read_percent(value.as_str()?),
    );
    fields.refuse_rest(&[]);
    Some(Tax {
        name: name?,
        percent: percent?,
    })
}

pub(super) fn read_receipts(site: &mut Fields) -> ReceiptSettings {
    let mut settings = ReceiptSettings::default();
    let Some(mut fields) = site
        .value("receipt")
        .and_then(|value| Fields::of(value, "receipt".into(), site.faults))
    else {
        return settings;
    };
    let mut lines = |key| {
        let read = |value: &Value| {
            value
                .as_array()?
                .iter()
                .map(|value| Some(value.as_str()?.to_owned()))
                .collect()
        };
        fields
            .read(key, "a list of lines in quotes", read)
            .unwrap_or_default()
    };
    settings.header = lines("header");
    settings.footer = lines("footer");
    settings.printer = fields.read("printer", "a device or \"tcp://HOST:PORT\"", |value| {
        read_port(value.as_str()?.trim()).filter(|port| *port != Port::Simulator)
    });
    settings.columns = fields
        .number("columns", 24..=80)
        .unwrap_or(settings.columns);
    fields.refuse_rest(&[]);
    settings
}
