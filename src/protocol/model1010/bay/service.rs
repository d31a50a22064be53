//! The commands that both dialects have, and the guards on each dialect's own.

use std::time::Duration;

use jiff::civil::DateTime;

use self::names::*;
use super::instrument::{Clearing, Heard};
use super::record_set::RecordSet;
use super::visit::Visit;
use crate::api::{BayCommandNotice, Notice};
use crate::domain::counted;
use crate::protocol::Service;
use crate::protocol::driver::Exchange;
use crate::protocol::fields::{NamedFields, named};
use crate::protocol::model1010::dialect::{Answered, Dialect, Effect, Failure, Instruction};
use crate::protocol::model1010::status::Screen;

pub(super) mod names {
    pub const ACCEPT: &str = "accept";
    pub const REFUSE: &str = "refuse";
    pub const MESSAGE: &str = "message";
    pub const QUESTION: &str = "question";
    pub const CLEAR_MESSAGE: &str = "clear_message";
    pub const END_BATCH: &str = "end_batch";
    pub const TERMINATE: &str = "terminate";
    pub const ALARMS: &str = "alarms";
    pub const RESET_ALARMS: &str = "reset_alarms";
    pub const MANAGER_RESET: &str = "manager_reset";
    pub const CLEAR_POWER_FLAG: &str = "clear_power_flag";
    pub const SET_CLOCK: &str = "set_clock";
    pub const STORE_LOAD: &str = "store_load";
    pub const SETTLE: &str = "settle";
    pub const PUSH_BUTTON: &str = "push_button";
}

const WORKFLOW: [Service; 15] = [
    Service::changing(MESSAGE, "Show a message").with_argument("message for the driver"),
    Service::changing(QUESTION, "Ask a question").with_argument("question for the driver"),
    Service::changing(CLEAR_MESSAGE, "Clear the message"),
    Service::changing(ACCEPT, "Let the driver in"),
    Service::changing(REFUSE, "Refuse").with_argument("reason, which the driver will see"),
    Service::changing(PUSH_BUTTON, "Safety buttons")
        .with_argument("choice: 1 must be pressed, 0 skipped"),
    Service::changing(END_BATCH, "End this compartment"),
    Service::changing(TERMINATE, "End the load"),
    Service::reading(ALARMS, "Alarms"),
    Service::changing(RESET_ALARMS, "Reset alarms"),
    Service::changing(MANAGER_RESET, "Manager reset"),
    Service::changing(CLEAR_POWER_FLAG, "Clear power failure"),
    Service {
        takes_time: true,
        ..Service::changing(SET_CLOCK, "Set the clock")
    },
    Service::changing(STORE_LOAD, "Store an old load")
        .with_argument("number of its transaction, or a run such as 5-9"),
    Service::changing(SETTLE, "Free an old record")
        .with_argument("number of its transaction, a run such as 5-9, or all"),
];

/// The list is built once for each loop, and is kept for as long as the program runs.
pub(super) fn with_workflow_services(own: &[Service]) -> &'static [Service] {
    [&WORKFLOW, own].concat().leak()
}

/// A line is one character shorter than the display, because Modbus counts the alignment mark among
/// the thirty characters.
const LINE_WIDTH: usize = 29;
/// A refused driver has this long to read the reason.
const TIME_TO_READ: Duration = Duration::from_secs(6);

fn invalid<T>(reason: BayCommandNotice) -> Answered<T> {
    Err(Failure::Invalid(reason))
}

/// Breaks a text into two lines, between words where that fits.
fn two_lines(text: &str) -> Answered<[String; 2]> {
    if text.is_empty() || !text.bytes().all(|byte| (b' '..=b'~').contains(&byte)) {
        return invalid(BayCommandNotice::TextNotPlain);
    }
    let breaks = text
        .rmatch_indices(' ')
        .map(|(at, _)| at)
        .chain([LINE_WIDTH]);
    let halves = [text.len()]
        .into_iter()
        .chain(breaks)
        .filter_map(|at| text.split_at_checked(at));
    let mut lines =
        halves.map(|(first, second)| [first.trim().to_owned(), second.trim().to_owned()]);
    match lines.find(|lines| lines.iter().all(|line| line.len() <= LINE_WIDTH)) {
        Some(lines) => Ok(lines),
        None => invalid(BayCommandNotice::TextTooLong {
            line_width: LINE_WIDTH,
        }),
    }
}

