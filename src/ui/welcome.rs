//! The first screen when there is no site to run, and the first set-up.

use egui::{CentralPanel, Frame, Key, ScrollArea, Ui, UiBuilder, vec2};
use egui_material_icons::icons::{
    ICON_CLOSE, ICON_LOCAL_GAS_STATION, ICON_PLAY_ARROW, ICON_REFRESH, ICON_SETTINGS,
};

use super::editor::{Draft, Editor};
use super::tokens::{HUGE, LARGE, LARGE_TARGET, PADDING, RADIUS, TITLE, icons, palette};
use super::widgets::{Button, Text, callout, is_pressed_once, row_from_the_right};
use super::{Launcher, Session};
use crate::station::Command;

const WIDTH: f32 = 600.0;
const SET_UP_HEIGHT: f32 = 690.0;

pub struct Welcome {
    launcher: Box<dyn Launcher>,
    problem: Option<String>,
    /// It is kept when the set-up is left, so that nothing typed is lost.
    editor: Editor,
    is_setting_up: bool,
}

impl Welcome {
    pub fn new(launcher: Box<dyn Launcher>, problem: Option<String>) -> Self {
        Self {
            editor: Editor::new(Draft::blank(launcher.known_prices())),
            launcher,
            problem,
            is_setting_up: false,
        }
    }

    /// A session, once one has been started; after a set-up, with the command that adds its first manager.
    pub fn show(&mut self, ui: &mut Ui) -> Option<(Session, Option<Command>)> {
        let backdrop = Frame::NONE.fill(palette(ui).backdrop);
        let outcome =
            CentralPanel::no_frame()
                .frame(backdrop)
                .show(ui, |ui| match self.is_setting_up {
                    true => self.set_up(ui).map(|session| (Ok(session), true)),
                    false => {
                        let margin = vec2(
                            (ui.available_width() - WIDTH) / 2.0,
                            ui.available_height() * 0.16,
                        );
                        let ui = &mut ui.new_child(
                            UiBuilder::new()
                                .max_rect(ui.max_rect().shrink2(margin.max(egui::Vec2::ZERO))),
                        );
                        ScrollArea::vertical().show(ui, |ui| self.choices(ui)).inner
                    }
                });
        let (started, is_of_the_site) = outcome.inner?;
        let session = started
            .map_err(|problem| self.problem = Some(problem))
            .ok()?;
        Some((
            session,
            self.editor
                .draft
                .first_manager
                .take()
                .filter(|_| is_of_the_site),
        ))
    }

    fn set_up(&mut self, ui: &mut Ui) -> Option<Session> {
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
                self.is_setting_up = self.editor.close_page();
            }
            ui.with_layout(egui::Layout::left_to_right(egui::Align::Center), |ui| {
                Text::new("Set up this site").size(TITLE).bold().show(ui)
            });
        });
        let site = self.editor.show(ui)?;
        self.launcher
            .save_site(&site)
            .map_err(|error| self.editor.show_error(&error))
            .ok()?;
        self.launcher
            .start_site()
            .map_err(|error| self.editor.show_error(&error))
            .ok()
    }

    /// With whether it is the real site that was started.
    fn choices(&mut self, ui: &mut Ui) -> Option<(Result<Session, String>, bool)> {
        let colours = palette(ui);
        ui.horizontal(|ui| {
            let icon = egui::RichText::new(ICON_LOCAL_GAS_STATION.codepoint).font(icons(HUGE));
            ui.label(icon.color(colours.accent.ink));
            Text::new("Forecourt").size(HUGE).bold().show(ui);
        });
        let has_file = self.launcher.site_file().exists();
        let lead = match has_file {
            true => format!("The site could not be started. Its settings are in {}.", self.launcher.site_file().display()),
            false => "No site is set up on this computer yet. Set one up, or first try the console on simulated pumps.".into(),
        };
        Text::new(lead).size(LARGE).muted().paragraph(ui);
        if let Some(problem) = &self.problem {
            callout(ui, colours.danger, problem);
        }
        ui.add_space(LARGE);
        let wide = |button: Button| button.height(LARGE_TARGET).width(WIDTH);
        if has_file
            && wide(
                Button::new("Start the site")
                    .icon(ICON_REFRESH)
                    .filled(colours.accent),
            )
            .show(ui)
        {
            return Some((self.launcher.start_site(), true));
        }
        self.is_setting_up = !has_file
            && wide(
                Button::new("Set up this site")
                    .icon(ICON_SETTINGS)
                    .filled(colours.accent),
            )
            .show(ui);
        wide(Button::new("Try the demo").icon(ICON_PLAY_ARROW))
            .show(ui)
            .then(|| (self.launcher.start_demo(), false))
    }
}
