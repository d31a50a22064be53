//! The dialogs, and the frame that they share. None ever covers the stop button.

mod lading;
mod load;
mod pay;
mod preset;
mod prices;
mod service;
mod shift;
mod shift_report;
mod totals;

use egui::{Align, Align2, Area, Frame, Id, Key, Layout, Order, Rect, ScrollArea, Sense, Ui, vec2};
use egui_material_icons::icons::ICON_CLOSE;

pub use lading::LadingDialog;
pub use load::LoadDialog;
pub use pay::PayDialog;
pub use preset::PresetDialog;
pub use prices::PricesDialog;
pub use service::ServiceDialog;
pub use shift::ShiftDialog;
pub use totals::TotalsDialog;

use super::action::{Intent, Scene};
use super::session::Folders;
use super::tokens::{GAP, RADIUS, TARGET, TITLE, palette};
use super::widgets::{Button, Text, callout};
use crate::station::Reply;

const MARGIN: f32 = 18.0;
const KEYPAD_WIDTH: f32 = 236.0;

pub trait Dialog {
    fn title(&self) -> String;

    fn width(&self) -> f32;

    /// An error is shown under the dialog until the next one, or the next success.
    fn show(&mut self, ui: &mut Ui, scene: &mut Scene, folders: &Folders) -> Result<(), String>;

    /// The station has accepted the dialog's command. True if that ends the dialog.
    fn accepted(&mut self) -> bool;
}

pub struct OpenDialog {
    dialog: Box<dyn Dialog>,
    awaited: Option<u64>,
    error: Option<String>,
    /// Fixed once the dialog's size is known, so that a message does not move its buttons.
    top: Option<f32>,
    frames: u8,
}

impl OpenDialog {
    pub fn new(dialog: Box<dyn Dialog>) -> Self {
        Self {
            dialog,
            awaited: None,
            error: None,
            top: None,
            frames: 0,
        }
    }

    /// False if a reply is awaited already.
    pub fn await_reply(&mut self, ticket: u64) -> bool {
        *self.awaited.get_or_insert(ticket) == ticket
    }

    pub fn awaits(&self, ticket: u64) -> bool {
        self.awaited == Some(ticket)
    }

    /// The dialog, unless the reply ends it.
    pub fn after(mut self, reply: Reply) -> Option<Self> {
        (self.awaited, self.error) = (None, reply.err().map(|it| it.to_string()));
        (self.error.is_some() || !self.dialog.accepted()).then_some(self)
    }

    pub fn show(&mut self, ui: &Ui, room: Rect, scene: &mut Scene, folders: &Folders) {
        let colours = palette(ui);
        let area = Area::new(Id::unique("dialog"))
            .order(Order::Middle)
            .fixed_pos(room.min);
        area.constrain(false).fade_in(false).show(ui.ctx(), |ui| {
            ui.allocate_rect(room, Sense::CLICK);
            ui.painter().rect_filled(room, 0.0, colours.scrim);
            let room = room.shrink(GAP);
            let size = vec2(self.dialog.width().min(room.width()), room.height());
            let place = Align2::CENTER_TOP.align_size_within_rect(size, room);
            let place = place.with_min_y(place.top() + self.top.unwrap_or(0.0));
            let ui = &mut ui.new_child(egui::UiBuilder::new().max_rect(place));
            if self.top.is_none() {
                ui.set_opacity(0.0);
                ui.ctx().request_repaint();
            }
            let frame = Frame::NONE.fill(colours.surface).stroke(colours.hairline());
            let shown = frame
                .corner_radius(RADIUS * 1.5)
                .inner_margin(MARGIN)
                .show(ui, |ui| {
                    self.heading(ui, scene);
                    self.body(ui, scene, folders);
                });
            self.frames = self.frames.saturating_add(1);
            if self.frames == 2 {
                let spare = room.height() - shown.response.rect.height() - 3.0 * TARGET;
                self.top = Some((spare / 2.0).max(0.0).floor());
            }
        });
    }

    fn heading(&self, ui: &mut Ui, scene: &mut Scene) {
        row_from_the_right(ui, |ui| {
            let close = Button::new("Close").icon(ICON_CLOSE).icon_only().show(ui);
            if close || ui.input(|it| it.key_pressed(Key::Escape)) {
                scene.intents.push(Intent::CloseDialog);
            }
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                Text::new(self.dialog.title()).size(TITLE).bold().show(ui);
            });
        });
    }

    fn body(&mut self, ui: &mut Ui, scene: &mut Scene, folders: &Folders) {
        let for_error = if self.error.is_some() {
            2.0 * TARGET
        } else {
            0.0
        };
        let scroll = ScrollArea::vertical().max_height(ui.available_height() - for_error);
        if let Err(error) = scroll
            .show(ui, |ui| self.dialog.show(ui, scene, folders))
            .inner
        {
            self.error = Some(error);
        }
        if let Some(error) = &self.error {
            callout(ui, palette(ui).danger, error);
        }
    }
}

/// The dialog's fields on the left, and room for the keypad on the right.
fn beside_keypad(ui: &mut Ui) -> (Ui, Ui) {
    let room = ui.available_rect_before_wrap();
    let edge = room.right() - KEYPAD_WIDTH;
    let mut part = |place| ui.new_child(egui::UiBuilder::new().max_rect(place));
    (
        part(room.with_max_x(edge - MARGIN)),
        part(room.with_min_x(edge)),
    )
}

/// Moves on to below the two parts of [`beside_keypad`].
fn below(ui: &mut Ui, left: &Ui, right: &Ui) {
    ui.advance_cursor_after_rect(left.min_rect().union(right.min_rect()));
}

/// One row of buttons, filled from its right end.
fn row_from_the_right(ui: &mut Ui, fill: impl FnOnce(&mut Ui)) {
    let row = vec2(ui.available_width(), TARGET);
    ui.allocate_ui_with_layout(row, Layout::right_to_left(Align::Center), |ui| {
        ui.set_min_size(row);
        fill(ui);
    });
}

/// Enter, unless it belongs to a button that has the focus.
fn enter_pressed(ui: &Ui) -> bool {
    ui.input(|it| it.key_pressed(Key::Enter)) && ui.memory(|it| it.focused().is_none())
}
