//! The Modbus dialect, on RTU and on TCP.

mod decode;
mod link;
mod map;
mod records;
mod registers;
mod service;
mod word_order;
mod write;

use std::collections::BTreeMap;
use std::time::Duration;

pub(super) use decode::ModbusDecoder;
use jiff::civil::DateTime;
use rmodbus::ModbusProto;

use self::link::{Link, Table};
use self::registers::{Registers, WordOrder, text_registers};
use super::alarms::{Alarm, Source};
use super::dialect::{
    Answered, ArmId, ArmSetup, Dialect, Effect, Failure, Filling, Instruction, Port, Transaction,
    display_lines, with_retries,
};
use super::status::Status;
use super::words;
use crate::api::{BayCommandNotice, Live};
use crate::domain::site_file::Fields;
use crate::domain::{Batch, Loading, Quantity};
use crate::protocol::Service;
use crate::protocol::fields::NamedFields;

/// These constants are addresses of holding registers.
const CLOCK: u16 = 0;
const CHOOSE_TRANSACTION: u16 = 6;
const CHOOSE_BATCH: u16 = 7;
const CONTROL: u16 = 10;
const OPERATION: u16 = 13;
const SAFETY_BUTTONS: u16 = 14;
const DISPLAY: u16 = 16;
const RESET_ALARMS: u16 = 19;
const SETTLE: u16 = 20;
const COMPARTMENTS: u16 = 26;
const TRUCK: u16 = 68;
const DISPLAY_LINES: u16 = 80;
const FIRST_ARM: u16 = 570;
const REGISTERS_A_LINE: usize = 15;
const ALARM_COILS: u16 = 230;
/// An instrument may take this long to put a chosen record into its registers.
const RECORD_DELAY: Duration = Duration::from_millis(1500);

pub(super) struct Modbus {
    link: Link,
    /// The site file states this word order. The stated order counts only if the instrument does
    /// not show its own.
    stated_order: Option<WordOrder>,
    /// The map has the word order that each instrument has shown since it last failed to answer.
    /// The key is the address.
    found_orders: BTreeMap<u8, Option<WordOrder>>,
    checksum_fault: u16,
}

impl Modbus {
    pub fn read(framing: ModbusProto, fields: &mut Fields) -> Self {
        Self {
            link: Link::new(framing),
            stated_order: fields.choice("word_order"),
            found_orders: BTreeMap::new(),
            checksum_fault: fields.number("checksum_fault", 0..=u16::MAX).unwrap_or(1),
        }
    }

    fn get_once(
        &mut self,
        port: &mut dyn Port,
        table: Table,
        (first, count): (u16, u16),
    ) -> Answered<Registers> {
        let values = self.link.read(port, table, first, count)?;
        Ok(Registers {
            first,
            values,
            order: self.word_order(port.address()),
        })
    }

    fn get(&mut self, port: &mut dyn Port, table: Table, run: (u16, u16)) -> Answered<Registers> {
        with_retries(port, |port| self.get_once(port, table, run))
    }

    /// Writes with retries. Use this method only for registers that hold a value and start no
    /// action.
    fn put(&mut self, port: &mut dyn Port, first: u16, values: &[u16]) -> Answered {
        with_retries(port, |port| self.link.write(port, first, values))
    }

    /// The registers are blank, or show the record before, until the chosen record is there.
    fn chosen_record(
        &mut self,
        port: &mut dyn Port,
        (chooser, choice): (u16, u16),
        run: (u16, u16),
        is_wanted: impl Fn(&Registers) -> bool,
    ) -> Answered<Registers> {
        self.put(port, chooser, &[choice])?;
        let deadline = port.wire().now() + RECORD_DELAY;
        loop {
            let is_last_try = port.wire().now() >= deadline;
            match self.get(port, Table::Inputs, run)? {
                registers if is_wanted(&registers) => return Ok(registers),
                _ if port.stop_is_waiting() => return Err(Failure::Silent),
                _ if is_last_try => return Err(Failure::Refused("it has no such record".into())),
                _ => {}
            }
        }
    }

