//! PumaLAN traffic in words. Numbers are the raw digits, as the decimals belong to the site.

use super::frame::{
    ACK, Answer, ENQ, EOT, ETX, FrameError, NAK, Product, STX, open_answer, open_request,
};
use super::words::{self, Numbers};
use crate::api::Direction;
use crate::protocol::Decoder;
use crate::protocol::fields::in_one_line;

pub(super) struct PumaDecoder;

impl Decoder for PumaDecoder {
    fn gist<'a>(&self, meaning: &'a str) -> &'a str {
        meaning.split_once(": ").map_or(meaning, |(_, gist)| gist)
    }

    fn explain(&mut self, _: Option<Direction>, mut bytes: &[u8]) -> Vec<(Vec<u8>, String)> {
        let mut lines = Vec::new();
        while let Some(first) = bytes.first() {
            let through_check = bytes
                .iter()
                .position(|byte| *byte == ETX)
                .map_or(bytes.len(), |at| at + 2);
            let length = if matches!(*first, EOT | STX) {
                through_check.min(bytes.len())
            } else {
                1
            };
            let frame = bytes.split_off(..length).unwrap_or_default();
            let words =
                explain_frame(frame).unwrap_or_else(|error| format!("bad frame, refused: {error}"));
            lines.push((frame.to_vec(), words));
        }
        lines
    }
}

fn explain_frame(frame: &[u8]) -> Result<String, FrameError> {
    Ok(match frame {
        [ACK] => "ACK: received".into(),
        [NAK] => "NAK: damaged, send it again".into(),
        [ENQ] => "ENQ: repeat your ACK or NAK".into(),
        [EOT, ..] => {
            let (address, number, body) = open_request(frame)?;
            let text = String::from_utf8_lossy(body);
            let words =
                explain_request(&text).unwrap_or_else(|| format!("unknown message {text:?}"));
            let reset = if number.0 == 0 {
                " (resets the numbers)"
            } else {
                ""
            };
            format!(
                "to head {address} (address {:02X}h), message {}{reset}: {words}",
                address + 0x2F,
                number.0
            )
        }
        [STX, ..] => {
            let (number, messages) = open_answer(frame)?;
            let messages: Vec<_> = messages.into_iter().map(explain_answer).collect();
            let lost = if number.0 == 0 {
                " (the head has lost its data)"
            } else {
                ""
            };
            format!(
                "answer {}{lost}: {}",
                number.0,
                messages.join("; linked with ")
            )
        }
        _ => "stray byte".into(),
    })
}

fn explain_answer(message: &[u8]) -> String {
    let Some((address, answer)) = Answer::parse(message) else {
        return format!("unknown message {:?}", String::from_utf8_lossy(message));
    };
    let (kind, fields) = words::answer(&answer, Numbers(None));
    let fields = if fields.is_empty() {
        String::new()
    } else {
        format!(" ({})", in_one_line(&fields))
    };
    format!("head {}, {kind}{fields}", address.wrapping_sub(0x2F))
}

fn product(text: &str) -> Option<String> {
    Some(words::product(Product::of_byte(*text.as_bytes().first()?)?))
}

fn explain_request(body: &str) -> Option<String> {
    let (letter, rest) = body.split_at_checked(1)?;
    let price = |kind| {
        Some(format!(
            "{kind} price {} for product {}",
            rest.get(..4)?,
            product(rest.get(4..)?)?
        ))
    };
    Some(match (letter, rest) {
        ("P", "") => "poll".into(),
        ("S", _) => "status request".into(),
        ("I", "") => "identification request".into(),
        ("V", _) => format!("totals request for product {}", product(rest)?),
        ("C", "") => "running delivery request".into(),
        ("F", _) => format!("local prices request for product {}", product(rest)?),
        ("v", "") => "version request".into(),
        ("r", _) => format!("read parameter {rest}"),
        ("w", _) => format!("set parameter {} to {}", rest.get(..2)?, rest.get(2..)?),
        ("c", _) => format!("self-test {:02X}h", rest.as_bytes().first()?),
        ("T", "") => "stop".into(),
        ("L", "") => "red lamp on".into(),
        ("D", "") => "red lamp off".into(),
        ("A", "") => "green lamp on".into(),
        ("B", "") => "green lamp off".into(),
        ("H", "0") => "enable, keeping the display".into(),
        ("H", "1") => "enable, clearing the display".into(),
        ("U", _) => format!("price {rest}"),
        ("X", _) => price("automatic")?,
        ("M", _) => price("manual credit")?,
        ("N", _) => price("manual cash")?,
        ("E", _) => {
            let prices = format!(
                "price {}, product {}",
                rest.get(5..9)?,
                product(rest.get(13..)?)?
            );
            explain_credit(
                rest.get(1..5)?,
                rest.get(9..13)?,
                &prices,
                *rest.as_bytes().get(14)?,
            )
        }
        ("G", _) => {
            let (list, options) = rest
                .get(8..)?
                .split_at_checked(rest.len().checked_sub(9)?)?;
            let entry = |at| {
                Some(format!(
                    "price {} for product {}",
                    list.get(at + 1..at + 5)?,
                    product(list.get(at..)?)?
                ))
            };
            let prices: Option<Vec<_>> = (0..list.len()).step_by(5).map(entry).collect();
            explain_credit(
                rest.get(..4)?,
                rest.get(4..8)?,
                &prices?.join(", "),
                *options.as_bytes().first()?,
            )
        }
        _ => return None,
    })
}

fn explain_credit(amount: &str, volume: &str, prices: &str, options: u8) -> String {
    let kind = if (amount, volume) == ("0000", "0000") {
        "refusal (null credit)"
    } else {
        "credit"
    };
    let payment = if options & 1 == 0 {
        "post-pay"
    } else {
        "prepaid"
    };
    let keep = if options & 2 == 0 {
        ""
    } else {
        ", keep the credit"
    };
    format!("{kind}: amount {amount}, volume {volume}, {prices}, {payment}{keep}")
}
