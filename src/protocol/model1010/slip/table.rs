//! Every SLIP+ command. A name's `:word` says how its value is explained; see `words::explain`.

use super::commands::{AUTHORIZES, CHANGES, Command, IDLE, REST, SETTLES, SLOW};
use crate::protocol::model1010::words::ALARM_EFFECTS;

type Replies = &'static [(&'static str, &'static str)];

const fn row(
    code: &'static str,
    label: &'static str,
    traits: u8,
    parameters: &'static str,
    replies: Replies,
) -> Command {
    Command {
        code,
        label,
        parameters,
        replies,
        traits,
    }
}

const READS: u8 = 0;
const STORES: u8 = CHANGES | IDLE | SLOW | REST;
const FREES: u8 = CHANGES | AUTHORIZES;

const ARM_OR_METER: &str = "arm (A1 to A4) or meter (M1 to M4), or nothing for all arms";
const METER: &str = "meter (M1 to M4), or nothing for all";
const LINES: &str = "eight lines, split by semicolons; each begins with | (centre), _ (left) or + (right), or is -1 (keep) or -2 (clear)";
const LIST: &str = "list (DR drivers, TR trucks, MA master keys) and place in it";

const BY_ARM: Replies = &[
    ("#", "Part|Value"),
    (
        "",
        "First arm|Arms|Bay|First arm's|Second arm's|Third arm's|Fourth arm's",
    ),
];
const BY_METER: Replies = &[
    ("#", "Meter|Value"),
    (
        "",
        "First meter|Meters|Bay|First meter's|Second meter's|Third meter's|Fourth meter's",
    ),
];
const RECIPE_FLOWS: Replies = &[(
    "",
    "Result|Enabled:on|Arm|Base slow flow|Base full flow|Base low flow|Blend slow flow|Blend full flow|Blend low flow|Least preset",
)];
#[rustfmt::skip]
const BATCH: Replies = &[
    ("AA", "Part|Batch|Transaction|Arm|Began|Ended|Unit|Recipe|Compartment|Returned|Preset|Arm type:arm_type|Blend accuracy|Error:error|Wagon?|Checksum"),
    ("M", "Part|Batch|Transaction|Meter|Gross|Net|Gross total before|Gross total after|Net total before|Net total after|Preset|Density set by hand|Fluid:fluid|Expansion or equilibrium pressure|Temperature|Pressure|Density|Error:error|Checksum"),
    ("IV", "Part|Batch|Transaction|Additive 1 preset|Additive 1|Additive 2 preset|Additive 2|Additive 3 preset|Additive 3|Additive 4 preset|Additive 4|Additive 5 preset?|Additive 5?|Additive 6 preset?|Additive 6?|Checksum"),
];
const K_FACTORS: &str = "Meter|Non-linear:on|K-factor 1|Frequency 2|K-factor 2|Frequency 3|K-factor 3|Frequency 4|K-factor 4|Frequency 5|K-factor 5";

/// The fixed fields of an answer to ENQ.
pub const STATUS: &str = "Status:system|Last transaction|First arm|Arms|Arms 1 and 2:arms|Arms 3 and 4, or the remote panel|Waiting for|Compartments loading|Error:error|Prompt:prompt|Mode:mode|Arm 1 batch|Arm 2 batch|Card";

/// Returns a state of the instrument in words, and the names of its own fields.
pub fn state(code: &str) -> (&'static str, &'static str) {
    match code {
        "RA" => (
            "asks whether the driver may come in",
            "Driver index|Vehicle index|Driver key|Vehicle key|Master index|Master key",
        ),
        "RL" => (
            "asks for the load",
            "Load number|Driver index|Vehicle index|Driver key|Vehicle key|Master index|Master key",
        ),
        "RC" => (
            "asks for a compartment's quantity",
            "Load number|Arm|Compartment|Returned",
        ),
        "AR" => ("asks for a recipe", "Arm|Has recipes:on"),
        "LA" => ("asks for the next arm", "Load number|Compartment|Returned"),
        "AA" | "KA" | "NA" | "CA" | "FA" | "PA" => ("has the driver's answer", "Answer"),
        "MT" => ("its prompt was seen", ""),
        "PL" => ("has finished loading", ""),
        "PB" => ("asks about the safety buttons", ""),
        "DM" => ("shows a message", ""),
        "SS" => ("asks for nothing", ""),
        "RS" => ("waits for a remote start", ""),
        "DP" | "GA" | "GH" | "GK" | "GN" | "GC" | "GR" | "GP" => ("shows a question", ""),
        _ => ("is in a state that the manual does not list", ""),
    }
}

