//! The sentences about a loading bay and its loads.

use std::fmt;

use crate::api::BayNotice;

impl fmt::Display for BayNotice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Offline => f.write_str(
                "The instrument does not answer. Check its power and its cable.",
            ),
            Self::NoSuchArm { arm_count } => write!(
                f,
                "The instrument has no such arm; it offers {arm_count} on this link. Mend \"arm\" in the site file."
            ),
            Self::NeedsManagerReset => f.write_str(
                "The instrument needs a manager reset. Make sure that the bay is safe first.",
            ),
            Self::BeingProgrammed => f.write_str("The instrument is being programmed or tested."),
            Self::StandAlone => f.write_str(
                "The instrument is in stand-alone mode, where the driver loads without the console. Set it to load scheduling.",
            ),
            Self::LoadUnderWay => f.write_str(
                "A load is under way at this bay. Wait until the tanker has disconnected.",
            ),
            Self::TurningDriverAway => f.write_str(
                "A driver is being turned away. Try again in a moment.",
            ),
            Self::StopUnderWay => f.write_str(
                "A stop of its arm was still under way. Authorise it again.",
            ),
            Self::LoadingWithoutConsole => f.write_str(
                "The instrument is loading without the console. Set it to load scheduling.",
            ),
            Self::LoadMayBeTaken { truck } => write!(
                f,
                "The load for truck {truck} may have been taken while the console was down, so it is not sent again. If that truck is waiting, authorise it again."
            ),
            Self::TankerLeft => f.write_str(
                "The tanker has left. Authorise again when it is back.",
            ),
            Self::LoadNotBegun { error } => write!(
                f,
                "The instrument has not begun it.{} Check each compartment's arm, recipe and quantity.",
                display_error(error.as_deref())
            ),
            Self::LoadRefused { cause } => write!(
                f,
                "{cause} Check each compartment's arm and recipe."
            ),
            Self::LoadCannotGoOn { cause } => write!(
                f,
                "The load cannot go on. {cause} Mend that, or end the load."
            ),
            Self::RecordsDoNotFollow => f.write_str(
                "The instrument's records do not follow on from the last stored load. It may have been cleared or replaced.",
            ),
            Self::OldRecordsSkipped { up_to } => write!(
                f,
                "Its transactions up to {up_to} are dated before the last stored load, and are taken for history."
            ),
            Self::RecordUnreadable { number, cause } => write!(
                f,
                "Transaction {number} could not be read, and is not stored. {cause} To try again, choose \"Store an old load\" under Service."
            ),
            Self::RecordBlocksBay { number, loads_left } => write!(
                f,
                "{}. Under Service, a manager can store it with \"Store an old load\", or give it up with \"Free an old record\"; \"all\" frees every such record.",
                blocking_record(*number, *loads_left)
            ),
            Self::PowerFailed => f.write_str(
                "The instrument has had a power failure. Check its clock, then clear the flag.",
            ),
            Self::FlowOutsideBatch => f.write_str(
                "Fuel is flowing outside a batch. Check the bay's valves at once.",
            ),
            Self::UnanswerableQuestion => f.write_str(
                "The instrument asks something that this link cannot answer. Switch off its remote start. On Modbus, also switch off its remote authorisation and its questions for each compartment, or use SLIP+.",
            ),
            Self::SafetyButtonsQuestion => f.write_str(
                "The instrument asks whether its safety buttons must be pressed. Answer with \"Safety buttons\" under Service.",
            ),
            Self::EmergencyStopUnanswered => f.write_str(
                "The instrument does not answer the emergency stop. Its arms are stopped one by one.",
            ),
            Self::ArmStaysPaused => f.write_str(
                "The arm stays paused. The driver may have to press Start.",
            ),
            Self::ResumeFailed { cause } => write!(f, "{cause} The driver can press Start."),
            Self::NewAlarms { alarms } => write!(f, "Alarm. {}.", alarms.join("; ")),
        }
    }
}

/// The warning has no full stop, because an arm also lists it among its alarms.
pub fn blocking_record(number: u32, loads_left: u32) -> String {
    let when = match loads_left {
        0 => "now".into(),
        1 => "after one more load".into(),
        _ => format!("after {loads_left} more loads"),
    };
    format!("If record {number} is not acknowledged, it blocks the bay {when}")
}

fn display_error(error: Option<&str>) -> String {
    error
        .map(|error| format!(" Its display reports {error}."))
        .unwrap_or_default()
}
