//! SLIP+ frames: brackets, escapes, the check byte, and messages that span several frames.

const END: u8 = 0xC0;
const ESCAPE: u8 = 0xDB;
const ESCAPED_END: u8 = 0xDC;
const ESCAPED_ESCAPE: u8 = 0xDD;
const ADDRESS_BASE: u8 = 0x80;

const STX: u8 = 0x02;
const ETX: u8 = 0x03;
const EOT: u8 = 0x04;
pub const ENQ: u8 = 0x05;
pub const ACK: u8 = 0x06;
const BS: u8 = 0x08;
const NAK: u8 = 0x15;
const ETB: u8 = 0x17;

/// The instrument takes 200 bytes. Brackets, address, control, terminator and an escaped check byte
/// need seven of those bytes.
const MAX_TEXT_BYTES: usize = 193;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Frame {
    Enquiry,
    Ack,
    /// A refusal carries its reason, if the instrument is set to give reasons.
    Nak(Option<u8>),
    Busy,
    EndOfTransmission,
    /// The command and its fields, each ended by a zero byte.
    Text {
        bytes: Vec<u8>,
        more: bool,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum FrameError {
    #[error("it is too short")]
    TooShort,
    #[error("it has a broken escape")]
    Escape,
    #[error("its check byte is {actual:02X} and should be {expected:02X}")]
    Check { expected: u8, actual: u8 },
    #[error("{0:02X} is no address")]
    Address(u8),
    #[error("{0:02X} is no control byte")]
    Control(u8),
    #[error("its text does not end in ETX or ETB")]
    Unterminated,
}

fn check_byte(bytes: &[u8]) -> u8 {
    bytes.iter().fold(0, |check, byte| check ^ byte)
}

/// `body` is the control byte and what follows it.
pub fn bracket(address: u8, body: &[u8]) -> Vec<u8> {
    let mut plain = [&[ADDRESS_BASE | address], body].concat();
    plain.push(check_byte(&plain));
    let escaped = plain.into_iter().flat_map(|byte| match byte {
        END => vec![ESCAPE, ESCAPED_END],
        ESCAPE => vec![ESCAPE, ESCAPED_ESCAPE],
        _ => vec![byte],
    });
    [END].into_iter().chain(escaped).chain([END]).collect()
}

/// Returns as many frames as the command's length needs. Each frame begins with the command's code.
pub fn command_frames(address: u8, code: &str, fields: &[String]) -> Vec<Vec<u8>> {
    let start = || [code.as_bytes(), &[0]].concat();
    let framed = |text: &[u8], end| bracket(address, &[&[STX], text, &[end]].concat());
    let mut frames = Vec::new();
    let mut text = start();
    for field in fields {
        if text.len() + field.len() >= MAX_TEXT_BYTES {
            frames.push(framed(&std::mem::replace(&mut text, start()), ETB));
        }
        text.extend(field.bytes().chain([0]));
    }
    frames.push(framed(&text, ETX));
    frames
}

/// Returns what stands between brackets in a run of bytes.
pub fn bracketed(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    bytes
        .split(|byte| *byte == END)
        .filter(|part| !part.is_empty())
}

/// Returns true if a closing bracket has come after something that could be a frame.
pub fn is_whole(bytes: &[u8]) -> bool {
    matches!(bytes, [.., a, b, c, END] if ![a, b, c].contains(&&END))
}

/// Returns the unit's address and the frame, from what stood between the brackets.
pub fn parse(escaped: &[u8]) -> Result<(u8, Frame), FrameError> {
    let mut plain = Vec::new();
    let mut bytes = escaped.iter().copied();
    while let Some(byte) = bytes.next() {
        plain.push(match (byte == ESCAPE).then(|| bytes.next()) {
            None => byte,
            Some(Some(ESCAPED_END)) => END,
            Some(Some(ESCAPED_ESCAPE)) => ESCAPE,
            Some(_) => return Err(FrameError::Escape),
        });
    }
    let [address, control, ref rest @ .., actual] = *plain else {
        return Err(FrameError::TooShort);
    };
    let expected = address ^ control ^ check_byte(rest);
    if expected != actual {
        return Err(FrameError::Check { expected, actual });
    }
    let frame = match (control, rest) {
        (ENQ, []) => Frame::Enquiry,
        (ACK, []) => Frame::Ack,
        (BS, []) => Frame::Busy,
        (EOT, []) => Frame::EndOfTransmission,
        (NAK, _) => Frame::Nak(reason(rest)),
        (STX, [text @ .., end @ (ETX | ETB)]) => Frame::Text {
            bytes: text.into(),
            more: *end == ETB,
        },
        (STX, _) => return Err(FrameError::Unterminated),
        _ => return Err(FrameError::Control(control)),
    };
    match address.checked_sub(ADDRESS_BASE) {
        Some(unit @ 1..=31) => Ok((unit, frame)),
        _ => Err(FrameError::Address(address)),
    }
}

/// The manual does not say whether the reason is two digits or one byte.
fn reason(bytes: &[u8]) -> Option<u8> {
    let digits: Vec<_> = bytes
        .iter()
        .filter(|byte| byte.is_ascii_digit())
        .map(|digit| digit - b'0')
        .collect();
    match (bytes, &*digits) {
        (_, [tens, units]) => Some(tens * 10 + units),
        ([byte], _) => Some(*byte),
        _ => None,
    }
}

/// Adds the text of a further frame, which may or may not repeat the command.
pub fn join(text: &mut Vec<u8>, next: &[u8]) {
    let repeated = text.get(..3).and_then(|command| next.strip_prefix(command));
    if repeated.is_some() && text.last() != Some(&0) {
        text.push(0);
    }
    text.extend(repeated.unwrap_or(next));
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Message {
    pub code: String,
    pub fields: Vec<String>,
}

impl Message {
    pub fn of_text(text: &[u8]) -> Self {
        // The display's character set is not given; the degree sign is taken to be Latin-1's.
        let readable = |byte: &u8| if *byte < b' ' { '?' } else { char::from(*byte) };
        let parts = text
            .strip_suffix(&[0])
            .unwrap_or(text)
            .split(|byte| *byte == 0);
        let mut fields = parts.map(|part| {
            part.iter()
                .map(readable)
                .collect::<String>()
                .trim()
                .to_owned()
        });
        Self {
            code: fields.next().unwrap_or_default(),
            fields: fields.collect(),
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{bytes, seeded};

    fn parsed(frame: &[u8]) -> Result<(u8, Frame), FrameError> {
        parse(bracketed(frame).next().unwrap_or_default())
    }

    #[test]
    fn the_manuals_frames_are_built_byte_for_byte() {
        assert_eq!(bracket(1, &[ENQ]), bytes("C0 81 05 84 C0"));
        let transaction = bytes("C0 81 02 53 54 00 31 32 33 00 03 B7 C0");
        assert_eq!(command_frames(1, "ST", &["123".into()]), [transaction]);
        assert_eq!(
            command_frames(1, "AT", &[]),
            [bytes("C0 81 02 41 54 00 03 95 C0")]
        );
    }

    #[test]
    fn short_answers_are_told_apart() {
        for (frame, expected) in [
            ("C0 81 06 87 C0", Frame::Ack),
            ("C0 81 15 94 C0", Frame::Nak(None)),
            ("C0 81 15 32 35 93 C0", Frame::Nak(Some(25))),
            ("C0 81 15 19 8D C0", Frame::Nak(Some(25))),
            ("C0 C0 81 08 89 C0", Frame::Busy),
        ] {
            assert_eq!(parsed(&bytes(frame)), Ok((1, expected)));
        }
    }

    #[test]
    fn a_check_byte_that_equals_a_bracket_or_an_escape_is_escaped() {
        for (field, end) in [("U", "DB DC C0"), ("N", "DB DD C0")] {
            let frame = command_frames(1, "AT", &[field.into()]).remove(0);
            assert!(frame.ends_with(&bytes(end)), "{frame:02X?}");
            assert!(matches!(parsed(&frame), Ok((1, Frame::Text { .. }))));
        }
    }

    #[test]
    fn no_single_damaged_byte_passes() {
        let frame = bytes("81 02 53 54 00 31 32 33 00 03 B7");
        for (index, flip) in
            (0..frame.len()).flat_map(|index| (1..=255).map(move |flip| (index, flip)))
        {
            let mut damaged = frame.clone();
            damaged[index] ^= flip;
            assert!(parse(&damaged).is_err(), "{damaged:02X?}");
        }
    }

    #[test]
    fn a_long_message_is_split_and_joined_again() {
        let lines = vec![format!("|{}", "x".repeat(30)); 8];
        let frames = command_frames(31, "DM", &lines);
        let mut text = Vec::new();
        assert!(frames.len() == 2 && frames.iter().all(|bytes| bytes.len() <= 200));
        for (frame, is_first) in frames.iter().zip([true, false]) {
            let Ok((31, Frame::Text { bytes, more })) = parsed(frame) else {
                panic!("{frame:02X?}")
            };
            assert_eq!(more, is_first);
            join(&mut text, &bytes);
        }
        assert_eq!(Message::of_text(&text).fields, lines);
    }

    #[test]
    fn a_continuation_need_not_repeat_the_command_or_begin_a_field() {
        let mut text = b"IV\x0012".to_vec();
        join(&mut text, b"34\x005\x00");
        assert_eq!(Message::of_text(&text).fields, ["1234", "5"]);
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn any_text_comes_back_as_it_was_sent(text: Vec<u8>, address in 1..=31_u8) {
            let frame = bracket(address, &[&[STX], &text[..], &[ETX]].concat());
            prop_assert!(is_whole(&frame));
            prop_assert_eq!(parsed(&frame), Ok((address, Frame::Text { bytes: text, more: false })));
        }
    }
}
