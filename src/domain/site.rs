//! The site as its file describes it.

use std::fmt;
use std::time::Duration;

use jiff::tz::TimeZone;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use strum::{IntoStaticStr, VariantArray};

use super::{Decimals, GradeId, Hose, Named, Notation, PointNumber, Price, Tax};

/// The facts of a site that reports need. The database keeps a copy, so exports need no site file.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SiteInfo {
    pub name: String,
    pub notation: Notation,
    #[serde(with = "zone_by_name")]
    pub time_zone: TimeZone,
}

/// A zone without a name is the computer's own, here as in the site file.
mod zone_by_name {
    use jiff::tz::TimeZone;
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    pub fn serialize<S: Serializer>(zone: &TimeZone, serializer: S) -> Result<S::Ok, S::Error> {
        zone.iana_name().serialize(serializer)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<TimeZone, D::Error> {
        let name = Option::<String>::deserialize(deserializer)?;
        let zone = name.map_or(Ok(TimeZone::system()), |name| TimeZone::get(&name));
        zone.map_err(serde::de::Error::custom)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Site {
    pub facts: SiteInfo,
    pub grades: Vec<Grade>,
    pub loops: Vec<LoopConfig>,
    pub receipts: ReceiptSettings,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ReceiptSettings {
    pub header: Vec<String>,
    pub footer: Vec<String>,
    pub printer: Option<Port>,
    /// Characters in a printed line.
    pub columns: u8,
}

impl Default for ReceiptSettings {
    fn default() -> Self {
        Self {
            header: Vec::new(),
            footer: Vec::new(),
            printer: None,
            columns: 42,
        }
    }
}

impl Site {
    /// Gives the site from which the set-up begins. That site is not yet fit to run.
    pub fn blank() -> Self {
        let notation = Notation {
            currency: String::new(),
            unit: super::VolumeUnit::Litre,
            money_decimals: Decimals::new(2),
            price_decimals: PointFormat::default().price_decimals,
        };
        let facts = SiteInfo {
            name: String::new(),
            notation,
            time_zone: TimeZone::system(),
        };
        Self {
            facts,
            grades: Vec::new(),
            loops: Vec::new(),
            receipts: ReceiptSettings::default(),
        }
    }

    pub fn grade(&self, id: GradeId) -> Option<&Grade> {
        self.grades.iter().find(|grade| grade.id == id)
    }

    /// Makes the prices that are in force its opening ones, so that they are checked against its pumps.
    pub fn open_at(&mut self, price: impl Fn(GradeId, super::Level) -> Option<Price>) {
        for grade in &mut self.grades {
            let [first, second] = super::Level::BOTH.map(|level| price(grade.id, level));
            grade.opening_price = first.unwrap_or(grade.opening_price);
            grade.opening_level2_price = second.or(grade.opening_level2_price);
        }
    }

    pub fn points(&self) -> impl Iterator<Item = (&LoopConfig, &PointConfig)> {
        self.loops
            .iter()
            .flat_map(|config| config.points.iter().map(move |point| (config, point)))
    }

    pub fn point(&self, number: PointNumber) -> Option<(&LoopConfig, &PointConfig)> {
        self.points().find(|(_, point)| point.number == number)
    }

    pub fn grade_name(&self, id: GradeId) -> String {
        self.grade(id)
            .map_or_else(|| format!("Grade {id}"), |grade| grade.name.clone())
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Grade {
    pub id: GradeId,
    pub name: String,
    /// Used until the database holds a price.
    pub opening_price: Price,
    pub opening_level2_price: Option<Price>,
    /// This is the grade's own tax, or else the site's.
    pub tax: Option<Tax>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct LoopConfig {
    pub name: String,
    pub protocol: String,
    pub port: Port,
    pub baud: Option<u32>,
    pub parity: Option<Parity>,
    pub echo: EchoSetting,
    pub points: Vec<PointConfig>,
    /// The optional keys, which are checked together with the loop's protocol.
    pub options: Map<String, Value>,
}

impl LoopConfig {
    pub const BAUD_RATES: std::ops::RangeInclusive<u32> = 300..=230_400;
    pub const REPLY_MS: (&str, std::ops::RangeInclusive<u64>) = ("reply_ms", 0..=5000);
    pub const GAP_MS: (&str, std::ops::RangeInclusive<u64>) = ("gap_ms", 0..=500);

    pub const DIRECTION: &str = "direction";

    pub fn direction(&self) -> DirectionControl {
        let name = self.options.get(Self::DIRECTION).and_then(Value::as_str);
        name.and_then(DirectionControl::from_name)
            .unwrap_or_default()
    }

    pub fn set_direction(&mut self, direction: DirectionControl) {
        match direction {
            DirectionControl::Auto => self.options.shift_remove(Self::DIRECTION),
            _ => self
                .options
                .insert(Self::DIRECTION.into(), direction.name().into()),
        };
    }

    /// The least time for which the console waits for an answer.
    pub fn min_reply_wait(&self) -> Duration {
        self.milliseconds(Self::REPLY_MS.0)
    }

    /// The least silence that the console keeps before a command.
    pub fn min_gap(&self) -> Duration {
        self.milliseconds(Self::GAP_MS.0)
    }

    fn milliseconds(&self, key: &str) -> Duration {
        Duration::from_millis(self.options.get(key).and_then(Value::as_u64).unwrap_or(0))
    }

    /// Makes a loop that has no points yet, and has the protocol's own settings.
    pub fn new(name: &str, protocol: &str, port: Port) -> Self {
        Self {
            name: name.into(),
            protocol: protocol.into(),
            port,
            baud: None,
            parity: None,
            echo: EchoSetting::Auto,
            points: Vec::new(),
            options: Map::new(),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Port {
    Serial(String),
    /// `HOST:PORT`
    Tcp(String),
    Simulator,
}

impl fmt::Display for Port {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Serial(device) => f.write_str(device),
            Self::Tcp(address) => write!(f, "tcp://{address}"),
            Self::Simulator => f.write_str("sim"),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "snake_case")]
pub enum Parity {
    None,
    Even,
    Odd,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "snake_case")]
pub enum EchoSetting {
    Auto,
    On,
    Off,
}

/// The way in which an RS-485 adapter is switched between sending and receiving.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "snake_case")]
pub enum DirectionControl {
    /// The adapter switches by itself, and RTS stays on.
    #[default]
    Auto,
    /// RTS is on only while the console sends.
    Rts,
    /// RTS is off only while the console sends.
    RtsInverted,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct PointConfig {
    pub number: PointNumber,
    /// On the loop, from 1.
    pub address: u8,
    /// The grade on hose 1, 2, …
    pub grades: Vec<Option<GradeId>>,
    pub format: PointFormat,
    /// The kind of pump that the simulator plays here.
    pub simulate: Option<String>,
}

impl PointConfig {
    /// The hoses that sell a grade.
    pub fn hoses(&self) -> impl Iterator<Item = (Hose, GradeId)> + '_ {
        (1..=u8::MAX)
            .zip(&self.grades)
            .filter_map(|(hose, grade)| Some((Hose(hose), (*grade)?)))
    }

    pub fn grade_on(&self, hose: Hose) -> Option<GradeId> {
        self.hoses()
            .find(|(other, _)| *other == hose)
            .map(|(_, id)| id)
    }

    /// The hoses that sell `grade`; every hose with a grade if none is named.
    pub fn hoses_of(&self, grade: Option<GradeId>) -> Vec<Hose> {
        self.hoses()
            .filter(|(_, id)| grade.is_none_or(|grade| grade == *id))
            .map(|(hose, _)| hose)
            .collect()
    }

    /// The hose that had that grade, if only one did, gets this hose's in exchange.
    pub fn put_grade_on(&mut self, hose: Hose, grade: GradeId) {
        let displaced = self.grade_on(hose);
        let had_it = self.hoses_of(Some(grade));
        self.grades
            .resize(self.grades.len().max(hose.0.into()), None);
        for (number, place) in (1..=u8::MAX).map(Hose).zip(&mut self.grades) {
            if number == hose {
                *place = Some(grade);
            } else if had_it == [number] {
                *place = displaced;
            }
        }
    }

    /// An arm has one meter, which is kept under its first hose.
    pub fn first_hose(&self) -> Hose {
        self.hoses().next().map_or(Hose(1), |(hose, _)| hose)
    }

    /// On an arm, `grades` go by recipe. A recipe without one of its own sells the first.
    pub fn grade_of_recipe(&self, recipe: u8) -> Option<GradeId> {
        (self.grade_on(Hose(recipe))).or(self.grade_on(self.first_hose()))
    }

    /// Each grade once, in hose order.
    pub fn distinct_grades(&self) -> Vec<GradeId> {
        let mut grades = Vec::new();
        for (_, grade) in self.hoses() {
            if !grades.contains(&grade) {
                grades.push(grade);
            }
        }
        grades
    }
}

/// Decimals as the pump's display shows them.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct PointFormat {
    pub price_decimals: Decimals,
    pub money_decimals: Decimals,
    /// Absent for the protocol's own.
    pub volume_decimals: Option<Decimals>,
    /// The optional keys, which are checked together with the loop's protocol.
    pub options: Map<String, Value>,
}

impl PointFormat {
    pub const ARM: &str = "arm";
    pub const TOTALS_DECIMALS: (&str, std::ops::RangeInclusive<i8>) = ("totals_decimals", 0..=3);
    pub const OWN_PRICES: &str = "own_prices";

    /// The decimals of the volume meters, if the site file states them.
    pub fn totals_decimals(&self) -> Option<Decimals> {
        let places = self.options.get(Self::TOTALS_DECIMALS.0)?.as_i64()?;
        Some(Decimals::new(places.try_into().ok()?))
    }

    /// Says whether the pump's prices can be set only at the pump.
    pub fn has_own_prices(&self) -> bool {
        self.options.get(Self::OWN_PRICES) == Some(&Value::Bool(true))
    }

    /// Gives the number of the point's arm at its instrument. A pump gives 1.
    pub fn arm(&self) -> u64 {
        self.options
            .get(Self::ARM)
            .and_then(Value::as_u64)
            .unwrap_or(1)
    }
}

impl Default for PointFormat {
    fn default() -> Self {
        Self {
            price_decimals: Decimals::new(3),
            money_decimals: Decimals::new(2),
            volume_decimals: None,
            options: Map::new(),
        }
    }
}
