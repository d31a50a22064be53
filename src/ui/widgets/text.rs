//! Text in the window's few styles. Names may be of any length, so a line is cut to its room.

use std::sync::Arc;

use egui::text::{LayoutJob, TextWrapping};
use egui::{Align2, Color32, Galley, Label, Pos2, Rect, Response, RichText, Sense, Ui, WidgetInfo};
use egui_material_icons::MaterialIcon;

use crate::ui::tokens::{self, BODY, palette};

#[derive(Clone)]
pub struct Text {
    text: String,
    size: f32,
    bold: bool,
    muted: bool,
    colour: Option<Color32>,
}

impl Text {
    pub fn new(text: impl Into<String>) -> Self {
        Self {
            text: text.into(),
            size: BODY,
            bold: false,
            muted: false,
            colour: None,
        }
    }

    pub fn size(self, size: f32) -> Self {
        Self { size, ..self }
    }

    pub fn bold(self) -> Self {
        Self { bold: true, ..self }
    }

    pub fn muted(self) -> Self {
        Self {
            muted: true,
            ..self
        }
    }

    pub fn colour(self, colour: Color32) -> Self {
        Self {
            colour: Some(colour),
            ..self
        }
    }

    fn style(&self, ui: &Ui) -> (egui::FontId, Color32) {
        let font = if self.bold {
            tokens::bold
        } else {
            tokens::regular
        };
        let usual = if self.muted {
            palette(ui).muted
        } else {
            palette(ui).text
        };
        (font(self.size), self.colour.unwrap_or(usual))
    }

    fn label(self, ui: &Ui) -> Label {
        let (font, colour) = self.style(ui);
        Label::new(RichText::new(self.text).font(font).color(colour))
    }

    /// Shows the text on one line.
    pub fn show(self, ui: &mut Ui) -> Response {
        ui.add(self.label(ui).truncate())
    }

    pub fn paragraph(self, ui: &mut Ui) -> Response {
        ui.add(self.label(ui).wrap())
    }

    pub fn layout(self, ui: &Ui, width: f32, max_lines: usize) -> Arc<Galley> {
        let (font, colour) = self.style(ui);
        let mut background_task = LayoutJob::simple_singleline(self.text, font, colour);
        background_task.wrap = TextWrapping {
            max_rows: max_lines,
            break_anywhere: max_lines == 1,
            ..TextWrapping::truncate_at_width(width)
        };
        ui.painter().layout_job(background_task)
    }

    /// Paints as many lines as fit into `room`, and returns the place that they took.
    fn paint(self, ui: &Ui, room: Rect, align: Align2) -> Rect {
        let max_lines = ((room.height() / (self.size * 1.2)) as usize).max(1);
        self.paint_lines(ui, room, align, max_lines)
    }

    /// Paints a message that a screen reader should find too.
    pub fn paint_label(self, ui: &Ui, room: Rect, align: Align2) {
        let text = self.text.clone();
        let place = self.paint(ui, room, align);
        let id = ui
            .unique_id()
            .with((&text, room.min.x as i32, room.min.y as i32));
        let info = || WidgetInfo::labeled(egui::accesskit::Role::Label, true, &text);
        ui.interact(place, id, Sense::hover()).widget_info(info);
    }

    pub fn paint_line(self, ui: &Ui, room: Rect, align: Align2) -> Rect {
        self.paint_lines(ui, room, align, 1)
    }

    fn paint_lines(self, ui: &Ui, room: Rect, align: Align2, max_lines: usize) -> Rect {
        let galley = self.layout(ui, room.width(), max_lines);
        let place = align.align_size_within_rect(galley.size(), room);
        ui.painter().galley(place.min, galley, Color32::PLACEHOLDER);
        place
    }
}

pub fn paint_icon(ui: &Ui, centre: Pos2, icon: MaterialIcon, size: f32, colour: Color32) {
    ui.painter().text(
        centre,
        Align2::CENTER_CENTER,
        icon.codepoint,
        tokens::icons(size),
        colour,
    );
}
