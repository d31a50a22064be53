//! Special functions: what kind of pump this is, which nozzle is lifted, and the commands of the
//! service panel.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::super::format::MoneyDigits;
use super::super::frame::Function;
use super::super::service::request_for;
use super::super::words::Message;
use super::link::{Link, Special};
use super::{Turn, digits, memo};
use crate::api::TwoWireNotice;
use crate::domain::Hose;
use crate::protocol::PumpState;
use crate::protocol::driver::Exchange;
use crate::protocol::fields::in_one_line;
use crate::protocol::session::TRIES;

/// The customer may change grades without hanging up, so a calling pump is asked again. With the
/// slow timing the question takes most of a second.
const NOZZLE_INTERVAL: Duration = Duration::from_secs(2);
const SLOW_NOZZLE_INTERVAL: Duration = Duration::from_secs(10);
/// Some pumps answer function 010 and no other, so every pump is asked until it has been silent
/// this many times.
const NOZZLE_SILENCES: u32 = 2;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Stage {
    #[default]
    AskVersion,
    AskPumpData,
    Done,
}

/// The names are stored in the memo.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Abilities {
    NoSpecialFunctions,
    VersionOnly,
    SpecialFunctions,
}

#[derive(Debug, Default)]
pub(super) struct Identity {
    stage: Stage,
    /// The pump was last found to have these abilities. The value stays valid while the pump is
    /// asked again.
    pub abilities: Option<Abilities>,
    /// The pump has answered function 010.
    pub has_told_nozzle: bool,
    /// The count of requests in a row for function 010 that the pump has not answered.
    nozzle_silences: u32,
    silences: u32,
    /// The count of failures of the function that is now being asked, whether to identify the pump
    /// or for the service panel.
    failures: u32,
}

impl Identity {
    pub fn remembered(abilities: Option<Abilities>, has_told_nozzle: bool) -> Self {
        Self {
            abilities,
            has_told_nozzle,
            ..Self::default()
        }
    }

    /// Returns true if nothing is known of the pump. Such a pump keeps its whole loop on the slow
    /// timing.
    pub fn is_unidentified(&self) -> bool {
        self.stage == Stage::AskVersion && !self.is_known()
    }

    pub fn gave_version(&self) -> bool {
        let had_version = |abilities| abilities != Abilities::NoSpecialFunctions;
        self.stage == Stage::AskPumpData || self.abilities.is_some_and(had_version)
    }

    /// Returns true if enough is known to sell, if only from an earlier run.
    pub fn is_known(&self) -> bool {
        self.abilities.is_some()
    }

    /// Returns true if the pump has been asked since it last came online.
    pub fn is_complete(&self) -> bool {
        self.stage == Stage::Done
    }

    pub fn has_met_silence(&self) -> bool {
        self.silences > 0 || self.nozzle_silences > 0
    }

    pub fn may_tell_nozzle(&self) -> bool {
        self.nozzle_silences
            < if self.has_told_nozzle {
                TRIES
            } else {
                NOZZLE_SILENCES
            }
    }

    pub fn is_known_to_tell_nozzle(&self) -> bool {
        self.may_tell_nozzle()
            && (self.has_told_nozzle || self.abilities == Some(Abilities::SpecialFunctions))
    }

    /// A pump that has been offline may have been set up anew, or replaced.
    pub fn ask_again(&mut self) {
        self.go_to(Stage::AskVersion);
        self.nozzle_silences = 0;
    }

    fn conclude(&mut self, abilities: Abilities) {
        self.abilities = Some(abilities);
        self.go_to(Stage::Done);
    }

    fn go_to(&mut self, stage: Stage) {
        self.stage = stage;
        self.silences = 0;
        self.failures = 0;
    }
}

