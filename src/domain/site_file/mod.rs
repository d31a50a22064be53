//! Reads and writes a site file. What depends on a protocol is checked afterwards, by that protocol.

mod fields;
mod receipts;
mod strict_json;
mod write;

pub use fields::{Fault, Fields, quote};
use jiff::tz::TimeZone;
use serde_json::Value;
pub use strict_json::parse_strict_json;
pub use write::{without_nulls, write};

use self::receipts::{read_receipts, read_tax};
use super::{
    Decimals, EchoSetting, Grade, GradeId, LoopConfig, Notation, PointConfig, PointFormat,
    PointNumber, Port, Price, Site, SiteInfo, decode_text, guess_code_page,
};

/// The keys read here. A protocol may add its own to a loop and to a format.
pub const LOOP_KEYS: &[&str] = &[
    "name", "protocol", "port", "baud", "parity", "echo", "points",
];
pub const FORMAT_KEYS: &[&str] = &["price_decimals", "money_decimals", "volume_decimals"];

pub fn loop_place(config: &LoopConfig) -> String {
    format!("loop {}", config.name)
}

pub fn point_place(config: &LoopConfig, point: &PointConfig) -> String {
    format!("{}, point {}", loop_place(config), point.number)
}

/// Gives as much of the site as could be read, so that later checks can add their faults to
/// `faults`. The site is fit for use only if `faults` stays empty.
pub fn parse(bytes: &[u8], faults: &mut Vec<Fault>) -> Option<Site> {
    let text = guess_code_page(bytes).map_or_else(
        || decode_text(bytes).map_err(|error| error.to_string()),
        |encoding| Ok(encoding.decode(bytes).0.into()),
    );
    let json = text.and_then(|text| {
        parse_strict_json(&text).map_err(|error| {
            format!("not valid JSON: {error}. Check the commas, quotes and brackets there.")
        })
    });
    let json = json.map_err(|message| {
        let place = String::new();
        faults.push(Fault { place, message });
    });
    let mut fields = Fields::of(json.ok()?, "site".into(), faults)?;
    fields.require(&["name", "currency", "grades", "loops"]);
    let name = fields.text("name").unwrap_or_default();
    let mut notation = read_notation(&mut fields);
    let time_zone = fields.read("time_zone", "a zone name like \"Europe/Rome\"", |value| {
        TimeZone::get(value.as_str()?.trim()).ok()
    });
    let tax = read_tax(&mut fields);
    let receipts = read_receipts(&mut fields);
    let grade_entries = fields.list("grades");
    let loop_entries = fields.list("loops");
    fields.refuse_rest(&[]);

    let loops: Vec<_> = (1..)
        .zip(loop_entries)
        .filter_map(|(position, entry)| read_loop(position, entry, faults))
        .collect();
    let formats = loops.iter().flat_map(|config| &config.points);
    if let Some(finest) = formats.map(|point| point.format.price_decimals).max() {
        notation.price_decimals = finest;
    }
    let grades = (1..)
        .zip(grade_entries)
        .filter_map(|(position, entry)| read_grade(position, entry, &notation, faults))
        .map(|grade| Grade {
            tax: grade.tax.or(tax.clone()),
            ..grade
        })
        .collect();
    let facts = SiteInfo {
        name,
        notation,
        time_zone: time_zone.unwrap_or_else(TimeZone::system),
    };
    let site = Site {
        facts,
        grades,
        loops,
        receipts,
    };
    check_references(&site, faults);
    Some(site)
}

fn read_notation(site: &mut Fields) -> Notation {
    let mut notation = Site::blank().facts.notation;
    notation.unit = site.choice("volume_unit").unwrap_or(notation.unit);
    let currency = site.value("currency");
    if let Some(mut fields) =
        currency.and_then(|value| Fields::of(value, "currency".into(), site.faults))
    {
        fields.require(&["code", "decimals"]);
        notation.currency = fields.text("code").unwrap_or_default().to_uppercase();
        notation.money_decimals = Decimals::new(fields.number("decimals", 0..=3).unwrap_or(2));
        fields.refuse_rest(&[]);
    }
    notation
}

fn read_grade(
    position: usize,
    entry: Value,
    notation: &Notation,
    faults: &mut Vec<Fault>,
) -> Option<Grade> {
    let mut fields = Fields::of(entry, format!("entry {position} of \"grades\""), faults)?;
    fields.require(&["id"]);
    let id = fields.number("id", GradeId::RANGE).map(GradeId);
    if let Some(id) = id {
        fields.place = format!("grade {id}");
    }
    fields.require(&["name", "price"]);
    let name = fields.text("name").unwrap_or_default();
    let mut price = |key| {
        let read = notation.read_price(&fields.decimal_text(key)?);
        read.map_err(|error| fields.fault(format!("\"{key}\": {error}")))
            .ok()
    };
    let opening_price = price("price");
    let opening_level2_price = price("level2_price");
    let tax = read_tax(&mut fields);
    fields.refuse_rest(&[]);
    Some(Grade {
        id: id?,
        name,
        opening_price: opening_price.unwrap_or(Price::ZERO),
        opening_level2_price,
        tax,
    })
}

