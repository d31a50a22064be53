//! The id by which a form finds each of its fields, with the field's usual label.

use crate::domain::{GradeId, Tender};

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display)]
pub enum FieldId {
    Address,
    Amount,
    #[strum(to_string = "Amount to add")]
    AmountToAdd,
    #[strum(to_string = "Baud rate")]
    BaudRate,
    #[strum(to_string = "Cashiers count")]
    BlindCount,
    #[strum(to_string = "Cost without tax")]
    Cost,
    #[strum(to_string = "Credit limit")]
    CreditLimit,
    #[strum(to_string = "Customer's id")]
    CustomerId,
    #[strum(to_string = "Cash counted")]
    Counted,
    #[strum(to_string = "Cash of")]
    Holder,
    Attendant,
    Search,
    Vehicle,
    Vehicles,
    #[strum(to_string = "Own tenders")]
    OwnTenders,
    When,
    #[strum(to_string = "That change is")]
    ChangeState,
    Capacity,
    Cashier,
    #[strum(to_string = "Change to give")]
    Change,
    Close,
    #[strum(to_string = "Export at each close")]
    CloseExport,
    #[strum(to_string = "Least gap before a command")]
    CommandGap,
    Currency,
    Day,
    #[strum(to_string = "The day ends at")]
    DayEnd,
    #[strum(to_string = "By day")]
    DayMode,
    Device,
    #[strum(to_string = "RS-485 direction")]
    Direction,
    #[strum(to_string = "Cash in the drawer")]
    Drawer,
    Echo,
    #[strum(to_string = "A shift ends at")]
    FirstShiftEnd,
    #[strum(to_string = "Float at the start")]
    Float,
    #[strum(to_string = "To the folder")]
    Folder,
    #[strum(to_string = "As")]
    Format,
    From,
    Grade,
    #[strum(to_string = "Grade taken, if any")]
    GradeTaken,
    #[strum(to_string = "What")]
    Kind,
    #[strum(to_string = "Largest sale")]
    LargestSale,
    #[strum(to_string = "Price level")]
    Level,
    #[strum(to_string = "Address on the loop")]
    LoopAddress,
    #[strum(to_string = "Low at")]
    LowLevel,
    #[strum(to_string = "Manager's name")]
    ManagerName,
    #[strum(to_string = "Or up to")]
    MaxAmount,
    #[strum(to_string = "Unpaid sales a pump")]
    MaxUnpaid,
    #[strum(to_string = "Meter decimals")]
    MeterDecimals,
    Money,
    #[strum(to_string = "Money decimals")]
    MoneyDecimals,
    #[strum(to_string = "Money is written")]
    MoneyFormat,
    Name,
    #[strum(to_string = "Night from")]
    NightFrom,
    #[strum(to_string = "By night")]
    NightMode,
    #[strum(to_string = "Night until")]
    NightUntil,
    Note,
    #[strum(to_string = "The nozzle was for")]
    NozzleGrade,
    #[strum(to_string = "Pairing code")]
    PairingCode,
    Parity,
    Payment,
    #[strum(to_string = "PIN")]
    Pin,
    #[strum(to_string = "PIN again")]
    PinAgain,
    #[strum(to_string = "Number on the forecourt")]
    PointNumber,
    #[strum(to_string = "A prepay lapses after")]
    PrepayMinutes,
    Price,
    #[strum(to_string = "Price decimals")]
    PriceDecimals,
    Printer,
    Protocol,
    #[strum(to_string = "The protocol's own settings")]
    ProtocolOptions,
    Pump,
    #[strum(to_string = "It was really")]
    RealTender,
    Reason,
    #[strum(to_string = "Characters in a line")]
    ReceiptColumns,
    #[strum(to_string = "Below the sale")]
    ReceiptFooter,
    #[strum(to_string = "Above the sale")]
    ReceiptHeader,
    #[strum(to_string = "Least wait for an answer")]
    ReplyWait,
    Role,
    #[strum(to_string = "Another at")]
    SecondShiftEnd,
    #[strum(to_string = "Name of the site")]
    SiteName,
    Sound,
    #[strum(to_string = "In it now")]
    Stock,
    Tank,
    #[strum(to_string = "Name of the tax")]
    TaxName,
    #[strum(to_string = "Tax in the price")]
    TaxPercent,
    #[strum(to_string = "TCP port")]
    TcpPort,
    #[strum(to_string = "Paid by")]
    Tender,
    #[strum(to_string = "And at")]
    ThirdShiftEnd,
    Time,
    #[strum(to_string = "Time zone")]
    TimeZone,
    #[strum(to_string = "To pump")]
    ToPump,
    #[strum(to_string = "An unpaid sale calls after")]
    UnpaidMinutes,
    Until,
    Volume,
    #[strum(to_string = "Volume decimals")]
    VolumeDecimals,
    #[strum(to_string = "Fuel is sold in")]
    VolumeUnit,
    /// How much of this grade comes from a tank.
    Share(GradeId),
    /// How much of a split payment is by this tender.
    Part(Tender),
}
