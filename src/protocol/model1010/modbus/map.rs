//! The register map by name, for the service panel and for `decode`.
//!
//! A layout names its fields between bars. After a name, `/L` marks a long number, `/F` a float,
//! `/` and a number a text of that many registers, and `:word` how the value is explained. A bare
//! number skips that many registers.

use super::link::Table::{self, Discretes, Holdings, Inputs};
use super::registers::Registers;
use crate::protocol::fields::NamedFields;
use crate::protocol::model1010::words;

pub(super) struct Run {
    pub table: Table,
    pub first: u16,
    /// The addresses of two numbered instances are this far apart.
    pub stride: u16,
    pub layout: &'static str,
}

pub(super) enum Choice {
    Single,
    /// The fields say what is numbered, and how many there are.
    Numbered(&'static str, u16),
    /// The fields say what is numbered, and which holding register takes the number.
    Written(&'static str, u16),
}

pub(super) struct Block {
    pub name: &'static str,
    pub label: &'static str,
    pub choice: Choice,
    pub runs: &'static [Run],
}

const fn run(table: Table, first: u16, stride: u16, layout: &'static str) -> Run {
    Run {
        table,
        first,
        stride,
        layout,
    }
}

const fn block(
    name: &'static str,
    label: &'static str,
    choice: Choice,
    runs: &'static [Run],
) -> Block {
    Block {
        name,
        label,
        choice,
        runs,
    }
}

const ARM: Choice = Choice::Numbered("arm (1 or 2)", 2);
const METER: Choice = Choice::Numbered("meter (1 to 4)", 4);
const INJECTOR: Choice = Choice::Numbered("injector (1 to 4)", 4);

#[rustfmt::skip]
pub(super) const BLOCKS: &[Block] = &[
    block("state", "State", Choice::Single, &[run(Inputs, 0, 0, "Last transaction/L|Screen|Status:system|Arms|Arms 1 and 2:arms|1|Remote panel|Waiting for|Compartments loading|Error:error|Prompt:prompt|Mode:mode|Arm 1 batch|Arm 2 batch|Key read|Alarm summary 1|Alarm summary 2|Alarm summary 3|Alarm summary 4|Alarm summary 5|Alarm summary 6|Alarm summary 7|Audit entries|Answer/7|Card/5")]),
    block("inputs", "Inputs", Choice::Single, &[run(Discretes, 0, 0, "Input 1|Input 2|Input 3|Input 4|Input 5|Input 6|Input 7|Input 8|Input 9|Input 10|Input 11|Input 12|Input 13|Input 14|Input 15|Input 16|Input 17|Input 18|Input 19|Input 20|Input 21|Input 22|Input 23|Input 24|Input 25|Input 26|Input 27|Input 28")]),
    block("arm_values", "An arm's running values", ARM, &[
        run(Inputs, 92, 10, "Gross/F|Net/F|Flow rate/F|Preset/F"),
        run(Inputs, 56, 4, "Gross total/L|Net total/L"),
    ]),
    block("meter_values", "A meter's running values", METER, &[
        run(Inputs, 112, 16, "Gross/F|Net/F|Flow rate/F|Temperature/F|Pressure/F|Density/F"),
        run(Inputs, 64, 4, "Gross total/L|Net total/L"),
    ]),
    block("additive_values", "An additive's running values", INJECTOR, &[
        run(Inputs, 208, 4, "Quantity/F|Total/F"),
        run(Inputs, 780, 4, "Total before the batch/L|Total after the batch/L"),
    ]),
    block("weighbridge", "Weighbridge", Choice::Single, &[run(Inputs, 88, 0, "Tare/F|Gross weight/F")]),
    block("transaction", "A transaction", Choice::Written("transaction", 6), &[run(Inputs, 240, 0, "Transaction/L|Unique number/L|Power cycles/L|Unit address|First batch|Last batch|Day|Month|Year|Began, hour|Began, minute|Began, second|Ended, hour|Ended, minute|Ended, second|Mode:mode|Loading:loading|Bay|First arm|Arms|Calibration|Driver index|Vehicle index|Master index|Checksum|Load number/5|Truck/7")]),
    block("batch", "A batch", Choice::Written("batch", 7), &[run(Inputs, 300, 0, "Arm|Batch|Recipe|Compartment|Arm type:arm_type|Began, hour|Began, minute|Began, second|Ended, hour|Ended, minute|Ended, second|Blend accuracy|Error:error|Unit:unit|Base fluid:fluid|Blend 1 fluid:fluid|Blend 2 fluid:fluid|Base error:error|Blend 1 error:error|Blend 2 error:error|Transaction/L|Base gross total before/L|Base gross total after/L|Base net total before/L|Base net total after/L|Blend 1 gross total before/L|Blend 1 gross total after/L|Blend 1 net total before/L|Blend 1 net total after/L|Blend 2 gross total before/L|Blend 2 gross total after/L|Blend 2 net total before/L|Blend 2 net total after/L|Preset/F|Returned/F|Base gross/F|Base net/F|Base preset/F|Base set density/F|Base expansion/F|Base temperature/F|Base pressure/F|Base density/F|Blend 1 preset/F|Blend 1 gross/F|Blend 1 net/F|Blend 1 set density/F|Blend 1 expansion/F|Blend 1 temperature/F|Blend 1 pressure/F|Blend 1 density/F|Blend 2 preset/F|Blend 2 gross/F|Blend 2 net/F|Blend 2 set density/F|Blend 2 expansion/F|Blend 2 temperature/F|Blend 2 pressure/F|Blend 2 density/F|Additive 1 preset/F|Additive 1/F|Additive 2 preset/F|Additive 2/F|Additive 3 preset/F|Additive 3/F|Additive 4 preset/F|Additive 4/F")]),
    block("audit", "An audit entry", Choice::Written("entry", 8), &[run(Inputs, 431, 0, "Entry|Day|Month|Year|Hour|Minute|Second|User/9|Setting/9|Old value/9|New value/9")]),
    block("diagnostics", "Diagnostics", Choice::Single, &[
        run(Inputs, 474, 0, "Meter 1 inlet strokes/L|Meter 1 outlet strokes/L|Meter 2 inlet strokes/L|Meter 2 outlet strokes/L|Meter 3 inlet strokes/L|Meter 3 outlet strokes/L|Meter 4 inlet strokes/L|Meter 4 outlet strokes/L|8|Port 1 errors/L|Port 2 errors/L|Port 3 errors/L|Processor card|Input card|Output card|Power card"),
        run(Inputs, 796, 0, "Settings checksum"),
    ]),
    block("meter_settings", "Meter settings", METER, &[
        run(Holdings, 544, 4, "Name/4"),
        run(Holdings, 520, 2, "Density/F"),
        run(Inputs, 512, 63, "Least linear flow|Signal type|Input resistor|Input filter|Unauthorised-flow threshold|Least preset|Calibration|Day|Month|Year|Hour|Minute|Second|Non-linear:on|Points|Frequency 1|Frequency 2|Frequency 3|Frequency 4|Frequency 5|Frequency 6|Frequency 7|Frequency 8|Frequency 9|Frequency 10|Meter factor/F|K-factor/F|K-factor 1/F|K-factor 2/F|K-factor 3/F|K-factor 4/F|K-factor 5/F|K-factor 6/F|K-factor 7/F|K-factor 8/F|K-factor 9/F|K-factor 10/F|Cut-off frequency/F|Overrun/F"),
    ]),
    block("clock", "Date and time", Choice::Single, &[run(Holdings, 0, 0, "Day|Month|Year|Hour|Minute|Second")]),
    block("commands", "Command registers", Choice::Single, &[run(Holdings, 6, 0, "Chosen transaction|Chosen batch|Chosen audit entry|Officer's card:on|Control-room stop|1|Mode:mode|Operation|Safety buttons|Prompt time|Display command|Card command|Reset port errors|Reset alarms|Settled transaction/L|3|Cooling")]),
    block("load", "The load last given", Choice::Single, &[run(Holdings, 26, 0, "Compartments|Loading:loading|1st arm|1st recipe|1st compartment|2nd arm|2nd recipe|2nd compartment|3rd arm|3rd recipe|3rd compartment|4th arm|4th recipe|4th compartment|5th arm|5th recipe|5th compartment|6th arm|6th recipe|6th compartment|7th arm|7th recipe|7th compartment|8th arm|8th recipe|8th compartment|1st preset/F|2nd preset/F|3rd preset/F|4th preset/F|5th preset/F|6th preset/F|7th preset/F|8th preset/F|Truck/7|Random key/5")]),
    block("display", "Display lines", Choice::Single, &[run(Holdings, 80, 0, "Line 1/15|Line 2/15|Line 3/15|Line 4/15|Line 5/15|Line 6/15|Line 7/15|Line 8/15")]),
    block("recipe", "A recipe", Choice::Numbered("recipe (1 to 16)", 16), &[
        run(Holdings, 200, 6, "Name/6"),
        run(Holdings, 296, 4, "Enabled:on|Arm|Clean-line volume|Flush volume"),
        run(Holdings, 360, 10, "Blend percent/F|Dose 1/F|Dose 2/F|Dose 3/F|Dose 4/F"),
        run(Holdings, 583, 1, "Pre-blend percent"),
    ]),
    block("options", "System options", Choice::Single, &[
        run(Holdings, 568, 0, "Contrast|Language|First arm|Lamp at start|Lamp when idle|Lamp at authorisation|Lamp awaiting confirmation|Lamp awaiting start|Lamp when loading|Lamp at an error|Lamp after a batch|Overrun authorisation:on|By its own list:on|Arm 1:on|Arm 2:on"),
        run(Holdings, 600, 0, "Spot 1 wagon/6|Spot 2 wagon/6|Spot 3 wagon/6"),
        run(Holdings, 641, 0, "Arm 1 lamps|Arm 2 lamps"),
        run(Holdings, 769, 0, "External injectors|Their type"),
        run(Holdings, 887, 0, "Metrology switch was pressed:on"),
    ]),
    block("alarm_effects", "What each alarm does", Choice::Single, &[run(Holdings, 618, 0, words::ALARM_EFFECTS)]),
    block("stream_settings", "Stream settings", Choice::Numbered("stream (1 to 4)", 4), &[run(Holdings, 643, 12, "No-flow time|Valve type|Dead band|Slow flow|Low flow|Valve response/F|Pre-stop quantity|Automatic full flow:on|Full flow|Full-flow time|Pump run-on")]),
    block("arm_settings", "Arm settings", ARM, &[run(Holdings, 691, 39, "Type:arm_type|Name/4|Enabled:on|Unit:unit|Largest preset/F|Slow flow|Slow-start quantity|Full flow, top|Full flow, bottom|Base meter|Blend meter|Blend alarm:on|Blend low percent/F|Blend high percent/F|Least blend volume|Slow-flow alarm:on|Slow-flow low percent/F|Slow-flow high percent/F|Slow-flow delay|Full-flow alarm:on|Full-flow low percent/F|Full-flow high percent/F|Full-flow delay|Low-flow alarm:on|Low-flow low percent/F|Low-flow high percent/F|Low-flow delay"), run(Holdings, 536, 4, "Name on the display/4")]),
    block("external_injector", "An external injector", INJECTOR, &[run(Holdings, 771, 7, "Arm|Address|Additive code/5")]),
    block("internal_injector", "An internal injector", INJECTOR, &[run(Holdings, 799, 22, "Enabled:on|Arm|Leak alarm:on|Leak time|Leak volume|No-flow alarm:on|No-flow time|Retries|Deviation alarm:on|Deviation cycles|Deviation percent|Pacing volume|Pump run-on|K-factor/F|Meter factor/F|Additive code/5")]),
];

#[derive(Clone, Copy)]
pub(super) enum Form {
    Word,
    Long,
    Float,
    Text,
}

pub(super) struct Field {
    pub name: String,
    pub address: u16,
    pub width: u16,
    pub form: Form,
    kind: &'static str,
}

impl Run {
    /// `instance` counts from 0.
    pub fn fields(&self, instance: u16) -> Vec<Field> {
        let mut address = self.first + self.stride * instance;
        let mut fields = Vec::new();
        for entry in self.layout.split('|') {
            let (name, kind) = entry.split_once(':').unwrap_or((entry, ""));
            let (name, form) = name.split_once('/').unwrap_or((name, "word"));
            let (form, width) = match (name.parse::<u16>(), form) {
                (Ok(skipped), _) => (Form::Word, skipped),
                (_, "word") => (Form::Word, 1),
                (_, "L") => (Form::Long, 2),
                (_, "F") => (Form::Float, 2),
                _ => (Form::Text, form.parse().unwrap_or(1)),
            };
            if name.parse::<u16>().is_err() {
                fields.push(Field {
                    name: name.into(),
                    address,
                    width,
                    form,
                    kind,
                });
            }
            address += width;
        }
        fields
    }
}

impl Field {
    pub fn unnamed(address: u16) -> Self {
        Self {
            name: format!("Register {address}"),
            address,
            width: 1,
            form: Form::Word,
            kind: "",
        }
    }

    pub fn read(&self, registers: &Registers) -> (String, String) {
        let value = match self.form {
            Form::Word => words::explain(self.kind, &registers.word(self.address).to_string()),
            Form::Long => registers.long(self.address).to_string(),
            Form::Float => registers.float(self.address).to_string(),
            Form::Text => registers.text(self.address, self.width),
        };
        (self.name.clone(), value)
    }
}

/// Returns every field of the table. A numbered field has its number in its name, like "Largest
/// preset, arm 1".
pub(super) fn fields_of(table: Table) -> impl Iterator<Item = Field> {
    BLOCKS.iter().flat_map(move |block| {
        let (what, count) = match block.choice {
            Choice::Numbered(what, count) => (what.split(' ').next(), count),
            _ => (None, 1),
        };
        let runs = block.runs.iter().filter(move |run| run.table == table);
        let instances = runs.flat_map(move |run| (0..count).map(move |instance| (run, instance)));
        instances.flat_map(move |(run, instance)| {
            let owner = what
                .map(|what| format!(", {what} {}", instance + 1))
                .unwrap_or_default();
            run.fields(instance).into_iter().map(move |field| Field {
                name: field.name + &owner,
                ..field
            })
        })
    })
}

/// Returns every field that lies wholly in these registers, in the order of their addresses.
pub(super) fn fields_in(table: Table, registers: &Registers) -> NamedFields {
    let span = usize::from(registers.first)..=usize::from(registers.first) + registers.values.len();
    let is_inside = |field: &Field| {
        [field.address, field.address + field.width]
            .iter()
            .all(|end| span.contains(&usize::from(*end)))
    };
    let mut found: Vec<_> = fields_of(table).filter(is_inside).collect();
    found.sort_by_key(|field| field.address);
    found.iter().map(|field| field.read(registers)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A field that is too wide or too narrow would shift the last one of its run.
    #[test]
    fn each_run_ends_where_the_manual_has_its_last_field() {
        let last = |name, run: usize, instance| {
            let block = BLOCKS.iter().find(|block| block.name == name).unwrap();
            block.runs[run].fields(instance).last().unwrap().address
        };
        #[rustfmt::skip]
        let expected = [
            ("state", 0, 0, 31), ("inputs", 0, 0, 27), ("arm_values", 0, 1, 108), ("meter_values", 0, 3, 170),
            ("additive_values", 1, 3, 794), ("transaction", 0, 0, 273), ("batch", 0, 0, 412), ("audit", 0, 0, 465),
            ("diagnostics", 0, 0, 507), ("meter_settings", 2, 3, 752), ("commands", 0, 0, 25), ("load", 0, 0, 75),
            ("display", 0, 0, 185), ("recipe", 0, 15, 290), ("recipe", 1, 15, 359), ("recipe", 2, 15, 518),
            ("recipe", 3, 15, 598), ("options", 0, 0, 582), ("alarm_effects", 0, 0, 640), ("stream_settings", 0, 3, 690),
            ("arm_settings", 0, 1, 768), ("external_injector", 0, 3, 794), ("internal_injector", 0, 3, 882),
        ];
        for (name, run, instance, address) in expected {
            assert_eq!(last(name, run, instance), address, "{name}");
        }
    }
}
