//! Single words: a command or a status in the high nibble, an address in the low.

pub const ALL_STOP: u8 = 0xFC;

/// An address is from 1 to 16. On the wire, 16 is nibble 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Address(u8);

impl Address {
    pub fn new(number: u8) -> Self {
        Self(number & 0x0F)
    }

    pub fn of_word(word: u8) -> Self {
        Self::new(word)
    }

    pub fn number(self) -> u8 {
        if self.0 == 0 { 16 } else { self.0 }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Command {
    Poll = 0,
    Authorize = 1,
    DataNext = 2,
    Stop = 3,
    Transaction = 4,
    Totals = 5,
    Live = 6,
}

impl Command {
    pub fn to(self, address: Address) -> u8 {
        (self as u8) << 4 | address.0
    }

    pub fn of_word(word: u8) -> Option<Self> {
        use Command::*;
        let all = [Poll, Authorize, DataNext, Stop, Transaction, Totals, Live];
        all.into_iter().find(|command| *command as u8 == word >> 4)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// The last block was damaged or not acceptable. A poll clears the error.
    DataError,
    Off,
    Call,
    Authorized,
    Busy,
    /// The manual has two codes for this status, with one meaning.
    EndOfTransaction,
    Stopped,
    /// A pump gives this status only as the answer to `DataNext`.
    SendData,
}

impl Status {
    pub fn of_word(word: u8) -> Option<Self> {
        Some(match word >> 4 {
            0x0 => Self::DataError,
            0x6 => Self::Off,
            0x7 => Self::Call,
            0x8 => Self::Authorized,
            0x9 => Self::Busy,
            0xA | 0xB => Self::EndOfTransaction,
            0xC => Self::Stopped,
            0xD => Self::SendData,
            _ => return None,
        })
    }

    /// Prices, presets and an authorisation are taken in these states only.
    pub fn takes_orders(self) -> bool {
        matches!(self, Self::Off | Self::Call)
    }

    pub fn is_at_rest(self) -> bool {
        self.takes_orders() || self == Self::EndOfTransaction
    }
}
