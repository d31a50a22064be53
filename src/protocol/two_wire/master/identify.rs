//! Special functions: what kind of pump this is, which nozzle is lifted, and the service panel's.

use std::time::Duration;

use super::super::format::MoneyDigits;
use super::super::frame::Function;
use super::super::service::request_for;
use super::super::words::Message;
use super::Turn;
use super::link::{Link, Special};
use crate::domain::Hose;
use crate::protocol::driver::Exchange;
use crate::protocol::duty::TRIES;
use crate::protocol::fields::in_one_line;
use crate::protocol::{PumpState, Report};

const NOZZLE_INTERVAL: Duration = Duration::from_secs(2);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Stage {
    #[default]
    AskVersion,
    AskPumpData,
    NoSpecialFunctions,
    VersionOnly,
    HasSpecialFunctions,
}

#[derive(Debug, Default)]
pub(super) struct Identity {
    stage: Stage,
    /// What came of asking the pump, in this run or an earlier one.
    pub asked_digits: Option<MoneyDigits>,
    silences: u32,
    /// Of the function now being asked, whether to identify the pump or for the service panel.
    failures: u32,
}

impl Identity {
    pub fn version_asked(&self) -> bool {
        self.stage != Stage::AskVersion
    }

    pub fn gave_version(&self) -> bool {
        !matches!(self.stage, Stage::AskVersion | Stage::NoSpecialFunctions)
    }

    pub fn is_complete(&self) -> bool {
        !matches!(self.stage, Stage::AskVersion | Stage::AskPumpData)
    }

    pub fn has_special_functions(&self) -> bool {
        self.stage == Stage::HasSpecialFunctions
    }

    /// A pump that has been offline may have been set up anew, or replaced.
    pub fn ask_again(&mut self) {
        self.go_to(Stage::AskVersion);
    }

    fn go_to(&mut self, stage: Stage) {
        (self.stage, self.silences, self.failures) = (stage, 0, 0);
    }
}

impl Link {
    pub fn identify(&mut self, turn: &mut Turn) -> Exchange {
        let (function, if_absent) = match turn.pump.identity.stage {
            Stage::AskVersion => (Function::VERSION, Stage::NoSpecialFunctions),
            _ => (Function::PUMP_DATA, Stage::VersionOnly),
        };
        // A silence under the fast timing is checked under the slow one.
        let failures = turn.pump.identity.failures + 2 * turn.pump.identity.silences;
        let outcome = self.special(turn, function, Vec::new(), failures)?;
        // Noise can silence any one request, and a wrong guess at the digits is a tenfold error.
        let silences_needed = if turn.pump.format.stated_digits.is_some() {
            1
        } else {
            3
        };
        let identity = &mut turn.pump.identity;
        match outcome {
            Special::Message(_) if function == Function::VERSION => {
                identity.go_to(Stage::AskPumpData)
            }
            Special::Message(message) => {
                identity.go_to(Stage::HasSpecialFunctions);
                let count = Message(&message).money_digit_count();
                note_digits(turn, count.and_then(MoneyDigits::from_count));
            }
            Special::Unsupported => identity.go_to(if_absent),
            Special::Silent => identity.silences += 1,
            Special::Garbled => identity.failures += 1,
            Special::Interrupted => {}
        }
        let pump = &mut *turn.pump;
        if pump.identity.silences >= silences_needed || pump.identity.failures >= 2 * TRIES {
            pump.identity.go_to(if_absent);
        }
        if pump.identity.is_complete() {
            // Pumps that cannot be asked are older than the six-digit mode.
            if pump.known_digits().is_none() {
                note_digits(turn, Some(MoneyDigits::Five));
            }
            let pump = &turn.pump;
            let capabilities = pump.format.capabilities(pump.known_digits());
            turn.duty.report(Report::Capabilities(capabilities));
        }
        Ok(())
    }

    pub fn find_nozzle(&mut self, turn: &mut Turn) -> Exchange {
        let outcome = self.special(turn, Function::EXTENDED_STATUS, Vec::new(), 0)?;
        let nozzle = &mut turn.pump.nozzle;
        (nozzle.tries, nozzle.next_try) = (nozzle.tries + 1, turn.wire.now() + NOZZLE_INTERVAL);
        match (outcome, turn.duty.state()) {
            (Special::Message(message), PumpState::Calling(_)) => {
                nozzle.hose = Message(&message).selected_grade().map(Hose);
                turn.duty.saw(PumpState::Calling(nozzle.hose));
            }
            (Special::Unsupported, _) => turn.pump.identity.go_to(Stage::VersionOnly),
            _ => {}
        }
        Ok(())
    }

    pub fn explain_error(&mut self, turn: &mut Turn) -> Exchange {
        turn.pump.error_unexplained = false;
        if let Special::Message(message) = self.special(turn, Function::ERRORS, Vec::new(), 0)? {
            let mut errors = Message(&message).fields(Function::ERRORS);
            errors.retain(|(_, meaning)| meaning != "none");
            if !errors.is_empty() {
                turn.duty
                    .notice(format!("The pump's errors are: {}.", in_one_line(&errors)));
            }
        }
        Ok(())
    }

    pub fn serve(&mut self, turn: &mut Turn) -> Exchange {
        let Some(call) = turn.duty.services.front().cloned() else {
            return Ok(());
        };
        let failures = turn.pump.identity.failures;
        let answer = match request_for(&call) {
            Err(reason) => Err(reason),
            Ok((function, message)) => match self.special(turn, function, message, failures)? {
                Special::Message(message) => Ok(Message(&message).fields(function)),
                Special::Unsupported => Err("The pump says that it does not have this.".into()),
                Special::Interrupted => return Ok(()),
                _ if !turn.pump.identity.gave_version() => {
                    Err("The pump is of a kind that has no special functions.".into())
                }
                _ if failures + 1 >= TRIES => Err("The pump gave no readable answer.".into()),
                _ => {
                    turn.pump.identity.failures += 1;
                    return Ok(());
                }
            },
        };
        turn.pump.identity.failures = 0;
        turn.duty.finish_service(answer);
        Ok(())
    }
}

fn note_digits(turn: &mut Turn, digits: Option<MoneyDigits>) {
    let Some(digits) = digits else { return };
    if turn.pump.identity.asked_digits.replace(digits) != Some(digits) {
        turn.duty.report(Report::Memo((digits as u8).to_string()));
    }
    if let Some(stated) = turn.pump.format.stated_digits.filter(|it| *it != digits) {
        turn.duty.notice(format!(
            "The pump says that it has {} money digits, but the site file says {}. \
             Compare a sale with the pump's display.",
            digits as u8, stated as u8
        ));
    }
}
