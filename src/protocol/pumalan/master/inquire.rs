//! Questions to a head: what it is, its totals, and the commands of the service panel.

use super::super::frame::{Answer, Request};
use super::super::service::{answers, request_for};
use super::super::settings::{HeadKind, Settings};
use super::super::words::{self, Numbers};
use super::Turn;
use super::head::SaleWatch;
use super::link::{exchange, select};
use super::status::{note_mixer, note_products};
use crate::api::PumalanNotice;
use crate::domain::Volume;
use crate::protocol::driver::Exchange;
use crate::protocol::fields::named;
use crate::protocol::session::{AUDIT_INTERVAL, Findings, TRIES};

const MIXER: u8 = 3;

enum Inquiry {
    Answered(Answer),
    /// The question has to be asked again.
    Unanswered,
    GivenUp,
}

fn inquire(turn: &mut Turn, request: &Request) -> Exchange<Inquiry> {
    let answer = exchange(turn, request)?
        .into_iter()
        .find(|answer| answers(request, answer));
    let failures = &mut turn.pump.failures;
    *failures = if answer.is_some() {
        0
    } else {
        (*failures + 1) % TRIES
    };
    Ok(match answer {
        Some(answer) => Inquiry::Answered(answer),
        None if *failures == 0 => Inquiry::GivenUp,
        None => Inquiry::Unanswered,
    })
}

pub(super) fn identify(turn: &mut Turn) -> Exchange {
    let inquiry = inquire(turn, &Request::Identify)?;
    turn.pump.identified = !matches!(inquiry, Inquiry::Unanswered);
    let Inquiry::Answered(Answer::Identity(identity)) = inquiry else {
        return Ok(());
    };
    note_products(
        turn,
        identity
            .products
            .iter()
            .map(|(product, _)| *product)
            .collect(),
    );
    if identity.head_type == MIXER {
        note_mixer(turn);
    }
    for (product, code) in identity
        .products
        .into_iter()
        .filter(|(_, share)| *share != 0)
    {
        turn.session.notice(PumalanNotice::ProductError {
            product: words::product(product).into(),
            error: words::error(code).into(),
        });
    }
    Ok(())
}

/// Reads one hose's total. After the last hose the totals are handed over, which also concludes an
/// order that ended with no delivery.
pub(super) fn read_totals(turn: &mut Turn) -> Exchange {
    turn.session.reading_due = true;
    let head = &*turn.pump;
    let several = head.kind.is_some_and(HeadKind::has_several_products);
    // Two hoses of one product share a total, which cannot confirm the sales of either hose.
    let hoses = turn.session.config.hoses_of(None);
    let has_own_total = |hose: &_| match several {
        true => {
            hoses
                .iter()
                .filter(|other| head.product_on(**other) == head.product_on(*hose))
                .count()
                == 1
                && head.hose_of(head.product_on(*hose)).is_some()
        }
        false => hose.0 == 1,
    };
    let is_unread = |hose: &_| head.meters.iter().all(|meter| meter.hose != *hose);
    let next = hoses.iter().copied().filter(has_own_total).find(is_unread);
    if let Some(hose) = next.filter(|_| head.kind.is_some_and(HeadKind::has_meters)) {
        match inquire(turn, &Request::Totals(head.product_on(hose)))? {
            Inquiry::Answered(Answer::Totals { volume, .. }) => {
                let meter = Settings::meter(
                    hose,
                    volume,
                    turn.session
                        .meter_decimals(turn.pump.settings.totals_volume),
                );
                turn.session.note_whether_meters_answer(true);
                // Two errors can cancel in the check, so an unexpected total is asked for again.
                let last_sale = turn
                    .session
                    .last_figures
                    .map(|figures| figures.volume)
                    .unwrap_or_default();
                let is_expected = |last: &Volume| {
                    *last == meter.volume.value || meter.volume.moved_by(*last, last_sale)
                };
                let is_repeated = turn.pump.last_total.replace(meter) == Some(meter);
                if is_repeated || turn.session.last_meters.get(&hose).is_some_and(is_expected) {
                    turn.pump.meters.push(meter);
                }
                return Ok(());
            }
            Inquiry::Answered(_) | Inquiry::Unanswered => return Ok(()),
            Inquiry::GivenUp => {
                turn.pump.meters.clear();
                turn.session.note_whether_meters_answer(false);
            }
        }
    }
    // A whole sale may have come between two of the questions.
    if turn.pump.deliveries.is_clear() && !turn.session.awaits_commit {
        let meters = Some(std::mem::take(&mut turn.pump.meters));
        (turn.pump.sale, turn.pump.next_audit) =
            (SaleWatch::default(), turn.now() + AUDIT_INTERVAL);
        turn.session.hand_over(Findings {
            meters,
            ..Findings::default()
        });
    }
    Ok(())
}

pub(super) fn serve(turn: &mut Turn) -> Exchange {
    let Some((call, kind)) = turn.session.services.front().cloned().zip(turn.pump.kind) else {
        return Ok(());
    };
    let answer = match request_for(kind, &call.name, &call.argument, turn.pump.failures) {
        Err(reason) => Err(reason),
        Ok(request) if request.is_polling() => match inquire(turn, &request)? {
            Inquiry::Answered(answer) => {
                Ok(words::answer(&answer, Numbers(Some(&turn.pump.settings))).1)
            }
            Inquiry::Unanswered => return Ok(()),
            Inquiry::GivenUp => Err(PumalanNotice::NoAnswer.into()),
        },
        Ok(request) => match select(turn, &request)? {
            true => Ok(named([("Result", "the head has received it".into())])),
            false => Err(PumalanNotice::NotAcknowledged.into()),
        },
    };
    turn.session.finish_service(answer);
    Ok(())
}
