//! One JSON object as a program's command. An unknown key is refused, as it may be a misspelt limit.

use std::sync::LazyLock;

use serde_json::{Map, Value, json};

use super::{Command, Refusal};
use crate::domain::list_in_words;
use crate::domain::site_file::{parse_strict_json, quote};

/// The longest command that a program may send.
pub const MAX_COMMAND_BYTES: usize = 64 * 1024;

/// The commands in the schema are the ones that programs may send.
static PUBLIC_COMMANDS: LazyLock<Vec<String>> = LazyLock::new(|| {
    let schema = schemars::schema_for!(Command);
    let variants = schema
        .get("oneOf")
        .and_then(Value::as_array)
        .into_iter()
        .flatten();
    let names = variants.filter_map(|variant| variant.pointer("/properties/cmd/const")?.as_str());
    names.map(String::from).collect()
});

fn bad_request(reason: String) -> Refusal {
    Refusal::BadRequest { reason }
}

/// Gives the `id` that the reply has to carry, and the command or what is wrong with it.
pub fn parse_command(text: &str) -> (Option<Value>, Result<Command, Refusal>) {
    match parse_strict_json(text) {
        Ok(Value::Object(mut object)) => (object.shift_remove("id"), read_command(object)),
        Ok(other) => (
            None,
            Err(bad_request(format!(
                "expected {{ … }} but found {}.",
                quote(&other)
            ))),
        ),
        Err(error) => (
            None,
            Err(bad_request(format!(
                "The command is not valid JSON: {error}."
            ))),
        ),
    }
}

/// JSON has one kind of number, so `2.0` is the whole number 2. Some languages write it so.
fn make_whole(value: &mut Value) {
    match value {
        Value::Number(number) if number.is_f64() => {
            let whole = number.as_f64().filter(|number| number.fract() == 0.0);
            if let Some(whole) = whole.and_then(|whole| format!("{whole:.0}").parse::<i64>().ok()) {
                *value = whole.into();
            }
        }
        Value::Array(values) => values.iter_mut().for_each(make_whole),
        Value::Object(keys) => keys.values_mut().for_each(make_whole),
        _ => {}
    }
}

fn read_command(mut keys: Map<String, Value>) -> Result<Command, Refusal> {
    keys.values_mut().for_each(make_whole);
    let name = keys
        .shift_remove("cmd")
        .ok_or(bad_request(missing("cmd")))?;
    let is_named = |known: &&String| name.as_str().map(str::trim) == Some(known);
    let Some(name) = PUBLIC_COMMANDS.iter().find(is_named) else {
        return Err(Refusal::UnknownCommand {
            name: quote(&name),
            known: PUBLIC_COMMANDS.clone(),
        });
    };
    let command = deserialize(name, keys.iter())
        .map_err(|error| bad_request(explain(name, &keys, &error)))?;
    if !command.is_stop() {
        refuse_unknown_keys(&command, &keys)?;
    }
    Ok(command)
}

fn deserialize<'a>(
    name: &str,
    keys: impl Iterator<Item = (&'a String, &'a Value)>,
) -> serde_json::Result<Command> {
    let keys = keys.map(|(key, value)| (key.as_str(), value.clone()));
    serde_json::from_value(keys.chain([("cmd", name.into())]).collect())
}

fn missing(key: &str) -> String {
    format!("\"{key}\" is missing. Add it.")
}

fn missing_key(error: &serde_json::Error) -> Option<String> {
    Some(
        error
            .to_string()
            .strip_prefix("missing field ")?
            .replace('`', ""),
    )
}

/// serde cannot say at which key a tagged enum failed, so each key is tried by itself.
fn explain(name: &str, keys: &Map<String, Value>, error: &serde_json::Error) -> String {
    if let Some(key) = missing_key(error) {
        return missing(&key);
    }
    let fails_alike = |entry: &(&String, &Value)| {
        deserialize(name, [*entry].into_iter())
            .is_err_and(|own| own.to_string() == error.to_string())
    };
    let advice = error.to_string().chars().take(200).collect::<String>();
    match keys.iter().find(fails_alike) {
        Some((key, value)) => format!("\"{key}\" is {}: {advice}.", quote(value)),
        None => format!("{advice}."),
    }
}

/// A command writes every key that it knows, so any other key was not read.
fn refuse_unknown_keys(command: &Command, keys: &Map<String, Value>) -> Result<(), Refusal> {
    let written = json!(command);
    let Some(unknown) = keys.keys().find(|key| written.get(key).is_none()) else {
        return Ok(());
    };
    let known = written.as_object().into_iter().flat_map(Map::keys);
    Err(bad_request(format!(
        "unknown key {}. Remove it or mend its spelling; the keys here are id, {}.",
        quote(&unknown.as_str().into()),
        list_in_words(known, "and")
    )))
}
