//! Two-Wire traffic in words. Numbers are the raw digits, as the decimals belong to the site.

use super::frame::{
    ALL_STOP, Address, Block, Command, END, END_OF_REPLY, FrameError, Grades, Preset, PresetKind,
    Reply, START, START_OF_REPLY, Status, Transaction, parse_live, parse_totals,
};
use super::service::label_of;
use super::words::{Message, transaction_error};
use crate::api::Direction;
use crate::domain::list_in_words;
use crate::protocol::Decoder;
use crate::protocol::capabilities::FieldWidth;
use crate::protocol::fields::in_one_line;

#[derive(Default)]
pub(super) struct TwoWireDecoder;

impl Decoder for TwoWireDecoder {
    fn explain(&mut self, direction: Option<Direction>, bytes: &[u8]) -> Vec<(Vec<u8>, String)> {
        let mut lines = Vec::new();
        let mut rest = bytes;
        while let Some((frame, after)) = split_frame(rest) {
            let words = explain_frame(direction, frame);
            let words = words.unwrap_or_else(|error| format!("bad frame, refused: {error}"));
            lines.push((frame.to_vec(), words));
            rest = after;
        }
        lines
    }
}

fn split_frame(bytes: &[u8]) -> Option<(&[u8], &[u8])> {
    let through = |end| bytes.iter().position(|byte| *byte == end).map(|at| at + 1);
    let length = match *bytes {
        [] => return None,
        [START, ..] => through(END),
        // The byte that starts a reply is also pump 10's end of transaction, but in a reply text
        // follows the byte.
        [START_OF_REPLY, 0xB0..=0xC6, ..] => {
            through(END_OF_REPLY).map(|end| end + usize::from(bytes.get(end) == Some(&END)))
        }
        [0xE0..=0xEF, ..] => {
            let digits = bytes.iter().take_while(|byte| *byte >> 4 == 0xE);
            // Eight digits by themselves are a wide figure. More digits are several standard
            // figures.
            let count = digits.count();
            Some(if count == 8 { count } else { count.min(6) })
        }
        _ => Some(1),
    };
    bytes.split_at_checked(length.unwrap_or(bytes.len()))
}

fn explain_frame(direction: Option<Direction>, frame: &[u8]) -> Result<String, FrameError> {
    Ok(match *frame {
        [START] | [START, 0xE0..=0xEF, ..] => explain_block(&Block::parse(frame)?),
        [START, 0xF6, ..] => {
            let grades = parse_totals(frame)?.into_iter().map(|totals| {
                format!(
                    "grade {}: volume {:08}, money {:08}, level 1 price {:04}, level 2 price {:04}",
                    totals.hose,
                    totals.volume,
                    totals.money,
                    totals.level1_price,
                    totals.level2_price
                )
            });
            format!("totals; {}", grades.collect::<Vec<_>>().join("; "))
        }
        [START, ..] => explain_transaction(&Transaction::parse(frame)?),
        [0xE0..=0xEF, _, _, _, _, _, _, _] => format!(
            "real-time money or volume {:08}",
            parse_live(frame, FieldWidth::Wide)?
        ),
        [0xE0..=0xEF, ..] => format!(
            "real-time money or volume {:06}",
            parse_live(frame, FieldWidth::Standard)?
        ),
        [word] => explain_word(direction, word),
        _ => explain_reply(&Reply::parse(frame)?),
    })
}

fn explain_word(direction: Option<Direction>, word: u8) -> String {
    let command = Command::of_word(word).map(|command| match command {
        Command::Poll => "status request",
        Command::Authorize => "authorize",
        Command::DataNext => "data next",
        Command::Stop => "stop",
        Command::Transaction => "transaction data request",
        Command::Totals => "totals request",
        Command::Live => "real-time money request",
    });
    let status = Status::of_word(word).map(|status| match status {
        Status::DataError => "data error",
        Status::Off => "off (idle)",
        Status::Call => "calling",
        Status::Authorized => "authorized",
        Status::Busy => "busy (fueling)",
        Status::EndOfTransaction => "end of transaction",
        Status::Stopped => "stopped",
        Status::SendData => "ready for data",
    });
    let pump = Address::of_word(word).number();
    let command = command.filter(|_| direction != Some(Direction::FromPump));
    let status = status.filter(|_| direction != Some(Direction::ToPump));
    match (command, status) {
        (Some(command), Some(status)) => {
            format!("to pump {pump}: {command}; or from pump {pump}: {status}")
        }
        (Some(command), None) => format!("to pump {pump}: {command}"),
        (None, Some(status)) => format!("from pump {pump}: {status}"),
        (None, None) if word == ALL_STOP => "to every pump: all stop".into(),
        (None, None) => "stray byte".into(),
    }
}

fn explain_block(block: &Block) -> String {
    match block {
        Block::Price {
            level,
            hose,
            digits,
            ..
        } => {
            let level = level.number();
            format!("price change: grade {hose}, level {level}, price {digits:04}")
        }
        Block::Level(level) => format!("level change: level {}", level.number()),
        Block::Preset(preset) => explain_preset(preset),
        Block::Special { function, .. } => {
            let label = label_of(*function).unwrap_or("unknown").to_lowercase();
            format!("special function {function} request ({label})")
        }
    }
}

fn explain_preset(preset: &Preset) -> String {
    let kind = match preset.kind {
        PresetKind::Volume => "volume",
        PresetKind::Money => "money",
    };
    let grades = match &preset.grades {
        Grades::Any => "any grade".into(),
        Grades::One(hose) => format!("grade {hose}"),
        Grades::Range(hoses) => format!("grade {}", list_in_words(hoses, "or")),
    };
    let level = preset
        .level
        .map(|level| format!(", level {}", level.number()));
    let digits = preset.digits;
    let width = preset.width as usize;
    format!(
        "{kind} preset {digits:0width$}, {grades}{}",
        level.unwrap_or_default()
    )
}

fn explain_transaction(transaction: &Transaction) -> String {
    let error = transaction
        .error
        .map(|error| format!("; {}", transaction_error(error)));
    format!(
        "sale on pump {}: grade {}, level {}, price {:04}, volume {:06}, money {:06}{}",
        transaction.address.number(),
        transaction.hose,
        transaction.level.number(),
        transaction.price,
        transaction.volume,
        transaction.money,
        error.unwrap_or_default()
    )
}

fn explain_reply(reply: &Reply) -> String {
    let [usual, reversed] = reply.functions();
    let function = if label_of(usual).is_none() && label_of(reversed).is_some() {
        reversed
    } else {
        usual
    };
    let content = match reply.message.is_empty() {
        true => "null block (not supported)".into(),
        false => in_one_line(&Message(&reply.message).fields(function)),
    };
    let pump = reply.address.number();
    format!("from pump {pump}: special function {function} reply; {content}")
}
