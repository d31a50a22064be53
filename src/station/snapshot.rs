//! Making the snapshot. What may be done at each point is decided here, and not in a window.

use jiff::Timestamp;

use super::{Point, Station};
use crate::api::{
    CapabilityView, LoopView, PointFault, PointState, PointView, PrepayView, Refusal, ServiceView,
    SimulatorView, Snapshot,
};
use crate::domain::{GradeId, Level, Limit, LoopConfig, PointNumber, Prepay, Price};
use crate::protocol::{Capabilities, PumpState, Service};

impl Station {
    pub fn snapshot(&self) -> Snapshot {
        let loop_view = |config: &LoopConfig| {
            let points = config
                .points
                .iter()
                .filter_map(|point| self.points.get(&point.number));
            LoopView {
                name: config.name.clone(),
                fault: self.lines.fault_of(config),
                points: config.points.len(),
                offline: points
                    .filter(|point| point.state() == PointState::Offline)
                    .count(),
            }
        };
        Snapshot {
            site: self.site.clone(),
            minute: Timestamp::from_second(self.now.utc.as_second() / 60 * 60)
                .unwrap_or(self.now.utc),
            shift: self.shifts.open().clone(),
            shift_tally: self.shifts.tally(),
            shift_closing: self.shifts.is_closing(),
            all_stopped: self.all_stopped,
            date_ahead: self.date_ahead(),
            clock_doubt: self.clock_doubt(),
            awaits_review: self.review.is_awaited(),
            is_disk_full: self.storage.is_disk_full(),
            tenders: self.sales.tenders(),
            set_aside: self.prepays.set_aside().to_vec(),
            storage_fault: self.storage.fault().cloned(),
            loops: self.site.loops.iter().map(loop_view).collect(),
            points: self
                .points
                .values()
                .map(|point| self.point_view(point))
                .collect(),
            prices: self.prices.current().clone(),
            scheduled: self.prices.scheduled().to_vec(),
            routine: self.shifts.routine().clone(),
            next_close: self.shifts.next_close(),
            float: self.shifts.float(),
            stocks: self.stock.tanks().to_vec(),
            sales: self.sales.listed(),
            alerts: self.alerts.listed(),
            prepays_without_point: self.prepay_views(|number| !self.points.contains_key(&number)),
            overdue: self.overdue_sales().map(|sale| sale.id).collect(),
            rules: self.rules,
            is_night: self.is_night(),
            is_demo: self.is_demo,
            people: self.access.people(),
            signed_in: self.access.first_person(),
            windows: self.access.windows(),
            locks: self.access.locks().clone(),
            simulator: SimulatorView::default(),
        }
    }

    fn prepay_views(&self, is_wanted: impl Fn(PointNumber) -> bool) -> Vec<PrepayView> {
        let view = |prepay: &Prepay| PrepayView {
            prepay: prepay.clone(),
            is_unused: self.check_unused(prepay).is_ok(),
        };
        self.prepays
            .open()
            .iter()
            .filter(|prepay| is_wanted(prepay.point))
            .map(view)
            .collect()
    }

