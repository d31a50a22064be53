//! Notices about what a loading instrument is doing or waiting for.

use serde::{Deserialize, Serialize};

/// These notices are about what a loading instrument is doing or waiting for.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "code", content = "data", rename_all = "snake_case")]
pub enum BayPrompt {
    /// A driver waits to be let in.
    DriverAsks { visitor: Box<BayVisitor> },
    /// A tanker waits for its load.
    TankerWaits { visitor: Box<BayVisitor> },
    /// The display shows a message from the console.
    ShowsMessage,
    /// The display shows a question from the console.
    ShowsQuestion,
    /// The instrument waits to hear whether its safety buttons must be pressed.
    AsksAboutSafetyButtons,
    /// The instrument waits for an answer that this link cannot give.
    AsksUnanswerable,
    /// The master holds a load, and no tanker is at the bay.
    LoadKept,
    /// The load has ended, and the tanker is still connected.
    LoadingOver,
    /// The instrument prompts the driver by itself. `prompt` is its own code in words.
    OwnPrompt { prompt: String },
}

/// A visitor is the driver and vehicle at a bay. A field is empty if the instrument has not asked
/// for it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct BayVisitor {
    pub driver: String,
    pub vehicle: String,
    pub load_number: String,
}
