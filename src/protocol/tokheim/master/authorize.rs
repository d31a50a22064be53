//! Letting fuel flow: the hose, the limits, the authorisation, and resume.

use std::time::Duration;

use super::super::frame::{ACKNOWLEDGED, Command, Display, Extended, Status};
use super::super::layout::Layout;
use super::super::settings::Settings;
use super::link::Link;
use super::prices::{has_credit_prices, price_digits};
use super::pump::Lifted;
use super::status::show;
use super::{Turn, memo};
use crate::api::{Notice, TokheimNotice};
use crate::domain::{Decimals, Hose, Level, Limit, Money, Price, Volume};
use crate::protocol::Order;
use crate::protocol::driver::Exchange;
use crate::protocol::session::TRIES;

/// With the usual Group II values, five pulser errors end a sale, and three such sales lock the
/// dispenser.
const ERROR_ALLOWANCE: [u8; 3] = [0xC5, 0, 0];
const RESERVED_BY_ISLAND: u8 = 0x02;
const BLEND_MISMATCH: u8 = 0x82;
const HOSE_RETRY: Duration = Duration::from_millis(200);

/// Both maximums are always filled, because dispensers differ in which maximum they obey. The
/// maximum that the dispenser obeys is never above the limit. The other maximum is rounded so that
/// it does not end the sale first.
pub(super) fn maximums(
    settings: &Settings,
    layout: Layout,
    limit: Option<Limit>,
    price: Price,
) -> Option<(u64, u64)> {
    let max_money = settings.money.max;
    let max_volume = settings.volume.max;
    let (money, volume): (Money, Volume) = match limit {
        Some(Limit::Money(money)) => (money, money.buys_at(price)),
        Some(Limit::Volume(volume)) if layout == Layout::Mechanical => {
            (volume.cost_at(price), volume)
        }
        Some(Limit::Volume(volume)) => {
            let nearly_a_step = Money::step(settings.money.decimals) - Money::from_raw(1);
            (volume.cost_at(price) + nearly_a_step, volume)
        }
        None => (max_volume.cost_at(price), max_money.buys_at(price)),
    };
    let money = settings.money.digits_rounded_down(money.min(max_money))?;
    Some((
        money,
        settings
            .volume
            .digits_rounded_down(volume.min(max_volume))?,
    ))
}

impl Link {
    pub fn find_hose(&mut self, turn: &mut Turn, layout: Layout) -> Exchange {
        let Some(Status::Calling { credit }) = turn.pump.status else {
            return Ok(());
        };
        let lifted = match turn.pump.aux {
            Some(board) => {
                turn.pump.hose_locked = true;
                let byte = self
                    .ask(turn, &Command::LiftedHose(board), 1)?
                    .and_then(|bytes| bytes.first().copied());
                let byte = byte.filter(|byte| (1..=8).contains(&(byte & 0x7F)));
                byte.map(|byte| Lifted {
                    hose: Hose(byte & 0x7F),
                    credit: credit || byte & 0x80 != 0,
                })
            }
            // A UK blender names its product in its status, unless it has only one.
            None if layout == Layout::UkBlender && turn.session.config.grades.len() > 1 => None,
            None => Some(Lifted {
                hose: Hose(1),
                credit,
            }),
        };
        turn.pump.call.lifted = lifted;
        turn.pump.call.next_try = turn.now() + HOSE_RETRY;
        if lifted.is_none() && turn.session.waiting.is_some() {
            turn.session
                .fail_authorization(TokheimNotice::LiftedNozzleUnknown);
            doubt_identity_after_last_try(turn);
        }
        show(turn);
        Ok(())
    }

    pub fn acknowledge_hose(&mut self, turn: &mut Turn) -> Exchange {
        let answer = match turn.pump.aux {
            Some(board) => self.ask(turn, &Command::AcknowledgeHose(board), 1)?,
            None => Some(vec![ACKNOWLEDGED]),
        };
        if answer.as_deref() == Some(&[ACKNOWLEDGED]) || turn.pump.has_failed(TRIES) {
            turn.pump.hose_locked = false;
            turn.pump.failures = 0;
        }
        Ok(())
    }

