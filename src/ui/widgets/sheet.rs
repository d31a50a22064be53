//! A report's tables one under the other, with one scroll bar for them all.

use egui::{Align2, Rect, ScrollArea, Ui, vec2};

use super::{Text, scroll_by_keys};
use crate::api::TableView;
use crate::ui::tokens::{BODY, GAP, SMALL, TABLE_ROW, palette};

/// A text is cut off after this many characters.
const MAX_CHARACTERS: usize = 26;
const CHARACTER_WIDTH: f32 = 9.0;

struct Column {
    title: String,
    is_number: bool,
    width: f32,
}

struct Table {
    title: String,
    columns: Vec<Column>,
    /// Each row comes with whether it needs attention.
    rows: Vec<(Vec<String>, bool)>,
    totals: Option<Vec<String>>,
}

/// A sheet is laid out once, as a year's report may have thousands of rows.
pub struct Sheet(Vec<Table>);

impl Table {
    fn new(
        TableView {
            title,
            columns,
            rows,
            totals,
            ..
        }: TableView,
    ) -> Self {
        let column = |(index, (title, is_number)): (usize, (String, bool))| {
            let longest = rows
                .iter()
                .map(|(texts, _)| texts)
                .chain(&totals)
                .filter_map(|texts| texts.get(index))
                .map(|text| text.chars().count())
                .max();
            let characters = longest
                .unwrap_or(0)
                .min(MAX_CHARACTERS)
                .max(title.len() * 5 / 6);
            Column {
                title,
                is_number,
                width: characters as f32 * CHARACTER_WIDTH + 3.0 * GAP,
            }
        };
        Self {
            title,
            columns: columns.into_iter().enumerate().map(column).collect(),
            rows,
            totals,
        }
    }

    fn paint_row(&self, ui: &Ui, row: Rect, texts: impl Iterator<Item = Text>) {
        let scale = row.width() / self.columns.iter().map(|column| column.width).sum::<f32>();
        let mut rest = row;
        for (column, text) in self.columns.iter().zip(texts) {
            let (place, after) = rest.split_left_right_at_x(rest.left() + column.width * scale);
            let align = if column.is_number {
                Align2::RIGHT_CENTER
            } else {
                Align2::LEFT_CENTER
            };
            text.paint_label(ui, place.shrink2(vec2(GAP, 0.0)), align);
            rest = after;
        }
    }

    fn show(&self, ui: &mut Ui) {
        let colours = palette(ui);
        Text::new(&self.title).bold().show(ui);
        let (_, all) = ui.allocate_space(vec2(
            ui.available_width() - GAP,
            TABLE_ROW * (self.rows.len() + 1 + self.totals.iter().len()) as f32,
        ));
        let place = |index: usize| {
            Rect::from_min_size(
                all.min + vec2(0.0, TABLE_ROW * index as f32),
                vec2(all.width(), TABLE_ROW),
            )
        };
        self.paint_row(
            ui,
            place(0),
            self.columns
                .iter()
                .map(|column| Text::new(&column.title).size(SMALL).muted()),
        );
        for (index, (texts, needs_attention)) in (1..)
            .zip(&self.rows)
            .filter(|(index, _)| ui.is_rect_visible(place(*index)))
        {
            if *needs_attention {
                ui.painter()
                    .rect_filled(place(index), 0.0, colours.wash(colours.attention));
            } else if index % 2 == 1 {
                ui.painter()
                    .rect_filled(place(index), 0.0, ui.visuals().faint_bg_color);
            }
            let text = |words| {
                if *needs_attention {
                    Text::new(words).bold()
                } else {
                    Text::new(words)
                }
                .size(BODY - 1.0)
            };
            self.paint_row(ui, place(index), texts.iter().map(text));
        }
        if let Some(totals) = &self.totals {
            let row = place(self.rows.len() + 1);
            ui.painter()
                .hline(row.x_range(), row.top(), colours.hairline());
            self.paint_row(
                ui,
                row,
                totals
                    .iter()
                    .map(|words| Text::new(words).size(BODY - 1.0).bold()),
            );
        }
        ui.add_space(GAP);
    }
}

impl Sheet {
    pub fn new(tables: impl Iterator<Item = TableView>) -> Self {
        Self(tables.map(Table::new).collect())
    }

    /// Takes the height that is left.
    pub fn show(&self, ui: &mut Ui, name: &str, if_empty: &str) {
        ScrollArea::vertical()
            .id_salt(name)
            .auto_shrink(false)
            .show(ui, |ui| {
                scroll_by_keys(ui, TABLE_ROW);
                ui.spacing_mut().item_spacing.y = 0.0;
                self.0.iter().for_each(|table| table.show(ui));
                if self.0.is_empty() {
                    Text::new(if_empty).muted().paragraph(ui);
                }
            });
    }
}
