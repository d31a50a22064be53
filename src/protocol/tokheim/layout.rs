//! The kinds of dispenser, which differ in the commands they take and the length of their replies.

use strum::{IntoStaticStr, VariantArray};

use crate::protocol::capabilities::FieldWidth;

#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "snake_case")]
pub(super) enum Layout {
    /// The 1200 series is in Group I, and obeys the money limit. All other layouts obey the volume
    /// limit.
    Mechanical,
    /// The 162 and the multi-hose 330 and 333 are in Group I.
    #[strum(serialize = "f8")]
    F8,
    /// The 262, 262A and Retron have one hose, with the price on the main display.
    Single,
    /// A newer dispenser that speaks as an old multi-hose one.
    Mmd,
    /// A blender that speaks like `Mmd`, and adds its first product's volume to the display data.
    MmdBlender,
    /// The Euro layout is in Group II.
    Euro,
    /// The UK blender is in Group II. The South African Bullet has the same layout.
    UkBlender,
    /// The UDC layout is in Group III.
    Udc,
    /// The layout is group III with island authorisation, which adds a second status byte.
    Island,
    ElectronicBlender,
    VariableBlender,
}

/// This ID also stands for the broken answer of old mechanical units.
pub(super) const MECHANICAL_ID: u8 = 0x9A;
pub(super) const MMD_ID: u8 = 0x98;
/// The 262 whose totals a reset can damage also gives this ID, wrongly.
pub(super) const ID_OF_THE_32_F8: u8 = 0x9D;

/// These IDs allow a price change while a handle is up.
pub(super) fn takes_prices_with_handle_up(id: u8) -> bool {
    (0x20..0x60).contains(&id)
}

/// Wide fields add one byte each to the price, the money and the volume.
fn extra_bytes(width: FieldWidth) -> usize {
    3 * usize::from(width == FieldWidth::Wide)
}

impl Layout {
    /// Returns `None` for an ID that is unknown or that several layouts share.
    pub fn of_id(id: u8) -> Option<Self> {
        Some(match id {
            MECHANICAL_ID => Self::Mechanical,
            0x97 | 0x9B | 0x2B => Self::F8,
            0x99 | 0x29 => Self::Single,
            0x2D => Self::Euro,
            0x91 | 0x94 => Self::UkBlender,
            0x06 | 0x96 | 0x36 | 0x86 | 0x26 => Self::Udc,
            0xB5 | 0x55 | 0xA5 | 0x45 => Self::Island,
            0x90 | 0x30 | 0x80 | 0x20 => Self::ElectronicBlender,
            0x92 | 0x32 | 0x82 | 0x22 => Self::VariableBlender,
            _ => return None,
        })
    }

    /// Finds the layout from the shape of the display data, for a dispenser whose ID is missing or
    /// does not decide the layout. Group II ends the data with a zero. A blender ends the data with
    /// its status, which is never zero.
    pub fn of_display_data(id: Option<u8>, data: &[u8], width: FieldWidth) -> Option<Self> {
        let length = data.len().checked_sub(extra_bytes(width))?;
        Some(match (id.unwrap_or_default(), length, data.last()?) {
            (_, 12, 0) => Self::Euro,
            (MMD_ID | 0x9C, 12, _) => Self::MmdBlender,
            (_, 12, _) => Self::ElectronicBlender,
            (_, 10, _) => Self::Island,
            (MMD_ID, 9, _) => Self::Mmd,
            (0x9C, 9, _) => Self::F8,
            (ID_OF_THE_32_F8, 9, _) => Self::Single,
            (_, 9, _) => Self::Udc,
            _ => return None,
        })
    }

    pub fn is_group_three(self) -> bool {
        matches!(
            self,
            Self::Udc | Self::Island | Self::ElectronicBlender | Self::VariableBlender
        )
    }

    pub fn is_group_two(self) -> bool {
        matches!(self, Self::Euro | Self::UkBlender)
    }

    /// A blender's display data has the first product's volume before the status.
    pub fn is_blender(self) -> bool {
        matches!(
            self,
            Self::MmdBlender | Self::ElectronicBlender | Self::VariableBlender
        )
    }

    /// Returns true if the dispenser's board may refresh the display only when another address is
    /// asked for its status.
    pub fn needs_refresh(self) -> bool {
        !self.is_group_three()
    }

    /// Returns true if the dispenser may have an auxiliary board, which knows the hoses and shows
    /// their prices.
    pub fn may_have_aux(self) -> bool {
        !matches!(self, Self::Mechanical | Self::Single | Self::UkBlender)
    }

    /// The UK blender has one total for all its grades, which cannot confirm the sales of any one
    /// hose.
    pub fn may_have_meters(self) -> bool {
        !matches!(self, Self::Mechanical | Self::F8 | Self::UkBlender)
    }

    pub fn status_length(self) -> usize {
        1 + usize::from(matches!(self, Self::Island | Self::UkBlender))
    }

    pub fn display_length(self, width: FieldWidth) -> usize {
        let standard = match self {
            _ if self.is_group_two() || self.is_blender() => 12,
            Self::Island => 10,
            _ => 9,
        };
        standard + extra_bytes(width)
    }

    /// Returns the index of the status in the display data.
    pub fn place_of_status(self, width: FieldWidth) -> usize {
        extra_bytes(width) + if self.is_blender() { 11 } else { 8 }
    }

    /// Returns how many hoses the layout's price and totals messages carry.
    pub fn hoses_in_message(self) -> u8 {
        if self == Self::VariableBlender { 8 } else { 4 }
    }
}
