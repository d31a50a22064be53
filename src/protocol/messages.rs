//! What passes between the station and a master. Nothing here belongs to one protocol.

use std::collections::BTreeMap;
use std::time::Duration;

use super::{BayReport, Capabilities};
use crate::api::ArmStatus;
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
    /// A master that takes another's place hears only of stops until its first [`Task::Begin`].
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
    /// Sent once, first of all. A master leaves a point alone until then.
    Begin(Box<RestoredState>),
    /// Every price that the point must sell at. They go out between sales.
    Prices(Vec<HosePrice>),
    /// The master holds the order until the pump can take it, and sends it once.
    Authorize(Order),
    /// Stops a delivery, or withdraws an order that has not begun. Kept until confirmed.
    Stop,
    Resume,
    /// Asks for a [`Reading`] as soon as the pump is at rest.
    ReadMeters,
    /// The last [`Reading`] or [`Report::Checkpoint`] is committed; the pump may be acknowledged
    /// and released.
    Acknowledge,
    /// The last [`Reading`] has shown that the volume meters have these decimals.
    MeterDecimals {
        decimals: Decimals,
        /// The power of ten by which that reading's volumes were too small.
        rescaled_by: i8,
    },
    Service(ServiceCall),
    /// For a bay's lead arm. The master holds it until a tanker asks, and it is used once.
    Load(LoadOrder),
    /// The last [`BayReport::Record`] is committed.
    LoadStored,
    /// Answers [`BayReport::Arrived`]: the instrument is not plainly another loop's.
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
    /// An order that may have reached the pump. It is concluded, never sent.
    pub order: Option<Order>,
    pub order_age: Duration,
    /// The pump was seen to take that order.
    pub order_taken: bool,
    /// The time since a console last ran on this data.
    pub console_away_for: Duration,
    /// A price has changed since that order was given.
    pub repriced: bool,
    /// A load that may have reached the instrument.
    pub load: Option<LoadOrder>,
    /// For a bay's lead arm, the numbers of its latest records that are stored without damage.
    pub stored_records: Vec<u32>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Order {
    pub id: AuthorizationId,
    /// Already within the point's [`Capabilities`].
    pub limit: Option<Limit>,
    /// The hoses that may deliver; never empty.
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
    /// Returned with the answer.
    pub ticket: u64,
    /// A [`super::Service::name`] of the point.
    pub name: String,
    pub argument: String,
}

/// Named fields in words, or why there are none.
pub type Answer = Result<Vec<(String, String)>, String>;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Report {
    /// Sent on each change.
    State(PumpState),
    /// Running figures, as far as the pump gives them. They may be unchecked; never a sale.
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
    NotResumed(String),
    /// The prices that the pump is known to have, and why any others are missing.
    Prices {
        held: Vec<HosePrice>,
        failure: Option<String>,
        /// False if they were only sent, so that the next sale has to bear them out.
        is_verified: bool,
    },
    /// Replaces what was assumed before the pump was identified.
    Capabilities(Capabilities),
    /// Something the master has learnt and wants back after a restart.
    Memo(String),
    /// A memo that must be on the disk before the master goes on. [`Task::Acknowledge`] answers it.
    Checkpoint(String),
    /// Something that a person should know, as a sentence.
    Notice(String),
    Service {
        ticket: u64,
        answer: Answer,
    },
    Arm(ArmStatus),
    Bay(BayReport),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum PumpState {
    Offline,
    Idle,
    /// A nozzle is lifted; which one is not always known.
    Calling(Option<Hose>),
    /// Released, and not yet delivering.
    Authorized,
    Fueling,
    /// Halted with its sale still open.
    Stopped,
    Error(String),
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
    /// Taken back before any fuel, to be sent again with new prices.
    Recalled,
    /// A stop came before the order went out.
    Withdrawn,
    /// It did not go out and will not; the text says why and what to do.
    Refused(String),
}

/// What a pump at rest says of its last delivery and its meters. Whether that delivery is a new
/// sale is for the station to judge.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Reading {
    /// The order that had gone to the pump and is now over.
    pub concludes: Option<AuthorizationId>,
    /// What the pump made of that order, if it was never seen to take it.
    pub untaken: Option<Untaken>,
    pub figures: Option<Figures>,
    /// Empty if the pump has none or they could not be read.
    pub meters: Vec<Meter>,
    pub evidence: Evidence,
    pub pump_error: Option<String>,
    /// This answers [`Task::ReadMeters`].
    pub asked_for: bool,
    /// A [`Report::Memo`] that must be committed with this reading or not at all.
    pub memo: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Untaken {
    /// The pump was in sight all the time. If no fuel flowed, the order can wait for the next lift.
    Ignored,
    /// The master has given the order up; the text says why and what to do.
    Refused(String),
}

/// What the master saw since the previous reading.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Evidence {
    /// The pump signalled the end of a delivery.
    pub announced: bool,
    /// Its running figures showed fuel, and were not those of the last sale.
    pub saw_flow: bool,
    /// Its running figures were below those of the last sale, so the display has been cleared.
    pub began_anew: bool,
    /// The pump has forgotten a sale that may have been under way. Any figures are the last seen.
    pub display_lost: bool,
    /// The pump was silent for a while, or the console was not running.
    pub was_away: bool,
    /// The longest time for which nothing showed that the pump's figures stood still.
    pub unseen_for: Duration,
    /// The protocol itself tells a new delivery from a repeated one, and this one is new.
    pub certain: bool,
    /// The pump did not say which hose delivered, so the meters may know better.
    pub hose_guessed: bool,
    /// The figures are worked out from the meters, as a later delivery has cleared the display.
    pub was_overwritten: bool,
}

impl Evidence {
    /// Whether a sale with these figures could have been made, within `limit`, between two looks
    /// at the pump.
    pub fn could_hide(&self, sale: &Figures, limit: Option<Limit>) -> bool {
        /// The flow of a lorry pump.
        const MAX_IN_A_SECOND: Volume = Volume::from_raw(30_000);
        let min_time =
            Duration::from_millis(sale.volume.permille_of(MAX_IN_A_SECOND).unsigned_abs());
        self.unseen_for >= min_time && limit.is_none_or(|limit| limit.could_end_at(sale))
    }
}
