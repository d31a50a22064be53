//! Takes typed values out of a JSON object, and notes each fault with its place.

use std::fmt;
use std::ops::RangeInclusive;

use serde_json::{Map, Value};

use crate::domain::{Named, list_in_words};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fault {
    pub place: String,
    /// The message says what is wrong and how to mend it.
    pub message: String,
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.place.as_str() {
            "" => f.write_str(&self.message),
            place => write!(f, "{place}: {}", self.message),
        }
    }
}

/// A getter gives `None` for a key that is absent or faulty, so reading can go on to the
/// next fault.
pub struct Fields<'a> {
    object: Map<String, Value>,
    asked: Vec<&'static str>,
    pub place: String,
    pub faults: &'a mut Vec<Fault>,
}

impl<'a> Fields<'a> {
    pub fn new(object: Map<String, Value>, place: String, faults: &'a mut Vec<Fault>) -> Self {
        Self {
            object,
            asked: Vec::new(),
            place,
            faults,
        }
    }

    /// `None`, with a fault, if `value` is not an object.
    pub fn of(value: Value, place: String, faults: &'a mut Vec<Fault>) -> Option<Self> {
        if let Value::Object(object) = value {
            return Some(Self::new(object, place, faults));
        }
        let message = format!("expected {{ … }} but found {}.", quote(&value));
        faults.push(Fault { place, message });
        None
    }

    pub fn fault(&mut self, message: impl Into<String>) {
        let place = self.place.clone();
        let message = message.into();
        self.faults.push(Fault { place, message });
    }

    /// Notes a fault for each of these keys that is absent.
    pub fn require(&mut self, keys: &[&str]) {
        for key in keys {
            if self.object.get(*key).is_none_or(Value::is_null) {
                self.fault(format!("\"{key}\" is missing. Add it."));
            }
        }
    }

    pub fn value(&mut self, key: &'static str) -> Option<Value> {
        self.asked.push(key);
        self.object.remove(key).filter(|value| !value.is_null())
    }

    /// The value as `convert` reads it; a fault that asks for `wanted` if it cannot.
    pub fn read<T>(
        &mut self,
        key: &'static str,
        wanted: &str,
        convert: impl FnOnce(&Value) -> Option<T>,
    ) -> Option<T> {
        let value = self.value(key)?;
        let converted = convert(&value);
        if converted.is_none() {
            self.fault(format!("\"{key}\" is {}. Use {wanted}.", quote(&value)));
        }
        converted
    }

    pub fn text(&mut self, key: &'static str) -> Option<String> {
        let wanted = "text in quotes, of 1 to 200 characters on one line";
        self.read(key, wanted, |value| {
            let text = value.as_str()?.trim();
            let fits = (1..=200).contains(&text.chars().count());
            (fits && !text.contains(char::is_control)).then(|| text.to_owned())
        })
    }

    /// A decimal in quotes. A JSON number is refused: it may have been rounded on its way here.
    pub fn decimal_text(&mut self, key: &'static str) -> Option<String> {
        self.read(key, "a decimal in quotes, like \"1.45\"", |value| {
            value.as_str().map(str::to_owned)
        })
    }

    pub fn number<T>(&mut self, key: &'static str, range: RangeInclusive<T>) -> Option<T>
    where
        T: TryFrom<i64> + PartialOrd + fmt::Display,
    {
        let wanted = format!("a whole number from {} to {}", range.start(), range.end());
        self.read(key, &wanted, |value| {
            let number = T::try_from(value.as_i64()?).ok()?;
            range.contains(&number).then_some(number)
        })
    }

    pub fn flag(&mut self, key: &'static str) -> Option<bool> {
        self.read(key, "true or false", Value::as_bool)
    }

    pub fn choice<T: Named>(&mut self, key: &'static str) -> Option<T> {
        self.read(key, &T::choices(), |value| T::read(value.as_str()?))
    }

    pub fn list(&mut self, key: &'static str) -> Vec<Value> {
        let list = self.read(key, "a list in [ ] with at least one entry", |value| {
            value.as_array().filter(|list| !list.is_empty()).cloned()
        });
        list.unwrap_or_default()
    }

    /// The keys that nobody has asked for, for another reader to judge.
    pub fn into_rest(self) -> Map<String, Value> {
        self.object
    }

    /// Notes a fault for each key that nobody has asked for. `read_earlier` are the keys that
    /// another reader took from the same object.
    pub fn refuse_rest(mut self, read_earlier: &[&'static str]) {
        let known = list_in_words(read_earlier.iter().chain(&self.asked), "and");
        for (key, _) in std::mem::take(&mut self.object) {
            let key = quote(&Value::String(key));
            self.fault(format!(
                "unknown key {key}. Remove it or mend its spelling; the keys here are {known}."
            ));
        }
    }
}

/// A value as the file has it, cut short.
pub fn quote(value: &Value) -> String {
    let text = value.to_string();
    if text.chars().count() <= 40 {
        return text;
    }
    text.chars().take(39).chain(['…']).collect()
}
