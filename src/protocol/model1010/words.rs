//! The instrument's codes in words.

use crate::domain::{LoadUnit, VolumeUnit};

/// The index is the number after NAK, and the text says why a command was refused.
const REFUSALS: [&str; 34] = [
    "there is no such command",
    "it is being programmed",
    "fuel is flowing",
    "there is no transaction, open or finished",
    "that is not allowed",
    "it is in the wrong control mode",
    "a transaction is under way",
    "an alarm is active",
    "its storage is full",
    "that step is out of order",
    "the power failed in the transaction",
    "it is authorised already",
    "that option is not fitted",
    "a parameter has the wrong length",
    "the command is malformed",
    "a parameter's value is not accepted",
    "the number of parameters is wrong",
    "the values worked out from it are faulty",
    "a manager reset is needed",
    "no meter is enabled",
    "the batch's additives are not fully set up",
    "the arm is switched off in its settings",
    "the arm is faulty and needs a manager reset",
    "the arm is out of position",
    "the overfill or earth connection is faulty",
    "it has no such transaction",
    "no manager reset is needed",
    "the permissives' delay is running",
    "it has no such batch",
    "its record memory cannot be read",
    "that option is not set up",
    "the recipe is not available",
    "it has no such arm",
    "it has no such meter",
];

pub(super) fn refusal(code: Option<u8>) -> String {
    match code.map(|code| (code, REFUSALS.get(usize::from(code)))) {
        Some((code, Some(words))) => format!("{words} (NAK{code:02})"),
        Some((code, None)) => format!("reason {code}"),
        None => "it gave no reason".into(),
    }
}

/// Returns the words for the error of a batch or of the display, or `None` if there is no error.
pub(super) fn error(code: u16) -> Option<String> {
    let disconnected = |what, number| format!("{what} input {number} disconnected");
    let words = match code {
        0 => return None,
        20..=25 => disconnected("system", code - 19),
        30..=37 => disconnected("arm", code - 29),
        110..=119 => disconnected("arm", code - 101),
        61 | 62 => format!("arm {} stopped at the remote panel", code - 60),
        _ => plain_error(code).into(),
    };
    Some(format!("{words} (error {code})"))
}

fn plain_error(code: u16) -> &'static str {
    match code {
        1 => "an emergency stop",
        2 => "overfill or earth disconnected",
        3 => "vapour recovery disconnected",
        4 => "lost meter pulses",
        5 => "no flow in time",
        6 => "a temperature probe fault",
        7 => "a valve fault",
        8 => "the deadman timer running out",
        9 => "a density probe fault",
        10 => "a power failure",
        11 => "leaking or too little additive",
        12 => "too much additive",
        13 => "an inactive additive controller",
        14 => "no additive flow",
        15 => "a stop by the computer",
        16 => "a display failure",
        17 => "a meter phase error",
        18 => "a pressure sensor fault",
        19 => "a permissive disconnected",
        26 => "an additive firmware fault",
        27 => "an additive memory fault",
        28 => "a broken link to the additive controller",
        29 => "no answer from the additive controller",
        38 => "the load ended by the computer",
        41 => "a blend above its tolerance",
        42 => "a blend below its tolerance",
        51 => "full flow too fast",
        52 => "full flow too slow",
        53 => "low flow too fast",
        54 => "low flow too slow",
        55 => "slow flow too fast",
        56 => "slow flow too slow",
        60 => "a stop by the driver",
        70 => "no flow at an internal injector",
        71 => "a leak at an internal injector",
        72 => "too much from an internal injector",
        73 => "too little from an internal injector",
        80 => "a bad input to the volume correction",
        81 => "a correction factor out of range",
        82 => "a correction that does not converge",
        83 => "a temperature out of range",
        84 => "a density or expansion factor out of range",
        85 => "a pressure out of range",
        86 => "a supercritical fluid",
        87 => "no reference fluid",
        88 => "a correction with no solution",
        90 => "a meter fault",
        99 => "a record that was not finished",
        100 => "flow outside a batch",
        101 => "a communication failure",
        102 => "unauthorised flow",
        103 => "an overrun",
        104 => "a safety button not pressed",
        105 => "the battery switch check",
        106 => "the fire extinguisher check",
        107 => "the handbrake check",
        108 => "a broken link to the weighbridge",
        109 => "an unexpected weight",
        _ => "an unknown fault",
    }
}

