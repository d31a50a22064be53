//! What a client and the station say to each other. These are serde types with no rules in them.

mod actor;
mod alert;
mod amounts;
mod arm;
mod client;
mod command;
mod commissioning;
mod event;
mod fault;
mod line;
mod money_requests;
mod money_views;
mod names;
mod notice;
mod parse;
mod point_view;
mod progress;
mod query;
mod refusal;
mod reply;
mod reports;
mod requests;
mod sale_record;
mod simulator;
mod snapshot;

pub use actor::{Actor, Call, ClientId, Holder, ProgramRole};
pub use alert::{Alert, AlertKind};
pub use amounts::{
    AmountText, GradeVolume, Measure, MoneyText, NamedPrice, PriceText, QuantityText, VolumeText,
};
pub use arm::{ArmStatus, Bay, Live};
pub use client::{Client, Queries, StationPlace};
pub use command::Command;
pub use commissioning::{DisplayReading, Found, ScanProgress, ScanRequest};
pub use event::{ChangeRecord, Event, EventId, NumberedEvent, ServiceField, TotalRecord};
pub use fault::{LoopFault, LoopHold, PointFault};
pub use line::{Counters, Direction, LineView, Symptom, Traffic};
pub use money_requests::{
    AccountAdjustment, Adjustment, CashMoveRequest, CustomerPaymentRequest, CustomerRequest,
    PayRequest, PaymentPart, PrepayCorrection, TenderCorrection, Tenders,
};
pub use money_views::{CashHolder, CashView, CustomerView};
pub use names::{CONSOLE, DEMO_PEOPLE, NOBODY, check_name, plain_text};
pub use notice::{
    BayCommandNotice, BayNotice, BayPrompt, BayVisitor, Notice, PumalanNotice, Secret,
    ServiceAnswer, TokheimNotice, TwoWireNotice,
};
pub use parse::{MAX_COMMAND_BYTES, parse_command};
pub use point_view::{
    ArmView, CapabilityView, GradeTotal, Pending, PointState, PointView, PrepayView, PriceStatus,
    ServiceView,
};
pub use progress::{Cancelled, ExportProgress};
pub use query::{Answer, Download, PaymentFilter, Query, SaleFilter};
pub use refusal::{Refusal, TextField};
pub use reply::{Accepted, Note, Reply, ReplyRecord};
pub use reports::{
    BillOfLading, Export, HoseSeries, Hours, LadingLine, Period, ReportView, TableView, Topic,
};
pub use requests::{
    AuthorizeRequest, ChangeDecision, CloseRequest, Code, CompartmentRequest, EnteredSale,
    LimitText, LoadRequest, ModeChange, PrepayRequest, PriceRequest, RoutineChange, RuleChange,
    Setting, TankEntryRequest, TankRequest, TankShare,
};
pub use sale_record::{BatchRecord, LOCAL_TIME, SaleRecord, UTC_TIME};
pub use simulator::{PumpAction, SimulatedBay, SimulatedPump, SimulatorRequest, SimulatorView};
pub use snapshot::{ClockDoubt, LoopView, Snapshot};
