//! Who sends a command.

use serde::{Deserialize, Serialize};
use strum::{IntoStaticStr, VariantArray};

use super::Command;

/// Tells one client from another, so that each has its own locks and its own signed-in person.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct ClientId(pub String);

/// What a token allows. Each later role has the rights of those before it.
#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Serialize,
    Deserialize,
    IntoStaticStr,
    VariantArray,
)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
pub enum ProgramRole {
    /// A viewer only reads.
    Viewer,
    /// A till has a cashier's rights.
    Till,
    Manager,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Actor {
    /// A window has the rights of the person who is signed in at it.
    Window {
        id: ClientId,
        /// True if the window is on the station's own computer.
        is_local: bool,
    },
    /// The records name a program by `name`.
    Program { name: String, role: ProgramRole },
}

impl Actor {
    /// Whoever runs a program on the data folder can change the data anyway.
    pub fn with_data_folder(name: &str) -> Self {
        Self::Program {
            name: name.into(),
            role: ProgramRole::Manager,
        }
    }

    /// The window of the process in which the station runs.
    pub fn own_window() -> Self {
        Self::Window {
            id: ClientId("window".into()),
            is_local: true,
        }
    }

    pub fn id(&self) -> ClientId {
        match self {
            Self::Window { id, .. } => id.clone(),
            Self::Program { name, .. } => ClientId(format!("program {name}")),
        }
    }

    /// A stop needs no sign-in, so it can go to the pumps before the station has seen it.
    pub fn may_stop(&self) -> bool {
        !matches!(
            self,
            Self::Program {
                role: ProgramRole::Viewer,
                ..
            }
        )
    }
}

/// A command as it reaches the station.
#[derive(Clone, Debug)]
pub struct Call {
    pub actor: Actor,
    pub command: Command,
    /// A second call of this actor with this key gets the first one's reply, and does nothing.
    pub idempotency_key: Option<String>,
}

impl Call {
    pub fn new(actor: Actor, command: Command) -> Self {
        Self {
            actor,
            command,
            idempotency_key: None,
        }
    }
}

/// The client that has locked a sale or reserved a point.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Holder {
    pub client: ClientId,
    /// The program's name, or that of the person at the window.
    pub name: String,
}