    pub fn reserve(&mut self, turn: &mut Turn, reserve: bool) -> Exchange {
        let command = Command::Extended(if reserve {
            Extended::Reserve
        } else {
            Extended::Unreserve
        });
        if self.status_command(turn, &command)?.is_some() || turn.pump.has_failed(TRIES) {
            turn.pump.reserved = Some(reserve);
            turn.pump.failures = 0;
        }
        Ok(())
    }

    /// Makes one attempt to authorise. The display is read before each attempt, because the last
    /// sale may have grown, and because an authorisation that is repeated after fuel has started
    /// can let the sale run past its limit.
    pub fn authorize(&mut self, turn: &mut Turn, layout: Layout) -> Exchange {
        let expected = turn.pump.call.lifted;
        let id = turn.session.waiting.as_ref().map(|order| order.id);
        // After a restart, the memo then tells an order that may have gone out from one that did not.
        if turn.pump.sale.announced_order != id {
            turn.pump.sale.announced_order = id;
            turn.pump.sale.lifted = None;
            memo::save_and_wait(turn);
            return Ok(());
        }
        let Some(polled) = self.display_data(turn, layout)? else {
            return Ok(());
        };
        // The customer may have changed nozzles between two polls.
        if turn.pump.aux.is_some() && !turn.stop_is_waiting() {
            self.find_hose(turn, layout)?;
        }
        let fresh = turn.session.presence.misses() == 0 && turn.pump.call.lifted == expected;
        let ready = expected.zip(turn.session.order_unblocked().cloned());
        let Some((mut lifted, order)) = ready.filter(|_| fresh && !turn.is_superseded()) else {
            return Ok(());
        };
        if !order.hoses.contains(&lifted.hose) {
            decline(turn, Notice::WrongNozzle);
            return Ok(());
        }
        if order.level == Level::Two && !lifted.credit && layout.is_group_three() {
            let choice = Extended::Choose {
                credit: true,
                hose: Some(lifted.hose.0),
            };
            self.status_command(turn, &Command::Extended(choice))?;
            lifted.credit = true;
            turn.pump.call.lifted = Some(lifted);
            memo::save(turn);
        }
        match authorization(turn, layout, lifted, &order, polled.display) {
            Ok(command) => {
                report_cut_limit(turn, order.limit, &command);
                self.send_authorization(turn, layout, lifted, &command)
            }
            Err(reason) => {
                turn.session.refuse_waiting(reason);
                Ok(())
            }
        }
    }

    fn send_authorization(
        &mut self,
        turn: &mut Turn,
        layout: Layout,
        lifted: Lifted,
        command: &Command,
    ) -> Exchange {
        turn.session.mark_sent(turn.wire.now());
        turn.pump.sale.lifted = Some(lifted);
        let length = layout.status_length() + usize::from(layout == Layout::VariableBlender);
        turn.pump.sale.reply = self.ask(turn, command, length)?;
        // The reply's status alone does not make a sale active, but it does forbid a second try.
        let reply = turn.pump.sale.reply.as_ref();
        if reply
            .and_then(|reply| Status::of_byte(*reply.first()?))
            .is_some_and(Status::is_in_sale)
        {
            turn.session.watch.note_order_accepted();
        }
        Ok(())
    }

    /// The dispenser keeps its maximums through a halt.
    pub fn resume(&mut self, turn: &mut Turn) -> Exchange {
        if turn.session.begin_resume(turn.wire.now()) {
            self.status_command(turn, &Command::Resume)?;
        }
        Ok(())
    }
}