/// Returns what the driver is being asked on a plain screen.
pub(super) fn prompt(message: u16) -> Option<&'static str> {
    Some(match message {
        2 => "The driver is confirming the safety checks.",
        3 => "The driver is asked for the master PIN.",
        4 => "The driver is asked for the vehicle's PIN.",
        5 => "The driver is asked for their PIN.",
        6 => "The driver is asked for the truck number.",
        7 => "The driver is asked for the load number.",
        8 => "The driver is choosing an arm.",
        9 => "The driver is choosing a compartment.",
        10 => "The driver is choosing a recipe.",
        11 => "The driver is asked for the quantity.",
        12 => "The driver has to confirm the compartment.",
        13 => "The driver has to press Start.",
        14 => "The driver is asked about another compartment.",
        15 => "An overrun has to be authorised.",
        16 => "Loading is complete. The driver has to disconnect.",
        17 => "An officer has to show a card.",
        18 => "The valve is closing.",
        _ => return None,
    })
}

const UNITS: [(LoadUnit, &[&str]); 7] = [
    (LoadUnit::Volume(VolumeUnit::Litre), &["litres", "liters"]),
    (LoadUnit::CubicMetre, &["meters3", "metres3"]),
    (LoadUnit::Kilogram, &["kg"]),
    (LoadUnit::Tonne, &["tonnes"]),
    (LoadUnit::Gram, &["grams"]),
    (LoadUnit::Volume(VolumeUnit::Gallon), &["gallons"]),
    (LoadUnit::Pound, &["pounds"]),
];

pub(super) fn unit_of_code(code: u16) -> Option<LoadUnit> {
    UNITS.get(usize::from(code)).map(|(unit, _)| *unit)
}

/// A record names its unit, and an arm's settings give its code.
pub(super) fn unit_of_text(text: &str) -> Option<LoadUnit> {
    let text = text.trim().to_lowercase();
    let named = UNITS
        .iter()
        .find(|(_, names)| names.contains(&text.as_str()));
    named
        .map(|(unit, _)| *unit)
        .or_else(|| unit_of_code(text.parse().ok()?))
}

/// Returns the names of the set bits of a byte, from the top one down.
pub(super) fn set_bits<'a>(
    byte: u8,
    names: &'a [&'static str],
) -> impl Iterator<Item = &'static str> + 'a {
    let named = (0..8).zip(names);
    named
        .filter(move |(bit, name)| byte & 0x80 >> bit != 0 && !name.is_empty())
        .map(|(_, name)| *name)
}

/// Puts a field of an answer into words. `kind` is the word after the colon in a table of fields.
pub(super) fn explain(kind: &str, value: &str) -> String {
    let Ok(code) = value.trim().parse::<u16>() else {
        return value.into();
    };
    let [_, byte] = code.to_be_bytes();
    let of = |words: &[&str]| words.get(usize::from(code)).map(|word| (*word).to_owned());
    let bits = |names| Some(set_bits(byte, names).collect::<Vec<_>>().join(", "));
    let words = match kind {
        "error" => error(code).map(|words| words.replace(&format!(" (error {code})"), "")),
        "on" => of(&["off", "on", "faulty"]),
        "unit" => unit_of_code(code).map(|unit| unit.symbol().into()),
        "arm_type" => of(&["", "straight", "", "side-stream blend", "", "ratio blend"]),
        "effect" => of(&["none", "pause", "pause, then end", "end", "manager reset"]),
        "fluid" => of(&[
            "none",
            "crude",
            "refined",
            "special",
            "lubricant",
            "NGL or LPG",
            "FAME",
        ]),
        "mode" => of(&["stand-alone", "load scheduling", "stand-alone by override"]),
        "loading" => of(&["top", "bottom"]),
        "prompt" => prompt(code).map(str::to_owned),
        "system" => bits(&super::status::SYSTEM_BITS),
        "arms" => bits(&ARM_BITS),
        _ => None,
    };
    match words.filter(|words| !words.is_empty()) {
        Some(words) => format!("{value} ({words})"),
        None => value.into(),
    }
}

const ARM_BITS: [&str; 8] = [
    "first loading",
    "first paused",
    "first complete",
    "first in error",
    "second loading",
    "second paused",
    "second complete",
    "second in error",
];

/// The settings of what each alarm does to a load, which both dialects list in this order.
pub(super) const ALARM_EFFECTS: &str = "Lost pulses:effect|No flow:effect|Temperature:effect|Additive leak:effect|Additive volume:effect|Additive inactive:effect|No additive:effect|Remote stop:effect|Phase:effect|Pressure:effect|Additive firmware:effect|Additive memory:effect|Additive link:effect|Additive silent:effect|Slow flow:effect|Full flow too fast:effect|Full flow too slow:effect|Low flow too fast:effect|Low flow too slow:effect|Overrun:effect|Link to the computer:effect|Density:effect|Blend:effect";
