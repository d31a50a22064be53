//! What has gone on for too long: an unpaid sale, a nozzle left out, a silent loop, a low tank.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use super::point::Point;
use super::{PointState, Station};
use crate::domain::{Decimals, PointNumber, Sale, SaleId, TankNumber};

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
}

#[derive(Default)]
pub(super) struct Attention {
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
    pub(super) fn overdue_sales(&self) -> impl Iterator<Item = &Sale> {
        let patience = Duration::from_secs(u64::from(self.rules.unpaid_minutes) * 60);
        self.unpaid
            .iter()
            .filter(move |sale| sale.batch.is_none() && self.now.since(sale.at) >= patience)
    }

    pub(super) fn check_concerns(&mut self) {
        let now = self.now.uptime;
        if now < self.attention.next_look {
            return;
        }
        self.attention.next_look = now + LOOK_INTERVAL;
        let mut concerns = Vec::new();
        for sale in self.overdue_sales() {
            let due = self.site.facts.notation.money_with_unit(sale.due());
            let message = format!(
                "Sale {} of {due} has been unpaid for {} min.",
                sale.id, self.rules.unpaid_minutes
            );
            concerns.push((Concern::Unpaid(sale.id), Some(sale.point), message));
        }
        let before = std::mem::take(&mut self.attention.nozzles);
        for (&number, point) in &self.points {
            let Some(sight) = sight_of(point) else {
                continue;
            };
            let since = before
                .get(&number)
                .filter(|(seen, _)| *seen == sight)
                .map_or(now, |(_, time)| *time);
            self.attention.nozzles.insert(number, (sight, since));
            let is_blind = sight.0 == PointState::Fueling && !point.capabilities.live_figures;
            if now
                >= since
                    + if is_blind {
                        BLIND_PATIENCE
                    } else {
                        NOZZLE_PATIENCE
                    }
            {
                let message = "The nozzle has been out for a long time. Check that it is hung up.";
                concerns.push((Concern::Nozzle(number), Some(number), message.into()));
            }
        }
        for (index, (config, fault)) in self.site.loops.iter().zip(&self.line_faults).enumerate() {
            let mut points = config
                .points
                .iter()
                .filter_map(|point| self.points.get(&point.number));
            if fault.is_none() && points.all(|point| point.state() == PointState::Offline) {
                let message = format!(
                    "Loop {}: no pump answers. Check their power and the loop's cable; Set-up has more under Lines.",
                    config.name
                );
                concerns.push((Concern::SilentLoop(index), None, message));
            }
        }
        for other in self.stocks.iter().filter(|stock| stock.is_low()) {
            let tank = &other.tank;
            let left = self.stock_words(other.book.cut_to(Decimals::new(0)));
            let message = format!(
                "Tank {} ({}) is low: {left} by the book. Order fuel.",
                tank.number, tank.name
            );
            concerns.push((Concern::LowStock(tank.number), None, message));
        }
        let told = std::mem::replace(
            &mut self.attention.told,
            concerns.iter().map(|(concern, _, _)| *concern).collect(),
        );
        for (_, point, message) in concerns
            .into_iter()
            .filter(|(concern, _, _)| !told.contains(concern))
        {
            self.alert(point, message);
        }
    }
}
