//! The file formats. In each, a user's text stays text.

mod csv;
mod html;
mod json;
mod xlsx;

use std::io::{self, Write};

pub(super) use self::html::page;
pub(super) use self::json::JsonArray;
use super::{Cell, Report, ReportError};
use crate::domain::Format;

/// A column's name for programs, and its title on a printed page, which leaves out those without one.
pub(super) type Column = (&'static str, &'static str);

/// One long table, written a row at a time so that memory does not grow with it.
pub(super) trait Listing {
    fn row(&mut self, cells: Vec<Cell>) -> io::Result<()>;
    fn finish(self: Box<Self>) -> io::Result<()>;
}

/// The words that a printed page has above its table.
pub(super) struct Heading<'a> {
    pub title: &'a str,
    pub site: &'a str,
    pub remark: &'a str,
}

pub(super) fn listing<'a>(
    format: Format,
    heading: &Heading,
    columns: &'a [Column],
    out: &'a mut dyn Write,
) -> io::Result<Box<dyn Listing + 'a>> {
    let names = columns.iter().map(|(name, _)| *name);
    Ok(match format {
        Format::Csv | Format::CsvSemicolon => Box::new(csv::Table::new(out, format, names)?),
        Format::Json => Box::new(json::Objects::new(out, columns)?),
        Format::Xlsx => Box::new(xlsx::Sheets::new(out, columns)),
        Format::Html => Box::new(html::Table::new(out, heading, columns)?),
    })
}

pub(super) fn write_report(
    report: &Report,
    format: Format,
    out: &mut dyn Write,
) -> Result<(), ReportError> {
    Ok(match format {
        Format::Csv | Format::CsvSemicolon => csv::write_report(report, format, out),
        Format::Json => json::write_report(report, out),
        Format::Xlsx => xlsx::write_report(report, out),
        Format::Html => html::write_report(report, out),
    }?)
}
