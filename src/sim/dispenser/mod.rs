//! The part of a pump that is the same in every make: nozzles, valve, displays and meters.

mod finishing;

use std::collections::BTreeMap;
use std::time::Duration;

use fastrand::Rng;

use self::finishing::RunOn;
use super::Traits;
use super::traits::one_in;
use crate::domain::{Decimals, Figures, Hose, Level, Money, PointConfig, Price, Volume};

/// The usual flow is 42 litres a minute.
const USUAL_THOUSANDTHS_A_SECOND: u128 = 700;

/// A delivery ends by itself at these figures.
#[derive(Clone, Copy, Debug)]
pub(super) struct Ceiling {
    pub money: Money,
    pub volume: Volume,
}

pub struct Dispenser {
    /// The traits are read at each use, so a test may change them at any time.
    pub traits: Traits,
    pub nozzle: Option<Hose>,
    /// The customer will take this volume in this sale.
    pub demand: Volume,
    pub valve_open: bool,
    pub thousandths_a_second: u128,
    /// The sale on the display while it runs.
    pub sale: Option<Figures>,
    /// The display between sales.
    pub last_sale: Figures,
    pub prices: BTreeMap<(Hose, Level), Price>,
    /// The meters are exact and never wrap. The electronics cut them to their own digits.
    pub meters: BTreeMap<Hose, (Volume, Money)>,
    pub(super) money_decimals: Decimals,
    pub(super) volume_decimals: Decimals,
    /// The pump's switch is set to sell without the console, where the make has such a switch.
    pub manual: bool,
    /// The pump's memory does not last through the next power cut.
    pub forgetful: bool,
    /// An error that the pump has to report, in its protocol's own numbers.
    pub error_code: Option<u8>,
    /// The pump acknowledges the console's prices, and keeps its own.
    pub(super) own_prices: bool,
    /// The point's format asks for wide fields.
    stated_wide: bool,
    /// The point's format gives the volume meters these decimals.
    stated_totals_decimals: Option<Decimals>,
    /// The time of the last tick.
    pub(super) now: Duration,
    /// The generator decides the delay of each answer, and which messages are missed.
    random: Rng,
    /// This part of each meter was sold at the second price level.
    credit_meters: BTreeMap<Hose, (Volume, Money)>,
    /// This fuel is on the meters, and the totals leave it out until the time beside it.
    unshown: Vec<(Duration, Figures)>,
    run_on: Option<RunOn>,
    nozzle_was_out: bool,
    /// The idle blip of this sale ends at this time, once it has begun.
    blip_ends: Option<Duration>,
    ceiling: Ceiling,
    /// Time that the valve has been open in this sale, which keeps the flow exact over ticks.
    flow_time: Duration,
    /// Every delivery of fuel, for tests to compare with the database.
    #[cfg(feature = "test-hooks")]
    pub delivered: Vec<Figures>,
    /// Each range says when the sale with the same index in `delivered` began and ended.
    #[cfg(feature = "test-hooks")]
    pub delivery_times: Vec<std::ops::Range<Duration>>,
    /// The range runs from the start of the last sale until now.
    #[cfg(feature = "test-hooks")]
    since_sale_began: std::ops::Range<Duration>,
    /// Rules of the manual that the master has broken.
    #[cfg(feature = "test-hooks")]
    pub breaches: Vec<String>,
}

impl Dispenser {
    pub(super) fn new(point: &PointConfig, seed: u64) -> Self {
        let option = |key| point.format.options.get(key);
        Self {
            traits: Traits::default(),
            nozzle: None,
            demand: Volume::ZERO,
            valve_open: false,
            thousandths_a_second: USUAL_THOUSANDTHS_A_SECOND,
            sale: None,
            last_sale: empty_sale(Hose(1), Level::One, Price::ZERO),
            prices: BTreeMap::new(),
            meters: BTreeMap::new(),
            money_decimals: point.format.money_decimals,
            volume_decimals: point.format.volume_decimals.unwrap_or(Decimals::new(3)),
            manual: false,
            forgetful: false,
            error_code: None,
            own_prices: option("own_prices").is_some_and(|value| value.as_bool() == Some(true)),
            stated_wide: option("fields").is_some_and(|value| value.as_str() == Some("wide")),
            stated_totals_decimals: option("totals_decimals")
                .and_then(|value| value.as_i64())
                .map(|places| Decimals::new(places as i8)),
            now: Duration::ZERO,
            random: Rng::with_seed(seed),
            credit_meters: BTreeMap::new(),
            unshown: Vec::new(),
            run_on: None,
            nozzle_was_out: false,
            blip_ends: None,
            ceiling: Ceiling {
                money: Money::ZERO,
                volume: Volume::ZERO,
            },
            flow_time: Duration::ZERO,
            #[cfg(feature = "test-hooks")]
            delivered: Vec::new(),
            #[cfg(feature = "test-hooks")]
            delivery_times: Vec::new(),
            #[cfg(feature = "test-hooks")]
            since_sale_began: Default::default(),
            #[cfg(feature = "test-hooks")]
            breaches: Vec::new(),
        }
    }

    pub fn price(&self, hose: Hose, level: Level) -> Price {
        self.prices.get(&(hose, level)).copied().unwrap_or_default()
    }

    pub fn meter(&self, hose: Hose) -> (Volume, Money) {
        self.meters.get(&hose).copied().unwrap_or_default()
    }

    pub fn display(&self) -> Figures {
        let cleared = |sale: &Figures| !(self.traits.late_clearing && sale.is_empty());
        self.sale.filter(cleared).unwrap_or(self.last_sale)
    }

