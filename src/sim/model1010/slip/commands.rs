//! The SLIP+ commands that the simulator models. A number after `Err` is the reason with its NAK.

use std::str::FromStr;

use jiff::civil::DateTime;

use super::{Reply, replies};
use crate::sim::model1010::instrument::Refusable;
use crate::sim::model1010::records::Filling;
use crate::sim::model1010::{Instrument, Stage};

const NOT_FITTED: u8 = 12;
const BAD_VALUE: u8 = 15;
const WRONG_COUNT: u8 = 16;

pub(super) fn number<T: FromStr>(text: &str) -> Result<T, u8> {
    text.parse().or(Err(BAD_VALUE))
}

pub(super) fn execute(
    code: &str,
    fields: &[String],
    instrument: &mut Instrument,
) -> Result<Reply, u8> {
    let fields: Vec<_> = fields.iter().map(String::as_str).collect();
    let needs_idle = ["AA", "AS", "GD", "MN", "RD", "ST", "SY", "TI"].contains(&code);
    match (code, &*fields) {
        _ if needs_idle && instrument.stage != Stage::Idle => return Ok(Reply::Busy),
        ("AA" | "MN", [_, name]) if name.len() <= 8 => return Ok(Reply::SlowAck),
        ("RD", [date, time]) => {
            instrument.set_clock(
                DateTime::strptime("%d%m%Y%H%M%S", format!("{date}{time}")).or(Err(BAD_VALUE))?,
            );
            return Ok(Reply::SlowAck);
        }
        ("TS", [transaction]) => {
            let result = if instrument.stage == Stage::Idle {
                2 * u8::from(!instrument.records.settle(number(transaction)?))
            } else {
                1
            };
            return Ok(Reply::Text(vec![code.into(), result.to_string()]));
        }
        ("SC", [truck, plan @ .., loading]) => take_load(truck, plan, loading, instrument)?,
        ("RA" | "LA" | "RC" | "AR", _) => take_answer(code, &fields, instrument)?,
        ("PB", [choice]) => instrument.answer_about_buttons(number::<u8>(choice)? == 1)?,
        ("TC", []) => instrument.complete()?,
        ("TT", []) => instrument.terminate()?,
        ("CR", [bits]) => instrument.control(number(bits)?)?,
        ("SM", [arm]) => instrument.pause(instrument.position_of(number(arm)?)?)?,
        ("DM" | "GA", [_, ..]) => {
            instrument.show(fields.iter().map(|field| field.to_string()), code == "GA")
        }
        ("CM", []) => instrument.overlay.take().map(drop).ok_or(4)?,
        ("RT", ["CL" | "CS"]) => instrument.alarms = 0,
        ("MR", []) => instrument.needs_reset = false,
        ("CC", []) => std::mem::take(&mut instrument.power_failed)
            .then_some(())
            .ok_or(4)?,
        ("MC", [mode]) => {
            instrument.expect(Stage::Idle)?;
            instrument.stand_alone = number::<u8>(mode)? == 0;
        }
        _ => {
            let answer = replies::reading(code, &fields, instrument).ok_or(NOT_FITTED)??;
            return Ok(Reply::Text([vec![code.into()], answer].concat()));
        }
    }
    Ok(Reply::Ack)
}

fn take_load(truck: &str, plan: &[&str], loading: &str, instrument: &mut Instrument) -> Refusable {
    let (compartments, []) = plan.as_chunks() else {
        return Err(WRONG_COUNT);
    };
    let filling = |[arm, recipe, compartment, preset]: &[&str; 4]| {
        let position = instrument.position_of(number(arm)?)?;
        Ok(Filling {
            position,
            recipe: number(recipe)?,
            compartment: number(compartment)?,
            preset: number(preset)?,
        })
    };
    let plan = compartments
        .iter()
        .map(filling)
        .collect::<Result<_, u8>>()?;
    instrument.take_load(truck.into(), number::<u8>(loading)? == 1, plan)
}

fn take_answer(code: &str, fields: &[&str], instrument: &mut Instrument) -> Refusable {
    instrument.stage = match (instrument.stage, code, fields) {
        (Stage::AsksForDriver, "RA", ["Y", _, _, _]) => Stage::AsksForLoad,
        (Stage::AsksForArm, "LA", [arm, compartment]) => {
            (instrument.next.position, instrument.next.compartment) =
                (instrument.position_of(number(arm)?)?, number(compartment)?);
            Stage::AsksForCompartment
        }
        (Stage::AsksForCompartment, "RC", ["Y", preset, _, ..]) => {
            instrument.next.preset = number(preset)?;
            Stage::AsksForRecipe
        }
        (Stage::AsksForRecipe, "AR", ["0"]) => Stage::AsksForArm,
        (Stage::AsksForRecipe, "AR", [recipe]) => {
            instrument.next.recipe = number(recipe)?;
            Stage::AwaitsStart
        }
        (Stage::AsksForDriver, "RA", ["N", reason])
        | (Stage::AsksForCompartment, "RC", ["N", reason, _]) => {
            instrument.last_refusal = reason.to_string();
            if code == "RA" {
                Stage::AwaitsDisconnection
            } else {
                Stage::PostLoad
            }
        }
        _ => return Err(9),
    };
    Ok(())
}