/// A name that ends in `?` belongs to a field that only some instruments send.
#[rustfmt::skip]
pub const COMMANDS: &[Command] = &[
    row("ENQ", "State", READS, "", &[]),
    row("AA", "Rename an arm", STORES, "arm and name, of up to 8 characters", &[]),
    row("AD", "Internal injectors", READS, "AL (alarms) or MS (metering) and the injector, or nothing for all", &[
        ("AL", "Part|Injector|Leak alarm:on|Leak time|Leak volume|No-flow alarm:on|No-flow time|Retries|Deviation alarm:on|Deviation cycles|Deviation percent"),
        ("MS", "Part|Injector|Enabled:on|Arm|Additive code|Pacing volume|Pump run-on|K-factor|Meter factor"),
        ("", "Injector 1:on|Its arm|Injector 2:on|Its arm|Injector 3:on|Its arm|Injector 4:on|Its arm"),
    ]),
    row("AI", "External injectors", READS, "injector (1 to 24), or nothing for all", &[("#", "Injector|Arm|Address|Additive code"), ("", "Type|Injectors, or pulse width")]),
    row("AL", "Alarm bytes", READS, "A1 to A4, M1 to M4, SS, RS and a recipe, or IP and an injector; or nothing for a summary", &[
        ("##", "Part|Number|Byte 1|Byte 2"),
        ("#", "Part|Byte 1|Byte 2|Byte 3|Byte 4|Byte 5|Byte 6"),
        ("", "Arms and meters|System and recipes 1–4|Recipes 5–12|Recipes 13–16 and injectors 1–4|Injectors 5–12|Injectors 13–20|Injectors 21–24"),
    ]),
    row("AM", "Arm condition", READS, "arm", &[("", "Arm|Enabled:on|Arm error|Base meter error|Blend meter error|System interruption|Arm interruption")]),
    row("AN", "Net accumulated totals", READS, ARM_OR_METER, BY_ARM),
    row("AO", "Authorise an overrun", FREES, "verdict: 1 wait, 2 refuse, 3 allow", &[]),
    row("AR", "Give a recipe", FREES | SLOW, "recipe (0 cancels); or blend percent and clean-line volume, if blending, six additive doses and the flush volume", RECIPE_FLOWS),
    row("AS", "Arm settings", IDLE, "arm; or AL and the arm, for its alarm limits", &[
        ("AL", "Part|Arm|Blend alarm:on|Blend low percent|Blend high percent|Least blend volume|Slow-flow alarm:on|Slow-flow low percent|Slow-flow high percent|Slow-flow delay|Full-flow alarm:on|Full-flow low percent|Full-flow high percent|Full-flow delay|Low-flow alarm:on|Low-flow low percent|Low-flow high percent|Low-flow delay"),
        ("", "Arm|Type:arm_type|Name|Enabled:on|Unit:unit|Largest preset|Slow flow|Slow-start quantity|Full flow|Base meter|Blend meter"),
    ]),
    row("AT", "Gross accumulated totals", READS, ARM_OR_METER, BY_ARM),
    row("AV", "Application version", IDLE, "", &[("", "Version|Model|Build and cards|Date|Time|Memory type|Memory size|Display")]),
    row("BR", "Read or write a recipe", CHANGES | IDLE, "recipe; to write it, also enabled, name, arm, blend percent, post-blend percent, six additive doses and the flush volume", &[
        ("##", "Recipe|Result|Enabled:on|Name|Arm|Base slow flow|Base full flow|Base low flow|Blend slow flow|Blend full flow|Blend low flow|Least preset"),
        ("", "Recipe|Enabled:on|Name|Arm|Blend percent|Post-blend percent|Dose 1|Dose 2|Dose 3|Dose 4|Dose 5|Dose 6|Flush volume|Base slow flow|Base full flow|Base low flow|Blend slow flow|Blend full flow|Blend low flow|Least preset"),
    ]),
    row("BT", "An arm's last batch", READS, "part (AA arm, M1, M2, IV additives) and arm", BATCH),
    row("CA", "Switch an arm on or off", FREES, "arm, and 1 for on or 0 for off", &[("", "Arms|First:on|Second:on|Third:on|Fourth:on")]),
    row("CC", "Clear the power flag", CHANGES, "", &[]),
    row("CL", "Clear input latches", CHANGES, "group (1 to 6), and for 5 or 6 the bit", &[]),
    row("CM", "Clear the display", CHANGES, "", &[]),
    row("CO", "Port settings", IDLE, "GS (general), C1 to C3, E1 or E2", &[
        ("C", "Port|Device|RS-485:on|Baud code|Parity code|Stop bits|Unit address"),
        ("E", "Port|MAC address|IP address|Subnet mask|Gateway|TCP port|Protocol code"),
        ("", "Part|Mode:mode|Remote authorisation:on|Timeout|Ports|Reasons with NAK:on"),
    ]),
    row("CP", "Store a key or PIN", STORES, "list (DR, TR, MA), place, and the key; XX clears", &[]),
    row("CR", "Control-room stop", FREES, "sum of: arm 1 pause 1, resume 2, end 4; emergency stop 8; arm 2 pause 16, resume 32, end 64", &[]),
    row("CS", "Correction settings", IDLE, "BD (stand-ins), DS (density), PS (pressure) or TS (temperature) and the meter, or nothing for the tables", &[
        ("BD", "Part|Meter|Pressure stand-in:on|Pressure|Temperature stand-in:on|Temperature|Density stand-in:on|Density"),
        ("DS", "Part|Meter|Correction:on|Source code|Density set by hand|At 4 mA|At 20 mA"),
        ("PS", "Part|Meter|Fluid:fluid|Correction:on|At 4 mA|At 20 mA|Pressure difference|Compressibility"),
        ("TS", "Part|Meter|Correction:on|RTD sensor:on|Lowest|Highest|Expansion factor"),
        ("", "Meter 1 fluid:fluid|Volume table|Density table|Meter 2 fluid:fluid|Volume table|Density table|Meter 3 fluid:fluid|Volume table|Density table|Meter 4 fluid:fluid|Volume table|Density table"),
    ]),
    row("DC", "Display contrast", CHANGES | IDLE, "contrast (1 to 64), or 0 to read it", &[("", "Contrast")]),
    row("DM", "Show eight lines", CHANGES, LINES, &[]),
    row("DN", "Set a meter's density", STORES, "meter and density", &[]),
    row("DP", "Show a timed prompt", CHANGES, "1, the seconds, and eight lines as for DM, all split by semicolons", &[]),
    row("DT", "Deadman settings", IDLE, "", &[("", "Enabled:on|Warns after|Pauses after|Ends after")]),
    row("FL", "Firmware log", READS, "entry, or nothing for the index", &[
        ("#", "Entry|Time|Date|Master key index|Project|Instrument type|Hardware|Random number|Outcome"),
        ("", "Last entry|Identity 1|Identity 2|Identity 3|Identity 4|Identity 5|Identity 6|Identity 7|Identity 8"),
    ]),
    row("FR", "Flow rates", READS, ARM_OR_METER, BY_ARM),
    row("GA", "Ask, in eight lines", CHANGES, LINES, &[]),
    row("GD", "Date and time", IDLE, "", &[("", "Date|Time")]),
    row("GH", "Ask for a hidden answer", CHANGES, LINES, &[]),
    row("GI", "An input", READS, "input", &[("", "Input|Type code|Function code|Arm|Effect:effect|Closed:on")]),
    row("GK", "Ask for a touch key", CHANGES, LINES, &[]),
    row("GN", "Ask for a card", CHANGES, LINES, &[]),
    row("GO", "An output", READS, "output", &[("", "Output|Type code|Function code|Arm or stream|Normally closed:on|Active:on")]),
    row("GT", "Gross quantities", READS, ARM_OR_METER, BY_ARM),
    row("HT", "Hardware test", FREES | IDLE, "test's number, and the level if it sets one; or nothing to end the test", &[
        ("1", "Inputs CA|Inputs CB|Inputs DA|Inputs DB"),
        ("", "Reading 1|Reading 2|Reading 3|Reading 4|Reading 5|Reading 6|Reading 7|Reading 8|Reading 9|Reading 10|Reading 11|Reading 12|Reading 13|Reading 14"),
    ]),
    row("IA", "Additive totals", IDLE | SLOW, "injector; or AA and an arm", &[
        ("AA", "Part|Arm|Injector 1|Injector 2|Injector 3|Injector 4|Injector 5|Injector 6"),
        ("", "Injector|Total"),
    ]),
    row("ID", "Densities", READS, METER, BY_METER),
    row("IN", "Read a key or PIN", READS, LIST, &[("", "List|Place|Key")]),
    row("IP", "Pressures", READS, METER, BY_METER),
    row("IS", "All inputs", READS, "", &[("", "CA latched high|CA latched low|CA now|CB latched high|CB latched low|CB now|DA now|DA latched high|DA latched low|DB now|DB latched high|DB latched low")]),
    row("IT", "Temperatures", READS, METER, BY_METER),
    row("IV", "An arm's running values", READS, "arm", &[("", "Arm|Gross|Net|Gross total|Net total|Flow rate|Base gross|Base net|Base gross total|Base net total|Base flow rate|Base temperature|Base pressure|Base density|Blend gross|Blend net|Blend gross total|Blend net total|Blend flow rate|Blend temperature|Blend pressure|Blend density|Additive 1|Additive 1 total|Additive 2|Additive 2 total|Additive 3|Additive 3 total|Additive 4|Additive 4 total")]),
    row("LA", "Give the next arm", FREES, "arm and compartment", &[]),
    row("LD", "Last load's densities", READS, METER, BY_METER),
    row("LE", "What each alarm does", READS, "", &[("", ALARM_EFFECTS)]),
    row("LP", "Last load's pressures", READS, METER, BY_METER),
    row("LT", "Last load's temperatures", READS, METER, BY_METER),
    row("LV", "Library versions", READS, "", &[("", "Metrology library|Its date|Its time|General library|Its date|Its time")]),
    row("MC", "Change the mode", FREES, "mode: 0 stand-alone, 1 load scheduling", &[]),
    row("MI", "Set the idle message", CHANGES | IDLE, "overfill permissive (0 or 1) and two lines of up to 20 characters, split by semicolons", &[]),
    row("MN", "Rename a meter", STORES, "meter and name, of up to 8 characters", &[]),
    row("MR", "Reset as manager", FREES, "", &[]),
    row("MS", "Meter settings", IDLE, "meter", &[("", "Meter|Name|Calibration|Its date|Its time|Linear or not|Points|K-factor, or frequency 1|K-factor 1?|Frequency 2?|K-factor 2?|Frequency 3?|K-factor 3?|Frequency 4?|K-factor 4?|Frequency 5?|K-factor 5?|Frequency 6?|K-factor 6?|Frequency 7?|K-factor 7?|Frequency 8?|K-factor 8?|Frequency 9?|K-factor 9?|Frequency 10?|K-factor 10?|Least linear flow|Single or dual pulse|Cut-off frequency|Pull-down:on|Filter off:on|Overrun|Unauthorised-flow threshold|Least preset|Meter factor|Pre-stop quantity")]),
    row("NT", "Net quantities", READS, ARM_OR_METER, BY_ARM),
    row("OA", "Overrun authorisation", CHANGES, "switch (1 on, 0 off) and list (0 the computer's, 1 its own)", &[]),
    row("OC", "Ask for an officer's card", CHANGES, "switch: 1 on, 0 off", &[]),
    row("OP", "Loading options", IDLE, "", &[("", "Options 1|Options 2|Wrong keys allowed")]),
    row("PB", "Safety buttons", FREES, "choice: 1 must be pressed, 0 skipped", &[]),
    row("PR", "Presets", READS, ARM_OR_METER, BY_ARM),
    row("PS", "Stream settings", IDLE, "stream", &[("", "Stream|No-flow time|Two-stage valve:on|Dead band|Slow flow|Pre-stop quantity|Low flow|Valve response|Automatic full flow:on|Full-flow time|Full flow|Pump run-on")]),
    row("RA", "Answer for a driver", FREES, "Y and the driver's, vehicle's and master's index; or N, a semicolon and the reason", &[]),
    row("RC", "Answer for a compartment", FREES, "Y, preset, largest preset and perhaps S; or N, reason and 0, 1 or 2, split by semicolons", &[]),
    row("RD", "Set date and time", STORES, "date as ddmmyyyy and time as hhmmss", &[]),
    row("RF", "Read K-factors", READS, "meter", &[("", K_FACTORS)]),
    row("RO", "All outputs", READS, "", &[("", "A9 to A16|BA1 to BA12|BA13 to BB6|BB7 to BB18")]),
    row("RS", "Cooling state", FREES, "switch: 0 on, 1 off", &[]),
    row("RT", "Reset some alarms", CHANGES, "group (CA, CM, CS, CR, CI, CL); or the part as for AL and the alarm's two letters", &[]),
    row("SA", "Read or clear a card", CHANGES, "choice: 1 read, 0 clear", &[]),
    row("SC", "Give a load by hand", FREES, "truck; then arm, recipe, compartment and preset for each; then 0 top or 1 bottom", &[]),
    row("SF", "Write K-factors", CHANGES, "meter, non-linear (0 or 1), the first K-factor, and four pairs of frequency and K-factor", &[]),
    row("SL", "Remote panel lamps", CHANGES, "lamp byte of each arm", &[]),
    row("SM", "Stop an arm", CHANGES, "arm", &[]),
    row("SO", "System options", IDLE, "", &[("", "Idle message|Driver's key|Vehicle's key|Master key|Entry timeout|Reconnect time|Arms|First arm|Resolution|Preset counts|Bay|Language|Spelling|Base temperature|Units|Master override:on|Test key:on")]),
    row("SR", "Give a rail load", FREES, "train; then wagon, arm, product, recipe, spot and preset for each; then 0 top or 1 bottom", &[]),
    row("ST", "A transaction", IDLE, "transaction", &[("", "Unit address|Transaction|Date|Began|Ended|Calibration|First batch|Last batch|Driver index|Vehicle index|Master index|Bay|First arm|Arms|Load number|Reference|Unique number|Power cycles|Mode:mode|Loading:loading?|Checksum")]),
    row("SV", "Software version", IDLE, "", &[("", "Version|Date|Time|Memory type|Memory size|Display")]),
    row("SW", "Metrology switch", CHANGES, "CL to clear its latch, or nothing to read it", &[("", "Pressed now:on|Was pressed:on|Settings checksum")]),
    row("SY", "A batch", IDLE, "part (AA arm, M1, M2, IV additives) and batch", BATCH),
    row("TA", "Arm type", IDLE, "arm", &[("", "Arm|Type:arm_type|Base meter|Meters")]),
    row("TB", "Blend ratios", READS, "arm (A1 or A2), or nothing for both", &[("#", "Arm|Ratio|Target"), ("", "First arm|Arms|Bay|First ratio|First target|Second ratio|Second target")]),
    row("TC", "Complete the load", CHANGES, "", &[]),
    row("TD", "The load under way", READS, "", &[("", "Truck|*Arm and compartment|Total before|Total after|Main product|Blend product|Additive")]),
    row("TF", "Flow rates and targets", READS, METER, &[("#", "Meter|Flow rate|Target"), ("", "First arm|Arms|Bay|*Flow rate|Target")]),
    row("TI", "Instrument type", IDLE, "", &[("", "Arms|Type letter|Meters|Internal injectors|Ports|Analogue outputs:on|Remote panel:on")]),
    row("TS", "Free a record", CHANGES | SETTLES, "transaction", &[("", "Result (0 freed, 1 busy, 2 not found)")]),
    row("TT", "Terminate the load", CHANGES, "", &[]),
    row("VC", "Correction factors", READS, METER, BY_METER),
];
