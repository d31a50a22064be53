//! Workbooks, with real number and date cells.

use std::collections::BTreeMap;
use std::io::{self, Seek, Write};

use jiff::tz::TimeZone;
use rust_xlsxwriter::{Color, Format, FormatAlign, FormatBorder, Workbook, Worksheet, XlsxError};

use super::{Column, Listing};
use crate::api::Topic;
use crate::report::{Cell, Report};

/// Under the header. A longer listing goes on in another sheet.
const MAX_ROWS: u32 = 1_048_575;
const COLUMN_WIDTH: f64 = 13.0;
const TIME_WIDTH: f64 = 19.0;
const ATTENTION: Color = Color::RGB(0xFFF1CF);

fn io_error(error: XlsxError) -> io::Error {
    match error {
        XlsxError::IoError(cause) => cause,
        other => io::Error::other(other),
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Look {
    Plain,
    Marked,
    Total,
}

/// The styles are kept by number format and look.
#[derive(Default)]
struct Styles(BTreeMap<(&'static str, Look), Format>);

impl Styles {
    fn of(&mut self, pattern: &'static str, look: Look) -> &Format {
        self.0.entry((pattern, look)).or_insert_with(|| {
            let mut format = Format::new().set_num_format(pattern);
            if !pattern.starts_with('#') {
                format = format.set_align(FormatAlign::Left).set_indent(1);
            }
            match look {
                Look::Plain => format,
                Look::Marked => format.set_background_color(ATTENTION),
                Look::Total => format.set_bold().set_border_top(FormatBorder::Thin),
            }
        })
    }

    fn write(
        &mut self,
        sheet: &mut Worksheet,
        (row, column): (u32, u16),
        cell: &Cell,
        look: Look,
    ) -> Result<(), XlsxError> {
        const TIME: &str = "yyyy-mm-dd hh:mm:ss";
        match cell {
            Cell::Empty => sheet.write_blank(row, column, self.of("General", look)),
            Cell::Text(_) | Cell::Words(_) => {
                sheet.write_string_with_format(row, column, cell.text(), self.of("@", look))
            }
            Cell::Id(number) => {
                sheet.write_number_with_format(row, column, *number as f64, self.of("0", look))
            }
            Cell::Count(number) => {
                sheet.write_number_with_format(row, column, *number as f64, self.of("#,##0", look))
            }
            // The format has no other numbers. Up to 15 digits, it writes the same digits back.
            Cell::Decimal(text) => {
                let places = text
                    .split_once('.')
                    .map_or(0, |(_, fraction)| fraction.len());
                let pattern = ["#,##0", "#,##0.0", "#,##0.00", "#,##0.000"]
                    .get(places)
                    .unwrap_or(&"#,##0.0000");
                let number: f64 = text
                    .parse()
                    .map_err(|_| XlsxError::ParameterError(text.clone()))?;
                sheet.write_number_with_format(row, column, number, self.of(pattern, look))
            }
            Cell::Flag(flag) => {
                sheet.write_boolean_with_format(row, column, *flag, self.of("General", look))
            }
            Cell::Date(date) => {
                sheet.write_datetime_with_format(row, column, date, self.of("yyyy-mm-dd", look))
            }
            Cell::Local(time) => sheet.write_datetime_with_format(
                row,
                column,
                whole_seconds(*time),
                self.of(TIME, look),
            ),
            Cell::Utc(time) => sheet.write_datetime_with_format(
                row,
                column,
                whole_seconds(TimeZone::UTC.to_datetime(*time)),
                self.of(TIME, look),
            ),
        }
        .map(drop)
    }
}

/// A spreadsheet would round them, where the other formats cut them.
fn whole_seconds(time: jiff::civil::DateTime) -> jiff::civil::DateTime {
    time.date().at(time.hour(), time.minute(), time.second(), 0)
}

fn header_style(is_number: bool) -> Format {
    let format = Format::new()
        .set_bold()
        .set_border_bottom(FormatBorder::Thin);
    match is_number {
        true => format.set_align(FormatAlign::Right),
        false => format.set_align(FormatAlign::Left).set_indent(1),
    }
}

/// Goes through a file, because the library cannot write to a pipe that belongs to this thread.
fn save(workbook: &mut Workbook, out: &mut dyn Write) -> io::Result<()> {
    let mut file = tempfile::tempfile()?;
    workbook.save_to_writer(&mut file).map_err(io_error)?;
    file.rewind()?;
    io::copy(&mut file, out).map(drop)
}

pub(super) struct Sheets<'a> {
    out: &'a mut dyn Write,
    columns: &'a [Column],
    workbook: Workbook,
    styles: Styles,
    rows: u64,
}

impl<'a> Sheets<'a> {
    pub fn new(out: &'a mut dyn Write, columns: &'a [Column]) -> Self {
        Self {
            out,
            columns,
            workbook: Workbook::new(),
            styles: Styles::default(),
            rows: 0,
        }
    }

    fn add_sheet(&mut self, first_row: &[Cell]) -> Result<(), XlsxError> {
        let sheet = self.workbook.add_worksheet_with_constant_memory()?;
        sheet.set_freeze_panes(1, 0)?;
        for (index, (name, _)) in (0..).zip(self.columns) {
            let sample = first_row.get(usize::from(index)).unwrap_or(&Cell::Empty);
            let min = if matches!(sample, Cell::Local(_) | Cell::Utc(_)) {
                TIME_WIDTH
            } else {
                8.0
            };
            sheet.set_column_width(
                index,
                min.max(name.len().max(sample.text().len()) as f64 + 4.0),
            )?;
            sheet.write_string_with_format(0, index, *name, &header_style(sample.is_number()))?;
        }
        Ok(())
    }

    fn add_row(&mut self, cells: &[Cell]) -> Result<(), XlsxError> {
        let sheet = self.rows / u64::from(MAX_ROWS);
        let row = self.rows % u64::from(MAX_ROWS);
        if row == 0 {
            self.add_sheet(cells)?;
        }
        self.rows += 1;
        let sheet = self.workbook.worksheet_from_index(sheet as usize)?;
        let mut filled = (0..).zip(cells).filter(|(_, cell)| **cell != Cell::Empty);
        filled.try_for_each(|(column, cell)| {
            self.styles
                .write(sheet, (row as u32 + 1, column), cell, Look::Plain)
        })
    }
}

impl Listing for Sheets<'_> {
    fn row(&mut self, cells: Vec<Cell>) -> io::Result<()> {
        self.add_row(&cells).map_err(io_error)
    }

    fn finish(mut self: Box<Self>) -> io::Result<()> {
        if self.rows == 0 {
            self.add_sheet(&[]).map_err(io_error)?;
        }
        save(&mut self.workbook, self.out)
    }
}

fn add_titled_sheet<'a>(
    workbook: &'a mut Workbook,
    name: &str,
    report: &Report,
) -> Result<&'a mut Worksheet, XlsxError> {
    let sheet = workbook.add_worksheet().set_name(name)?;
    sheet
        .set_landscape()
        .set_print_fit_to_pages(1, 0)
        .set_screen_gridlines(false);
    let title = format!("{} · {}", report.title, report.site.name);
    sheet.write_string_with_format(0, 0, title, &Format::new().set_bold().set_font_size(14))?;
    sheet.write_string(1, 0, report.units())
}