/// The dispenser has gone on calling, so the order is tried again or given up.
pub(super) fn take_back(turn: &mut Turn, layout: Layout) {
    let reply = turn.pump.sale.reply.take();
    let pump = &mut *turn.pump;
    let session = &mut *turn.session;
    session.take_back();
    // B5 counts hundredths, so with other decimals its limit would be ten times too high.
    if reply.is_none()
        && pump.settings.volume.decimals == Decimals::new(2)
        && pump.settings.stated_taiwan.is_none()
        && session.authorize_failures % 2 == 1
    {
        // Each kind of dispenser ignores the other kind's command.
        pump.taiwan = !pump.taiwan;
    }
    match reply.as_deref() {
        Some([_, BLEND_MISMATCH]) if layout == Layout::VariableBlender => {
            session.refuse_waiting(TokheimNotice::BlendMismatch);
        }
        Some(_) if session.prices_due => {
            decline(turn, TokheimNotice::OldPriceShown);
        }
        Some(_) => {
            session.fail_authorization(TokheimNotice::AuthorizationRefused);
            // The commonest cause is a price that the dispenser has lost.
            session.prices_due |= (2..TRIES - 1).contains(&session.authorize_failures)
                && !pump.settings.has_own_prices;
        }
        None => session.fail_authorization(TokheimNotice::AuthorizationIgnored),
    }
    doubt_identity_after_last_try(turn);
    turn.session.read_first_if_unwatched();
}

/// A dispenser that cannot be authorised may have been taken for another kind.
fn doubt_identity_after_last_try(turn: &mut Turn) {
    turn.pump.identity_in_doubt |= turn.session.authorize_failures >= TRIES;
}

/// A limit that fits its own field can still be beyond the other field, which then ends the sale
/// first.
fn report_cut_limit(turn: &mut Turn, limit: Option<Limit>, command: &Command) {
    let Command::Authorize { limits, .. } = command else {
        return;
    };
    let settings = &turn.pump.settings;
    let max = settings.figures(*limits, Hose(1), Level::One);
    let notice = match limit.filter(|_| turn.session.authorize_failures == 0) {
        Some(Limit::Money(_)) if max.volume == settings.volume.max => {
            TokheimNotice::LimitCutToVolume { volume: max.volume }
        }
        Some(Limit::Volume(_)) if max.money == settings.money.max => {
            TokheimNotice::LimitCutToMoney { money: max.money }
        }
        _ => return,
    };
    turn.session.notice(notice);
}

/// The order stays, for the next time that a handle is lifted.
fn decline(turn: &mut Turn, reason: impl Into<Notice>) {
    turn.pump.call.declined = true;
    turn.session.notice(reason);
}

fn authorization(
    turn: &Turn,
    layout: Layout,
    lifted: Lifted,
    order: &Order,
    shown: Option<Display>,
) -> Result<Command, Notice> {
    let settings = &turn.pump.settings;
    if order.level == Level::Two && !has_credit_prices(turn) {
        return Err(TokheimNotice::OnlyOneLevel.into());
    }
    if layout == Layout::Island && turn.pump.island_status & RESERVED_BY_ISLAND != 0 {
        return Err(TokheimNotice::ReservedByIsland.into());
    }
    let own_price = shown
        .map(|display| display.price)
        .filter(|price| settings.has_own_prices && *price > 0);
    let price = own_price
        .or_else(|| price_digits(turn, lifted.hose, lifted.credit && has_credit_prices(turn)))
        .ok_or(Notice::GradePriceDoesNotFit)?;
    // Only the ID shows that a dispenser is mechanical, and a mechanical dispenser obeys only the
    // money limit.
    let may_be_mechanical =
        turn.pump.id.is_none() && settings.layout.is_none() && turn.pump.aux.is_none();
    let (money, volume) = maximums(
        settings,
        if may_be_mechanical {
            Layout::Mechanical
        } else {
            layout
        },
        order.limit,
        Price::from_digits(price, settings.price.decimals),
    )
    .ok_or(TokheimNotice::LimitTooSmall)?;
    Ok(Command::Authorize {
        taiwan: turn.pump.taiwan,
        slow_flow_offset: settings.slow_flow_offset,
        limits: Display {
            price,
            money,
            volume,
        },
        tail: match layout {
            _ if layout.is_group_two() => ERROR_ALLOWANCE.into(),
            Layout::VariableBlender => vec![settings.blend_byte(lifted.hose)],
            _ => Vec::new(),
        },
    })
}
