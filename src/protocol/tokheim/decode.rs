//! Tokheim traffic in words. A reply does not say what it is, so the last command is remembered.

use super::frame::{
    ACKNOWLEDGED, Display, HALT_ALL, TotalsKind, from_bcd, parse_id, uk_hose, undouble,
};
use super::words;
use crate::api::Direction;
use crate::line::hex;
use crate::protocol::Decoder;
use crate::protocol::capabilities::FieldWidth;
use crate::protocol::fields::in_one_line;

#[derive(Default)]
pub(super) struct TokheimDecoder {
    /// The command is kept without its complements.
    last_command: Vec<u8>,
}

impl Decoder for TokheimDecoder {
    fn explain(&mut self, direction: Option<Direction>, bytes: &[u8]) -> Vec<(Vec<u8>, String)> {
        let words = match undouble(bytes) {
            Err(_) if parse_id(bytes).is_some() => "identity of an old mechanical unit".into(),
            Err(error) => format!("bad frame, refused: {error}"),
            Ok(data) => {
                match explain_command(&data).filter(|_| direction != Some(Direction::FromPump)) {
                    Some(words) => {
                        self.last_command = data;
                        words
                    }
                    None if direction == Some(Direction::ToPump) => "unknown command".into(),
                    None => {
                        let words = explain_reply(&std::mem::take(&mut self.last_command), &data);
                        format!(
                            "reply: {}",
                            words.unwrap_or_else(|| format!("data {}", hex(&data)))
                        )
                    }
                }
            }
        };
        vec![(bytes.to_vec(), words)]
    }
}

fn display_words(data: &[u8], width: FieldWidth) -> Option<String> {
    let Display {
        price,
        money,
        volume,
    } = Display::parse(data, width)?;
    Some(format!(
        "price {price:04}, money {money:06}, volume {volume:06}"
    ))
}

/// Group II also adds three bytes to A5 and A6: an error allowance or a zero, and two zeros. Digits
/// there, other than zeros, can only be wide fields.
fn width_of_command(fields: &[u8]) -> FieldWidth {
    match fields
        .get(8..)
        .filter(|added| added.len() == 3)
        .and_then(from_bcd)
    {
        Some(1..) => FieldWidth::Wide,
        _ => FieldWidth::Standard,
    }
}

fn explain_command(data: &[u8]) -> Option<String> {
    let &[address, code, ref rest @ ..] = data else {
        return None;
    };
    let target = match address {
        0xED => "every point".into(),
        0xF0.. => format!("point {}", (address & 0x0F) + 1),
        0xC0..=0xDF => format!("point {}'s auxiliary board", (address & 0x0F) + 1),
        _ => return None,
    };
    let action = match (address, code, rest) {
        (0xC0..=0xDF, 0xA1, []) => "request lifted hose".into(),
        (0xC0..=0xDF, 0xA2, []) => "acknowledge lowered hose".into(),
        (0xC0..=0xDF, 0xA3, _) => explain_prices(address, rest)?,
        (0xC0..=0xDF, ..) => return None,
        _ if data.starts_with(&HALT_ALL) => "halt (stop)".into(),
        (_, 0xA0, []) => "request identity".into(),
        (_, 0xB0, []) => "request auxiliary identity".into(),
        (_, 0xA1, []) => "request display data".into(),
        (_, 0xA2, []) => "request status".into(),
        (_, 0xA2, [_, prices @ ..]) => {
            let prices: Option<Vec<_>> = prices
                .chunks(2)
                .map(|bytes| Some(format!("{:04}", from_bcd(bytes)?)))
                .collect();
            format!(
                "request status, with the high, blended and low price {}",
                prices?.join(", ")
            )
        }
        (_, 0xA3, []) => "halt (stop)".into(),
        (_, 0xA4, []) => "resume".into(),
        (_, 0xA5 | 0xB5, [offset, limits @ ..]) => {
            let width = width_of_command(limits);
            let tail = limits
                .get(8..)
                .filter(|bytes| !bytes.is_empty() && width == FieldWidth::Standard)
                .map(|bytes| format!(", then {}", hex(bytes)));
            format!(
                "authorize: slow flow offset {offset}, at most {}{}",
                display_words(limits, width)?,
                tail.unwrap_or_default()
            )
        }
        (_, 0xA6, _) => format!(
            "set the display: {}",
            display_words(rest, width_of_command(rest))?
        ),
        (_, 0xA7, []) => "reset".into(),
        (_, 0xA9, []) => "request totals".into(),
        (_, 0xA9, [kind]) => explain_totals_request(TotalsKind::of_byte(*kind)),
        (_, 0xAA, [control]) => {
            format!("set display control: {}", words::display_control(*control))
        }
        (_, 0xAE, _) => explain_extended(rest)?,
        (_, 0xAF, []) => "request attendant key".into(),
        _ => return None,
    };
    Some(format!("to {target}: {action}"))
}

