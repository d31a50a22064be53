//! The file that is read as this site. What is at its default is left out.

use serde_json::{Map, Value, json};

use crate::domain::{
    Decimals, EchoSetting, Grade, LoopConfig, Named, Notation, PointConfig, PointFormat, Price,
    ReceiptSettings, Site, Tax,
};

/// The object with its absent values left out.
pub fn without_nulls(mut object: Value) -> Value {
    if let Value::Object(fields) = &mut object {
        fields.retain(|_, value| !value.is_null());
    }
    object
}

fn with_options(mut object: Value, options: &Map<String, Value>) -> Value {
    if let Value::Object(fields) = &mut object {
        fields.extend(options.clone());
    }
    without_nulls(object)
}

fn tax_json(tax: &Tax) -> Value {
    json!({"name": tax.name, "percent": format!("{:?}", tax.percent)})
}

fn point_json(point: &PointConfig) -> Value {
    let format = &point.format;
    let decimals = json!({
        "price_decimals": format.price_decimals.places(),
        "money_decimals": format.money_decimals.places(),
        "volume_decimals": format.volume_decimals.map(|decimals| decimals.places()),
    });
    let fields = json!({
        "number": point.number.0,
        "address": point.address,
        "grades": point.grades.iter().map(|id| id.map(|grade| grade.0)).collect::<Vec<_>>(),
        "format": (*format != PointFormat::default()).then(|| with_options(decimals, &format.options)),
        "simulate": point.simulate,
    });
    without_nulls(fields)
}

fn loop_json(config: &LoopConfig) -> Value {
    let fields = json!({
        "name": config.name,
        "protocol": config.protocol,
        "port": config.port.to_string(),
        "baud": config.baud,
        "parity": config.parity.map(Named::name),
        "echo": (config.echo != EchoSetting::Auto).then(|| config.echo.name()),
        "points": config.points.iter().map(point_json).collect::<Vec<_>>(),
    });
    with_options(fields, &config.options)
}

fn receipt_json(settings: &ReceiptSettings) -> Value {
    let lines = |lines: &[String]| (!lines.is_empty()).then(|| json!(lines));
    let fields = json!({
        "header": lines(&settings.header),
        "footer": lines(&settings.footer),
        "printer": settings.printer.as_ref().map(ToString::to_string),
        "columns": settings.columns,
    });
    without_nulls(fields)
}

pub fn write(site: &Site) -> String {
    let notation = &site.facts.notation;
    let first_tax = site.grades.first().and_then(|grade| grade.tax.as_ref());
    let common_tax = first_tax.filter(|_| {
        site.grades
            .iter()
            .all(|grade| grade.tax.as_ref() == first_tax)
    });
    // Three decimals are read as thousands where no pump has as many.
    let finest = site
        .points()
        .map(|(_, point)| point.format.price_decimals)
        .max()
        .unwrap_or(notation.price_decimals);
    let as_read = Notation {
        price_decimals: finest,
        ..notation.clone()
    };
    let price = |price: Price| match price.text(finest) {
        text if as_read.read_price(&text) == Ok(price) => text,
        _ => price.text(Decimals::new(Decimals::MAX)),
    };
    let grade_json = |grade: &Grade| {
        let fields = json!({
            "id": grade.id.0,
            "name": grade.name,
            "price": price(grade.opening_price),
            "level2_price": grade.opening_level2_price.map(price),
            "tax": grade.tax.as_ref().filter(|_| common_tax.is_none()).map(tax_json),
        });
        without_nulls(fields)
    };
    let fields = json!({
        "name": site.facts.name,
        "currency": {"code": notation.currency, "decimals": notation.money_decimals.places()},
        "volume_unit": notation.unit.name(),
        "time_zone": site.facts.time_zone.iana_name(),
        "tax": common_tax.map(tax_json),
        "receipt": (site.receipts != ReceiptSettings::default()).then(|| receipt_json(&site.receipts)),
        "grades": site.grades.iter().map(grade_json).collect::<Vec<_>>(),
        "loops": site.loops.iter().map(loop_json).collect::<Vec<_>>(),
    });
    format!("{:#}\n", without_nulls(fields))
}