fn read_loop(position: usize, entry: Value, faults: &mut Vec<Fault>) -> Option<LoopConfig> {
    let mut fields = Fields::of(entry, format!("entry {position} of \"loops\""), faults)?;
    fields.require(&["name"]);
    let name = fields.text("name");
    if let Some(name) = &name {
        fields.place = format!("loop {name}");
    }
    fields.require(&["protocol", "port", "points"]);
    let protocol = fields.text("protocol");
    let wanted = "a serial device, \"tcp://HOST:PORT\" or \"sim\"";
    let port = fields.read("port", wanted, |value| read_port(value.as_str()?.trim()));
    let baud = fields.number("baud", LoopConfig::BAUD_RATES);
    let parity = fields.choice("parity");
    let echo = fields.choice("echo").unwrap_or(EchoSetting::Auto);
    let entries = fields.list("points");
    let place = fields.place.clone();
    let options = fields.into_rest();
    let points = (1..)
        .zip(entries)
        .filter_map(|(position, entry)| read_point(&place, position, entry, faults))
        .collect();
    Some(LoopConfig {
        name: name?,
        protocol: protocol?.to_lowercase(),
        port: port.unwrap_or(Port::Simulator),
        baud,
        parity,
        echo,
        points,
        options,
    })
}

pub fn read_port(text: &str) -> Option<Port> {
    match text.split_once("://") {
        Some((scheme, address)) => {
            let (host, port) = address.rsplit_once(':')?;
            let valid = scheme.eq_ignore_ascii_case("tcp") && port.parse::<u16>().is_ok();
            (valid && !host.is_empty()).then(|| Port::Tcp(address.into()))
        }
        None if text.eq_ignore_ascii_case("sim") => Some(Port::Simulator),
        None => (!text.is_empty()).then(|| Port::Serial(text.into())),
    }
}

fn read_point(
    loop_place: &str,
    position: usize,
    entry: Value,
    faults: &mut Vec<Fault>,
) -> Option<PointConfig> {
    let place = format!("{loop_place}, entry {position} of \"points\"");
    let mut fields = Fields::of(entry, place, faults)?;
    fields.require(&["number"]);
    let number = fields.number("number", PointNumber::RANGE).map(PointNumber);
    if let Some(number) = number {
        fields.place = format!("{loop_place}, point {number}");
    }
    fields.require(&["address", "grades"]);
    let address = fields.number("address", 1..=u8::MAX);
    let wanted = "a list with at least one grade id, and null for a hose that is skipped";
    let grades = fields.read("grades", wanted, |value| {
        let grade_on = |hose: &Value| match hose {
            Value::Null => Some(None),
            id => Some(Some(GradeId(u16::try_from(id.as_u64()?).ok()?))),
        };
        let grades: Vec<_> = (value.as_array()?.iter().map(grade_on)).collect::<Option<_>>()?;
        grades.iter().any(Option::is_some).then_some(grades)
    });
    let simulate = fields.text("simulate");
    let format_place = format!("{}, format", fields.place);
    let format = (fields.value("format"))
        .and_then(|format| Fields::of(format, format_place, fields.faults))
        .map_or_else(PointFormat::default, read_format);
    fields.refuse_rest(&[]);
    Some(PointConfig {
        number: number?,
        address: address?,
        grades: grades?,
        format,
        simulate,
    })
}

fn read_format(mut fields: Fields) -> PointFormat {
    let mut decimals = |key| fields.number(key, Decimals::MIN..=3).map(Decimals::new);
    let default = PointFormat::default();
    PointFormat {
        price_decimals: decimals("price_decimals").unwrap_or(default.price_decimals),
        money_decimals: decimals("money_decimals").unwrap_or(default.money_decimals),
        volume_decimals: decimals("volume_decimals"),
        options: fields.into_rest(),
    }
}

/// Each item beside the first earlier one that `same` finds equal to it.
pub fn repeats<T>(items: &[T], same: impl Fn(&T, &T) -> bool) -> Vec<(&T, &T)> {
    let earlier_twin = |(index, item)| {
        let twin = items.iter().take(index).find(|earlier| same(earlier, item));
        Some((twin?, item))
    };
    items.iter().enumerate().filter_map(earlier_twin).collect()
}

fn check_references(site: &Site, faults: &mut Vec<Fault>) {
    let mut fault = |place, message| faults.push(Fault { place, message });
    for (_, grade) in repeats(&site.grades, |a, b| a.id == b.id) {
        let message = "duplicate id. Give each grade its own.";
        fault(format!("grade {}", grade.id), message.into());
    }
    for (_, config) in repeats(&site.loops, |a, b| a.name == b.name) {
        let message = "duplicate name. Give each loop its own.";
        fault(loop_place(config), message.into());
    }
    let same_port = |a: &LoopConfig, b: &LoopConfig| a.port == b.port && a.port != Port::Simulator;
    for (first, config) in repeats(&site.loops, same_port) {
        let message = format!(
            "port {} is also used by loop {}. Give each loop its own port.",
            config.port, first.name
        );
        fault(loop_place(config), message);
    }
    let points: Vec<_> = site.points().collect();
    for ((first, _), (config, point)) in repeats(&points, |a, b| a.1.number == b.1.number) {
        let message = format!(
            "duplicate number: loop {} already has a point {}. Give each point its own.",
            first.name, point.number
        );
        fault(point_place(config, point), message);
    }
    for (config, point) in points {
        for (hose, grade) in point.hoses().filter(|(_, id)| site.grade(*id).is_none()) {
            let message = format!(
                "unknown grade {grade} on hose {hose}. Add it to the site's \"grades\", \
                 or use an id from there."
            );
            fault(point_place(config, point), message);
        }
    }
}
