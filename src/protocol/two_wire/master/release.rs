//! Letting fuel flow: presets, authorisation and resume, without ever losing a limit.

use super::super::frame::{Block, Command, Grades, Preset, PresetKind, Status};
use super::super::words::transaction_error;
use super::Turn;
use super::link::{Delivery, Link};
use crate::domain::{Level, Limit, Volume};
use crate::protocol::Order;
use crate::protocol::driver::Exchange;
use crate::protocol::duty::TRIES;

/// A pump may take a moment to show that it is authorised.
const POLLS_AFTER_AUTHORIZE: u32 = 3;

/// The block that has to go before the authorisation, if any, and what the cashier must be told.
struct Plan {
    block: Option<Block>,
    notice: Option<String>,
}

impl Link {
    /// Stop also cancels a preset. Nothing confirms that, but a pump that still holds one
    /// rejects the next block, and that attempt clears it again.
    pub fn clear_preset(&mut self, turn: &mut Turn) -> Exchange {
        self.tell(turn, Command::Stop)?;
        turn.pump.preset_pending = false;
        turn.pump.preset_lingers = turn.pump.status == Some(Status::Call);
        Ok(())
    }

    /// One attempt at the sequence of application note 5. No other pump is polled meanwhile,
    /// since a customer who flips the handle between preset and authorisation loses the preset.
    pub fn release(&mut self, turn: &mut Turn) -> Exchange {
        let Some(order) = turn.duty.order_ready().cloned() else {
            return Ok(());
        };
        let failures = turn.duty.release_failures;
        let plan = match plan(turn, &order, failures) {
            Ok(plan) => plan,
            Err(reason) => {
                turn.duty.refuse_waiting(reason);
                return Ok(());
            }
        };
        if let Some(block) = &plan.block {
            let nozzle_was_out = turn.pump.status == Some(Status::Call);
            turn.pump.preset_pending = matches!(block, Block::Preset(_));
            turn.pump.level_set = None;
            let delivery = self.deliver(turn, block, failures)?;
            let hung_up = nozzle_was_out && turn.pump.status == Some(Status::Off);
            match delivery {
                Delivery::Accepted if !hung_up => turn.pump.level_set = Some(order.level),
                Delivery::Interrupted => return Ok(()),
                _ => {
                    turn.duty.fail_release(refusal_of(block));
                    return Ok(());
                }
            }
        }
        if turn.is_overtaken() || turn.duty.order_ready().is_none() {
            return Ok(());
        }
        turn.duty.mark_sent();
        self.tell(turn, Command::Authorize)?;
        if self.stays_at_rest(turn)? {
            turn.duty.take_back();
            let reason = "The pump ignores the authorisation. Check that it is in console mode.";
            turn.duty.fail_release(reason);
            return Ok(());
        }
        if let Some(notice) = plan.notice {
            turn.duty.notice(notice);
        }
        Ok(())
    }

