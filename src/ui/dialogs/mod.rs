//! The dialogs, and the frame that they share. None ever covers the stop button.

mod accounts;
mod ask;
mod cash;
mod charts;
mod closing;
pub mod corrections;
pub mod counter;
mod customer_list;
mod customer_picker;
pub mod dates;
mod export;
mod handover;
mod help;
mod journal;
mod journal_search;
mod lading;
mod lines;
mod load;
mod modes;
mod pay;
pub mod people;
mod prepay;
mod preset;
mod prices;
mod prove;
mod quit;
mod receipt;
mod report;
mod review;
mod service;
mod settings;
mod setup;
mod statement;
mod tanks;
mod totals;

use std::any::Any;
use std::path::{Path, PathBuf};

pub use accounts::AccountsDialog;
use ask::Ask;
pub use cash::CashDialog;
pub use charts::ChartsDialog;
pub use customer_picker::CustomerPicker;
use egui::{Align, Align2, Area, Frame, Id, Key, Layout, Order, Rect, ScrollArea, Sense, Ui, vec2};
use egui_material_icons::icons::ICON_CLOSE;
pub use help::HelpDialog;
pub use journal::JournalDialog;
pub use lading::LadingDialog;
pub use load::LoadDialog;
pub use modes::ModesDialog;
pub use pay::PayDialog;
pub use prepay::PrepayDialog;
pub use preset::PresetDialog;
pub use prices::PricesDialog;
pub use prove::ProveDialog;
pub use quit::QuitDialog;
pub use receipt::ReceiptDialog;
pub use report::ReportDialog;
pub use review::ReviewDialog;
pub use service::ServiceDialog;
pub use setup::SetupDialog;
pub use tanks::TanksDialog;
pub use totals::TotalsDialog;

use super::background_task::BackgroundTask;
use super::scene::{Intent, Scene};
use super::session::Folders;
use super::tokens::{GAP, RADIUS, TARGET, TITLE, palette};
use super::widgets::{Button, Field, Text, callout, main_button, row_from_the_right, side_button};
use crate::api::{Refusal, Reply, Snapshot};
use crate::domain::{Level, Money, PointNumber, SaleId, Tender};
use crate::report::ReportError;
use crate::text::DialogError;
use crate::ui::widgets::{FieldId, Form};

const MARGIN: f32 = 18.0;

pub trait Dialog: Any {
    fn title(&self) -> String;

    fn width(&self) -> f32;

    /// An error is shown under the dialog until the next one, or the next success.
    fn show(
        &mut self,
        ui: &mut Ui,
        scene: &mut Scene,
        folders: &Folders,
    ) -> Result<(), DialogError>;

    /// The station has accepted the dialog's command. Returns true if the dialog is then over.
    fn accepted(&mut self) -> bool;

    /// A dialog above this one has closed, and may have changed what this one shows.
    fn uncovered(&mut self) {}

    /// Names the sale that no other client may take payment for while the dialog is open.
    fn sale_to_lock(&self) -> Option<SaleId> {
        None
    }

    /// Close was pressed. Returns true if the dialog has only gone back a page, and stays open.
    fn goes_back(&mut self) -> bool {
        false
    }
}

pub struct OpenDialog {
    dialog: Box<dyn Dialog>,
    awaited: Option<u64>,
    error: Option<DialogError>,
    /// The note comes from a dialog that was above this one.
    pub note: Option<String>,
    /// The top is fixed once the dialog's size is known, so that a message does not move the
    /// buttons.
    top: Option<f32>,
    frames: u8,
}

impl OpenDialog {
    pub fn new(dialog: Box<dyn Dialog>) -> Self {
        Self {
            dialog,
            awaited: None,
            error: None,
            note: None,
            top: None,
            frames: 0,
        }
    }

    /// Returns false if a reply is awaited already.
    pub fn await_reply(&mut self, ticket: u64) -> bool {
        *self.awaited.get_or_insert(ticket) == ticket
    }

    /// Returns true if the dialog was waiting for this ticket.
    pub fn stop_awaiting(&mut self, ticket: u64) -> bool {
        self.awaited.take_if(|awaited| *awaited == ticket).is_some()
    }

