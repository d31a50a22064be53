//! The prices on a head's displays, and those that it falls back on in manual mode.

use std::collections::VecDeque;

use super::super::frame::{Answer, PriceKind, Product, Request};
use super::super::service::answers;
use super::super::settings::HeadKind;
use super::Turn;
use super::link::{exchange, select};
use crate::api::PumalanNotice;
use crate::domain::{Level, Price};
use crate::protocol::HosePrice;
use crate::protocol::driver::Exchange;
use crate::protocol::session::TRIES;

/// A credit carries its own price, so a head that does not take its manual prices still sells.
const MANUAL_PRICE_TRIES: u32 = 4;
/// Only multi-product heads have to know the message for their automatic prices.
const AUTOMATIC_PRICE_TRIES: u32 = 3;

#[derive(Default)]
pub(in super::super) struct PriceWork {
    /// The prices that `steps` lead to.
    planned_for: Vec<HosePrice>,
    /// Each step comes with the price's digits.
    steps: VecDeque<(Request, u64)>,
    failures: u32,
    /// The head has ignored an automatic price, and has only the price in each credit to go by.
    is_unconfirmed: bool,
    /// The prices that the head has taken since it last came online.
    held: Vec<(Product, Price)>,
    /// The price that a one-product head has confirmed, against which each status is checked.
    pub shown: Option<u64>,
}

/// Returns two lists: the first-level prices of the hoses that the head has a product on, and the
/// prices of the other hoses.
fn wanted(turn: &Turn, several: bool) -> (Vec<(Product, HosePrice)>, Vec<HosePrice>) {
    let first_level = turn
        .session
        .prices
        .iter()
        .filter(|price| price.level == Level::One);
    let exists = |price: &&HosePrice| match several {
        true => turn
            .pump
            .listed_products
            .contains(&turn.pump.product_on(price.hose)),
        false => price.hose.0 == 1,
    };
    let (present, missing): (Vec<&HosePrice>, Vec<_>) = first_level.partition(exists);
    let present = present
        .into_iter()
        .map(|price| (turn.pump.product_on(price.hose), *price))
        .collect();
    (present, missing.into_iter().copied().collect())
}

fn products_and_prices(turn: &Turn, several: bool) -> Vec<(Product, Price)> {
    let wanted = wanted(turn, several).0.into_iter();
    wanted
        .map(|(product, wanted)| (product, wanted.price))
        .collect()
}

fn plan(turn: &Turn, several: bool) -> Option<VecDeque<(Request, u64)>> {
    let mut steps = VecDeque::new();
    for (product, wanted) in wanted(turn, several).0 {
        let digits = turn.pump.settings.price.exact_digits(wanted.price)?;
        let is_held = match several {
            true => turn.pump.prices.held.contains(&(product, wanted.price)),
            false => {
                turn.pump
                    .status
                    .is_some_and(|status| status.price == digits)
                    && !turn.pump.status_due
            }
        };
        let requests = match several {
            _ if is_held => continue,
            true => [
                Request::ProductPrice(PriceKind::Automatic, product, digits),
                Request::LocalPrices(product),
            ],
            false => [Request::Price(digits), Request::Status],
        };
        steps.extend(requests.map(|request| (request, digits)));
    }
    Some(steps)
}