    /// Takes a price from the console, unless the pump keeps its own.
    pub(super) fn take_price(&mut self, hose: Hose, level: Level, price: Price) {
        if !self.own_prices {
            self.prices.insert((hose, level), price);
        }
    }

    pub(super) fn is_wide(&self) -> bool {
        self.stated_wide || self.traits.wide
    }

    /// Gives the decimals of the volume meters, if they are not the usual ones of the make.
    pub(super) fn totals_decimals(&self) -> Option<Decimals> {
        self.stated_totals_decimals.or(self.traits.totals_decimals)
    }

    /// Draws how much later than usual the next answer begins.
    pub(super) fn draw_reply_delay(&mut self) -> Duration {
        let longest_us = self.traits.reply_delay.as_micros() as u64;
        Duration::from_micros(self.random.u64(longest_us / 2..=longest_us))
    }

    /// Draws whether the pump misses the message that has just come.
    pub(super) fn misses_message(&mut self) -> bool {
        one_in(&mut self.random, self.traits.ignores_one_in)
    }

    /// Says whether the status shows rest although the sale goes on.
    pub(super) fn in_blip(&self) -> bool {
        self.sale.is_some() && self.blip_ends.is_some_and(|end| self.now < end)
    }

    /// Says whether the sale has had all the fuel that its limit or its customer allows.
    pub(super) fn fuel_is_over(&self) -> bool {
        let wanted = self.demand.rounded_down(self.volume_decimals);
        let full = self.sale.is_some_and(|sale| sale.volume >= wanted);
        self.has_delivered() && (full || self.at_ceiling())
    }

    pub fn has_delivered(&self) -> bool {
        self.sale.is_some_and(|sale| !sale.is_empty())
    }

    /// Clears the display. The valve stays shut until the electronics open it.
    pub(super) fn begin_sale(&mut self, hose: Hose, level: Level, price: Price, ceiling: Ceiling) {
        self.finish_run_on();
        self.blip_ends = None;
        self.sale = Some(empty_sale(hose, level, price));
        #[cfg(feature = "test-hooks")]
        {
            self.since_sale_began.start = self.since_sale_began.end;
        }
        self.ceiling = ceiling;
        self.flow_time = Duration::ZERO;
    }

    pub(super) fn move_ceiling(&mut self, ceiling: Ceiling) {
        self.ceiling = ceiling;
    }

    /// Ends the sale as [`Self::end_sale`] does, and leaves it on the display even if it is empty.
    pub(super) fn end_sale_on_display(&mut self) -> bool {
        self.last_sale = self.display();
        self.end_sale()
    }

    pub(super) fn at_ceiling(&self) -> bool {
        let Ceiling { money, volume } = self.ceiling;
        self.sale
            .is_some_and(|figures| figures.money >= money || figures.volume >= volume)
    }

    pub(super) fn flow(&mut self, now: Duration, time: Duration) {
        self.now = now;
        #[cfg(feature = "test-hooks")]
        {
            self.since_sale_began.end += time;
        }
        let paused = self.traits.blip_pauses_fuel && self.in_blip();
        let flowing = self.valve_open && self.nozzle.is_some() && !self.at_ceiling() && !paused;
        let Some(sale) = self
            .sale
            .as_mut()
            .filter(|figures| flowing && figures.volume < self.demand)
        else {
            return;
        };
        self.flow_time += time;
        let thousandths = self.flow_time.as_millis() * self.thousandths_a_second / 1000;
        let volume = Volume::from_digits(thousandths as u64, Decimals::new(3));
        let volume = volume.min(self.demand).min(self.ceiling.volume);
        sale.volume = volume.rounded_down(self.volume_decimals);
        sale.money = sale.volume.cost_at(sale.price).rounded(self.money_decimals);
        if sale.money >= self.ceiling.money {
            // A money preset ends on the preset, whatever the volume then multiplies to.
            sale.money = self.ceiling.money;
            sale.volume = sale
                .money
                .buys_at(sale.price)
                .rounded_down(self.volume_decimals);
        }
        let blips = !self.traits.idle_blip.is_zero() && self.blip_ends.is_none();
        if blips && !sale.is_empty() && sale.volume >= self.traits.blip_after {
            self.blip_ends = Some(now + self.traits.idle_blip);
        }
    }

    /// Closes the sale onto the meters. Returns true if fuel was delivered.
    pub(super) fn end_sale(&mut self) -> bool {
        let delivered = self.has_delivered();
        self.valve_open = false;
        if let Some(sale) = self.sale.take().filter(|_| delivered) {
            self.record(sale);
            self.note_metered(sale);
        }
        delivered
    }

    /// Records a finished sale. A test also calls this method for a sale that the pump makes on its
    /// own.
    pub fn record(&mut self, sale: Figures) {
        self.finish_run_on();
        self.add_to_meter(sale);
        self.last_sale = sale;
        #[cfg(feature = "test-hooks")]
        {
            self.delivered.push(sale);
            self.delivery_times.push(self.since_sale_began.clone());
        }
    }

    fn add_to_meter(&mut self, fuel: Figures) {
        let (volume, money) = self.meters.entry(fuel.hose).or_default();
        *volume += fuel.volume;
        *money += fuel.money;
    }

    pub(super) fn note_breach(&mut self, _rule: &str) {
        #[cfg(feature = "test-hooks")]
        self.breaches.push(_rule.into());
    }
}

fn empty_sale(hose: Hose, level: Level, price: Price) -> Figures {
    Figures {
        hose,
        level,
        price,
        volume: Volume::ZERO,
        money: Money::ZERO,
    }
}
