//! Putting the prices on a dispenser's displays.
//!
//! The price of a sale goes with its authorisation, and a dispenser that shows another refuses it.
//! So a price that fails to arrive here can hold a sale up, but cannot give a sale the wrong price.

use std::time::Duration;

use super::super::frame::{ACKNOWLEDGED, AuxBoard, Command, Display, Status};
use super::super::layout::{Layout, takes_prices_with_handle_up};
use super::Turn;
use super::link::Link;
use crate::api::TokheimNotice;
use crate::domain::{Hose, Level};
use crate::protocol::driver::Exchange;
use crate::protocol::session::{AUDIT_INTERVAL, TRIES};

/// Prices that were not taken are first sent again after this time. Later tries wait for the audit.
const RETRY_INTERVAL: Duration = Duration::from_secs(15);

/// Credit costs the same as cash unless a second price is set.
pub(super) fn price_digits(turn: &Turn, hose: Hose, credit: bool) -> Option<u64> {
    let second = turn.session.price_of(hose, Level::Two).filter(|_| credit);
    turn.pump
        .settings
        .price
        .exact_digits(second.or(turn.session.price_of(hose, Level::One))?)
}

/// A price of zero can put a dispenser in error, so a hose with no grade repeats a real price.
fn hose_with_price(turn: &Turn, hose: Hose) -> Hose {
    match turn.session.config.grade_on(hose) {
        Some(_) => hose,
        None => turn.session.config.first_hose(),
    }
}

pub(super) fn has_credit_prices(turn: &Turn) -> bool {
    turn.pump.aux == Some(AuxBoard::StandAlone)
}

/// Returns how many hoses the dispenser's way of taking prices has room for.
fn hoses_priced(turn: &Turn, layout: Layout) -> u8 {
    match turn.pump.aux {
        Some(AuxBoard::StandAlone) => layout.hoses_in_message(),
        Some(AuxBoard::Mmd) => 3 + u8::from(turn.pump.takes_fourth_price),
        None if layout == Layout::UkBlender => 3,
        None => 1,
    }
}

impl Link {
    pub fn send_prices(&mut self, turn: &mut Turn, layout: Layout) -> Exchange {
        if turn.pump.settings.has_own_prices {
            turn.session
                .assume_prices(turn.session.prices.clone(), None);
            return Ok(());
        }
        // With its handle up a dispenser may acknowledge prices and not take them.
        let handle_may_be_up = turn.pump.id.is_some_and(takes_prices_with_handle_up);
        let takes_prices =
            |status: Status| status == Status::Idle || handle_may_be_up && status.is_at_rest();
        let Some(before) = self
            .display_data(turn, layout)?
            .filter(|data| takes_prices(data.status) && !turn.stop_is_waiting())
        else {
            return Ok(());
        };
        // The figures go back to the display with the price, so they must not be a neighbour's.
        let is_known = |display| turn.pump.is_last_sale(display, turn.session);
        if turn.pump.aux.is_none() && !before.display.is_none_or(is_known) {
            return Ok(());
        }
        let hoses = (1..=hoses_priced(turn, layout)).map(Hose);
        let kinds: &[bool] = if has_credit_prices(turn) {
            &[false, true]
        } else {
            &[false]
        };
        let wanted = hoses
            .clone()
            .flat_map(|hose| kinds.iter().map(move |credit| (hose, *credit)));
        let Some(prices) = wanted
            .map(|(hose, credit)| price_digits(turn, hose_with_price(turn, hose), credit))
            .collect::<Option<Vec<_>>>()
        else {
            let reason = turn.pump.settings.price.out_of_range();
            turn.session
                .fail_prices(turn.wire.now(), Vec::new(), reason);
            return Ok(());
        };
        let taken = match (turn.pump.aux, prices.as_slice()) {
            (Some(board), _) => {
                let blends = hoses.filter(|_| layout == Layout::VariableBlender);
                let blends = blends
                    .map(|hose| turn.pump.settings.blend_byte(hose))
                    .collect();
                let answer = self.ask(
                    turn,
                    &Command::Prices {
                        board,
                        prices,
                        blends,
                    },
                    1,
                )?;
                if turn.stop_is_waiting() {
                    return Ok(());
                }
                answer.as_deref() == Some(&[ACKNOWLEDGED])
                    && self.status(turn, layout)?.is_some_and(takes_prices)
            }
            (None, &[high, blended, low]) => {
                turn.pump.uk_prices = Some([high, blended, low]);
                self.status(turn, layout)?.is_some_and(takes_prices)
            }
            (None, prices) => {
                let price = prices.first().copied().unwrap_or(0);
                self.show_price(turn, layout, before.display.unwrap_or_default(), price)?
            }
        };
        if taken {
            confirm(turn, layout);
            return Ok(());
        }
        let pump = &mut *turn.pump;
        pump.takes_fourth_price = !pump.takes_fourth_price && turn.session.config.grades.len() > 3;
        if pump.has_failed(TRIES) {
            let reason = TokheimNotice::DisplayPriceNotTaken;
            turn.session.assume_prices(Vec::new(), Some(reason.into()));
            let wait = pump
                .prices_retry_at
                .map_or(RETRY_INTERVAL, |_| AUDIT_INTERVAL);
            pump.prices_retry_at = Some(turn.wire.now() + wait);
            // A neighbour's late answer may have been taken for this dispenser's identity or board.
            pump.identity_in_doubt = true;
        }
        Ok(())
    }

    /// The main display takes a price only together with a sale, so the last sale is sent back.
    fn show_price(
        &mut self,
        turn: &mut Turn,
        layout: Layout,
        shown: Display,
        price: u64,
    ) -> Exchange<bool> {
        if shown.price == price {
            return Ok(true);
        }
        let display = Display { price, ..shown };
        self.set_display(turn, layout, display)?;
        let after = self
            .display_data(turn, layout)?
            .and_then(|data| data.display);
        Ok(after.is_some_and(|display| display.price == price))
    }
}

fn confirm(turn: &mut Turn, layout: Layout) {
    let sent = hoses_priced(turn, layout);
    // The older board may have no display for a fourth hose, whose price goes with its authorisation.
    let max = if turn.pump.aux == Some(AuxBoard::Mmd) {
        4
    } else {
        sent
    };
    let has_level = |level| level == Level::One || has_credit_prices(turn);
    let mut held = turn.session.prices.clone();
    held.retain(|price| price.hose.0 <= max && has_level(price.level));
    let has_too_many = turn.session.config.hoses().any(|(hose, _)| hose.0 > max);
    let failure = has_too_many.then(|| TokheimNotice::TooManyHoses { max }.into());
    turn.pump.failures = 0;
    turn.pump.call.declined = false;
    turn.pump.prices_retry_at = None;
    match held.iter().all(|price| price.hose.0 <= sent) {
        true => turn.session.confirm_prices(held, failure),
        false => turn.session.assume_prices(held, failure),
    }
}
