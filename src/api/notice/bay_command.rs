//! Notices about a command to a loading instrument that failed or was not sent.

use serde::{Deserialize, Serialize};

/// These notices are about a command to a loading instrument that failed or was not sent.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "code", content = "data", rename_all = "snake_case")]
pub enum BayCommandNotice {
    /// The instrument gave no good answer, so the command may or may not have been carried out.
    Unanswered,
    /// The instrument answers that it is busy.
    Busy,
    /// The instrument has refused the command. `reason` is its own code or answer in words.
    Refused { reason: String },
    /// A whole, checked answer does not say what the manual says it should.
    AnswerUnreadable,
    /// A command that lets fuel flow was requested during a stop.
    Stopped,
    /// The record to be settled is not named, or still has to be stored.
    RecordNotStored,
    /// The records to be stored are not named, or go beyond the `last` one.
    RecordOutOfRange { last: u32 },
    /// A text for the display is empty, or has characters that the display lacks.
    TextNotPlain,
    /// A text does not fit on two lines of the display.
    TextTooLong { line_width: usize },
    /// The reason for refusing a driver does not fit on one line of the display.
    ReasonTooLong { line_width: usize },
    /// The answer about the safety buttons is neither a yes nor a no.
    BadSafetyButtonsChoice,
    /// An answer about the safety buttons was given while the instrument does not ask for one.
    NotAskingAboutSafetyButtons,
    /// A driver was to be let in while no driver asks.
    NoDriverAsking,
    /// A driver or tanker was to be refused while none waits.
    NobodyWaiting,
    /// A batch was to be ended on an arm that the instrument does not have.
    NoSuchArm,
    /// The text typed for the clock is not a date and time from the year 2000 on.
    BadTime,
    /// SLIP+ has no command to pause or resume the third or fourth arm.
    ArmCannotBePaused,
    /// A SLIP+ parameter is too long, or has characters that a frame cannot carry.
    BadParameter { max_characters: usize },
    /// A 32-bit number cannot be written, because the order of its two registers is unknown.
    WordOrderUnknown,
    /// The registers of a load read back differently from what was written.
    LoadNotHeld,
    /// The instrument's question can be answered only over SLIP+.
    NoRegisterForAnswer,
    /// The registers do not fit in one Modbus request.
    RequestTooLarge,
    /// A block of registers was requested without a valid number. `of` is what the number selects.
    NumberNeeded { of: String },
    /// The text typed to write a register does not have both a register and a value.
    RegisterAndValueNeeded,
    /// Several registers have the typed name.
    AmbiguousRegister { name: String },
    /// The typed address is in the middle of a field of several registers.
    RegisterInsideField {
        address: u16,
        field: String,
        field_address: u16,
    },
    /// The typed text is neither the name nor the address of a holding register.
    NoSuchRegister {
        register: String,
        register_count: u16,
    },
    /// The value typed for a 16-bit field is not a number that fits.
    FieldTakesWord { field: String },
    /// The value typed for a 32-bit field is not a whole number that fits.
    FieldTakesInteger { field: String },
    /// The value typed for a floating-point field is not a finite number.
    FieldTakesFloat { field: String },
    /// The value typed for a text field is too long, or has characters that the field cannot hold.
    FieldTakesText {
        field: String,
        max_characters: usize,
    },
    /// The text typed to clear an alarm is not a coil address up to `max`.
    BadAlarmCoil { max: u16 },
}
