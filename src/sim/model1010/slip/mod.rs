//! The simulated instrument on SLIP+: frames in and out.

mod commands;
mod replies;

use std::time::Duration;

use super::{Instrument, Link};
use crate::sim::Transmission;

const BRACKET: u8 = 0xC0;
const ESCAPE: u8 = 0xDB;
const MAX_FRAME_BYTES: usize = 200;
const THINKING_TIME: Duration = Duration::from_millis(15);
const WRITING_TIME: Duration = Duration::from_secs(2);
const REST_AFTER_WRITING: Duration = Duration::from_secs(3);

enum Reply {
    Ack,
    /// The acknowledgement comes after the time that the instrument needs to write its memory.
    SlowAck,
    Busy,
    /// The command's letters and the fields.
    Text(Vec<String>),
}

pub(super) struct Slip {
    address: u8,
    heard: Vec<u8>,
    /// The fields so far of a command that spans frames.
    unfinished: Vec<String>,
    deaf_until: Duration,
}

fn sum(bytes: &[u8]) -> u8 {
    bytes.iter().fold(0, |sum, byte| sum ^ byte)
}

impl Slip {
    pub fn new(address: u8) -> Self {
        Self {
            address: 0x80 | address,
            heard: Vec::new(),
            unfinished: Vec::new(),
            deaf_until: Duration::ZERO,
        }
    }

    fn frame(&self, control: u8, rest: &[u8]) -> Vec<u8> {
        let mut frame = vec![BRACKET];
        for &byte in [self.address, control]
            .iter()
            .chain(rest)
            .chain(&[self.address ^ control ^ sum(rest)])
        {
            match byte {
                BRACKET => frame.extend([ESCAPE, 0xDC]),
                ESCAPE => frame.extend([ESCAPE, 0xDD]),
                _ => frame.push(byte),
            }
        }
        frame.push(BRACKET);
        frame
    }

    /// A long text goes on in the next frame, straight after the first.
    fn text_frames(&self, fields: &[String]) -> Vec<u8> {
        let text: Vec<u8> = fields
            .iter()
            .flat_map(|field| field.bytes().chain([0]))
            .collect();
        let parts: Vec<_> = text.chunks(MAX_FRAME_BYTES - 8).collect();
        let frame = |(count, part): (usize, &&[u8])| {
            self.frame(
                0x02,
                &[part, &[if count == parts.len() { 0x03 } else { 0x17 }][..]].concat(),
            )
        };
        (1..).zip(&parts).flat_map(frame).collect()
    }

    /// Returns the control byte and the rest of a good frame for this address.
    fn take_frame(&mut self) -> Option<(u8, Vec<u8>)> {
        let mut plain = Vec::new();
        for byte in std::mem::take(&mut self.heard) {
            match (plain.last_mut(), byte) {
                (Some(last @ &mut ESCAPE), 0xDC) => *last = BRACKET,
                (Some(&mut ESCAPE), 0xDD) => {}
                _ => plain.push(byte),
            }
        }
        match *plain {
            [address, control, ref rest @ .., _] if address == self.address && sum(&plain) == 0 => {
                Some((control, rest.into()))
            }
            _ => None,
        }
    }

    fn reply(
        &mut self,
        control: u8,
        rest: &[u8],
        instrument: &mut Instrument,
    ) -> Option<Result<Reply, u8>> {
        let (text, end) = match (control, rest) {
            (0x05, []) => return Some(Ok(Reply::Text(replies::state(instrument)))),
            (0x02, [text @ .., 0, end]) => (text, *end),
            _ => return None,
        };
        let mut fields = text
            .split(|byte| *byte == 0)
            .map(|bytes| String::from_utf8_lossy(bytes).into_owned());
        let code = fields.next()?;
        self.unfinished.extend(fields);
        if end == 0x17 && self.unfinished.len() < MAX_FRAME_BYTES {
            return Some(Ok(Reply::Ack));
        }
        Some(commands::execute(
            &code,
            &std::mem::take(&mut self.unfinished),
            instrument,
        ))
    }
}

impl Link for Slip {
    fn hear(
        &mut self,
        byte: u8,
        now: Duration,
        instrument: &mut Instrument,
    ) -> Option<Transmission> {
        if byte != BRACKET {
            self.heard
                .extend((self.heard.len() < MAX_FRAME_BYTES - 2).then_some(byte));
            return None;
        }
        let (control, rest) = self.take_frame()?;
        if now < self.deaf_until {
            instrument.note_breach("a command while the memory was being written");
            return None;
        }
        let mut delay = THINKING_TIME;
        let bytes = match self.reply(control, &rest, instrument)? {
            Ok(Reply::Text(fields)) => self.text_frames(&fields),
            Ok(Reply::Busy) => self.frame(0x08, &[]),
            Ok(Reply::Ack) => self.frame(0x06, &[]),
            Ok(Reply::SlowAck) => {
                delay = WRITING_TIME;
                self.deaf_until = now + WRITING_TIME + REST_AFTER_WRITING;
                self.frame(0x06, &[])
            }
            Err(reason) => self.frame(0x15, format!("{reason:02}").as_bytes()),
        };
        Some(Transmission {
            delay,
            byte_gap: Duration::ZERO,
            bytes,
        })
    }
}
