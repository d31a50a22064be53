//! The SLIP+ dialect.

mod commands;
mod decode;
mod frame;
mod link;
mod replies;
mod service;
mod table;

pub(super) use decode::SlipDecoder;
use jiff::civil::DateTime;

use self::replies::Reply;
use super::alarms::{Alarm, Source, flags_of};
use super::dialect::{
    Answered, ArmId, ArmSetup, Dialect, Effect, Failure, Instruction, Port, RATIO_BLEND,
    Transaction, display_lines, with_retries,
};
use super::status::Status;
use super::{numbers, words};
use crate::api::{BayCommandNotice, Live};
use crate::domain::{Batch, Loading, Quantity};
use crate::protocol::Service;
use crate::protocol::fields::NamedFields;

pub(super) struct Slip;

macro_rules! fields {
    ($($field:expr),*) => { Vec::from([$($field.to_string()),*]) };
}

fn ask_once(port: &mut dyn Port, code: &str, fields: &[String]) -> Answered<Vec<String>> {
    Ok(link::reading(port, code, fields)?.fields)
}

fn ask(port: &mut dyn Port, code: &str, fields: &[String]) -> Answered<Vec<String>> {
    with_retries(port, |port| ask_once(port, code, fields))
}

fn tell(port: &mut dyn Port, code: &str, fields: &[String]) -> Answered {
    link::command(port, code, fields).map(drop)
}

/// Returns the fields after the part's name. An answer about another part or batch is a late
/// answer.
fn batch_part(port: &mut dyn Port, part: &str, number: u16) -> Answered<Vec<String>> {
    with_retries(port, |port| {
        match &*ask_once(port, "SY", &fields![part, number])? {
            [named, rest @ ..] if named == part => match Reply::new(rest).optional::<u16>(0) {
                Some(answered_number)
                    if answered_number != number
                        && rest.last().is_none_or(|field| field != "FAULT") =>
                {
                    Err(Failure::Silent)
                }
                _ => Ok(rest.into()),
            },
            _ => Err(Failure::Silent),
        }
    })
}

/// An instrument without injectors refuses the question, or answers every question except this one.
fn additives(port: &mut dyn Port, number: u16) -> Answered<Option<Vec<String>>> {
    let mut outcome = batch_part(port, "IV", number);
    if outcome == Err(Failure::Silent) {
        link::enquire(port)?;
        outcome = batch_part(port, "IV", number);
    }
    match outcome {
        Err(Failure::Silent) if port.stop_is_waiting() => Err(Failure::Silent),
        Err(Failure::Refused(_)) => Ok(None),
        Err(Failure::Silent) => link::enquire(port).map(|_| None),
        outcome => outcome.map(Some),
    }
}

fn read_batch(port: &mut dyn Port, number: u16) -> Answered<(u32, Batch)> {
    let arm = replies::arm_batch(&batch_part(port, "AA", number)?);
    let (transaction, arm_type, mut batch) = arm.ok_or(Failure::Unreadable)?;
    for part in ["M1", "M2"]
        .into_iter()
        .take(if arm_type == RATIO_BLEND { 2 } else { 1 })
    {
        let fields = batch_part(port, part, number)?;
        replies::add_meter(&mut batch, &fields, part == "M1").ok_or(Failure::Unreadable)?;
    }
    if let Some(fields) = additives(port, number)? {
        replies::add_additives(&mut batch, &fields);
    }
    Ok((transaction, batch))
}

/// Two errors can cancel in a frame's single check byte, so figures that will be stored are read
/// until two readings agree. If no two were alike, as may happen with a damaged record, the result
/// is the last reading and false.
fn until_two_agree<T: PartialEq>(
    port: &mut dyn Port,
    read: impl Fn(&mut dyn Port) -> Answered<T>,
) -> Answered<(T, bool)> {
    const MAX_READINGS: usize = 4;
    let mut earlier = Vec::new();
    loop {
        let reading = read(port)?;
        let is_confirmed = earlier.contains(&reading);
        if is_confirmed || earlier.len() + 1 == MAX_READINGS {
            return Ok((reading, is_confirmed));
        }
        if port.stop_is_waiting() {
            return Err(Failure::Silent);
        }
        earlier.push(reading);
    }
}

