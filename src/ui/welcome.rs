//! The first screen when there is no site to run.

use egui::{CentralPanel, Frame, ScrollArea, Ui};
use egui_material_icons::icons::{
    ICON_DESCRIPTION, ICON_LOCAL_GAS_STATION, ICON_PLAY_ARROW, ICON_REFRESH,
};

use super::tokens::{HUGE, LARGE, LARGE_TARGET, icons, palette};
use super::widgets::{Button, Text, callout};
use super::{Launcher, Session};

const WIDTH: f32 = 600.0;

pub(super) struct Welcome {
    launcher: Box<dyn Launcher>,
    problem: Option<String>,
}

impl Welcome {
    pub fn new(launcher: Box<dyn Launcher>, problem: Option<String>) -> Self {
        Self { launcher, problem }
    }

    /// A session, once one has been started.
    pub fn show(&mut self, ui: &mut Ui) -> Option<Session> {
        let margin = egui::vec2(
            (ui.available_width() - WIDTH) / 2.0,
            ui.available_height() * 0.16,
        );
        let page = ui.max_rect().shrink2(margin.max(egui::Vec2::ZERO));
        let backdrop = Frame::NONE.fill(palette(ui).backdrop);
        let outcome = CentralPanel::no_frame().frame(backdrop).show(ui, |ui| {
            let ui = &mut ui.new_child(egui::UiBuilder::new().max_rect(page));
            ScrollArea::vertical().show(ui, |ui| self.choices(ui)).inner
        });
        outcome
            .inner?
            .map_err(|problem| self.problem = Some(problem))
            .ok()
    }

    fn choices(&mut self, ui: &mut Ui) -> Option<Result<Session, String>> {
        let colours = palette(ui);
        ui.horizontal(|ui| {
            let icon = egui::RichText::new(ICON_LOCAL_GAS_STATION.codepoint).font(icons(HUGE));
            ui.label(icon.color(colours.accent.ink));
            Text::new("Forecourt").size(HUGE).bold().show(ui);
        });
        let path = self.launcher.site_file().display().to_string();
        let has_file = self.launcher.site_file().exists();
        let lead = match has_file {
            true => {
                "Your site is described in this file. Open it in a text editor and put in your grades, ports and pumps:"
            }
            false => {
                "No site is set up on this computer yet. Try the console on simulated pumps, or begin a site file here:"
            }
        };
        Text::new(lead).size(LARGE).muted().paragraph(ui);
        Text::new(path).bold().paragraph(ui);
        if let Some(problem) = &self.problem {
            callout(ui, colours.danger, problem);
        }
        ui.add_space(LARGE);
        let wide = |button: Button| button.height(LARGE_TARGET).width(WIDTH);
        let demo = wide(Button::new("Try the demo").icon(ICON_PLAY_ARROW));
        if has_file {
            let start = wide(
                Button::new("Start the site")
                    .icon(ICON_REFRESH)
                    .filled(colours.accent),
            );
            if start.show(ui) {
                return Some(self.launcher.start_site());
            }
            return demo.show(ui).then(|| self.launcher.start_demo());
        }
        let wants_demo = demo.filled(colours.accent).show(ui);
        if wide(Button::new("Set up this site").icon(ICON_DESCRIPTION)).show(ui) {
            self.problem = self.launcher.write_starter_site().err();
        }
        wants_demo.then(|| self.launcher.start_demo())
    }
}
