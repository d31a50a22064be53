//! Small things done to users' text.

use std::fmt::Display;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

/// This limits a note or a message. It is enough for the eight lines of an instrument's display.
pub const MAX_TYPED_CHARACTERS: usize = 280;

/// "1 sale", "2 sales"
pub fn counted(count: impl Display, thing: &str) -> String {
    match count.to_string().as_str() {
        "1" => format!("1 {thing}"),
        count => format!("{count} {thing}s"),
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "line {line} has a character that is not {encoding}. Save the file with the encoding UTF-8."
)]
pub struct EncodingError {
    line: usize,
    encoding: &'static str,
}

/// The text of a file as editors save it: UTF-8 or UTF-16, with or without a byte-order mark.
pub fn decode_text(bytes: &[u8]) -> Result<String, EncodingError> {
    let encoding = match (Encoding::for_bom(bytes), bytes) {
        (Some((encoding, _)), _) => encoding,
        (None, [1..=0xFF, 0, ..]) => UTF_16LE,
        (None, [0, 1..=0xFF, ..]) => UTF_16BE,
        (None, _) => UTF_8,
    };
    let (text, damaged) = encoding.decode_with_bom_removal(bytes);
    if !damaged {
        return Ok(text.into_owned());
    }
    let before = text.split(char::REPLACEMENT_CHARACTER).next();
    let line = before.unwrap_or_default().matches('\n').count() + 1;
    Err(EncodingError {
        line,
        encoding: encoding.name(),
    })
}

/// Guesses the code page of a file that Notepad saved as "ANSI". A wrong guess can only misspell a
/// name. Gives `None` for a file that is Unicode, or claims to be.
pub fn guess_code_page(bytes: &[u8]) -> Option<&'static Encoding> {
    if Encoding::for_bom(bytes).is_some() || bytes.contains(&0) || str::from_utf8(bytes).is_ok() {
        return None;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(bytes, true);
    Some(detector.guess(None, Utf8Detection::Deny))
}

/// "1, 2 and 3", with `last_joint` as "and".
pub fn list_in_words<T: Display>(items: impl IntoIterator<Item = T>, last_joint: &str) -> String {
    let mut words: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    let last = words.pop().unwrap_or_default();
    if words.is_empty() {
        last
    } else {
        format!("{} {last_joint} {last}", words.join(", "))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_unicode_form_that_notepad_saves_is_read() {
        let utf16 = |to_bytes: fn(u16) -> [u8; 2], text: &str| {
            text.encode_utf16().flat_map(to_bytes).collect::<Vec<u8>>()
        };
        for text in ["{é}", "\u{feff}{é}"] {
            let forms = [
                text.as_bytes().to_vec(),
                utf16(u16::to_le_bytes, text),
                utf16(u16::to_be_bytes, text),
            ];
            for bytes in forms {
                assert_eq!(decode_text(&bytes).as_deref(), Ok("{é}"));
            }
        }
    }

    #[test]
    fn a_legacy_code_page_is_refused_with_its_line() {
        let error = decode_text(b"{\n\"Caf\xe9\"}").unwrap_err().to_string();
        assert!(error.starts_with("line 2 has a character"), "{error}");
    }
}