/// Sends one message of the work that updates the prices.
pub(super) fn bring_up_to_date(turn: &mut Turn) -> Exchange {
    if turn.pump.settings.has_own_prices {
        turn.session
            .assume_prices(turn.session.prices.clone(), None);
        return Ok(());
    }
    let several = turn.pump.kind.is_some_and(HeadKind::has_several_products);
    if turn.pump.prices.planned_for != turn.session.prices {
        let Some(steps) = plan(turn, several) else {
            let reason = turn.pump.settings.price.out_of_range();
            turn.session
                .fail_prices(turn.wire.now(), Vec::new(), reason);
            return Ok(());
        };
        let planned_for = turn.session.prices.clone();
        let mut held = products_and_prices(turn, several);
        held.retain(|price| turn.pump.prices.held.contains(price));
        turn.pump.prices = PriceWork {
            planned_for,
            steps,
            held,
            ..PriceWork::default()
        };
    }
    let Some((request, digits)) = turn.pump.prices.steps.pop_front() else {
        confirm(turn, several);
        return Ok(());
    };
    let is_for_manual_mode = matches!(request, Request::LocalPrices(_));
    if is_for_manual_mode && turn.pump.manual_price_failures >= MANUAL_PRICE_TRIES {
        return Ok(());
    }
    if matches!(request, Request::ProductPrice(PriceKind::Automatic, ..)) {
        return send_automatic_price(turn, request, digits);
    }
    // Any other selecting message is followed by a request that shows whether it arrived.
    let first = match request.is_polling() {
        true => corrections(
            exchange(turn, &request)?
                .iter()
                .find(|answer| answers(&request, answer)),
            digits,
        ),
        false => select(turn, &request).map(|_| Some(Vec::new()))?,
    };
    let has_failed = first.as_ref().is_none_or(|requests| !requests.is_empty());
    if is_for_manual_mode {
        let failures = &mut turn.pump.manual_price_failures;
        *failures = if has_failed { *failures + 1 } else { 0 };
        if *failures == MANUAL_PRICE_TRIES {
            turn.session.notice(PumalanNotice::ManualPricesUnconfirmed);
        }
    }
    let work = &mut turn.pump.prices;
    if has_failed {
        work.failures += u32::from(!is_for_manual_mode);
        work.steps.push_front((request, digits));
        first
            .into_iter()
            .flatten()
            .for_each(|request| work.steps.push_front((request, digits)));
    } else if request.is_polling() {
        work.failures = 0;
    }
    if work.failures >= TRIES {
        work.planned_for.clear();
        let reason = PumalanNotice::PriceNotTaken;
        turn.session
            .fail_prices(turn.wire.now(), Vec::new(), reason);
    }
    Ok(())
}

fn send_automatic_price(turn: &mut Turn, request: Request, digits: u64) -> Exchange {
    let was_taken = !turn.pump.prices.is_unconfirmed && select(turn, &request)?;
    let work = &mut turn.pump.prices;
    work.failures = if was_taken || work.is_unconfirmed {
        0
    } else {
        work.failures + 1
    };
    work.is_unconfirmed |= work.failures >= AUTOMATIC_PRICE_TRIES;
    if !was_taken && !work.is_unconfirmed {
        work.steps.push_front((request, digits));
    }
    Ok(())
}

/// Returns what must be sent for the head to hold `digits`, or `None` if the head has not said what
/// it holds. Manual prices are written only when they differ, because they are kept in memory that
/// wears out.
fn corrections(answer: Option<&Answer>, digits: u64) -> Option<Vec<Request>> {
    Some(match *answer? {
        Answer::Status(status) if status.price != digits => vec![Request::Price(digits)],
        Answer::LocalPrices {
            credit,
            cash,
            product,
        } => {
            let kinds = [
                (credit, PriceKind::ManualCredit),
                (cash, PriceKind::ManualCash),
            ];
            let wrong = kinds.into_iter().filter(|(held, _)| *held != digits);
            wrong
                .map(|(_, price_kind)| Request::ProductPrice(price_kind, product, digits))
                .collect()
        }
        _ => Vec::new(),
    })
}

/// The second level is never stored in the head; it goes with the credit of a sale that uses it.
fn confirm(turn: &mut Turn, several: bool) {
    // A head that has not listed its products yet gets its prices with each credit.
    let is_unlisted = several && turn.pump.listed_products.is_empty();
    let missing = wanted(turn, several).1.into_iter().filter(|_| !is_unlisted);
    let missing: Vec<_> = missing.map(|price| price.hose).collect();
    let held = turn
        .session
        .prices
        .iter()
        .copied()
        .filter(|price| !missing.contains(&price.hose))
        .collect();
    let failure =
        (!missing.is_empty()).then(|| PumalanNotice::HosesWithoutProduct { hoses: missing }.into());
    turn.pump.prices.planned_for.clear();
    if !turn.pump.prices.is_unconfirmed {
        let prices = products_and_prices(turn, several);
        let first = prices
            .first()
            .and_then(|(_, price)| turn.pump.settings.price.exact_digits(*price));
        turn.pump.prices.shown = first;
        turn.pump.prices.held = prices;
        return turn.session.confirm_prices(held, failure);
    }
    turn.session.assume_prices(held, failure);
    if !std::mem::replace(&mut turn.pump.told_of_unconfirmed_prices, true) {
        turn.session
            .notice(PumalanNotice::PricesGoWithAuthorization);
    }
}
