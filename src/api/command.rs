//! What a client can ask the station to do. The names and the keys are promised to other programs,
//! and each comment here is also the command's description in the OpenAPI document.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{
    AccountAdjustment, AuthorizeRequest, CashMoveRequest, ChangeDecision, CloseRequest, Code,
    CustomerPaymentRequest, CustomerRequest, DisplayReading, EnteredSale, LoadRequest, ModeChange,
    MoneyText, PayRequest, PrepayCorrection, PrepayRequest, PriceRequest, RoutineChange,
    RuleChange, SimulatorRequest, TankEntryRequest, TankRequest, TankShare, TenderCorrection,
    Tenders,
};
use crate::domain::{
    Account, CashCount, Close, EntryId, GradeId, LoadPlan, Payment, Pin, PointNumber, PrepayId,
    Preset, PriceChange, Quantity, Role, SaleId, ScheduleId, ShiftNumber, Site, Tank, TankEntry,
    TankEntryKind, TankNumber, Tender, Terms, Volume,
};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(tag = "cmd", rename_all = "snake_case")]
pub enum Command {
    /// Lets a pump deliver once, to be paid afterwards. It may come before the nozzle is lifted.
    Authorize(AuthorizeRequest),
    /// Authorises every calling pump for a fill-up.
    AuthorizeCalling,
    /// Lets a loading bay load one tanker.
    AuthorizeLoad(LoadRequest),
    /// Stops the fuel at one point. Nothing stands in its way, not even a key that is unknown.
    Stop { point: PointNumber },
    /// Lets a stopped sale go on.
    Resume { point: PointNumber },
    /// Withdraws an authorisation under which no fuel has flowed.
    Cancel { point: PointNumber },
    /// Stops every point until `release_all`. Nothing stands in its way.
    StopAll,
    /// Ends the stop of all points. Each stopped sale has to be resumed by itself.
    #[serde(rename = "release_all")]
    EndStop,
    /// Keeps other clients from authorising the point, until `free` or until this client goes.
    Reserve { point: PointNumber },
    /// Ends this client's reservation. With `force`, a manager ends another client's.
    Free {
        point: PointNumber,
        force: Option<bool>,
    },
    /// Takes money, and authorises the pump for that much.
    Prepay(PrepayRequest),
    /// Adds to an unused prepay, by its own tender.
    TopUp {
        point: PointNumber,
        money: MoneyText,
    },
    /// Takes an unused prepay to another pump. `prepay` tells apart several at one point.
    MovePrepay {
        point: PointNumber,
        prepay: Option<PrepayId>,
        to: PointNumber,
    },
    /// Records that the oldest change owed at the point, or that of `prepay`, is handed back.
    /// Change that was set aside needs its `prepay`.
    Refund {
        point: PointNumber,
        prepay: Option<PrepayId>,
    },
    /// Takes change that nobody collects off the point. The books still count it as owed.
    SetAside {
        point: PointNumber,
        prepay: Option<PrepayId>,
        reason: String,
    },
    /// Ends the debt of change that was set aside. The station keeps the money.
    WriteOff { prepay: PrepayId, reason: String },
    /// Gives a manager's word on change that neither figures nor meters could prove.
    DecideChange(ChangeDecision),
    /// Ends a prepay or an authorisation that the pump cannot confirm.
    Clear { point: PointNumber, reason: String },
    /// Keeps other clients from taking payment for the sale, until it is paid or unlocked, or
    /// until this client goes.
    LockSale { sale: SaleId },
    /// Ends this client's lock. With `force`, a manager ends another client's.
    UnlockSale { sale: SaleId, force: Option<bool> },
    /// Records the payment of a sale, also of a drive-off that is paid later.
    Pay(PayRequest),
    /// Records how a sale was really paid. A prepay that covers the sale is corrected whole.
    CorrectTender(TenderCorrection),
    /// Records that a prepay was really paid by another tender. Its change then goes to that tender.
    CorrectPrepay(PrepayCorrection),
    /// Books an attendant's sale to the person who really took its money.
    CorrectAttendant {
        sale: SaleId,
        person: String,
        reason: String,
    },
    /// Takes back a sale that was typed in, with any payment of it.
    Void { sale: SaleId, reason: String },
    /// Sets the site's own tenders, such as a wallet or a voucher.
    SetTenders { tenders: Vec<Tender> },
    /// Gives pumps to an attendant. Without a `person`, the pumps are handed in.
    Assign {
        points: Vec<PointNumber>,
        person: Option<String>,
    },
    /// Records cash that moves without a sale: a safe drop, or money paid in or paid out.
    MoveCash(CashMoveRequest),
    /// Takes back a safe drop, money paid in or out, a customer's payment or an adjustment.
    /// The export of payments has the `entry`.
    Reverse { entry: EntryId, reason: String },
    /// Adds an account customer, or changes one.
    SetCustomer(CustomerRequest),
    /// Changes what a customer owes, without fuel or money: an opening balance, a discount or a bad debt.
    AdjustAccount(AccountAdjustment),
    /// Records money that an account customer pays.
    CustomerPayment(CustomerPaymentRequest),
    /// Records a sale that the console could not read from its pump.
    EnterSale(EnteredSale),
    /// Prints a sale's receipt.
    PrintReceipt { sale: SaleId },
    /// Sets a price, now or at a time.
    SetPrice(PriceRequest),
    /// Drops a price that waits for its time.
    CancelPrice { schedule: ScheduleId },
    /// Sets how one pump sells, or how all do.
    SetMode(ModeChange),
    /// Sets the site's rules of selling.
    SetRules(RuleChange),
    /// Adds a person, or changes one. Without a `pin`, a known person keeps theirs.
    SetPerson {
        name: String,
        role: Role,
        pin: Option<Pin>,
    },
    /// Removes a person.
    RemovePerson { name: String },
    /// Asks for a `totals` event. A busy pump is read after its sale.
    ReadTotals { point: PointNumber },
    /// Closes the shift while the pumps go on selling.
    CloseShift(CloseRequest),
    /// Closes the shift and its business day.
    CloseDay(CloseRequest),
    /// Records a count of the cash, of the open shift unless another is named.
    CountCash {
        shift: Option<ShiftNumber>,
        counted: MoneyText,
        float: Option<MoneyText>,
        /// Whose cash was counted. The default is the shared drawer.
        person: Option<String>,
    },
    /// Puts right the business date of the open shift, or of the one that is named.
    SetBusinessDate {
        shift: Option<ShiftNumber>,
        date: String,
        reason: String,
    },
    /// Says that the computer's clock is right, after the station has doubted a jump of it.
    ConfirmClock,
    /// Says that the prices and the open money of a restored backup have been reviewed.
    ConfirmRestore,
    /// Sets the times of automatic closes, and where their exports go.
    SetRoutine(RoutineChange),
    /// Records a new pump board, so that the jump in its meters is not counted as fuel.
    ReplaceBoard { point: PointNumber, reason: String },
    /// Adds a tank, or changes one.
    SetTank(TankRequest),
    /// Removes a tank.
    RemoveTank { tank: TankNumber },
    /// Records fuel that was delivered into a tank.
    Delivery(TankEntryRequest),
    /// Records a measured stock, which becomes the book stock.
    Dip(TankEntryRequest),
    /// Records fuel that left a tank by another way than a pump.
    Removal(TankEntryRequest),
    /// Sends one of the point's own service commands. A `service` event brings the answer.
    Service {
        point: PointNumber,
        name: String,
        argument: Option<String>,
    },

