//! What a dispenser tells of itself to an installer's scan.

use super::super::frame::{Command, Extended, TotalsKind, parse_hose_totals};
use super::super::layout::Layout;
use super::Turn;
use super::link::{Link, MAX_REPLY};
use crate::api::Found;
use crate::domain::{Decimals, Hose, Level, Named, PointFormat};
use crate::protocol::capabilities::FieldWidth;
use crate::protocol::driver::Exchange;

/// Each byte has the digits before the point in its upper half, and all digits in its lower. A
/// dispenser that leaves digits off its data has its format found by a test delivery instead.
fn read_formats(data: &[u8], format: &PointFormat) -> Option<PointFormat> {
    let &[0, 0, 0, _, _, money, volume, price, ..] = data.first_chunk::<17>()? else {
        return None;
    };
    let decimals = |size: u8| {
        let places = (size & 0x0F)
            .checked_sub(size >> 4)
            .filter(|places| *places <= 3 && size != 0)?;
        Some(Decimals::new(places as i8))
    };
    Some(PointFormat {
        price_decimals: decimals(price)?,
        money_decimals: decimals(money)?,
        volume_decimals: Some(decimals(volume)?),
        ..format.clone()
    })
}

impl Link {
    pub fn survey_dispenser(&mut self, turn: &mut Turn) -> Exchange<Option<Found>> {
        self.identify(turn)?;
        if turn.pump.width_mismatches > 0 && turn.pump.settings.width == FieldWidth::Standard {
            let mut found = Found::at(&turn.session.config, "Tokheim with wide fields".into());
            found
                .format
                .options
                .insert("fields".into(), FieldWidth::Wide.name().into());
            return Ok(Some(found));
        }
        let Some(layout) = turn
            .pump
            .layout
            .filter(|_| turn.session.presence.is_online())
        else {
            return Ok(None);
        };
        let description = format!(
            "Tokheim {}, {}",
            layout.name().replace('_', " "),
            turn.pump
                .id
                .map_or("no ID".into(), |id| format!("ID {id:02X}"))
        );
        let mut found = Found::at(&turn.session.config, description);
        found.hoses = match layout {
            Layout::Mechanical | Layout::Single | Layout::Euro => Some(1),
            Layout::UkBlender => Some(3),
            Layout::F8 => None,
            _ => self.hoses_with_totals(turn, layout)?,
        };
        let told = match layout.is_group_three() {
            true => self.ask(turn, &Command::Extended(Extended::Formats), MAX_REPLY)?,
            false => None,
        };
        match told.and_then(|bytes| read_formats(&bytes, &found.format)) {
            Some(format) => found.format = format,
            None => {
                found.last_sale = turn
                    .pump
                    .sale
                    .at_rest
                    .map(|display| turn.pump.settings.figures(display, Hose(1), Level::One))
                    .filter(|figures| !figures.is_empty())
            }
        }
        Ok(Some(found))
    }

    /// Returns the highest hose that has ever sold.
    fn hoses_with_totals(&mut self, turn: &mut Turn, layout: Layout) -> Exchange<Option<u8>> {
        let data = self.ask(
            turn,
            &Command::Totals(Some(TotalsKind::default())),
            MAX_REPLY,
        )?;
        let totals = data
            .and_then(|bytes| parse_hose_totals(&bytes, layout.hoses_in_message()))
            .unwrap_or_default();
        Ok((1..)
            .zip(totals)
            .filter(|(_, block)| block.is_some_and(|totals| totals.volume > 0))
            .map(|(hose, _)| hose)
            .max())
    }
}
