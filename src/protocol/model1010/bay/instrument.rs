//! What is known of one instrument, and how a fresh status changes that.

use std::collections::BTreeMap;
use std::time::Duration;

use super::ledger::Ledger;
use super::memo::Memo;
use super::order::Order;
use super::ring::Unsettled;
use crate::domain::{LoadUnit, Named, PointNumber};
use crate::protocol::model1010::alarms::Alarm;
use crate::protocol::model1010::dialect::{ArmId, TRIES};
use crate::protocol::model1010::status::{Screen, Status};
use crate::protocol::session::PointSession;
use crate::protocol::{BayReport, DRIVER_ANSWERS, Report, Task};

/// One poll serves every arm of the instrument, until the next cycle or command.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Heard {
    #[default]
    Stale,
    Answered,
    Missed,
}

/// Plugs can be swapped while an instrument is silent, so the station has to recognise it again.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Recognition {
    #[default]
    Due,
    Awaited,
    Done,
}

/// The computer's text is to be taken off the display.
#[derive(Clone, Copy)]
pub(super) struct Clearing {
    pub at: Duration,
    /// The text told a driver why they are refused, and their transaction ends with it.
    pub turns_away: bool,
}

#[derive(Default)]
pub(super) struct Instrument {
    /// Each point with its `arm` from the site file; the first is the lead.
    pub listed: Vec<(PointNumber, u8)>,
    pub status: Status,
    pub heard: Heard,
    pub recognition: Recognition,
    /// It has answered since the console started.
    has_spoken: bool,
    /// There is a memo of it, from now or from before.
    is_known: bool,
    pub quiet_until: Duration,
    pub first_arm: Option<u8>,
    /// Each arm's base meter, by position.
    pub meters: BTreeMap<u8, u8>,
    pub memo: Memo,
    pub order: Option<Order>,
    pub ledger: Ledger,
    /// A tanker is waiting, also while a message hides that.
    pub calling: bool,
    /// The transaction is ended, and the tanker has yet to disconnect.
    pub ending: bool,
    /// How many more times the emergency stop may go unanswered.
    pub emergency_stop_tries: u32,
    pub clearing: Option<Clearing>,
    pub answer: Option<String>,
    pub alarms: Vec<Alarm>,
    pub alarms_due: Duration,
    pub outbox: Vec<Report>,
}

impl Instrument {
    pub fn is_lead(&self, point: PointNumber) -> bool {
        self.listed
            .first()
            .is_some_and(|(number, _)| *number == point)
    }

    fn numbers(&self) -> std::ops::Range<u8> {
        let first = self.first_arm.unwrap_or(1).max(1);
        first..first.saturating_add(self.status.arm_count.max(1))
    }

    /// The site file may count the arms from 1, or as the instrument's display does.
    pub fn arm_of(&self, point: PointNumber) -> Option<ArmId> {
        let numbers = self.numbers();
        let arm = self.listed.iter().find(|(number, _)| *number == point)?.1;
        let as_displayed = self
            .listed
            .iter()
            .all(|(_, number)| numbers.contains(number));
        let number = if as_displayed {
            arm
        } else {
            numbers.start.saturating_add(arm - 1)
        };
        numbers.contains(&number).then(|| ArmId {
            position: number - numbers.start + 1,
            number,
        })
    }

    /// For an arm as the instrument names it, by number or by position.
    pub fn point_of(&self, arm: u8) -> Option<PointNumber> {
        let by_number = self.numbers().contains(&arm);
        let is_it = |id: ArmId| arm == if by_number { id.number } else { id.position };
        let mut points = self.listed.iter().map(|(number, _)| *number);
        points.find(|point| self.arm_of(*point).is_some_and(is_it))
    }

    pub fn unit_of(&self, arm: ArmId) -> Option<LoadUnit> {
        LoadUnit::from_name(self.memo.units.get(&arm.position)?)
    }

    /// True if that is news.
    pub fn learn_unit(&mut self, arm: ArmId, unit: LoadUnit) -> bool {
        self.memo
            .units
            .insert(arm.position, unit.name().into())
            .as_deref()
            != Some(unit.name())
    }