fn explain_prices(address: u8, data: &[u8]) -> Option<String> {
    let (prices, blends) = data.split_at(data.len().min(32));
    let price_bytes = if matches!(data.len(), 9 | 24) { 3 } else { 2 };
    let price = |bytes: &[u8]| hex(bytes).replace(' ', "");
    let hose = |(number, block): (u8, &[u8])| match block.split_at_checked(price_bytes)? {
        (cash, []) => Some(format!("hose {number} {}", price(cash))),
        (cash, credit) => Some(format!(
            "hose {number} cash {} credit {}",
            price(cash),
            price(credit)
        )),
    };
    let hoses: Option<Vec<_>> = (1..)
        .zip(prices.chunks(price_bytes * if address >= 0xD0 { 1 } else { 2 }))
        .map(hose)
        .collect();
    let blends = if blends.is_empty() {
        String::new()
    } else {
        format!("; blends {}", hex(blends))
    };
    Some(format!("prices: {}{blends}", hoses?.join(", ")))
}

fn explain_totals_request(kind: TotalsKind) -> String {
    let of = match kind.one_hose {
        _ if kind.blend_meters => "the blend meters".into(),
        Some(hose) => format!("hose {hose}"),
        None => "all hoses".into(),
    };
    let payment = if kind.credit { "credit" } else { "cash" };
    let period = if kind.shift { "shift" } else { "running" };
    format!("request {payment} {period} totals of {of}")
}

fn explain_extended(data: &[u8]) -> Option<String> {
    Some(match *data {
        [0x01, choice] => {
            let payment = ["any payment", "cash", "credit"].get(usize::from(choice >> 4))?;
            let hose = if choice & 8 == 0 {
                format!("hose {}", (choice & 7) + 1)
            } else {
                "any hose".into()
            };
            format!("choose {payment} and {hose}")
        }
        [0x10] => "reserve".into(),
        [0x20] => "unreserve".into(),
        [0x32, mode, mask] => {
            let hoses = crate::domain::list_in_words(
                (1..=8).filter(|hose| mask >> (hose - 1) & 1 == 1),
                "or",
            );
            let payment =
                ["no payment", "cash", "credit", "cash or credit"].get(usize::from(mode & 3))?;
            format!(
                "restrict a {} sale to {payment} on hose {hoses}",
                if mode < 0x80 { "retail" } else { "fleet" }
            )
        }
        [0x46, ref limits @ ..] => {
            let money = from_bcd(limits.get(..3)?)?;
            let volume = from_bcd(limits.get(3..)?)?;
            format!("alter the limits to money {money:06}, volume {volume:06}")
        }
        [0x50] => "request display formats".into(),
        [0x61, 0] => "request errors".into(),
        [0x61, _] => "clear errors".into(),
        _ => return None,
    })
}

fn explain_display_data(data: &[u8]) -> Option<String> {
    let rest = match *data.get(8..)? {
        [status] => format!("status {}", words::status(status)),
        [status, island] => format!(
            "status {}; {}",
            words::status(status),
            words::island_status(island)
        ),
        [status, product, _, 0] => {
            let hose = uk_hose(product).map(|hose| format!("; hose {hose}"));
            format!(
                "status {}{}",
                words::status(status),
                hose.unwrap_or_default()
            )
        }
        [low, middle, high, status] => {
            format!(
                "first product {:06}, status {}; or with wide fields {}",
                from_bcd(&[low, middle, high])?,
                words::status(status),
                display_words(data, FieldWidth::Wide)?
            )
        }
        _ => return None,
    };
    Some(format!(
        "{}, {rest}",
        display_words(data, FieldWidth::Standard)?
    ))
}

/// With no command before it, a reply is told by its length.
fn explain_reply(command: &[u8], data: &[u8]) -> Option<String> {
    let digits = |number: u64| number.to_string();
    let fields = match (command, data) {
        ([0xC0..=0xDF, 0xA1], [hose]) => return Some(words::lifted_hose(*hose)),
        ([0xC0..=0xDF, ..] | [], [ACKNOWLEDGED]) => return Some("acknowledged".into()),
        ([_, 0xA0], [id]) => return Some(format!("identity {}", words::identity(*id))),
        ([_, 0xB0], [code]) => return Some(words::more_identity(*code)),
        ([_, 0xA9, kind @ ..], _) => {
            let blend_meters = kind
                .iter()
                .any(|kind| TotalsKind::of_byte(*kind).blend_meters);
            words::totals(data, blend_meters, digits, digits)
        }
        ([_, 0xAE, 0x50], _) => words::formats(data),
        ([_, 0xAE, 0x61, _], _) => words::errors(data),
        ([_, 0xAF], _) => words::attendant_key(data),
        (_, [status]) => return Some(format!("status {}", words::status(*status))),
        (_, [status, extra]) => {
            return Some(format!(
                "status {}, then {extra:02X}",
                words::status(*status)
            ));
        }
        _ => {
            return explain_display_data(data)
                .or_else(|| Some(in_one_line(&words::totals(data, false, digits, digits)?)));
        }
    };
    Some(in_one_line(&fields?))
}
