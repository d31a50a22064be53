//! The line level: gaps, timeouts, and how a word or a block goes out and comes back.

use std::time::Duration;

use strum::{IntoStaticStr, VariantArray};

use super::super::frame::{
    Address, Block, Command, END, END_OF_REPLY, Function, MAX_REPLY_WORDS, MAX_TOTALS_WORDS, Reply,
    Status,
};
use super::Turn;
use super::pump::Pump;
use crate::line::Wire;
use crate::protocol::driver::Exchange;
use crate::protocol::turn::Expected;

const fn millis(count: u64) -> Duration {
    Duration::from_millis(count)
}

/// The longest that the manual lets a pump take to answer, or between two of its words.
const REPLY_TIMEOUT: Duration = millis(68);
/// Very old pumps are slower than the manual allows.
const LONG_REPLY_TIMEOUT: Duration = millis(300);
/// The manual's pace for a pump's data is 6.5 ms a word.
const WORD_TIME: Duration = millis(7);
/// The console waits this long after a pump's last word before it sends the next word.
pub(super) const TURNAROUND: Duration = millis(5);
/// The console waits this long between a block or an unanswered command and the poll that checks
/// it.
const COMMAND_DELAY: Duration = millis(68);
const MAX_REPLY_BLOCKS: usize = 8;
/// The longest reply of the manual's functions.
const LIKELY_REPLY_WORDS: usize = 53;

/// Describes an answer of about `likely_bytes` words. Data is worth a long wait, because data is
/// seldom missing. A pump's first missing status is also worth a long wait, because it would
/// otherwise come late and be mistaken for the answer to the next poll.
fn expected(turn: &Turn, likely_bytes: usize, max_bytes: usize) -> Expected {
    let presence = &turn.session.presence;
    let was_answering = presence.is_online() && presence.misses() == 0;
    Expected {
        usual: REPLY_TIMEOUT,
        long: LONG_REPLY_TIMEOUT,
        is_worth_a_long_wait: max_bytes > 1 || was_answering && turn.wire.was_last_answered(),
        // A converter that holds an answer back lets it go once four words' time passes in silence.
        byte_time: if max_bytes > 1 {
            WORD_TIME.max(turn.wire.byte_time() * 5)
        } else {
            Duration::ZERO
        },
        likely_bytes,
        max_bytes,
    }
}

/// The gap between the words of a block, by application note 2.
#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "snake_case")]
pub(in super::super) enum BlockTiming {
    /// The timing is fast once every pump on the loop has given its version, and slow until then.
    Auto,
    Slow,
    Fast,
    /// The words have no gaps at all. Nothing on the wire shows whether the pumps can take this
    /// timing.
    Fastest,
}

/// The result of sending a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Delivery {
    /// The next poll showed no error.
    Accepted,
    /// The next poll showed an error: the block was damaged, or the pump refuses it.
    Rejected,
    /// An answer was missing, or the pump's state changed. The block may or may not have arrived.
    Unknown,
    /// The block was broken off for a stop or for a customer.
    Interrupted,
}

/// The result of a request for data.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Fetched<T> {
    Data(T),
    Damaged,
    Silence,
}

impl<T> Fetched<T> {
    pub fn data(self) -> Option<T> {
        match self {
            Self::Data(data) => Some(data),
            Self::Damaged | Self::Silence => None,
        }
    }
}

/// The result of a special function.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Special {
    Message(Vec<u8>),
    /// The pump sent a null block: the pump has special functions, but not the requested function.
    Unsupported,
    /// The pump took the request and said nothing.
    Silent,
    /// The exchange was disturbed, which says nothing about the pump.
    Garbled,
    Interrupted,
}

pub(super) struct Link {
    setting: BlockTiming,
    pub all_pumps_fast: bool,
    /// Fuel flows on the loop, or can begin to. A long read would then hold up a stop.
    pub has_pump_authorized: bool,
    /// A pump is busy with the last thing sent.
    command_delay: bool,
    /// The last authorise word, to any pump, was sent at this time.
    pub authorized_at: Option<Duration>,
}

impl Link {
    pub fn new(setting: Option<BlockTiming>) -> Self {
        Self {
            setting: setting.unwrap_or(BlockTiming::Auto),
            all_pumps_fast: false,
            has_pump_authorized: false,
            command_delay: false,
            authorized_at: None,
        }
    }

