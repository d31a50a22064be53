//! What the station knows of one fueling point, and the state that it shows for it.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::time::Duration;

use jiff::Timestamp;

use super::flow_gauge::FlowGauge;
use crate::api::{
    ArmStatus, Event, GradeTotal, LoopHold, Pending, PointState, Refusal, ServiceAnswer,
};
use crate::domain::{
    Authorization, AuthorizationId, Halt, Hose, Level, LoadUnit, Money, PointConfig, PointModes,
    Volume,
};
use crate::protocol::{Capabilities, FetchedLoad, Order, PumpState, Reading};
use crate::station::prices::PumpPrices;
use crate::store::{Outcome, PointMemory};

#[derive(Clone, Copy, Debug, Default)]
pub(in crate::station) struct Flow {
    pub hose: Option<Hose>,
    pub money: Option<Money>,
    pub volume: Option<Volume>,
    /// Reports in a row that were beyond the limit.
    pub beyond_limit: u8,
}

#[derive(Clone, Copy, Debug)]
pub(in crate::station) struct UnconfirmedStop {
    pub since: Duration,
    pub named: bool,
}

/// What a master has reported and the disk does not have yet.
#[derive(Clone, Debug)]
pub(in crate::station) enum PendingWrite {
    Reading(Reading),
    /// An order that ended without reaching the pump.
    Ended(AuthorizationId, Outcome),
    Memo(String),
    /// A memo for which the master waits.
    Checkpoint(String),
    Load(Box<FetchedLoad>),
    /// The end of the bay's open order.
    LoadEnded(Outcome),
}

pub(in crate::station) struct Point {
    pub config: PointConfig,
    pub capabilities: Capabilities,
    /// `None` until the master has said anything.
    pub pump: Option<PumpState>,
    /// Why the point's loop is held, as it may be talking to another loop's pumps.
    pub hold: Option<LoopHold>,
    pub authorization: Option<Authorization>,
    /// The authorisation is from before a restart, and may never have been sent.
    pub recovering: bool,
    /// The master keeps the order until the nozzle is lifted.
    pub held: bool,
    pub stop: Option<UnconfirmedStop>,
    pub resuming: bool,
    /// An authorisation that was stopped before any fuel, while the same customer still holds the
    /// nozzle. Resuming sends its terms again.
    pub resumable: Option<Authorization>,
    pub modes: PointModes,
    /// When its nozzle was last seen in its place, in a mode that needs no cashier.
    pub armed_at: Option<Duration>,
    /// It was stopped with its nozzle out, and only a decision about this one pump releases it.
    pub was_halted: bool,
    pub flow: Flow,
    pub gauge: FlowGauge,
    /// Stays empty for a pump.
    pub arm: ArmStatus,
    pub memory: PointMemory,
    pub backlog: VecDeque<PendingWrite>,
    pub meters_read_at: Option<Timestamp>,
    pub totals_wanted: bool,
    pub prices: PumpPrices,
    /// The names of the service calls under way, by ticket.
    pub service_calls: BTreeMap<u64, String>,
    pub last_ticket: u64,
    pub last_service: Option<(String, ServiceAnswer)>,
    pub reported_state: Option<PointState>,
    /// The hoses that have been proved with the present settings.
    pub proved: BTreeSet<Hose>,
}

impl Point {
    pub fn new(config: PointConfig, capabilities: Capabilities, memory: PointMemory) -> Self {
        Self {
            config,
            capabilities,
            pump: None,
            hold: None,
            authorization: None,
            recovering: false,
            held: false,
            stop: None,
            resuming: false,
            resumable: None,
            modes: PointModes::default(),
            armed_at: None,
            was_halted: false,
            flow: Flow::default(),
            gauge: FlowGauge::default(),
            arm: ArmStatus::default(),
            memory,
            backlog: VecDeque::new(),
            meters_read_at: None,
            totals_wanted: false,
            prices: PumpPrices::default(),
            service_calls: BTreeMap::new(),
            last_ticket: 0,
            last_service: None,
            reported_state: None,
            proved: BTreeSet::new(),
        }
    }

