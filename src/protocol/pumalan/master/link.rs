//! The link layer: message numbers, ACK, NAK, ENQ, repeats and their timers.

use std::time::Duration;

use super::super::frame::{
    ACK, Answer, ENQ, NAK, Number, Request, address_byte, encode, is_whole, open_answer,
};
use super::super::service::answers;
use super::{Turn, deliveries, status};
use crate::protocol::driver::Exchange;
use crate::protocol::turn::Expected;

/// The longest that a head takes to begin an answer, or between two of its characters.
const REPLY_TIMEOUT: Duration = Duration::from_millis(30);
/// A slower head or line gets this wait. A longer wait would let a few silent heads starve the
/// others of polls.
const LONG_REPLY_TIMEOUT: Duration = Duration::from_millis(100);
/// A head may need this long to gather data, and so may a head that has not been heard yet.
const MAX_REPLY_TIMEOUT: Duration = Duration::from_millis(300);
/// The line stays silent for this long between the end of one exchange and the start of the next.
pub(super) const POLLING_DELAY: Duration = Duration::from_millis(10);
/// The silence is long enough to tell that a damaged answer is over, and short enough for the head
/// to be listening still.
const QUIET_BEFORE_ASKING_AGAIN: Duration = Duration::from_millis(18);
/// The gap before an ACK is short, because the head waits only 30 ms for the ACK.
const TURNAROUND: Duration = Duration::from_millis(1);
/// A turn has this many tries. Further tries wait for later turns, so that the other heads are
/// polled in between.
const TRIES_A_TURN: u32 = 2;
/// An end of delivery that has lost a few of its bytes is still this long.
const SHORTEST_DAMAGED_SALE: usize = 14;
/// The longest answer is five long messages, linked.
const MAX_ANSWER_BYTES: usize = 200;
/// The usual long answer is one long end of delivery.
const LIKELY_ANSWER_BYTES: usize = 40;

#[derive(Default)]
pub(in super::super) struct LinkState {
    /// The number of the next message. The number moves on only once the head is known to have had
    /// the message.
    number: Number,
    /// The last message had no good answer, so the head may or may not have counted it.
    in_doubt: bool,
    /// A selecting message that is repeated until the head acknowledges it.
    pub unanswered: Option<Request>,
    /// The number of the head's last answer, unless a reset has come between.
    last_answer: Option<Number>,
    /// The head's last answer was acknowledged, though the head may not have heard the
    /// acknowledgement.
    acknowledged: bool,
    /// The head has been seen to count its answers.
    pub has_numbered_answers: bool,
    /// The last answer that got NAK.
    refused: Vec<u8>,
}

impl LinkState {
    pub fn is_in_step(&self) -> bool {
        !self.in_doubt
    }

    /// The head accepts message number zero, whatever it has counted so far.
    pub fn reset(&mut self) {
        self.number = Number::RESET;
        self.last_answer = None;
        self.unanswered = None;
    }

    pub fn abandon_unanswered(&mut self) {
        if self.in_doubt {
            self.reset();
        }
    }

    fn advance(&mut self) {
        self.number = self.number.next();
        self.in_doubt = false;
        self.unanswered = None;
    }
}

fn expected(turn: &Turn, request: &Request) -> Expected {
    let presence = &turn.session.presence;
    let is_data_due = match request {
        Request::Poll => turn.session.sent.is_some() && turn.wire.was_last_answered(),
        _ => request.is_polling() && !is_known_to_every_head(request) && turn.pump.failures == 0,
    };
    let is_worth_a_long_wait = is_data_due && presence.misses() == 0;
    Expected {
        usual: REPLY_TIMEOUT,
        long: if is_worth_a_long_wait || !presence.is_online() {
            MAX_REPLY_TIMEOUT
        } else {
            LONG_REPLY_TIMEOUT
        },
        is_worth_a_long_wait,
        byte_time: turn.wire.byte_time() * 9 / 8,
        likely_bytes: match request {
            Request::Poll if presence.is_online() && presence.deserves_long_wait() => {
                MAX_ANSWER_BYTES
            }
            Request::Status if !presence.is_online() && !presence.deserves_long_wait() => {
                LIKELY_ANSWER_BYTES / 2
            }
            _ if request.is_polling() => LIKELY_ANSWER_BYTES,
            _ => 1,
        },
        max_bytes: MAX_ANSWER_BYTES,
    }
}

fn send(turn: &mut Turn, request: &Request) -> Exchange<Vec<u8>> {
    let frame = encode(turn.session.config.address, turn.pump.link.number, request);
    turn.ask(POLLING_DELAY, &frame, expected(turn, request), is_whole)
}

fn ask_again(turn: &mut Turn, request: &Request, control: u8) -> Exchange<Vec<u8>> {
    turn.wire.note_no_good_answer();
    turn.wire.respond(QUIET_BEFORE_ASKING_AGAIN, &[control])?;
    turn.receive(expected(turn, request), is_whole)
}

/// A head may ignore a message that it does not know. Such silence does not show that the head is
/// absent, so only the poll that follows counts.
fn note_miss(turn: &mut Turn, request: &Request) {
    turn.wire.note_no_good_answer();
    turn.pump.link.in_doubt = true;
    if !is_known_to_every_head(request) {
        return;
    }
    turn.session.missed(turn.wire.now());
    if !turn.session.presence.is_online() {
        turn.pump.link.reset();
    }
}

