//! The screen that is shown while the window has no station: set-up, pairing, waiting or a retry.

use std::sync::Arc;
use std::time::{Duration, Instant};

use egui::{CentralPanel, Frame, Key, ScrollArea, Ui, UiBuilder, vec2};
use egui_material_icons::icons::{
    ICON_CLOSE, ICON_LOCAL_GAS_STATION, ICON_PLAY_ARROW, ICON_REFRESH, ICON_SETTINGS,
};

use super::background_task::BackgroundTask;
use super::editor::{Draft, Editor};
use super::tokens::{HUGE, LARGE, LARGE_TARGET, PADDING, RADIUS, TITLE, icons, palette};
use super::widgets::{
    Button, Field, Form, Text, callout, is_pressed_once, main_button, row_from_the_right,
};
use super::{Launcher, Session};
use crate::api::{Answer, Command, Query, Refusal, StationPlace};
use crate::domain::PriceList;
use crate::text::DialogError;
use crate::ui::widgets::FieldId;

const WIDTH: f32 = 600.0;
const PAIRING_WIDTH: f32 = 760.0;
const SET_UP_HEIGHT: f32 = 690.0;
const RETRY_INTERVAL: Duration = Duration::from_secs(1);

pub(super) fn needs_pairing(refusal: &Refusal) -> bool {
    matches!(
        refusal,
        Refusal::NoToken | Refusal::WrongToken | Refusal::WrongCertificate
    )
}

/// What another thread has done for the welcome screen.
enum Done {
    PricesRead(PriceList),
    SiteSaved,
    Paired,
    SiteStarted(Session),
    SiteRefused(Refusal),
    DemoStarted(Session),
}

pub struct Welcome {
    launcher: Arc<dyn Launcher>,
    /// The reason why the site is not shown decides what the screen offers.
    refusal: Refusal,
    refused_at: Instant,
    /// This says why the person's last step failed.
    error: Option<DialogError>,
    task: BackgroundTask<Done>,
    /// The editor is kept when the set-up is left, so that nothing typed is lost.
    editor: Option<Editor>,
    is_setting_up: bool,
    /// The manager of a saved set-up is added as soon as the site has started.
    first_manager: Option<Command>,
    pairing: Form,
}

fn lead(ui: &mut Ui, words: impl Into<String>) {
    Text::new(words).size(LARGE).muted().paragraph(ui);
}

impl Welcome {
    pub fn new(launcher: Arc<dyn Launcher>, refusal: Refusal) -> Self {
        Self {
            launcher,
            refusal,
            refused_at: Instant::now(),
            error: None,
            task: BackgroundTask::default(),
            editor: None,
            is_setting_up: false,
            first_manager: None,
            pairing: Form::new(vec![Field::words(FieldId::PairingCode)]),
        }
    }

    /// Gives a session once one has started. After a set-up, it comes with the command that adds
    /// the first manager.
    pub fn show(&mut self, ui: &mut Ui) -> Option<(Session, Option<Command>)> {
        let started = self.take_result(ui);
        let backdrop = Frame::NONE.fill(palette(ui).backdrop);
        CentralPanel::no_frame()
            .frame(backdrop)
            .show(ui, |ui| match self.is_setting_up {
                _ if started.is_some() => {}
                true => self.set_up(ui),
                false => {
                    let (width, top) = if needs_pairing(&self.refusal) {
                        (PAIRING_WIDTH, 0.04)
                    } else {
                        (WIDTH, 0.16)
                    };
                    let margin = vec2(
                        (ui.available_width() - width) / 2.0,
                        ui.available_height() * top,
                    );
                    let room = ui.max_rect().shrink2(margin.max(egui::Vec2::ZERO));
                    ScrollArea::vertical()
                        .show(&mut ui.new_child(UiBuilder::new().max_rect(room)), |ui| {
                            self.offer(ui)
                        });
                }
            });
        started
    }