    /// Every place is written, so that nothing of the last load is left in the registers.
    fn put_load(
        &mut self,
        port: &mut dyn Port,
        truck: &str,
        loading: Loading,
        fillings: &[Filling],
    ) -> Answered {
        let order = self.confirmed_word_order(port)?;
        let places = || {
            fillings
                .iter()
                .map(Some)
                .chain(std::iter::repeat(None))
                .take(8)
        };
        let mut values = vec![fillings.len() as u16, u16::from(loading == Loading::Bottom)];
        values.extend(places().flat_map(|place| {
            place.map_or([0; 3], |filling| {
                [filling.arm, filling.recipe, filling.compartment].map(u16::from)
            })
        }));
        // The conversion is exact, because a preset has at most six digits.
        values.extend(places().flat_map(|place| {
            order.split(place.map_or(0.0, |filling| filling.preset as f32).to_bits())
        }));
        self.put(port, TRUCK, &text_registers(truck, 7))?;
        self.put(port, COMPARTMENTS, &values)?;
        // Modbus acknowledges a write that the instrument ignores or alters.
        let held = self.get(port, Table::Holdings, (COMPARTMENTS, values.len() as u16))?;
        let mut in_use = (0..2 + 3 * fillings.len()).chain(26..26 + 2 * fillings.len());
        if in_use.any(|index| held.values.get(index) != values.get(index)) {
            return Err(Failure::Invalid(BayCommandNotice::LoadNotHeld));
        }
        match port.stop_is_waiting() {
            true => Err(Failure::Silent),
            false => Ok(()),
        }
    }
}

impl Dialect for Modbus {
    const MAX_ARMS: u8 = 2;
    const HAS_STOP_KEY: bool = false;

