//! A record of a line's traffic as text, one run of bytes a line: `12.345 > 01`.

use crate::api::{Direction, Traffic};

impl Traffic {
    pub fn trace_line(&self) -> String {
        let seconds = self.at.as_secs();
        let millis = self.at.subsec_millis();
        format!(
            "{seconds}.{millis:03} {} {}",
            self.direction.arrow(),
            hex(&self.bytes)
        )
    }
}

pub fn hex(bytes: &[u8]) -> String {
    let pairs: Vec<_> = bytes.iter().map(|byte| format!("{byte:02X}")).collect();
    pairs.join(" ")
}

/// Bytes that went one way; which way is known only in a trace.
pub type Run = (Option<Direction>, Vec<u8>);

/// A line of a trace has a word that is not whole bytes in hex.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{word:?} is not hex. Write bytes like FF E5.")]
pub struct NotHex {
    /// A long word is cut to its first 24 characters.
    pub word: String,
}

/// Reads a line of a trace, bare hex as sniffers print it, or `sent>answer`. `#` starts a comment.
pub fn parse_trace_line(line: &str) -> Result<Vec<Run>, NotHex> {
    let line = line.split('#').next().unwrap_or_default();
    let is_time = |text: &str| {
        let digits = text.trim().replacen('.', "", 1);
        text.trim().is_empty() || text.contains('.') && digits.parse::<u64>().is_ok()
    };
    let to_pump = Some(Direction::ToPump);
    let from_pump = Some(Direction::FromPump);
    let parts = match (line.split_once('>'), line.split_once('<')) {
        (Some((time, sent)), _) if is_time(time) => vec![(to_pump, sent)],
        (Some((sent, answer)), _) => vec![(to_pump, sent), (from_pump, answer)],
        (_, Some((time, answer))) if is_time(time) => vec![(from_pump, answer)],
        _ => vec![(None, line)],
    };
    let mut runs = Vec::new();
    for (direction, text) in parts {
        let bytes = parse_hex(text)?;
        runs.extend((!bytes.is_empty()).then_some((direction, bytes)));
    }
    Ok(runs)
}

fn parse_hex(text: &str) -> Result<Vec<u8>, NotHex> {
    let mut bytes = Vec::new();
    for word in text.split(|c: char| c.is_whitespace() || ",;:-".contains(c)) {
        let lower = word.to_lowercase();
        let digits = lower.trim_start_matches("0x").trim_end_matches('h');
        let nibbles: Option<Vec<u32>> = digits.chars().map(|c| c.to_digit(16)).collect();
        let whole_bytes = |nibbles: &Vec<u32>| nibbles.len().is_multiple_of(2);
        let nibbles =
            nibbles.filter(|digits| whole_bytes(digits) && digits.is_empty() == word.is_empty());
        let nibbles = nibbles.ok_or_else(|| NotHex {
            word: word.chars().take(24).collect(),
        })?;
        let pairs = nibbles.as_chunks().0.iter();
        bytes.extend(pairs.map(|[high, low]| (high * 16 + low) as u8));
    }
    Ok(bytes)
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::Direction::{FromPump, ToPump};
    use super::*;

    #[test]
    fn a_written_trace_is_read_back() {
        let line = |(millis, direction, bytes): (u64, Direction, &[u8])| {
            Traffic {
                at: Duration::from_millis(millis),
                direction,
                point: None,
                bytes: bytes.into(),
            }
            .trace_line()
                + "\n"
        };
        let text = [(1005, ToPump, &[0x61][..]), (1020, FromPump, &[0xE0, 0xE9])]
            .map(line)
            .concat();
        assert_eq!(text, "1.005 > 61\n1.020 < E0 E9\n");
        let runs: Vec<_> = text.lines().flat_map(parse_trace_line).flatten().collect();
        let expected = [
            (Some(ToPump), vec![0x61]),
            (Some(FromPump), vec![0xE0, 0xE9]),
        ];
        assert_eq!(runs, expected);
    }

    #[test]
    fn hex_is_read_as_sniffers_print_it() {
        for line in ["FF e9", "ffe9", "0xFF, 0xE9", "FF-E9 # note", "FFh\tE9h"] {
            assert_eq!(parse_trace_line(line), Ok(vec![(None, vec![0xFF, 0xE9])]));
        }
        let exchange = vec![(Some(ToPump), vec![3]), (Some(FromPump), vec![0x73])];
        assert_eq!(parse_trace_line("03>73"), Ok(exchange));
        let not_hex = |word: &str| NotHex { word: word.into() };
        assert_eq!(parse_trace_line("FF E"), Err(not_hex("E")));
        assert_eq!(parse_trace_line("FF zé"), Err(not_hex("zé")));
    }
}