    /// Does nothing while earlier work is running, so that a second tap starts no second station.
    fn launch(
        &mut self,
        ui: &Ui,
        work: impl FnOnce(&dyn Launcher) -> Result<Done, Refusal> + Send + 'static,
    ) {
        if !self.task.is_running() {
            let launcher = self.launcher.clone();
            self.error = None;
            self.task = BackgroundTask::start(ui.ctx(), move || Ok(work(&*launcher)?));
        }
    }

    fn start_site(&mut self, ui: &Ui) {
        self.launch(ui, |launcher| {
            Ok(launcher
                .start_site()
                .map_or_else(Done::SiteRefused, Done::SiteStarted))
        });
    }

    fn take_result(&mut self, ui: &Ui) -> Option<(Session, Option<Command>)> {
        match self.task.finished()? {
            Ok(Done::SiteStarted(session)) => return Some((session, self.first_manager.take())),
            Ok(Done::DemoStarted(session)) => return Some((session, None)),
            Ok(Done::SiteRefused(refusal)) => {
                self.refusal = refusal;
                self.refused_at = Instant::now();
                self.is_setting_up = false;
            }
            Ok(Done::PricesRead(prices)) => {
                self.editor.get_or_insert_with(|| {
                    Editor::new(Draft::blank(prices, self.launcher.queries()))
                });
                self.is_setting_up = true;
            }
            Ok(Done::SiteSaved) => {
                self.first_manager = self
                    .editor
                    .as_mut()
                    .and_then(|editor| editor.draft.first_manager.take());
                self.start_site(ui);
            }
            Ok(Done::Paired) | Err(DialogError::Refused(Refusal::AlreadySetUp)) => {
                self.pairing.fill_in(FieldId::PairingCode, "");
                self.start_site(ui);
            }
            Err(error) => {
                self.refused_at = Instant::now();
                match &mut self.editor {
                    Some(editor) if self.is_setting_up => editor.show_error(error),
                    _ => self.error = Some(error),
                }
            }
        }
        None
    }

    fn set_up(&mut self, ui: &mut Ui) {
        let Some(editor) = &mut self.editor else {
            return;
        };
        let colours = palette(ui);
        let room = ui.max_rect().shrink(PADDING);
        let card = egui::Rect::from_center_size(
            room.center(),
            vec2(Editor::WIDTH, SET_UP_HEIGHT).min(room.size()),
        );
        ui.painter().rect(
            card,
            RADIUS * 1.5,
            colours.surface,
            colours.hairline(),
            egui::StrokeKind::Inside,
        );
        let ui = &mut ui.new_child(UiBuilder::new().max_rect(card.shrink(LARGE)));
        row_from_the_right(ui, |ui| {
            if Button::new("Close")
                .icon(ICON_CLOSE)
                .icon_only()
                .for_touch_only()
                .show(ui)
                || is_pressed_once(ui, Key::Escape)
            {
                self.is_setting_up = editor.close_page();
            }
            ui.with_layout(egui::Layout::left_to_right(egui::Align::Center), |ui| {
                Text::new("Set up this site").size(TITLE).bold().show(ui)
            });
        });
        if let Some(site) = editor.show(ui) {
            self.launch(ui, move |launcher| {
                launcher.save_site(&site).map(|()| Done::SiteSaved)
            });
        }
    }

    fn offer(&mut self, ui: &mut Ui) {
        let colours = palette(ui);
        ui.horizontal(|ui| {
            let icon = egui::RichText::new(ICON_LOCAL_GAS_STATION.codepoint).font(icons(HUGE));
            ui.label(icon.color(colours.accent.ink));
            Text::new("Forecourt").size(HUGE).bold().show(ui);
        });
        let is_remote = self.launcher.place() == StationPlace::Elsewhere;
        match &self.refusal {
            refusal if needs_pairing(refusal) => self.offer_pairing(ui),
            Refusal::Unreachable { .. } => self.wait(ui),
            Refusal::NotSetUp if is_remote => {
                self.wait(ui);
                lead(
                    ui,
                    format!("Set up the site first. {}", Refusal::OnlyAtTheStation),
                );
            }
            Refusal::NotSetUp => self.offer_set_up(ui),
            _ => self.offer_retry(ui, is_remote),
        }
        if let Some(error) = &self.error {
            callout(ui, colours.danger, error);
        }
    }

