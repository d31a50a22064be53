//! What the master sends.

use super::Product;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PriceKind {
    /// An automatic price is lost at a power cut, when the head goes back to its manual credit
    /// price.
    Automatic = b'X' as isize,
    ManualCredit = b'M' as isize,
    ManualCash = b'N' as isize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lamp {
    RedOn = b'L' as isize,
    RedOff = b'D' as isize,
    GreenOn = b'A' as isize,
    GreenOff = b'B' as isize,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Credit {
    /// The amount is the top three of the display's six money digits. An amount that is set
    /// overrules `volume`.
    pub amount: u64,
    /// The volume is in tenths. If both the amount and the volume are zero, the credit is a
    /// refusal.
    pub volume: u64,
    /// The prices are in the head's own order. [`Product::NONE`] shuts a hose, and a price of zero
    /// keeps the head's own price.
    pub prices: Vec<(Product, u64)>,
    pub options: u8,
    /// The extended form is for a head that has called with its list of products.
    pub extended: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Request {
    Poll,
    Status,
    Identify,
    Totals(Product),
    RunningFigures,
    LocalPrices(Product),
    Version,
    ReadParameter(u8),
    /// The byte that names the test.
    Test(u8),
    Credit(Credit),
    Stop,
    Lamp(Lamp),
    /// A standard head's one price.
    Price(u64),
    ProductPrice(PriceKind, Product, u64),
    WriteParameter(u8, u8),
    Enable {
        clear_display: bool,
    },
}

impl Request {
    /// Returns true if the head answers this request with a frame. The head answers other requests
    /// with ACK alone.
    pub fn is_polling(&self) -> bool {
        use Request::*;
        matches!(
            self,
            Poll | Status
                | Identify
                | Totals(_)
                | RunningFigures
                | LocalPrices(_)
                | Version
                | ReadParameter(_)
                | Test(_)
        )
    }

    pub(super) fn body(&self) -> Vec<u8> {
        let text = match self {
            Self::Poll => "P".into(),
            Self::Status => "S0".into(),
            Self::Identify => "I".into(),
            Self::Totals(product) => format!("V{}", product.number()),
            Self::RunningFigures => "C".into(),
            Self::LocalPrices(product) => format!("F{}", product.number()),
            Self::Version => "v".into(),
            Self::ReadParameter(number) => format!("r{number:02}"),
            Self::Test(test) => format!("c{}", char::from(*test)),
            Self::Credit(credit) => credit.text(),
            Self::Stop => "T".into(),
            Self::Lamp(lamp) => char::from(*lamp as u8).into(),
            Self::Price(price) => format!("U{price:04}"),
            Self::ProductPrice(kind, product, price) => {
                format!("{}{price:04}{}", char::from(*kind as u8), product.number())
            }
            Self::WriteParameter(number, value) => format!("w{number:02}{value:02}"),
            Self::Enable { clear_display } => format!("H{}", u8::from(*clear_display)),
        };
        text.into_bytes()
    }
}

impl Credit {
    fn text(&self) -> String {
        let amount = self.amount;
        let volume = self.volume;
        let options = char::from(self.options);
        if self.extended {
            let prices: String = self
                .prices
                .iter()
                .map(|(product, price)| format!("{}{price:04}", product.number()))
                .collect();
            return format!("G{amount:04}{volume:04}{prices}{options}");
        }
        let (product, price) = self.prices.first().copied().unwrap_or((Product::NONE, 0));
        format!(
            "E0{amount:04}{price:04}{volume:04}{}{options}",
            product.number()
        )
    }
}
