//! Enums that have one fixed word for each value, the same in files, JSON and the database.

use std::borrow::Cow;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use strum::VariantArray;

use super::{
    CashMove, DoubtKind, EchoSetting, EntryKind, Format, LoadUnit, Loading, Mode, Parity, Role,
    SaleFlag, SaleKind, TankEntryKind, VolumeUnit, list_in_words,
};

/// Every enum that derives strum's `IntoStaticStr` and `VariantArray` has this trait.
pub trait Named: Copy + VariantArray + Into<&'static str> {
    const ALL: &[Self] = Self::VARIANTS;

    fn name(self) -> &'static str {
        self.into()
    }

    fn from_name(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|value| value.name() == name)
    }

    /// Reads a name that a person or a program wrote, so case and outer spaces do not count.
    fn read(typed: &str) -> Option<Self> {
        Self::from_name(&typed.trim().to_lowercase())
    }

    /// Lists the names for an error message.
    fn choices() -> String {
        list_in_words(Self::ALL.iter().map(|value| value.name()), "or")
    }
}

impl<T: Copy + VariantArray + Into<&'static str>> Named for T {}

/// serde's own derive would repeat each name, and would refuse the capitals that programs may send.
macro_rules! json_by_name {
    ($($type:ident),*) => {$(
        impl Serialize for $type {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.serialize_str(self.name())
            }
        }

        impl<'de> Deserialize<'de> for $type {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                <Self as Named>::read(&String::deserialize(deserializer)?)
                    .ok_or_else(|| D::Error::custom(format!("use {}", Self::choices())))
            }
        }

        impl JsonSchema for $type {
            fn schema_name() -> Cow<'static, str> {
                stringify!($type).into()
            }

            fn json_schema(_: &mut SchemaGenerator) -> Schema {
                let names: Vec<_> = Self::ALL.iter().map(|value| value.name()).collect();
                json_schema!({"type": "string", "enum": names})
            }
        }
    )*};
}

json_by_name!(
    DoubtKind,
    EchoSetting,
    Format,
    LoadUnit,
    Loading,
    Mode,
    Parity,
    Role,
    SaleFlag,
    SaleKind,
    TankEntryKind,
    VolumeUnit,
    CashMove,
    EntryKind
);
