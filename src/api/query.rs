//! What a window can ask about the station without changing it.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::{
    BillOfLading, CashView, CustomerView, Export, HoseSeries, Hours, LineView, Period, ReportView,
    ScanProgress, ScanRequest,
};
use crate::domain::price_list::Layout;
use crate::domain::{
    CustomerId, Format, GradeId, Level, LoadId, Money, PointNumber, Price, PriceRecord, Sale,
    SaleId, ShiftNumber, Tender,
};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Query {
    /// One page of the journal, newest first.
    Sales {
        filter: SaleFilter,
        count: u16,
    },
    Sale(SaleId),
    /// The newest price of every grade that the database has known.
    KnownPrices,
    PriceHistory,
    /// The columns that people have chosen in earlier price lists.
    PriceLayouts,
    Report(Period),
    /// The cash of the open shift.
    Cash,
    Customers,
    Statement(CustomerId, Period),
    Debts,
    BillOfLading(LoadId),
    SalesByHour {
        from: Timestamp,
    },
    /// Each hose's variance in the shifts up to this one.
    Variance(ShiftNumber),
    /// Each hose's flow rate in the shifts up to this one.
    FlowRates(ShiftNumber),
    /// A loop's health, with its traffic after that many runs if a number is given.
    Line {
        name: String,
        traffic_after: Option<u64>,
    },
    Scan(Box<ScanRequest>),
}

impl Query {
    /// A scan opens the computer's ports, and a line's traffic may carry PINs.
    pub fn needs_local_window(&self) -> bool {
        matches!(
            self,
            Self::Line {
                traffic_after: Some(_),
                ..
            } | Self::Scan(_)
        )
    }
}

#[derive(Clone, Debug, Serialize, Deserialize, strum::EnumTryAs)]
pub enum Answer {
    Sales(Vec<Sale>),
    KnownPrices(Vec<((GradeId, Level), Price)>),
    PriceHistory(Vec<PriceRecord>),
    PriceLayouts(Vec<Layout>),
    Report(Box<ReportView>),
    Cash(CashView),
    Customers(Vec<CustomerView>),
    BillOfLading(Box<BillOfLading>),
    Hours(Hours),
    Hoses(Vec<HoseSeries>),
    Line(LineView),
    Scan(ScanProgress),
}

/// A file that the station writes for a window.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Download {
    Export(Export, Format),
    SupportBundle,
}

/// What is absent matches every sale.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct SaleFilter {
    /// From the first, up to but without the second.
    pub time: Option<(Timestamp, Timestamp)>,
    pub point: Option<PointNumber>,
    pub grade: Option<GradeId>,
    /// Both ends count.
    pub money: Option<(Money, Money)>,
    pub payment: Option<PaymentFilter>,
    /// The start of the name of whoever authorised it or took its payment.
    pub operator: Option<String>,
    /// The last sale of the page before.
    pub before: Option<SaleId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum PaymentFilter {
    Unpaid,
    By(Tender),
}
