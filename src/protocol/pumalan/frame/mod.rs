//! PumaLAN's bytes. The functions are pure: nothing here waits or remembers.

mod answer;
mod request;
#[cfg(test)]
mod tests;

pub(super) use answer::{Answer, Delivery, HeadStatus, Identity};
pub(super) use request::{Credit, Lamp, PriceKind, Request};

pub(super) const STX: u8 = 0x02;
pub(super) const ETX: u8 = 0x03;
pub(super) const EOT: u8 = 0x04;
pub(super) const ENQ: u8 = 0x05;
pub(super) const ACK: u8 = 0x06;
pub(super) const NAK: u8 = 0x15;
/// This byte joins the messages of one answer.
const ESC: u8 = 0x1B;
const GROUP_OF_HEADS: u8 = b'0';

/// A message number runs from 1 to 9 and then starts again. Zero resets the other side's count.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Number(pub u8);

impl Number {
    pub const RESET: Self = Self(0);

    pub fn next(self) -> Self {
        Self(self.0 % 9 + 1)
    }
}

/// A product code, from 0 for none to 8 for a mixer's correction factor.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Product(u8);

impl Product {
    pub const NONE: Self = Self(0);
    /// Only a mixer lists this product code.
    pub const CORRECTION_FACTOR: Self = Self(8);

    pub fn of_number(number: u8) -> Option<Self> {
        (number <= 8).then_some(Self(number))
    }

    pub fn of_byte(byte: u8) -> Option<Self> {
        Self::of_number(byte.checked_sub(b'0')?)
    }

    pub fn number(self) -> u8 {
        self.0
    }

    pub fn byte(self) -> u8 {
        b'0' + self.0
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum FrameError {
    #[error("it does not have a frame's start, number and end")]
    Shape,
    #[error("its check is {actual:02X} but its content gives {expected:02X}")]
    Check { expected: u8, actual: u8 },
}

/// Head 1 is the character 0.
pub(super) fn address_byte(address: u8) -> u8 {
    b'0'.wrapping_add(address).wrapping_sub(1)
}

fn check_of(bytes: &[u8]) -> u8 {
    bytes.iter().fold(0, |check, byte| check ^ byte) & 0x7F
}

/// The check byte can be any control character, so a frame ends by position: one byte after ETX.
pub(super) fn is_whole(bytes: &[u8]) -> bool {
    matches!(bytes, [ACK | NAK] | [.., ETX, _])
}

pub(super) fn encode(address: u8, number: Number, request: &Request) -> Vec<u8> {
    let checked = [
        vec![GROUP_OF_HEADS, address_byte(address), STX, b'0' + number.0],
        request.body(),
        vec![ETX],
    ]
    .concat();
    [&[EOT], &checked[..], &[check_of(&checked)]].concat()
}

/// Returns the number and the body of `STX number body ETX check`, where the check also covers
/// `before`.
fn open_envelope<'a>(before: &[u8], bytes: &'a [u8]) -> Result<(Number, &'a [u8]), FrameError> {
    let &[STX, number @ b'0'..=b'9', ref body @ .., ETX, actual] = bytes else {
        return Err(FrameError::Shape);
    };
    let expected = check_of(before) ^ check_of(&[STX, number, ETX]) ^ check_of(body);
    match body {
        _ if actual != expected => Err(FrameError::Check { expected, actual }),
        [] => Err(FrameError::Shape),
        // A byte that fails its parity reads as zero, which the check cannot see.
        _ if body
            .iter()
            .any(|byte| !(0x20..=0x7F).contains(byte) && *byte != ESC) =>
        {
            Err(FrameError::Shape)
        }
        _ => Ok((Number(number - b'0'), body)),
    }
}

/// Returns the number of a head's frame, and each of the frame's linked messages.
pub(super) fn open_answer(bytes: &[u8]) -> Result<(Number, Vec<&[u8]>), FrameError> {
    let (number, body) = open_envelope(&[], bytes)?;
    Ok((number, body.split(|byte| *byte == ESC).collect()))
}

/// Opens a master's frame. Returns the head's address, counted from 1, the frame's number and its
/// body.
pub(super) fn open_request(bytes: &[u8]) -> Result<(u8, Number, &[u8]), FrameError> {
    let &[EOT, group, address @ b'0'..=0x4F, ref rest @ ..] = bytes else {
        return Err(FrameError::Shape);
    };
    let (number, body) = open_envelope(&[group, address], rest)?;
    Ok((address - b'0' + 1, number, body))
}

/// Parses digits, with the most significant first. A display's leading blank counts as zero.
pub(super) fn number_of<'a>(digits: impl IntoIterator<Item = &'a u8>) -> Option<u64> {
    digits.into_iter().try_fold(0_u64, |number, digit| {
        let value = if *digit == b' ' {
            0
        } else {
            char::from(*digit).to_digit(10)?
        };
        number.checked_mul(10)?.checked_add(value.into())
    })
}
