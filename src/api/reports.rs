//! Reports, charts and exports, as a client asks for them and gets them.

use std::collections::BTreeMap;

use jiff::civil::Date;
use serde::{Deserialize, Serialize};

use crate::domain::{CustomerId, Hose, LoadId, PointNumber, Shift, ShiftNumber, TimeError, Volume};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Period {
    All,
    Shift(ShiftNumber),
    /// Business dates, both included.
    Days(Date, Date),
}

impl Period {
    pub fn days(from: Date, to: Date) -> Result<Self, TimeError> {
        match from <= to {
            true => Ok(Self::Days(from, to)),
            false => Err(TimeError::Backwards { from, to }),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Export {
    Report(Period),
    Sales(Period),
    Payments(Period),
    Statement(CustomerId, Period),
    /// What each customer owes, by age.
    Debts,
    Audit,
    Prices,
}

impl Export {
    /// Says whether the export adds up to the cash that a blind count must not know.
    pub fn tells_takings(self) -> bool {
        matches!(self, Self::Report(_) | Self::Sales(_) | Self::Payments(_))
    }
}

/// A sheet of the workbook, and a tab in the window.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Topic {
    Sales,
    Money,
    Meters,
    Stock,
}

impl Topic {
    pub const ALL: [Self; 4] = [Self::Sales, Self::Money, Self::Meters, Self::Stock];
}

/// A report as people read it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ReportView {
    pub period: Period,
    pub last_shift: Shift,
    /// Each is a title and a figure with its unit.
    pub headlines: Vec<(String, String)>,
    pub tables: Vec<TableView>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct TableView {
    pub topic: Topic,
    pub title: String,
    /// Each is a title, and whether the column holds numbers.
    pub columns: Vec<(String, bool)>,
    /// Each is a row's cells, and whether the row needs attention.
    pub rows: Vec<(Vec<String>, bool)>,
    pub totals: Option<Vec<String>>,
}

/// For each grade's name, the volume in each local hour of the day.
pub type Hours = BTreeMap<String, [Volume; 24]>;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct HoseSeries {
    pub point: PointNumber,
    pub hose: Hose,
    pub grade_name: String,
    pub values: Vec<(ShiftNumber, Volume)>,
    /// By how many percent its latest flow rate is under its best, if that is much.
    pub slowed_percent: Option<i64>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct BillOfLading {
    pub id: LoadId,
    pub site: String,
    /// Truck, times and the like, each with its name.
    pub facts: Vec<(String, String)>,
    pub lines: Vec<LadingLine>,
    /// One for each unit, as a mass is never added to a volume.
    pub gross: Vec<String>,
    pub net: Vec<String>,
    pub money: String,
    pub remarks: Vec<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct LadingLine {
    pub compartment: String,
    pub product: String,
    pub gross: String,
    pub net: String,
    pub temperature: String,
    pub density: String,
    pub price: String,
    pub money: String,
    /// Arm, preset, meter readings and additives.
    pub detail: String,
}
