//! The rules. Commands and pump reports come in; requests, events and a snapshot go out.
//! The station has no threads and no clock: whoever calls it says what time it is.
//!
//! Each folder is one part, with a struct whose fields are private to that folder. Other parts read
//! it through its methods, and change it only through the `Station` methods in its folder. The
//! points are the exception: every part works on them.

mod access;
mod alerts;
mod attendants;
mod bays;
mod cash;
mod clock;
mod customers;
mod execute;
mod lines;
mod outbox;
mod points;
mod prepays;
mod prices;
mod reconfigure;
mod restore;
mod sales;
mod shifts;
mod snapshot;
mod start;
mod stock;
mod storage;

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::sync::Arc;
use std::time::Duration;

use jiff::Timestamp;
pub use reconfigure::SiteOrder;
pub use shifts::ExportOrder;

use self::access::Access;
use self::alerts::Alerts;
use self::attendants::Attendants;
use self::bays::Bays;
use self::clock::Clock;
use self::lines::Lines;
use self::outbox::Outbox;
use self::points::{PendingWrite, Point};
use self::prepays::Prepays;
use self::prices::Prices;
use self::restore::Review;
use self::sales::Sales;
use self::shifts::ShiftBook;
use self::stock::WetStock;
use self::storage::Storage;
use crate::api::{CONSOLE, Measure, PointState, Refusal, plain_text};
use crate::domain::{Money, Notation, PointNumber, Rules, Site, Volume};
use crate::protocol::{Request, Task};

#[derive(Clone, Copy, Debug)]
pub struct Now {
    /// Records carry this time.
    pub utc: Timestamp,
    /// Timeouts use this time, as the wall clock can jump.
    pub uptime: Duration,
}

impl Now {
    /// Gives zero for a time that is still to come, as after the clock was put back.
    fn since(self, time: Timestamp) -> Duration {
        self.utc.duration_since(time).try_into().unwrap_or_default()
    }
}

/// Takes a request to the loops at once, so that a stop is on its way before the disk is touched.
pub type Dispatch = Box<dyn FnMut(Request) + Send>;

pub struct Station {
    site: Arc<Site>,
    is_demo: bool,
    now: Now,
    dispatch: Dispatch,
    points: BTreeMap<PointNumber, Point>,
    all_stopped: bool,
    rules: Rules,
    access: Access,
    alerts: Alerts,
    attendants: Attendants,
    clock: Clock,
    review: Review,
    bays: Bays,
    lines: Lines,
    prepays: Prepays,
    prices: Prices,
    sales: Sales,
    shifts: ShiftBook,
    stock: WetStock,
    storage: Storage,
    outbox: Outbox,
}

impl Station {
    /// The runtime calls this a few times a second.
    pub fn tick(&mut self, now: Now) {
        self.set_time(now);
        self.look_after_storage();
        self.name_unconfirmed_stops();
        self.check_concerns();
        self.close_on_time();
        self.follow_up();
    }

    /// Says whether a command is still on its way to a pump, so that ending now would drop it.
    pub fn has_work_in_flight(&self) -> bool {
        let in_flight = |point: &Point| self.pending(point).is_some() || point.totals_wanted;
        let reachable = |point: &&Point| point.state() != PointState::Offline;
        let mut prepays = self.prepays.open().iter();
        self.shifts.has_work_in_flight()
            || prepays.any(|prepay| prepay.awaited_point().is_some())
            || self.points.values().filter(reachable).any(in_flight)
    }

    /// Does what follows from any command, report or tick.
    fn follow_up(&mut self) {
        for point in self.points.values_mut() {
            self.outbox.extend(point.state_event());
        }
        if self.storage.fault().is_none() {
            self.follow_schedule();
            self.store_clock_doubt();
            self.follow_calendar();
            self.follow_assignments();
        }
        self.follow_prepays();
        self.authorize_on_lift();
        self.close_shift_if_ready(false);
        self.refresh_stock();
    }

    fn is_arm(&self, number: PointNumber) -> bool {
        self.points.get(&number).and_then(Point::lead).is_some()
    }

    fn point_numbers(&self) -> Vec<PointNumber> {
        self.points.keys().copied().collect()
    }

    fn point(&self, point: PointNumber) -> Result<&Point, Refusal> {
        self.points
            .get(&point)
            .ok_or(Refusal::NoSuchPoint { point })
    }

    fn point_mut(&mut self, point: PointNumber) -> Result<&mut Point, Refusal> {
        self.points
            .get_mut(&point)
            .ok_or(Refusal::NoSuchPoint { point })
    }

    fn send(&mut self, point: PointNumber, task: Task) {
        (self.dispatch)(Request::Point(point, task));
    }

    fn notation(&self) -> &Notation {
        &self.site.facts.notation
    }

    fn money(&self, money: Money) -> Measure {
        Measure::money(money, self.notation())
    }

    fn stock_volume(&self, volume: Volume) -> Measure {
        Measure::stock(volume, self.notation())
    }
}

fn check_range<T: Copy + PartialOrd + Into<u32>>(
    key: &str,
    number: T,
    range: RangeInclusive<T>,
) -> Result<T, Refusal> {
    match range.contains(&number) {
        true => Ok(number),
        false => Err(Refusal::OutOfRange {
            key: key.into(),
            min: (*range.start()).into(),
            max: (*range.end()).into(),
        }),
    }
}