/// Returns one arm's figure, from an answer that has three other fields and then a figure for each
/// arm.
fn figure_of(fields: &[String], arm: ArmId) -> Answered<Quantity> {
    let field = fields.get(2 + usize::from(arm.position));
    field
        .and_then(|field| numbers::quantity(field))
        .ok_or(Failure::Unreadable)
}

fn bytes_of(fields: &[String]) -> Vec<u8> {
    fields
        .iter()
        .map(|field| field.parse().unwrap_or(0))
        .collect()
}

/// CR has bits for the first two arms only.
fn control(port: &mut dyn Port, arm: ArmId, bit: u8) -> Answered {
    match arm.position {
        1 => tell(port, "CR", &fields![bit]),
        2 => tell(port, "CR", &fields![bit << 4]),
        _ => Err(Failure::Invalid(BayCommandNotice::ArmCannotBePaused)),
    }
}

/// Falls back on the other form of a command if the instrument refuses the first form.
fn or_else(first: Answered, second: impl FnOnce() -> Answered) -> Answered {
    match first {
        Err(Failure::Refused(_) | Failure::Invalid(_)) => second(),
        outcome => outcome,
    }
}

impl Dialect for Slip {
    const MAX_ARMS: u8 = 4;
    const HAS_STOP_KEY: bool = true;

