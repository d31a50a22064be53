//! One SLIP+ exchange: a command out, and its whole answer back.

use std::time::Duration;

use super::frame::{self, Frame, Message};
use super::replies::own_field_count;
use crate::protocol::model1010::dialect::{Answered, Failure, Port, TRIES};
use crate::protocol::model1010::words;

const WAIT: Duration = Duration::from_millis(300);
/// A command that writes the instrument's memory may take this long to be answered.
const EXTENDED_WAIT: Duration = Duration::from_secs(5);
/// An extended wait checks for a stop at this interval.
const WAIT_SLICE: Duration = Duration::from_millis(50);
/// The gap lets an RS-485 driver switch direction.
const GAP: Duration = Duration::from_millis(5);
/// A frame is this long if every byte in it is escaped.
const MAX_FRAME_BYTES: usize = 400;
const MAX_FRAMES: usize = 8;
/// Each try of a command can cause one late answer.
const MAX_LATE_ANSWERS: u32 = TRIES;

/// Returns the next good frame from this instrument. A damaged frame counts as no frame.
fn receive(port: &mut dyn Port, wait: Duration) -> Answered<Frame> {
    let mut waited = WAIT;
    let first = loop {
        match port.wire().receive(waited)? {
            Some(byte) => break byte,
            None if waited >= wait || port.stop_is_waiting() => return Err(Failure::Silent),
            None => waited += WAIT_SLICE,
        }
    };
    let is_whole = |rest: &[u8]| frame::is_whole(&[&[first], rest].concat());
    let rest = port.wire().receive_frame(WAIT, MAX_FRAME_BYTES, is_whole)?;
    let bytes = [&[first], &*rest].concat();
    let last = frame::bracketed(&bytes)
        .last()
        .filter(|_| frame::is_whole(&bytes));
    match last.map(frame::parse) {
        Some(Ok((address, frame))) if address == port.address() => Ok(frame),
        _ => {
            port.wire().wait_out(GAP)?;
            Err(Failure::Silent)
        }
    }
}

/// Receives a whole answer. Returns `None` for a plain acknowledgement.
fn answer(port: &mut dyn Port, wait: Duration) -> Answered<Option<Message>> {
    let mut frame = receive(port, wait)?;
    let mut text = Vec::new();
    for _ in 0..MAX_FRAMES {
        match frame {
            Frame::Text { bytes, more } => {
                frame::join(&mut text, &bytes);
                if !more {
                    return Ok(Some(Message::of_text(&text)));
                }
            }
            Frame::Ack if text.is_empty() => return Ok(None),
            Frame::Busy => return Err(Failure::Busy),
            Frame::Nak(reason) => return Err(Failure::Refused(words::refusal(reason))),
            _ => break,
        }
        frame = continuation(port)?;
    }
    Err(Failure::Silent)
}

/// The manual does not say whether the next frame comes by itself, so the frame is asked for if it
/// does not come.
fn continuation(port: &mut dyn Port) -> Answered<Frame> {
    match receive(port, WAIT) {
        Err(Failure::Silent) if port.wire().quiet_for() >= WAIT => {
            let ack = frame::bracket(port.address(), &[frame::ACK]);
            port.wire().send(GAP, &ack)?;
            receive(port, WAIT)
        }
        outcome => outcome,
    }
}

/// Listens past late answers to other commands. Asking again instead would leave every answer from
/// then on one behind.
fn own_answer(
    port: &mut dyn Port,
    wait: Duration,
    is_own: impl Fn(Option<&Message>) -> bool,
) -> Answered<Option<Message>> {
    for _ in 0..=MAX_LATE_ANSWERS {
        let answered = answer(port, wait)?;
        if is_own(answered.as_ref()) {
            port.wire().note_good_answer();
            return Ok(answered);
        }
    }
    Err(Failure::Silent)
}

pub(super) fn enquire(port: &mut dyn Port) -> Answered<Message> {
    let enquiry = frame::bracket(port.address(), &[frame::ENQ]);
    port.wire().ask(GAP, &enquiry, WAIT)?;
    let is_state = |answer: Option<&Message>| {
        answer.is_some_and(|message| own_field_count(&message.code).is_some())
    };
    own_answer(port, WAIT, is_state)?.ok_or(Failure::Silent)
}

/// Makes one try of a command that is answered with fields.
pub(super) fn reading(port: &mut dyn Port, code: &str, fields: &[String]) -> Answered<Message> {
    exchange(port, code, fields, false)?.ok_or(Failure::Silent)
}

/// Makes one try of a command. Returns `None` for a plain acknowledgement.
pub(super) fn command(
    port: &mut dyn Port,
    code: &str,
    fields: &[String],
) -> Answered<Option<Message>> {
    exchange(port, code, fields, true)
}

fn exchange(
    port: &mut dyn Port,
    code: &str,
    fields: &[String],
    may_acknowledge: bool,
) -> Answered<Option<Message>> {
    let entry = super::commands::find(code);
    let is_slow = entry.is_some_and(|command| command.has_extended_wait());
    let mut frames = frame::command_frames(port.address(), code, fields)
        .into_iter()
        .peekable();
    while let Some(frame) = frames.next() {
        port.wire().ask(GAP, &frame, WAIT)?;
        // A frame that says that more follows may or may not be acknowledged.
        if frames.peek().is_some() {
            answer(port, WAIT).or_else(|failure| {
                if failure == Failure::Silent {
                    Ok(None)
                } else {
                    Err(failure)
                }
            })?;
        }
    }
    // Two commands are answered under the letters of another command.
    let is_own = |answer: Option<&Message>| {
        answer.map_or(may_acknowledge, |message| {
            message.code == code || matches!((code, &*message.code), ("TD", "ST") | ("PB", "PR"))
        })
    };
    let answered = own_answer(port, if is_slow { EXTENDED_WAIT } else { WAIT }, is_own);
    if entry.is_some_and(|command| command.needs_rest_after())
        && matches!(answered, Ok(_) | Err(Failure::Silent))
    {
        port.begin_quiet_time();
    }
    answered
}
