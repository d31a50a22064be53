//! The line level: gaps, timeouts, and how a word or a block goes out and comes back.

use std::time::Duration;

use super::super::frame::{
    Address, Block, Command, END, END_OF_REPLY, Function, MOST_REPLY_WORDS, MOST_TOTALS_WORDS,
    Reply, Status,
};
use super::Turn;
use crate::domain::Named;
use crate::line::Wire;
use crate::protocol::driver::Exchange;

const fn millis(count: u64) -> Duration {
    Duration::from_millis(count)
}

/// The longest that the manual lets a pump take to answer, or between two of its words.
pub(super) const PATIENCE: Duration = millis(68);
/// Given to a silent address, as very old pumps are slower than the manual allows.
const LONG_PATIENCE: Duration = millis(200);
/// From a pump's last word to the console's next.
pub(super) const TURNAROUND: Duration = millis(5);
/// From a block or an unanswered command to the poll that checks it.
const SETTLING: Duration = millis(68);
const MOST_REPLY_BLOCKS: usize = 8;

/// The gap between the words of a block, by application note 2.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in super::super) enum BlockTiming {
    /// Fast once every pump on the loop has given its version, else slow.
    Auto,
    Slow,
    Fast,
    /// No gaps at all. Nothing on the wire tells whether pumps can take it.
    Fastest,
}

impl Named for BlockTiming {
    const ALL: &[Self] = &[Self::Auto, Self::Slow, Self::Fast, Self::Fastest];

    fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Slow => "slow",
            Self::Fast => "fast",
            Self::Fastest => "fastest",
        }
    }
}

/// What came of sending a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Delivery {
    /// The next poll showed no error.
    Accepted,
    /// The next poll showed an error: the block was damaged, or the pump will not have it.
    Rejected,
    /// An answer was missing, or the pump's state changed. The block may or may not have arrived.
    Unknown,
    /// Broken off for a stop.
    Interrupted,
}

/// What came of a special function.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Special {
    Message(Vec<u8>),
    /// A null block: the pump has special functions, but not this one.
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
    /// A pump is busy with the last thing sent.
    settling: bool,
    /// When any pump was last sent the word that releases it.
    pub authorized_at: Option<Duration>,
}

impl Link {
    pub fn new(setting: Option<BlockTiming>) -> Self {
        Self {
            setting: setting.unwrap_or(BlockTiming::Auto),
            all_pumps_fast: false,
            settling: false,
            authorized_at: None,
        }
    }

    /// After `failures` at one block, the slow timing is tried in case the pump needs it.
    fn timing(&self, turn: &Turn, failures: u32) -> BlockTiming {
        let fast = self.all_pumps_fast && turn.pump.takes_fast_blocks();
        match self.setting {
            _ if failures >= 2 => BlockTiming::Slow,
            BlockTiming::Auto if fast => BlockTiming::Fast,
            BlockTiming::Auto => BlockTiming::Slow,
            chosen => chosen,
        }
    }

    fn gap(&mut self) -> Duration {
        match std::mem::take(&mut self.settling) {
            true => SETTLING,
            false => TURNAROUND,
        }
    }

    /// Lets a pump finish with the last thing sent. False if a stop has come meanwhile, which does not wait for that.
    pub fn has_settled(&self, turn: &mut Turn) -> bool {
        !(self.settling && turn.stop_comes_within(SETTLING))
    }

    /// A command that has no answer.
    pub fn tell(&mut self, turn: &mut Turn, command: Command) -> Exchange {
        let gap = self.gap();
        self.settling = true;
        if command == Command::Authorize {
            self.authorized_at = Some(turn.now());
        }
        turn.wire.send(gap, &[command.to(turn.pump.address)])
    }

    /// Unlike other commands, a stop does not wait for the last one to settle.
    pub fn send_stop_word(&mut self, wire: &mut Wire, word: u8) -> Exchange {
        self.settling = true;
        wire.send(TURNAROUND, &[word])
    }

    pub fn test_echo(&mut self, wire: &mut Wire, spare: Address) -> Exchange {
        wire.test_echo(self.gap(), &[Command::Poll.to(spare)])?;
        wire.wait_out(PATIENCE)
    }

