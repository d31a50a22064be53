//! Writing any holding register or coil by hand.

use super::link::Table;
use super::map::{Field, Form, fields_of};
use super::registers::text_registers;
use super::{CONTROL, Modbus, OPERATION, SETTLE};
use crate::api::BayCommandNotice;
use crate::protocol::fields::{NamedFields, named};
use crate::protocol::model1010::dialect::{Answered, Effect, Failure, Port};

const MODE: u16 = 12;
const HOLDING_REGISTERS: u16 = 888;
/// The registers before this one are commands, which need not keep what is written to them.
const FIRST_SETTING: u16 = 26;

fn invalid<T>(reason: BayCommandNotice) -> Answered<T> {
    Err(Failure::Invalid(reason))
}

/// The register is given by its address and a space, or by its name and a semicolon.
fn parse(argument: &str) -> Answered<(Field, &str)> {
    let by_address = argument
        .split_once([' ', ';', '='])
        .filter(|(first, _)| first.parse::<u16>().is_ok());
    let Some((register, value)) = by_address.or(argument.split_once(';')) else {
        return invalid(BayCommandNotice::RegisterAndValueNeeded);
    };
    let register = register.trim();
    let value = value.trim();
    let address = register.parse::<u16>().ok();
    let is_meant = |field: &Field| match address {
        Some(address) => (field.address..field.address + field.width).contains(&address),
        None => field.name.eq_ignore_ascii_case(register),
    };
    let mut meant: Vec<_> = fields_of(Table::Holdings).filter(is_meant).collect();
    match (meant.pop(), address) {
        (Some(_), None) if !meant.is_empty() => invalid(BayCommandNotice::AmbiguousRegister {
            name: register.into(),
        }),
        (Some(field), Some(address)) if field.address != address => {
            invalid(BayCommandNotice::RegisterInsideField {
                address,
                field: field.name,
                field_address: field.address,
            })
        }
        (Some(field), _) => Ok((field, value)),
        (None, Some(address)) if address < HOLDING_REGISTERS => {
            Ok((Field::unnamed(address), value))
        }
        (None, _) => invalid(BayCommandNotice::NoSuchRegister {
            register: register.into(),
            register_count: HOLDING_REGISTERS,
        }),
    }
}

pub(super) fn effect_of_writing(argument: &str) -> Effect {
    match parse(argument).map(|(field, value)| (field.address, value)) {
        Ok((CONTROL | MODE | OPERATION, _)) => Effect::Authorizes,
        Ok((SETTLE, number)) => Effect::Settles(number.parse().ok()),
        _ => Effect::Harmless,
    }
}

impl Modbus {
    fn encode(&mut self, port: &mut dyn Port, field: &Field, value: &str) -> Answered<Vec<u16>> {
        let max_characters = 2 * usize::from(field.width);
        let (long, refusal) = match field.form {
            Form::Word => {
                return value.parse().map(|word| vec![word]).or(invalid(
                    BayCommandNotice::FieldTakesWord {
                        field: field.name.clone(),
                    },
                ));
            }
            Form::Text
                if value.len() <= max_characters
                    && value.bytes().all(|byte| (b' '..=b'~').contains(&byte)) =>
            {
                return Ok(text_registers(value, field.width.into()));
            }
            Form::Text => {
                return invalid(BayCommandNotice::FieldTakesText {
                    field: field.name.clone(),
                    max_characters,
                });
            }
            Form::Long => (
                value.parse().ok(),
                BayCommandNotice::FieldTakesInteger {
                    field: field.name.clone(),
                },
            ),
            Form::Float => {
                let number = value
                    .parse::<f32>()
                    .ok()
                    .filter(|number| number.is_finite());
                (
                    number.map(f32::to_bits),
                    BayCommandNotice::FieldTakesFloat {
                        field: field.name.clone(),
                    },
                )
            }
        };
        match long {
            Some(long) => Ok(self.confirmed_word_order(port)?.split(long).into()),
            None => invalid(refusal),
        }
    }

    pub(super) fn write_by_hand(
        &mut self,
        port: &mut dyn Port,
        argument: &str,
    ) -> Answered<NamedFields> {
        let (field, value) = parse(argument)?;
        let values = self.encode(port, &field, value)?;
        self.link.write(port, field.address, &values)?;
        if field.address < FIRST_SETTING {
            return Ok(named([("Result", "the instrument has received it".into())]));
        }
        let held = self.get(port, Table::Holdings, (field.address, field.width))?;
        let (name, shown) = field.read(&held);
        match held.values == values {
            true => Ok(vec![(name, shown)]),
            false => Err(Failure::Refused(format!("\"{name}\" is still {shown}"))),
        }
    }

    pub(super) fn clear_alarm(
        &mut self,
        port: &mut dyn Port,
        argument: &str,
    ) -> Answered<NamedFields> {
        let Some(coil) = argument
            .parse()
            .ok()
            .filter(|coil| *coil < super::ALARM_COILS)
        else {
            return invalid(BayCommandNotice::BadAlarmCoil {
                max: super::ALARM_COILS - 1,
            });
        };
        self.link.clear_coil(port, coil)?;
        Ok(named([("Result", "the instrument has received it".into())]))
    }
}
