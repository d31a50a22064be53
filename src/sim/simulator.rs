//! Builds the simulated loops of a site, and lets a person work them by hand.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::customer::Customers;
use super::model1010::{self, Bay, Stage};
use super::pump::Pump;
use super::{Clock, Dispenser, LineTraits, MAKES, Make, SimulatedLoop, Traits};
use crate::api::{PumpAction, SimulatedBay, SimulatedPump, SimulatorRequest, SimulatorView};
use crate::domain::site_file::{Fault, point_place};
use crate::domain::{
    Decimals, EchoSetting, Hose, Level, LoopConfig, Money, PointConfig, PointNumber, Site, Volume,
    list_in_words,
};
use crate::protocol::{Protocol, UnknownProtocol};

/// A loop cannot be simulated for one of these reasons.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum AddLoopError {
    /// The loop names a protocol that this version does not have.
    #[error(transparent)]
    UnknownProtocol(#[from] UnknownProtocol),
    /// The loop's protocol has a master, but no simulated pump or instrument.
    #[error("this protocol has no simulator")]
    NoSimulator,
}

/// How the pumps are when the simulation starts.
#[derive(Default)]
pub struct Start {
    pub seed: u64,
    /// Lets a simulated pump go on from where the database last saw it.
    pub meters: BTreeMap<(PointNumber, Hose), (Volume, Money)>,
    /// The clocks of instruments show this date, or a fixed day if the date is absent.
    pub date: Option<jiff::civil::DateTime>,
    /// The seed also draws the traits of each pump and of each pump loop.
    pub traits: bool,
    /// The volume meters of these pumps keep the decimals that the database knows them by.
    pub meter_decimals: BTreeMap<PointNumber, Decimals>,
}

/// A pump as someone standing at it sees it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PumpView {
    pub config: PointConfig,
    pub nozzle: Option<Hose>,
    pub money: Money,
    pub volume: Volume,
    /// The volume is the sum over all the pump's hoses, without the sale under way.
    pub lifetime_volume: Volume,
    pub traits: Traits,
    /// Only a loading arm has this view.
    pub bay: Option<SimulatedBay>,
    pub plugged: bool,
    pub powered: bool,
}

fn arm_views(bay: &Bay) -> impl Iterator<Item = PumpView> {
    let instrument = &bay.instrument;
    bay.points.iter().map(|config| PumpView {
        config: config.clone(),
        nozzle: None,
        money: Money::ZERO,
        volume: Volume::ZERO,
        lifetime_volume: Volume::ZERO,
        traits: Traits::default(),
        bay: Some(SimulatedBay {
            has_tanker: instrument.stage != Stage::Idle,
            stand_alone: instrument.stand_alone,
            text: instrument
                .overlay
                .as_ref()
                .map_or(&instrument.last_refusal, |overlay| &overlay.text)
                .clone(),
        }),
        plugged: bay.plugged,
        powered: bay.powered,
    })
}

/// The simulated loops of a site; there may be none. All clones of a simulator share the same
/// loops.
#[derive(Clone, Default)]
pub struct Simulator {
    /// The key is the loop's name.
    loops: Arc<Mutex<BTreeMap<String, SimulatedLoop>>>,
}

fn make_of(config: &LoopConfig) -> Option<&'static Make> {
    MAKES.iter().find(|make| make.protocol == config.protocol)
}

/// Returns the faults in the site's `simulate` keys.
pub fn check_site(site: &Site) -> Vec<Fault> {
    let mut faults = Vec::new();
    for config in &site.loops {
        let kinds = make_of(config).map_or(model1010::KINDS, |make| make.kinds);
        for point in &config.points {
            if let Some(kind) = point
                .simulate
                .as_deref()
                .filter(|kind| !kinds.contains(kind))
            {
                let kinds = list_in_words(kinds, "or");
                let message = format!("\"simulate\" is {kind:?}. Use {kinds}.");
                let place = point_place(config, point);
                faults.push(Fault { place, message });
            }
        }
    }
    faults
}

impl Simulator {
    fn loops(&self) -> MutexGuard<'_, BTreeMap<String, SimulatedLoop>> {
        self.loops.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn remove_loop(&self, name: &str) {
        self.loops().remove(name);
    }

    pub fn add_loop(
        &self,
        site: &Site,
        config: &LoopConfig,
        start: &Start,
        clock: Clock,
    ) -> Result<SimulatedLoop, AddLoopError> {
        let serial = Protocol::named(&config.protocol)?.serial.adapted_to(config);
        let make = make_of(config);
        if make.is_none() && !model1010::plays(config) {
            return Err(AddLoopError::NoSimulator);
        }
        let pumps = config
            .points
            .iter()
            .filter_map(|point| Some(build_pump(make?, site, point, start)));
        // A pump's current loop returns what is sent; an instrument's line does so only if asked.
        let echoes =
            config.echo == EchoSetting::On || (config.echo == EchoSetting::Auto && make.is_some());
        let traits = match start.traits && make.is_some() {
            true => draw_line_traits(config, start.seed),
            false => LineTraits::default(),
        };
        let added = SimulatedLoop::new(
            pumps.collect(),
            model1010::bays_of(config, start),
            serial.byte_time(),
            echoes,
            traits,
            clock,
        );
        self.loops().insert(config.name.clone(), added.clone());
        Ok(added)
    }

