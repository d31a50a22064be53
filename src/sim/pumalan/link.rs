//! The head's side of the link: frames, message numbers, ACK, NAK and ENQ.

use std::time::Duration;

use super::Head;
use crate::sim::{Dispenser, Transmission};

const STX: u8 = 0x02;
const ETX: u8 = 0x03;
const EOT: u8 = 0x04;
const ENQ: u8 = 0x05;
const ACK: u8 = 0x06;
const NAK: u8 = 0x15;

/// The head waits this long between two characters, and from the end of an answer to its ACK.
const TIMEOUT: Duration = Duration::from_millis(30);
/// A character of ten bits at 4800 baud, and the head's own delay.
const CHARACTER: Duration = Duration::from_micros(2084);
const ANSWER_DELAY: Duration = Duration::from_millis(5);

pub(super) struct Link {
    /// The frame being received, from its group character on.
    frame: Option<Vec<u8>>,
    heard_at: Duration,
    /// The number of the master's last message. The value is `None` until the master has sent a
    /// reset.
    received: Option<u8>,
    /// The number of the head's own next answer.
    number: u8,
    /// The head repeats this answer at every poll until the answer is acknowledged.
    unacknowledged: Option<String>,
    /// The head's last transmission, and the time until which the head listens for the master's
    /// response.
    last_sent: Option<(Vec<u8>, Duration)>,
}

impl Default for Link {
    fn default() -> Self {
        Self {
            frame: None,
            heard_at: Duration::ZERO,
            received: None,
            number: 1,
            unacknowledged: None,
            last_sent: None,
        }
    }
}

impl Link {
    pub fn after_losing_data() -> Self {
        Self {
            number: 0,
            ..Self::default()
        }
    }

    /// Says whether the byte is the master's response to what this head has just sent.
    pub fn awaits(&self, byte: u8) -> bool {
        self.last_sent.is_some() && matches!(byte, ACK | NAK | ENQ)
    }
}

fn xor(bytes: &[u8]) -> u8 {
    bytes.iter().fold(0, |sum, byte| sum ^ byte)
}

impl Head {
    pub(super) fn hear_byte(
        &mut self,
        byte: u8,
        now: Duration,
        dispenser: &mut Dispenser,
    ) -> Option<Transmission> {
        let link = &mut self.link;
        if now > std::mem::replace(&mut link.heard_at, now) + TIMEOUT + CHARACTER {
            link.frame = None;
        }
        let reply = match (&mut link.frame, byte) {
            (Some(frame), check) if frame.last() == Some(&ETX) => {
                let frame = link.frame.take()?;
                self.receive(&frame, check, now, dispenser)?
            }
            (_, EOT) => {
                link.frame = Some(Vec::new());
                link.last_sent = None;
                return None;
            }
            (Some(frame), _) => {
                frame.push(byte);
                link.frame.take_if(|bytes| bytes.len() > 60);
                return None;
            }
            (None, _) => self.take_response_to_last(byte, now)?,
        };
        // The head waits longer for an ENQ, which follows the master's own timeout.
        let timeout = if reply.len() == 1 {
            5 * TIMEOUT
        } else {
            TIMEOUT + CHARACTER
        };
        let delay = ANSWER_DELAY + dispenser.draw_reply_delay();
        let until = now + delay + CHARACTER * reply.len() as u32 + timeout;
        self.link.last_sent = Some((reply.clone(), until));
        Some(Transmission {
            delay,
            byte_gap: Duration::ZERO,
            bytes: reply,
        })
    }

    fn take_response_to_last(&mut self, byte: u8, now: Duration) -> Option<Vec<u8>> {
        let (sent, _) = self
            .link
            .last_sent
            .take()
            .filter(|(_, time)| now <= *time)?;
        match (byte, sent.len()) {
            (ACK, 2..) => {
                let told = self.link.unacknowledged.take().unwrap_or_default();
                self.link.number = self.link.number % 9 + 1;
                if self.protocol_error == 33 && told.starts_with('S') {
                    self.protocol_error = 0;
                }
                None
            }
            (NAK, 2..) | (ENQ, 1) => Some(sent),
            _ => None,
        }
    }

    fn receive(
        &mut self,
        frame: &[u8],
        check: u8,
        now: Duration,
        dispenser: &mut Dispenser,
    ) -> Option<Vec<u8>> {
        let rest = frame.strip_prefix(&[b'0', self.address])?;
        if dispenser.misses_message() {
            return None;
        }
        let ([STX, digit @ b'0'..=b'9', body @ .., ETX], true) =
            (rest, check == xor(frame) && !frame.contains(&0))
        else {
            return Some(vec![NAK]);
        };
        self.polled_at = now;
        let number = digit - b'0';
        let body = String::from_utf8_lossy(body);
        let is_polling = self.is_polling(&body, &dispenser.traits)?;
        let last = self.link.received.replace(number);
        let is_repeat = number != 0 && last == Some(number);
        if number == 0 {
            self.link.number = 1;
            self.protocol_error = if self.protocol_error == 20 {
                0
            } else {
                self.protocol_error
            };
        } else if !is_repeat && last.is_some_and(|last| number != last % 9 + 1) {
            dispenser.note_breach("a message number was skipped");
            self.protocol_error = 20;
            self.finish(dispenser);
            self.tell("S".into());
        }
        if !is_polling {
            if !is_repeat {
                self.execute(&body, now, dispenser);
            }
            return Some(vec![ACK]);
        }
        let answer = self
            .link
            .unacknowledged
            .take()
            .unwrap_or_else(|| self.answer(&body, dispenser));
        let frame = [&[STX, b'0' + self.link.number], answer.as_bytes(), &[ETX]].concat();
        self.link.unacknowledged = Some(answer);
        Some([&frame[..], &[xor(&frame)]].concat())
    }
}
