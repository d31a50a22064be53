//! Letting fuel flow: presets, authorisation and resume, without ever losing a limit.

use super::super::format::MoneyDigits;
use super::super::frame::{Block, Command, Grades, Preset, PresetKind, Status};
use super::super::words::transaction_error;
use super::Turn;
use super::link::{Delivery, Link};
use super::pump::Pump;
use super::reading::note_paused_sale;
use crate::api::{Notice, TwoWireNotice};
use crate::domain::{Hose, Level, Limit, Money, Price, Volume};
use crate::protocol::Order;
use crate::protocol::driver::{Exchange, Point};
use crate::protocol::session::{PointSession, TRIES};

/// The block that has to go before the authorisation, if any, and what the cashier must be told.
struct Plan {
    block: Option<Block>,
    notice: Option<TwoWireNotice>,
}

/// Returns true if a preset for this order has to name hoses.
fn names_hoses(order: &Order) -> bool {
    order.restricted || matches!(order.limit, Some(Limit::Volume(_)))
}

/// A calling pump is asked for its nozzle before its price is checked, and again for an order whose
/// preset names the hose.
pub(super) fn needs_nozzle(Point { session, pump }: &Point<Pump>) -> bool {
    let is_stale =
        |order: &Order| names_hoses(order) && pump.nozzle.asked_for_order != Some(order.id);
    // An authorised customer waits for the answer only if the answer picks the price that is to be
    // checked.
    let picks_price = pump.identity.is_known_to_tell_nozzle() && pump.price_work.is_check_due;
    let is_worth_asking = picks_price || !session.has_order();
    pump.can_be_asked_for_nozzle(&session.config)
        && (!pump.nozzle.was_asked && is_worth_asking
            || session.order_unblocked().is_some_and(is_stale))
}

/// Returns true if the waiting order cannot go out until the customer has lifted a nozzle, or a
/// different nozzle.
pub(super) fn waits_for_customer(pump: &Pump, session: &PointSession) -> bool {
    let lacks_range = !pump.format.has_range_presets() || session.authorize_failures >= 2;
    let needs_one_hose = session
        .waiting
        .as_ref()
        .is_some_and(|order| names_hoses(order) && order.hoses.len() > 1)
        && lacks_range
        && pump.identity.is_known_to_tell_nozzle();
    match pump.status {
        Some(Status::Call) => {
            pump.nozzle.is_declined
                || (needs_one_hose
                    && pump.nozzle.was_asked
                    && pump.nozzle.hose.is_none()
                    && pump.nozzle.failures == 0)
        }
        _ => pump.needs_lift || needs_one_hose,
    }
}

pub(super) fn is_due(Point { session, pump }: &Point<Pump>, is_quiet: bool) -> bool {
    session.order_ready().is_some()
        && !waits_for_customer(pump, session)
        && !pump.reading.awaits_recheck(is_quiet)
}

/// The pump has stayed at rest, so the order is tried again or given up.
pub(super) fn take_back(turn: &mut Turn) {
    turn.session.take_back();
    if turn.pump.sale.was_authorized_early {
        // On some pumps the authorise word only clears the display while the nozzle is in.
        turn.pump.needs_lift = true;
    } else {
        turn.session
            .fail_authorization(TwoWireNotice::AuthorizationIgnored);
    }
    turn.session.read_first_if_unwatched();
}

impl Link {
    /// Stop also cancels a preset. Nothing confirms the cancellation, but a pump that still holds a
    /// preset rejects the next block, and that attempt clears the preset again.
    pub fn clear_preset(&mut self, turn: &mut Turn) -> Exchange {
        self.tell(turn, Command::Stop)?;
        turn.pump.preset_pending = false;
        turn.pump.preset_lingers = turn.pump.status == Some(Status::Call);
        Ok(())
    }