fn is_known_to_every_head(request: &Request) -> bool {
    matches!(
        request,
        Request::Poll | Request::Status | Request::Credit(_) | Request::Stop
    )
}

fn note_heard(turn: &mut Turn) {
    turn.pump.link.advance();
    let away_for = turn
        .now()
        .saturating_sub(turn.session.presence.last_heard());
    if turn.session.heard(turn.wire.now()) {
        status::note_return(turn, away_for);
    }
}

/// Sends a selecting message. Returns true once the head has acknowledged it. A head discards a
/// message whose number it has just had, so a credit or a stop is repeated until it is
/// acknowledged.
pub(super) fn select(turn: &mut Turn, request: &Request) -> Exchange<bool> {
    for _ in 0..TRIES_A_TURN {
        let mut answer = send(turn, request)?;
        if !matches!(answer[..], [ACK | NAK]) {
            answer = ask_again(turn, request, ENQ)?;
        }
        if answer == [ACK] {
            turn.wire.note_good_answer();
            note_heard(turn);
            status::note_acknowledged(turn, request);
            return Ok(true);
        }
        if !turn.session.presence.is_online() || !is_known_to_every_head(request) {
            break;
        }
    }
    turn.pump.link.unanswered = is_known_to_every_head(request).then(|| request.clone());
    note_miss(turn, request);
    Ok(false)
}

/// Sends a polling message, acts on all that the head says, and returns the head's answers.
pub(super) fn exchange(turn: &mut Turn, request: &Request) -> Exchange<Vec<Answer>> {
    let mut frame = send(turn, request)?;
    for _ in 0..TRIES_A_TURN {
        frame = match frame[..] {
            [] => break,
            [NAK] => {
                turn.wire.note_no_good_answer();
                send(turn, request)?
            }
            _ if !is_good(turn, request, &frame) => {
                turn.pump.link.refused = frame;
                ask_again(turn, request, NAK)?
            }
            _ => break,
        };
    }
    let Some((number, messages)) =
        open_ours(turn, &frame).filter(|_| is_good(turn, request, &frame))
    else {
        note_miss(turn, request);
        return turn.wire.wait_out(Duration::ZERO).map(|()| Vec::new());
    };
    // The acknowledgement is decided before anything else, because the head does not wait long for
    // it.
    let last_number = turn.pump.link.last_answer.replace(number);
    let renumbered = turn.pump.link.acknowledged && last_number.map(Number::next) == Some(number);
    turn.pump.link.has_numbered_answers |= renumbered;
    let answers: Vec<_> = messages
        .iter()
        .filter_map(|bytes| Some(Answer::parse(bytes)?.1))
        .collect();
    // Any other answer may be a repeat of an earlier answer, or may come ahead of a kept sale.
    let is_answer_to_poll = |answer: &Answer| {
        matches!(
            answer,
            Answer::Nothing | Answer::Call | Answer::CallFor { .. }
        )
    };
    let has_no_more =
        *request == Request::Poll && !answers.is_empty() && answers.iter().all(is_answer_to_poll);
    let (acknowledge, changed) = turn.pump.deliveries.take_in(
        &messages,
        renumbered,
        has_no_more,
        turn.session.awaits_commit,
    );
    turn.pump.link.acknowledged = acknowledge;
    turn.wire.note_good_answer();
    if acknowledge {
        turn.wire.respond(TURNAROUND, &[ACK])?;
    }
    note_heard(turn);

    if number == Number::RESET {
        turn.pump.link.number = Number::RESET.next();
        status::note_lost_data(turn);
    }
    // An answer that is being held back tells of the past, and is acted on only once.
    let is_repeat = last_number == Some(number) && !acknowledge;
    status::note_answers(turn, request, if is_repeat { &[] } else { &answers });
    if *request == Request::Poll && turn.pump.deliveries.is_clear() {
        turn.pump
            .note_poll_without_sale(has_no_more, last_number != Some(number), turn.wire.now());
    }
    deliveries::follow_up(turn, changed);
    status::show(turn);
    Ok(answers)
}

fn is_good(turn: &Turn, request: &Request, frame: &[u8]) -> bool {
    let is_suspect = |messages: Vec<&[u8]>| {
        messages
            .iter()
            .any(|bytes| may_be_a_damaged_sale(request, bytes))
    };
    open_ours(turn, frame)
        .is_some_and(|opened| frame == turn.pump.link.refused || !is_suspect(opened.1))
}

/// Two errors can cancel in the check, and a sale that is acknowledged as something else is gone.
/// So a long message that was not asked for has to come twice with the same bytes.
fn may_be_a_damaged_sale(request: &Request, message: &[u8]) -> bool {
    let is_expected = Answer::parse(message).is_some_and(|(_, answer)| answers(request, &answer));
    message.len() >= SHORTEST_DAMAGED_SALE
        && !is_expected
        && !Answer::begins_like_a_delivery(message)
}

/// Returns the frame's number and messages, if it is whole and no message names another head.
fn open_ours<'a>(turn: &Turn, frame: &'a [u8]) -> Option<(Number, Vec<&'a [u8]>)> {
    let ours = address_byte(turn.session.config.address);
    let is_foreign =
        |message: &&[u8]| Answer::parse(message).is_some_and(|(sender, _)| sender != ours);
    open_answer(frame)
        .ok()
        .filter(|(_, messages)| !messages.iter().any(is_foreign))
}
