//! Any command of the table, sent by hand, and its answer with the fields named.

use super::commands::{self, Command};
use super::frame::Message;
use super::{link, replies, table};
use crate::api::BayCommandNotice;
use crate::protocol::fields::{NamedFields, named};
use crate::protocol::model1010::dialect::{Answered, Failure, Port, with_retries};
use crate::protocol::model1010::words;

/// The limit is far longer than a line of the display, and short enough for one frame.
const MAX_FIELD_BYTES: usize = 64;

/// Splits the argument at semicolons if there are any, so that a text can hold spaces. Otherwise
/// splits at spaces.
fn parameters(argument: &str) -> Answered<Vec<String>> {
    let parts: Vec<_> = match argument.contains(';') {
        true => argument.split(';').map(str::trim).collect(),
        false => argument.split_whitespace().collect(),
    };
    let fits = |part: &&str| {
        part.len() <= MAX_FIELD_BYTES && part.bytes().all(|byte| (b' '..=b'~').contains(&byte))
    };
    match parts.iter().all(fits) {
        true => Ok(parts.into_iter().map(str::to_owned).collect()),
        false => Err(Failure::Invalid(BayCommandNotice::BadParameter {
            max_characters: MAX_FIELD_BYTES,
        })),
    }
}

pub(super) fn send(port: &mut dyn Port, name: &str, argument: &str) -> Answered<NamedFields> {
    let command = commands::find(name).ok_or(Failure::Unreadable)?;
    if command.code == "ENQ" {
        return status_fields(&with_retries(port, link::enquire)?).ok_or(Failure::Unreadable);
    }
    let parameters = parameters(argument)?;
    let once = |port: &mut dyn Port| link::command(port, command.code, &parameters);
    let answer = match command.changes() || command.has_extended_wait() {
        true => once(port),
        false => with_retries(port, once),
    };
    match answer {
        Ok(Some(message)) if !message.fields.is_empty() => {
            Ok(reply_fields(command, &parameters, &message.fields))
        }
        Ok(_) => Ok(named([("Result", "done".into())])),
        Err(Failure::Refused(reason)) if command.needs_idle() => Err(Failure::Refused(format!(
            "{reason}; it takes this command only while no tanker is at the bay"
        ))),
        Err(failure) => Err(failure),
    }
}

pub(super) fn status_fields(message: &Message) -> Option<NamedFields> {
    let (fixed, own) = replies::split_status(message)?;
    let (state, own_names) = table::state(&message.code);
    let state = named([("State", format!("{} ({state})", message.code))]);
    Some(
        [
            state,
            name_fields(table::STATUS, fixed),
            name_fields(own_names, own),
        ]
        .concat(),
    )
}

pub(super) fn reply_fields(
    command: &Command,
    parameters: &[String],
    values: &[String],
) -> NamedFields {
    name_fields(command.reply_to(parameters), values)
}

/// Names that end in `?` are used only as far as there are values to spare. The names from one
/// that begins with `*` repeat, numbered. A value beyond all names keeps its position as its name.
fn name_fields(names: &str, values: &[String]) -> NamedFields {
    let (once, repeated) = names.split_once("|*").unwrap_or((names, ""));
    let split = |names| str::split_terminator(names, '|');
    let mut spare = values
        .len()
        .saturating_sub(split(once).filter(|name| !name.ends_with('?')).count());
    let is_used = |name: &&str| {
        !name.ends_with('?') || spare.checked_sub(1).inspect(|left| spare = *left).is_some()
    };
    let once = split(once)
        .filter(is_used)
        .map(|name| name.trim_end_matches('?').to_owned());
    let rounds = (1..=values.len())
        .flat_map(|round| split(repeated).map(move |name| format!("{name} {round}")));
    let mut names = once.chain(rounds);
    let field = |(position, value): (usize, &String)| {
        let name = names.next().unwrap_or_else(|| format!("Field {position}"));
        let (name, kind) = name.split_once(':').unwrap_or((&name, ""));
        (name.to_owned(), words::explain(kind, value))
    };
    (1..).zip(values).map(field).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::protocol::fields::in_one_line;

    fn explained(code: &str, sent: &str, answer: &str) -> String {
        let sent = parameters(sent).unwrap();
        let answer = parameters(answer).unwrap();
        in_one_line(&reply_fields(commands::find(code).unwrap(), &sent, &answer))
    }

    #[test]
    fn the_form_of_an_answer_follows_what_was_asked() {
        assert_eq!(explained("AT", "A2", "A2 77"), "Part: A2; Value: 77");
        assert_eq!(
            explained("AT", "", "1 1 4 77"),
            "First arm: 1; Arms: 1; Bay: 4; First arm's: 77"
        );
        assert_eq!(explained("DC", "0", "20 x"), "Contrast: 20; Field 2: x");
        assert!(
            explained("TF", "", "1 2 1 10 11 20 21").ends_with("Flow rate 2: 20; Target 2: 21")
        );
    }

    #[test]
    fn a_field_that_only_some_instruments_send_does_not_shift_the_names_after_it() {
        let batch = "AA 7 5 1 10:00:00 10:05:00 litres 1 2 0 5000.0 1 0 2";
        let end = "Error: 2 (overfill or earth disconnected); ";
        assert!(
            explained("SY", "AA 7", &format!("{batch} OK"))
                .ends_with(&format!("{end}Checksum: OK"))
        );
        assert!(
            explained("SY", "AA 7", &format!("{batch} W9 OK"))
                .ends_with(&format!("{end}Wagon: W9; Checksum: OK"))
        );
    }

    #[test]
    fn text_cannot_break_out_of_its_field() {
        assert_eq!(parameters("1; BAY ONE").unwrap(), ["1", "BAY ONE"]);
        for argument in ["a\0TT", "a\u{3}", "Àrm", &"x".repeat(65)] {
            assert!(matches!(parameters(argument), Err(Failure::Invalid(_))));
        }
    }

    #[test]
    fn the_table_has_each_command_of_the_manual_once() {
        let expected = "AA AD AI AL AM AN AO AR AS AT AV BR BT CA CC CL CM CO CP CR CS DC DM DN DP DT ENQ \
            FL FR GA GD GH GI GK GN GO GT HT IA ID IN IP IS IT IV LA LD LE LP LT LV MC MI MN MR MS NT OA OC \
            OP PB PR PS RA RC RD RF RO RS RT SA SC SF SL SM SO SR ST SV SW SY TA TB TC TD TF TI TS TT VC";
        let mut codes: Vec<_> = table::COMMANDS.iter().map(|command| command.code).collect();
        codes.sort_unstable();
        assert_eq!(codes.join(" "), expected);
    }
}