fn fill(workbook: &mut Workbook, report: &Report) -> Result<(), XlsxError> {
    let mut styles = Styles::default();
    let sheet = add_titled_sheet(workbook, "Summary", report)?;
    sheet.set_column_range_width(0, 1, TIME_WIDTH + 4.0)?;
    for (row, entry) in (3..).zip(report.facts.shown().chain(report.headlines.shown())) {
        sheet.write_string(row, 0, entry.title)?;
        styles.write(sheet, (row, 1), &entry.cell, Look::Plain)?;
    }
    for topic in Topic::ALL
        .into_iter()
        .filter(|topic| report.about(*topic).next().is_some())
    {
        let sheet = add_titled_sheet(workbook, topic.label(), report)?;
        let mut row = 3;
        let mut widths = BTreeMap::<u16, f64>::new();
        for section in report.about(topic) {
            sheet.write_string_with_format(
                row,
                0,
                section.title,
                &Format::new().set_bold().set_font_size(12),
            )?;
            for (column, (title, is_number)) in (0..).zip(section.columns()) {
                sheet.write_string_with_format(row + 1, column, title, &header_style(is_number))?;
            }
            row += 2;
            for line in &section.rows {
                for (column, entry) in (0..).zip(line.shown()) {
                    let width = widths.entry(column).or_insert(COLUMN_WIDTH);
                    *width = width
                        .max(entry.cell.text().len().max(entry.title.len()).min(40) as f64 + 4.0);
                    styles.write(
                        sheet,
                        (row, column),
                        &entry.cell,
                        if line.needs_attention {
                            Look::Marked
                        } else {
                            Look::Plain
                        },
                    )?;
                }
                row += 1;
            }
            if let Some(totals) = section.totals() {
                (0..).zip(&totals).try_for_each(|(column, cell)| {
                    styles.write(sheet, (row, column), cell, Look::Total)
                })?;
                row += 1;
            }
            row += 1;
        }
        widths
            .into_iter()
            .try_for_each(|(column, width)| sheet.set_column_width(column, width).map(drop))?;
    }
    Ok(())
}

pub(super) fn write_report(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    let mut workbook = Workbook::new();
    fill(&mut workbook, report).map_err(io_error)?;
    save(&mut workbook, out)
}
