//! Everything that a window shows, at one moment.

use std::collections::BTreeMap;
use std::sync::Arc;

use jiff::Timestamp;
use jiff::civil::Date;
use serde::{Deserialize, Serialize};

use super::{
    Actor, Alert, ClientId, Holder, LoopFault, Pending, PointState, PointView, PrepayView,
    ProgramRole, Refusal, SimulatorView,
};
use crate::domain::{
    Money, PointNumber, PriceList, Role, Routine, Rules, Sale, SaleId, ScheduledPrice, SetAside,
    Shift, Site, Stock, Tally, Tender,
};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Snapshot {
    pub site: Arc<Site>,
    /// The time, cut to the minute so that it seldom makes a snapshot new.
    pub minute: Timestamp,
    pub shift: Shift,
    pub shift_tally: Tally,
    pub shift_closing: bool,
    /// A wrong clock has given a shift this date, which lies in the future.
    pub date_ahead: Option<Date>,
    pub clock_doubt: Option<ClockDoubt>,
    /// A backup has been restored, and no manager has reviewed it yet.
    pub awaits_review: bool,
    pub is_disk_full: bool,
    /// The tenders by which the site takes money.
    pub tenders: Vec<Tender>,
    pub set_aside: Vec<SetAside>,
    pub all_stopped: bool,
    pub storage_fault: Option<Refusal>,
    pub loops: Vec<LoopView>,
    /// By number.
    pub points: Vec<PointView>,
    #[serde(with = "as_list")]
    pub prices: PriceList,
    /// Soonest first.
    pub scheduled: Vec<ScheduledPrice>,
    pub routine: Routine,
    pub next_close: Option<Timestamp>,
    /// The float entered at the last cash count.
    pub float: Money,
    pub stocks: Vec<Stock>,
    /// The latest sales and every unpaid sale, newest first.
    pub sales: Vec<Sale>,
    /// Newest first.
    pub alerts: Vec<Alert>,
    /// The prepays of points that the site file no longer has.
    pub prepays_without_point: Vec<PrepayView>,
    pub overdue: Vec<SaleId>,
    pub rules: Rules,
    pub is_night: bool,
    pub is_demo: bool,
    /// By name.
    pub people: Vec<(String, Role)>,
    /// The person at this window.
    pub signed_in: Option<(String, Role)>,
    /// The person at each window that has signed in or out. [`Self::for_window`] empties this.
    pub windows: BTreeMap<ClientId, Option<(String, Role)>>,
    /// Who holds each locked sale. A window is not shown its own locks.
    pub locks: BTreeMap<SaleId, Holder>,
    pub simulator: SimulatorView,
}

impl Snapshot {
    /// The station makes one snapshot for all its windows, and each gets this view of it.
    pub fn for_window(&self, window: &ClientId) -> Self {
        let mut own = self.clone();
        own.signed_in = own.windows.remove(window).unwrap_or(own.signed_in);
        own.windows.clear();
        own.locks.retain(|_, holder| holder.client != *window);
        if own.is_blind() {
            own.shift_tally.money = Money::ZERO;
        }
        own
    }

    /// Says whether this window's person counts blind, and so is shown no sum of the takings.
    pub fn is_blind(&self) -> bool {
        self.rules.blind_count && !matches!(self.signed_in, Some((_, Role::Manager)))
    }

    /// Says whether the client counts blind. A till has a cashier's rights.
    pub fn is_blind_for(&self, actor: &Actor) -> bool {
        match actor {
            Actor::Window { id, .. } => self.for_window(id).is_blind(),
            Actor::Program { role, .. } => self.rules.blind_count && *role == ProgramRole::Till,
        }
    }

    pub fn point(&self, number: PointNumber) -> Option<&PointView> {
        self.points.iter().find(|point| point.number == number)
    }

    /// Gives the names of all people, with the attendants first.
    pub fn attendants_first(&self) -> Vec<String> {
        let mut people = self.people.clone();
        people.sort_by_key(|(_, role)| *role != Role::Attendant);
        people.into_iter().map(|(name, _)| name).collect()
    }

    pub fn is_signed_out(&self) -> bool {
        self.signed_in.is_none() && !self.people.is_empty()
    }

    /// The points that have not said that they are stopped, or can no longer say so.
    pub fn unconfirmed_stops(&self) -> Vec<PointNumber> {
        use PointState::*;
        let unconfirmed = |point: &&PointView| {
            matches!(point.pending, Some(Pending::Stop | Pending::Cancel))
                || matches!(point.state, Connecting | Offline | Authorized | Fueling)
        };
        self.points
            .iter()
            .filter(unconfirmed)
            .map(|point| point.number)
            .collect()
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct LoopView {
    pub name: String,
    pub fault: Option<LoopFault>,
    pub points: usize,
    pub offline: usize,
}

/// A JSON object cannot have pairs as its keys.
mod as_list {
    use serde::{Deserialize, Deserializer, Serializer};

    use crate::domain::PriceList;

    pub fn serialize<S: Serializer>(prices: &PriceList, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(prices)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<PriceList, D::Error> {
        Ok(Vec::deserialize(deserializer)?.into_iter().collect())
    }
}

/// The computer's clock has jumped, and the station goes on by its own count of the time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ClockDoubt {
    /// The computer's clock gives this date.
    pub clock: Date,
    /// The station keeps this date.
    pub kept: Date,
}