    pub fn report(&mut self, report: BayReport) {
        self.outbox.push(Report::Bay(report));
    }

    pub fn notice(&mut self, message: impl Into<String>) {
        self.outbox.push(Report::Notice(message.into()));
    }

    pub fn save_memo(&mut self) {
        self.report(BayReport::Memo(self.memo.text()));
    }

    /// Every batch is stored, so the accumulated totals can be set against the sales.
    pub fn meters_are_at_rest(&self) -> bool {
        (self.status.is_idle() || self.status.is_calling()) && self.ledger_is_current()
    }

    pub fn take_task(&mut self, session: &PointSession, task: &Task) {
        match task {
            Task::Begin(restored) if self.is_lead(session.config.number) => {
                let memo = restored
                    .memo
                    .as_ref()
                    .and_then(|memo| serde_json::from_str(memo).ok());
                self.is_known = memo.is_some();
                self.memo = memo.unwrap_or_default();
                if self.memo.unsettled.is_none() {
                    self.list_unsettled(&restored.stored_records);
                }
                self.order = restored.load.clone().map(Order::recovered);
                if session.all_stopped {
                    self.halt_order(None);
                }
            }
            Task::Load(load) => self.take_order(load.clone(), session),
            Task::BayRecognized if self.recognition == Recognition::Awaited => {
                self.recognition = Recognition::Done;
            }
            Task::LoadStored => self.note_stored(),
            Task::Stop => {
                if session.all_stopped {
                    self.emergency_stop_tries = TRIES;
                }
                self.halt_order(Some(session.config.number));
            }
            _ => {}
        }
    }

    /// An earlier release kept no list. It settled what it stored, except perhaps the last.
    fn list_unsettled(&mut self, stored: &[u32]) {
        let mut unsettled = Unsettled::history_up_to(self.memo.last);
        stored.iter().for_each(|number| unsettled.forget(*number));
        if self.memo.stored {
            unsettled.mark_to_free(self.memo.last);
        }
        self.memo.unsettled = Some(unsettled);
    }

    pub fn take_status(&mut self, status: Status, now: Duration) {
        let before = std::mem::replace(&mut self.status, status.clone());
        let is_first = !std::mem::replace(&mut self.has_spoken, true);
        self.heard = Heard::Answered;
        if !std::mem::replace(&mut self.is_known, true) {
            self.meet();
        }
        self.ledger.watch(&before, &status);
        if !status.is_covered() {
            self.calling = status.is_calling() || status.screen == Screen::Unanswerable;
        }
        let is_open = status.is_idle() || status.has_open_batch() || status.is_calling();
        self.ending = !is_open && (self.ending || status.is_ending());
        if !status.has_alarm() {
            self.alarms = Vec::new();
            self.alarms_due = Duration::ZERO;
        }
        self.tell_of_changes(&before);
        self.note_batches_begun((!is_first).then_some(&before));
        self.follow_order(now);
        self.watch_ring();
    }

    fn tell_of_changes(&mut self, before: &Status) {
        let status = self.status.clone();
        if status.power_failed() && !before.power_failed() {
            self.notice(
                "The instrument has had a power failure. Check its clock, then clear the flag.",
            );
        }
        if status.has_unauthorised_flow() && !before.has_unauthorised_flow() {
            self.notice("Fuel is flowing outside a batch. Check the bay's valves at once.");
        }
        match &status.screen {
            screen if *screen == before.screen => {}
            Screen::Answered(answer) => {
                self.answer = Some(answer.clone());
                self.notice(format!("{DRIVER_ANSWERS}{answer}"));
            }
            Screen::Unanswerable => self.notice(
                "The instrument asks something that this link cannot answer. Switch off its remote start. On Modbus, also switch off its remote authorisation and its questions for each compartment, or use SLIP+.",
            ),
            Screen::PushButton => self.notice(
                "The instrument asks whether its safety buttons must be pressed. Answer with \"Safety buttons\" under Service.",
            ),
            _ => {}
        }
    }
}
