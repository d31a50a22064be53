//! The service panel's commands.

use super::super::frame::{Command, Extended, Status};
use super::super::layout::{ID_OF_THE_32_F8, Layout};
use super::super::service::{command_for, services_of};
use super::super::words;
use super::Turn;
use super::authorize::maximums;
use super::link::{Link, MAX_REPLY};
use crate::api::{Notice, ServiceAnswer, TokheimNotice};
use crate::domain::{Hose, Level, Limit, Money, Named, Notation, Volume, VolumeUnit};
use crate::protocol::ServiceCall;
use crate::protocol::capabilities::FieldWidth;
use crate::protocol::driver::Exchange;
use crate::protocol::fields::{NamedFields, named};

/// Older equipment ignores what it does not know, so silence is soon believed.
const SERVICE_TRIES: u32 = 3;

impl Link {
    pub fn serve(&mut self, turn: &mut Turn, layout: Layout) -> Exchange {
        let Some(call) = turn.session.services.front().cloned() else {
            return Ok(());
        };
        let answer = match known_answer(turn, layout, &call) {
            Some(answer) => answer,
            None => match command_of(turn, layout, &call) {
                Err(reason) => Err(reason),
                Ok(command) => match self.ask_service(turn, layout, &command)? {
                    Some(fields) => Ok(fields),
                    None if !turn.pump.has_failed(SERVICE_TRIES) => return Ok(()),
                    None => Err(TokheimNotice::NoReadableAnswer.into()),
                },
            },
        };
        turn.pump.failures = 0;
        turn.session.finish_service(answer);
        Ok(())
    }

    fn ask_service(
        &mut self,
        turn: &mut Turn,
        layout: Layout,
        command: &Command,
    ) -> Exchange<Option<NamedFields>> {
        let data = self.ask(turn, command, MAX_REPLY)?.unwrap_or_default();
        let settings = &turn.pump.settings;
        let volume = turn.session.meter_decimals(turn.pump.totals_format.volume);
        let money = turn.pump.totals_format.money;
        let status_at = |position: usize| {
            let mut fields = named([("Status", words::status(*data.get(position)?))]);
            let island = data.get(position + 1).filter(|_| layout == Layout::Island);
            fields.extend(island.map(|island| ("Island".into(), words::island_status(*island))));
            Some(fields)
        };
        Ok(match command {
            Command::Reset | Command::DisplayControl(_) => {
                Some(named([("Sent", "the pump does not answer this".into())]))
            }
            Command::DisplayData => status_at(layout.place_of_status(settings.width)),
            Command::Totals(kind) => words::totals(
                &data,
                kind.is_some_and(|kind| kind.blend_meters),
                |digits| Volume::from_digits(digits, volume).text(volume),
                |digits| Money::from_digits(digits, money).text(money),
            ),
            Command::AttendantKey => words::attendant_key(&data),
            Command::Extended(Extended::Formats) => words::formats(&data),
            Command::Extended(Extended::Errors { .. }) => words::errors(&data),
            _ => status_at(0),
        })
    }
}

/// Returns the answer to a service that needs no exchange with the dispenser.
fn known_answer(turn: &Turn, layout: Layout, call: &ServiceCall) -> Option<ServiceAnswer> {
    let pump = &turn.pump;
    Some(match call.name.as_str() {
        name if !services_of(Some(layout))
            .iter()
            .any(|service| service.name == name) =>
        {
            Err(TokheimNotice::CommandNotInLayout.into())
        }
        "identity" => Ok(named([
            (
                "Identity",
                pump.id.map_or("not given".into(), |id| format!("{id:02X}")),
            ),
            ("Layout", layout.name().into()),
            (
                "Model",
                pump.more_identity
                    .map_or("not given".into(), words::more_identity),
            ),
        ])),
        "blend_ratios" => Ok(named(turn.session.config.hoses().map(|(hose, _)| {
            let ratio = pump
                .settings
                .blend(hose)
                .map(|percent| format!("{percent} % of product 1"));
            (
                format!("Hose {hose}"),
                ratio.unwrap_or("not blended".into()),
            )
        }))),
        _ => return None,
    })
}

fn command_of(turn: &Turn, layout: Layout, call: &ServiceCall) -> Result<Command, Notice> {
    let in_sale = turn.pump.status.is_some_and(Status::is_in_sale);
    let may_be_32_f8 = turn
        .pump
        .id
        .map_or(layout == Layout::Single, |id| id == ID_OF_THE_32_F8)
        && !layout.is_group_two();
    match call.name.as_str() {
        "lower_limit" if turn.pump.settings.width == FieldWidth::Wide => {
            Err(TokheimNotice::NoWideForm.into())
        }
        "lower_limit" => lower_limit(turn, layout, &call.argument),
        "reset" if may_be_32_f8 => Err(TokheimNotice::ResetMayDamageTotals.into()),
        // Group III ends a halted sale in good order; the others lose its figures.
        "reset"
            if in_sale
                && !(layout.is_group_three() && turn.pump.status == Some(Status::Halted)) =>
        {
            Err(TokheimNotice::NotDuringSale.into())
        }
        name @ ("status" | "reset") => command_for(name, "", false),
        _ if in_sale => Err(TokheimNotice::NotDuringSale.into()),
        name => command_for(name, &call.argument, turn.pump.aux.is_some()),
    }
}

/// Lowers the limit and never raises it, because the authorisation on record says how much may
/// flow.
fn lower_limit(turn: &Turn, layout: Layout, typed: &str) -> Result<Command, Notice> {
    let settings = &turn.pump.settings;
    let running = turn
        .pump
        .display
        .filter(|_| turn.pump.status == Some(Status::Delivering));
    let shown = settings.figures(
        running.ok_or(TokheimNotice::OnlyWhileDelivering)?,
        Hose(1),
        Level::One,
    );
    let notation = Notation {
        currency: String::new(),
        unit: VolumeUnit::Litre,
        money_decimals: settings.money.decimals,
        price_decimals: settings.price.decimals,
    };
    let money = notation
        .read_money(typed)
        .map_err(|error| TokheimNotice::NewLimitUnreadable {
            error: Box::new(error),
        })?;
    let limit = turn.session.sent.as_ref().and_then(|order| order.limit);
    let exceeds = limit
        .is_some_and(|limit| limit.is_exceeded_by(Some(money), Some(money.buys_at(shown.price))));
    if exceeds || money <= shown.money {
        return Err(TokheimNotice::NewLimitOutOfRange.into());
    }
    let (money, volume) = maximums(settings, layout, Some(Limit::Money(money)), shown.price)
        .ok_or(TokheimNotice::NewLimitTooSmall)?;
    Ok(Command::Extended(Extended::AlterLimits { money, volume }))
}
