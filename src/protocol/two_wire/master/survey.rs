//! What a pump tells of itself to an installer's scan.

use super::super::format::MoneyDigits;
use super::super::frame::{Function, GradeTotals, Status};
use super::super::words::Message;
use super::link::{Link, Special};
use super::{Turn, digits};
use crate::api::Found;
use crate::domain::{Figures, Named};
use crate::protocol::capabilities::FieldWidth;
use crate::protocol::driver::Exchange;

const TRIES: u32 = 3;

impl Link {
    pub fn survey_pump(&mut self, turn: &mut Turn) -> Exchange<Option<Found>> {
        // One word can be noise.
        if self.status(turn)?.is_none() {
            return Ok(None);
        }
        let Some(status) = self.status(turn)? else {
            return Ok(None);
        };
        let mut found = Found::at(
            &turn.session.config,
            "Two-Wire pump, too busy to tell more".into(),
        );
        if !matches!(
            status,
            Status::Off | Status::Call | Status::EndOfTransaction
        ) {
            return Ok(Some(found));
        }
        let mut transaction = None;
        let mut totals = None;
        let mut data = None;
        for failures in 0..TRIES {
            if transaction.is_none() {
                transaction = self.fetch_transaction(turn)?;
            }
            if totals.is_none() {
                totals = self.fetch_totals(turn)?;
            }
            data = Some(self.special(turn, Function::PUMP_DATA, Vec::new(), failures)?);
            if transaction.is_some() && totals.is_some() && data != Some(Special::Garbled) {
                break;
            }
        }
        // Totals may list grades that the pump does not have.
        let is_used = |totals: &&GradeTotals| totals.volume > 0 || totals.level1_price > 0;
        found.hoses = totals
            .iter()
            .flatten()
            .filter(is_used)
            .map(|totals| totals.hose.0)
            .max();
        found.description = "Two-Wire pump of an older kind".into();
        if let Some(Special::Message(message)) = &data {
            let message = Message(message);
            found.hoses = message.grade_count().or(found.hoses);
            found.description =
                format!("Two-Wire pump, {}", message.unit_type().unwrap_or_default());
            if let Some(told) = message
                .money_digit_count()
                .and_then(MoneyDigits::from_count)
            {
                found
                    .format
                    .options
                    .insert("money_digits".into(), (told as u8).into());
                digits::note_told(turn, told);
            }
        }
        if turn.pump.format.width == FieldWidth::Wide {
            found
                .format
                .options
                .insert("fields".into(), FieldWidth::Wide.name().into());
            found.format.options.remove("money_digits");
        }
        found.last_sale = transaction
            .map(|transaction| turn.pump.figures(&transaction))
            .filter(|figures: &Figures| !figures.is_empty());
        Ok(Some(found))
    }
}
