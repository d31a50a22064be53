//! Modbus traffic in words. Long numbers and floats are read high word first.

use rmodbus::client::ModbusRequest;
use rmodbus::server::ModbusFrame;
use rmodbus::{ErrorKind, ModbusProto, guess_request_frame_len, guess_response_frame_len};

use super::link::{Table, exception_words, values_in};
use super::registers::{Registers, WordOrder};
use super::{alarms_in, map};
use crate::api::Direction;
use crate::protocol::Decoder;
use crate::protocol::fields::in_one_line;
use crate::protocol::model1010::alarms::Alarm;

pub(in crate::protocol::model1010) struct ModbusDecoder {
    framing: ModbusProto,
    asked: Option<ModbusRequest>,
}

impl Decoder for ModbusDecoder {
    fn explain(
        &mut self,
        direction: Option<Direction>,
        mut bytes: &[u8],
    ) -> Vec<(Vec<u8>, String)> {
        let mut lines = Vec::new();
        while !bytes.is_empty() {
            let answer = (direction != Some(Direction::ToPump))
                .then(|| self.answer(bytes))
                .flatten();
            let found = answer.or_else(|| self.request(bytes));
            let damaged = (
                bytes.len(),
                "Damaged, or an answer to a request that is not here".into(),
            );
            let (length, words) = found.unwrap_or(damaged);
            let (frame, rest) = bytes.split_at(length.clamp(1, bytes.len()));
            lines.push((frame.into(), words));
            bytes = rest;
        }
        lines
    }
}

fn table_of(function: u8) -> Table {
    match function {
        1 | 5 | 15 => Table::Coils,
        2 => Table::Discretes,
        4 => Table::Inputs,
        _ => Table::Holdings,
    }
}

fn values_in_words(table: Table, first: u16, values: Vec<u16>) -> String {
    if table == Table::Coils {
        let alarms = alarms_in(&[vec![0; first.into()], values].concat());
        return format!(
            "alarms: {:?}",
            alarms.iter().map(Alarm::words).collect::<Vec<_>>()
        );
    }
    let registers = Registers {
        first,
        values,
        order: WordOrder::HighFirst,
    };
    match &*map::fields_in(table, &registers) {
        [] => format!("{:?}", registers.values),
        fields => in_one_line(fields),
    }
}

impl ModbusDecoder {
    pub fn new(framing: ModbusProto) -> Self {
        Self {
            framing,
            asked: None,
        }
    }

    /// Returns the part of the frame that begins at the unit's address.
    fn body<'a>(&self, frame: &'a [u8]) -> Option<&'a [u8]> {
        match self.framing {
            ModbusProto::TcpUdp => frame.get(6..),
            _ => frame.get(..frame.len().checked_sub(2)?),
        }
    }

    fn request(&mut self, bytes: &[u8]) -> Option<(usize, String)> {
        let frame = bytes.get(..guess_request_frame_len(bytes, self.framing).ok()?.into())?;
        let [unit, function @ (1..=6 | 15 | 16), high, low, ref rest @ ..] = *self.body(frame)?
        else {
            return None;
        };
        let mut unused = Vec::new();
        let mut parsed =
            ModbusFrame::new(unit, frame, self.framing, &mut unused).with_broadcast_units(&[]);
        parsed.parse().ok()?;
        let table = table_of(function);
        let first = u16::from_be_bytes([high, low]);
        let tr_id = u16::from_be_bytes(*frame.first_chunk()?);
        let func = parsed.func;
        let count = parsed.count;
        let proto = self.framing;
        self.asked = Some(ModbusRequest {
            tr_id,
            unit_id: unit,
            func,
            reg: first,
            count,
            proto,
        });
        let words = match function {
            1..=4 => format!(
                "read {count} {} from {first}",
                format!("{table:?}").to_lowercase()
            ),
            5 | 15 => format!("write coils from {first}"),
            _ => {
                let data = rest.get(if function == 6 { 0 } else { 3 }..)?;
                format!(
                    "write {}",
                    values_in_words(table, first, values_in(table, data, count))
                )
            }
        };
        Some((frame.len(), format!("Unit {unit}: {words}")))
    }

    fn answer(&mut self, bytes: &[u8]) -> Option<(usize, String)> {
        let asked = self.asked.take()?;
        let frame = bytes.get(..guess_response_frame_len(bytes, self.framing).ok()?.into())?;
        let words = match (asked.parse_ok(frame), self.body(frame)?) {
            (Err(ErrorKind::FrameBroken | ErrorKind::FrameCRCError), _) => return None,
            (Err(_), [_, 0x80..=0xFF, code]) => format!("refused: {}", exception_words(*code)),
            (Ok(()), [_, function @ 1..=4, length, data @ ..])
                if usize::from(*length) == data.len() =>
            {
                let table = table_of(*function);
                values_in_words(table, asked.reg, values_in(table, data, asked.count))
            }
            (Ok(()), [_, 5..=16, ..]) => "written".into(),
            _ => return None,
        };
        Some((frame.len(), format!("Unit {}: {words}", asked.unit_id)))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::Config;

    use super::*;
    use crate::testing::{bytes, seeded};

    #[test]
    fn requests_and_answers_are_told_by_their_registers_names() {
        let traffic = "00 01 00 00 00 06 01 04 00 5C 00 02  00 01 00 00 00 07 01 04 04 45 9C 40 00 \
                       00 02 00 00 00 06 01 06 00 0D 00 01  00 02 00 00 00 03 01 86 03";
        let lines = ModbusDecoder::new(ModbusProto::TcpUdp).explain(None, &bytes(traffic));
        let expected = [
            "Unit 1: read 2 inputs from 92",
            "Unit 1: Gross, arm 1: 5000",
            "Unit 1: write Operation: 1",
            "Unit 1: refused: that value is not allowed, or not now (exception 3)",
        ];
        assert_eq!(
            lines.iter().map(|(_, meaning)| meaning).collect::<Vec<_>>(),
            expected
        );
    }

    #[test]
    fn an_rtu_frame_is_taken_only_with_its_crc() {
        let explain = |frame| {
            ModbusDecoder::new(ModbusProto::Rtu)
                .explain(None, &bytes(frame))
                .remove(0)
                .1
        };
        assert_eq!(
            explain("01 04 00 00 00 02 71 CB"),
            "Unit 1: read 2 inputs from 0"
        );
        assert!(explain("01 04 00 00 00 02 71 CC").starts_with("Damaged"));
    }

    proptest! {
        #![proptest_config(Config { cases: 4096, ..seeded() })]

        #[test]
        fn every_byte_is_in_one_line(bodies in prop::collection::vec((0..20_u8, prop::collection::vec(prop_oneof![0..6_u8, any::<u8>()], 0..12)), 1..4)) {
            let frame = |(function, rest): (u8, Vec<u8>)| [vec![0, 1, 0, 0, 0, rest.len() as u8 + 2, 1, function], rest].concat();
            let traffic: Vec<_> = bodies.into_iter().flat_map(frame).collect();
            for framing in [ModbusProto::TcpUdp, ModbusProto::Rtu] {
                let lines = ModbusDecoder::new(framing).explain(None, &traffic);
                prop_assert_eq!(&lines.into_iter().flat_map(|(bytes, _)| bytes).collect::<Vec<_>>(), &traffic);
            }
        }
    }
}
