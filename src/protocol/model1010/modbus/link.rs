//! One Modbus exchange, RTU or TCP, at the pace that the instrument needs.

use std::time::Duration;

use rmodbus::client::ModbusRequest;
use rmodbus::{ErrorKind, ModbusProto, guess_response_frame_len};

use crate::api::BayCommandNotice;
use crate::protocol::model1010::dialect::{Answered, Failure, Port, TRIES};

/// The manual asks for a wait of more than 60 ms, a scan interval of 50 ms and a gap of 5 ms.
const WAIT: Duration = Duration::from_millis(300);
const SCAN_INTERVAL: Duration = Duration::from_millis(51);
const GAP: Duration = Duration::from_millis(6);
const MAX_FRAME_BYTES: usize = 255;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Table {
    Coils,
    Discretes,
    Inputs,
    Holdings,
}

pub(super) struct Link {
    framing: ModbusProto,
    last_transaction: u16,
}

type Build<'a> = &'a dyn Fn(&mut ModbusRequest, &mut Vec<u8>) -> Result<(), ErrorKind>;

pub(super) fn exception_words(code: u8) -> String {
    let words = match code {
        1 => "it does not have that function",
        2 => "it has no such register",
        3 => "that value is not allowed, or not now",
        4 => "it could not carry that out",
        5 => "it needs more time",
        6 => "it is busy",
        10 | 11 => "the gateway cannot reach it",
        _ => "it gave no known reason",
    };
    format!("{words} (exception {code})")
}

impl Link {
    pub fn new(framing: ModbusProto) -> Self {
        Self {
            framing,
            last_transaction: 0,
        }
    }

    fn exchange(
        &mut self,
        port: &mut dyn Port,
        build: Build,
    ) -> Answered<(ModbusRequest, Vec<u8>)> {
        let mut request = ModbusRequest::new(port.address(), self.framing);
        let mut frame = Vec::new();
        self.last_transaction = self.last_transaction.wrapping_add(1);
        request.tr_id = self.last_transaction;
        build(&mut request, &mut frame)
            .map_err(|_| Failure::Invalid(BayCommandNotice::RequestTooLarge))?;
        let wire = port.wire();
        wire.pause(SCAN_INTERVAL.saturating_sub(wire.since_sent()));
        // An RTU frame is ended by a silence of three and a half bytes.
        wire.ask(GAP.max(wire.byte_time() * 4), &frame, WAIT)?;
        let is_whole = |bytes: &[u8]| {
            guess_response_frame_len(bytes, self.framing)
                .is_ok_and(|length| bytes.len() >= length.into())
        };
        let mut answer = wire.receive_frame(WAIT, MAX_FRAME_BYTES, is_whole)?;
        // Asking again after a late answer would leave every answer from then on one behind.
        for _ in 0..TRIES {
            if !is_whole(&answer) || fits(self.framing, &frame, &answer) {
                break;
            }
            answer = wire.receive_frame(WAIT, MAX_FRAME_BYTES, is_whole)?;
        }
        let function = answer.get(
            if self.framing == ModbusProto::Rtu {
                1
            } else {
                7
            }..,
        );
        let outcome = match (
            is_whole(&answer).then(|| request.parse_ok(&answer)),
            function,
        ) {
            (Some(Ok(())), _) => Ok(()),
            (Some(Err(ErrorKind::FrameBroken | ErrorKind::FrameCRCError)), _) => {
                Err(Failure::Silent)
            }
            (Some(_), Some([0x80..=0xFF, 5 | 6, ..])) => Err(Failure::Busy),
            (Some(_), Some([0x80..=0xFF, code, ..])) if !matches!(code, 10 | 11) => {
                Err(Failure::Refused(exception_words(*code)))
            }
            _ => Err(Failure::Silent),
        };
        match outcome {
            Err(Failure::Silent) => wire.wait_out(GAP)?,
            // The answer to a single write equals its echo, and so proves nothing.
            _ if answer == frame => {}
            _ => wire.note_good_answer(),
        }
        outcome.map(|()| (request, answer))
    }

    /// A coil or discrete input comes as a register that holds 0 or 1.
    pub fn read(
        &mut self,
        port: &mut dyn Port,
        table: Table,
        first: u16,
        count: u16,
    ) -> Answered<Vec<u16>> {
        let (request, answer) = self.exchange(port, &|request, frame| match table {
            Table::Coils => request.generate_get_coils(first, count, frame),
            Table::Discretes => request.generate_get_discretes(first, count, frame),
            Table::Inputs => request.generate_get_inputs(first, count, frame),
            Table::Holdings => request.generate_get_holdings(first, count, frame),
        })?;
        let data = request.parse_slice(&answer).or(Err(Failure::Silent))?;
        let values = values_in(table, data, count);
        // An answer of another length belongs to an earlier request.
        let expected_bytes = if is_bits(table) {
            count.div_ceil(8)
        } else {
            count * 2
        };
        (data.len() == usize::from(expected_bytes))
            .then_some(values)
            .ok_or(Failure::Silent)
    }

    pub fn write(&mut self, port: &mut dyn Port, first: u16, values: &[u16]) -> Answered {
        let written = self.exchange(port, &|request, frame| match values {
            [value] => request.generate_set_holding(first, *value, frame),
            _ => request.generate_set_holdings_bulk(first, values, frame),
        });
        written.map(drop)
    }

    pub fn clear_coil(&mut self, port: &mut dyn Port, coil: u16) -> Answered {
        self.exchange(port, &|request, frame| {
            request.generate_set_coil(coil, false, frame)
        })
        .map(drop)
    }
}

/// Returns true if the answer can belong to this request, and not to an earlier request.
fn fits(framing: ModbusProto, request: &[u8], answer: &[u8]) -> bool {
    let ([_, function, _, _, high, low, ..], [_, answered, length, ..]) = (request, answer) else {
        return false;
    };
    let count = u32::from(u16::from_be_bytes([*high, *low]));
    let length = u32::from(*length);
    match function {
        _ if framing != ModbusProto::Rtu => request.get(..2) == answer.get(..2),
        _ if function != answered => *answered == function | 0x80,
        1 | 2 => length == count.div_ceil(8),
        3 | 4 => length == count * 2,
        _ => request.get(..6) == answer.get(..6),
    }
}

fn is_bits(table: Table) -> bool {
    matches!(table, Table::Coils | Table::Discretes)
}

pub(super) fn values_in(table: Table, data: &[u8], count: u16) -> Vec<u16> {
    let bits = data
        .iter()
        .flat_map(|byte| (0..8).map(move |bit| u16::from(byte >> bit & 1)));
    match is_bits(table) {
        true => bits.take(count.into()).collect(),
        false => data
            .as_chunks()
            .0
            .iter()
            .map(|pair| u16::from_be_bytes(*pair))
            .collect(),
    }
}
