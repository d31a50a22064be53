//! What a master has to tell a person, as a code with its data. The sentences are in `text`.

mod bay;
mod bay_command;
mod bay_prompt;
mod pumalan;
mod tokheim;
mod two_wire;

use std::fmt;

use serde::{Deserialize, Serialize};

pub use self::bay::BayNotice;
pub use self::bay_command::BayCommandNotice;
pub use self::bay_prompt::{BayPrompt, BayVisitor};
pub use self::pumalan::PumalanNotice;
pub use self::tokheim::TokheimNotice;
pub use self::two_wire::TwoWireNotice;
use crate::domain::{Decimals, Price};

/// The answer to a service command is a list of named fields in words, or the reason for none.
pub type ServiceAnswer = Result<Vec<(String, String)>, Notice>;

/// A notice is a warning, a prompt, or the reason why a master did not do what was asked.
///
/// Large data is boxed, because every reading and every arm status has room for a notice.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "code", content = "data", rename_all = "snake_case")]
pub enum Notice {
    /// The pump is offline, so the work that waited for it is given up.
    PumpSilent,
    /// The customer has lifted a nozzle that the order does not allow.
    WrongNozzle,
    /// The pump has stopped answering requests for its totals.
    MetersSilent,
    /// A resume was requested while "Stop all pumps" is on.
    AllStopped,
    /// The sale ended before the pump could be resumed.
    SaleEnded,
    /// The pump has ignored every attempt to resume its sale.
    StaysStopped,
    /// The pump reports an error. `error` is the pump's own code in words.
    PumpReports { error: String },
    /// A price does not fit the pump's price field, which has this range.
    PriceOutOfRange {
        min: Price,
        max: Price,
        decimals: Decimals,
    },
    /// The price that must go with an authorisation does not fit the pump's price field.
    GradePriceDoesNotFit,
    /// The point's queue of service commands is full.
    TooManyServiceCalls,
    /// The protocol has no service command of the requested name.
    NoSuchCommand,
    /// A service command's argument is missing or wrong. `expected` is the command's own hint.
    ArgumentNeeded { expected: String },
    /// A driver has answered a question on a loading instrument. The answer may be a PIN.
    DriverAnswered { answer: Secret },
    /// The notice is about a two-wire pump.
    TwoWire(TwoWireNotice),
    /// The notice is about a Tokheim dispenser.
    Tokheim(TokheimNotice),
    /// The notice is about a PumaLAN head.
    Pumalan(PumalanNotice),
    /// The notice is about a loading bay and its loads.
    Bay(BayNotice),
    /// The notice is about a command to a loading instrument that failed or was not sent.
    BayCommand(BayCommandNotice),
    /// The notice is about what a loading instrument is doing or waiting for.
    BayPrompt(BayPrompt),
}

impl Notice {
    /// Returns true if the notice's sentence may contain a PIN, and so must stay out of logs.
    pub fn holds_secret(&self) -> bool {
        matches!(self, Self::DriverAnswered { .. })
    }
}

impl From<TwoWireNotice> for Notice {
    fn from(notice: TwoWireNotice) -> Self {
        Self::TwoWire(notice)
    }
}

impl From<TokheimNotice> for Notice {
    fn from(notice: TokheimNotice) -> Self {
        Self::Tokheim(notice)
    }
}

impl From<PumalanNotice> for Notice {
    fn from(notice: PumalanNotice) -> Self {
        Self::Pumalan(notice)
    }
}

impl From<BayNotice> for Notice {
    fn from(notice: BayNotice) -> Self {
        Self::Bay(notice)
    }
}

impl From<BayCommandNotice> for Notice {
    fn from(notice: BayCommandNotice) -> Self {
        Self::BayCommand(notice)
    }
}

impl From<BayPrompt> for Notice {
    fn from(notice: BayPrompt) -> Self {
        Self::BayPrompt(notice)
    }
}

/// A secret is text that may be a PIN. `Debug` hides the text, but serde writes it in full.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Secret(String);

impl Secret {
    pub fn new(text: impl Into<String>) -> Self {
        Self(text.into())
    }

    /// Returns the text, which the caller must not write to a log.
    pub fn expose(&self) -> &str {
        &self.0
    }
}

impl fmt::Debug for Secret {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Secret(..)")
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn a_drivers_answer_is_hidden_from_debug_output() {
        let answer = Secret::new("4711");
        let notice = Notice::DriverAnswered { answer };
        assert!(notice.holds_secret());
        assert!(!format!("{notice:?}").contains("4711"));
        assert!(!Notice::PumpSilent.holds_secret());
    }

    #[test]
    fn a_notice_travels_as_a_code_with_its_data() {
        let cause = Box::new(BayCommandNotice::Busy.into());
        let notice = Notice::from(BayNotice::RecordUnreadable { number: 7, cause });
        let cause = json!({"code": "bay_command", "data": {"code": "busy"}});
        let inner = json!({"code": "record_unreadable", "data": {"number": 7, "cause": cause}});
        let sent = serde_json::to_value(&notice).unwrap();
        assert_eq!(sent, json!({"code": "bay", "data": inner}));
        assert_eq!(serde_json::from_value::<Notice>(sent).unwrap(), notice);
    }
}
