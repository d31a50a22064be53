//! What passes between the station and a master. Nothing here belongs to one protocol.

use std::collections::BTreeMap;
use std::time::Duration;

use super::{BayReport, Capabilities};
use crate::api::{ArmStatus, Notice, ServiceAnswer};
use crate::domain::{
    AuthorizationId, Decimals, Figures, Hose, Level, Limit, LoadOrder, Meter, Money, PointNumber,
    Price, Volume,
};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Request {
    Point(PointNumber, Task),
    /// Stops every point, and any that starts, until `EndStop`.
    StopAll,
    EndStop,
}

impl Request {
    /// A master that replaces another master gets only stop requests until its first
    /// [`Task::Begin`].
    pub fn reaches_master(&self, awaits_restore: &mut bool) -> bool {
        *awaits_restore &= !matches!(self, Self::Point(_, Task::Begin(_)));
        !*awaits_restore || self.is_stop() || *self == Self::EndStop
    }

    pub fn is_stop(&self) -> bool {
        matches!(self, Self::StopAll | Self::Point(_, Task::Stop))
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Task {
    /// The station sends this task once, before any other. A master leaves a point alone until
    /// then.
    Begin(Box<RestoredState>),
    /// The list has every price that the point must sell at. The master sends prices between sales.
    Prices(Vec<HosePrice>),
    /// The master holds the order until the pump can take it, and sends it once.
    Authorize(Order),
    /// Stops a delivery, or withdraws an order that has not begun. The master keeps the stop until
    /// the pump confirms it.
    Stop,
    Resume,
    /// Asks for a [`Reading`] as soon as the pump is at rest.
    ReadMeters,
    /// The last [`Reading`] or [`Report::Checkpoint`] is committed, so the pump may be acknowledged
    /// and authorised.
    Acknowledge,
    /// The last [`Reading`] has shown that the volume meters have these decimals.
    MeterDecimals {
        decimals: Decimals,
        /// The power of ten by which that reading's volumes were too small.
        rescaled_by: i8,
    },
    Service(ServiceCall),
    /// The load goes to a bay's lead arm. The master holds the load until a tanker asks, and uses
    /// it once.
    Load(LoadOrder),
    /// The last [`BayReport::Record`] is committed.
    LoadStored,
    /// The station answers [`BayReport::Arrived`] with this task, unless the instrument clearly
    /// belongs to another loop.
    BayRecognized,
}

/// What the station remembers of a point from before a restart.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct RestoredState {
    /// The master's last [`Report::Memo`].
    pub memo: Option<String>,
    pub last_figures: Option<Figures>,
    pub last_meters: BTreeMap<Hose, Volume>,
    pub last_money_meters: BTreeMap<Hose, Money>,
    /// See [`Task::MeterDecimals`].
    pub meter_decimals: Option<Decimals>,
    /// The order may have reached the pump before the restart. The master concludes the order, and
    /// never sends it.
    pub order: Option<Order>,
    pub order_age: Duration,
    /// The pump was seen to take `order`.
    pub order_taken: bool,
    /// The time since a console last ran on this data.
    pub console_away_for: Duration,
    /// A price has changed since `order` was given.
    pub repriced: bool,
    /// A load that may have reached the instrument.
    pub load: Option<LoadOrder>,
    /// A bay's lead arm has here the numbers of its latest records that are stored without damage.
    pub stored_records: Vec<u32>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Order {
    pub id: AuthorizationId,
    /// The limit is already within the point's [`Capabilities`].
    pub limit: Option<Limit>,
    /// Only these hoses may deliver. The list is never empty.
    pub hoses: Vec<Hose>,
    /// The point has other hoses, which must stay shut.
    pub restricted: bool,
    pub level: Level,
    /// The customer has paid, and gets change for what is not delivered.
    pub is_prepaid: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct HosePrice {
    pub hose: Hose,
    pub level: Level,
    pub price: Price,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ServiceCall {
    /// The master returns this ticket with the answer.
    pub ticket: u64,
    /// A [`super::Service::name`] of the point.
    pub name: String,
    pub argument: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Report {
    /// The master sends the state each time it changes.
    State(PumpState),
    /// The pump gave these running figures. Running figures may be unchecked, so they are never
    /// stored as a sale.
    Flow {
        hose: Option<Hose>,
        money: Option<Money>,
        volume: Option<Volume>,
    },
    Order(AuthorizationId, Progress),
    /// The point stays held until [`Task::Acknowledge`].
    Reading(Reading),
    /// Since the last stop, the pump has said that it is not delivering.
    StopConfirmed,
    NotResumed(Notice),
    /// The prices that the pump is known to have, and why any others are missing.
    Prices {
        held: Vec<HosePrice>,
        failure: Option<Notice>,
        /// The flag is false if the prices were sent but not read back, so that the next sale has
        /// to confirm them.
        is_verified: bool,
    },
    /// These capabilities replace the ones that were assumed before the pump was identified.
    Capabilities(Capabilities),
    /// The master has learnt something, and wants this text back after a restart.
    Memo(String),
    /// The memo must be on the disk before the master goes on. The station answers with
    /// [`Task::Acknowledge`].
    Checkpoint(String),
    /// The master has something that a person should know.
    Notice(Notice),
    Service {
        ticket: u64,
        answer: ServiceAnswer,
    },
    Arm(ArmStatus),
    Bay(BayReport),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum PumpState {
    Offline,
    Idle,
    /// A nozzle is lifted. The pump does not always say which nozzle.
    Calling(Option<Hose>),
    /// The pump is authorised, and is not delivering yet.
    Authorized,
    Fueling,
    /// The pump is halted, and its sale is still open.
    Stopped,
    Error(Notice),
}

impl PumpState {
    /// Fuel can flow without another word from the console.
    pub fn is_authorized(&self) -> bool {
        matches!(self, Self::Authorized | Self::Fueling)
    }

    pub fn is_in_sale(&self) -> bool {
        self.is_authorized() || *self == Self::Stopped
    }

    pub fn is_at_rest(&self) -> bool {
        matches!(self, Self::Idle | Self::Calling(_))
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Progress {
    /// The pump takes an order only with its nozzle lifted; until then the master keeps it.
    Held,
    /// The pump has acted on the order. Only a [`Reading`] ends it now.
    Taken,
    /// The master took the order back before any fuel flowed, and will send it again with new
    /// prices.
    Recalled,
    /// A stop came before the order went out.
    Withdrawn,
    /// The order did not go out and will not; the notice says why and what to do.
    Refused(Notice),
}

/// A reading is what a pump at rest says of its last delivery and its meters. The station judges
/// whether that delivery is a new sale.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Reading {
    /// The order that had gone to the pump and is now over.
    pub concludes: Option<AuthorizationId>,
    /// The value says what happened to the concluded order, if the pump was never seen to take the
    /// order.
    pub untaken: Option<Untaken>,
    pub figures: Option<Figures>,
    /// The list is empty if the pump has no meters, or if the meters could not be read.
    pub meters: Vec<Meter>,
    pub evidence: Evidence,
    pub pump_error: Option<String>,
    /// The reading answers [`Task::ReadMeters`].
    pub asked_for: bool,
    /// A [`Report::Memo`] that must be committed with this reading or not at all.
    pub memo: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Untaken {
    /// The pump ignored the order, and answered polls all the time. If no fuel flowed, the order
    /// can wait for the next lift of a nozzle.
    Ignored,
    /// The master has given the order up; the notice says why and what to do.
    Refused(Notice),
}

/// What the master saw since the previous reading.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Evidence {
    /// The pump signalled the end of a delivery.
    pub announced: bool,
    /// The pump's running figures showed fuel, and were not those of the last sale.
    pub saw_flow: bool,
    /// The pump's running figures were below those of the last sale, so the display has been
    /// cleared.
    pub began_anew: bool,
    /// The pump has forgotten a sale that may have been under way. Any figures are the last seen.
    pub display_lost: bool,
    /// The pump was silent for a while, or the console was not running.
    pub was_away: bool,
    /// The longest time for which nothing showed that the pump's figures stood still.
    pub unseen_for: Duration,
    /// The protocol itself tells a new delivery from a repeated one, and this delivery is new.
    pub certain: bool,
    /// The pump did not say which hose delivered, so the meters may know better.
    pub hose_guessed: bool,
    /// The figures are worked out from the meters, as a later delivery has cleared the display.
    pub was_overwritten: bool,
}

impl Evidence {
    /// Returns true if a sale with these figures could have been made, within `limit`, between two
    /// polls of the pump.
    pub fn could_hide(&self, sale: &Figures, limit: Option<Limit>) -> bool {
        /// A lorry pump delivers this much in a second.
        const MAX_IN_A_SECOND: Volume = Volume::from_raw(30_000);
        let min_time =
            Duration::from_millis(sale.volume.permille_of(MAX_IN_A_SECOND).unsigned_abs());
        self.unseen_for >= min_time && limit.is_none_or(|limit| limit.could_end_at(sale))
    }
}
