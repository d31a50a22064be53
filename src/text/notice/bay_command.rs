//! The sentences about a command to a loading instrument that failed or was not sent.

use std::fmt;

use crate::api::BayCommandNotice;

impl fmt::Display for BayCommandNotice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unanswered => f.write_str(
                "The instrument did not answer. Check whether the command took effect, then try again.",
            ),
            Self::Busy => f.write_str(
                "The instrument is busy. Try again when no tanker is at the bay.",
            ),
            Self::Refused { reason } => write!(f, "The instrument refused it: {reason}."),
            Self::AnswerUnreadable => f.write_str(
                "The instrument's answer could not be understood.",
            ),
            Self::Stopped => f.write_str(
                "All pumps are stopped, or a stop is under way. End the stop first.",
            ),
            Self::RecordNotStored => f.write_str(
                "Type the number of a transaction that is stored, or is from before this console.",
            ),
            Self::RecordOutOfRange { last } => write!(f, "Type a number from 1 to {last}."),
            Self::TextNotPlain => f.write_str(
                "Type a text in plain letters, digits and signs. The display has no accents.",
            ),
            Self::TextTooLong { line_width } => write!(
                f,
                "The text is too long. The display takes two lines of {line_width} characters."
            ),
            Self::ReasonTooLong { line_width } => write!(
                f,
                "The reason is too long. Use at most {line_width} characters."
            ),
            Self::BadSafetyButtonsChoice => f.write_str(
                "Type 1 if the buttons must be pressed, or 0 to skip them.",
            ),
            Self::NotAskingAboutSafetyButtons => f.write_str(
                "The instrument is not asking about its safety buttons.",
            ),
            Self::NoDriverAsking => f.write_str("No driver is asking to come in."),
            Self::NobodyWaiting => f.write_str("Nobody is waiting at this bay."),
            Self::NoSuchArm => f.write_str("The instrument has no such arm."),
            Self::BadTime => f.write_str(
                "Give the time like 2026-03-01 09:30:00, or nothing for the site's time.",
            ),
            Self::ArmCannotBePaused => f.write_str(
                "Only the first two arms can be paused and resumed from here.",
            ),
            Self::BadParameter { max_characters } => write!(
                f,
                "Each parameter can have up to {max_characters} plain letters, digits and signs. Leave out accents."
            ),
            Self::WordOrderUnknown => f.write_str(
                "Nothing in the instrument shows the word order of its numbers. Set its largest preset, or \"word_order\" in the site file.",
            ),
            Self::LoadNotHeld => f.write_str(
                "The instrument does not hold the compartments and quantities that were written to it. Check them against its settings.",
            ),
            Self::NoRegisterForAnswer => f.write_str("Modbus has no register for that answer."),
            Self::RequestTooLarge => f.write_str("That is too much for one Modbus request."),
            Self::NumberNeeded { of } => write!(f, "Type the number of the {of}."),
            Self::RegisterAndValueNeeded => f.write_str(
                "Type the register's address and its value, like 698 40000.",
            ),
            Self::AmbiguousRegister { name } => write!(
                f,
                "Several registers are named {name}. Give its address."
            ),
            Self::RegisterInsideField { address, field, field_address } => write!(
                f,
                "Register {address} is inside \"{field}\". Write that whole, at {field_address}."
            ),
            Self::NoSuchRegister { register, register_count } => write!(
                f,
                "There is no register {register}. Give a name as a reading shows it, or an address below {register_count}."
            ),
            Self::FieldTakesWord { field } => write!(
                f,
                "{field} takes a whole number from 0 to 65535."
            ),
            Self::FieldTakesInteger { field } => write!(f, "{field} takes a whole number."),
            Self::FieldTakesFloat { field } => write!(f, "{field} takes a number like 12.5."),
            Self::FieldTakesText { field, max_characters } => write!(
                f,
                "{field} takes up to {max_characters} plain letters, digits and signs."
            ),
            Self::BadAlarmCoil { max } => write!(
                f,
                "Type the address of the alarm's coil, from 0 to {max}."
            ),
        }
    }
}
