//! What a station deals in: exact amounts, the site, sales and meters. No I/O.

mod amount;
mod authorization;
mod doubt;
mod ids;
mod load;
mod load_unit;
mod meter;
mod notation;
mod payment;
mod person;
mod prepay;
mod price;
pub(crate) mod price_list;
mod rules;
mod sale;
mod shift;
mod site;
mod site_changes;
pub(crate) mod site_file;
mod tank;
mod text;
mod when;

pub(crate) use amount::{Amount, Decimals, Money, Price, Quantity, Volume};
pub(crate) use authorization::{Authorization, Halt, Limit, Terms};
pub(crate) use doubt::{Doubt, DoubtKind};
pub(crate) use ids::{
    AuthorizationId, GradeId, Hose, Level, LoadId, LoadOrderId, PointNumber, PrepayId, SaleId,
    ScheduleId, ShiftNumber, TankNumber,
};
pub(crate) use load::{Batch, Compartment, LoadOrder, LoadPlan, LoadRecord, Loading, SoldBatch};
pub(crate) use load_unit::LoadUnit;
pub(crate) use meter::{Meter, Movement, Totalizer};
pub(crate) use notation::{AmountError, Notation, VolumeUnit, or_zero};
pub(crate) use payment::{Payment, Tax, Tender};
pub(crate) use person::{Person, Pin, Role};
pub(crate) use prepay::{Prepay, PrepayStage};
pub(crate) use price::{PriceChange, PriceMove, ScheduledPrice};
pub(crate) use rules::{Mode, Night, PointModes, Rules};
pub(crate) use sale::{Amended, Figures, Named, Sale, SaleFlag, SaleKind};
pub(crate) use shift::{CashCount, Format, Routine, Shift, Shifts};
pub(crate) use site::{
    DirectionControl, EchoSetting, Grade, LoopConfig, Parity, PointConfig, PointFormat, Port,
    ReceiptSettings, Site, SiteInfo,
};
pub(crate) use site_changes::site_changes;
pub(crate) use tank::{Stock, Tank, TankEntry, TankEntryKind};
pub(crate) use text::{
    MAX_TYPED_CHARACTERS, counted, decode_text, for_an_arm, guess_code_page, list_in_words,
};
pub(crate) use when::{instant_of, read_date, read_instant, read_time};
