//! JSON for programs. Amounts are strings, and fields are only ever added.

use std::io::{self, Write};

use serde_json::{Map, Value};

use super::{Column, Listing};
use crate::report::{Cell, Report, Row, Shape};

pub(in crate::report) fn object(
    columns: &[Column],
    cells: impl IntoIterator<Item = Cell>,
) -> Map<String, Value> {
    columns
        .iter()
        .zip(cells)
        .map(|(column, cell)| (column.0.into(), cell.into_json()))
        .collect()
}

/// Writes a JSON array with each element on a line of its own.
pub(in crate::report) struct JsonArray<'a> {
    out: &'a mut dyn Write,
    joint: &'static str,
}

impl<'a> JsonArray<'a> {
    pub fn new(out: &'a mut dyn Write) -> io::Result<Self> {
        out.write_all(b"[")?;
        Ok(Self { out, joint: "\n" })
    }

    pub fn push(&mut self, element: &Value) -> io::Result<()> {
        self.out
            .write_all(std::mem::replace(&mut self.joint, ",\n").as_bytes())?;
        self.out.write_all(&serde_json::to_vec(element)?)
    }

    pub fn finish(self) -> io::Result<()> {
        self.out.write_all(b"\n]\n")
    }
}

pub(super) struct Objects<'a>(JsonArray<'a>, &'a [Column]);

impl<'a> Objects<'a> {
    pub fn new(out: &'a mut dyn Write, columns: &'a [Column]) -> io::Result<Self> {
        Ok(Self(JsonArray::new(out)?, columns))
    }
}

impl Listing for Objects<'_> {
    fn row(&mut self, cells: Vec<Cell>) -> io::Result<()> {
        self.0.push(&object(self.1, cells).into())
    }

    fn finish(self: Box<Self>) -> io::Result<()> {
        self.0.finish()
    }
}

fn fields(row: &Row) -> Map<String, Value> {
    let keyed = row.entries.iter().filter(|entry| !entry.key.is_empty());
    keyed
        .map(|entry| (entry.key.into(), entry.cell.clone().into_json()))
        .collect()
}

pub(super) fn write_report(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    let mut json = fields(&report.facts);
    for section in report
        .sections
        .iter()
        .filter(|section| !section.key.is_empty() || section.shape == Shape::Total)
    {
        let mut rows = section.rows.iter().map(fields);
        let value = match section.shape {
            Shape::Total => {
                json.extend(rows.flatten());
                continue;
            }
            Shape::One | Shape::Sums { .. } => rows.next().into(),
            Shape::List => rows.collect(),
            Shape::Values => rows.flat_map(Map::into_values).collect(),
        };
        json.insert(section.key.into(), value);
    }
    serde_json::to_writer_pretty(&mut *out, &json)?;
    out.write_all(b"\n")
}
