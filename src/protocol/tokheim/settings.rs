//! A point's settings, and the decimals of its fields.

use serde_json::Value;

use super::frame::{Display, HoseTotals, NOT_BLENDED};
use super::layout::Layout;
use super::service::services_of;
use crate::domain::site_file::Fields;
use crate::domain::{
    Decimals, Figures, Hose, Level, Meter, Money, PointConfig, PointFormat, Price, Span, Totalizer,
    Volume,
};
use crate::protocol::Capabilities;
use crate::protocol::capabilities::FieldWidth;

/// Slow flow usually begins a quarter of a unit before the limit.
const USUAL_SLOW_FLOW_OFFSET: u8 = 5;

#[derive(Clone, Debug)]
pub(super) struct Settings {
    /// The layout is absent if the dispenser is to be asked.
    pub layout: Option<Layout>,
    pub width: FieldWidth,
    pub has_own_prices: bool,
    /// The setting is absent if the kind is inferred from the decimals.
    pub stated_taiwan: Option<bool>,
    pub taiwan: bool,
    /// The offset is in twentieths of a unit of volume.
    pub slow_flow_offset: u8,
    /// The first product's percentage on each hose of a variable blender.
    blends: Option<Vec<Option<u8>>>,
    pub price: Span<Price>,
    pub money: Span<Money>,
    pub volume: Span<Volume>,
}

impl Settings {
    pub fn read(point: &PointConfig, fields: &mut Fields) -> Self {
        let format = &point.format;
        let stated_taiwan = fields.flag("taiwan");
        let taiwan_decimals = (Decimals::new(1), Decimals::new(0), Some(Decimals::new(2)));
        let decimals = (
            format.price_decimals,
            format.money_decimals,
            format.volume_decimals,
        );
        let taiwan = stated_taiwan.unwrap_or(decimals == taiwan_decimals);
        let volume_decimals =
            format
                .volume_decimals
                .unwrap_or(Decimals::new(if taiwan { 2 } else { 3 }));
        let wanted = "a list with a percentage from 0 to 100, or null, for each hose";
        let blends = fields.read("blends", wanted, |value| {
            let percentage = |value: &Value| match value {
                Value::Null => Some(None),
                _ => u8::try_from(value.as_u64()?)
                    .ok()
                    .filter(|percent| *percent <= 100)
                    .map(Some),
            };
            let list = value
                .as_array()
                .filter(|values| values.len() == point.grades.len())?;
            list.iter().map(percentage).collect()
        });
        let width: FieldWidth = fields.choice("fields").unwrap_or_default();
        Self {
            layout: fields.choice("layout"),
            width,
            has_own_prices: fields.flag(PointFormat::OWN_PRICES).unwrap_or(false),
            stated_taiwan,
            taiwan,
            slow_flow_offset: fields
                .number("slow_flow_offset", 0..=127)
                .unwrap_or(USUAL_SLOW_FLOW_OFFSET),
            blends,
            price: Span::of_field(1, width.price_digits(), format.price_decimals),
            money: Span::of_field(1, width.sale_digits(), format.money_decimals),
            volume: Span::of_field(1, width.sale_digits(), volume_decimals),
        }
    }

    /// While the layout is unknown, everything is assumed possible.
    pub fn capabilities(&self, layout: Option<Layout>, gives_totals: bool) -> Capabilities {
        Capabilities {
            resume: true,
            live_figures: true,
            meters: gives_totals && layout.is_none_or(Layout::may_have_meters),
            second_level: layout.is_none_or(Layout::is_group_three),
            derives_prices: self.has_own_prices,
            money_limit: self.money,
            volume_limit: self.volume,
            price: self.price,
            services: services_of(layout),
            bay: None,
        }
    }

    pub fn has_blends(&self) -> bool {
        self.blends.is_some()
    }

    pub fn blend(&self, hose: Hose) -> Option<u8> {
        *self
            .blends
            .as_ref()?
            .get(usize::from(hose.0).checked_sub(1)?)?
    }

    /// Returns the blend in decimal digits, where a hundred is written as A0.
    pub fn blend_byte(&self, hose: Hose) -> u8 {
        self.blend(hose)
            .map_or(NOT_BLENDED, |percent| percent / 10 * 16 + percent % 10)
    }

    pub fn figures(&self, display: Display, hose: Hose, level: Level) -> Figures {
        Figures {
            hose,
            level,
            price: Price::from_digits(display.price, self.price.decimals),
            volume: Volume::from_digits(display.volume, self.volume.decimals),
            money: Money::from_digits(display.money, self.money.decimals),
        }
    }

    pub fn display_of(&self, figures: &Figures) -> Display {
        Display {
            price: figures.price.digits_rounded_down(self.price.decimals),
            money: figures.money.digits_rounded_down(self.money.decimals),
            volume: figures.volume.digits_rounded_down(self.volume.decimals),
        }
    }

    /// Returns whether the money of this display is about its volume times its price. An idle
    /// display may show the next price beside the last sale, so a quarter either way is allowed.
    pub fn roughly_adds_up(&self, display: Display) -> bool {
        let shown = self.figures(display, Hose(1), Level::One);
        shown.adds_up(self.money.decimals)
            || (750..=1333).contains(&shown.volume.cost_at(shown.price).permille_of(shown.money))
    }
}

/// The decimals of a dispenser's totals, which may differ from those of its display.
#[derive(Clone, Copy, Debug)]
pub(super) struct TotalsFormat {
    pub volume: Decimals,
    pub money: Decimals,
}

impl TotalsFormat {
    pub fn meter(self, hose: Hose, totals: HoseTotals) -> Meter {
        Meter {
            hose,
            volume: Totalizer::new(totals.volume, totals.width, self.volume),
            money: Some(Totalizer::new(totals.money, totals.width, self.money)),
        }
    }
}
