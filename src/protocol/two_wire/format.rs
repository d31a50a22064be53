//! Where the decimal point sits in each field. Pump families differ; the facts are those of the
//! manual's application notes 8 and 9.

use strum::{IntoStaticStr, VariantArray};

use super::frame::{GradeTotals, Transaction};
use super::service::SERVICES;
use crate::domain::site_file::Fields;
use crate::domain::{
    Decimals, Figures, Meter, Money, PointConfig, PointFormat, Price, Span, Totalizer, Volume,
};
use crate::protocol::Capabilities;
use crate::protocol::capabilities::FieldWidth;
use crate::protocol::proof::{DecimalShift, Figure};
use crate::protocol::watch::RunningFigures;

/// A preset below these digits is an error to the pump.
const MIN_PRESET_DIGITS: u64 = 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "snake_case")]
enum Family {
    Advantage,
    /// The E101 electronics belong here too, because their fields are the same.
    Sandpiper,
    Tulip,
    China,
    Epsilon,
}

/// Command 6 returns one of these figures. The choice is a setting in the pump that cannot be asked
/// for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "snake_case")]
enum Live {
    Money,
    Volume,
    None,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum MoneyDigits {
    Five = 5,
    Six = 6,
}

impl MoneyDigits {
    pub fn from_count(count: u8) -> Option<Self> {
        [Self::Five, Self::Six]
            .into_iter()
            .find(|digits| *digits as u8 == count)
    }
}

#[derive(Clone, Debug)]
pub(super) struct Format {
    /// The site file states these digits. The value is absent if the pump is to be asked.
    pub stated_digits: Option<MoneyDigits>,
    /// The width comes from the site file at first, and then from the pump's own frames.
    pub width: FieldWidth,
    pub has_own_prices: bool,
    /// The digits of a preset for a pump with wide fields.
    wide_preset_digits: u32,
    /// The family is absent for a pump that keeps to the body of the manual.
    family: Option<Family>,
    live: Live,
    price: Decimals,
    money: Decimals,
    /// Money in presets and totals has these decimals.
    coarse_money: Decimals,
    sale_volume: Decimals,
    /// The display has two decimals and nothing says whether the wire has two or three.
    sale_volume_unsure: bool,
    pub totals_volume: Decimals,
    display_in_hundredths: bool,
}

/// The wire may have a digit that the display lacks, and then moving the point would spoil the presets.
pub(super) fn correct(
    shift: DecimalShift,
    format: &mut PointFormat,
    usual_volume: Decimals,
) -> Option<()> {
    let has_its_decimals = shift.shown_decimals == Some(format.money_decimals);
    let (key, value) = match (shift.figure, shift.tens) {
        (Figure::Money, 1) if has_its_decimals => ("money_digits", 6),
        (Figure::Money, -1) if has_its_decimals => ("money_digits", 5),
        (Figure::Volume, 1) => {
            format.volume_decimals = Some(Decimals::new(2));
            ("sale_volume_decimals", 2)
        }
        (Figure::Volume, -1) if format.volume_decimals == Some(Decimals::new(2)) => {
            ("sale_volume_decimals", 3)
        }
        (Figure::Volume, _) => return None,
        _ => return shift.move_decimal_point(format, usual_volume),
    };
    (format.options.insert(key.into(), value.into()) != Some(value.into())).then_some(())
}

impl Format {
    pub fn read(point: &PointConfig, fields: &mut Fields) -> Self {
        let stated_digits = fields.number("money_digits", 5..=6);
        let family = fields.choice("family");
        let live = fields.choice("live").unwrap_or(Live::Money);
        let sale_volume = fields.number("sale_volume_decimals", 2..=3);
        let totals_volume = fields.number("totals_volume_decimals", 1..=2);
        if totals_volume
            .zip(point.format.totals_decimals())
            .is_some_and(|(own, shared)| own != shared.places())
        {
            fields.fault("\"totals_volume_decimals\" and \"totals_decimals\" disagree. Keep only \"totals_decimals\".");
        }
        let display_volume = point.format.volume_decimals.map_or(3, Decimals::places);
        if display_volume < 2 {
            fields.fault("a Two-Wire pump shows volume with 2 or 3 decimals. Set \"volume_decimals\" to one of those.");
        }
        let hundredths = display_volume == 2;
        let money = point.format.money_decimals;
        let (usual_sale, usual_totals) = match family {
            Some(Family::China) if hundredths => (2, 1),
            Some(Family::Advantage) if hundredths => (3, 1),
            _ => (3, 2),
        };
        let always_five = (family == Some(Family::Epsilon)).then_some(5);
        Self {
            stated_digits: stated_digits
                .or(always_five)
                .and_then(MoneyDigits::from_count),
            width: fields.choice("fields").unwrap_or_default(),
            has_own_prices: fields.flag(PointFormat::OWN_PRICES).unwrap_or(false),
            wide_preset_digits: fields.number("wide_preset_digits", 5..=8).unwrap_or(8),
            family,
            live,
            price: point.format.price_decimals,
            money,
            coarse_money: match family {
                Some(Family::Tulip) => money.min(Decimals::new(2)),
                _ => money,
            },
            sale_volume: Decimals::new(sale_volume.unwrap_or(usual_sale)),
            sale_volume_unsure: hundredths && family.is_none() && sale_volume.is_none(),
            totals_volume: Decimals::new(totals_volume.unwrap_or(usual_totals)),
            display_in_hundredths: hundredths,
        }
    }