    fn services() -> &'static [Service] {
        service::services()
    }

    fn status(&mut self, port: &mut dyn Port) -> Answered<Status> {
        let address = port.address();
        let read = self.get_once(port, Table::Inputs, records::STATUS);
        let mut registers =
            read.inspect_err(|_| self.found_orders.retain(|known, _| *known != address))?;
        let needs_asking = match self.found_orders.get(&address) {
            Some(None) => registers.long(records::STATUS.0) != 0 && self.stated_order.is_none(),
            found => found.is_none(),
        };
        if needs_asking {
            self.find_word_order(port)?;
        }
        registers.order = self.word_order(address);
        Ok(records::status(&registers))
    }

    fn live(&mut self, port: &mut dyn Port, arm: ArmId, meter: u8, _: bool) -> Answered<Live> {
        let first = 82 + 10 * u16::from(arm.position);
        let temperature = 102 + 16 * u16::from(meter.clamp(1, 4));
        let registers = self.get_once(port, Table::Inputs, (first, temperature + 2 - first))?;
        Ok(Live {
            gross: registers.quantity(first).ok_or(Failure::Unreadable)?,
            net: registers.quantity(first + 2).unwrap_or_default(),
            rate: registers.quantity(first + 4).unwrap_or_default(),
            preset: registers.quantity(first + 6),
            temperature: registers.quantity(temperature),
        })
    }

    fn alarms(&mut self, port: &mut dyn Port) -> Answered<Vec<Alarm>> {
        let coils = self.get(port, Table::Coils, (0, ALARM_COILS))?;
        let mut alarms = alarms_in(&coils.values);
        // Recipes and injectors have no coils, only a bit in the summary.
        let summary = self.get(port, Table::Inputs, (16, 7))?;
        let flagged = Source::flagged_in(
            &summary
                .values
                .iter()
                .map(|value| *value as u8)
                .collect::<Vec<_>>(),
        );
        let uncoiled = flagged
            .into_iter()
            .filter(|source| matches!(source, Source::Recipe(_) | Source::Injector(_)));
        alarms.extend(uncoiled.map(|source| Alarm {
            source,
            what: "has an alarm",
        }));
        Ok(alarms)
    }

    fn first_arm(&mut self, port: &mut dyn Port) -> Answered<u8> {
        Ok(self
            .get(port, Table::Holdings, (FIRST_ARM, 1))?
            .byte(FIRST_ARM))
    }

    fn arm_setup(&mut self, port: &mut dyn Port, arm: ArmId) -> Answered<ArmSetup> {
        let unit = 658 + 39 * u16::from(arm.position);
        let registers = self.get(port, Table::Holdings, (unit, 8))?;
        Ok(ArmSetup {
            unit: words::unit_of_code(registers.word(unit)),
            meter: Some(registers.byte(unit + 7)),
        })
    }

    fn total(&mut self, port: &mut dyn Port, arm: ArmId) -> Answered<Quantity> {
        let address = 52 + 4 * u16::from(arm.position);
        Ok(self.get(port, Table::Inputs, (address, 2))?.count(address))
    }

    /// The register that chooses a transaction is too narrow for numbers beyond 65535, and gets the
    /// lower half of the number.
    fn transaction(&mut self, port: &mut dyn Port, number: u32) -> Answered<Transaction> {
        let fault = self.checksum_fault;
        let is_wanted =
            |registers: &Registers| records::transaction(registers, fault).record.number == number;
        let registers = self.chosen_record(
            port,
            (CHOOSE_TRANSACTION, number as u16),
            records::TRANSACTION,
            is_wanted,
        )?;
        Ok(records::transaction(&registers, fault))
    }

    fn batch(&mut self, port: &mut dyn Port, number: u16) -> Answered<(u32, Batch)> {
        // Blank registers also show batch 0, but no transaction has that number.
        let is_wanted = |registers: &Registers| {
            let (transaction, batch) = records::batch(registers);
            batch.number == number && transaction != 0
        };
        Ok(records::batch(&self.chosen_record(
            port,
            (CHOOSE_BATCH, number),
            records::BATCH,
            is_wanted,
        )?))
    }

    fn clock(&mut self, port: &mut dyn Port) -> Answered<DateTime> {
        let registers = self.get(port, Table::Holdings, (CLOCK, 6))?;
        let (date, time) = registers
            .date(CLOCK)
            .zip(registers.time(CLOCK + 3))
            .ok_or(Failure::Unreadable)?;
        Ok(date.to_datetime(time))
    }

    fn instruct(&mut self, port: &mut dyn Port, instruction: &Instruction) -> Answered {
        use Instruction::*;
        let control =
            |arm: &ArmId, bit: u16| (CONTROL, if arm.position == 1 { bit } else { bit << 4 });
        let (register, value) = match instruction {
            Pause(arm) | PressStop(arm) => control(arm, 1),
            Resume(arm) => control(arm, 2),
            EndBatch(arm) => control(arm, 4),
            EmergencyStop => (CONTROL, 8),
            Load {
                truck,
                loading,
                fillings,
            } => {
                self.put_load(port, truck, *loading, fillings)?;
                (OPERATION, 1)
            }
            Complete => (OPERATION, 2),
            Terminate => (OPERATION, 3),
            ManagerReset => (OPERATION, 4),
            ClearPowerFlag => (OPERATION, 5),
            PushButton { must_press } => {
                self.put(port, SAFETY_BUTTONS, &[(*must_press).into()])?;
                (OPERATION, 6)
            }
            ClearMessage => (DISPLAY, 0),
            Show { lines, ask } => {
                let lines = display_lines(lines);
                let values: Vec<_> = lines
                    .iter()
                    .flat_map(|line| text_registers(line, REGISTERS_A_LINE))
                    .collect();
                // The lines are written in two halves, because some servers take fewer registers at
                // once than Modbus allows.
                for (first, half) in (DISPLAY_LINES..).step_by(60).zip(values.chunks(60)) {
                    self.put(port, first, half)?;
                }
                (DISPLAY, if *ask { 3 } else { 1 })
            }
            ResetAlarms => (RESET_ALARMS, 1),
            SetClock(time) => {
                let parts = [
                    time.day().into(),
                    time.month().into(),
                    time.year(),
                    time.hour().into(),
                    time.minute().into(),
                    time.second().into(),
                ];
                return self.link.write(port, CLOCK, &parts.map(i16::unsigned_abs));
            }
            Settle(number) => {
                let order = self.confirmed_word_order(port)?;
                return self.link.write(port, SETTLE, &order.split(*number));
            }
            AcceptDriver(_) | RefuseDriver(_) | Grant { .. } | Deny(_) | Recipe(_) | Next(_) => {
                return Err(Failure::Invalid(BayCommandNotice::NoRegisterForAnswer));
            }
        };
        self.link.write(port, register, &[value])
    }

    fn effect_of(name: &str, argument: &str) -> Effect {
        match name {
            service::WRITE => write::effect_of_writing(argument),
            _ => Effect::Harmless,
        }
    }

    fn service(
        &mut self,
        port: &mut dyn Port,
        name: &str,
        argument: &str,
    ) -> Answered<NamedFields> {
        match name {
            service::WRITE => self.write_by_hand(port, argument),
            service::CLEAR_ALARM => self.clear_alarm(port, argument),
            _ => self.read_by_name(port, name, argument),
        }
    }
}

/// Returns the alarms that the coils show. `coils` must begin at the first coil.
fn alarms_in(coils: &[u16]) -> Vec<Alarm> {
    let mut flags = coils.iter().map(|coil| *coil != 0);
    let sources = [Source::System]
        .into_iter()
        .chain((1..=4).map(Source::Arm))
        .chain((1..=4).map(Source::Meter));
    sources
        .flat_map(|source| source.alarms(flags.by_ref()))
        .collect()
}
