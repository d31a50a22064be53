//! Tokheim's bytes. The functions are pure: nothing here waits or remembers.

mod command;
mod reply;
mod status;
#[cfg(test)]
mod tests;

pub(super) use command::{AuxBoard, Command, Extended, HALT_ALL, NOT_BLENDED, TotalsKind};
pub(super) use reply::{
    ACKNOWLEDGED, Display, DisplayData, HoseTotals, SINGLE_TOTALS_LENGTH, parse_hose_totals,
    parse_id, parse_single_totals, uk_hose,
};
pub(super) use status::Status;

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum FrameError {
    #[error(
        "byte {position} is {actual:02X}, but the complement of the one before it is {expected:02X}"
    )]
    Complement {
        /// The position counts from 1.
        position: usize,
        expected: u8,
        actual: u8,
    },
    #[error("its last byte has no complement")]
    Unpaired,
}

/// Returns each byte, followed by its complement.
pub(super) fn double(data: &[u8]) -> Vec<u8> {
    data.iter().flat_map(|byte| [*byte, !byte]).collect()
}

pub(super) fn undouble(bytes: &[u8]) -> Result<Vec<u8>, FrameError> {
    let (pairs, rest) = bytes.as_chunks();
    let check = |(index, &[byte, actual]): (usize, &[u8; 2])| match !byte {
        expected if expected == actual => Ok(byte),
        expected => Err(FrameError::Complement {
            position: 2 * index + 2,
            expected,
            actual,
        }),
    };
    let data = pairs
        .iter()
        .enumerate()
        .map(check)
        .collect::<Result<_, _>>()?;
    if rest.is_empty() {
        Ok(data)
    } else {
        Err(FrameError::Unpaired)
    }
}

/// Packs two decimal digits into each byte, with the least significant byte first.
fn to_bcd(number: u64, bytes: u32) -> impl DoubleEndedIterator<Item = u8> {
    let pair = move |place| (number / 100_u64.pow(place) % 100) as u8;
    (0..bytes).map(pair).map(|pair| pair / 10 * 16 + pair % 10)
}

pub(super) fn from_bcd(bytes: &[u8]) -> Option<u64> {
    bytes.iter().rev().try_fold(0_u64, |number, byte| {
        let high = u64::from(byte >> 4);
        let low = u64::from(byte & 0x0F);
        (high < 10 && low < 10).then_some(number.checked_mul(100)?.checked_add(high * 10 + low)?)
    })
}