    /// True only if the pump plainly has not taken the authorisation. In any doubt it counts as
    /// sent, as it must not be used twice.
    fn stays_at_rest(&mut self, turn: &mut Turn) -> Exchange<bool> {
        if !self.has_settled(turn) {
            return Ok(false);
        }
        let before = turn.pump.status;
        let (mut unchanged, mut missed) = (0, 0);
        while unchanged < POLLS_AFTER_AUTHORIZE {
            match self.status(turn)? {
                status if status == before => unchanged += 1,
                None | Some(Status::DataError) if missed == 0 => missed += 1,
                _ => return Ok(false),
            }
            if turn.stop_comes_within(turn.pump.patience) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    pub fn recall(&mut self, turn: &mut Turn) -> Exchange {
        self.tell(turn, Command::Stop)?;
        let mut status = self.status(turn)?;
        if status.is_none() {
            status = self.status(turn)?;
        }
        match status {
            Some(status) if status.takes_orders() => turn.duty.take_back(),
            // The customer has begun; or the stop was not heard, and is sent again in a moment.
            _ => turn.duty.resting_until = turn.now() + turn.pump.patience,
        }
        Ok(())
    }

    pub fn inspect_stop(&mut self, turn: &mut Turn) -> Exchange {
        let transaction = self.fetch_transaction(turn)?;
        let sale = &mut turn.pump.sale;
        sale.failures += u32::from(transaction.is_none());
        if transaction.is_some() || sale.failures >= TRIES {
            (sale.stop_inspected, sale.failures) = (true, 0);
        }
        let Some(transaction) = transaction else {
            return Ok(());
        };
        if let Some(error) = transaction.error {
            turn.duty
                .notice(format!("The pump reports {}.", transaction_error(error)));
        }
        // Some pumps give the previous sale here, which proves nothing.
        let figures = turn.pump.format.figures(&transaction, turn.pump.digits());
        let is_this_sale = turn
            .duty
            .last_figures
            .is_some_and(|last| last.volume != figures.volume);
        turn.duty.evidence.saw_flow |= is_this_sale && !figures.volume.is_zero();
        Ok(())
    }

    pub fn resume(&mut self, turn: &mut Turn) -> Exchange {
        let unbounded = |order: &Order| order.limit.is_none() && !order.restricted;
        if !turn.duty.evidence.saw_flow && !turn.duty.sent.as_ref().is_some_and(unbounded) {
            // Application note 3; and a stopped pump takes no new preset.
            turn.duty.refuse_resume(
                "No fuel has flowed yet, so resuming would drop the limit. \
                 Have the nozzle hung up, then authorise again.",
            );
            return Ok(());
        }
        if turn.pump.sale.failures >= TRIES {
            turn.pump.sale.failures = 0;
            turn.duty
                .refuse_resume("The pump stays stopped. Have the nozzle hung up.");
            return Ok(());
        }
        turn.pump.sale.resumed_at = Some(turn.now());
        self.tell(turn, Command::Authorize)?;
        let still_stopped = self.status(turn)?.is_none_or(|it| it == Status::Stopped);
        let failures = &mut turn.pump.sale.failures;
        *failures = if still_stopped { *failures + 1 } else { 0 };
        Ok(())
    }
}

fn refusal_of(block: &Block) -> &'static str {
    match block {
        Block::Preset(Preset {
            grades: Grades::Range(hoses),
            ..
        }) if hoses.len() > 1 => {
            "The pump refuses this preset. It may need one grade chosen: choose it and try again."
        }
        Block::Preset(_) => {
            "The pump refuses this preset. Check that the customer has lifted that grade's \
             nozzle and has set no preset on the pump."
        }
        _ => "The pump refuses this price level. Check the level chosen on the pump.",
    }
}

/// True if the pump might sell at another level unless told.
fn needs_level(turn: &Turn, level: Level) -> bool {
    let two_levels = turn.duty.prices.iter().any(|it| it.level == Level::Two);
    let last_sale = turn.pump.reading.last_transaction().map(|it| it.level);
    match turn.pump.level_set {
        Some(set) => set != level || last_sale != Some(level),
        None => two_levels || last_sale != Some(level),
    }
}

fn plan(turn: &Turn, order: &Order, failures: u32) -> Result<Plan, String> {
    let format = &turn.pump.format;
    let level = needs_level(turn, order.level).then_some(order.level);
    let money = match order.limit {
        // Application note 3: a plain authorisation would bring a cancelled preset back.
        None if !order.restricted && turn.pump.preset_lingers => {
            format.money_preset(turn.pump.digits()).most
        }
        None if !order.restricted => {
            let block = level.map(Block::Level);
            return Ok(Plan {
                block,
                notice: None,
            });
        }
        // Only a preset can restrict the grade, so the largest one stands for a fill-up.
        None => return volume_plan(turn, order, format.volume_preset().0.most),
        Some(Limit::Volume(volume)) => return volume_plan(turn, order, volume),
        Some(Limit::Money(money)) => money,
    };
    // A standard money preset cannot name a grade. Where the range form is missing or keeps
    // being refused, the money goes as the volume that it buys.
    let range_is_usable = format.has_range_presets() && failures < TRIES / 2;
    if let ([hose], true, false) = (order.hoses.as_slice(), order.restricted, range_is_usable) {
        let price = turn.duty.price_of(*hose, order.level).unwrap_or_default();
        let decimals = format.volume_preset().0.decimals;
        let volume = money.buys_at(price).rounded_down(decimals);
        let notice = format!(
            "This pump cannot limit money on one grade, so the limit went as a volume of {}, rounded down.",
            volume.text(decimals)
        );
        let block = volume_plan(turn, order, volume)?.block;
        return Ok(Plan {
            block,
            notice: Some(notice),
        });
    }
    let field = format.money_preset(turn.pump.digits());
    let too_long = || format!("The pump takes money limits {}.", field.words());
    let block = Block::Preset(Preset {
        kind: PresetKind::Money,
        level,
        grades: match order.restricted {
            true => Grades::Range(order.hoses.clone()),
            false => Grades::Any,
        },
        digits: field.digits_rounded_down(money).ok_or_else(too_long)?,
        width: turn.pump.digits() as u32,
    });
    Ok(Plan {
        block: Some(block),
        notice: None,
    })
}

/// A volume preset must name its grades and level. The standard form, which every pump has, is
/// used whenever one hose is certain.
fn volume_plan(turn: &Turn, order: &Order, volume: Volume) -> Result<Plan, String> {
    let (field, width) = turn.pump.format.volume_preset();
    let lifted = turn.pump.nozzle.hose.filter(|it| order.hoses.contains(it));
    let grades = match (order.hoses.as_slice(), lifted) {
        (&[hose], _) | (_, Some(hose)) => Grades::One(hose),
        _ if turn.pump.format.has_range_presets() => Grades::Range(order.hoses.clone()),
        _ => return Err("This pump needs a grade with a volume limit. Choose one.".into()),
    };
    let too_long = || format!("The pump takes volume limits {}.", field.words());
    let block = Block::Preset(Preset {
        kind: PresetKind::Volume,
        level: Some(order.level),
        grades,
        digits: field.digits_rounded_down(volume).ok_or_else(too_long)?,
        width,
    });
    Ok(Plan {
        block: Some(block),
        notice: None,
    })
}
