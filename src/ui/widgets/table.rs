//! A table with a fixed header, of which only the visible rows are built.

use egui::{Align, Layout, Ui};
use egui_extras::TableBuilder;

use super::{Text, scroll_by_keys};
use crate::ui::tokens::{GAP, SMALL};

const DENSE_ROW: f32 = 24.0;

#[derive(Clone, Copy)]
pub struct Column {
    title: &'static str,
    /// The columns share the width by their weights.
    weight: f32,
    is_number: bool,
}

impl Column {
    pub const fn text(title: &'static str, weight: f32) -> Self {
        Self {
            title,
            weight,
            is_number: false,
        }
    }

    pub const fn number(title: &'static str, weight: f32) -> Self {
        Self {
            title,
            weight,
            is_number: true,
        }
    }
}

pub enum Cell<'a> {
    Text(Text),
    Custom(Box<dyn FnOnce(&mut Ui) + 'a>),
}

impl From<Text> for Cell<'_> {
    fn from(text: Text) -> Self {
        Self::Text(text)
    }
}

impl From<String> for Cell<'_> {
    fn from(text: String) -> Self {
        Self::Text(Text::new(text))
    }
}

/// Takes the height that is left, or less.
pub fn table<'a, const N: usize, Row>(
    ui: &mut Ui,
    name: &str,
    columns: [Column; N],
    row_height: f32,
    rows: &'a [Row],
    cells: impl Fn(&'a Row) -> [Cell<'a>; N],
) {
    show(ui, (name, false), columns, row_height, rows, cells);
}

/// The last row stays in view as rows are added, unless the table has been scrolled up.
pub fn growing_table<'a, const N: usize, Row>(
    ui: &mut Ui,
    name: &str,
    columns: [Column; N],
    rows: &'a [Row],
    cells: impl Fn(&'a Row) -> [Cell<'a>; N],
) {
    show(ui, (name, true), columns, DENSE_ROW, rows, cells);
}

fn show<'a, const N: usize, Row>(
    ui: &mut Ui,
    (name, follows_end): (&str, bool),
    columns: [Column; N],
    row_height: f32,
    rows: &'a [Row],
    cells: impl Fn(&'a Row) -> [Cell<'a>; N],
) {
    let fill = |ui: &mut Ui, column: Column, cell: Cell| {
        let layout = match column.is_number {
            true => Layout::right_to_left(Align::Center),
            false => Layout::left_to_right(Align::Center),
        };
        ui.with_layout(layout, |ui| {
            ui.add_space(GAP);
            match cell {
                Cell::Text(text) => drop(text.show(ui)),
                Cell::Custom(show) => show(ui),
            }
        });
    };
    ui.push_id(name, |ui| {
        ui.spacing_mut().item_spacing = egui::vec2(GAP, 0.0);
        let total: f32 = columns.iter().map(|column| column.weight).sum();
        let width = ui.available_width() - GAP * (N as f32 + 1.0);
        let mut builder = TableBuilder::new(ui)
            .striped(true)
            .stick_to_bottom(follows_end)
            .min_scrolled_height(0.0);
        for column in columns {
            builder = builder
                .column(egui_extras::Column::exact(width * column.weight / total).clip(true));
        }
        let table = builder.header(24.0, |mut header| {
            for column in columns {
                header.col(|ui| {
                    fill(
                        ui,
                        column,
                        Text::new(column.title).size(SMALL).muted().into(),
                    )
                });
            }
        });
        table.body(|mut body| {
            scroll_by_keys(body.ui_mut(), row_height);
            body.rows(row_height, rows.len(), |mut row| {
                for (column, cell) in columns
                    .into_iter()
                    .zip(rows.get(row.index()).into_iter().flat_map(&cells))
                {
                    row.col(|ui| fill(ui, column, cell));
                }
            });
        });
    });
}
