//! Letting fuel flow. A credit carries the limit and the prices, so both arrive or neither does.

use super::super::frame::{Credit, Product, Request};
use super::super::settings::HeadKind;
use super::Turn;
use super::head::{Head, SaleWatch};
use super::link::{exchange, select};
use super::status::{lifted_hose, show};
use crate::api::{Notice, PumalanNotice};
use crate::domain::{Hose, Limit, Money, Price};
use crate::protocol::Order;
use crate::protocol::driver::Exchange;
use crate::protocol::session::PointSession;

/// A credit's amount leaves out the display's last three digits.
const DIGITS_A_STEP: u64 = 1000;
const LARGEST_AMOUNT: u64 = 999;

/// Returns a credit of nothing, which ends a head's call.
pub(super) fn refusal(head: &Head) -> Request {
    let extended = head.call.as_ref().is_some_and(|call| call.extended);
    Request::Credit(Credit {
        amount: 0,
        volume: 0,
        prices: head
            .listed_products
            .iter()
            .map(|product| (*product, 0))
            .collect(),
        options: head.settings.credit_options(false),
        extended,
    })
}

/// The head has acknowledged the credit and has not begun, so the head was no longer waiting for a
/// credit.
pub(super) fn take_back(turn: &mut Turn) -> Exchange {
    let has_answered = !exchange(turn, &Request::Status)?.is_empty();
    if !has_answered || !turn.session.has_ignored_order() {
        return Ok(());
    }
    turn.session.take_back();
    if let Some(call) = &mut turn.pump.call {
        call.has_lapsed = true;
    }
    Ok(())
}

/// Returns the waiting order, if nothing has to go to the head before the order's credit. A credit
/// that lists every product carries all their prices, so such a credit does not wait for the prices
/// on the head's displays.
pub(super) fn ready_order<'a>(head: &Head, session: &'a PointSession) -> Option<&'a Order> {
    let call = head
        .call
        .as_ref()
        .filter(|call| !call.declined && !call.has_lapsed)?;
    match call.extended && head.kind == Some(HeadKind::MultiProduct) {
        true => session.order_unblocked(),
        false => session.order_ready(),
    }
}

pub(super) fn authorize(turn: &mut Turn) -> Exchange {
    // A head that is no longer waiting acknowledges a credit and ignores it.
    exchange(turn, &Request::Status)?;
    let waiting = turn.pump.link.is_in_step() && turn.pump.deliveries.is_clear();
    let order = ready_order(turn.pump, turn.session).cloned();
    let Some(order) = order.filter(|_| waiting && !turn.is_superseded()) else {
        return Ok(());
    };
    let lifted = lifted_hose(turn);
    let selected = turn
        .pump
        .call
        .as_ref()
        .is_some_and(|call| call.selected.is_some());
    if lifted.map_or(selected, |hose| !order.hoses.contains(&hose)) {
        turn.pump
            .call
            .iter_mut()
            .for_each(|call| call.declined = true);
        turn.session.notice(Notice::WrongNozzle);
        return Ok(());
    }
    match plan(turn, &order, lifted) {
        Err(reason) => turn.session.refuse_waiting(reason),
        Ok((credit, notice)) => {
            turn.session.mark_sent(turn.wire.now());
            turn.pump.sale = SaleWatch {
                hose: lifted,
                ..SaleWatch::default()
            };
            notice
                .into_iter()
                .for_each(|notice| turn.session.notice(notice));
            if select(turn, &Request::Credit(credit))? {
                show(turn);
            }
        }
    }
    Ok(())
}

/// Returns the credit, and what the cashier must be told about it.
fn plan(
    turn: &Turn,
    order: &Order,
    lifted: Option<Hose>,
) -> Result<(Credit, Option<PumalanNotice>), Notice> {
    let head = &*turn.pump;
    let settings = &turn.pump.settings;
    let price_of = |hose| turn.session.price_of(hose, order.level);
    let dearest = order.hoses.iter().filter_map(|hose| price_of(*hose)).max();
    let price = lifted
        .map_or(dearest, price_of)
        .ok_or(PumalanNotice::NoPriceAtLevel)?;
    let (amount, volume, notice) = match order.limit {
        None => (LARGEST_AMOUNT, 0, None),
        Some(Limit::Volume(volume)) => (
            0,
            settings
                .volume
                .digits_rounded_down(volume)
                .ok_or(PumalanNotice::LimitOutOfRange)?,
            None,
        ),
        Some(Limit::Money(money)) => money_limit(head, money, price)?,
    };
    let converted = matches!(order.limit, Some(Limit::Money(_))) && amount == 0;
    let entry = |product: Product, hose: Option<Hose>| {
        let own_price = hose.and_then(price_of);
        // A price of zero leaves the head's own price unchanged.
        let digits = own_price
            .filter(|_| !settings.has_own_prices)
            .map_or(Some(0), |price| settings.price.exact_digits(price));
        let digits = digits.ok_or(Notice::GradePriceDoesNotFit)?;
        // If a money limit went as a volume, a hose with a higher price would run past the money
        // limit.
        let allowed = hose.is_some_and(|hose| order.hoses.contains(&hose))
            && own_price.is_some_and(|hose_price| !converted || hose_price <= price);
        let open = allowed || head.kind == Some(HeadKind::Mixer);
        Ok::<_, Notice>((if open { product } else { Product::NONE }, digits))
    };
    let extended = head.call.as_ref().is_some_and(|call| call.extended);
    let prices = match extended {
        true => head
            .listed_products
            .iter()
            .map(|product| {
                entry(
                    *product,
                    head.hose_of(*product)
                        .or(lifted.filter(|_| head.listed_products.len() == 1)),
                )
            })
            .collect::<Result<_, _>>()?,
        false => vec![entry(head.product_on(Hose(1)), Some(Hose(1)))?],
    };
    let options = settings.credit_options(order.limit.is_some());
    Ok((
        Credit {
            amount,
            volume,
            prices,
            options,
            extended,
        },
        notice,
    ))
}

/// A money limit goes as an amount if it is a whole number of steps. Otherwise the limit goes as
/// the volume that it buys, rounded down. If the head decides the price, only an amount is safe.
fn money_limit(
    head: &Head,
    money: Money,
    price: Price,
) -> Result<(u64, u64, Option<PumalanNotice>), PumalanNotice> {
    let decimals = head.settings.money.decimals;
    let tenths = head.settings.volume.decimals;
    let amount = (money.digits_rounded_down(decimals) / DIGITS_A_STEP).min(LARGEST_AMOUNT);
    let as_amount = Money::from_digits(amount * DIGITS_A_STEP, decimals);
    let step = Money::from_digits(DIGITS_A_STEP, decimals);
    let bought = money.buys_at(price).rounded_down(tenths);
    let volume = head.settings.volume.digits_rounded_down(bought);

    match volume.filter(|_| !head.settings.decides_price(head.kind)) {
        _ if as_amount == money => Ok((amount, 0, None)),
        Some(volume) => {
            let notice = PumalanNotice::LimitRoundedToVolume {
                step,
                cost: bought.cost_at(price).rounded_down(decimals),
                money_decimals: decimals,
                volume: bought,
                volume_decimals: tenths,
            };
            Ok((0, volume, Some(notice)))
        }
        None if amount > 0 => {
            let notice = PumalanNotice::LimitRoundedToMoney {
                step,
                money: as_amount,
                decimals,
            };
            Ok((amount, 0, Some(notice)))
        }
        None => Err(PumalanNotice::LimitTooSmall { step, decimals }),
    }
}