    /// After `failures` at one block, the slow timing is tried in case the pump needs it.
    fn timing(&self, pump: &Pump, failures: u32) -> BlockTiming {
        let fast = self.all_pumps_fast && pump.takes_fast_blocks();
        match self.setting {
            _ if failures >= 2 => BlockTiming::Slow,
            BlockTiming::Auto if fast => BlockTiming::Fast,
            BlockTiming::Auto => BlockTiming::Slow,
            chosen => chosen,
        }
    }

    pub fn has_fast_blocks(&self, pump: &Pump) -> bool {
        self.timing(pump, 0) != BlockTiming::Slow
    }

    fn gap(&mut self) -> Duration {
        match std::mem::take(&mut self.command_delay) {
            true => COMMAND_DELAY,
            false => TURNAROUND,
        }
    }

    /// Lets a pump finish with the last thing sent. Returns false if a stop has come meanwhile,
    /// because a stop does not wait for the delay.
    pub fn is_command_delay_over(&self, turn: &mut Turn) -> bool {
        !(self.command_delay && turn.stop_comes_within(COMMAND_DELAY))
    }

    /// Sends a command that has no answer.
    pub fn tell(&mut self, turn: &mut Turn, command: Command) -> Exchange {
        let gap = self.gap();
        self.command_delay = true;
        if command == Command::Authorize {
            self.authorized_at = Some(turn.now());
        }
        turn.wire
            .send(turn.gap(gap), &[command.to(turn.pump.address)])
    }

    /// Unlike other commands, a stop does not wait for the pump to finish with the last command.
    pub fn send_stop_word(&mut self, wire: &mut Wire, word: u8) -> Exchange {
        self.command_delay = true;
        wire.send(TURNAROUND, &[word])
    }

    pub fn test_echo(&mut self, wire: &mut Wire, spare: Address) -> Exchange {
        wire.test_echo(self.gap(), &[Command::Poll.to(spare)])?;
        wire.wait_out(REPLY_TIMEOUT)
    }

    /// Sends a command that is answered with a status.
    pub fn ask_status(&mut self, turn: &mut Turn, command: Command) -> Exchange<Option<Status>> {
        let hurried = turn.stop_is_waiting();
        let address = turn.pump.address;
        let mut word = turn
            .ask(
                self.gap(),
                &[command.to(address)],
                expected(turn, 1, 1),
                |_| true,
            )?
            .pop();
        let wire = &mut *turn.wire;
        let reply_timeout = turn.session.pace.reply_timeout(REPLY_TIMEOUT);
        if word.is_some_and(|word| Address::of_word(word) != address) {
            // The word may be a slow neighbour's late answer, and this pump's answer may be still
            // to come.
            word = wire.receive(reply_timeout)?;
        }
        let status = word
            .filter(|word| Address::of_word(*word) == address)
            .and_then(Status::of_word);
        if status.is_none() {
            wire.note_no_good_answer();
        }
        match status {
            None if word.is_none() => {}
            None => wire.wait_out(reply_timeout)?,
            // A data error is the same byte as a poll. If another byte follows, the first byte was
            // an echo after all.
            Some(Status::DataError) if !hurried && wire.receive(reply_timeout)?.is_some() => {
                wire.doubt_echo();
                return Ok(None);
            }
            Some(Status::DataError) => {}
            Some(_) => wire.note_good_answer(),
        }
        Ok(status)
    }

    /// Sends a command that is answered with about `likely_words` of data. `parse` may refuse what
    /// came.
    pub fn fetch<T>(
        &mut self,
        turn: &mut Turn,
        command: Command,
        likely_words: usize,
        parse: impl FnOnce(&[u8]) -> Option<T>,
    ) -> Exchange<Fetched<T>> {
        turn.wire
            .send(turn.gap(self.gap()), &[command.to(turn.pump.address)])?;
        // A running figure has no end mark.
        let max_words = if command == Command::Live {
            likely_words
        } else {
            MAX_TOTALS_WORDS
        };
        let words = turn.receive(expected(turn, likely_words, max_words), |words| {
            words.ends_with(&[END])
        })?;
        if words.is_empty() {
            turn.wire.note_no_good_answer();
            return Ok(Fetched::Silence);
        }
        let Some(data) = parse(&words) else {
            turn.wire.note_no_good_answer();
            turn.wire.wait_out(REPLY_TIMEOUT)?;
            return Ok(Fetched::Damaged);
        };
        Ok(Fetched::Data(data))
    }

