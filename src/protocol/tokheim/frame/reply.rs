//! What a dispenser answers, as raw digits. No reply names its sender or its kind.

use super::super::layout::{Layout, MECHANICAL_ID};
use super::{Status, from_bcd, undouble};
use crate::domain::Hose;
use crate::protocol::capabilities::FieldWidth;

/// The auxiliary board's answer to prices, and to the acknowledgement of a hose.
pub const ACKNOWLEDGED: u8 = 0xB0;
pub const SINGLE_TOTALS_LENGTH: usize = 17;

/// Parses the ID from the bytes as received, because an old mechanical unit's answer is not valid
/// doubletalk (each byte followed by its complement).
pub fn parse_id(bytes: &[u8]) -> Option<u8> {
    match undouble(bytes).as_deref() {
        Ok(&[id]) => Some(id),
        _ => (bytes == [0x96, 0x65]).then_some(MECHANICAL_ID),
    }
}

/// The UK blender's hoses are numbered as its prices are sent: high, blended, low.
pub fn uk_hose(product: u8) -> Option<Hose> {
    let position = [0x20, 0x40, 0x80]
        .iter()
        .position(|code| *code == product)?;
    Some(Hose(position as u8 + 1))
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Display {
    pub price: u64,
    pub money: u64,
    pub volume: u64,
}

impl Display {
    /// Parses the first eight bytes, or the first eleven if the fields are wide.
    pub fn parse(data: &[u8], width: FieldWidth) -> Option<Self> {
        let amount_bytes = width.sale_digits() as usize / 2;
        let (price, rest) = data.split_at_checked(width.price_digits() as usize / 2)?;
        let (money, rest) = rest.split_at_checked(amount_bytes)?;
        Some(Self {
            price: from_bcd(price)?,
            money: from_bcd(money)?,
            volume: from_bcd(rest.get(..amount_bytes)?)?,
        })
    }

    pub fn amounts(self) -> (u64, u64) {
        (self.money, self.volume)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DisplayData {
    /// The display is absent while the digits are blank or in their segment check.
    pub display: Option<Display>,
    pub status: Status,
    /// The byte after the status: the island's status, or the UK blender's product.
    pub extra: Option<u8>,
}

impl DisplayData {
    pub fn parse(data: &[u8], layout: Layout, width: FieldWidth) -> Option<Self> {
        let status_at = layout.place_of_status(width);
        let status = data
            .get(status_at)
            .filter(|_| data.len() == layout.display_length(width));
        Some(Self {
            display: Display::parse(data, width),
            status: Status::of_byte(*status?)?,
            extra: data.get(status_at + 1).copied(),
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct HoseTotals {
    pub volume: u64,
    pub money: u64,
    /// The width is counted in digits.
    pub width: u32,
}

impl HoseTotals {
    fn parse(block: &[u8]) -> Option<Self> {
        let (volume, money) = block.split_at(block.len() / 2);
        Some(Self {
            volume: from_bcd(volume)?,
            money: from_bcd(money)?,
            width: block.len() as u32,
        })
    }

    /// A hose's total is its cash and its credit total together, wrapping as they do.
    pub fn plus(self, other: Self) -> Self {
        let wrap = 10_u64.pow(self.width);
        Self {
            volume: (self.volume + other.volume) % wrap,
            money: (self.money + other.money) % wrap,
            ..self
        }
    }
}

pub fn parse_single_totals(data: &[u8]) -> Option<HoseTotals> {
    Status::of_byte(*data.last().filter(|_| data.len() == SINGLE_TOTALS_LENGTH)?)?;
    HoseTotals::parse(data.get(..8)?)
}

/// The reply has a block for each of `hoses`, and then the status. The block of a hose that does
/// not exist may hold anything, and is `None` if it does not hold digits.
pub fn parse_hose_totals(data: &[u8], hoses: u8) -> Option<Vec<Option<HoseTotals>>> {
    let (blocks, statuses) = data.split_at_checked(10 * usize::from(hoses))?;
    Status::of_byte(*statuses.first().filter(|_| statuses.len() <= 2)?)?;
    Some(blocks.chunks(10).map(HoseTotals::parse).collect())
}
