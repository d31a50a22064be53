//! What the loading workflow needs from a way of talking to the instrument.

use jiff::civil::{Date, DateTime, Time};

use super::alarms::Alarm;
use super::status::Status;
use crate::api::{BayCommandNotice, Live, Notice};
use crate::domain::{Batch, LoadRecord, LoadUnit, Loading, Quantity};
use crate::line::{LineError, Wire};
use crate::protocol::Service;
use crate::protocol::fields::NamedFields;

/// An exchange gets the first try and the four retries that the manual asks for.
pub(super) const TRIES: u32 = 5;

/// The wire, for one exchange with one instrument.
pub(super) trait Port {
    fn wire(&mut self) -> &mut Wire;
    fn address(&self) -> u8;
    /// Returns true if a stop is waiting. Long waits and retries give way to a stop.
    fn stop_is_waiting(&mut self) -> bool;
    /// The instrument is writing its memory, and ignores commands for a while.
    fn begin_quiet_time(&mut self);
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Failure {
    /// The port or the connection has failed.
    Line(LineError),
    /// The answer was missing or damaged. The command may or may not have been carried out.
    Silent,
    /// The instrument answers that it is busy.
    Busy,
    /// The instrument has refused the command. The text is its reason in words.
    Refused(String),
    /// A whole, checked answer does not say what the manual says it should.
    Unreadable,
    /// The command was never sent, and the notice says why.
    Invalid(BayCommandNotice),
}

impl From<LineError> for Failure {
    fn from(error: LineError) -> Self {
        Self::Line(error)
    }
}

impl From<Failure> for Notice {
    fn from(failure: Failure) -> Self {
        Self::BayCommand(match failure {
            // `Visit::talk` passes a line's failure to the driver, so no person is told of it here.
            Failure::Line(_) | Failure::Silent => BayCommandNotice::Unanswered,
            Failure::Busy => BayCommandNotice::Busy,
            Failure::Refused(reason) => BayCommandNotice::Refused { reason },
            Failure::Unreadable => BayCommandNotice::AnswerUnreadable,
            Failure::Invalid(notice) => notice,
        })
    }
}

pub(super) type Answered<T = ()> = Result<T, Failure>;

/// Retries an exchange. Use this function only for an exchange that does no harm if the instrument
/// hears it twice.
pub(super) fn with_retries<T>(
    port: &mut dyn Port,
    mut exchange: impl FnMut(&mut dyn Port) -> Answered<T>,
) -> Answered<T> {
    for _ in 1..TRIES {
        match exchange(port) {
            Err(Failure::Silent) if !port.stop_is_waiting() => port.wire().note_no_good_answer(),
            outcome => return outcome,
        }
    }
    exchange(port)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct ArmId {
    /// The position counts from 1, as the status bits and the register map do.
    pub position: u8,
    /// The display and the commands use this number, which counts on from the instrument's first
    /// arm.
    pub number: u8,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct ArmSetup {
    pub unit: Option<LoadUnit>,
    /// The meter whose temperature is the arm's.
    pub meter: Option<u8>,
}

/// A record without its batches, and the numbers of those batches.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Transaction {
    pub record: LoadRecord,
    pub unique_number: u32,
    pub first_batch: u16,
    pub last_batch: u16,
}

/// Returns the start and the end. The instrument dates only the start, so an end time before the
/// start time is on the next day.
pub(super) fn period(
    date: Option<Date>,
    start: Option<Time>,
    end: Option<Time>,
) -> (Option<DateTime>, Option<DateTime>) {
    let end_date = if end < start {
        date.and_then(|date| date.tomorrow().ok())
    } else {
        date
    };
    let at = |date: Option<Date>, time| Some(date?.to_datetime(time?));
    (at(date, start), at(end_date, end))
}

/// On an arm of this type, the quantity is the sum of both meters. On any other arm, the quantity
/// is the base meter's.
pub(super) const RATIO_BLEND: u32 = 5;

/// What one meter adds to a batch.
#[derive(Default)]
pub(super) struct MeterPart {
    pub gross: Quantity,
    pub net: Quantity,
    /// The totals are in this order: gross before, gross after, net before, net after.
    pub accumulated: [Quantity; 4],
}

impl MeterPart {
    pub fn add_to(&self, batch: &mut Batch) {
        let [gross_before, gross_after, net_before, net_after] = self.accumulated;
        batch.gross += self.gross;
        batch.net += self.net;
        batch.gross_meter.0 += gross_before;
        batch.gross_meter.1 += gross_after;
        batch.net_meter.0 += net_before;
        batch.net_meter.1 += net_after;
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Filling {
    pub arm: u8,
    pub recipe: u8,
    pub compartment: u8,
    pub preset: u64,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Instruction {
    Pause(ArmId),
    /// Pauses the arm as its own Stop key does, if the dialect has such a command.
    PressStop(ArmId),
    Resume(ArmId),
    EndBatch(ArmId),
    EmergencyStop,
    Terminate,
    /// Lets the tanker go after its load.
    Complete,
    Load {
        truck: String,
        loading: Loading,
        fillings: Vec<Filling>,
    },
    AcceptDriver([u32; 3]),
    RefuseDriver(String),
    Grant {
        preset: u64,
    },
    Deny(String),
    /// Names the recipe. The number 0 means no recipe.
    Recipe(u8),
    Next(Filling),
    /// Shows a text on the display's two bottom lines.
    Show {
        lines: [String; 2],
        ask: bool,
    },
    ClearMessage,
    ResetAlarms,
    ManagerReset,
    ClearPowerFlag,
    SetClock(DateTime),
    Settle(u32),
    /// Answers whether the driver has to press the bay's safety buttons.
    PushButton {
        must_press: bool,
    },
}

impl Instruction {
    /// Returns true if the instruction can safely be repeated. Any other instruction is sent once,
    /// and is sent again only after the state has been read.
    pub fn is_repeatable(&self) -> bool {
        matches!(
            self,
            Self::ResetAlarms | Self::Settle(_) | Self::Show { ask: false, .. }
        )
    }
}

/// Returns the display's eight lines for [`Instruction::Show`]. Each line is centred or cleared.
pub(super) fn display_lines(lines: &[String; 2]) -> Vec<String> {
    let line = |text: &str| {
        if text.is_empty() {
            "-2".into()
        } else {
            format!("|{text}")
        }
    };
    [""; 6]
        .into_iter()
        .chain(lines.iter().map(String::as_str))
        .map(line)
        .collect()
}

/// `status`, `live` and `instruct` make one try. The other readings are retried.
pub(super) trait Dialect: Send + 'static {
    /// The dialect can watch this many arms.
    const MAX_ARMS: u8;
    /// The dialect can pause an arm in stand-alone mode too.
    const HAS_STOP_KEY: bool;

    /// Returns the dialect's own commands, which are offered beside those of the workflow.
    fn services() -> &'static [Service];

    fn status(&mut self, port: &mut dyn Port) -> Answered<Status>;

    /// Reads the running figures. The preset has to be read only if `needs_preset` is true.
    fn live(
        &mut self,
        port: &mut dyn Port,
        arm: ArmId,
        meter: u8,
        needs_preset: bool,
    ) -> Answered<Live>;

    fn alarms(&mut self, port: &mut dyn Port) -> Answered<Vec<Alarm>>;

    /// Reads the number of the first arm. The workflow asks only if the status leaves the number
    /// out.
    fn first_arm(&mut self, port: &mut dyn Port) -> Answered<u8>;

    fn arm_setup(&mut self, port: &mut dyn Port, arm: ArmId) -> Answered<ArmSetup>;

    /// Reads the gross accumulated total.
    fn total(&mut self, port: &mut dyn Port, arm: ArmId) -> Answered<Quantity>;

    fn transaction(&mut self, port: &mut dyn Port, number: u32) -> Answered<Transaction>;

    /// Reads a batch, with the number of the transaction that the batch belongs to.
    fn batch(&mut self, port: &mut dyn Port, number: u16) -> Answered<(u32, Batch)>;

    fn clock(&mut self, port: &mut dyn Port) -> Answered<DateTime>;

    fn instruct(&mut self, port: &mut dyn Port, instruction: &Instruction) -> Answered;

    /// Returns what one of the dialect's own services would do, if the workflow has to guard
    /// against that effect.
    fn effect_of(name: &str, argument: &str) -> Effect;

    fn service(&mut self, port: &mut dyn Port, name: &str, argument: &str)
    -> Answered<NamedFields>;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Effect {
    Harmless,
    /// The service can let fuel flow, or undo an emergency stop.
    Authorizes,
    /// The service frees the record that its argument names. The number is `None` if the argument
    /// cannot be read.
    Settles(Option<u32>),
}