    /// Makes one attempt at the sequence of application note 5. No other pump is polled meanwhile,
    /// since a customer who flips the handle between preset and authorisation loses the preset.
    pub fn authorize(&mut self, turn: &mut Turn) -> Exchange {
        let Some(order) = turn.session.order_ready().cloned() else {
            return Ok(());
        };
        if turn
            .pump
            .nozzle
            .hose
            .is_some_and(|hose| order.restricted && !order.hoses.contains(&hose))
        {
            turn.pump.nozzle.is_declined = true;
            turn.session.notice(Notice::WrongNozzle);
            return Ok(());
        }
        let failures = turn.session.authorize_failures;
        let plan = match plan(turn, &order, failures) {
            Ok(plan) => plan,
            Err(reason) => {
                turn.session.refuse_waiting(reason);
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
                    // The customer may have chosen another grade meanwhile.
                    turn.pump.nozzle.asked_for_order = None;
                    turn.session.fail_authorization(refusal_of(block));
                    return Ok(());
                }
            }
        }
        if let Some(Block::Preset(Preset {
            kind: PresetKind::Money,
            width,
            ..
        })) = plan.block
        {
            turn.pump.digits.of_preset = u8::try_from(width).ok().and_then(MoneyDigits::from_count);
        }
        if turn.is_superseded() || turn.session.order_ready().is_none() {
            return Ok(());
        }
        turn.session.mark_sent(turn.wire.now());
        turn.pump.sale.was_authorized_early = turn.pump.status == Some(Status::Off);
        turn.pump.reading.drop_recheck();
        turn.pump.reading.start_again();
        self.tell(turn, Command::Authorize)?;
        if let Some(notice) = plan.notice {
            turn.session.notice(notice);
        }
        Ok(())
    }

    /// The status that follows says whether the stop came before the customer began.
    pub fn recall(&mut self, turn: &mut Turn) -> Exchange {
        turn.pump.sale.is_being_recalled = true;
        self.tell(turn, Command::Stop)?;
        if self
            .status(turn)?
            .is_none_or(|status| !status.takes_orders())
        {
            turn.session.resting_until = turn.now() + turn.session.watch.standstill_time() / 4;
        }
        Ok(())
    }

    pub fn inspect_stop(&mut self, turn: &mut Turn) -> Exchange {
        let transaction = self.fetch_transaction(turn)?;
        let sale = &mut turn.pump.sale;
        sale.failures += u32::from(transaction.is_none());
        if transaction.is_some() || sale.failures >= TRIES {
            sale.stop_inspected = true;
            sale.failures = 0;
        }
        let Some(transaction) = transaction else {
            return Ok(());
        };
        if let Some(error) = transaction.error {
            turn.session.notice(Notice::PumpReports {
                error: transaction_error(error),
            });
        }
        // Some pumps give the previous sale here, which proves nothing.
        let figures = turn.pump.figures(&transaction);
        let is_this_sale = turn
            .session
            .last_figures
            .is_some_and(|last| last.volume != figures.volume);
        turn.session.watch.evidence.saw_flow |= is_this_sale && !figures.volume.is_zero();
        if is_this_sale {
            note_paused_sale(turn, transaction);
        }
        Ok(())
    }

    pub fn resume(&mut self, turn: &mut Turn) -> Exchange {
        let unbounded = |order: &Order| order.limit.is_none() && !order.restricted;
        if !turn.session.watch.evidence.saw_flow
            && !turn.session.sent.as_ref().is_some_and(unbounded)
        {
            // Application note 3 says that a resume would drop the limit here, and a stopped pump
            // takes no new preset.
            turn.session
                .refuse_resume(TwoWireNotice::ResumeWouldDropLimit);
            return Ok(());
        }
        if turn.session.begin_resume(turn.wire.now()) {
            turn.pump.sale.resumed_at = Some(turn.now());
            self.tell(turn, Command::Authorize)?;
        }
        Ok(())
    }
}

fn refusal_of(block: &Block) -> TwoWireNotice {
    match block {
        Block::Preset(Preset {
            grades: Grades::Range(hoses),
            ..
        }) if hoses.len() > 1 => TwoWireNotice::RangePresetRefused,
        Block::Preset(_) => TwoWireNotice::PresetRefused,
        _ => TwoWireNotice::LevelRefused,
    }
}

/// Returns true if the pump might sell at another level unless told.
fn needs_level(turn: &Turn, level: Level) -> bool {
    let two_levels = turn
        .session
        .prices
        .iter()
        .any(|price| price.level == Level::Two);
    let last_sale = turn
        .pump
        .reading
        .last_transaction()
        .map(|transaction| transaction.level);
    match turn.pump.level_set {
        Some(set) => set != level || last_sale != Some(level),
        None => two_levels || last_sale != Some(level),
    }
}