    /// A command that is answered with a status.
    pub fn ask_status(&mut self, turn: &mut Turn, command: Command) -> Exchange<Option<Status>> {
        let presence = &turn.duty.presence;
        let trusted = presence.is_online() && presence.misses() == 0;
        let patience = if trusted {
            turn.pump.patience
        } else {
            LONG_PATIENCE
        };
        let hurried = turn.stop_is_waiting();
        let (wire, address) = (&mut *turn.wire, turn.pump.address);
        wire.ask(self.gap(), &[command.to(address)], patience)?;
        let mut word = wire.receive(patience)?;
        if word.is_some_and(|word| Address::of_word(word) != address) {
            // Perhaps a slow neighbour's late answer, with ours still to come.
            word = wire.receive(patience)?;
        }
        let status = word
            .filter(|it| Address::of_word(*it) == address)
            .and_then(Status::of_word);
        if status.is_none() {
            wire.note_no_good_answer();
        }
        match status {
            None if word.is_none() => {}
            None => wire.wait_out(patience)?,
            // This is the very byte of a poll. If another follows, it was echo after all.
            Some(Status::DataError) if !hurried && wire.receive(patience)?.is_some() => {
                wire.doubt_echo();
                return Ok(None);
            }
            Some(Status::DataError) => {}
            Some(_) => {
                wire.note_good_answer();
                if wire.since_sent() > PATIENCE {
                    turn.pump.patience = LONG_PATIENCE;
                }
            }
        }
        Ok(status)
    }

    /// A command that is answered with data. `None` if `parse` refuses what came.
    pub fn fetch<T>(
        &mut self,
        turn: &mut Turn,
        command: Command,
        is_whole: impl Fn(&[u8]) -> bool,
        parse: impl FnOnce(&[u8]) -> Option<T>,
    ) -> Exchange<Option<T>> {
        let (wire, patience) = (&mut *turn.wire, turn.pump.patience);
        wire.send(self.gap(), &[command.to(turn.pump.address)])?;
        let parsed = parse(&wire.receive_frame(patience, MOST_TOTALS_WORDS, is_whole)?);
        if parsed.is_none() {
            wire.note_no_good_answer();
            wire.wait_out(patience)?;
        }
        Ok(parsed)
    }

    pub fn fetch_block<T>(
        &mut self,
        turn: &mut Turn,
        command: Command,
        parse: impl FnOnce(&[u8]) -> Option<T>,
    ) -> Exchange<Option<T>> {
        self.fetch(turn, command, |words| words.ends_with(&[END]), parse)
    }

    /// Sends a block and polls once for the verdict. That poll is never repeated: it clears the
    /// error, so a second one would show a refused block as accepted.
    pub fn deliver(&mut self, turn: &mut Turn, block: &Block, failures: u32) -> Exchange<Delivery> {
        let timing = self.timing(turn, failures);
        if let Err(delivery) = self.write_block(turn, block, timing)? {
            return Ok(delivery);
        }
        self.settling = timing != BlockTiming::Fastest;
        if !self.has_settled(turn) {
            return Ok(Delivery::Interrupted);
        }
        Ok(match self.status(turn)? {
            Some(Status::DataError) => Delivery::Rejected,
            Some(status) if status.takes_orders() => Delivery::Accepted,
            _ => Delivery::Unknown,
        })
    }

    /// Leaves no pump waiting for words if it gives up: such a pump would take All Stop for data.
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
        for (index, word) in block.encode().into_iter().enumerate() {
            if turn.stop_comes_within(gap) {
                self.status(turn)?;
                return Ok(Err(Delivery::Interrupted));
            }
            if index == 0 {
                turn.wire.send(gap, &[word])?;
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
        let timing = self.timing(turn, failures);
        match self.write_block(turn, &Block::Special { function, message }, timing)? {
            Err(Delivery::Interrupted) => return Ok(Special::Interrupted),
            Err(_) => return Ok(Special::Garbled),
            Ok(()) => {}
        }
        let outcome = Self::receive_reply(turn, function)?;
        // After its version a pump may send one more word.
        if function == Function::VERSION || !matches!(outcome, Special::Message(_)) {
            turn.wire.wait_out(turn.pump.patience)?;
        }
        // Clears the error that a pump without the function now shows.
        let answering = self.status(turn)?.is_some();
        Ok(match outcome {
            Special::Silent if !answering => Special::Garbled,
            outcome => outcome,
        })
    }

    fn receive_reply(turn: &mut Turn, function: Function) -> Exchange<Special> {
        let mut message = Vec::new();
        for _ in 0..MOST_REPLY_BLOCKS {
            let is_whole = |words: &[u8]| words.ends_with(&[END_OF_REPLY]);
            let words =
                (turn.wire).receive_frame(turn.pump.patience, MOST_REPLY_WORDS, is_whole)?;
            if words.is_empty() && message.is_empty() {
                return Ok(Special::Silent);
            }
            let is_ours =
                |it: &Reply| it.address == turn.pump.address && it.functions().contains(&function);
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
