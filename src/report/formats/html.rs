//! Pages to print, each of which needs no other file.

use std::io::{self, Write};

use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::{Column, Heading, Listing};
use crate::api::Topic;
use crate::report::{Cell, Report, Section};

const STYLE: &str = include_str!("../../../assets/report.css");

/// A page up to the start of its body, which HTML lets end with the file.
pub(in crate::report) fn page(title: &str, style: &str) -> Markup {
    html! {
        (DOCTYPE) (PreEscaped("<html lang=\"en\">"))
        head { meta charset="utf-8"; title { (title) } style { (PreEscaped(style)) } }
    }
}

fn top(heading: &Heading) -> Markup {
    html! {
        (page(heading.title, STYLE))
        header { h1 { (heading.title) } p { (heading.site) } }
        p.note { (heading.remark) }
    }
}

fn cell(cell: &Cell) -> Markup {
    match cell {
        Cell::Local(_) | Cell::Date(_) => html! { td.time { (cell.text()) } },
        _ => html! { td.number[cell.is_number()] { (cell.text()) } },
    }
}

pub(super) struct Table<'a> {
    out: &'a mut dyn Write,
    columns: &'a [Column],
    has_header: bool,
}

impl<'a> Table<'a> {
    pub fn new(
        out: &'a mut dyn Write,
        heading: &Heading,
        columns: &'a [Column],
    ) -> io::Result<Self> {
        writeln!(out, "{}<table>", top(heading).0)?;
        Ok(Self {
            out,
            columns,
            has_header: false,
        })
    }
}

impl Listing for Table<'_> {
    fn row(&mut self, cells: Vec<Cell>) -> io::Result<()> {
        let shown = || {
            self.columns
                .iter()
                .map(|(_, title)| *title)
                .zip(&cells)
                .filter(|(title, _)| !title.is_empty())
        };
        let markup = html! {
            @if !self.has_header {
                thead { tr { @for (title, cell) in shown() { th.number[cell.is_number()] { (title) } } } }
            }
            tr { @for (_, other) in shown() { (cell(other)) } }
        };
        self.has_header = true;
        writeln!(self.out, "{}", markup.0)
    }

    fn finish(self: Box<Self>) -> io::Result<()> {
        writeln!(
            self.out,
            "</table>{}",
            if self.has_header {
                ""
            } else {
                "<p>There are none.</p>"
            }
        )
    }
}

fn section(section: &Section) -> Markup {
    html! {
        section {
            h3 { (section.title) }
            table {
                thead { tr { @for (title, is_number) in section.columns() { th.number[is_number] { (title) } } } }
                @for row in &section.rows {
                    tr.look[row.needs_attention] { @for entry in row.shown() { (cell(&entry.cell)) } }
                }
                @if let Some(totals) = section.totals() {
                    tr.total { @for total in &totals { (cell(total)) } }
                }
            }
        }
    }
}

pub(super) fn write_report(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    let heading = Heading {
        title: &report.title,
        site: &report.site.name,
        remark: &report.units(),
    };
    let markup = html! {
        (top(&heading))
        @for row in [&report.facts, &report.headlines] {
            dl { @for entry in row.shown() { div { dt { (entry.title) } dd { (entry.cell.text()) } } } }
        }
        @for topic in Topic::ALL {
            @if report.about(topic).next().is_some() { h2 { (topic.label()) } }
            @for other in report.about(topic) { (section(other)) }
        }
    };
    writeln!(out, "{}", markup.0)
}