    // Only windows send the commands below. They are not in the schema, and so are not promised.
    #[schemars(skip)]
    SignIn { name: String, pin: Pin },
    #[schemars(skip)]
    SignOut,
    /// Carries out one command as a manager, while the cashier stays signed in.
    #[schemars(skip)]
    Approved {
        manager: String,
        pin: Pin,
        command: Box<Command>,
    },
    /// Carries out a command whose question the person has answered with yes.
    #[schemars(skip)]
    Confirmed { command: Box<Command> },
    /// Sets all of the prices or none. A large move must be `confirmed`.
    #[schemars(skip)]
    SetPrices {
        changes: Vec<PriceChange>,
        confirmed: bool,
    },
    /// Sets prices as `SetPrices` does, and remembers the columns that were chosen in their list.
    #[schemars(skip)]
    ImportPrices {
        changes: Vec<PriceChange>,
        confirmed: bool,
        layout: crate::domain::price_list::Layout,
    },
    /// Counts a receipt that the window saves as a file.
    #[schemars(skip)]
    SaveReceipt { sale: SaleId },
    #[schemars(skip)]
    ChangeSite { site: Box<Site> },
    /// Records the sale as a pump test, and whether the pump showed the same figures.
    #[schemars(skip)]
    Prove { sale: SaleId, shown: DisplayReading },
    /// Removes every alert up to this serial number.
    #[schemars(skip)]
    DismissAlerts { through: u64 },
    #[schemars(skip)]
    Simulate { request: SimulatorRequest },
}

