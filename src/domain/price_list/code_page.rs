//! Decodes a text that is not Unicode. Nothing in such a file names its code page, so the code
//! page is the one in which the most cells make sense at this site.

use encoding_rs::*;

use super::ListError;
use super::amounts::looks_like_a_price;
use super::cells::Cell;
use super::delimited::{SAMPLE_BYTES, SEPARATORS};
use super::grades::Grades;
use super::headings::heading_of;
use crate::domain::{GradeId, Notation};

static CODE_PAGES: [&Encoding; 16] = [
    WINDOWS_1252,
    WINDOWS_1250,
    WINDOWS_1251,
    WINDOWS_1253,
    WINDOWS_1254,
    WINDOWS_1255,
    WINDOWS_1256,
    WINDOWS_1257,
    WINDOWS_1258,
    WINDOWS_874,
    SHIFT_JIS,
    GBK,
    BIG5,
    EUC_KR,
    IBM866,
    MACINTOSH,
];

#[derive(Default)]
struct Sense {
    /// This counts the cells that are a grade, a heading or a price.
    cells: usize,
    grades: Vec<GradeId>,
}

impl Sense {
    fn of(text: &str, grades: &Grades, notation: &Notation) -> Self {
        let mut sense = Self::default();
        let cells = SEPARATORS
            .into_iter()
            .flat_map(|separator| text.split([char::from(separator), '\n']))
            .filter(|text| !text.is_ascii())
            .map(Cell::text);
        for cell in cells {
            let grade = grades.named(&cell);
            let makes_sense = grade.is_some()
                || looks_like_a_price(&cell, notation)
                || heading_of(&cell, notation).is_known();
            sense.cells += usize::from(makes_sense);
            sense.grades.extend(grade);
        }
        sense
    }
}

pub(super) fn decode(
    bytes: &[u8],
    grades: &Grades,
    notation: &Notation,
) -> Result<String, ListError> {
    // The lines in plain ASCII read the same in every code page.
    let sample: Vec<u8> = bytes
        .split(|byte| b"\r\n".contains(byte))
        .filter(|line| !line.is_ascii())
        .flat_map(|line| line.iter().copied().chain([b'\n']))
        .take(SAMPLE_BYTES)
        .collect();
    let strict = CODE_PAGES.iter().filter_map(|encoding| {
        let text = encoding.decode_without_bom_handling_and_without_replacement(bytes)?;
        Some((*encoding, text))
    });
    // One stray byte must not turn every accent of a UTF-8 file into another letter.
    let readings: Vec<_> = strict
        .chain([(UTF_8, UTF_8.decode_with_bom_removal(bytes).0)])
        .map(|(encoding, text)| {
            let (sample, _) = encoding.decode_without_bom_handling(&sample);
            (Sense::of(&sample, grades, notation), text)
        })
        .collect();
    let most = readings.iter().map(|(sense, _)| sense.cells).max();
    let mut best = readings
        .into_iter()
        .filter(|(sense, _)| Some(sense.cells) == most);
    let (sense, text) = best.next().ok_or(ListError::NoHeader)?;
    match best.all(|(other, _)| other.grades == sense.grades) {
        true => Ok(text.into()),
        false => Err(ListError::AmbiguousEncoding),
    }
}
