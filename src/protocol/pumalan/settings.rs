//! A point's settings, the kinds of head, and the decimals of their fields.

use serde_json::Value;
use strum::{IntoStaticStr, VariantArray};

use super::frame::{Delivery, Product};
use super::service::services_of;
use crate::domain::site_file::Fields;
use crate::domain::{
    Decimals, Figures, Hose, Level, Meter, Money, PointConfig, PointFormat, Price, Span, Totalizer,
    Volume,
};
use crate::protocol::Capabilities;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum HeadKind {
    /// A standard head knows none of the extended messages.
    Standard,
    /// An extended head has one product, with identification, version, parameters and tests.
    Extended,
    /// A counting head is an extended head that also has running figures and totals.
    Counting,
    MultiProduct,
    /// A mixer mixes oil into its base product, and works out the mixture's price itself.
    Mixer,
}

impl HeadKind {
    /// The protocol type comes from the status message. A mixer is told from a multi-product head
    /// by its identification.
    pub fn of_protocol_type(digit: u8) -> Self {
        match digit {
            2 => Self::MultiProduct,
            3 => Self::Extended,
            4 => Self::Counting,
            _ => Self::Standard,
        }
    }

    pub fn has_running_figures(self) -> bool {
        !matches!(self, Self::Standard | Self::Extended)
    }

    /// A mixer counts its base product and its oil apart, so neither total matches a sale.
    pub fn has_meters(self) -> bool {
        matches!(self, Self::Counting | Self::MultiProduct)
    }

    pub fn has_several_products(self) -> bool {
        matches!(self, Self::MultiProduct | Self::Mixer)
    }
}

/// What the options byte of a credit says.
#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "snake_case")]
enum CreditMode {
    PostPay = 0x40,
    /// The head ignores its own preset keys, and delivers just the limit.
    Prepaid = 0x41,
    /// The head works as with `Prepaid`, and also keeps the rest of the credit when the nozzle is
    /// hung up.
    PrepaidKeep = 0x43,
    /// The mode is post-pay, in the form that one driver program in the field sends.
    Legacy = 0x30,
}

/// What an extended head is told after each sale. A head that does not need the message ignores it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "snake_case")]
pub(super) enum Enabling {
    Keep,
    Clear,
    Off,
}

#[derive(Clone, Debug)]
pub(super) struct Settings {
    /// Each hose's product. The list is absent if the head is to be asked.
    pub products: Option<Vec<Product>>,
    pub enabling: Enabling,
    pub has_own_prices: bool,
    credit_mode: CreditMode,
    pub price: Span<Price>,
    pub money: Span<Money>,
    /// The volume field of a credit counts tenths, whatever the display shows.
    pub volume: Span<Volume>,
    pub sale_volume: Decimals,
    pub totals_volume: Decimals,
}

/// A product is written as a digit from 0 to 8, or as the character or byte that stands for the
/// product on the wire.
fn read_product(value: &Value) -> Option<Product> {
    let number = match value {
        Value::Null => 0,
        Value::String(text) => text.trim().parse().ok()?,
        _ => u8::try_from(value.as_u64()?).ok()?,
    };
    Product::of_number(number).or(Product::of_byte(number))
}

impl Settings {
    pub fn read(point: &PointConfig, fields: &mut Fields) -> Self {
        let wanted = "a list with a product code from 0 to 8 for each hose";
        let products = fields.read("products", wanted, |value| {
            let list = value
                .as_array()
                .filter(|values| (point.grades.len()..=4).contains(&values.len()))?;
            list.iter().map(read_product).collect()
        });
        Self {
            products,
            credit_mode: fields.choice("credit_mode").unwrap_or(CreditMode::PostPay),
            enabling: fields.choice("enabling").unwrap_or(Enabling::Keep),
            has_own_prices: fields.flag(PointFormat::OWN_PRICES).unwrap_or(false),
            totals_volume: point.format.totals_decimals().unwrap_or(Decimals::new(0)),
            price: Span::of_field(1, 4, point.format.price_decimals),
            money: Span::of_field(1, 6, point.format.money_decimals),
            volume: Span::of_field(1, 4, Decimals::new(1)),
            sale_volume: point.format.volume_decimals.unwrap_or(Decimals::new(2)),
        }
    }

    /// While the kind is unknown, all that any head can do is assumed.
    pub fn capabilities(&self, kind: Option<HeadKind>) -> Capabilities {
        Capabilities {
            resume: false,
            live_figures: kind.is_none_or(HeadKind::has_running_figures),
            meters: kind.is_none_or(HeadKind::has_meters),
            second_level: true,
            derives_prices: self.decides_price(kind),
            money_limit: self.money,
            volume_limit: self.volume,
            price: self.price,
            services: services_of(kind),
            bay: None,
        }
    }

    /// Returns true if the head sells at a price that the console does not know beforehand.
    pub fn decides_price(&self, kind: Option<HeadKind>) -> bool {
        self.has_own_prices || kind == Some(HeadKind::Mixer)
    }

    /// A fill-up is never prepaid: the head would insist on delivering the whole credit.
    pub fn credit_options(&self, limited: bool) -> u8 {
        match self.credit_mode {
            CreditMode::Prepaid | CreditMode::PrepaidKeep if !limited => CreditMode::PostPay as u8,
            mode => mode as u8,
        }
    }

    pub fn figures(&self, delivery: &Delivery, hose: Hose, level: Level) -> Figures {
        // The long form always counts thousandths.
        let volume_decimals = delivery
            .total
            .map_or(self.sale_volume, |_| Decimals::new(3));
        Figures {
            hose,
            level,
            price: Price::from_digits(delivery.price, self.price.decimals),
            volume: Volume::from_digits(delivery.volume, volume_decimals),
            money: Money::from_digits(delivery.money, self.money.decimals),
        }
    }

    /// A head keeps one money total for all its hoses, which cannot confirm the sales of any one
    /// hose.
    pub fn meter(hose: Hose, digits: u64, decimals: Decimals) -> Meter {
        let volume = Totalizer::new(digits, 9, decimals);
        Meter {
            hose,
            volume,
            money: None,
        }
    }
}
