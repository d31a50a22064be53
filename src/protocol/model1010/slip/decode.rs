//! SLIP+ traffic in words.

use super::frame::{self, Frame, Message};
use super::{commands, service};
use crate::api::Direction;
use crate::protocol::Decoder;
use crate::protocol::fields::in_one_line;
use crate::protocol::model1010::words;

#[derive(Default)]
pub(in crate::protocol::model1010) struct SlipDecoder {
    /// The computer's last message, if that message is not answered yet. An enquiry has the code
    /// `ENQ`.
    asked: Option<(u8, Message)>,
    /// These bytes are the frames so far of a message that has more frames to come.
    unfinished: Vec<u8>,
}

impl Decoder for SlipDecoder {
    fn explain(&mut self, direction: Option<Direction>, bytes: &[u8]) -> Vec<(Vec<u8>, String)> {
        let explain = |inside: &[u8]| {
            let words = match frame::parse(inside) {
                Ok((address, frame)) => {
                    format!("Unit {address}: {}", self.words(direction, address, frame))
                }
                Err(error) => format!("Damaged frame: {error}"),
            };
            ([&[0xC0], inside, &[0xC0]].concat(), words)
        };
        frame::bracketed(bytes).map(explain).collect()
    }
}

impl SlipDecoder {
    fn words(&mut self, direction: Option<Direction>, address: u8, frame: Frame) -> String {
        let Frame::Text { bytes, more } = frame else {
            let enquiry = Message {
                code: "ENQ".into(),
                fields: Vec::new(),
            };
            // An acknowledgement in the middle of a message only asks for its next frame.
            if frame != Frame::Ack || self.unfinished.is_empty() {
                self.asked = (frame == Frame::Enquiry).then_some((address, enquiry));
                self.unfinished.clear();
            }
            return match frame {
                Frame::Enquiry => "enquiry".into(),
                Frame::Ack => "acknowledged".into(),
                Frame::Busy => "busy".into(),
                Frame::Nak(reason) => format!("refused: {}", words::refusal(reason)),
                _ => "end of transmission".into(),
            };
        };
        frame::join(&mut self.unfinished, &bytes);
        if more {
            return "part of a message; more follows".into();
        }
        let message = Message::of_text(&std::mem::take(&mut self.unfinished));
        let asked = self
            .asked
            .take()
            .filter(|(asked, _)| *asked == address && direction != Some(Direction::ToPump));
        let asked = asked.map(|(_, message)| message);
        let may_be_status = asked.as_ref().is_some_and(|message| message.code == "ENQ")
            || (asked.is_none()
                && (direction == Some(Direction::FromPump)
                    || commands::find(&message.code).is_none()));
        if let Some(fields) = service::status_fields(&message).filter(|_| may_be_status) {
            return in_one_line(&fields);
        }
        let Some(command) = commands::find(&message.code) else {
            return format!(
                "unknown command {:?} with {:?}",
                message.code, message.fields
            );
        };
        let heading = format!("{} ({})", command.code, command.label);
        match asked.filter(|request| request.code == message.code && *request != message) {
            None if direction != Some(Direction::FromPump) => {
                let words = format!("{heading} {}", message.fields.join("; "));
                self.asked = Some((address, message));
                words.trim_end().into()
            }
            asked => {
                let parameters = asked.map(|message| message.fields).unwrap_or_default();
                let fields = service::reply_fields(command, &parameters, &message.fields);
                format!("answer to {heading}. {}", in_one_line(&fields))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{bytes, seeded};

    #[test]
    fn an_exchange_is_explained_without_being_told_who_speaks() {
        let text = |code, fields: &str| {
            let fields: Vec<_> = fields.split_whitespace().map(str::to_owned).collect();
            frame::command_frames(1, code, &fields).concat()
        };
        let traffic = [
            bytes("C0 81 05 84 C0"),
            text("PL", "128 57 1 2 32"),
            text("AT", ""),
            text("AT", "1 1 3 120500"),
            bytes("C0 81 15 30 36 92 C0 C0 81 06 88 C0"),
        ];
        let lines = SlipDecoder::default().explain(None, &traffic.concat());
        let expected = [
            "Unit 1: enquiry",
            "Unit 1: State: PL (has finished loading); Status: 128 (not idle); Last transaction: 57; First arm: 1; Arms: 2; Arms 1 and 2: 32 (first complete)",
            "Unit 1: AT (Gross accumulated totals)",
            "Unit 1: answer to AT (Gross accumulated totals). First arm: 1; Arms: 1; Bay: 3; First arm's: 120500",
            "Unit 1: refused: a transaction is under way (NAK06)",
            "Damaged frame: its check byte is 88 and should be 87",
        ];
        assert_eq!(
            lines.iter().map(|(_, meaning)| meaning).collect::<Vec<_>>(),
            expected
        );
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn any_message_gets_one_line(code in "RL|RC|SS|SY|MS|TD|..", fields in prop::collection::vec("[0-9A-Z]{0,4}", 0..30)) {
            let frame = frame::command_frames(1, &code, &fields).concat();
            prop_assert_eq!(SlipDecoder::default().explain(Some(Direction::FromPump), &frame).len(), 1);
        }
    }
}