impl Command {
    /// A stop passes all queued work, and does not wait for the disk.
    pub fn is_stop(&self) -> bool {
        matches!(self, Self::Stop { .. } | Self::StopAll)
    }

    /// Authorises any grade without a limit, at the point's own price level.
    pub fn fill_up(point: PointNumber) -> Self {
        Self::Authorize(AuthorizeRequest {
            point,
            limit: None,
            grade: None,
            level: None,
            customer: None,
            vehicle: None,
        })
    }

    pub fn authorize(point: PointNumber, terms: Terms) -> Self {
        Self::Authorize(AuthorizeRequest {
            point,
            limit: terms.limit.map(Into::into),
            grade: terms.grade,
            level: Some(terms.level),
            customer: None,
            vehicle: None,
        })
    }

    pub fn authorize_load(point: PointNumber, plan: LoadPlan<Preset>) -> Self {
        Self::AuthorizeLoad(LoadRequest {
            point,
            truck: Code::Text(plan.truck),
            loading: Some(plan.loading),
            compartments: plan.compartments.into_iter().map(Into::into).collect(),
        })
    }

    pub fn pay(sale: SaleId, payment: Payment) -> Self {
        Self::Pay(PayRequest {
            sale,
            tenders: Tenders::of(&payment),
            given: payment.given.map(Into::into),
            note: payment.note,
        })
    }

    pub fn correct_tender(sale: SaleId, tender: Tender, reason: &str) -> Self {
        Self::CorrectTender(TenderCorrection {
            sale,
            tenders: Tenders::of(&tender.into()),
            reason: Some(reason.into()),
        })
    }

    /// Names the customer, in a command that takes one.
    pub fn with_account(mut self, account: &Account) -> Self {
        let mut inner = &mut self;
        while let Self::Approved { command, .. } | Self::Confirmed { command } = inner {
            inner = command;
        }
        if let Self::Authorize(AuthorizeRequest {
            customer, vehicle, ..
        })
        | Self::Prepay(PrepayRequest {
            customer, vehicle, ..
        })
        | Self::CorrectPrepay(PrepayCorrection {
            customer, vehicle, ..
        })
        | Self::Pay(PayRequest {
            tenders: Tenders {
                customer, vehicle, ..
            },
            ..
        })
        | Self::CorrectTender(TenderCorrection {
            tenders: Tenders {
                customer, vehicle, ..
            },
            ..
        }) = inner
        {
            *customer = Some(account.customer.into());
            vehicle.clone_from(&account.vehicle);
        }
        self
    }

    pub fn count_cash(shift: Option<ShiftNumber>, count: CashCount) -> Self {
        Self::CountCash {
            shift,
            counted: count.drawer.into(),
            float: Some(count.float.into()),
            person: None,
        }
    }

    pub fn close(Close { ends_day, count }: Close) -> Self {
        let request = CloseRequest {
            counted: count.map(|count| count.drawer.into()),
            float: count.map(|count| count.float.into()),
        };
        if ends_day {
            Self::CloseDay(request)
        } else {
            Self::CloseShift(request)
        }
    }

    pub fn set_tank(tank: Tank, stock: Option<Volume>) -> Self {
        let share = |(grade, percent): (GradeId, Quantity)| TankShare {
            grade,
            percent: Some(percent.into()),
        };
        Self::SetTank(TankRequest {
            tank: tank.number,
            name: tank.name,
            capacity: tank.capacity.into(),
            low: Some(tank.low.into()),
            stock: stock.map(Into::into),
            grades: tank.shares.into_iter().map(share).collect(),
        })
    }

    pub fn add_tank_entry(
        TankEntry {
            tank,
            kind,
            volume,
            note,
            dated_at,
            cost,
        }: TankEntry,
    ) -> Self {
        let request = TankEntryRequest {
            tank,
            volume: volume.into(),
            note,
            at: dated_at.map(|time| time.to_string()),
            cost: cost.map(Into::into),
        };
        match kind {
            TankEntryKind::Delivery => Self::Delivery(request),
            TankEntryKind::Dip => Self::Dip(request),
            TankEntryKind::Removal => Self::Removal(request),
        }
    }
}
