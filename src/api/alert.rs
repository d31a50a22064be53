//! What the station wants a person to know.

use jiff::Timestamp;
use jiff::civil::Date;
use serde::{Deserialize, Serialize};
use strum::IntoStaticStr;

use super::{
    ClockDoubt, LoopFault, LoopHold, Measure, NamedPrice, Note, Notice, PriceText, Refusal,
};
use crate::domain::{LoadId, PointNumber, SaleFlag, SaleId, SaleKind, ShiftNumber, TankNumber};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Alert {
    /// Each alert of a run has a higher number than the one before.
    pub serial: u64,
    pub at: Timestamp,
    pub point: Option<PointNumber>,
    pub is_of_an_arm: bool,
    pub kind: AlertKind,
}

/// What an alert says. The codes are promised to other programs.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, IntoStaticStr)]
#[serde(tag = "code", content = "data", rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
pub enum AlertKind {
    /// A master has something to tell about its pump.
    Pump { notice: Notice },
    /// The master gave up an authorisation.
    OrderRefused { notice: Notice },
    /// An authorisation ended, and its pump was never seen to take it.
    OrderNotTaken,
    /// The station could not authorise a lifted nozzle by itself.
    NotAuthorizedOnLift { refusal: Refusal },
    /// The pump did not go on with its sale.
    NotResumed { notice: Notice },
    /// A limit or a preset was rounded down.
    Rounded { notes: Vec<Note> },
    /// The running figures passed the limit.
    PastLimit,
    /// A pump has not confirmed its stop in time.
    StopUnconfirmed,
    /// A nozzle has been out for minutes with no change.
    NozzleOut,
    /// An attended pump is calling, and nobody is assigned to it.
    NoAttendant,
    /// A pump that was away has shown a sale that matches none of those typed in for it.
    MayBeTyped { sale: SaleId, typed: Vec<SaleId> },
    /// The computer's clock has jumped far, and the station waits for `confirm_clock`.
    ClockJumped { doubt: ClockDoubt },
    /// The computer's clock has moved, and the station follows it.
    ClockMoved { minutes: i64 },
    /// A shift has a business date in the future.
    DateAhead { date: Date },
    /// The open shift has sales, and a business date that is days old.
    DateBehind { date: Date },
    /// A backup has been restored, and waits for `confirm_restore`.
    AwaitsReview,
    /// The disk is full, and the station lives on its reserve.
    DiskFull,

    /// The pump ended an order without a sale, and named an error.
    PumpError { error: String },
    /// A sale was stored with a flag, or without an authorisation.
    CheckSale {
        sale: SaleId,
        kind: SaleKind,
        flags: Vec<SaleFlag>,
        pump_error: Option<String>,
    },
    /// A paid sale has grown.
    MoreDue { sale: SaleId, due: Measure },
    /// A sale has been unpaid for longer than the rules allow.
    Unpaid {
        sale: SaleId,
        due: Measure,
        minutes: u16,
    },
    /// Nothing proves a delivery. The evidence is the note that is stored with the doubt.
    Doubt {
        evidence: String,
        change: Option<Measure>,
    },
    /// A meter is lower than at its last reading.
    MeterWentBack { grade: String },
    /// A meter moved further than the sales.
    MeterUnexplained { grade: String, moved: Measure },
    /// Totals that a person asked for did not come.
    TotalsNotRead,
    /// A pump did not confirm the withdrawal that a move or a top-up needs.
    PrepayNotMoved,
    /// Nobody used a prepay in time.
    PrepayLapsed { paid: Measure },
    /// A waiting prepay could not authorise its pump.
    PrepayNotAuthorized { refusal: Refusal },
    /// A pump with its own prices sells at another than the console's.
    OwnPrice {
        grade: String,
        own: PriceText,
        current: PriceText,
    },
    /// A waiting price has taken effect.
    PriceApplied { change: NamedPrice },
    /// A waiting price no longer fitted the pumps when its time came.
    PriceDropped {
        change: NamedPrice,
        refusal: Refusal,
    },
    /// The master gave up a load.
    LoadRefused { notice: Notice },
    /// An instrument's record failed its check, or lacks a batch.
    DamagedLoad { load: LoadId, record: u32 },
    /// A loop's line is down.
    LoopFault { name: String, fault: LoopFault },
    /// Two loops are held.
    LoopHeld { hold: LoopHold },
    /// A loop's port is open, and nothing on it answers.
    SilentLoop { name: String, has_arms: bool },
    /// An authorised point has left the site file.
    PointRemoved,
    /// The arms of an authorised load have left the site file.
    ArmsRemoved,
    /// The database could not be read after a change of the settings.
    SettingsNotInForce { reason: String },
    /// A tank's book stock is at its low level.
    LowStock {
        tank: TankNumber,
        name: String,
        left: Measure,
    },
    /// The printer did not take a receipt.
    NotPrinted { sale: SaleId, reason: String },
    /// The automatic export of a shift failed.
    NotExported { shift: ShiftNumber, reason: String },
    /// A write to the database failed.
    Storage { refusal: Refusal },
    /// The daily backup failed.
    BackupFailed { reason: String },
    /// The disk is nearly full.
    LowDisk { megabytes: u64 },
    /// The reader of `headless` fell behind, and has caught up.
    LinesDropped { count: u64 },
}

impl AlertKind {
    /// Says whether the alert holds something that must stay out of the logs, such as a PIN.
    pub fn holds_secret(&self) -> bool {
        matches!(self, Self::Pump { notice } if notice.holds_secret())
    }
}
