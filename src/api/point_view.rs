//! One fueling point as a window shows it, with what may be done at it now.

use std::borrow::Cow;

use jiff::Timestamp;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{ArmStatus, Bay, Holder, Notice, PointFault, Refusal, ServiceAnswer};
use crate::domain::{
    GradeId, Hose, Level, LoadId, LoadPlan, LoadUnit, Mode, Money, PointModes, PointNumber, Prepay,
    PrepayStage, Price, Sale, Span, Terms, Volume,
};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct PointView {
    pub number: PointNumber,
    pub state: PointState,
    pub pending: Option<Pending>,
    pub error: Option<PointFault>,
    pub capabilities: CapabilityView,
    pub grades: Vec<GradeId>,
    /// The terms of the open authorisation, or those that a resume would send again.
    pub terms: Option<Terms>,
    /// What is being asked for or delivered, as far as that is known.
    pub grade: Option<GradeId>,
    pub price: Option<Price>,
    pub money: Option<Money>,
    pub volume: Option<Volume>,
    /// How far the delivery is toward its limit.
    pub progress_permille: Option<i64>,
    /// Oldest first.
    pub unpaid: Vec<Sale>,
    pub authorize: Result<(), Refusal>,
    /// The prepays that are not closed, oldest first.
    pub prepays: Vec<PrepayView>,
    pub prepay: Result<(), Refusal>,
    pub reserved_by: Option<Holder>,
    pub modes: PointModes,
    /// The mode that holds now.
    pub mode: Mode,
    /// This attendant has the point now.
    pub attendant: Option<String>,
    pub resume: Result<(), Refusal>,
    pub can_cancel: bool,
    pub totals: Vec<GradeTotal>,
    pub totals_read_at: Option<Timestamp>,
    pub totals_pending: bool,
    pub prices: Vec<(GradeId, Level, PriceStatus)>,
    pub service_pending: bool,
    pub last_service: Option<(String, ServiceAnswer)>,
    /// The hoses that have no test delivery to show that the settings are right.
    pub unproved: Vec<Hose>,
    /// Present for a loading arm.
    pub arm: Option<ArmView>,
}

impl PointView {
    pub fn change_owed(&self) -> impl Iterator<Item = &Prepay> {
        self.prepays
            .iter()
            .map(|view| &view.prepay)
            .filter(|prepay| prepay.is_owed())
    }

    pub fn change_in_doubt(&self) -> impl Iterator<Item = &Prepay> {
        let prepays = self.prepays.iter().map(|view| &view.prepay);
        prepays.filter(|prepay| prepay.stage == PrepayStage::InDoubt)
    }

    /// Change is in doubt, and the cashier has nothing to take or to hand back.
    pub fn awaits_only_a_manager(&self) -> bool {
        self.unpaid.is_empty()
            && self.change_owed().next().is_none()
            && self.change_in_doubt().next().is_some()
    }

    pub fn open_prepay(&self) -> Option<&Prepay> {
        self.prepays
            .iter()
            .map(|view| &view.prepay)
            .find(|prepay| prepay.is_live())
    }

    /// Nothing is to be paid, and nothing to be handed back.
    pub fn is_paid_up(&self) -> bool {
        self.unpaid.is_empty() && self.prepays.iter().all(|view| view.prepay.is_live())
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct PrepayView {
    pub prepay: Prepay,
    /// True if the prepay can be topped up or moved.
    pub is_unused: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum PointState {
    /// The console has just started, and the pump has not been tried enough to call it offline.
    #[schemars(skip)]
    Connecting,
    Offline,
    Idle,
    Calling,
    Authorized,
    Fueling,
    Stopped,
    /// The nozzle is back, and the sale is being read and stored.
    #[schemars(skip)]
    Finishing,
    Error,
}

/// A command that the pump has not confirmed yet.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Pending {
    Authorize,
    Stop,
    Cancel,
    Resume,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum PriceStatus {
    Waiting,
    Confirmed,
    /// The pump has been sent the price and cannot say that it has it. Its next sale will show.
    Sent,
    /// The pump's prices can only be set at the pump.
    SetAtPump,
    Failed(Notice),
}

/// One hose's meters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct GradeTotal {
    pub hose: Hose,
    pub grade: GradeId,
    pub volume: Volume,
    pub money: Option<Money>,
    /// Set if the meter counts a mass, which `volume` then stands for.
    pub mass_unit: Option<LoadUnit>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ArmView {
    pub bay: Bay,
    pub unit: LoadUnit,
    pub status: ArmStatus,
    /// The bay's open order, which need not use this arm.
    pub plan: Option<LoadPlan>,
    pub authorize: Result<(), Refusal>,
    pub last_load: Option<LoadId>,
}

/// What a point can do. A window asks for this, and never for the protocol.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct CapabilityView {
    pub resume: bool,
    pub live_figures: bool,
    pub meters: bool,
    pub second_level: bool,
    pub money_limit: Span<Money>,
    pub volume_limit: Span<Volume>,
    pub price: Span<Price>,
    pub services: Vec<ServiceView>,
}

/// A command of the pump that is no part of selling.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ServiceView {
    pub name: Cow<'static, str>,
    pub label: Cow<'static, str>,
    /// What must be typed with the command, if anything.
    pub argument: Option<Cow<'static, str>>,
    /// The command alters the pump, so the window asks first.
    pub changes_pump: bool,
}

impl PointState {
    /// Programs know neither of the two passing states.
    pub fn for_programs(self) -> Self {
        match self {
            Self::Connecting => Self::Offline,
            Self::Finishing => Self::Idle,
            other => other,
        }
    }
}
