//! Noticing that a dispenser's fields are not as wide as its setting says. Its figures would be
//! misread, so it does not sell until the setting is right.

use super::super::frame::{Display, Status};
use super::super::layout::Layout;
use super::super::settings::Settings;
use super::Turn;
use crate::protocol::PumpState;
use crate::protocol::capabilities::FieldWidth;

/// Wide display data has the length of a blender's, and ends with its status as that does.
const AMBIGUOUS_LENGTH: usize = 12;
/// A single answer may be a neighbour's.
const MISFITS_BEFORE_REFUSAL: u32 = 3;

const SEEMS_WIDE: &str = "The pump sends longer figures than expected, so they would be misread. Set \"fields\" to \"wide\" in the point's \"format\", or \"layout\" if it is a blender.";
const SEEMS_STANDARD: &str = "The pump does not send wide fields, so its figures would be misread. Remove \"fields\" from the point's \"format\".";

/// `data` is the display data at its full length.
pub(super) fn misfit_by_length(
    settings: &Settings,
    layout: Layout,
    data: &[u8],
) -> Option<&'static str> {
    let ends_with_status = data
        .last()
        .is_some_and(|byte| Status::of_byte(*byte).is_some());
    match settings.width {
        FieldWidth::Standard => {
            (data.len() == AMBIGUOUS_LENGTH && ends_with_status && !layout.is_blender())
                .then_some(SEEMS_WIDE)
        }
        FieldWidth::Wide => {
            (data.len() == layout.display_length(FieldWidth::Standard)).then_some(SEEMS_STANDARD)
        }
    }
}

/// Where the length cannot tell, the figures add up in one width only.
pub(super) fn misfit_by_figures(settings: &Settings, data: &[u8]) -> Option<&'static str> {
    let (other, reason) = match settings.width {
        FieldWidth::Standard => (FieldWidth::Wide, SEEMS_WIDE),
        FieldWidth::Wide => (FieldWidth::Standard, SEEMS_STANDARD),
    };
    let as_set = Display::parse(data, settings.width).filter(|_| data.len() == AMBIGUOUS_LENGTH)?;
    Status::of_byte(*data.last()?)?;
    let otherwise = Display::parse(data, other).filter(|display| display.money > 0)?;
    // The decimals may be set wrong too, so the digits have to fit at any power of ten.
    let product = u128::from(otherwise.price) * u128::from(otherwise.volume);
    let fits = (0..=7).any(|power| {
        let money = u128::from(otherwise.money) * 10_u128.pow(power);
        product.abs_diff(money) * 50 <= money
    });
    ((fits || settings.roughly_adds_up(otherwise)) && !settings.roughly_adds_up(as_set))
        .then_some(reason)
}

/// Counts an answer of the wrong width, and takes the point out of service after a few.
pub(super) fn refuse(turn: &mut Turn, reason: &str) {
    turn.wire.note_good_answer();
    turn.session.heard(turn.wire.now());
    turn.pump.misfits = turn.pump.misfits.saturating_add(1);
    if turn.pump.misfits == MISFITS_BEFORE_REFUSAL && turn.session.sent.is_some() {
        // The pump has misread its limit too.
        turn.session.request_stop();
    }
    if turn.pump.misfits < MISFITS_BEFORE_REFUSAL {
        return turn.session.stop_failed();
    }
    turn.pump.status = None;
    turn.session.reading_due = true;
    turn.session.saw(PumpState::Error(reason.into()));
}
