//! A delivery as the pump states it, and as the station keeps it.

use jiff::Timestamp;
use jiff::civil::Date;
use serde::{Deserialize, Serialize};
use strum::{IntoStaticStr, VariantArray};

use super::{
    Account, Decimals, GradeId, Hose, Level, LoadUnit, Money, Payment, PointNumber, Price,
    Quantity, SaleId, ShiftNumber, SoldBatch, Tax, Tender, Volume,
};

/// The figures that the pump's display shows for one delivery. They are never recomputed.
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

    /// Says whether the money is the volume times the price. A preset ends on the money, with the
    /// volume cut to a hundredth, so that much and one digit of money are allowed.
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

    /// Says whether a person who typed these figures was reading the display that shows `shown`.
    /// People leave out last digits, so one figure may be a little off if the other agrees.
    pub fn is_copy_of(&self, shown: &Self) -> bool {
        let volume = self.volume.distance(shown.volume);
        let hundredth = Volume::step(Decimals::new(2));
        let is_money_close = self.money.distance(shown.money) <= hundredth.cost_at(shown.price);
        is_money_close && volume <= hundredth
            || self.money == shown.money && volume < Volume::step(Decimals::new(1))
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
    /// This money was paid in advance, by this tender.
    pub prepaid: Option<(Money, Tender)>,
    pub tax: Option<Tax>,
    /// This many receipts have been issued.
    pub receipts: u32,
    /// A sale that is one batch of a load has this. Its money is computed, and its volume is zero
    /// if the arm counts mass.
    pub batch: Option<Box<SoldBatch>>,
    /// Present if the sale grew after it was stored. `figures` includes that growth.
    pub amended: Option<Amended>,
}

/// The sum of a sale's amendments.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Amended {
    pub volume: Volume,
    pub money: Money,
    /// This is the amount of the sale's next payment, or else of its newest. The rest was paid
    /// earlier.
    pub due: Money,
    /// The prepay has paid for this much of the whole sale.
    pub covered: Money,
}

impl Sale {
    pub fn tender(&self) -> Option<Tender> {
        self.payment.as_ref().map(|payment| payment.tender)
    }

    /// Gives the part of the sale's money that its prepay has paid for.
    pub fn covered(&self) -> Money {
        let paid = self.prepaid.map_or(Money::ZERO, |(paid, _)| paid);
        self.amended
            .map_or(paid.min(self.figures.money), |amended| amended.covered)
    }

    /// The pump went past what was paid in advance, or went on after the change was handed back.
    pub fn has_overrun(&self) -> bool {
        self.prepaid.is_some() && self.covered() < self.figures.money
    }

    /// Gives the amount that the sale's payment is for: the whole sale, an overrun or an amendment.
    pub fn due(&self) -> Money {
        if let Some(amended) = self.amended {
            return amended.due;
        }
        let covered = self.prepaid.filter(|_| self.has_overrun());
        self.figures.money - covered.map_or(Money::ZERO, |(money, _)| money)
    }

    /// Gives the amount that the customer still owes. A drive-off is owed until it is paid.
    pub fn outstanding(&self) -> Money {
        match self.tender() {
            None | Some(Tender::DriveOff) => self.due(),
            Some(_) => Money::ZERO,
        }
    }

    pub fn included_tax(&self, decimals: Decimals) -> Option<Money> {
        let is_taxed = !self.tender().is_some_and(Tender::sells_nothing);
        let taxed = if is_taxed {
            self.figures.money
        } else {
            Money::ZERO
        };
        Some(self.tax.as_ref()?.included_in(taxed, decimals))
    }

    pub fn attendant(&self) -> Option<&str> {
        self.payment.as_ref()?.attendant.as_deref()
    }

    pub fn account(&self) -> Option<&Account> {
        self.payment.as_ref()?.account.as_ref()
    }

    /// Says whether a cashier may still change how this sale of an attendant was paid.
    pub fn is_open_to_cashier(&self, open_shift: ShiftNumber) -> bool {
        self.attendant().is_some()
            && self.shift == open_shift
            && self.tender().is_some_and(Tender::brings_money)
    }

    /// Says whether the sale takes a payment. The cash of an attendant is only assumed, so a
    /// payment by another tender may take its place.
    pub fn is_payable(&self, open_shift: ShiftNumber) -> bool {
        self.payment
            .as_ref()
            .is_none_or(|payment| match payment.tender {
                Tender::DriveOff => true,
                Tender::Cash => payment.parts.is_empty() && self.is_open_to_cashier(open_shift),
                _ => false,
            })
    }

    /// Only a sale that a person typed in can be voided. A manager's decision on a prepay cannot.
    pub fn can_be_voided(&self) -> bool {
        self.kind == SaleKind::Entered
            && self.prepaid.is_none()
            && self.tender() != Some(Tender::Void)
    }

    pub fn mass(&self) -> Option<(Quantity, LoadUnit)> {
        let sold = self.batch.as_ref().filter(|sold| sold.unit.is_mass())?;
        Some((sold.batch.gross, sold.unit))
    }

    pub fn status(&self) -> &'static str {
        match self.tender() {
            None => "unpaid",
            Some(Tender::Cash | Tender::Card | Tender::Account | Tender::Own(_)) => "paid",
            Some(Tender::DriveOff) => "drive_off",
            Some(Tender::Test) => "test",
            Some(Tender::Void) => "void",
        }
    }
}
