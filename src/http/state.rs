//! The station now, as a till sees it. The keys are promised to other programs.

use schemars::JsonSchema;
use serde::Serialize;

use crate::api::{
    Alert, ChangeRecord, EventId, LimitText, MoneyText, PointState, PointView, PriceText,
    SaleRecord, Snapshot, VolumeText,
};
use crate::domain::{GradeId, Level, Mode, PointNumber, Sale, ShiftNumber, Tender, VolumeUnit};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, JsonSchema)]
pub struct StationState {
    pub site: String,
    pub currency: String,
    pub volume_unit: VolumeUnit,
    pub shift: ShiftNumber,
    pub business_date: String,
    /// True from `stop_all` until `release_all`.
    pub all_stopped: bool,
    /// Why nothing can be stored, for as long as that lasts.
    pub storage_fault: Option<String>,
    /// The tenders by which the site takes money.
    pub tenders: Vec<Tender>,
    /// The change that was set aside and is still owed.
    pub set_aside: Vec<ChangeRecord>,
    pub prices: Vec<PriceState>,
    pub points: Vec<PointRecord>,
    /// Every unpaid sale, oldest first.
    pub unpaid: Vec<ListedSale>,
    /// The alerts that nobody has dismissed, newest first.
    pub alerts: Vec<String>,
    /// With this as `Last-Event-ID`, the events go on from this state.
    pub last_event_id: String,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, JsonSchema)]
pub struct PriceState {
    pub grade: GradeId,
    pub grade_name: String,
    pub level: Level,
    pub price: PriceText,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, JsonSchema)]
#[schemars(rename = "Point")]
pub struct PointRecord {
    pub point: PointNumber,
    pub state: PointState,
    pub error: Option<String>,
    pub mode: Mode,
    pub attendant: Option<String>,
    /// The grades that the point sells.
    pub grades: Vec<GradeId>,
    /// The grade that is asked for or delivered, as far as that is known.
    pub grade: Option<GradeId>,
    pub limit: Option<LimitText>,
    /// The running figures.
    pub money: Option<MoneyText>,
    pub volume: Option<VolumeText>,
    pub reserved_by: Option<String>,
    /// The money of a prepay that is not used up.
    pub prepaid: Option<MoneyText>,
    pub refunds_due: Vec<ChangeRecord>,
    /// The point's unpaid sales, oldest first.
    pub unpaid: Vec<ListedSale>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, JsonSchema)]
pub struct ListedSale {
    #[serde(flatten)]
    pub sale: SaleRecord,
    /// The client that has locked the sale.
    pub locked_by: Option<String>,
}

impl ListedSale {
    pub fn new(sale: &Sale, snapshot: &Snapshot) -> Self {
        Self {
            sale: SaleRecord::new(sale, &snapshot.site.facts),
            locked_by: snapshot
                .locks
                .get(&sale.id)
                .map(|holder| holder.name.clone()),
        }
    }
}

impl PointRecord {
    fn new(point: &PointView, snapshot: &Snapshot) -> Self {
        let notation = &snapshot.site.facts.notation;
        Self {
            point: point.number,
            state: point.state.for_programs(),
            error: point.error.as_ref().map(ToString::to_string),
            mode: point.mode,
            attendant: point.attendant.clone(),
            grades: point.grades.clone(),
            grade: point.grade,
            limit: point
                .terms
                .and_then(|terms| Some(LimitText::new(terms.limit?, notation))),
            money: point.money.map(|money| MoneyText::new(money, notation)),
            volume: point.volume.map(|volume| VolumeText::new(volume, notation)),
            reserved_by: point.reserved_by.as_ref().map(|holder| holder.name.clone()),
            prepaid: point
                .open_prepay()
                .map(|prepay| MoneyText::new(prepay.paid, notation)),
            refunds_due: point
                .change_owed()
                .map(|prepay| ChangeRecord::new(prepay, notation))
                .collect(),
            unpaid: point
                .unpaid
                .iter()
                .map(|sale| ListedSale::new(sale, snapshot))
                .collect(),
        }
    }
}

impl StationState {
    pub fn new(snapshot: &Snapshot, last_event: EventId) -> Self {
        let site = &snapshot.site;
        let notation = &site.facts.notation;
        let price = |(&(grade, level), &price)| {
            let grade_name = site.grade(grade)?.name.clone();
            Some(PriceState {
                grade,
                grade_name,
                level,
                price: PriceText::new(price, notation),
            })
        };
        let unpaid = snapshot
            .sales
            .iter()
            .rev()
            .filter(|sale| sale.payment.is_none());
        Self {
            site: site.facts.name.clone(),
            currency: notation.currency.clone(),
            volume_unit: notation.unit,
            shift: snapshot.shift.number,
            business_date: snapshot.shift.business_date.to_string(),
            all_stopped: snapshot.all_stopped,
            storage_fault: snapshot.storage_fault.as_ref().map(ToString::to_string),
            tenders: snapshot.tenders.clone(),
            set_aside: snapshot
                .set_aside
                .iter()
                .map(|aside| ChangeRecord::new(&aside.prepay, notation))
                .collect(),
            prices: snapshot.prices.iter().filter_map(price).collect(),
            points: snapshot
                .points
                .iter()
                .map(|point| PointRecord::new(point, snapshot))
                .collect(),
            unpaid: unpaid.map(|sale| ListedSale::new(sale, snapshot)).collect(),
            alerts: snapshot.alerts.iter().map(Alert::text).collect(),
            last_event_id: last_event.0.to_string(),
        }
    }
}
