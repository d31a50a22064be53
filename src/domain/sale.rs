//! A delivery as the pump states it, and as the station keeps it.

use jiff::Timestamp;
use jiff::civil::Date;
use serde::{Deserialize, Serialize};
use strum::{IntoStaticStr, VariantArray};

use super::{
    Decimals, GradeId, Hose, Level, LoadUnit, Money, Named, Payment, PointNumber, Price, Quantity,
    SaleId, ShiftNumber, SoldBatch, Tax, Tender, Volume,
};

/// What the pump's display shows for one delivery. Never recomputed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Figures {
    pub hose: Hose,
    pub level: Level,
    pub price: Price,
    pub volume: Volume,
    pub money: Money,
}

impl Figures {
    pub fn is_empty(&self) -> bool {
        self.volume.is_zero() && self.money.is_zero()
    }

    /// Whether the money is the volume times the price. A preset ends on the money with the volume
    /// cut to a hundredth, so that much and one digit of money are allowed.
    pub fn adds_up(&self, money_decimals: Decimals) -> bool {
        let tolerance =
            Volume::step(Decimals::new(2)).cost_at(self.price) + Money::step(money_decimals);
        self.volume.cost_at(self.price).distance(self.money) <= tolerance
    }

    /// `newer`, unless it is absent or empty and there is an `older`.
    pub fn last_delivered(newer: Option<Self>, older: Option<Self>) -> Option<Self> {
        newer
            .filter(|figures| !figures.is_empty())
            .or(older)
            .or(newer)
    }

    /// Hose and price are left out: an idle pump may show its next ones beside the last amounts.
    pub fn same_amounts(&self, other: &Self) -> bool {
        (self.volume, self.money) == (other.volume, other.money)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "snake_case")]
pub enum SaleKind {
    /// Released by this console, to be paid afterwards.
    PostPay,
    /// Released by something else: the pump on its own, or another controller.
    Manual,
    /// Released for money that was paid in advance.
    Prepay,
    /// Typed in from the display of a pump that was off line.
    Entered,
}

/// Something about a sale that a manager should look at.
#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "snake_case")]
pub enum SaleFlag {
    MoneyMismatch,
    MeterMismatch,
    WrongPrice,
    OverLimit,
    WrongGrade,
    PumpError,
    #[strum(serialize = "checksum_fault")]
    DamagedRecord,
    FromMeters,
}

impl SaleFlag {
    pub fn words(self) -> &'static str {
        match self {
            Self::MoneyMismatch => "the money does not match volume times price",
            Self::MeterMismatch => "the meter does not agree with the sale",
            Self::WrongPrice => "the pump did not use the current price",
            Self::OverLimit => "the pump went over the limit",
            Self::WrongGrade => "the hose was not one that was authorised",
            Self::PumpError => "the pump reported an error",
            Self::DamagedRecord => "the instrument's record of it is damaged",
            Self::FromMeters => {
                "the pump lost its display, so the figures are taken from its meters"
            }
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Sale {
    pub id: SaleId,
    pub at: Timestamp,
    pub shift: ShiftNumber,
    pub business_date: Date,
    pub point: PointNumber,
    /// Absent if the site file lists no grade on the hose.
    pub grade: Option<GradeId>,
    pub grade_name: String,
    pub figures: Figures,
    pub kind: SaleKind,
    pub operator: String,
    /// The hose's totalizers after the sale, where the pump has them.
    pub meter_volume: Option<Volume>,
    pub meter_money: Option<Money>,
    pub flags: Vec<SaleFlag>,
    /// The pump's own error, in words.
    pub pump_error: Option<String>,
    /// The newest. Absent while unpaid.
    pub payment: Option<Payment>,
    /// What was paid in advance, and how.
    pub prepaid: Option<(Money, Tender)>,
    pub tax: Option<Tax>,
    /// How many have been issued.
    pub receipts: u32,
    /// Present for one batch of a load. Its money is computed, and for a mass its volume is zero.
    pub batch: Option<Box<SoldBatch>>,
    /// Present if the sale grew after it was stored. `figures` includes that growth.
    pub amended: Option<Amended>,
}

/// The sum of a sale's amendments.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Amended {
    pub volume: Volume,
    pub money: Money,
    /// What the sale's next payment is for, or else its newest. The rest was settled earlier.
    pub due: Money,
    /// How much of the whole sale its prepay has paid for.
    pub covered: Money,
}

impl Sale {
    pub fn tender(&self) -> Option<Tender> {
        self.payment.as_ref().map(|payment| payment.tender)
    }

    /// How much of it the prepay has paid for.
    pub fn covered(&self) -> Money {
        let paid = self.prepaid.map_or(Money::ZERO, |(paid, _)| paid);
        self.amended
            .map_or(paid.min(self.figures.money), |amended| amended.covered)
    }

    /// The pump went past what was paid in advance, or went on after the change was handed back.
    pub fn has_overrun(&self) -> bool {
        self.prepaid.is_some() && self.covered() < self.figures.money
    }

    /// What its payment is for: all of it, or only an overrun, or only an amendment.
    pub fn due(&self) -> Money {
        if let Some(amended) = self.amended {
            return amended.due;
        }
        let covered = self.prepaid.filter(|_| self.has_overrun());
        self.figures.money - covered.map_or(Money::ZERO, |(money, _)| money)
    }

    pub fn mass(&self) -> Option<(Quantity, LoadUnit)> {
        let sold = self.batch.as_ref().filter(|sold| sold.unit.is_mass())?;
        Some((sold.batch.gross, sold.unit))
    }

    /// What a manager should know of it, each as a clause.
    pub fn warnings(&self) -> Vec<String> {
        let manual =
            (self.kind == SaleKind::Manual).then(|| "this console did not authorise it".into());
        let flags = self
            .flags
            .iter()
            .map(|flag| match (flag, &self.pump_error) {
                (SaleFlag::PumpError, Some(error)) => format!("the pump reported {error}"),
                _ => flag.words().into(),
            });
        manual.into_iter().chain(flags).collect()
    }

    pub fn status(&self) -> &'static str {
        match self.tender() {
            None => "unpaid",
            Some(Tender::Cash | Tender::Card | Tender::Account) => "paid",
            Some(other) => other.name(),
        }
    }
}
