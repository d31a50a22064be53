//! What the controller sends.

use super::{Display, double, to_bcd};
use crate::protocol::capabilities::FieldWidth;

/// The bytes are given before doubling.
pub const HALT_ALL: [u8; 2] = [0xED, 0xA3];
pub const NOT_BLENDED: u8 = 0xB0;

/// The address group at which a point's auxiliary board listens.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AuxBoard {
    StandAlone = 0xC0,
    Mmd = 0xD0,
}

/// The type byte of a multi-hose totals request.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct TotalsKind {
    pub shift: bool,
    pub credit: bool,
    /// The hose counts from 1. Only variable blenders take this field, as with `blend_meters`.
    pub one_hose: Option<u8>,
    pub blend_meters: bool,
}

impl TotalsKind {
    fn byte(self) -> u8 {
        let hose = self
            .one_hose
            .map_or(0, |hose| 0x40 | (hose.wrapping_sub(1) & 7) << 1);
        u8::from(self.shift) | u8::from(self.credit) << 4 | u8::from(self.blend_meters) << 7 | hose
    }

    pub fn of_byte(byte: u8) -> Self {
        Self {
            shift: byte & 0x01 != 0,
            credit: byte & 0x10 != 0,
            one_hose: (byte & 0x40 != 0).then_some((byte >> 1 & 7) + 1),
            blend_meters: byte & 0x80 != 0,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Extended {
    /// The hose counts from 1; only four can be named.
    Choose {
        credit: bool,
        hose: Option<u8>,
    },
    Reserve,
    Unreserve,
    /// Bit 0 of `hoses` is hose 1.
    Restrict {
        fleet: bool,
        cash: bool,
        credit: bool,
        hoses: u8,
    },
    AlterLimits {
        money: u64,
        volume: u64,
    },
    Formats,
    Errors {
        clear: bool,
    },
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Command {
    Identify,
    IdentifyMore,
    DisplayData,
    Status,
    /// The UK blender's form, which also carries its high, blended and low price.
    StatusWithPrices([u64; 3]),
    Halt,
    Resume,
    /// `limits` holds the price and both maximums; `tail` is what some layouts add.
    Authorize {
        taiwan: bool,
        slow_flow_offset: u8,
        limits: Display,
        tail: Vec<u8>,
    },
    SetDisplay {
        display: Display,
        group_two: bool,
    },
    Reset,
    /// The kind is `None` for the single-product form.
    Totals(Option<TotalsKind>),
    DisplayControl(u8),
    AttendantKey,
    Extended(Extended),
    LiftedHose(AuxBoard),
    AcknowledgeHose(AuxBoard),
    /// The prices in the order of the wire, then any blend bytes.
    Prices {
        board: AuxBoard,
        prices: Vec<u64>,
        blends: Vec<u8>,
    },
}

fn display_bytes(display: Display, width: FieldWidth) -> impl Iterator<Item = u8> {
    let amount_bytes = width.sale_digits() / 2;
    to_bcd(display.price, width.price_digits() / 2)
        .chain(to_bcd(display.money, amount_bytes))
        .chain(to_bcd(display.volume, amount_bytes))
}

impl Extended {
    fn bytes(&self) -> Vec<u8> {
        match *self {
            Self::Choose { credit, hose } => {
                let hose = hose
                    .filter(|hose| (1..=4).contains(hose))
                    .map_or(8, |hose| hose - 1);
                vec![0x01, (1 + u8::from(credit)) << 4 | hose]
            }
            Self::Reserve => vec![0x10],
            Self::Unreserve => vec![0x20],
            Self::Restrict {
                fleet,
                cash,
                credit,
                hoses,
            } => {
                vec![
                    0x32,
                    u8::from(fleet) << 7 | u8::from(credit) << 1 | u8::from(cash),
                    hoses,
                ]
            }
            Self::AlterLimits { money, volume } => [0x46]
                .into_iter()
                .chain(to_bcd(money, 3))
                .chain(to_bcd(volume, 3))
                .collect(),
            Self::Formats => vec![0x50],
            Self::Errors { clear } => vec![0x61, clear.into()],
        }
    }
}

impl Command {
    /// Returns the doubled bytes of the command, for the point with this address from 1 to 16.
    pub fn encode(&self, address: u8, width: FieldWidth) -> Vec<u8> {
        const NO_PRESET_PRODUCT: u8 = 0xAE;
        let mut group = 0xF0;
        let mut data = Vec::new();
        let mut on = |board: AuxBoard, code| {
            group = board as u8;
            code
        };
        let code = match self {
            Self::Identify => 0xA0,
            Self::IdentifyMore => 0xB0,
            Self::DisplayData => 0xA1,
            Self::Status => 0xA2,
            Self::StatusWithPrices(prices) => {
                data.push(NO_PRESET_PRODUCT);
                data.extend(prices.iter().flat_map(|price| to_bcd(*price, 2)));
                0xA2
            }
            Self::Halt => 0xA3,
            Self::Resume => 0xA4,
            Self::Authorize {
                taiwan,
                slow_flow_offset,
                limits,
                tail,
            } => {
                data.push(*slow_flow_offset);
                data.extend(display_bytes(*limits, width).chain(tail.iter().copied()));
                if *taiwan { 0xB5 } else { 0xA5 }
            }
            Self::SetDisplay { display, group_two } => {
                data.extend(display_bytes(*display, width));
                data.extend([0; 3].into_iter().filter(|_| *group_two));
                0xA6
            }
            Self::Reset => 0xA7,
            Self::Totals(kind) => {
                data.extend(kind.map(TotalsKind::byte));
                0xA9
            }
            Self::DisplayControl(byte) => {
                data.push(*byte);
                0xAA
            }
            Self::AttendantKey => 0xAF,
            Self::Extended(extended) => {
                data = extended.bytes();
                0xAE
            }
            Self::LiftedHose(board) => on(*board, 0xA1),
            Self::AcknowledgeHose(board) => on(*board, 0xA2),
            Self::Prices {
                board,
                prices,
                blends,
            } => {
                // These prices are the only field in which the most significant byte goes first.
                data.extend(
                    prices
                        .iter()
                        .flat_map(|price| to_bcd(*price, width.price_digits() / 2).rev()),
                );
                data.extend(blends);
                on(*board, 0xA3)
            }
        };
        double(&[vec![group | address.wrapping_sub(1) & 0x0F, code], data].concat())
    }
}