    fn offer_pairing(&mut self, ui: &mut Ui) {
        Text::new("Pair this window with its station")
            .size(TITLE)
            .bold()
            .show(ui);
        let warning = match self.refusal {
            Refusal::WrongCertificate => Some(format!(
                "{} Pair again only if you know that the station was replaced or installed anew.",
                self.refusal
            )),
            Refusal::WrongToken => Some("The station no longer knows this window.".into()),
            _ => None,
        };
        if let Some(warning) = warning {
            callout(ui, palette(ui).danger, warning);
        }
        lead(
            ui,
            "On the station's computer run `forecourt pair --data FOLDER` with its data folder, and type its code.",
        );
        let label = if self.task.is_running() {
            "Pairing…"
        } else {
            "Pair"
        };
        if self.pairing.show(ui) | main_button(ui, label) {
            match self.pairing.need(FieldId::PairingCode, |typed| {
                Ok::<_, DialogError>(typed.to_owned())
            }) {
                Ok(code) => self.launch(ui, move |launcher| {
                    launcher.pair(&code).map(|()| Done::Paired)
                }),
                Err(error) => self.error = Some(error),
            }
        }
    }

    fn wait(&mut self, ui: &mut Ui) {
        Text::new("Waiting for the station")
            .size(TITLE)
            .bold()
            .show(ui);
        callout(ui, palette(ui).attention, &self.refusal);
        lead(
            ui,
            "This window tries again every second, and opens by itself.",
        );
        match RETRY_INTERVAL.checked_sub(self.refused_at.elapsed()) {
            Some(left) => ui.ctx().request_repaint_after(left),
            None => self.start_site(ui),
        }
    }

    fn offer_set_up(&mut self, ui: &mut Ui) {
        lead(
            ui,
            "No site is set up on this computer yet. Set one up, or first try the console on \
             simulated pumps.",
        );
        if self.choose(ui, Button::new("Set up this site").icon(ICON_SETTINGS)) {
            // A database may have outlived its site file. Without one, no prices are known.
            self.launch(ui, |launcher| {
                let known = launcher
                    .queries()
                    .query(Query::KnownPrices)
                    .ok()
                    .and_then(Answer::try_as_known_prices);
                Ok(Done::PricesRead(known.into_iter().flatten().collect()))
            });
        }
    }

    fn offer_retry(&mut self, ui: &mut Ui, is_remote: bool) {
        lead(
            ui,
            match is_remote {
                true => "The site could not be opened.".into(),
                false => format!(
                    "The site could not be started. Its settings are in {}.",
                    self.launcher.site_file().display()
                ),
            },
        );
        callout(ui, palette(ui).danger, &self.refusal);
        if self.choose(ui, Button::new("Start the site").icon(ICON_REFRESH)) {
            self.start_site(ui);
        }
    }

    /// Shows `main` above the demo's button, and returns true if `main` was pressed.
    fn choose(&mut self, ui: &mut Ui, main: Button) -> bool {
        ui.add_space(LARGE);
        let is_ready = !self.task.is_running();
        let wide = |button: Button| button.enabled(is_ready).height(LARGE_TARGET).width(WIDTH);
        let is_pressed = wide(main.filled(palette(ui).accent)).show(ui);
        if wide(Button::new("Try the demo").icon(ICON_PLAY_ARROW)).show(ui) {
            self.launch(ui, |launcher| launcher.start_demo().map(Done::DemoStarted));
        }
        is_pressed
    }
}
