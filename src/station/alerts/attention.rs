//! What has gone on for too long: an unpaid sale, a nozzle left out, a silent loop, a low tank.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use crate::api::{AlertKind, PointState};
use crate::domain::{Decimals, Mode, PointNumber, Sale, SaleId, TankNumber};
use crate::station::{Point, Station};

const LOOK_INTERVAL: Duration = Duration::from_secs(1);
const NOZZLE_PATIENCE: Duration = Duration::from_secs(180);
/// A fill-up of a lorry can take this long at a pump that gives no running figures.
const BLIND_PATIENCE: Duration = Duration::from_secs(900);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Concern {
    Unpaid(SaleId),
    Nozzle(PointNumber),
    SilentLoop(usize),
    LowStock(TankNumber),
    NoAttendant(PointNumber),
    Clock,
    DateAhead,
    DateBehind,
    Review,
    DiskFull,
}

#[derive(Default)]
pub(in crate::station) struct Attention {
    next_look: Duration,
    /// Each is told once for as long as it lasts.
    told: BTreeSet<Concern>,
    /// What each pump with its nozzle out last showed, and since when.
    nozzles: BTreeMap<PointNumber, (Sight, Duration)>,
}

type Sight = (PointState, Option<i64>, Option<i64>);

fn sight_of(point: &Point) -> Option<Sight> {
    use PointState::*;
    let is_out = point.lead().is_none() && matches!(point.state(), Calling | Fueling | Stopped);
    is_out.then(|| {
        (
            point.state(),
            point.flow.money.map(|money| money.raw()),
            point.flow.volume.map(|volume| volume.raw()),
        )
    })
}

impl Station {
    /// Loads are billed later, and are never overdue.
    pub(in crate::station) fn overdue_sales(&self) -> impl Iterator<Item = &Sale> {
        let patience = Duration::from_secs(u64::from(self.rules.unpaid_minutes) * 60);
        self.sales
            .unpaid()
            .iter()
            .filter(move |sale| sale.batch.is_none() && self.now.since(sale.at) >= patience)
    }

    pub(in crate::station) fn check_concerns(&mut self) {
        let now = self.now.uptime;
        if now < self.alerts.attention.next_look {
            return;
        }
        self.alerts.attention.next_look = now + LOOK_INTERVAL;
        let mut concerns = Vec::new();
        for sale in self.overdue_sales() {
            let due = self.money(sale.due());
            concerns.push((
                Concern::Unpaid(sale.id),
                Some(sale.point),
                AlertKind::Unpaid {
                    sale: sale.id,
                    due,
                    minutes: self.rules.unpaid_minutes,
                },
            ));
        }
        let of_the_site = [
            self.clock_doubt()
                .map(|doubt| (Concern::Clock, AlertKind::ClockJumped { doubt })),
            self.date_ahead()
                .map(|date| (Concern::DateAhead, AlertKind::DateAhead { date })),
            self.date_behind()
                .map(|date| (Concern::DateBehind, AlertKind::DateBehind { date })),
            self.review
                .is_awaited()
                .then_some((Concern::Review, AlertKind::AwaitsReview)),
            self.storage
                .is_disk_full()
                .then_some((Concern::DiskFull, AlertKind::DiskFull)),
        ];
        concerns.extend(
            of_the_site
                .into_iter()
                .flatten()
                .map(|(concern, kind)| (concern, None, kind)),
        );
        let before = std::mem::take(&mut self.alerts.attention.nozzles);
        for (&number, point) in &self.points {
            let Some(sight) = sight_of(point) else {
                continue;
            };
            if sight.0 == PointState::Calling
                && self.mode_of(point) == Mode::Attended
                && self.attendant_of(point).is_none()
            {
                concerns.push((
                    Concern::NoAttendant(number),
                    Some(number),
                    AlertKind::NoAttendant,
                ));
            }
            let since = before
                .get(&number)
                .filter(|(seen, _)| *seen == sight)
                .map_or(now, |(_, time)| *time);
            self.alerts.attention.nozzles.insert(number, (sight, since));
            let is_blind = sight.0 == PointState::Fueling && !point.capabilities.live_figures;
            if now
                >= since
                    + if is_blind {
                        BLIND_PATIENCE
                    } else {
                        NOZZLE_PATIENCE
                    }
            {
                concerns.push((Concern::Nozzle(number), Some(number), AlertKind::NozzleOut));
            }
        }
        for (index, config) in self.site.loops.iter().enumerate() {
            let mut points = config
                .points
                .iter()
                .filter_map(|point| self.points.get(&point.number));
            if self.lines.fault_of(config).is_none()
                && points.all(|point| point.state() == PointState::Offline)
            {
                concerns.push((
                    Concern::SilentLoop(index),
                    None,
                    AlertKind::SilentLoop {
                        name: config.name.clone(),
                        has_arms: config.points.iter().any(|point| self.is_arm(point.number)),
                    },
                ));
            }
        }
        for other in self.stock.tanks().iter().filter(|stock| stock.is_low()) {
            let tank = &other.tank;
            let left = self.stock_volume(other.book.cut_to(Decimals::new(0)));
            concerns.push((
                Concern::LowStock(tank.number),
                None,
                AlertKind::LowStock {
                    tank: tank.number,
                    name: tank.name.clone(),
                    left,
                },
            ));
        }
        let told = std::mem::replace(
            &mut self.alerts.attention.told,
            concerns.iter().map(|(concern, _, _)| *concern).collect(),
        );
        for (_, point, kind) in concerns
            .into_iter()
            .filter(|(concern, _, _)| !told.contains(concern))
        {
            self.alert(point, kind);
        }
    }
}
