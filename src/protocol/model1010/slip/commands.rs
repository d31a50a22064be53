//! What the table of SLIP+ commands says about each command.

use std::sync::LazyLock;

use super::table::COMMANDS;
use crate::protocol::Service;
use crate::protocol::model1010::dialect::Effect;

/// The command changes the instrument, so the user must confirm it, and it is audited and never
/// repeated.
pub const CHANGES: u8 = 1;
/// The instrument takes the command only while no tanker is at the bay.
pub const IDLE: u8 = 2;
/// The command's answer may take five seconds.
pub const SLOW: u8 = 4;
/// The instrument ignores other commands for some seconds after this command.
pub const REST: u8 = 8;
pub const AUTHORIZES: u8 = 16;
pub const SETTLES: u8 = 32;

pub struct Command {
    pub code: &'static str,
    pub label: &'static str,
    /// The text says what may be typed with the command, and is empty if the command takes nothing.
    pub parameters: &'static str,
    /// Each entry is one form of the answer: what the first parameter begins with, and the fields'
    /// names between bars. `#` stands for any parameter. The last form is also used when there is
    /// no parameter.
    pub replies: &'static [(&'static str, &'static str)],
    pub traits: u8,
}

impl Command {
    pub fn changes(&self) -> bool {
        self.traits & CHANGES != 0
    }

    pub fn needs_idle(&self) -> bool {
        self.traits & IDLE != 0
    }

    pub fn has_extended_wait(&self) -> bool {
        self.traits & SLOW != 0
    }

    pub fn needs_rest_after(&self) -> bool {
        self.traits & REST != 0
    }

    pub fn effect(&self, argument: &str) -> Effect {
        match (self.traits & AUTHORIZES, self.traits & SETTLES) {
            (0, 0) => Effect::Harmless,
            (_, 0) => Effect::Authorizes,
            _ => Effect::Settles(argument.parse().ok()),
        }
    }

    /// Returns the names of the fields that answer these parameters.
    pub fn reply_to(&self, parameters: &[String]) -> &'static str {
        let fits = |form: &&(&str, &str)| match (form.0, parameters.first()) {
            ("#", first) => first.is_some(),
            ("##", _) => parameters.len() > 1,
            (start, Some(first)) => !start.is_empty() && first.starts_with(start),
            (_, None) => false,
        };
        self.replies
            .iter()
            .find(fits)
            .or(self.replies.last())
            .map_or("", |(_, names)| *names)
    }
}

pub fn find(code: &str) -> Option<&'static Command> {
    COMMANDS.iter().find(|command| command.code == code)
}

pub fn services() -> &'static [Service] {
    static SERVICES: LazyLock<Vec<Service>> = LazyLock::new(|| {
        let service = |command: &Command| Service {
            argument: Some(command.parameters).filter(|parameters| !parameters.is_empty()),
            changes_pump: command.changes(),
            ..Service::reading(command.code, command.label)
        };
        COMMANDS.iter().map(service).collect()
    });
    &SERVICES
}
