//! The shift report: what was sold, how it was paid, and what the meters say.

use std::io::{self, Write};

use serde::Serialize;

use super::sales::{local_text, utc_text};
use super::table::{Table, optional_cell, text_cell};
use super::{Format, ReportError};
use crate::domain::{GradeId, Hose, Named, Notation, PointNumber, ShiftNumber};
use crate::store::{HoseTotals, MassTally, PrepayTotals, Shift, Store, Tally};

/// Serialises as the JSON report. Fields are only ever added.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct ShiftReport {
    pub site: String,
    pub shift: ShiftNumber,
    pub business_date: String,
    pub opened_at: String,
    pub opened_local: String,
    /// Absent while the shift is open.
    pub closed_at: Option<String>,
    pub closed_local: Option<String>,
    pub closed_by: Option<String>,
    pub currency: String,
    pub volume_unit: &'static str,
    #[serde(flatten)]
    pub total: Sums,
    pub grades: Vec<GradeLine>,
    pub points: Vec<PointLine>,
    pub tenders: Vec<TenderLine>,
    /// At the end of the shift, also from earlier ones.
    pub unpaid: Sums,
    pub meters: Vec<MeterLine>,
    pub unread_points: Vec<PointNumber>,
    /// Their money and number are in the sums above; their mass is in no volume.
    pub masses: Vec<MassLine>,
    pub prepays: PrepayLine,
}

/// What is dispensed is also in the sales and their tenders.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct PrepayLine {
    pub taken: String,
    pub dispensed: String,
    pub refunded: String,
    /// At the end of the shift, also from earlier ones.
    pub owed: String,
    #[serde(skip)]
    pub is_empty: bool,
}

impl PrepayLine {
    fn new(totals: PrepayTotals, notation: &Notation) -> Self {
        Self {
            taken: notation.money(totals.taken),
            dispensed: notation.money(totals.dispensed),
            refunded: notation.money(totals.refunded),
            owed: notation.money(totals.owed),
            is_empty: totals == PrepayTotals::default(),
        }
    }