    /// Until the digits are known, the larger money limits are given the benefit of the doubt.
    pub fn capabilities(&self, digits: Option<MoneyDigits>) -> Capabilities {
        Capabilities {
            resume: true,
            live_figures: self.has_live_figures(),
            meters: true,
            second_level: true,
            derives_prices: self.has_own_prices,
            money_limit: self.money_preset(digits.unwrap_or(MoneyDigits::Six)).0,
            volume_limit: self.volume_preset().0,
            price: self.price_field(),
            services: SERVICES,
            bay: None,
        }
    }

    pub fn has_live_figures(&self) -> bool {
        self.live != Live::None
    }

    pub fn has_range_presets(&self) -> bool {
        self.family != Some(Family::China)
    }

    /// Pumps of these families answer a request for their version, and yet need the slow timing.
    pub fn needs_slow_blocks(&self) -> bool {
        matches!(self.family, Some(Family::Sandpiper | Family::Epsilon))
    }

    pub fn price_field(&self) -> Span<Price> {
        Span::of_field(1, self.width.price_digits(), self.price)
    }

    /// Returns the range of the money preset's field, and the field's width.
    pub fn money_preset(&self, digits: MoneyDigits) -> (Span<Money>, u32) {
        let width = self.preset_digits(digits as u32);
        (
            Span::of_field(MIN_PRESET_DIGITS, width, self.coarse_money),
            width,
        )
    }

    fn preset_digits(&self, standard: u32) -> u32 {
        match self.width {
            FieldWidth::Standard => standard,
            FieldWidth::Wide => self.wide_preset_digits,
        }
    }

    /// Returns the range of the volume preset's field, and the field's width.
    pub fn volume_preset(&self) -> (Span<Volume>, u32) {
        let in_thousandths = self.family == Some(Family::China) && !self.display_in_hundredths;
        let (width, places) = if in_thousandths { (6, 3) } else { (5, 2) };
        let width = self.preset_digits(width);
        let field = Span::of_field(MIN_PRESET_DIGITS, width, Decimals::new(places));
        (field, width)
    }

    /// Five-digit mode sends one digit more than the display has. The customer owes what the
    /// display shows, so that digit is dropped.
    fn sale_money(&self, raw: u64, digits: MoneyDigits) -> Money {
        let hidden_digit = match self.family {
            _ if digits == MoneyDigits::Six => false,
            Some(Family::China) => false,
            Some(Family::Tulip) => self.money.places() < 3,
            _ => true,
        };
        Money::from_digits(if hidden_digit { raw / 10 } else { raw }, self.money)
    }

    pub fn figures(&self, transaction: &Transaction, digits: MoneyDigits) -> Figures {
        let price = Price::from_digits(transaction.price, self.price);
        let money = self.sale_money(transaction.money, digits);
        let mut volume = Volume::from_digits(transaction.volume, self.sale_volume);
        let in_hundredths = Volume::from_digits(transaction.volume, Decimals::new(2));
        let misfit = |volume: Volume| volume.cost_at(price).distance(money);
        if self.sale_volume_unsure && misfit(in_hundredths) < misfit(volume) {
            volume = in_hundredths;
        }
        Figures {
            hose: transaction.hose,
            level: transaction.level,
            price,
            volume,
            money,
        }
    }

    /// Returns whether the sale's money is its volume times its price, when it is read in this
    /// mode.
    pub fn adds_up(&self, transaction: &Transaction, digits: MoneyDigits) -> bool {
        self.figures(transaction, digits).adds_up(self.money)
    }

    pub fn live(&self, raw: u64, digits: MoneyDigits) -> RunningFigures {
        let (money, volume) = match self.live {
            Live::Money => (Some(self.sale_money(raw, digits)), None),
            Live::Volume => (None, Some(Volume::from_digits(raw, self.sale_volume))),
            Live::None => (None, None),
        };
        RunningFigures { money, volume }
    }

    pub fn meter(&self, totals: &GradeTotals, volume_decimals: Decimals) -> Meter {
        let width = GradeTotals::digits(totals.width);
        Meter {
            hose: totals.hose,
            volume: Totalizer::new(totals.volume, width, volume_decimals),
            money: Some(Totalizer::new(totals.money, width, self.coarse_money)),
        }
    }
}
