//! The status byte, read by its bits as appendix B.6 asks, so that unlisted values are understood.

const HANDLE_UP: u8 = 0x80;
const VALVES: u8 = 0x60;
const IN_SALE: u8 = 0x10;
const HALTED: u8 = 0x08;
const NOT_STARTED: u8 = 0x04;
const RESUMED: u8 = 0x02;
/// In a sale, this bit means that the sale is over. At rest, the bit means that the customer has
/// chosen credit.
const BIT_0: u8 = 0x01;
const MASK: u8 = 0xF9;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// The dispenser has lost its display data, and does nothing until it is given new data.
    Uninitialised,
    /// The dispenser is also idle when the handle is still up after a preset.
    Idle,
    /// The handle is up, and no start button is pressed. The dispenser does not call, and takes
    /// neither prices nor A9.
    HandleUp,
    Calling {
        credit: bool,
    },
    /// The dispenser is authorised, and its valves are shut. Group I also shows this status in slow
    /// flow.
    Authorized,
    Delivering,
    /// The limit is reached or the handle is down, and the sale is not yet closed.
    Terminated,
    Halted,
    /// Only Taiwan dispensers report faults.
    Fault(u8),
}

impl Status {
    pub fn of_byte(byte: u8) -> Option<Self> {
        let has = |bits| byte & bits != 0;
        Some(match byte & MASK {
            _ if byte == 0x2F => Self::Uninitialised,
            _ if matches!(byte, 0x13 | 0x14 | 0x18) => Self::Fault(byte),
            0x20 | 0x21 if has(NOT_STARTED) => Self::HandleUp,
            0x20 | 0x21 => Self::Idle,
            0xA0 | 0xA1 => Self::Calling { credit: has(BIT_0) },
            _ if !has(HANDLE_UP) || !has(IN_SALE) => return None,
            _ if has(HALTED) && !has(RESUMED) && !has(VALVES) => Self::Halted,
            _ if has(VALVES) => Self::Delivering,
            _ if has(BIT_0) => Self::Terminated,
            _ if has(HALTED) => Self::Delivering,
            _ => Self::Authorized,
        })
    }

    pub fn is_at_rest(self) -> bool {
        matches!(self, Self::Idle | Self::HandleUp | Self::Calling { .. })
    }

    pub fn is_in_sale(self) -> bool {
        matches!(
            self,
            Self::Authorized | Self::Delivering | Self::Terminated | Self::Halted
        )
    }
}
