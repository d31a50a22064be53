//! CSV for spreadsheets.

use std::io::{self, Write};

use super::Listing;
use crate::domain::Format;
use crate::report::{Cell, Report, Shape};

/// These are the columns of a report. Columns are only ever added, at the end.
#[rustfmt::skip]
const COLUMNS: [&str; 57] = [
    "shift", "business_date", "section", "point", "hose", "grade", "name", "sales", "volume", "money",
    "opening", "closing", "metered", "sold", "variance", "unexplained", "note", "mass", "mass_unit",
    "level", "price", "sale", "prepay", "local_time", "operator", "tender", "replaced",
    "cash", "card", "account", "received", "refunds", "refunded", "percent", "tax", "net",
    "of_shift", "float", "counted", "expected", "tank", "delivered", "book",
    "person", "customer", "other", "net_volume", "net_money", "cost", "margin", "charged", "paid", "until", "entry", "dated",
    "variance_percent", "uncounted",
];

pub(super) struct Table<'a> {
    writer: csv::Writer<&'a mut dyn Write>,
    has_decimal_commas: bool,
}

impl<'a> Table<'a> {
    pub fn new(
        out: &'a mut dyn Write,
        format: Format,
        header: impl IntoIterator<Item = &'a str>,
    ) -> io::Result<Self> {
        let has_decimal_commas = format == Format::CsvSemicolon;
        let mut writer = csv::WriterBuilder::new()
            .delimiter(if has_decimal_commas { b';' } else { b',' })
            .terminator(csv::Terminator::CRLF)
            .from_writer(out);
        writer.write_record(header).map_err(io_error)?;
        Ok(Self {
            writer,
            has_decimal_commas,
        })
    }
}

impl Listing for Table<'_> {
    fn row(&mut self, cells: Vec<Cell>) -> io::Result<()> {
        let text = |cell| match cell {
            // A spreadsheet would run it.
            Cell::Text(text) if text.trim_start().starts_with(['=', '+', '-', '@']) => {
                format!("'{text}")
            }
            Cell::Decimal(number) if self.has_decimal_commas => number.replace('.', ","),
            Cell::Text(text) | Cell::Decimal(text) => text,
            other => other.text(),
        };
        self.writer
            .write_record(cells.into_iter().map(text))
            .map_err(io_error)
    }

    fn finish(mut self: Box<Self>) -> io::Result<()> {
        self.writer.flush()
    }
}

/// Keeps the kind of a failed write, by which a closed pipe is told from a full disk.
fn io_error(error: csv::Error) -> io::Error {
    match error.kind() {
        csv::ErrorKind::Io(cause) => io::Error::new(cause.kind(), error),
        _ => error.into(),
    }
}

/// One table, so that any CSV reader takes it; `section` says what each row is.
pub(super) fn write_report(report: &Report, format: Format, out: &mut dyn Write) -> io::Result<()> {
    if let Some(columns) = report.own_columns {
        return write_rows(report, columns, format, out);
    }
    let mut table = Box::new(Table::new(out, format, COLUMNS)?);
    let mut write = |section: &str, cells: &[(&str, Cell)]| {
        debug_assert!(
            cells
                .iter()
                .all(|(name, _)| name.is_empty() || COLUMNS.contains(name)),
            "{cells:?}"
        );
        let cell = |column| match (column, cells.iter().find(|(name, _)| *name == column)) {
            (_, Some((_, cell))) => cell.clone(),
            ("shift", _) => report.last.number.into(),
            ("business_date", _) => Cell::Date(report.last.business_date),
            ("section", _) => section.into(),
            _ => Cell::Empty,
        };
        table.row(COLUMNS.map(cell).into())
    };
    for section in &report.sections {
        for row in &section.rows {
            let cells: Vec<_> = row
                .entries
                .iter()
                .map(|entry| (entry.column, entry.cell.clone()))
                .collect();
            match section.shape {
                Shape::Sums { is_blank: true } => {}
                Shape::Sums { .. } => cells.into_iter().try_for_each(|(name, money)| {
                    write(section.row_name, &[("name", name.into()), ("money", money)])
                })?,
                _ => write(section.row_name, &cells)?,
            }
        }
    }
    table.finish()
}

/// A report that has columns of its own is a plain table of its rows.
fn write_rows(
    report: &Report,
    columns: &[&'static str],
    format: Format,
    out: &mut dyn Write,
) -> io::Result<()> {
    let mut table = Box::new(Table::new(out, format, columns.iter().copied())?);
    for row in report.sections.iter().flat_map(|section| &section.rows) {
        let cell = |column: &&str| {
            row.entries
                .iter()
                .find(|entry| entry.column == *column)
                .map(|entry| entry.cell.clone())
        };
        if row.entries.iter().any(|entry| !entry.column.is_empty()) {
            table.row(columns.iter().map(|column| cell(column).into()).collect())?;
        }
    }
    table.finish()
}
