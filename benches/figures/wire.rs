//! Making out the master's messages in what a simulated loop has carried.

use std::time::Duration;

use forecourt::protocol::Protocol;
use forecourt::sim::SimulatedLoop;

/// One message of the master's, and the answer to it. Times are the simulator's.
pub struct Exchange {
    pub bytes: Vec<u8>,
    pub start: Duration,
    pub end: Duration,
    pub was_answered: bool,
}

/// All since the last call, except the very last.
pub fn take_exchanges(protocol: &str, pumps: &SimulatedLoop) -> Vec<Exchange> {
    let byte_time = Protocol::named(protocol).unwrap().serial.byte_time();
    let faults = &mut pumps.state().faults;
    let sent = std::mem::take(&mut faults.sent);
    let answers = std::mem::take(&mut faults.answers);
    let is_answered_between = |from, to| {
        answers
            .get(answers.partition_point(|(time, _)| *time <= from))
            .filter(|(time, _)| *time <= to)
    };
    let messages: Vec<_> = sent
        .chunk_by(|a, b| b.0 - a.0 < byte_time * 2 && is_answered_between(a.0, b.0).is_none())
        .collect();
    let exchange = |pair: &[&[(Duration, u8)]]| {
        let first = pair[0][0].0;
        let last = pair[0].last().unwrap().0;
        let answer = is_answered_between(last, pair[1][0].0);
        let bytes = pair[0].iter().map(|(_, byte)| *byte).collect();
        Exchange {
            bytes,
            start: first - byte_time,
            end: answer.map_or(last, |(time, _)| *time),
            was_answered: answer.is_some(),
        }
    };
    messages.windows(2).map(exchange).collect()
}

/// The silence that the manual asks for between these two.
pub fn required_gap(protocol: &str, before: &Exchange, next: &Exchange) -> Duration {
    Duration::from_millis(match protocol {
        "two-wire" | "1010-slip" | "1010-modbus-rtu" if before.was_answered => 5,
        "two-wire" if next.bytes[0] >> 4 != 3 && next.bytes[0] != 0xFC => 68,
        "pumalan" if next.bytes.len() > 1 => 10,
        _ => 0,
    })
}

/// Whom a message is for, from 1.
pub fn address_of(protocol: &str, message: &[u8]) -> Option<u8> {
    Some(match (protocol, message) {
        ("two-wire", [word]) if *word < 0xE0 => (word + 15) % 16 + 1,
        ("tokheim", [first, ..]) => first % 16 + 1,
        ("pumalan", [_, _, address, ..]) => address - b'0' + 1,
        ("1010-slip", [_, address, ..]) => address & 0x1F,
        ("1010-modbus-rtu", [address, ..]) => *address,
        _ => return None,
    })
}

/// Finds the exchanges with which the turns of the first address began.
pub fn cycle_starts(protocol: &str, exchanges: &[Exchange]) -> Vec<usize> {
    let addressed: Vec<_> = exchanges
        .iter()
        .enumerate()
        .filter_map(|(index, exchange)| Some((index, address_of(protocol, &exchange.bytes)?)))
        .collect();
    addressed
        .windows(2)
        .filter(|pair| pair[0].1 != 1 && pair[1].1 == 1)
        .map(|pair| pair[1].0)
        .collect()
}

pub fn is_stop(protocol: &str, message: &[u8]) -> bool {
    match protocol {
        "two-wire" => message[0] >> 4 == 3 || message[0] == 0xFC,
        "tokheim" => message.get(2) == Some(&0xA3) && message[0] >= 0xE0,
        "pumalan" => message.get(5) == Some(&b'T'),
        _ => unreachable!(),
    }
}

pub fn is_authorization(protocol: &str, message: &[u8]) -> bool {
    match protocol {
        "two-wire" => message[0] >> 4 == 1,
        "tokheim" => message.get(2) == Some(&0xA5),
        _ => matches!(message.get(5), Some(b'E' | b'G')),
    }
}