    fn point_view(&self, point: &Point) -> PointView {
        let config = &point.config;
        let state = point.state();
        let terms = point
            .authorization
            .as_ref()
            .or(point.resumable.as_ref())
            .map(|authorization| authorization.terms);
        let grades = config.distinct_grades();
        let hose = point
            .lifted_hose()
            .filter(|_| state == PointState::Calling)
            .or(point.flow.hose);
        let only_grade = grades.first().copied().filter(|_| grades.len() == 1);
        let grade = hose
            .and_then(|hose| config.grade_on(hose))
            .or(terms.and_then(|terms| terms.grade))
            .or(only_grade);
        let level = terms.map_or(point.modes.level, |terms| terms.level);
        let price = grade.and_then(|grade| self.price_on(point, grade, level));
        let standing = |(&(grade, level), &price): (&(GradeId, Level), &Price)| {
            let applies = grades.contains(&grade) && point.levels().any(|other| other == level);
            applies.then(|| (grade, level, point.price_status(grade, level, price)))
        };
        let reserved_by = self.access.reservation(config.number).cloned();
        // No window reserves a point, so every reservation is another client's.
        let unless_reserved = |allowed: Result<(), Refusal>| match &reserved_by {
            Some(holder) if allowed.is_ok() => Err(Refusal::PointReserved {
                point: config.number,
                holder: holder.name.clone(),
            }),
            _ => allowed,
        };
        PointView {
            number: config.number,
            state,
            pending: self.pending(point),
            error: match (&point.hold, &point.pump) {
                (Some(hold), _) => Some(PointFault::Held { hold: hold.clone() }),
                (_, Some(PumpState::Error(notice))) => Some(PointFault::Pump {
                    notice: notice.clone(),
                }),
                _ => None,
            },
            capabilities: capability_view(&point.capabilities),
            terms,
            grade,
            price,
            money: point.flow.money,
            volume: point.flow.volume,
            progress_permille: terms
                .and_then(|terms| terms.limit)
                .map(|limit| progress(point, limit, price)),
            unpaid: self
                .sales
                .unpaid()
                .iter()
                .filter(|sale| sale.point == config.number)
                .cloned()
                .collect(),
            authorize: unless_reserved(self.check_free(point)),
            prepays: self.prepay_views(|number| number == config.number),
            prepay: unless_reserved(self.check_free_for(point, None)),
            reserved_by,
            modes: point.modes,
            mode: self.mode_of(point),
            attendant: self.attendants.serving(config.number).cloned(),
            resume: self.check_resumable(point),
            can_cancel: match point.lead() {
                Some(_) => self.cancellable_arms(point).is_ok(),
                None => point.check_cancellable().is_ok() || self.is_awaited(config.number),
            },
            totals: point.totals(self.mass_unit(point)),
            arm: self.arm_view(point),
            unproved: point.unproved(),
            totals_read_at: point.meters_read_at,
            totals_pending: point.totals_wanted,
            prices: self.prices.current().iter().filter_map(standing).collect(),
            service_pending: !point.service_calls.is_empty(),
            last_service: point.last_service.clone(),
            grades,
        }
    }

    /// A sale under way goes on at the price that the pump had when it began.
    pub(super) fn price_on(&self, point: &Point, grade: GradeId, level: Level) -> Option<Price> {
        let in_sale = point.arm.in_load
            || point
                .authorization
                .as_ref()
                .is_some_and(|authorization| authorization.taken);
        let held = point.held_price(grade, level).filter(|_| in_sale);
        held.or(self.prices.current().get(&(grade, level)).copied())
    }
}

fn capability_view(can: &Capabilities) -> CapabilityView {
    let service = |service: &Service| ServiceView {
        name: service.name.into(),
        label: service.label.into(),
        argument: service.argument.map(Into::into),
        changes_pump: service.changes_pump,
    };
    CapabilityView {
        resume: can.resume,
        live_figures: can.live_figures,
        meters: can.meters,
        second_level: can.second_level,
        money_limit: can.money_limit,
        volume_limit: can.volume_limit,
        price: can.price,
        services: can.services.iter().map(service).collect(),
    }
}

/// Many pumps give only one running figure; for a bar, the price is good enough for the other.
fn progress(point: &Point, limit: Limit, price: Option<Price>) -> i64 {
    let money = point.flow.money;
    let volume = point.flow.volume;
    let permille = match limit {
        Limit::Money(max) => {
            let estimate = volume
                .zip(price)
                .map(|(volume, price)| volume.cost_at(price));
            money.or(estimate).map(|money| money.permille_of(max))
        }
        Limit::Volume(max) => {
            let estimate = money.zip(price).map(|(money, price)| money.buys_at(price));
            volume.or(estimate).map(|volume| volume.permille_of(max))
        }
    };
    permille.unwrap_or(0).clamp(0, 1000)
}
