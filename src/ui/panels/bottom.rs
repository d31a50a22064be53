//! The panel under the grid: its tabs, and a line for the newest message.
//!
//! The message line has a place of its own, so that a message never moves a button under a finger.

use egui::{Align, Align2, Layout, Ui, vec2};
use egui_material_icons::icons::ICON_CLOSE;

use super::{sales, simulator};
use crate::api::{Alert, Command};
use crate::text::DialogError;
use crate::ui::look::clock_time;
use crate::ui::scene::{Intent, Scene};
use crate::ui::tokens::{GAP, PADDING, RADIUS, SMALL, TABLE_ROW, TARGET, palette};
use crate::ui::widgets::{Button, Column, Text, table};

const REPLY_SECONDS: f64 = 8.0;

#[derive(Clone, Copy, Default, PartialEq)]
enum Tab {
    #[default]
    Sales,
    Alerts,
    Simulator,
}

#[derive(Default)]
pub struct Bottom {
    tab: Tab,
    /// A refusal or a note is shown until the time beside it.
    reply: Option<(Result<String, DialogError>, f64)>,
    /// Alerts up to this serial number have left the message line, and stay in their tab.
    alerts_seen: u64,
}

impl Bottom {
    pub fn show_reply(&mut self, ui: &Ui, reply: Result<String, DialogError>) {
        self.reply = Some((reply, ui.input(|input| input.time) + REPLY_SECONDS));
    }

    pub fn show(&mut self, ui: &mut Ui, scene: &mut Scene) {
        let ui = &mut super::inset(ui, vec2(PADDING, GAP), Layout::top_down(Align::Min));
        ui.spacing_mut().item_spacing.y = GAP / 2.0;
        let alerts = match scene.snapshot.alerts.len() {
            0 => "Alerts".into(),
            count => format!("Alerts ({count})"),
        };
        let tabs = [
            (Tab::Sales, "Latest sales".into()),
            (Tab::Alerts, alerts),
            (Tab::Simulator, "Simulator".into()),
        ];
        ui.horizontal(|ui| {
            for (tab, label) in tabs.into_iter().filter(|(tab, _)| {
                *tab != Tab::Simulator || !scene.snapshot.simulator.pumps.is_empty()
            }) {
                if Button::new(label)
                    .choice(self.tab == tab)
                    .width(112.0)
                    .show(ui)
                {
                    self.tab = tab;
                }
            }
            self.message_line(ui, scene.snapshot.alerts.first());
        });
        match self.tab {
            Tab::Sales => sales::latest_sales(ui, scene),
            Tab::Alerts => alert_list(ui, scene),
            Tab::Simulator => simulator::controls(ui, scene),
        }
    }

    /// Shows the message line without any alert.
    pub fn reply_line(&mut self, ui: &mut Ui) {
        self.message_line(ui, None);
    }

    fn message_line(&mut self, ui: &mut Ui, newest: Option<&Alert>) {
        let colours = palette(ui);
        self.reply
            .take_if(|(_, until)| ui.input(|input| input.time) > *until);
        let alert = newest.filter(|alert| alert.serial > self.alerts_seen);
        let (message, tone) = match (&self.reply, alert) {
            (Some((Err(refusal), _)), _) => (refusal.to_string(), colours.danger),
            (Some((Ok(note), _)), _) => (note.clone(), colours.good),
            (None, Some(alert)) => (alert.text(), colours.attention),
            (None, None) => return,
        };
        let (_, place) = ui.allocate_space(vec2(ui.available_width(), TARGET));
        ui.painter().rect_filled(place, RADIUS, tone.fill);
        let (room, close) = place.split_left_right_at_x(place.right() - TARGET);
        let text = Text::new(message)
            .size(SMALL + 1.0)
            .bold()
            .colour(tone.on_fill);
        text.paint_label(ui, room.shrink2(vec2(PADDING, 2.0)), Align2::LEFT_CENTER);
        let dismiss = Button::new("Dismiss")
            .icon(ICON_CLOSE)
            .icon_only()
            .filled(tone);
        if dismiss.show_at(ui, close) && self.reply.take().is_none() {
            self.alerts_seen = alert.map_or(self.alerts_seen, |alert| alert.serial);
        }
    }
}

fn alert_list(ui: &mut Ui, scene: &mut Scene) {
    let snapshot = scene.snapshot;
    let Some(newest) = snapshot.alerts.first() else {
        ui.add_space(PADDING);
        Text::new("Nothing needs attention.").muted().show(ui);
        return;
    };
    ui.with_layout(Layout::right_to_left(Align::Min), |ui| {
        if Button::new("Clear all").show(ui) {
            scene.intents.push(Intent::Send(Command::DismissAlerts {
                through: newest.serial,
            }));
        }
        let columns = [Column::text("Time", 1.0), Column::text("Alert", 12.0)];
        let cells = |alert: &Alert| {
            [
                clock_time(&snapshot.site, alert.at).into(),
                alert.text().into(),
            ]
        };
        ui.vertical(|ui| table(ui, "alerts", columns, TABLE_ROW, &snapshot.alerts, cells));
    });
}
