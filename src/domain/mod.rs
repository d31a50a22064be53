//! What a station deals in: exact amounts, the site, sales and meters. No I/O.

mod amount;
mod authorization;
mod customer;
mod doubt;
mod ids;
mod ledger;
mod load;
mod load_unit;
mod meter;
mod named;
mod notation;
mod payment;
mod person;
mod prepay;
mod price;
pub mod price_list;
mod rules;
mod sale;
mod shift;
mod site;
mod site_changes;
pub mod site_file;
mod span;
mod tank;
mod tender;
mod text;
mod when;

pub use amount::{
    Amount, Decimals, Money, OfMoney, OfPrice, OfQuantity, OfVolume, Price, Quantity, Volume,
};
pub use authorization::{Authorization, Halt, Limit, Terms};
pub use customer::{Account, AgedDebt, Customer, CustomerId};
pub use doubt::{Doubt, DoubtKind};
pub use ids::{
    AuthorizationId, EntryId, GradeId, Hose, Level, LoadId, LoadOrderId, PointNumber, PrepayId,
    SaleId, ScheduleId, ShiftNumber, TankNumber,
};
pub use ledger::{BookedEntry, CashMove, Entry, EntryKind};
pub use load::{Batch, Compartment, LoadOrder, LoadPlan, LoadRecord, Loading, Preset, SoldBatch};
pub use load_unit::LoadUnit;
pub use meter::{Meter, Movement, Totalizer};
pub use named::Named;
pub use notation::{AmountError, Notation, VolumeUnit, or_zero};
pub use payment::{Payment, Tax};
pub use person::{Person, Pin, PinError, Role};
pub use prepay::{Prepay, PrepayStage, SetAside};
pub use price::{PriceChange, PriceList, PriceMove, PriceRecord, ScheduledPrice};
pub use rules::{Mode, Night, PointModes, Rules};
pub use sale::{Amended, Figures, Sale, SaleFlag, SaleKind};
pub use shift::{CashCount, Close, Format, Routine, Shift, Shifts, Tally, is_far_ahead};
pub use site::{
    DirectionControl, EchoSetting, Grade, LoopConfig, Parity, PointConfig, PointFormat, Port,
    ReceiptSettings, Site, SiteInfo,
};
pub use site_changes::site_changes;
pub use span::Span;
pub use tank::{Stock, Tank, TankEntry, TankEntryKind};
pub use tender::Tender;
pub use text::{MAX_TYPED_CHARACTERS, counted, decode_text, guess_code_page, list_in_words};
pub use when::{TimeError, instant_of, read_date, read_instant, read_time};
