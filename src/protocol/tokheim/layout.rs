//! The kinds of dispenser, which differ in the commands they take and the length of their replies.

use strum::{IntoStaticStr, VariantArray};

use crate::protocol::capabilities::FieldWidth;

#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "snake_case")]
pub(super) enum Layout {
    /// Group I, 1200 series. It obeys the money limit, where all others obey the volume limit.
    Mechanical,
    /// Group I, 162 and the 330 and 333 multi-hose.
    #[strum(serialize = "f8")]
    F8,
    /// 262, 262A and Retron: one hose, with the price on the main display.
    Single,
    /// A newer dispenser that speaks as an old multi-hose one.
    Mmd,
    /// The same, and a blender, which adds its first product's volume to the display data.
    MmdBlender,
    /// Group II.
    Euro,
    /// Group II, also the South African Bullet.
    UkBlender,
    /// Group III.
    Udc,
    /// Group III with island authorisation, which adds a second status byte.
    Island,
    ElectronicBlender,
    VariableBlender,
}

/// Stands for the broken answer of old mechanical units too.
pub(super) const MECHANICAL_ID: u8 = 0x9A;
pub(super) const MMD_ID: u8 = 0x98;
/// Also given, wrongly, by the 262 whose totals a reset can damage.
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
    /// `None` for an ID that is unknown or that several layouts share.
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

    /// For the other IDs, and for none: by the shape of the display data. Group II ends it with a zero, and a
    /// blender with its status, which is never zero.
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

    /// Its display data has the first product's volume before the status.
    pub fn is_blender(self) -> bool {
        matches!(
            self,
            Self::MmdBlender | Self::ElectronicBlender | Self::VariableBlender
        )
    }

    /// Its board may refresh the display only when another address is asked for its status.
    pub fn needs_refresh(self) -> bool {
        !self.is_group_three()
    }

    /// It may have an auxiliary board, which knows the hoses and shows their prices.
    pub fn may_have_aux(self) -> bool {
        !matches!(self, Self::Mechanical | Self::Single | Self::UkBlender)
    }

    /// The UK blender has one total for all its grades, which can witness no hose.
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

    /// The index of the status in the display data.
    pub fn place_of_status(self, width: FieldWidth) -> usize {
        extra_bytes(width) + if self.is_blender() { 11 } else { 8 }
    }

    /// How many hoses its price and totals messages carry.
    pub fn hoses_in_message(self) -> u8 {
        if self == Self::VariableBlender { 8 } else { 4 }
    }
}
