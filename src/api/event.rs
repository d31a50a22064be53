//! What has happened, for programs that follow the station. The names and the keys are promised.

use jiff::Timestamp;
use jiff::civil::Date;
use schemars::JsonSchema;
use serde::Serialize;
use serde_json::{Value, json};

use super::{Alert, GradeTotal, MoneyText, PointState, PriceText, SaleRecord, VolumeText};
use crate::domain::site_file::without_nulls;
use crate::domain::{
    DoubtKind, GradeId, Hose, Level, LoadId, LoadUnit, Notation, PointNumber, Prepay, PrepayId,
    SaleId, ScheduleId, ShiftNumber, Tender,
};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, JsonSchema)]
#[serde(tag = "event", rename_all = "snake_case")]
pub enum Event {
    /// A point has a new state. After a pump's delivery, this follows the `sale`.
    State {
        point: PointNumber,
        state: PointState,
    },
    /// The running figures, as far as the pump gives them.
    Flow {
        point: PointNumber,
        money: Option<MoneyText>,
        volume: Option<VolumeText>,
    },
    /// A sale is stored.
    Sale { sale: Box<SaleRecord> },
    /// A stored sale has grown by `volume` and `money`. `sale` is the whole of it.
    Amendment {
        sale: Box<SaleRecord>,
        volume: VolumeText,
        money: MoneyText,
    },
    /// A payment is stored. If it corrects an earlier one, `replaces` is that one's tender.
    Payment {
        sale: SaleId,
        tender: Tender,
        money: MoneyText,
        replaces: Option<Tender>,
    },
    /// Nothing proves a delivery. Any `prepay` holds `money` until a manager decides.
    Doubt {
        point: PointNumber,
        kind: DoubtKind,
        sale: Option<SaleId>,
        prepay: Option<PrepayId>,
        money: Option<MoneyText>,
        note: String,
    },
    /// Change is owed. This comes again at each start, and when an amendment lowers the change.
    RefundDue(ChangeRecord),
    /// Change has been handed back.
    Refund(ChangeRecord),
    /// A load is stored. This follows the events of its sales.
    Load {
        point: PointNumber,
        load: LoadId,
        truck: String,
        sales: Vec<SaleId>,
    },
    /// A bay waits for something else, or has other alarms.
    Arm {
        point: PointNumber,
        prompt: Option<String>,
        alarms: Vec<String>,
    },
    /// A pump has a price.
    Price {
        point: PointNumber,
        grade: GradeId,
        price: PriceText,
        level: Level,
    },
    /// The meters that `read_totals` asked for.
    Totals {
        point: PointNumber,
        totals: Vec<TotalRecord>,
    },
    /// A shift is closed.
    ShiftClosed { shift: ShiftNumber },
    /// A business day is closed. This follows the close of its last shift.
    DayClosed {
        #[schemars(with = "String")]
        business_date: Date,
    },
    /// A price waits for its time. This comes again at each start.
    PriceScheduled {
        schedule: ScheduleId,
        grade: GradeId,
        level: Level,
        price: PriceText,
        #[schemars(with = "Option<String>")]
        at: Option<Timestamp>,
    },
    /// The answer to a service command has either `fields` or an `error`.
    Service {
        point: PointNumber,
        name: String,
        fields: Option<Vec<ServiceField>>,
        error: Option<String>,
    },
    /// A person should know something.
    Alert {
        message: String,
        point: Option<PointNumber>,
        code: &'static str,
        /// The log needs the alert's type, to leave secrets out.
        #[serde(skip)]
        alert: Box<Alert>,
    },
}

impl Event {
    /// A key without a value is left out.
    pub fn to_json(&self) -> Value {
        without_nulls(json!(self))
    }
}

/// Each event has a higher id than the one before, also across a restart.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct EventId(pub u64);

impl EventId {
    /// The events that are kept in the database have whole multiples of this, and the others count
    /// on from the last of those. So any id tells which stored events its reader has had.
    const STEP: u64 = 1_000_000;

    pub fn of_row(row: i64) -> Self {
        Self(row.unsigned_abs().saturating_mul(Self::STEP))
    }

    /// The row of the last stored event up to this one.
    pub fn row(self) -> i64 {
        (self.0 / Self::STEP).cast_signed()
    }

    /// The id for a following event that is not stored.
    pub fn next(self) -> Self {
        let next = Self(self.0.saturating_add(1));
        if next.row() == self.row() { next } else { self }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NumberedEvent {
    pub id: EventId,
    pub event: Event,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, JsonSchema)]
#[schemars(inline)]
pub struct ChangeRecord {
    pub point: PointNumber,
    pub money: MoneyText,
    pub prepay: PrepayId,
    pub tender: Tender,
}

impl ChangeRecord {
    pub fn new(prepay: &Prepay, notation: &Notation) -> Self {
        Self {
            point: prepay.point,
            money: MoneyText::new(prepay.left(), notation),
            prepay: prepay.id,
            tender: prepay.tender,
        }
    }
}

/// The meters of one hose. An arm that counts mass has `mass` in place of `volume`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, JsonSchema)]
pub struct TotalRecord {
    pub grade: GradeId,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub volume: Option<VolumeText>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mass: Option<VolumeText>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mass_unit: Option<LoadUnit>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub money: Option<MoneyText>,
    pub hose: Hose,
}

impl TotalRecord {
    pub fn new(total: &GradeTotal, notation: &Notation) -> Self {
        let meter = VolumeText::of_meter(total.volume, notation);
        Self {
            grade: total.grade,
            volume: total.mass_unit.is_none().then(|| meter.clone()),
            mass: total.mass_unit.map(|_| meter),
            mass_unit: total.mass_unit,
            money: total.money.map(|money| MoneyText::new(money, notation)),
            hose: total.hose,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, JsonSchema)]
pub struct ServiceField {
    pub name: String,
    pub value: String,
}
