//! The sentences about what a loading instrument is doing or waiting for.

use std::fmt;

use crate::api::{BayPrompt, BayVisitor};

impl fmt::Display for BayPrompt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::DriverAsks { visitor } => {
                write!(f, "A driver asks to come in.{}", describe(visitor))
            }
            Self::TankerWaits { visitor } => {
                write!(f, "A tanker is waiting for its load.{}", describe(visitor))
            }
            Self::ShowsMessage => f.write_str(
                "The display shows your message. The driver can do nothing until it is cleared.",
            ),
            Self::ShowsQuestion => f.write_str("The display shows your question."),
            Self::AsksAboutSafetyButtons => {
                f.write_str("The instrument asks whether its safety buttons must be pressed.")
            }
            Self::AsksUnanswerable => {
                f.write_str("The instrument asks something that this link cannot answer.")
            }
            Self::LoadKept => f.write_str("The load is kept until a tanker asks for it."),
            Self::LoadingOver => f.write_str("Loading is over. The driver has to disconnect."),
            Self::OwnPrompt { prompt } => write!(f, "{prompt}"),
        }
    }
}

/// Each part that is known becomes a short sentence, with a space before it.
fn describe(visitor: &BayVisitor) -> String {
    let parts = [
        ("Driver", &visitor.driver),
        ("Vehicle", &visitor.vehicle),
        ("Load number", &visitor.load_number),
    ];
    let known = parts.into_iter().filter(|(_, value)| !value.is_empty());
    known
        .map(|(label, value)| format!(" {label} {value}."))
        .collect()
}
