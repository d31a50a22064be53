//! A sale as programs see it, in events, routes and JSON exports. Keys are only ever added.

use schemars::JsonSchema;
use serde::Serialize;

use super::{MoneyText, PaymentPart, PriceText, VolumeText};
use crate::domain::{
    Decimals, GradeId, Hose, Level, LoadId, LoadUnit, PointNumber, Quantity, Sale, SaleFlag,
    SaleId, SaleKind, ShiftNumber, SiteInfo, SoldBatch, Tender,
};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, JsonSchema)]
#[schemars(rename = "Sale")]
pub struct SaleRecord {
    pub id: SaleId,
    pub point: PointNumber,
    /// Null if the site file lists no grade on the hose.
    pub grade: Option<GradeId>,
    pub price: PriceText,
    pub volume: VolumeText,
    pub money: MoneyText,
    /// `unpaid`, `paid`, `drive_off`, `test` or `void`.
    pub status: &'static str,
    pub tender: Option<Tender>,
    /// The end of the sale in UTC.
    pub time: String,
    pub local_time: String,
    pub shift: ShiftNumber,
    pub business_date: String,
    pub hose: Hose,
    pub grade_name: String,
    pub level: Level,
    pub kind: SaleKind,
    /// Whoever authorised the sale.
    pub operator: String,
    /// The hose's meter after the sale.
    pub meter_volume: Option<VolumeText>,
    pub meter_money: Option<MoneyText>,
    pub flags: Vec<SaleFlag>,
    pub pump_error: Option<String>,
    /// True if the money is the price times the quantity of a batch, and not a pump's own figure.
    pub computed: bool,
    pub prepaid: Option<MoneyText>,
    /// What is still to be paid.
    pub due: MoneyText,
    /// The tax that the money includes.
    pub tax: Option<MoneyText>,
    pub note: Option<String>,
    /// What amendments have added. `volume` includes it.
    pub amended_volume: Option<VolumeText>,
    pub amended_money: Option<MoneyText>,
    /// This attendant took the money at the pump.
    pub attendant: Option<String>,
    /// The id of the customer to whom the sale is charged.
    pub customer: Option<String>,
    pub vehicle: Option<String>,
    /// The parts of a split payment. `tender` is then that of the largest part.
    pub parts: Vec<PaymentPart>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub batch: Option<BatchRecord>,
}

impl SaleRecord {
    pub fn new(sale: &Sale, facts: &SiteInfo) -> Self {
        let notation = &facts.notation;
        let money = |money| MoneyText::new(money, notation);
        let volume = |volume| VolumeText::new(volume, notation);
        Self {
            id: sale.id,
            point: sale.point,
            grade: sale.grade,
            price: PriceText::new(sale.figures.price, notation),
            volume: volume(sale.figures.volume),
            money: money(sale.figures.money),
            status: sale.status(),
            tender: sale.tender(),
            time: sale.at.strftime(UTC_TIME).to_string(),
            local_time: facts
                .time_zone
                .to_datetime(sale.at)
                .strftime(LOCAL_TIME)
                .to_string(),
            shift: sale.shift,
            business_date: sale.business_date.to_string(),
            hose: sale.figures.hose,
            grade_name: sale.grade_name.clone(),
            level: sale.figures.level,
            kind: sale.kind,
            operator: sale.operator.clone(),
            meter_volume: sale
                .meter_volume
                .map(|meter| VolumeText::of_meter(meter, notation)),
            meter_money: sale.meter_money.map(money),
            flags: sale.flags.clone(),
            pump_error: sale.pump_error.clone(),
            computed: sale.batch.is_some(),
            prepaid: sale.prepaid.map(|(paid, _)| money(paid)),
            due: money(sale.outstanding()),
            tax: sale.included_tax(notation.money_decimals).map(money),
            note: sale
                .payment
                .as_ref()
                .and_then(|payment| payment.note.clone()),
            amended_volume: sale.amended.map(|amended| volume(amended.volume)),
            amended_money: sale.amended.map(|amended| money(amended.money)),
            attendant: sale.attendant().map(String::from),
            customer: sale.account().map(|account| account.customer.into()),
            vehicle: sale.account().and_then(|account| account.vehicle.clone()),
            parts: sale
                .payment
                .iter()
                .flat_map(|payment| &payment.parts)
                .map(|&(tender, part)| PaymentPart {
                    tender,
                    money: money(part),
                })
                .collect(),
            batch: sale.batch.as_deref().map(BatchRecord::new),
        }
    }
}

pub const UTC_TIME: &str = "%Y-%m-%dT%H:%M:%SZ";
/// Spreadsheets take this form for a time.
pub const LOCAL_TIME: &str = "%Y-%m-%d %H:%M:%S";

/// One compartment of a load. The quantities are decimals in `unit`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, JsonSchema)]
#[schemars(rename = "Batch")]
pub struct BatchRecord {
    pub load: LoadId,
    pub truck: String,
    pub batch: u16,
    pub compartment: u8,
    pub recipe: u8,
    pub unit: LoadUnit,
    pub preset: String,
    pub gross: String,
    pub net: String,
    pub temperature: Option<String>,
    pub density: Option<String>,
    pub pressure: Option<String>,
    pub additives: Vec<String>,
    pub gross_meter_before: String,
    pub gross_meter_after: String,
    pub net_meter_before: String,
    pub net_meter_after: String,
}

impl BatchRecord {
    pub fn new(
        SoldBatch {
            load,
            truck,
            unit,
            batch,
        }: &SoldBatch,
    ) -> Self {
        let text = |quantity: Quantity| quantity.text(Decimals::new(1));
        Self {
            load: *load,
            truck: truck.clone(),
            batch: batch.number,
            compartment: batch.compartment,
            recipe: batch.recipe,
            unit: *unit,
            preset: text(batch.preset),
            gross: text(batch.gross),
            net: text(batch.net),
            temperature: batch.temperature.map(text),
            density: batch.density.map(text),
            pressure: batch.pressure.map(text),
            additives: batch.additives.iter().copied().map(text).collect(),
            gross_meter_before: text(batch.gross_meter.0),
            gross_meter_after: text(batch.gross_meter.1),
            net_meter_before: text(batch.net_meter.0),
            net_meter_after: text(batch.net_meter.1),
        }
    }
}