/// A money preset has the same value in five digits and in six, but a pump may take only its own
/// width. Unless that is certain, the two are tried by turns.
fn preset_digits(pump: &Pump, money: Money, failures: u32) -> MoneyDigits {
    let likely = pump.digits.of_preset.unwrap_or(pump.money_digits());
    let needs_six = money > pump.format.money_preset(MoneyDigits::Five).0.max;
    pump.certain_digits()
        .unwrap_or(match (likely, failures.is_multiple_of(2)) {
            _ if needs_six => MoneyDigits::Six,
            (_, true) => likely,
            (MoneyDigits::Five, false) => MoneyDigits::Six,
            (MoneyDigits::Six, false) => MoneyDigits::Five,
        })
}

fn price_at_pump(turn: &Turn, hose: Hose, level: Level) -> Option<Price> {
    if !turn.pump.format.has_own_prices {
        return turn.session.price_of(hose, level);
    }
    let totals = turn
        .pump
        .totals
        .iter()
        .flatten()
        .find(|totals| totals.hose == hose)?;
    Some(Price::from_digits(
        totals.price(level),
        turn.pump.format.price_field().decimals,
    ))
}

fn plan(turn: &Turn, order: &Order, failures: u32) -> Result<Plan, TwoWireNotice> {
    let format = &turn.pump.format;
    let level = needs_level(turn, order.level).then_some(order.level);
    let money = match order.limit {
        // Application note 3: a plain authorisation would bring a cancelled preset back.
        None if !order.restricted && turn.pump.preset_lingers => {
            format
                .money_preset(preset_digits(turn.pump, Money::ZERO, failures))
                .0
                .max
        }
        None if !order.restricted => {
            let block = level.map(Block::Level);
            return Ok(Plan {
                block,
                notice: None,
            });
        }
        // Only a preset can restrict the grade, so the largest preset stands for a fill-up.
        None => return volume_plan(turn, order, format.volume_preset().0.max),
        Some(Limit::Volume(volume)) => return volume_plan(turn, order, volume),
        Some(Limit::Money(money)) => money,
    };
    // A standard money preset cannot name a grade. Where the range form is missing or keeps
    // being refused, the money goes as the volume that it buys.
    let range_is_usable = format.has_range_presets() && failures < TRIES / 2;
    if let ([hose], true, false) = (order.hoses.as_slice(), order.restricted, range_is_usable) {
        let price =
            price_at_pump(turn, *hose, order.level).ok_or(TwoWireNotice::NoMoneyLimitOnOneGrade)?;
        let decimals = format.volume_preset().0.decimals;
        let volume = money.buys_at(price).rounded_down(decimals);
        let notice = TwoWireNotice::MoneyLimitSentAsVolume { volume, decimals };
        let block = volume_plan(turn, order, volume)?.block;
        return Ok(Plan {
            block,
            notice: Some(notice),
        });
    }
    let (field, width) = format.money_preset(preset_digits(turn.pump, money, failures));
    let out_of_range = TwoWireNotice::MoneyLimitOutOfRange {
        min: field.min,
        max: field.max,
        decimals: field.decimals,
    };
    let block = Block::Preset(Preset {
        kind: PresetKind::Money,
        level,
        grades: match order.restricted {
            true => Grades::Range(order.hoses.clone()),
            false => Grades::Any,
        },
        digits: field.digits_rounded_down(money).ok_or(out_of_range)?,
        width,
    });
    Ok(Plan {
        block: Some(block),
        notice: None,
    })
}

/// A volume preset must name its grades and level. The standard form, which every pump has, is
/// used whenever one hose is certain.
fn volume_plan(turn: &Turn, order: &Order, volume: Volume) -> Result<Plan, TwoWireNotice> {
    let (field, width) = turn.pump.format.volume_preset();
    let lifted = turn
        .pump
        .nozzle
        .hose
        .filter(|hose| order.hoses.contains(hose));
    let grades = match (order.hoses.as_slice(), lifted) {
        (&[hose], _) | (_, Some(hose)) => Grades::One(hose),
        _ if turn.pump.format.has_range_presets() => Grades::Range(order.hoses.clone()),
        _ => return Err(TwoWireNotice::VolumeLimitNeedsGrade),
    };
    let out_of_range = TwoWireNotice::VolumeLimitOutOfRange {
        min: field.min,
        max: field.max,
        decimals: field.decimals,
    };
    let block = Block::Preset(Preset {
        kind: PresetKind::Volume,
        level: Some(order.level),
        grades,
        digits: field.digits_rounded_down(volume).ok_or(out_of_range)?,
        width,
    });
    Ok(Plan {
        block: Some(block),
        notice: None,
    })
}