impl Link {
    pub fn identify(&mut self, turn: &mut Turn) -> Exchange {
        let (function, if_absent) = match turn.pump.identity.stage {
            Stage::AskVersion => (Function::VERSION, Abilities::NoSpecialFunctions),
            _ => (Function::PUMP_DATA, Abilities::VersionOnly),
        };
        // A silence under the fast timing is checked under the slow timing.
        let failures = turn.pump.identity.failures + 2 * turn.pump.identity.silences;
        let outcome = self.special(turn, function, Vec::new(), failures)?;
        // Noise can silence any one request, and digits that the pump reports are safer than digits
        // judged from its sales.
        let silences_needed = if turn.pump.format.stated_digits.is_some() {
            1
        } else {
            2
        };
        let identity = &mut turn.pump.identity;
        match outcome {
            Special::Message(_) if function == Function::VERSION => {
                identity.go_to(Stage::AskPumpData)
            }
            Special::Message(message) => {
                identity.conclude(Abilities::SpecialFunctions);
                let count = Message(&message).money_digit_count();
                if let Some(told) = count.and_then(MoneyDigits::from_count) {
                    digits::note_told(turn, told);
                }
            }
            Special::Unsupported => identity.conclude(if_absent),
            Special::Silent => identity.silences += 1,
            Special::Garbled => identity.failures += 1,
            Special::Interrupted => {}
        }
        let pump = &mut *turn.pump;
        if pump.identity.silences >= silences_needed || pump.identity.failures >= 2 * TRIES {
            pump.identity.conclude(if_absent);
        }
        if pump.identity.is_complete() {
            memo::report_to_station(turn);
        }
        Ok(())
    }

    pub fn find_nozzle(&mut self, turn: &mut Turn) -> Exchange {
        let outcome = self.special(turn, Function::EXTENDED_STATUS, Vec::new(), 0)?;
        let interval = if self.has_fast_blocks(turn.pump) {
            NOZZLE_INTERVAL
        } else {
            SLOW_NOZZLE_INTERVAL
        };
        let order = turn.session.waiting.as_ref().map(|order| order.id);
        let pump = &mut *turn.pump;
        let nozzle = &mut pump.nozzle;
        let mut is_news = false;
        match outcome {
            Special::Message(message) if matches!(turn.session.state(), PumpState::Calling(_)) => {
                let hose = Message(&message).selected_grade().map(Hose);
                if std::mem::replace(&mut nozzle.hose, hose) != hose && nozzle.was_asked {
                    nozzle.is_declined = false;
                    pump.price_work.is_check_due = true;
                }
                nozzle.failures = 0;
                is_news = !std::mem::replace(&mut pump.identity.has_told_nozzle, true);
                pump.identity.nozzle_silences = 0;
                turn.session.saw(PumpState::Calling(hose));
            }
            Special::Message(_) | Special::Interrupted => return Ok(()),
            Special::Unsupported => pump.identity.nozzle_silences = TRIES,
            Special::Silent => {
                pump.identity.nozzle_silences += 1;
                return Ok(());
            }
            Special::Garbled if nozzle.failures + 1 < TRIES => {
                nozzle.failures += 1;
                return Ok(());
            }
            Special::Garbled => nozzle.hose = None,
        }
        nozzle.was_asked = true;
        nozzle.asked_for_order = order;
        nozzle.next_try = turn.wire.now() + interval;
        if is_news {
            memo::report_to_station(turn);
        }
        Ok(())
    }

    pub fn explain_error(&mut self, turn: &mut Turn) -> Exchange {
        turn.pump.error_unexplained = false;
        if let Special::Message(message) = self.special(turn, Function::ERRORS, Vec::new(), 0)? {
            let mut errors = Message(&message).fields(Function::ERRORS);
            errors.retain(|(_, meaning)| meaning != "none");
            if !errors.is_empty() {
                turn.session.notice(TwoWireNotice::SpecificErrors {
                    errors: in_one_line(&errors),
                });
            }
        }
        Ok(())
    }

    pub fn serve(&mut self, turn: &mut Turn) -> Exchange {
        let Some(call) = turn.session.services.front().cloned() else {
            return Ok(());
        };
        let failures = turn.pump.identity.failures;
        let answer = match request_for(&call) {
            Err(reason) => Err(reason),
            Ok((function, message)) => match self.special(turn, function, message, failures)? {
                Special::Message(message) => Ok(Message(&message).fields(function)),
                Special::Unsupported => Err(TwoWireNotice::FunctionUnsupported.into()),
                Special::Interrupted => return Ok(()),
                Special::Silent if !turn.pump.identity.gave_version() => {
                    Err(TwoWireNotice::NoSpecialFunctions.into())
                }
                _ if failures + 1 >= TRIES => Err(TwoWireNotice::NoReadableAnswer.into()),
                _ => {
                    turn.pump.identity.failures += 1;
                    return Ok(());
                }
            },
        };
        turn.pump.identity.failures = 0;
        turn.session.finish_service(answer);
        Ok(())
    }
}
