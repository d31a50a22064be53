//! Polling, and what follows from a head's answers.

use std::time::Duration;

use super::super::frame::{Answer, HeadStatus, Product, Request};
use super::super::settings::HeadKind;
use super::super::words;
use super::Turn;
use super::head::{Call, MAX_LAG};
use super::prices::PriceWork;
use crate::api::{Notice, PumalanNotice};
use crate::domain::{Hose, Money, Volume};
use crate::protocol::session::TRIES;
use crate::protocol::watch::RunningFigures;
use crate::protocol::{PumpState, Report};

const LOST_MESSAGE: u8 = 20;
const LOST_DATA: u8 = 33;
const NOT_POLLED: u8 = 80;
/// A head waits five seconds for a poll, less what the line may have delayed the last poll.
const SHORTEST_WAIT_OF_A_CALL: Duration = Duration::from_secs(4);
/// An idle head reports changes by itself. The status is still requested at this interval, in case
/// such a report was lost.
const IDLE_STATUS_INTERVAL: Duration = Duration::from_secs(10);

/// One message a turn keeps a full loop inside the heads' five seconds. A head does not say that
/// its nozzle is back, so while a nozzle is out, every other message asks for more than a poll.
pub(super) fn next_poll(turn: &mut Turn) -> Request {
    let head = &mut *turn.pump;
    let now = turn.wire.now();
    head.polls = head.polls.wrapping_add(1);
    let has_running_figures =
        head.kind.is_some_and(HeadKind::has_running_figures) && head.sale.running_misses < TRIES;
    let watched = head.call.is_some()
        || turn.session.sent.is_some()
        || head
            .status
            .is_none_or(|status| status.nozzle_out || status.in_error);
    match head.polls % 8 {
        _ if !turn.session.presence.is_online() => Request::Status,
        _ if !head.link.is_in_step() || !head.deliveries.is_clear() => Request::Poll,
        _ if head.status_due
            && (head.drained || head.polls.is_multiple_of(2) || turn.session.stop.is_some()) =>
        {
            Request::Status
        }
        1 | 3 | 5 if head.is_delivering() && has_running_figures => {
            head.sale.running_misses += 1;
            Request::RunningFigures
        }
        1 | 3 | 5 | 7 if watched && head.drained => Request::Status,
        _ if now >= head.status_at + IDLE_STATUS_INTERVAL && head.drained => Request::Status,
        _ => Request::Poll,
    }
}

/// While the head was away, it may have lost power, or been replaced.
pub(super) fn note_return(turn: &mut Turn, away_for: Duration) {
    let head = &mut *turn.pump;
    head.status = None;
    head.status_due = true;
    head.drained = false;
    head.identified = false;
    head.prices = PriceWork::default();
    head.is_call_in_doubt |= away_for >= SHORTEST_WAIT_OF_A_CALL;
    head.owe_enabling();
    head.meters.clear();
}

pub(super) fn note_acknowledged(turn: &mut Turn, request: &Request) {
    if matches!(request, Request::Credit(_)) && turn.session.sent.is_some() {
        let head = &mut *turn.pump;
        head.status_due = true;
        head.sale.lags_until = turn.wire.now() + MAX_LAG;
        // A head that has given up its call acknowledges a credit too, so then only its status tells.
        if head.is_call_in_doubt {
            turn.session.watch.note_order_accepted();
        } else {
            head.sale.credited = true;
            head.call = None;
            turn.session.mark_taken();
        }
    }
}

pub(super) fn note_lost_data(turn: &mut Turn) {
    if !std::mem::replace(&mut turn.pump.loss_told, true) {
        turn.session.watch.evidence.display_lost = true;
        turn.session.notice(PumalanNotice::DataLost);
    }
    let head = &mut *turn.pump;
    head.sale.credited = false;
    head.status_due = true;
    head.prices = PriceWork::default();
    head.drained = false;
    turn.session.prices_due = true;
    turn.session.reading_due = true;
}