    pub fn parts(&self) -> [(&'static str, &String); 4] {
        [
            ("taken", &self.taken),
            ("dispensed", &self.dispensed),
            ("refunded", &self.refunded),
            ("owed", &self.owed),
        ]
    }
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct MassLine {
    pub grade: Option<GradeId>,
    pub name: String,
    pub unit: &'static str,
    pub sales: u32,
    pub mass: String,
    pub money: String,
}

impl MassLine {
    fn new(tally: MassTally, notation: &Notation) -> Self {
        Self {
            grade: tally.grade,
            name: tally.grade_name,
            unit: tally.unit.name(),
            sales: tally.sales,
            mass: tally.mass.text(Notation::VOLUME_DECIMALS),
            money: notation.money(tally.money),
        }
    }
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Sums {
    pub sales: i64,
    pub volume: String,
    pub money: String,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct GradeLine {
    pub grade: Option<GradeId>,
    pub name: String,
    #[serde(flatten)]
    pub sums: Sums,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct PointLine {
    pub point: PointNumber,
    #[serde(flatten)]
    pub sums: Sums,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct TenderLine {
    pub tender: &'static str,
    #[serde(skip)]
    pub label: &'static str,
    #[serde(flatten)]
    pub sums: Sums,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct MeterLine {
    pub point: PointNumber,
    pub hose: Hose,
    pub grade: GradeId,
    pub grade_name: String,
    pub opening: String,
    pub closing: String,
    pub metered: String,
    pub sold: String,
    /// Metered less sold. A meter coarser than the sales leaves a few thousandths here.
    pub variance: String,
    /// The part of the variance that is more than such rounding.
    pub unexplained: String,
    pub reset: bool,
    /// `closing` is the last reading there is, and may be older than the close.
    pub unread: bool,
    /// Set if this meter counts a mass, and not the site's volume.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mass_unit: Option<&'static str>,
    #[serde(skip)]
    pub needs_a_look: bool,
}

pub(super) fn find(store: &Store, asked: ShiftNumber) -> Result<Shift, ReportError> {
    let latest = store.current_shift()?.map_or(0, |it| it.number.0);
    store
        .shift(asked)?
        .ok_or(ReportError::NoSuchShift { asked, latest })
}

impl Sums {
    fn new(tally: Tally, notation: &Notation) -> Self {
        Self {
            sales: tally.sales,
            volume: notation.volume(tally.volume),
            money: notation.money(tally.money),
        }
    }
}

impl MeterLine {
    fn new(totals: HoseTotals, unread: bool, notation: &Notation) -> Self {
        let variance = totals.metered - totals.sold;
        Self {
            point: totals.point,
            hose: totals.hose,
            grade: totals.grade,
            grade_name: totals.grade_name,
            opening: notation.meter(totals.opening),
            closing: notation.meter(totals.closing),
            metered: notation.volume(totals.metered),
            sold: notation.volume(totals.sold),
            variance: notation.volume(variance),
            unexplained: notation.volume(totals.unexplained),
            reset: totals.was_reset,
            unread,
            mass_unit: totals.mass_unit.map(Named::name),
            needs_a_look: unread || totals.was_reset || !totals.unexplained.is_zero(),
        }
    }

    pub fn note(&self) -> &'static str {
        match (self.unread, self.reset) {
            (true, true) => "unread, reset",
            (true, false) => "unread",
            (false, true) => "reset",
            (false, false) => "",
        }
    }
}

const COLUMNS: [&str; 19] = [
    "shift",
    "business_date",
    "section",
    "point",
    "hose",
    "grade",
    "name",
    "sales",
    "volume",
    "money",
    "opening",
    "closing",
    "metered",
    "sold",
    "variance",
    "unexplained",
    "note",
    "mass",
    "mass_unit",
];

impl ShiftReport {
    pub fn read(store: &Store, number: ShiftNumber) -> Result<Self, ReportError> {
        let (shift, facts) = (find(store, number)?, store.site_facts()?);
        let notation = &facts.notation;
        let sums = |tally| Sums::new(tally, notation);
        let unread_points = store.unread_points(number)?;
        let meter_line = |totals: HoseTotals| {
            let unread = unread_points.contains(&totals.point);
            MeterLine::new(totals, unread, notation)
        };
        let (closed_at, closed_by) = shift.closed.unzip();
        Ok(Self {
            site: facts.name.clone(),
            shift: number,
            business_date: shift.business_date.to_string(),
            opened_at: utc_text(shift.opened_at),
            opened_local: local_text(&facts, shift.opened_at),
            closed_at: closed_at.map(utc_text),
            closed_local: closed_at.map(|at| local_text(&facts, at)),
            closed_by,
            currency: notation.currency.clone(),
            volume_unit: notation.unit.name(),
            total: sums(store.shift_tally(number)?),
            grades: (store.tally_by_grade(number)?.into_iter())
                .map(|(grade, name, tally)| GradeLine {
                    grade,
                    name,
                    sums: sums(tally),
                })
                .collect(),
            points: (store.tally_by_point(number)?.into_iter())
                .map(|(point, tally)| PointLine {
                    point,
                    sums: sums(tally),
                })
                .collect(),
            tenders: (store.tally_by_tender(number)?.into_iter())
                .map(|(it, tally)| TenderLine {
                    tender: it.name(),
                    label: it.label(),
                    sums: sums(tally),
                })
                .collect(),
            unpaid: sums(store.tally_unpaid(number)?),
            meters: store
                .hose_totals(number)?
                .into_iter()
                .map(meter_line)
                .collect(),
            unread_points,
            prepays: PrepayLine::new(store.prepay_totals(number)?, notation),
            masses: store
                .tally_by_mass(number)?
                .into_iter()
                .map(|it| MassLine::new(it, notation))
                .collect(),
        })
    }

    pub(super) fn write(&self, format: Format, out: &mut dyn Write) -> io::Result<()> {
        match format {
            Format::Csv => self.write_csv(out),
            Format::Json => {
                serde_json::to_writer_pretty(&mut *out, self)?;
                out.write_all(b"\n")
            }
        }
    }

    /// One table, so that any CSV reader takes it; `section` says what each row is.
    fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut table = Table::new(out, &COLUMNS)?;
        let mut row = |section: &str, sums: Option<&Sums>, cells: &[(&str, String)]| {
            table.row(COLUMNS.map(|column| match (column, sums) {
                ("shift", _) => self.shift.to_string(),
                ("business_date", _) => self.business_date.clone(),
                ("section", _) => section.into(),
                ("sales", Some(sums)) => sums.sales.to_string(),
                ("volume", Some(sums)) => sums.volume.clone(),
                ("money", Some(sums)) => sums.money.clone(),
                _ => optional_cell(cells.iter().find(|it| it.0 == column).map(|it| &it.1)),
            }))
        };
        let period = match &self.closed_local {
            Some(closed) => format!("from {} to {closed}", self.opened_local),
            None => format!("from {}, still open", self.opened_local),
        };
        row(
            "total",
            Some(&self.total),
            &[("name", text_cell(&self.site)), ("note", period)],
        )?;
        for it in &self.grades {
            row(
                "grade",
                Some(&it.sums),
                &[
                    ("grade", optional_cell(it.grade)),
                    ("name", text_cell(&it.name)),
                ],
            )?;
        }
        for it in &self.points {
            row("point", Some(&it.sums), &[("point", it.point.to_string())])?;
        }
        for it in &self.tenders {
            row("tender", Some(&it.sums), &[("name", it.tender.into())])?;
        }
        row("unpaid", Some(&self.unpaid), &[])?;
        for (name, money) in self
            .prepays
            .parts()
            .into_iter()
            .filter(|_| !self.prepays.is_empty)
        {
            row(
                "prepay",
                None,
                &[("name", name.into()), ("money", money.clone())],
            )?;
        }
        for it in &self.meters {
            let cells = [
                ("point", it.point.to_string()),
                ("hose", it.hose.to_string()),
                ("grade", it.grade.to_string()),
                ("name", text_cell(&it.grade_name)),
                ("opening", it.opening.clone()),
                ("closing", it.closing.clone()),
                ("metered", it.metered.clone()),
                ("sold", it.sold.clone()),
                ("variance", it.variance.clone()),
                ("unexplained", it.unexplained.clone()),
                ("note", it.note().into()),
                ("mass_unit", optional_cell(it.mass_unit)),
            ];
            row("meter", None, &cells)?;
        }
        for it in &self.masses {
            let cells = [
                ("grade", optional_cell(it.grade)),
                ("name", text_cell(&it.name)),
                ("sales", it.sales.to_string()),
                ("money", it.money.clone()),
                ("mass", it.mass.clone()),
                ("mass_unit", it.unit.into()),
            ];
            row("mass", None, &cells)?;
        }
        for point in &self.unread_points {
            row("unread", None, &[("point", point.to_string())])?;
        }
        table.finish()
    }
}
