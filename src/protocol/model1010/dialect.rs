//! What the loading workflow needs from a way of talking to the instrument.

use jiff::civil::{Date, DateTime, Time};

use super::alarms::Alarm;
use super::status::Status;
use crate::api::Live;
use crate::domain::{Batch, LoadRecord, LoadUnit, Loading, Quantity};
use crate::line::{LineError, Wire};
use crate::protocol::Service;
use crate::protocol::fields::NamedFields;

/// The first try and the four retries that the manual asks for.
pub(super) const TRIES: u32 = 5;

/// The wire, for one exchange with one instrument.
pub(super) trait Port {
    fn wire(&mut self) -> &mut Wire;
    fn address(&self) -> u8;
    /// Long waits and retries give way to it.
    fn stop_is_waiting(&mut self) -> bool;
    /// The instrument is writing its memory, and ignores commands for a while.
    fn leave_alone(&mut self);
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(super) enum Failure {
    #[error(transparent)]
    Line(#[from] LineError),
    /// Also a damaged answer. The command may or may not have been carried out.
    #[error(
        "The instrument did not answer. Check whether the command took effect, then try again."
    )]
    Silent,
    #[error("The instrument is busy. Try again when no tanker is at the bay.")]
    Busy,
    #[error("The instrument refused it: {0}.")]
    Refused(String),
    /// A whole, checked answer that does not say what the manual says it should.
    #[error("The instrument's answer could not be understood.")]
    Unreadable,
    /// Never sent; the text says why.
    #[error("{0}")]
    Invalid(String),
}

pub(super) type Answered<T = ()> = Result<T, Failure>;

/// For an exchange that does no harm if the instrument hears it twice.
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
    /// From 1, as the status bits and the register map count.
    pub position: u8,
    /// As the display and the commands have it, counting on from the instrument's first arm.
    pub number: u8,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct ArmSetup {
    pub unit: Option<LoadUnit>,
    /// The meter whose temperature is the arm's.
    pub meter: Option<u8>,
}

/// A record without its batches, and where those are.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Transaction {
    pub record: LoadRecord,
    pub unique_number: u32,
    pub first_batch: u16,
    pub last_batch: u16,
}

/// Start and end; the instrument dates only the start, so an earlier end is on the next day.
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

/// The arm type whose quantity is the sum of both meters. On any other it is the base meter's.
pub(super) const RATIO_BLEND: u32 = 5;

/// What one meter adds to a batch.
#[derive(Default)]
pub(super) struct MeterPart {
    pub gross: Quantity,
    pub net: Quantity,
    /// Gross before and after, then net before and after.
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
    /// As the arm's own Stop key does, where the dialect has that.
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
    /// 0 for none.
    Recipe(u8),
    Next(Filling),
    /// On the display's two bottom lines.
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
    /// Any other is sent once, and again only after the state has been read.
    pub fn is_repeatable(&self) -> bool {
        matches!(
            self,
            Self::ResetAlarms | Self::Settle(_) | Self::Show { ask: false, .. }
        )
    }
}

/// The display's eight lines for [`Instruction::Show`]: centred, or cleared.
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
    /// The arms that it can watch.
    const MAX_ARMS: u8;
    /// It can pause an arm in stand-alone mode too.
    const HAS_STOP_KEY: bool;

    /// Its own commands, beside those of the workflow.
    fn services() -> &'static [Service];

    fn status(&mut self, port: &mut dyn Port) -> Answered<Status>;

    /// The preset need be told only if `needs_preset`.
    fn live(
        &mut self,
        port: &mut dyn Port,
        arm: ArmId,
        meter: u8,
        needs_preset: bool,
    ) -> Answered<Live>;

    fn alarms(&mut self, port: &mut dyn Port) -> Answered<Vec<Alarm>>;

    /// Asked only if the status leaves it out.
    fn first_arm(&mut self, port: &mut dyn Port) -> Answered<u8>;

    fn arm_setup(&mut self, port: &mut dyn Port, arm: ArmId) -> Answered<ArmSetup>;

    /// The gross accumulated total.
    fn total(&mut self, port: &mut dyn Port, arm: ArmId) -> Answered<Quantity>;

    fn transaction(&mut self, port: &mut dyn Port, number: u32) -> Answered<Transaction>;

    /// With the number of the transaction that it belongs to.
    fn batch(&mut self, port: &mut dyn Port, number: u16) -> Answered<(u32, Batch)>;

    fn clock(&mut self, port: &mut dyn Port) -> Answered<DateTime>;

    fn instruct(&mut self, port: &mut dyn Port, instruction: &Instruction) -> Answered;

    /// What a service of its own would do, if that is something the workflow has to guard.
    fn effect_of(name: &str, argument: &str) -> Effect;

    fn service(&mut self, port: &mut dyn Port, name: &str, argument: &str)
    -> Answered<NamedFields>;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Effect {
    Harmless,
    /// It can let fuel flow, or undo an emergency stop.
    Authorizes,
    /// It frees the record that its argument names, if that can be made out.
    Settles(Option<u32>),
}