    /// Sends a block and polls once for the verdict. That poll is never repeated, because it clears
    /// the error, so a second poll would show a refused block as accepted.
    pub fn deliver(&mut self, turn: &mut Turn, block: &Block, failures: u32) -> Exchange<Delivery> {
        let timing = self.timing(turn.pump, failures);
        if let Err(delivery) = self.write_block(turn, block, timing)? {
            return Ok(delivery);
        }
        self.command_delay = timing != BlockTiming::Fastest;
        if !self.is_command_delay_over(turn) {
            return Ok(Delivery::Interrupted);
        }
        Ok(match self.status(turn)? {
            Some(Status::DataError) => Delivery::Rejected,
            Some(status) if status.takes_orders() => Delivery::Accepted,
            _ => Delivery::Unknown,
        })
    }

    /// If the block is given up, no pump is left waiting for words, because such a pump would take
    /// All Stop for data.
    fn write_block(
        &mut self,
        turn: &mut Turn,
        block: &Block,
        timing: BlockTiming,
    ) -> Exchange<Result<(), Delivery>> {
        if self.ask_status(turn, Command::DataNext)? != Some(Status::SendData) {
            self.status(turn)?;
            return Ok(Err(Delivery::Unknown));
        }
        let (mut gap, word_gap) = match timing {
            BlockTiming::Auto | BlockTiming::Slow => (TURNAROUND, millis(69)),
            BlockTiming::Fast => (TURNAROUND, millis(7)),
            BlockTiming::Fastest => (Duration::ZERO, Duration::ZERO),
        };
        // A slow block takes a second, and no authorised customer should wait that long for housekeeping.
        let gives_way = timing == BlockTiming::Slow && !turn.session.has_order();
        for (index, word) in block.encode().into_iter().enumerate() {
            if turn.stop_comes_within(gap) || (gives_way && turn.order_has_come()) {
                self.status(turn)?;
                return Ok(Err(Delivery::Interrupted));
            }
            if index == 0 {
                turn.wire.send(turn.gap(gap), &[word])?;
            } else {
                if !gap.is_zero() {
                    turn.wire.keep_gap(gap);
                }
                turn.wire.send_more(&[word])?;
            }
            gap = word_gap;
        }
        Ok(Ok(()))
    }

    pub fn special(
        &mut self,
        turn: &mut Turn,
        function: Function,
        message: Vec<u8>,
        failures: u32,
    ) -> Exchange<Special> {
        let timing = self.timing(turn.pump, failures);
        match self.write_block(turn, &Block::Special { function, message }, timing)? {
            Err(Delivery::Interrupted) => return Ok(Special::Interrupted),
            Err(_) => return Ok(Special::Garbled),
            Ok(()) => {}
        }
        let outcome = Self::receive_reply(turn, function)?;
        // After its version a pump may send one more word.
        if (function == Function::VERSION && !turn.stop_is_waiting()) || outcome == Special::Garbled
        {
            turn.wire.wait_out(REPLY_TIMEOUT)?;
        }
        // The poll clears the error that a pump without the function now shows.
        let answering = self.status(turn)?.is_some();
        Ok(match outcome {
            Special::Silent if !answering => Special::Garbled,
            outcome => outcome,
        })
    }

    fn receive_reply(turn: &mut Turn, function: Function) -> Exchange<Special> {
        let mut message = Vec::new();
        for _ in 0..MAX_REPLY_BLOCKS {
            let is_whole = |words: &[u8]| words.ends_with(&[END_OF_REPLY]);
            // Many pumps lack these functions, and silence is then believed after the usual time.
            let expected = Expected {
                is_worth_a_long_wait: turn.pump.identity.gave_version()
                    || turn.pump.identity.has_met_silence(),
                ..expected(turn, LIKELY_REPLY_WORDS, MAX_REPLY_WORDS)
            };
            let words = turn.receive(expected, is_whole)?;
            if words.is_empty() && message.is_empty() {
                return Ok(Special::Silent);
            }
            let is_ours = |reply: &Reply| {
                reply.address == turn.pump.address && reply.functions().contains(&function)
            };
            let Some(reply) = Reply::parse(&words).ok().filter(is_ours) else {
                break;
            };
            message.extend(reply.message);
            if reply.blocks_to_come == 0 {
                return Ok(match message.is_empty() {
                    true => Special::Unsupported,
                    false => Special::Message(message),
                });
            }
        }
        turn.wire.note_no_good_answer();
        Ok(Special::Garbled)
    }
}
