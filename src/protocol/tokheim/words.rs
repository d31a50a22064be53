//! Tokheim's codes and replies, in words.

use super::frame::{Status, from_bcd};
use super::layout::Layout;
use crate::domain::{Named, list_in_words};
use crate::protocol::fields::{NamedFields, named};

pub(super) fn status(byte: u8) -> String {
    let words = match Status::of_byte(byte) {
        Some(Status::Uninitialised) => "uninitialised",
        Some(Status::HandleUp) => "idle, handle up, start button not pressed",
        Some(Status::Idle) => "idle",
        Some(Status::Calling { credit: false }) => "calling",
        Some(Status::Calling { credit: true }) => "calling, for credit",
        Some(Status::Authorized) => "authorized",
        Some(Status::Delivering) => "delivering (fueling)",
        Some(Status::Terminated) => "sale terminated",
        Some(Status::Halted) => "halted",
        Some(Status::Fault(code)) => fault(code),
        None => "unknown",
    };
    format!("{byte:02X}, {words}")
}

pub(super) fn fault(code: u8) -> &'static str {
    match code {
        0x13 => "pulser error",
        0x14 => "too many bad sales",
        _ => "battery test failed",
    }
}

pub(super) fn identity(id: u8) -> String {
    let layout = Layout::of_id(id).map_or("one of several layouts", Named::name);
    format!("{id:02X}, {layout}")
}

pub(super) fn more_identity(code: u8) -> String {
    match code {
        1 => "Premier with start button".into(),
        2 => "Premier with lift lever".into(),
        other => format!("{other:02X}"),
    }
}

pub(super) fn island_status(byte: u8) -> String {
    let bits = [
        "reserved by the console",
        "reserved by the island",
        "the island asks to reserve",
        "the island runs this sale",
        "island device present",
    ];
    let set = (0..)
        .zip(bits)
        .filter(|(bit, _)| byte >> bit & 1 == 1)
        .map(|(_, name)| name);
    Some(list_in_words(set, "and"))
        .filter(|words| !words.is_empty())
        .unwrap_or("no island device".into())
}

pub(super) fn lifted_hose(byte: u8) -> String {
    let payment = if byte & 0x80 == 0 { "cash" } else { "credit" };
    match byte & 0x7F {
        0 => "no hose".into(),
        hose => format!("hose {hose}, {payment}"),
    }
}

/// The decimals that the codes 0 to 3 stand for, in the byte of command AA.
pub(super) const PRICE_AND_VOLUME_CODES: [u8; 4] = [3, 2, 1, 0];
pub(super) const MONEY_CODES: [u8; 4] = [2, 1, 3, 0];
pub(super) const LIGHT_ON: u8 = 0x04;

pub(super) fn display_control(byte: u8) -> String {
    let decimals = |codes: [u8; 4], shift: u8| {
        codes
            .into_iter()
            .nth(usize::from(byte >> shift & 3))
            .unwrap_or(0)
    };
    let price = decimals(PRICE_AND_VOLUME_CODES, 0);
    let volume = decimals(PRICE_AND_VOLUME_CODES, 4);
    let light = if byte & LIGHT_ON == 0 { "off" } else { "on" };
    let half_penny = if byte & 0x08 == 0 { "" } else { ", half penny" };
    let money = decimals(MONEY_CODES, 6);
    format!("decimals: price {price}, money {money}, volume {volume}; light {light}{half_penny}")
}

pub(super) fn formats(data: &[u8]) -> Option<NamedFields> {
    let &[
        sale_money,
        sale_volume,
        price,
        totals_money,
        totals_volume,
        money_size,
        volume_size,
        price_size,
        multiplier,
        ..,
        last,
    ] = data.first_chunk::<17>()?;
    let factor = |exponent: u8| format!("1{}", "0".repeat(usize::from(exponent & 0x0F)));
    let size = |byte: u8| format!("{} digits, {} before the point", byte & 0x0F, byte >> 4);
    Some(named([
        ("Money display", size(money_size)),
        ("Volume display", size(volume_size)),
        ("Price display", size(price_size)),
        ("Factor of sale money", factor(sale_money)),
        ("Factor of sale volume", factor(sale_volume)),
        ("Factor of the price", factor(price)),
        ("Factor of total money", factor(totals_money)),
        ("Factor of total volume", factor(totals_volume)),
        ("Price multiplier", format!("{multiplier:02X}")),
        ("Status", status(last)),
    ]))
}

pub(super) fn errors(data: &[u8]) -> Option<NamedFields> {
    let &[code, last] = data.first_chunk()?;
    let error = if code == 0 {
        "none".into()
    } else {
        format!("{code:02X}; see the dispenser's manual")
    };
    Some(named([("Error", error), ("Status", status(last))]))
}

pub(super) fn attendant_key(data: &[u8]) -> Option<NamedFields> {
    let &[low, high, last] = data.first_chunk()?;
    Some(named([
        ("Encoded key", format!("{high:02X}{low:02X}")),
        ("Status", status(last)),
    ]))
}

/// Decodes any form of the totals reply. The forms are told apart by their length. `volume` and
/// `money` place the decimals.
pub(super) fn totals(
    data: &[u8],
    blend_meters: bool,
    volume: impl Fn(u64) -> String,
    money: impl Fn(u64) -> String,
) -> Option<NamedFields> {
    let both = |block: &[u8]| {
        let (first, second) = block.split_at(block.len() / 2);
        let words = from_bcd(first).zip(from_bcd(second));
        words.map_or("no totals".into(), |totals| {
            format!("volume {}, money {}", volume(totals.0), money(totals.1))
        })
    };
    let (mut fields, status_at): (NamedFields, _) = match data.len() {
        1 | 2 => (
            named([("Totals", "not given, as the point is not idle".into())]),
            0,
        ),
        17 => (named([("Totals", both(data.get(..8)?))]), 16),
        11 | 12 if blend_meters => {
            let meter =
                |(number, block)| Some((format!("Blend meter {number}"), volume(from_bcd(block)?)));
            (
                (1..)
                    .zip(data.chunks_exact(5))
                    .map(meter)
                    .collect::<Option<_>>()?,
                10,
            )
        }
        11 | 12 => (named([("The hose", both(data.get(..10)?))]), 10),
        length @ (41 | 42 | 81 | 82) => {
            let hose = |(number, block)| (format!("Hose {number}"), both(block));
            (
                (1..).zip(data.chunks_exact(10)).map(hose).collect(),
                length / 10 * 10,
            )
        }
        _ => return None,
    };
    fields.push(("Status".into(), status(*data.get(status_at)?)));
    Some(fields)
}