fn done(words: &str) -> NamedFields {
    named([("Result", words.into())])
}

impl<D: Dialect> Visit<'_, '_, D> {
    pub(super) fn serve(&mut self) -> Exchange {
        let Some(call) = self.turn.session.services.front().cloned() else {
            return Ok(());
        };
        let name = &*call.name;
        let argument = call.argument.trim();
        let effect = match name {
            ACCEPT | MANAGER_RESET | PUSH_BUTTON => Effect::Authorizes,
            _ => D::effect_of(name, argument),
        };
        let answer = match self.check(effect) {
            Ok(()) => self.carry_out(name, argument)?,
            Err(failure) => Err(failure),
        };
        if let (Effect::Settles(Some(number)), Ok(_)) = (effect, &answer) {
            // A settle command that is sent by hand does not show whether it has worked.
            self.free_later(RecordSet([number].into()));
        }
        self.bay.heard = Heard::Stale;
        self.turn
            .session
            .finish_service(answer.map_err(Notice::from));
        Ok(())
    }

    fn check(&mut self, effect: Effect) -> Answered {
        match effect {
            Effect::Authorizes if self.turn.session.all_stopped || self.turn.stop_is_waiting() => {
                invalid(BayCommandNotice::Stopped)
            }
            Effect::Settles(number) if !number.is_some_and(|number| self.is_dealt_with(number)) => {
                invalid(BayCommandNotice::RecordNotStored)
            }
            _ => Ok(()),
        }
    }

    fn is_dealt_with(&self, record: u32) -> bool {
        record <= self.bay.memo.last && !self.bay.ledger.awaits_commit()
    }

    fn free_later(&mut self, records: RecordSet) {
        self.bay
            .ledger
            .freeing
            .begin_with(records.0.first().copied().unwrap_or(0));
        for number in records.0 {
            self.bay.unsettled().mark_to_free(number);
        }
        self.bay.save_memo();
    }

    fn give_up_records(&mut self, argument: &str) -> Answered<NamedFields> {
        let records = match argument.eq_ignore_ascii_case("all") {
            true => Some(self.bay.unsettled().not_stored()),
            false => RecordSet::parse(argument),
        };
        let Some(records) =
            records.filter(|records| records.0.iter().all(|number| self.is_dealt_with(*number)))
        else {
            return invalid(BayCommandNotice::RecordNotStored);
        };
        let count = counted(records.0.len(), "record");
        self.free_later(records);
        Ok(done(&format!(
            "The console frees {count} as soon as no tanker is at the bay."
        )))
    }

    fn ask_for_records(&mut self, argument: &str) -> Answered<NamedFields> {
        let last = self.bay.memo.last;
        let Some(records) =
            RecordSet::parse(argument).filter(|records| records.0.last() <= Some(&last))
        else {
            return invalid(BayCommandNotice::RecordOutOfRange { last });
        };
        self.bay.ledger.asked_for.0.extend(records.0);
        Ok(done(
            "It is read as soon as the bay is free, stored unless it is there already, and then freed.",
        ))
    }

