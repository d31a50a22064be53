//! Noticing that a dispenser's fields are not as wide as its setting says. Its figures would be
//! misread, so it does not sell until the setting is right.

use super::super::frame::{Display, Status};
use super::super::layout::Layout;
use super::super::settings::Settings;
use super::Turn;
use crate::api::TokheimNotice;
use crate::protocol::PumpState;
use crate::protocol::capabilities::FieldWidth;

/// Wide display data has the same length as a blender's display data, and both end with the status.
const AMBIGUOUS_LENGTH: usize = 12;
/// A single answer may be a neighbour's.
const MISMATCHES_BEFORE_REFUSAL: u32 = 3;

/// `data` is the display data at its full length.
pub(super) fn mismatch_by_length(
    settings: &Settings,
    layout: Layout,
    data: &[u8],
) -> Option<TokheimNotice> {
    let ends_with_status = data
        .last()
        .is_some_and(|byte| Status::of_byte(*byte).is_some());
    match settings.width {
        FieldWidth::Standard => {
            (data.len() == AMBIGUOUS_LENGTH && ends_with_status && !layout.is_blender())
                .then_some(TokheimNotice::SeemsWide)
        }
        FieldWidth::Wide => (data.len() == layout.display_length(FieldWidth::Standard))
            .then_some(TokheimNotice::SeemsStandard),
    }
}

/// Where the length cannot show the width, the figures show it, because they add up in one width
/// only.
pub(super) fn mismatch_by_figures(settings: &Settings, data: &[u8]) -> Option<TokheimNotice> {
    let (other_width, reason) = match settings.width {
        FieldWidth::Standard => (FieldWidth::Wide, TokheimNotice::SeemsWide),
        FieldWidth::Wide => (FieldWidth::Standard, TokheimNotice::SeemsStandard),
    };
    let as_set = Display::parse(data, settings.width).filter(|_| data.len() == AMBIGUOUS_LENGTH)?;
    Status::of_byte(*data.last()?)?;
    let otherwise = Display::parse(data, other_width).filter(|display| display.money > 0)?;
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
pub(super) fn refuse(turn: &mut Turn, reason: TokheimNotice) {
    turn.wire.note_good_answer();
    turn.session.heard(turn.wire.now());
    turn.pump.width_mismatches = turn.pump.width_mismatches.saturating_add(1);
    if turn.pump.width_mismatches == MISMATCHES_BEFORE_REFUSAL && turn.session.sent.is_some() {
        // The pump has misread its limit too.
        turn.session.request_stop();
    }
    if turn.pump.width_mismatches < MISMATCHES_BEFORE_REFUSAL {
        return turn.session.stop_failed();
    }
    turn.pump.status = None;
    turn.session.reading_due = true;
    turn.session.saw(PumpState::Error(reason.into()));
}