pub(super) fn note_answers(turn: &mut Turn, request: &Request, answers: &[Answer]) {
    for answer in answers {
        match answer {
            Answer::Status(status) => note_status(turn, *status, *request == Request::Status),
            Answer::Call => note_call(turn, None, false),
            Answer::CallFor { selected, products } => {
                note_products(turn, products.clone());
                note_call(turn, Some(*selected), true);
            }
            Answer::RunningFigures {
                volume,
                money,
                product,
            } => note_running(turn, *volume, *money, *product),
            _ => {}
        }
    }
    if *request == Request::Poll && !answers.is_empty() && turn.pump.deliveries.is_clear() {
        let is_calling = answers.iter().any(|answer| {
            matches!(
                answer,
                Answer::Call | Answer::CallFor { .. } | Answer::Status(_)
            )
        });
        let has_stopped_calling = !is_calling && !turn.pump.tells_of_nozzle;
        turn.pump
            .call
            .take_if(|call| call.repeated && has_stopped_calling);
    }
}

pub(super) fn note_products(turn: &mut Turn, mut products: Vec<Product>) {
    while products.last() == Some(&Product::NONE) {
        products.pop();
    }
    if products != turn.pump.listed_products {
        turn.pump.listed_products = products;
        turn.session.report(Report::Memo(turn.pump.memo()));
        // A head that ignores the request for its identity lists its products only when it calls.
        turn.session.prices_due = true;
        turn.session.reading_due = true;
    }
    if turn
        .pump
        .listed_products
        .contains(&Product::CORRECTION_FACTOR)
    {
        note_mixer(turn);
    }
}

pub(super) fn note_mixer(turn: &mut Turn) {
    let head = &mut *turn.pump;
    if head.kind.replace(HeadKind::Mixer) != Some(HeadKind::Mixer) {
        turn.session
            .report(Report::Capabilities(head.settings.capabilities(head.kind)));
    }
}

fn note_call(turn: &mut Turn, selected: Option<Product>, extended: bool) {
    let head = &mut *turn.pump;
    let now = turn.wire.now();
    if head.sale.credited && now < head.sale.lags_until {
        return;
    }
    // Some heads go on calling until they are answered.
    let declined = head
        .call
        .as_ref()
        .is_some_and(|call| call.declined && call.selected == selected);
    head.call = Some(Call {
        selected,
        extended,
        declined,
        has_lapsed: false,
        is_lapse_told: false,
        repeated: head.call.is_some(),
    });
    head.status
        .iter_mut()
        .for_each(|status| (status.nozzle_out, status.delivering) = (true, false));
    if head.sale.credited {
        head.status_due |= head.sale.left_at.is_none();
        head.sale.left_at.get_or_insert(now);
    }
}

fn note_status(turn: &mut Turn, status: HeadStatus, asked_for: bool) {
    let head = &mut *turn.pump;
    let session = &mut *turn.session;
    let now = turn.wire.now();
    let before = head.status.replace(status);
    head.status_due = false;
    head.status_at = now;
    let kind = match HeadKind::of_protocol_type(status.protocol_type) {
        HeadKind::MultiProduct if head.listed_products.contains(&Product::CORRECTION_FACTOR) => {
            HeadKind::Mixer
        }
        kind => kind,
    };
    if head.kind != Some(kind)
        && (head.kind, kind) != (Some(HeadKind::Mixer), HeadKind::MultiProduct)
    {
        head.kind = Some(kind);
        head.identified = false;
        session.report(Report::Capabilities(head.settings.capabilities(head.kind)));
    }
    // A head offers its status when it has started, and has then lost its automatic prices.
    let wrong_price = !kind.has_several_products()
        && head.prices.shown.is_some_and(|shown| shown != status.price);
    if !asked_for || wrong_price && !status.delivering && !status.manual {
        session.prices_due = true;
        head.prices = PriceWork::default();
    }
    if status.manual && !before.is_some_and(|earlier| earlier.manual) {
        session.notice(PumalanNotice::InManualMode);
    }
    session.prices_due |= !status.manual && before.is_some_and(|earlier| earlier.manual);
    head.tells_of_nozzle |= status.nozzle_out;
    head.is_call_in_doubt &= status.nozzle_out;
    let is_hung_up = !status.nozzle_out && head.tells_of_nozzle;
    if is_hung_up || status.delivering || status.manual {
        head.call = None;
    } else if status.nozzle_out && before.is_none() && head.call.is_none() && !head.sale.credited {
        // The head's call may have been acknowledged before a restart.
        head.call = Some(Call {
            selected: None,
            extended: kind.has_several_products(),
            declined: false,
            has_lapsed: head.has_call_timed_out,
            is_lapse_told: false,
            repeated: false,
        });
    }
    head.has_call_timed_out = false;
    if status.delivering {
        session.end_trial();
    }
    head.sale.began |= status.delivering;
    let may_lag = status.nozzle_out && now < head.sale.lags_until;
    let has_just_hung_up = !status.nozzle_out && before.is_some_and(|before| before.nozzle_out);
    head.sale.was_hung_up |= !status.nozzle_out && session.has_order_out();
    head.sale.was_hung_up &= !status.delivering;
    let is_paused = status.nozzle_out && head.call.is_none() && !head.sale.was_hung_up;
    if status.delivering || may_lag || is_paused {
        head.sale.left_at = None;
    } else if (head.sale.credited || session.has_order_out())
        && (head.sale.left_at.is_none() || has_just_hung_up)
    {
        head.sale.left_at = Some(now);
        head.drained = false;
    }
    head.sale.credited |= status.delivering && session.sent.is_some();
    head.drained &= !status.delivering && before.is_some_and(|earlier| !earlier.delivering);
    match status.error {
        LOST_MESSAGE => {
            head.link.reset();
            head.status_due = true;
        }
        // A head may keep this error until polls have fetched all its waiting messages.
        LOST_DATA if head.loss_told => {}
        LOST_DATA => note_lost_data(turn),
        _ => head.loss_told = false,
    }
}

