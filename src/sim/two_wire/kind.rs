//! How old and new Two-Wire pumps differ.

use std::time::Duration;

use crate::domain::{Decimals, PointConfig};

pub(super) const NAMES: &[&str] = &["modern", "blender", "modular", "classic", "china"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum EndOfSale {
    /// The end of the sale is shown until another word goes over the loop.
    Held,
    /// The end of the sale is shown to one poll.
    Once,
    Never,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum SpecialFunctions {
    None,
    /// The pump gives its version with a stray word after it, and a null block for the other
    /// functions.
    VersionOnly,
    Basic,
    Blender,
}

pub(super) struct Kind {
    pub special_functions: SpecialFunctions,
    pub end_of_sale: EndOfSale,
    pub range_presets: bool,
    /// A stop before any fuel leaves the pump stopped, and not calling.
    pub stops_without_fuel: bool,
    pub keeps_cancelled_preset: bool,
    /// The pump's transaction data is the last sale's until a new sale has ended with fuel.
    pub shows_previous_sale: bool,
    pub passes_through_authorized: bool,
    pub answer_delay: Duration,
    pub word_gap: Duration,
    /// The gap that the pump needs between the words of a block.
    pub needs_gap: Duration,
    pub hoses: u8,
    pub grades_in_totals: u8,
    pub live_is_volume: bool,
    pub money_digits: u32,
    pub hidden_money_digit: bool,
    pub price: Decimals,
    pub money: Decimals,
    pub preset_and_totals_money: Decimals,
    pub sale_volume: Decimals,
    pub totals_volume: Decimals,
    pub preset_volume: Decimals,
}

impl Kind {
    /// The behaviour follows the name; the digits follow the point's format.
    pub fn new(name: &str, point: &PointConfig) -> Self {
        let format = &point.format;
        let text = |key| format.options.get(key).and_then(|value| value.as_str());
        let number = |key| format.options.get(key).and_then(|value| value.as_i64());
        let decimals = |key, usual| Decimals::new(number(key).map_or(usual, |places| places as i8));

        let special_functions = match name {
            "modern" => SpecialFunctions::Basic,
            "blender" => SpecialFunctions::Blender,
            "modular" => SpecialFunctions::VersionOnly,
            _ => SpecialFunctions::None,
        };
        let new = special_functions >= SpecialFunctions::Basic;
        let china = name == "china";
        let family = text("family").unwrap_or_default();
        let usual_digits = if new && family != "epsilon" { 6 } else { 5 };
        let money_digits = number("money_digits").map_or(usual_digits, |digits| digits as u32);
        let two_places = format.volume_decimals == Some(Decimals::new(2));
        let fine_tulip = family == "tulip" && format.money_decimals.places() == 3;
        let slow = special_functions == SpecialFunctions::None;
        let hoses = point.grades.len() as u8;
        Self {
            special_functions,
            end_of_sale: match name {
                "china" => EndOfSale::Never,
                "classic" => EndOfSale::Once,
                _ => EndOfSale::Held,
            },
            range_presets: new,
            stops_without_fuel: name == "classic" || name == "blender",
            keeps_cancelled_preset: !new,
            shows_previous_sale: name == "classic",
            passes_through_authorized: china,
            answer_delay: Duration::from_millis(if china {
                110
            } else if new {
                4
            } else {
                20
            }),
            // Older pumps keep to the manual's average of 6.5 ms a word.
            word_gap: Duration::from_micros(if new { 0 } else { 5300 }),
            needs_gap: Duration::from_millis(if slow { 68 } else { 6 }),
            hoses,
            grades_in_totals: if china { hoses.max(3) } else { hoses },
            live_is_volume: text("live") == Some("volume"),
            money_digits,
            hidden_money_digit: money_digits == 5 && family != "china" && !fine_tulip,
            price: format.price_decimals,
            money: format.money_decimals,
            preset_and_totals_money: match fine_tulip {
                true => Decimals::new(2),
                false => format.money_decimals,
            },
            sale_volume: decimals(
                "sale_volume_decimals",
                3 - i8::from(two_places && family == "china"),
            ),
            totals_volume: decimals(
                match number("totals_decimals") {
                    Some(_) => "totals_decimals",
                    None => "totals_volume_decimals",
                },
                2 - i8::from(two_places && matches!(family, "china" | "advantage")),
            ),
            preset_volume: Decimals::new(2 + i8::from(family == "china" && !two_places)),
        }
    }
}