    pub fn is_empty(&self) -> bool {
        self.loops().is_empty()
    }

    /// Returns false if the point is not simulated.
    pub fn act(&self, point: PointNumber, action: PumpAction) -> bool {
        self.loops()
            .values()
            .any(|simulated| simulated.act(point, action))
    }

    pub fn customers_arrive(&self) -> bool {
        self.loops()
            .values()
            .any(|simulated| simulated.state().customers_arrive)
    }

    pub fn let_customers_arrive(&self, arrive: bool) {
        for simulated in self.loops().values() {
            simulated.state().customers_arrive = arrive;
        }
    }

    pub fn request(&self, request: SimulatorRequest) {
        match request {
            SimulatorRequest::Act(point, action) => drop(self.act(point, action)),
            SimulatorRequest::LetCustomersArrive(arrive) => self.let_customers_arrive(arrive),
        }
    }

    pub fn view(&self) -> SimulatorView {
        let pump = |view: PumpView| SimulatedPump {
            point: view.config.number,
            nozzle: view.nozzle,
            money: view.money,
            plugged: view.plugged,
            powered: view.powered,
            bay: view.bay,
        };
        SimulatorView {
            customers_arrive: self.customers_arrive(),
            pumps: self.pumps().into_iter().map(pump).collect(),
        }
    }

    pub fn pumps(&self) -> Vec<PumpView> {
        let view = |pump: &Pump| PumpView {
            config: pump.config.clone(),
            nozzle: pump.dispenser.nozzle,
            money: pump.dispenser.display().money,
            volume: pump.dispenser.display().volume,
            lifetime_volume: pump
                .dispenser
                .meters
                .values()
                .map(|(volume, _)| *volume)
                .sum(),
            traits: pump.dispenser.traits,
            bay: None,
            plugged: pump.plugged,
            powered: pump.powered,
        };
        let of_loop = |simulated: &SimulatedLoop| {
            let state = simulated.state();
            let arms = state.bays.iter().flat_map(arm_views);
            state.pumps.iter().map(view).chain(arms).collect::<Vec<_>>()
        };
        let mut views: Vec<_> = self.loops().values().flat_map(of_loop).collect();
        views.sort_by_key(|view| view.config.number);
        views
    }
}

/// The loop's name goes into the seed, so that the loops of a site differ.
fn draw_line_traits(config: &LoopConfig, seed: u64) -> LineTraits {
    let mix = |seed: u64, byte: u8| seed.wrapping_mul(257).wrapping_add(byte.into());
    let seed = config.name.bytes().fold(seed, mix);
    LineTraits::draw(&mut fastrand::Rng::with_seed(seed))
}

fn build_pump(make: &Make, site: &Site, point: &PointConfig, start: &Start) -> Pump {
    let seed = start
        .seed
        .wrapping_mul(1000)
        .wrapping_add(point.number.0.into());
    let mut random = fastrand::Rng::with_seed(seed);
    let mut dispenser = Dispenser::new(point, !seed);
    for (hose, grade) in point.hoses() {
        let price = site
            .grade(grade)
            .map(|grade| grade.opening_price)
            .unwrap_or_default();
        dispenser.prices.insert((hose, Level::One), price);
        if dispenser.own_prices {
            dispenser.prices.insert((hose, Level::Two), price);
        }
        // The meters start as if the pump had been in use for a while.
        let volume = Volume::from_raw(random.i64(100_000..4_000_000) * 100);
        let used = (
            volume,
            volume
                .cost_at(price)
                .rounded_down(point.format.money_decimals),
        );
        let known = start.meters.get(&(point.number, hose));
        dispenser
            .meters
            .insert(hose, known.copied().unwrap_or(used));
    }
    let kind = point.simulate.as_deref().or(make.kinds.first().copied());
    let electronics = (make.build)(kind.unwrap_or_default(), point, &mut dispenser);
    if start.traits {
        dispenser.traits = Traits::draw(&mut random, make.protocol);
        electronics.adapt_traits(&mut dispenser.traits, &mut random);
    }
    if let Some(decimals) = start.meter_decimals.get(&point.number) {
        dispenser.traits.totals_decimals = Some(*decimals);
    }
    Pump {
        electronics,
        config: point.clone(),
        dispenser,
        customers: Customers::new(seed, point.hoses_of(None)),
        plugged: true,
        powered: true,
    }
}