    pub fn reset_for_new_master(&mut self) {
        *self = Self {
            recovering: self.authorization.is_some(),
            authorization: self.authorization.take(),
            hold: self.hold.take(),
            stop: self.stop,
            modes: self.modes,
            was_halted: self.was_halted,
            proved: std::mem::take(&mut self.proved),
            ..Self::new(
                self.config.clone(),
                self.capabilities.clone(),
                self.memory.clone(),
            )
        };
    }

    pub fn state(&self) -> PointState {
        let sale_open = self
            .authorization
            .as_ref()
            .is_some_and(|authorization| authorization.taken);
        match &self.pump {
            _ if self.hold.is_some() => PointState::Error,
            None => PointState::Connecting,
            Some(pump) if pump.is_at_rest() && sale_open => PointState::Finishing,
            Some(pump) if pump.is_at_rest() && self.held => PointState::Authorized,
            Some(PumpState::Offline) => PointState::Offline,
            Some(PumpState::Idle) => PointState::Idle,
            Some(PumpState::Calling(_)) => PointState::Calling,
            Some(PumpState::Authorized) => PointState::Authorized,
            Some(PumpState::Fueling) => PointState::Fueling,
            Some(PumpState::Stopped) => PointState::Stopped,
            Some(PumpState::Error(_)) => PointState::Error,
        }
    }

    pub fn pending(&self) -> Option<Pending> {
        let authorization = self.authorization.as_ref();
        match authorization.and_then(|authorization| authorization.halt) {
            Some(Halt::Cancel) if self.stop.is_some() => Some(Pending::Cancel),
            _ if self.stop.is_some() => Some(Pending::Stop),
            _ if self.resuming => Some(Pending::Resume),
            None if authorization
                .is_some_and(|authorization| !authorization.taken && !self.held) =>
            {
                Some(Pending::Authorize)
            }
            _ => None,
        }
    }

    /// Programs are not told of the two passing states: they see the sale, then what follows it.
    pub fn state_event(&mut self) -> Option<Event> {
        let state = self.state();
        let passing = matches!(state, PointState::Connecting | PointState::Finishing);
        let changed = !passing && self.reported_state.replace(state) != Some(state);
        changed.then_some(Event::State {
            point: self.config.number,
            state,
        })
    }

    pub fn check_reachable(&self) -> Result<(), Refusal> {
        if let Some(reason) = &self.hold {
            return Err(Refusal::LoopHeld {
                hold: reason.clone(),
            });
        }
        match self.state() {
            PointState::Connecting => Err(Refusal::NotHeardYet {
                point: self.config.number,
            }),
            PointState::Offline => Err(Refusal::Offline {
                point: self.config.number,
            }),
            _ => Ok(()),
        }
    }

    pub fn levels(&self) -> impl Iterator<Item = Level> {
        let count = if self.capabilities.second_level { 2 } else { 1 };
        Level::BOTH.into_iter().take(count)
    }

    pub fn lifted_hose(&self) -> Option<Hose> {
        match self.pump {
            Some(PumpState::Calling(hose)) => hose,
            _ => None,
        }
    }

    pub fn has_delivered(&self) -> bool {
        let Flow { money, volume, .. } = self.flow;
        money.is_some_and(|money| !money.is_zero())
            || volume.is_some_and(|volume| !volume.is_zero())
    }

    pub fn order(&self, is_prepaid: bool) -> Option<Order> {
        let Authorization { id, terms, .. } = *self.authorization.as_ref()?;
        let hoses = self.config.hoses_of(terms.grade);
        Some(Order {
            id,
            limit: terms.limit,
            restricted: terms.grade.is_some() && hoses.len() < self.config.grades.len(),
            hoses,
            level: terms.level,
            is_prepaid,
        })
    }

    pub fn totals(&self, mass_unit: Option<LoadUnit>) -> Vec<GradeTotal> {
        let total = |(hose, grade)| {
            let memory = self.memory.hoses.get(&hose)?;
            Some(GradeTotal {
                hose,
                grade,
                volume: memory.volume,
                money: memory.money,
                mass_unit,
            })
        };
        self.config.hoses().filter_map(total).collect()
    }
}
