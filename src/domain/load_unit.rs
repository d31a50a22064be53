//! What a loading arm counts in. A volume converts to the site's unit; a mass never does.

use strum::VariantArray;

use super::{Decimals, Money, Named, Notation, Price, Quantity, Volume, VolumeUnit};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum LoadUnit {
    Volume(VolumeUnit),
    CubicMetre,
    Kilogram,
    Tonne,
    Gram,
    Pound,
}

// strum derives these only for variants without data.
impl VariantArray for LoadUnit {
    const VARIANTS: &[Self] = &[
        Self::Volume(VolumeUnit::Litre),
        Self::Volume(VolumeUnit::Gallon),
        Self::Volume(VolumeUnit::ImperialGallon),
        Self::CubicMetre,
        Self::Kilogram,
        Self::Tonne,
        Self::Gram,
        Self::Pound,
    ];
}

impl From<LoadUnit> for &'static str {
    fn from(unit: LoadUnit) -> Self {
        match unit {
            LoadUnit::Volume(unit) => unit.name(),
            LoadUnit::CubicMetre => "cubic_metre",
            LoadUnit::Kilogram => "kilogram",
            LoadUnit::Tonne => "tonne",
            LoadUnit::Gram => "gram",
            LoadUnit::Pound => "pound",
        }
    }
}

fn nanolitres(unit: VolumeUnit) -> i64 {
    match unit {
        VolumeUnit::Litre => 1_000_000_000,
        VolumeUnit::Gallon => 3_785_411_784,
        VolumeUnit::ImperialGallon => 4_546_090_000,
    }
}

impl LoadUnit {
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Volume(unit) => unit.symbol(),
            Self::CubicMetre => "m³",
            Self::Kilogram => "kg",
            Self::Tonne => "t",
            Self::Gram => "g",
            Self::Pound => "lb",
        }
    }

    fn nanolitres(self) -> Option<i64> {
        match self {
            Self::Volume(unit) => Some(nanolitres(unit)),
            Self::CubicMetre => Some(1000 * nanolitres(VolumeUnit::Litre)),
            Self::Kilogram | Self::Tonne | Self::Gram | Self::Pound => None,
        }
    }

    pub fn is_mass(self) -> bool {
        self.nanolitres().is_none()
    }

    /// `None` for a mass.
    pub fn to_volume(self, quantity: Quantity, site: VolumeUnit) -> Option<Volume> {
        Some(quantity.scaled(self.nanolitres()?, nanolitres(site)))
    }

    /// Rounded down. `None` for a mass.
    pub fn quantity_of(self, volume: Volume, site: VolumeUnit) -> Option<Quantity> {
        Some(volume.scaled(nanolitres(site), self.nanolitres()?))
    }

    /// Gives the quantity that the price and the meter count: a volume in the site's unit, or the
    /// mass itself.
    pub fn counted(self, quantity: Quantity, site: VolumeUnit) -> Volume {
        (self.to_volume(quantity, site)).unwrap_or(Volume::from_raw(quantity.raw()))
    }

    /// An instrument has no prices, so this is the money of its sales. Rounded half up.
    pub fn cost(self, quantity: Quantity, price: Price, notation: &Notation) -> Money {
        let exact = self.counted(quantity, notation.unit).cost_at(price);
        exact.rounded(notation.money_decimals)
    }

    /// "5000.0 L"
    pub fn write(self, quantity: Quantity) -> String {
        format!("{} {}", quantity.text(Decimals::new(1)), self.symbol())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{amount, euros};

    #[test]
    fn a_volume_converts_to_the_sites_unit_and_a_mass_does_not() {
        let litres = |unit: LoadUnit, quantity| unit.to_volume(amount(quantity), VolumeUnit::Litre);
        let gallons = LoadUnit::Volume(VolumeUnit::Gallon);
        assert_eq!(litres(LoadUnit::CubicMetre, "5.2"), Some(amount("5200")));
        assert_eq!(litres(gallons, "1000"), Some(amount("3785.4117")));
        assert_eq!(litres(LoadUnit::Kilogram, "1000"), None);
        let preset = gallons.quantity_of(amount("5000"), VolumeUnit::Litre);
        assert_eq!(preset, Some(amount("1320.8602")));
    }

    #[test]
    fn money_is_the_price_times_the_quantity_rounded_half_up() {
        let cost =
            |unit: LoadUnit, quantity| unit.cost(amount(quantity), amount("1.389"), &euros());
        assert_eq!(cost(LoadUnit::CubicMetre, "5"), amount("6945.00"));
        assert_eq!(cost(LoadUnit::Kilogram, "5"), amount("6.95"));
        assert_eq!(cost(LoadUnit::Kilogram, "4999.7"), amount("6944.58"));
    }
}
