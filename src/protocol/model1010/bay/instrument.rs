//! What is known of one instrument, and how a fresh status changes that.

use std::collections::BTreeMap;
use std::time::Duration;

use super::ledger::Ledger;
use super::memo::Memo;
use super::order::Order;
use super::ring::Unsettled;
use crate::api::{BayNotice, Notice, Secret};
use crate::domain::{LoadUnit, Named, PointNumber};
use crate::protocol::model1010::alarms::Alarm;
use crate::protocol::model1010::dialect::{ArmId, TRIES};
use crate::protocol::model1010::status::{Screen, Status};
use crate::protocol::session::PointSession;
use crate::protocol::{BayReport, Report, Task};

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
    /// Each entry is a point with its `arm` from the site file. The first entry is the lead arm.
    pub listed: Vec<(PointNumber, u8)>,
    pub status: Status,
    pub heard: Heard,
    pub recognition: Recognition,
    /// The instrument has answered since the console started.
    has_answered: bool,
    /// The instrument has a memo, from this run or from an earlier run.
    is_known: bool,
    pub quiet_until: Duration,
    pub first_arm: Option<u8>,
    /// Each arm's base meter, by position.
    pub meters: BTreeMap<u8, u8>,
    pub memo: Memo,
    pub order: Option<Order>,
    pub ledger: Ledger,
    /// A tanker is waiting, even if a message on the display hides the request.
    pub calling: bool,
    /// The transaction is ended, and the tanker has yet to disconnect.
    pub ending: bool,
    /// The emergency stop may go unanswered this many more times.
    pub emergency_stop_tries: u32,
    pub clearing: Option<Clearing>,
    pub answer: Option<Secret>,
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

    /// Returns the point of an arm, which the instrument names by number or by position.
    pub fn point_of(&self, arm: u8) -> Option<PointNumber> {
        let by_number = self.numbers().contains(&arm);
        let is_wanted = |id: ArmId| arm == if by_number { id.number } else { id.position };
        let mut points = self.listed.iter().map(|(number, _)| *number);
        points.find(|point| self.arm_of(*point).is_some_and(is_wanted))
    }

    pub fn unit_of(&self, arm: ArmId) -> Option<LoadUnit> {
        LoadUnit::from_name(self.memo.units.get(&arm.position)?)
    }

    /// Notes the unit of an arm, and returns true if the unit is new or has changed.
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

    pub fn notice(&mut self, notice: impl Into<Notice>) {
        self.outbox.push(Report::Notice(notice.into()));
    }

    pub fn save_memo(&mut self) {
        self.report(BayReport::Memo(self.memo.text()));
    }

    /// Returns true if every batch is stored, so the accumulated totals can be set against the
    /// sales.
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

    /// A memo from an earlier version has no list. That version settled every record that it
    /// stored, except perhaps the last.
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
        let is_first = !std::mem::replace(&mut self.has_answered, true);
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
        self.report_changes(&before);
        self.note_batches_begun((!is_first).then_some(&before));
        self.follow_order(now);
        self.watch_ring();
    }

    fn report_changes(&mut self, before: &Status) {
        let status = self.status.clone();
        if status.power_failed() && !before.power_failed() {
            self.notice(BayNotice::PowerFailed);
        }
        if status.has_unauthorised_flow() && !before.has_unauthorised_flow() {
            self.notice(BayNotice::FlowOutsideBatch);
        }
        match &status.screen {
            screen if *screen == before.screen => {}
            Screen::Answered(answer) => {
                self.answer = Some(Secret::new(answer));
                self.notice(Notice::DriverAnswered {
                    answer: Secret::new(answer),
                });
            }
            Screen::Unanswerable => self.notice(BayNotice::UnanswerableQuestion),
            Screen::PushButton => self.notice(BayNotice::SafetyButtonsQuestion),
            _ => {}
        }
    }
}
