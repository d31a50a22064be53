//! The adapter or converter between the wire and the master, which may hold bytes back.

use std::collections::VecDeque;
use std::time::Duration;

use fastrand::Rng;

use super::traits::{one_in, sometimes};

/// Answers that nobody reads are dropped beyond this many bytes, as a port's buffer would drop
/// them.
const MAX_UNREAD_BYTES: usize = 4096;
/// A packing converter forwards what it holds after this many byte times of silence.
const IDLE_BYTE_TIMES: u32 = 4;

/// The default is a line that hands over each byte as it arrives.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct LineTraits {
    /// Input is held and delivered at multiples of this time, as by a USB adapter.
    pub lump: Duration,
    /// Input is forwarded only once the wire has fallen idle, as by a network converter.
    pub packs: bool,
}

impl LineTraits {
    pub fn draw(random: &mut Rng) -> Self {
        Self {
            lump: sometimes(random, 3, 1..=16),
            packs: one_in(random, 4),
        }
    }
}

/// The bytes on their way to the master, each with the time of its last bit, in that order.
#[derive(Default)]
pub(super) struct Adapter {
    bytes: VecDeque<(Duration, u8)>,
}

impl Adapter {
    pub fn receive(&mut self, byte: u8, arrives: Duration) {
        if self.bytes.len() < MAX_UNREAD_BYTES {
            let place = self.bytes.partition_point(|(at, _)| *at <= arrives);
            self.bytes.insert(place, (arrives, byte));
        }
    }

    /// Says when the master can read the next byte, if one is on its way.
    pub fn next_due(&self, traits: LineTraits, byte_time: Duration) -> Option<Duration> {
        let mut arrivals = self.bytes.iter().map(|(arrives, _)| *arrives);
        let mut due = arrivals.next()?;
        if traits.packs {
            let idle = byte_time * IDLE_BYTE_TIMES;
            due += idle;
            for arrives in arrivals {
                if arrives.saturating_sub(byte_time) >= due {
                    break;
                }
                due = arrives + idle;
            }
        }
        Some(match traits.lump.as_nanos() {
            0 => due,
            lump => Duration::from_nanos(due.as_nanos().next_multiple_of(lump) as u64),
        })
    }

    pub fn take(&mut self) -> Option<u8> {
        self.bytes.pop_front().map(|(_, byte)| byte)
    }
}
