//! Looking at a shift, closing it, and saving its files.

use std::path::PathBuf;

use egui::{Align, Layout, Ui};
use egui_material_icons::icons::{ICON_CHEVRON_LEFT, ICON_CHEVRON_RIGHT, ICON_DOWNLOAD, ICON_LOCK};

use super::{Dialog, shift_report};
use crate::domain::ShiftNumber;
use crate::report::{ShiftReport, export_shift};
use crate::station::{Command, Snapshot};
use crate::store::{Store, Tally};
use crate::ui::action::{Intent, Scene};
use crate::ui::job::Job;
use crate::ui::session::{FolderChoice, Folders};
use crate::ui::tokens::palette;
use crate::ui::widgets::{Button, Text, callout};

const REPORT_HEIGHT: f32 = 420.0;

pub struct ShiftDialog {
    shift: ShiftNumber,
    report: Option<ShiftReport>,
    /// What the report was read for; it is read again when any of this changes.
    read_for: Option<(ShiftNumber, ShiftNumber, Tally, usize)>,
    reading: Job<ShiftReport>,
    confirming: bool,
    /// Gives what to tell the user, or nothing if they cancelled.
    saving: Job<Option<String>>,
    saved: Option<String>,
}

impl ShiftDialog {
    pub fn new(shift: ShiftNumber) -> Self {
        Self {
            shift,
            report: None,
            read_for: None,
            reading: Job::default(),
            confirming: false,
            saving: Job::default(),
            saved: None,
        }
    }

    fn keep_report_current(&mut self, ui: &Ui, snapshot: &Snapshot, data: PathBuf) {
        let unpaid = snapshot
            .sales
            .iter()
            .filter(|it| it.tender().is_none())
            .count();
        let wanted = (
            self.shift,
            snapshot.shift.number,
            snapshot.shift_tally,
            unpaid,
        );
        if !self.reading.is_running() && self.read_for.replace(wanted) != Some(wanted) {
            let shift = self.shift;
            let read = move || ShiftReport::read(&Store::open_to_read(&data)?, shift);
            self.reading = Job::start(ui.ctx(), move || read().map_err(|it| it.to_string()));
        }
    }

    fn save(&mut self, ui: &Ui, folders: &Folders) {
        let (shift, folders) = (self.shift, folders.clone());
        self.saved = None;
        self.saving = Job::start(ui.ctx(), move || {
            let (folder, remark) = match (folders.choose)() {
                FolderChoice::Chosen(folder) => (folder, ""),
                FolderChoice::Unavailable => {
                    (folders.exports, "This computer has no file dialog. ")
                }
                FolderChoice::Cancelled => return Ok(None),
            };
            let folder = std::path::absolute(&folder).unwrap_or(folder);
            export_shift(&folders.data, shift, &folder).map_err(|it| it.to_string())?;
            Ok(Some(format!(
                "{remark}The totals and sales of shift {shift} are saved, as CSV and JSON, in {}",
                folder.display()
            )))
        });
    }

    fn toolbar(&mut self, ui: &mut Ui, scene: &mut Scene, folders: &Folders) {
        let (colours, snapshot) = (palette(ui), scene.snapshot);
        let is_open = self.shift == snapshot.shift.number;
        if is_open && snapshot.shift_closing {
            Text::new("Reading the meters to close the shift…")
                .bold()
                .colour(colours.accent.ink)
                .show(ui);
            return;
        }
        if is_open && self.confirming {
            // "Not now" takes the place of the button that led here, so a double tap closes nothing.
            self.confirming = !Button::new("Not now").width(160.0).show(ui);
            if Button::new(format!("Yes, close shift {}", self.shift))
                .filled(colours.accent)
                .show(ui)
            {
                scene
                    .intents
                    .push(Intent::SendForDialog(Command::CloseShift));
            }
            Text::new("Pumps go on selling. Unpaid sales are carried over.")
                .muted()
                .show(ui);
            return;
        }
        self.confirming = is_open
            && Button::new("Close shift…")
                .icon(ICON_LOCK)
                .filled(colours.accent)
                .width(160.0)
                .show(ui);
        let export = Button::new("Export…")
            .icon(ICON_DOWNLOAD)
            .enabled(!self.saving.is_running());
        if export
            .filled(if is_open {
                colours.neutral
            } else {
                colours.accent
            })
            .width(140.0)
            .show(ui)
        {
            self.save(ui, folders);
        }
        ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
            self.browse(ui, is_open)
        });
    }

    fn browse(&mut self, ui: &mut Ui, is_open: bool) {
        let earlier = Button::new("Earlier shift")
            .icon(ICON_CHEVRON_LEFT)
            .icon_only()
            .enabled(self.shift.0 > 1)
            .show(ui);
        let later = Button::new("Later shift")
            .icon(ICON_CHEVRON_RIGHT)
            .icon_only()
            .enabled(!is_open)
            .show(ui);
        if earlier || later {
            (self.shift, self.saved) = (
                ShiftNumber(self.shift.0 + u32::from(later) - u32::from(earlier)),
                None,
            );
        }
        if let Some(report) = &self.report {
            let minute = |time: &str| time.rsplit_once(':').map_or("", |it| it.0).to_owned();
            let period = match report.closed_local.as_deref().map(minute) {
                Some(closed) => format!("Closed · {} to {closed}", minute(&report.opened_local)),
                None => format!("Open since {}", minute(&report.opened_local)),
            };
            Text::new(period).muted().show(ui);
        }
    }
}

impl Dialog for ShiftDialog {
    fn title(&self) -> String {
        format!("Shift {}", self.shift)
    }

    fn width(&self) -> f32 {
        900.0
    }

    fn show(&mut self, ui: &mut Ui, scene: &mut Scene, folders: &Folders) -> Result<(), String> {
        self.report = self.reading.finished().transpose()?.or(self.report.take());
        self.saved = self
            .saving
            .finished()
            .transpose()?
            .unwrap_or(self.saved.take());
        self.keep_report_current(ui, scene.snapshot, folders.data.clone());
        super::row_from_the_right(ui, |ui| self.toolbar(ui, scene, folders));
        if let Some(saved) = &self.saved {
            callout(ui, palette(ui).good, saved);
        }
        ui.scope(|ui| {
            ui.set_height(REPORT_HEIGHT);
            if let Some(report) = self.report.as_ref().filter(|it| it.shift == self.shift) {
                shift_report::show(ui, report, scene.snapshot.site.facts.notation.unit.symbol());
            }
        });
        Ok(())
    }

    fn accepted(&mut self) -> bool {
        self.confirming = false;
        false
    }
}
