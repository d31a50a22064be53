//! Everything that the window shows, at one moment. What may be done is decided here too.

use std::sync::Arc;

use jiff::Timestamp;

use super::point::Point;
use super::{Alert, ArmView, GradeTotal, Pending, PointState, PriceStatus, Refusal, Station};
use crate::domain::{
    GradeId, Hose, Level, Limit, LoopConfig, Mode, Money, PointModes, PointNumber, Prepay,
    PrepayStage, Price, PriceList, Role, Routine, Rules, Sale, SaleId, ScheduledPrice, Shift, Site,
    Stock, Tally, Terms, Volume,
};
use crate::protocol::{Answer, Capabilities, PumpState};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Snapshot {
    pub site: Arc<Site>,
    /// The time, cut to the minute so that it seldom makes a snapshot new.
    pub minute: Timestamp,
    pub shift: Shift,
    pub shift_tally: Tally,
    pub shift_closing: bool,
    pub all_stopped: bool,
    pub storage_fault: Option<String>,
    pub loops: Vec<LoopView>,
    /// By number.
    pub points: Vec<PointView>,
    pub prices: PriceList,
    /// Soonest first.
    pub scheduled: Vec<ScheduledPrice>,
    pub routine: Routine,
    pub next_close: Option<Timestamp>,
    /// That of the last count of the cash.
    pub float: Money,
    pub stocks: Vec<Stock>,
    /// The latest and every unpaid one, newest first.
    pub sales: Vec<Sale>,
    /// Newest first.
    pub alerts: Vec<Alert>,
    /// Of points that the site file no longer has.
    pub prepays_without_point: Vec<PrepayView>,
    pub overdue: Vec<SaleId>,
    pub rules: Rules,
    pub is_night: bool,
    pub is_demo: bool,
    /// By name.
    pub people: Vec<(String, Role)>,
    pub signed_in: Option<(String, Role)>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PrepayView {
    pub prepay: Prepay,
    /// It can be topped up or moved.
    pub is_unused: bool,
}

impl Snapshot {
    pub fn point(&self, number: PointNumber) -> Option<&PointView> {
        self.points.iter().find(|point| point.number == number)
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

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LoopView {
    pub name: String,
    /// Why its port is not open, or why it is held.
    pub fault: Option<String>,
    pub points: usize,
    pub offline: usize,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PointView {
    pub number: PointNumber,
    pub state: PointState,
    pub pending: Option<Pending>,
    pub error: Option<String>,
    pub capabilities: Capabilities,
    pub grades: Vec<GradeId>,
    /// Of the open authorisation, or of the one that resuming would send again.
    pub terms: Option<Terms>,
    /// What is being asked for or delivered, as far as that is known.
    pub grade: Option<GradeId>,
    pub price: Option<Price>,
    pub money: Option<Money>,
    pub volume: Option<Volume>,
    /// How far the delivery is toward its limit.
    pub progress_permille: Option<i64>,
    /// Oldest first.
    pub unpaid: Vec<Sale>,
    pub authorize: Result<(), Refusal>,
    /// Those that are not closed, oldest first.
    pub prepays: Vec<PrepayView>,
    pub prepay: Result<(), Refusal>,
    pub modes: PointModes,
    /// The one that holds now.
    pub mode: Mode,
    pub resume: Result<(), Refusal>,
    pub can_cancel: bool,
    pub totals: Vec<GradeTotal>,
    pub totals_read_at: Option<Timestamp>,
    pub totals_pending: bool,
    pub prices: Vec<(GradeId, Level, PriceStatus)>,
    pub service_pending: bool,
    pub last_service: Option<(String, Answer)>,
    /// The hoses that have no test delivery to show that the settings are right.
    pub unproved: Vec<Hose>,
    /// Present for a loading arm.
    pub arm: Option<ArmView>,
}

impl PointView {
    pub fn change_owed(&self) -> impl Iterator<Item = &Prepay> {
        self.prepays
            .iter()
            .map(|view| &view.prepay)
            .filter(|prepay| prepay.is_owed())
    }

    pub fn change_in_doubt(&self) -> impl Iterator<Item = &Prepay> {
        let prepays = self.prepays.iter().map(|view| &view.prepay);
        prepays.filter(|prepay| prepay.stage == PrepayStage::InDoubt)
    }

    /// Change is in doubt, and the cashier has nothing to take or to hand back.
    pub fn awaits_only_a_manager(&self) -> bool {
        self.unpaid.is_empty()
            && self.change_owed().next().is_none()
            && self.change_in_doubt().next().is_some()
    }

    pub fn open_prepay(&self) -> Option<&Prepay> {
        self.prepays
            .iter()
            .map(|view| &view.prepay)
            .find(|prepay| prepay.is_live())
    }

    /// Nothing is to be paid, and nothing to be handed back.
    pub fn is_paid_up(&self) -> bool {
        self.unpaid.is_empty() && self.prepays.iter().all(|view| view.prepay.is_live())
    }
}

impl Station {
    pub fn snapshot(&self) -> Snapshot {
        let loop_view = |(config, fault): (&LoopConfig, &Option<String>)| {
            let states = config
                .points
                .iter()
                .filter_map(|point| self.points.get(&point.number));
            LoopView {
                name: config.name.clone(),
                fault: self.hold_on(config).or(fault.as_ref()).cloned(),
                points: config.points.len(),
                offline: states
                    .filter(|point| point.state() == PointState::Offline)
                    .count(),
            }
        };
        let oldest_listed = self.latest.back().map(|sale| sale.id);
        let older_unpaid = self
            .unpaid
            .iter()
            .rev()
            .filter(|sale| Some(sale.id) < oldest_listed);
        Snapshot {
            site: self.site.clone(),
            minute: Timestamp::from_second(self.now.utc.as_second() / 60 * 60)
                .unwrap_or(self.now.utc),
            shift: self.shift.clone(),
            shift_tally: self.shift_tally,
            shift_closing: self.closing.is_some(),
            all_stopped: self.all_stopped,
            storage_fault: self.storage_fault.clone(),
            loops: self
                .site
                .loops
                .iter()
                .zip(&self.line_faults)
                .map(loop_view)
                .collect(),
            points: self
                .points
                .values()
                .map(|point| self.point_view(point))
                .collect(),
            prices: self.prices.clone(),
            scheduled: self.scheduled.clone(),
            routine: self.office.kept.routine.clone(),
            next_close: self
                .office
                .next_shift_close
                .into_iter()
                .chain(self.office.next_day_close)
                .min(),
            float: self.float,
            stocks: self.stocks.clone(),
            sales: self.latest.iter().chain(older_unpaid).cloned().collect(),
            alerts: self.alerts.iter().cloned().collect(),
            prepays_without_point: self.prepay_views(|number| !self.points.contains_key(&number)),
            overdue: self.overdue_sales().map(|sale| sale.id).collect(),
            rules: self.rules,
            is_night: self.is_night(),
            is_demo: self.is_demo,
            people: self
                .people
                .iter()
                .map(|person| (person.name.clone(), person.role))
                .collect(),
            signed_in: self
                .signed_in()
                .map(|person| (person.name.clone(), person.role)),
        }
    }

    fn prepay_views(&self, is_wanted: impl Fn(PointNumber) -> bool) -> Vec<PrepayView> {
        let view = |prepay: &Prepay| PrepayView {
            prepay: prepay.clone(),
            is_unused: self.check_unused(prepay).is_ok(),
        };
        self.prepays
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
            .map(|authorization| authorization.terms)
            .or(point.resumable);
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
        PointView {
            number: config.number,
            state,
            pending: self.pending(point),
            error: match &point.pump {
                _ if point.hold.is_some() => point.hold.clone(),
                Some(PumpState::Error(reason)) => Some(reason.clone()),
                _ => None,
            },
            capabilities: point.capabilities.clone(),
            terms,
            grade,
            price,
            money: point.flow.money,
            volume: point.flow.volume,
            progress_permille: terms
                .and_then(|terms| terms.limit)
                .map(|limit| progress(point, limit, price)),
            unpaid: self
                .unpaid
                .iter()
                .filter(|sale| sale.point == config.number)
                .cloned()
                .collect(),
            authorize: self.check_free(point),
            prepays: self.prepay_views(|number| number == config.number),
            prepay: self.check_free_for(point, None),
            modes: point.modes,
            mode: self.mode_of(point),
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
            prices: self.prices.iter().filter_map(standing).collect(),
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
        held.or(self.prices.get(&(grade, level)).copied())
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
