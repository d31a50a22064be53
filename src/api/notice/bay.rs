//! Notices about a loading bay and its loads.

use serde::{Deserialize, Serialize};

use super::Notice;

/// These notices are about a loading bay and its loads.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "code", content = "data", rename_all = "snake_case")]
pub enum BayNotice {
    /// The instrument does not answer, so the load that waited for it is given up.
    Offline,
    /// The site file names an arm beyond the `arm_count` that this link reaches.
    NoSuchArm { arm_count: u8 },
    /// The instrument is locked until it gets a manager reset.
    NeedsManagerReset,
    /// The instrument is in its programming or test mode.
    BeingProgrammed,
    /// The bay cannot take a load, because the instrument is in stand-alone mode.
    StandAlone,
    /// The bay cannot take a load, because another load has not ended.
    LoadUnderWay,
    /// The bay cannot take a load while a refused driver reads the reason.
    TurningDriverAway,
    /// A load is refused, because the stop of one of its arms is not confirmed yet.
    StopUnderWay,
    /// A waiting load is refused, because the instrument is stand-alone or has an open batch.
    LoadingWithoutConsole,
    /// After a restart, the instrument may already have taken the load for `truck`.
    LoadMayBeTaken { truck: String },
    /// The instrument stopped asking for a load before it took the one that was sent.
    TankerLeft,
    /// The instrument acknowledged a load and never began it. `error` is its display's error in
    /// words.
    LoadNotBegun { error: Option<String> },
    /// The command that carries a load has failed for the reason in `cause`.
    LoadRefused { cause: Box<Notice> },
    /// An answer about a driver, a compartment or a recipe has failed for the reason in `cause`.
    LoadCannotGoOn { cause: Box<Notice> },
    /// The instrument's records do not continue from the last record that is stored.
    RecordsDoNotFollow,
    /// The records up to `up_to` are older than the last stored load, and are not stored.
    OldRecordsSkipped { up_to: u32 },
    /// The master has given up reading a record, for the reason in `cause`.
    RecordUnreadable { number: u32, cause: Box<Notice> },
    /// A record that is not acknowledged will block the bay after `loads_left` more loads.
    RecordBlocksBay { number: u32, loads_left: u32 },
    /// The instrument has newly set its power failure flag.
    PowerFailed,
    /// The instrument has newly reported flow while no batch is open.
    FlowOutsideBatch,
    /// The instrument has begun to ask a question for which this link has no answer.
    UnanswerableQuestion,
    /// The instrument has begun to ask whether its safety buttons must be pressed.
    SafetyButtonsQuestion,
    /// The instrument has answered no attempt at the emergency stop.
    EmergencyStopUnanswered,
    /// An arm has not gone on in time after a resume.
    ArmStaysPaused,
    /// The command that resumes an arm has failed for the reason in `cause`.
    ResumeFailed { cause: Box<Notice> },
    /// The instrument has new alarms. `alarms` are its own codes in words.
    NewAlarms { alarms: Vec<String> },
}