fn note_running(turn: &mut Turn, volume: u64, money: u64, product: Option<Product>) {
    let head = &mut *turn.pump;
    head.sale.running_misses = 0;
    if head.is_delivering() {
        let hose = head
            .sale
            .hose
            .or(product.and_then(|product| head.hose_of(product)));
        let running = RunningFigures {
            money: Some(Money::from_digits(money, head.settings.money.decimals)),
            volume: Some(Volume::from_digits(volume, head.settings.sale_volume)),
        };
        turn.session.saw_running(hose, running, true);
    }
}

/// Returns the hose that the customer has lifted, if that is known.
pub(super) fn lifted_hose(turn: &Turn) -> Option<Hose> {
    let head = &turn.pump;
    match head.kind? {
        HeadKind::MultiProduct => head.hose_of(head.call.as_ref()?.selected?),
        _ => Some(Hose(1)),
    }
}

pub(super) fn show(turn: &mut Turn) {
    let lifted = lifted_hose(turn);
    let head = &*turn.pump;
    let session = &mut *turn.session;
    let in_sale = session.sent.is_some() && head.sale.credited && head.sale.left_at.is_none();
    let fault = head.status.filter(|status| {
        status.in_error && !matches!(status.error, LOST_MESSAGE | LOST_DATA | NOT_POLLED)
    });
    let state = match fault {
        _ if !head.deliveries.is_clear() && head.call.is_none() => PumpState::Idle,
        // Nothing is known until the head has given its status.
        _ if head.status.is_none() => return session.stop_failed(),
        _ if head.is_delivering() => PumpState::Fueling,
        Some(status) => PumpState::Error(Notice::PumpReports {
            error: words::error(status.error),
        }),
        None if in_sale && head.status_due && !head.sale.began => PumpState::Authorized,
        None if in_sale && (head.sale.began || head.sale.halted) => PumpState::Stopped,
        None if in_sale => PumpState::Authorized,
        None if head.call.is_some() => PumpState::Calling(lifted),
        None => PumpState::Idle,
    };
    session.saw_for_sure(state);
    if head.is_manual() {
        session.refuse_waiting(PumalanNotice::RefusedInManualMode);
    } else if head.call.as_ref().is_none_or(|call| call.declined) {
        session.hold_for_nozzle();
    }
    let is_unreported_lapse = |call: &&mut Call| {
        call.has_lapsed && !call.is_lapse_told && session.order_unblocked().is_some()
    };
    if let Some(call) = turn.pump.call.as_mut().filter(is_unreported_lapse) {
        call.is_lapse_told = true;
        session.notice(PumalanNotice::CallLapsed);
    }
}
