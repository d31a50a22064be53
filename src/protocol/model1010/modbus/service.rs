//! Reading the register map by name.

use std::sync::LazyLock;

use super::Modbus;
use super::map::{BLOCKS, Block, Choice};
use crate::api::BayCommandNotice;
use crate::protocol::Service;
use crate::protocol::fields::NamedFields;
use crate::protocol::model1010::dialect::{Answered, Failure, Port};

pub(super) const WRITE: &str = "write";
pub(super) const CLEAR_ALARM: &str = "clear_alarm";

pub(super) fn services() -> &'static [Service] {
    static SERVICES: LazyLock<Vec<Service>> = LazyLock::new(|| {
        let service = |block: &Block| match block.choice {
            Choice::Single => Service::reading(block.name, block.label),
            Choice::Numbered(what, _) | Choice::Written(what, _) => {
                Service::reading(block.name, block.label).with_argument(what)
            }
        };
        let writing = [
            Service::changing(WRITE, "Write a register").with_argument(
                "address and value, like 698 40000; or a name, a semicolon and the value",
            ),
            Service::changing(CLEAR_ALARM, "Clear one alarm").with_argument("address of its coil"),
        ];
        BLOCKS.iter().map(service).chain(writing).collect()
    });
    &SERVICES
}

impl Modbus {
    pub(super) fn read_by_name(
        &mut self,
        port: &mut dyn Port,
        name: &str,
        argument: &str,
    ) -> Answered<NamedFields> {
        let block = BLOCKS
            .iter()
            .find(|block| block.name == name)
            .ok_or(Failure::Unreadable)?;
        let number = argument.trim().parse::<u16>().ok();
        let invalid =
            |what: &str| Failure::Invalid(BayCommandNotice::NumberNeeded { of: what.into() });
        let instance = match block.choice {
            Choice::Single => 0,
            Choice::Numbered(what, count) => {
                number
                    .filter(|number| (1..=count).contains(number))
                    .ok_or(invalid(what))?
                    - 1
            }
            Choice::Written(what, register) => {
                self.put(port, register, &[number.ok_or(invalid(what))?])?;
                0
            }
        };
        let mut answer = Vec::new();
        for run in block.runs {
            let fields = run.fields(instance);
            let first = fields.first().map_or(0, |field| field.address);
            let end = fields.last().map_or(0, |field| field.address + field.width);
            let registers = self.get(port, run.table, (first, end - first))?;
            answer.extend(fields.iter().map(|field| field.read(&registers)));
        }
        Ok(answer)
    }
}