    pub fn ends_with(&mut self, reply: &Reply) -> bool {
        self.error = reply.clone().err().map(DialogError::from);
        self.error.is_none() && self.dialog.accepted()
    }

    pub fn is<Kind: Dialog>(&self) -> bool {
        (&*self.dialog as &dyn Any).is::<Kind>()
    }

    pub fn as_kind<Kind: Dialog>(&mut self) -> Option<&mut Kind> {
        (&mut *self.dialog as &mut dyn Any).downcast_mut()
    }

    pub fn sale_to_lock(&self) -> Option<SaleId> {
        self.dialog.sale_to_lock()
    }

    pub fn uncover(&mut self) {
        self.error = None;
        self.note = None;
        self.dialog.uncovered();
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

    fn heading(&mut self, ui: &mut Ui, scene: &mut Scene) {
        row_from_the_right(ui, |ui| {
            let close = Button::new("Close")
                .icon(ICON_CLOSE)
                .icon_only()
                .for_touch_only()
                .show(ui);
            if close || ui.input(|input| input.key_pressed(Key::Escape)) {
                self.error = None;
                scene
                    .intents
                    .extend((!self.dialog.goes_back()).then_some(Intent::CloseDialog));
            }
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                Text::new(self.dialog.title()).size(TITLE).bold().show(ui);
            });
        });
    }

    fn body(&mut self, ui: &mut Ui, scene: &mut Scene, folders: &Folders) {
        let for_error = if self.error.is_some() || self.note.is_some() {
            2.0 * TARGET
        } else {
            0.0
        };
        let scroll = ScrollArea::vertical().max_height(ui.available_height() - for_error);
        let scrolled = scroll.show(ui, |ui| self.dialog.show(ui, scene, folders));
        // A dialog that has grown uses the room above it, before it hides a button below.
        let hidden = (scrolled.content_size.y - scrolled.inner_rect.height()).floor();
        if let Some(top) = self.top.as_mut().filter(|top| **top > 0.0 && hidden > 0.0) {
            *top = (*top - hidden).max(0.0);
            ui.ctx().request_repaint();
        }
        if let Err(error) = scrolled.inner {
            self.error = Some(error);
        }
        if let Some(error) = &self.error {
            callout(ui, palette(ui).danger, error);
        } else if let Some(note) = &self.note {
            callout(ui, palette(ui).accent, note);
        }
    }
}

fn level_field(level: Level) -> Field {
    Field::choice(
        FieldId::Level,
        ["1 · cash", "2 · credit"],
        usize::from(level == Level::Two),
    )
}

fn tender_field(id: FieldId, tenders: &[Tender]) -> Field {
    Field::choice(id, tenders.iter().map(Tender::label), 0)
}

fn chosen_tender(form: &Form, id: FieldId, tenders: &[Tender]) -> Result<Tender, DialogError> {
    form.chosen(id, tenders)
        .copied()
        .ok_or(DialogError::NoTenderChosen)
}

fn need_money(form: &Form, id: FieldId, snapshot: &Snapshot) -> Result<Money, DialogError> {
    form.need(id, |typed| snapshot.site.facts.notation.read_money(typed))
}

fn read_point(typed: &str) -> Result<PointNumber, DialogError> {
    typed
        .parse()
        .map(PointNumber)
        .or(Err(DialogError::NotAPoint))
}

/// Saves a page among the exports and opens the page. The task gives the words to tell the user.
fn save_page(
    ui: &Ui,
    folders: &Folders,
    save: impl FnOnce(&Path) -> Result<PathBuf, ReportError> + Send + 'static,
) -> BackgroundTask<String> {
    let folders = folders.clone();
    BackgroundTask::start(ui.ctx(), move || {
        let path = save(&folders.exports).map_err(Refusal::from)?;
        let next = if (folders.open)(&path) {
            "Print it from the browser."
        } else {
            "Open it in a browser to print it."
        };
        Ok(format!("Saved as {}. {next}", path.display()))
    })
}
