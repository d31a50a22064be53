//! What an operator can ask for.

use super::{ChangeDecision, Close, EnteredSale, ModeChange, Refusal, RoutineChange, RuleChange};
use crate::api::DisplayReading;
use crate::domain::{
    CashCount, GradeId, Level, Limit, LoadPlan, Money, Payment, Pin, PointNumber, PrepayId,
    PriceChange, Quantity, Role, SaleId, ScheduleId, ShiftNumber, Site, Tank, TankEntry,
    TankNumber, Tender, Terms, Volume,
};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Command {
    Authorize {
        point: PointNumber,
        request: AuthorizeRequest,
    },
    AuthorizeCalling,
    Prepay {
        point: PointNumber,
        money: Money,
        tender: Tender,
        grade: Option<GradeId>,
        level: Option<Level>,
    },
    /// By the prepay's own tender.
    TopUp {
        point: PointNumber,
        money: Money,
    },
    /// In these three, `prepay` tells apart several at one point.
    MovePrepay {
        point: PointNumber,
        prepay: Option<PrepayId>,
        to: PointNumber,
    },
    Refund {
        point: PointNumber,
        prepay: Option<PrepayId>,
    },
    /// Change that nobody collects.
    SetAside {
        point: PointNumber,
        prepay: Option<PrepayId>,
        reason: String,
    },
    /// Change that neither figures nor meters could prove.
    DecideChange(ChangeDecision),
    /// A prepay or an authorisation that will not end by itself.
    Clear {
        point: PointNumber,
        reason: String,
    },
    /// `point` is any arm of the bay.
    AuthorizeLoad {
        point: PointNumber,
        plan: LoadPlan<Preset>,
    },
    Stop(PointNumber),
    Resume(PointNumber),
    /// Withdraws an authorisation under which no fuel has flowed.
    Cancel(PointNumber),
    StopAll,
    EndStop,
    /// All of them or none. A large move must be `confirmed`.
    SetPrices {
        changes: Vec<PriceChange>,
        confirmed: bool,
    },
    Pay {
        sale: SaleId,
        payment: Payment,
    },
    CorrectTender {
        sale: SaleId,
        tender: Tender,
        reason: String,
    },
    EnterSale(EnteredSale),
    IssueReceipt {
        sale: SaleId,
        to_printer: bool,
    },
    /// Of every pump if no point is named.
    SetModes {
        point: Option<PointNumber>,
        modes: ModeChange,
    },
    SetRules(RuleChange),
    SignIn {
        name: String,
        pin: Pin,
    },
    SignOut,
    Approved {
        manager: String,
        pin: Pin,
        command: Box<Command>,
    },
    SetPerson {
        name: String,
        role: Role,
        pin: Option<Pin>,
    },
    RemovePerson(String),
    ReadTotals(PointNumber),
    CloseShift(Close),
    /// Of the open shift if none is named.
    CountCash {
        shift: Option<ShiftNumber>,
        count: CashCount,
    },
    SetRoutine(RoutineChange),
    CancelPrice(ScheduleId),
    ReplaceBoard {
        point: PointNumber,
        reason: String,
    },
    SetTank {
        tank: Tank,
        stock: Option<Volume>,
    },
    RemoveTank(TankNumber),
    AddTankEntry(TankEntry),
    Service {
        point: PointNumber,
        name: String,
        argument: String,
    },
    /// Takes effect only through [`super::Station::change_site`].
    ChangeSite(Box<Site>),
    /// Settles that sale as a pump test, and records whether the pump showed the same.
    Prove {
        sale: SaleId,
        shown: DisplayReading,
    },
    /// Every alert up to this serial number.
    DismissAlerts {
        through: u64,
    },
}

/// The default is a fill-up on any grade, at the point's own price level.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct AuthorizeRequest {
    pub limit: Option<Limit>,
    pub grade: Option<GradeId>,
    pub level: Option<Level>,
}

impl From<Terms> for AuthorizeRequest {
    fn from(
        Terms {
            limit,
            grade,
            level,
        }: Terms,
    ) -> Self {
        Self {
            limit,
            grade,
            level: Some(level),
        }
    }
}

/// What is asked for one compartment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Preset {
    /// In the site's unit.
    Volume(Volume),
    /// In the unit of an arm that counts mass.
    Mass(Quantity),
}

pub type Reply = Result<Accepted, Refusal>;

/// The command is recorded and on its way. Events tell what the pump then does.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Accepted {
    /// How what will be done differs from what was asked.
    pub note: Option<String>,
}
