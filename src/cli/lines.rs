//! Reading lines from a source that may send anything, with bounded memory.

use std::io::{BufRead, Read};

const MAX_LINE_BYTES: u64 = 64 * 1024;

/// Each line that is not blank, or why it cannot be read. Ends when the input does.
pub(super) fn lines(mut input: impl BufRead) -> impl Iterator<Item = Result<String, &'static str>> {
    let next = move || {
        let mut bytes = Vec::new();
        let mut bounded = input.by_ref().take(MAX_LINE_BYTES);
        let size = bounded
            .read_until(b'\n', &mut bytes)
            .ok()
            .filter(|size| *size > 0)?;
        if size as u64 == MAX_LINE_BYTES && !bytes.ends_with(b"\n") {
            input.skip_until(b'\n').ok()?;
            return Some(Err("The line is longer than 64 KiB."));
        }
        let line = String::from_utf8(bytes).map_err(|_| "The line is not UTF-8.");
        Some(line.map(|line| line.trim_start_matches('\u{feff}').trim().to_owned()))
    };
    std::iter::from_fn(next).filter(|line| line.as_deref() != Ok(""))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bad_line_is_one_error_and_the_next_is_read() {
        let input = [
            b"\xef\xbb\xbfone\r\n\n\xff\n",
            &[b'x'; 200_000][..],
            b"\nlast",
        ]
        .concat();
        let expected = [
            Ok("one".into()),
            Err("The line is not UTF-8."),
            Err("The line is longer than 64 KiB."),
            Ok("last".into()),
        ];
        assert_eq!(lines(&input[..]).collect::<Vec<_>>(), expected);
    }
}