    fn carry_out(&mut self, name: &str, argument: &str) -> Exchange<Answered<NamedFields>> {
        let instruction = match (name, &self.bay.status.screen) {
            (ALARMS, _) => return self.list_alarms(),
            (TERMINATE, _) => return Ok(self.terminate()?.map(|()| done("done"))),
            (REFUSE, _) => return self.refuse(argument),
            (STORE_LOAD, _) => return Ok(self.ask_for_records(argument)),
            (SETTLE, _) => return Ok(self.give_up_records(argument)),
            (PUSH_BUTTON, Screen::PushButton) => match &*argument.to_lowercase() {
                "1" | "press" | "yes" | "" => Ok(Instruction::PushButton { must_press: true }),
                "0" | "skip" | "no" => Ok(Instruction::PushButton { must_press: false }),
                _ => invalid(BayCommandNotice::BadSafetyButtonsChoice),
            },
            (PUSH_BUTTON, _) => invalid(BayCommandNotice::NotAskingAboutSafetyButtons),
            (MESSAGE | QUESTION, _) => two_lines(argument).map(|lines| Instruction::Show {
                lines,
                ask: name == QUESTION,
            }),
            (ACCEPT, Screen::Driver(visitor)) => Ok(Instruction::AcceptDriver(visitor.indexes)),
            (ACCEPT, _) => invalid(BayCommandNotice::NoDriverAsking),
            (END_BATCH, _) => self
                .arm()
                .map_or(invalid(BayCommandNotice::NoSuchArm), |arm| {
                    Ok(Instruction::EndBatch(arm))
                }),
            (CLEAR_MESSAGE, _) => Ok(Instruction::ClearMessage),
            (RESET_ALARMS, _) => Ok(Instruction::ResetAlarms),
            (MANAGER_RESET, _) => Ok(Instruction::ManagerReset),
            (CLEAR_POWER_FLAG, _) => Ok(Instruction::ClearPowerFlag),
            (SET_CLOCK, _) => match argument.parse::<DateTime>() {
                Ok(time) if time.year() >= 2000 => Ok(Instruction::SetClock(time)),
                _ => invalid(BayCommandNotice::BadTime),
            },
            _ => return self.talk(|dialect, port| dialect.service(port, name, argument)),
        };
        let Ok(instruction) = instruction else {
            return Ok(instruction.map(|_| Vec::new()));
        };
        self.bay
            .answer
            .take_if(|_| matches!(instruction, Instruction::Show { .. }));
        self.bay.alarms_due = Duration::ZERO;
        Ok(self.instruct(&instruction)?.map(|()| done("done")))
    }

    fn list_alarms(&mut self) -> Exchange<Answered<NamedFields>> {
        let alarms = self.talk(|dialect, port| dialect.alarms(port))?;
        Ok(alarms.map(|alarms| match &*alarms {
            [] => named([("Alarms", "none".into())]),
            _ => named(
                alarms
                    .iter()
                    .map(|alarm| (alarm.source.words(), alarm.what.into())),
            ),
        }))
    }

    /// A request for a load cannot be refused as such: the reason is shown, and the transaction ended.
    fn refuse(&mut self, reason: &str) -> Exchange<Answered<NamedFields>> {
        let lines = two_lines(if reason.is_empty() {
            "NOT AUTHORISED"
        } else {
            reason
        });
        let outcome = match (&self.bay.status.screen, lines) {
            (_, Err(failure)) => Err(failure),
            (Screen::Driver(_), Ok([line, rest])) if rest.is_empty() => {
                self.instruct(&Instruction::RefuseDriver(line))?
            }
            (Screen::Driver(_), _) => invalid(BayCommandNotice::ReasonTooLong {
                line_width: LINE_WIDTH,
            }),
            (Screen::Load(_) | Screen::Unanswerable, Ok(lines)) => {
                self.bay.halt_order(None);
                self.bay.clearing = Some(Clearing {
                    at: self.turn.now() + TIME_TO_READ,
                    turns_away: true,
                });
                self.instruct(&Instruction::Show { lines, ask: false })?
            }
            _ => invalid(BayCommandNotice::NobodyWaiting),
        };
        Ok(outcome.map(|()| done("refused")))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_text_is_broken_between_words_or_refused() {
        assert_eq!(two_lines("BAY CLOSED").unwrap(), ["BAY CLOSED", ""]);
        let lines = two_lines("Please come to the office before you load").unwrap();
        assert_eq!(lines, ["Please come to the office", "before you load"]);
        assert_eq!(two_lines(&"x".repeat(30)).unwrap()[1], "x");
        for text in ["", "Büro", "a\0b", &"x".repeat(59)] {
            assert!(
                matches!(two_lines(text), Err(Failure::Invalid(_))),
                "{text}"
            );
        }
    }
}
