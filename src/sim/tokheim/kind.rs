//! How Tokheim dispensers differ.

use crate::sim::Dispenser;

pub(super) const NAMES: &[&str] = &[
    "tcs",
    "island",
    "electronic_blender",
    "variable_blender",
    "taiwan",
    "mmd",
    "162",
    "262",
    "euro",
    "uk_blender",
    "mechanical",
    "mmd4",
];

/// The fields of displays, limits and prices have this many bytes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Widths {
    pub price: usize,
    /// Money and volume have the same width.
    pub amount: usize,
}

impl Widths {
    pub const USUAL: Self = Self {
        price: 2,
        amount: 3,
    };
    pub const WIDE: Self = Self {
        price: 3,
        amount: 4,
    };

    pub fn of(dispenser: &Dispenser) -> Self {
        if dispenser.is_wide() {
            Self::WIDE
        } else {
            Self::USUAL
        }
    }

    /// Gives the length of a price, a money and a volume field together.
    pub fn figures(self) -> usize {
        self.price + 2 * self.amount
    }

    pub fn largest_amount(self) -> u64 {
        100_u64.pow(self.amount as u32) - 1
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Totals {
    None,
    Single,
    ByHose,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Model {
    Plain,
    Island,
    ElectronicBlender,
    VariableBlender,
    Taiwan,
    Euro,
    UkBlender,
    Mechanical,
}

pub(super) struct Kind {
    pub id: u8,
    pub model: Model,
    /// The high nibble at which the dispenser's auxiliary board listens.
    pub aux: Option<u8>,
    pub totals: Totals,
    /// The dispenser has an F8 board: its replies lag one command behind, and it forgets its
    /// display without power.
    pub f8: bool,
    /// The dispenser sells at whatever price the authorisation has, without comparing its own
    /// price.
    pub trusts_price: bool,
}

impl Kind {
    pub fn named(name: &str) -> Self {
        let (id, model, aux, totals) = match name {
            "island" => (0xA5, Model::Island, Some(0xC), Totals::ByHose),
            "electronic_blender" => (0x80, Model::ElectronicBlender, Some(0xC), Totals::ByHose),
            "variable_blender" => (0x22, Model::VariableBlender, Some(0xC), Totals::ByHose),
            "taiwan" => (0x86, Model::Taiwan, Some(0xC), Totals::ByHose),
            "mmd" => (0x98, Model::Plain, Some(0xD), Totals::ByHose),
            "mmd4" => (0x98, Model::Plain, Some(0xC), Totals::ByHose),
            "162" => (0x9C, Model::Plain, Some(0xD), Totals::None),
            "262" => (0x9D, Model::Plain, None, Totals::Single),
            "euro" => (0x9D, Model::Euro, None, Totals::Single),
            "uk_blender" => (0x91, Model::UkBlender, None, Totals::Single),
            "mechanical" => (0x96, Model::Mechanical, None, Totals::None),
            _ => (0x86, Model::Plain, Some(0xC), Totals::ByHose),
        };
        Self {
            id,
            model,
            aux,
            totals,
            f8: aux != Some(0xC) && name != "mmd",
            trusts_price: totals == Totals::None,
        }
    }

    pub fn is_group_two(&self) -> bool {
        matches!(self.model, Model::Euro | Model::UkBlender)
    }

    pub fn hoses_in_message(&self) -> u8 {
        if self.model == Model::VariableBlender {
            8
        } else {
            4
        }
    }

    /// Returns how many bytes follow the code, as far as `so_far` tells. Returns `None` for an
    /// unknown command.
    pub fn argument_length(
        &self,
        group: u8,
        code: u8,
        so_far: &[u8],
        widths: Widths,
    ) -> Option<usize> {
        let group_two = 3 * usize::from(self.is_group_two());
        let variable = usize::from(self.model == Model::VariableBlender);
        let authorize = if self.model == Model::Taiwan {
            0xB5
        } else {
            0xA5
        };
        Some(match (group, code) {
            (0xF, 0xA2) if self.model == Model::UkBlender => 1 + 3 * widths.price,
            (0xF, 0xA0..=0xA4 | 0xA7) | (0xE, 0xA3) => 0,
            (0xF, _) if code == authorize => 1 + widths.figures() + group_two + variable,
            (0xF, 0xA6) => widths.figures() + group_two,
            (0xF, 0xA9) if self.totals != Totals::None => {
                usize::from(self.totals == Totals::ByHose)
            }
            (0xF, 0xAA) => 1,
            (0xF, 0xB0 | 0xAF) if !self.f8 => 0,
            (0xF, 0xAE) if !self.f8 => {
                1 + so_far.first().map_or(0, |byte| usize::from(byte & 0x0F))
            }
            (_, 0xA1 | 0xA2) if Some(group) == self.aux => 0,
            (0xD, 0xA3) if self.aux == Some(0xD) => 3 * widths.price,
            (0xC, 0xA3) if self.aux == Some(0xC) => {
                2 * usize::from(self.hoses_in_message()) * widths.price + 8 * variable
            }
            _ => return None,
        })
    }
}