    fn services() -> &'static [Service] {
        commands::services()
    }

    fn status(&mut self, port: &mut dyn Port) -> Answered<Status> {
        replies::status(&link::enquire(port)?).ok_or(Failure::Unreadable)
    }

    fn live(
        &mut self,
        port: &mut dyn Port,
        arm: ArmId,
        _: u8,
        needs_preset: bool,
    ) -> Answered<Live> {
        let fields = ask_once(port, "IV", &fields![arm.number])?;
        let is_this_arm = Reply::new(&fields).optional(0) == Some(arm.number);
        let mut live = replies::live(&fields)
            .filter(|_| is_this_arm)
            .ok_or(Failure::Unreadable)?;
        if needs_preset {
            live.preset = ask_once(port, "PR", &[])
                .and_then(|fields| figure_of(&fields, arm))
                .ok();
        }
        Ok(live)
    }

    fn alarms(&mut self, port: &mut dyn Port) -> Answered<Vec<Alarm>> {
        let mut alarms = Vec::new();
        for source in Source::flagged_in(&bytes_of(&ask(port, "AL", &[])?)) {
            let asked = match source {
                Source::System => fields!["SS"],
                Source::Arm(number) => vec![format!("A{number}")],
                Source::Meter(number) => vec![format!("M{number}")],
                Source::Recipe(number) => fields!["RS", number],
                Source::Injector(number) => fields!["IP", number],
            };
            if port.stop_is_waiting() {
                return Err(Failure::Silent);
            }
            let answer = ask(port, "AL", &asked)?;
            alarms.extend(source.alarms(flags_of(&bytes_of(
                answer.get(asked.len()..).unwrap_or_default(),
            ))));
        }
        Ok(alarms)
    }

    fn first_arm(&mut self, port: &mut dyn Port) -> Answered<u8> {
        self.status(port)?.first_arm.ok_or(Failure::Unreadable)
    }

    fn arm_setup(&mut self, port: &mut dyn Port, arm: ArmId) -> Answered<ArmSetup> {
        let fields = ask(port, "AS", &fields![arm.number])?;
        Ok(ArmSetup {
            unit: fields.get(4).and_then(|unit| words::unit_of_text(unit)),
            meter: Reply::new(&fields).optional(9),
        })
    }

    fn total(&mut self, port: &mut dyn Port, arm: ArmId) -> Answered<Quantity> {
        let (total, is_confirmed) =
            until_two_agree(port, |port| figure_of(&ask(port, "AT", &[])?, arm))?;
        is_confirmed.then_some(total).ok_or(Failure::Unreadable)
    }

    fn transaction(&mut self, port: &mut dyn Port, number: u32) -> Answered<Transaction> {
        let (mut transaction, is_confirmed) = until_two_agree(port, |port| {
            replies::transaction(&ask(port, "ST", &fields![number])?).ok_or(Failure::Unreadable)
        })?;
        transaction.record.damaged |= !is_confirmed;
        Ok(transaction)
    }

    fn batch(&mut self, port: &mut dyn Port, number: u16) -> Answered<(u32, Batch)> {
        let ((transaction, mut batch), is_confirmed) =
            until_two_agree(port, |port| read_batch(port, number))?;
        batch.damaged |= !is_confirmed;
        Ok((transaction, batch))
    }

    fn clock(&mut self, port: &mut dyn Port) -> Answered<DateTime> {
        let read = |fields: Vec<String>| {
            Some(replies::date(fields.first()?)?.to_datetime(replies::time(fields.get(1)?)?))
        };
        read(ask(port, "GD", &[])?).ok_or(Failure::Unreadable)
    }

    fn instruct(&mut self, port: &mut dyn Port, instruction: &Instruction) -> Answered {
        use Instruction::*;
        let reason = |text: &str| {
            if text.is_empty() {
                "*".to_owned()
            } else {
                text.into()
            }
        };
        match instruction {
            // An instrument that has just been switched to stand-alone mode refuses CR.
            Pause(arm) => or_else(control(port, *arm, 1), || {
                tell(port, "SM", &fields![arm.number])
            }),
            PressStop(arm) => tell(port, "SM", &fields![arm.number]),
            Resume(arm) => control(port, *arm, 2),
            EndBatch(arm) => or_else(control(port, *arm, 4), || {
                tell(port, "SM", &fields![arm.number])
            }),
            EmergencyStop => tell(port, "CR", &fields![8]),
            Terminate => tell(port, "TT", &[]),
            Complete => tell(port, "TC", &[]),
            Load {
                truck,
                loading,
                fillings,
            } => {
                let mut fields = fields![truck];
                for filling in fillings {
                    fields.extend(fields![
                        filling.arm,
                        filling.recipe,
                        filling.compartment,
                        filling.preset
                    ]);
                }
                fields.push(u8::from(*loading == Loading::Bottom).to_string());
                tell(port, "SC", &fields)
            }
            AcceptDriver([driver, vehicle, master]) => {
                tell(port, "RA", &fields!["Y", driver, vehicle, master])
            }
            RefuseDriver(text) => tell(port, "RA", &fields!["N", reason(text)]),
            // S skips the driver's own entry. Without S, the maximum still holds the driver to the
            // preset.
            Grant { preset } => {
                or_else(tell(port, "RC", &fields!["Y", preset, preset, "S"]), || {
                    tell(port, "RC", &fields!["Y", preset, preset])
                })
            }
            Deny(text) => tell(port, "RC", &fields!["N", reason(text), 0]),
            Recipe(recipe) => tell(port, "AR", &fields![recipe]),
            Next(filling) => tell(port, "LA", &fields![filling.arm, filling.compartment]),
            Show { lines, ask } => {
                tell(port, if *ask { "GA" } else { "DM" }, &display_lines(lines))
            }
            ClearMessage => tell(port, "CM", &[]),
            ResetAlarms => tell(port, "RT", &fields!["CL"]),
            ManagerReset => tell(port, "MR", &[]),
            PushButton { must_press } => tell(port, "PB", &fields![u8::from(*must_press)]),
            ClearPowerFlag => tell(port, "CC", &[]),
            SetClock(time) => tell(
                port,
                "RD",
                &fields![time.strftime("%d%m%Y"), time.strftime("%H%M%S")],
            ),
            Settle(number) => {
                let answer = link::command(port, "TS", &fields![number])?;
                match answer.and_then(|message| Reply::new(&message.fields).optional(0)) {
                    Some(1_u8) => Err(Failure::Busy),
                    Some(2) => Err(Failure::Refused("it has no such transaction".into())),
                    _ => Ok(()),
                }
            }
        }
    }

    fn effect_of(name: &str, argument: &str) -> Effect {
        commands::find(name).map_or(Effect::Harmless, |command| command.effect(argument))
    }

    fn service(
        &mut self,
        port: &mut dyn Port,
        name: &str,
        argument: &str,
    ) -> Answered<NamedFields> {
        service::send(port, name, argument)
    }
}
