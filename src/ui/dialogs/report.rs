//! The report of a shift or of some days, and the way to closing and exporting it.

use egui::{Align, Frame, Key, Layout, Ui};
use egui_material_icons::icons::{ICON_CHEVRON_LEFT, ICON_CHEVRON_RIGHT, ICON_DOWNLOAD, ICON_LOCK};

use super::{Ask, Dialog, closing, export, row_from_the_right};
use crate::domain::{ShiftNumber, Tally, read_date};
use crate::report::{Period, Progress, Report, ReportError, Topic};
use crate::station::Snapshot;
use crate::ui::background_task::BackgroundTask;
use crate::ui::look::{clock_time, day_and_time};
use crate::ui::scene::{Intent, Scene};
use crate::ui::session::Folders;
use crate::ui::tokens::{GAP, PADDING, RADIUS, SMALL, TITLE, palette};
use crate::ui::widgets::{
    Button, Field, Sheet, Text, enter_pressed, is_pressed_once, is_typed, share, tabs,
};

const MAX_HEIGHT: f32 = 640.0;

struct Shown {
    period: Period,
    report: Report,
    sheets: [(Topic, Sheet); Topic::ALL.len()],
}

pub struct ReportDialog {
    period: Period,
    topic: Topic,
    shown: Option<Shown>,
    /// What the report was read for; it is read again when any of this changes.
    read_for: Option<(Period, ShiftNumber, Tally, usize)>,
    reading: BackgroundTask<Shown>,
}

fn ask_days(snapshot: &Snapshot) -> Ask {
    let today = snapshot
        .shift
        .business_date
        .strftime("%Y.%m.%d")
        .to_string();
    let fields = vec![
        Field::number("From", "").hint(&today),
        Field::number("Until", "").hint("the same day"),
    ];
    let ask = Ask::leading_on(
        "Report of days",
        fields,
        "Show the report",
        |form, snapshot| {
            let from = form
                .read("From", read_date)?
                .unwrap_or(snapshot.shift.business_date);
            Period::days(from, form.read("Until", read_date)?.unwrap_or(from))
                .map(ReportDialog::new)
        },
    );
    ask.explained("Business days, each with all its shifts. Write the year first.")
}

fn headline(ui: &mut Ui, name: &str, figure: String, width: f32) {
    let frame = Frame::NONE.fill(palette(ui).backdrop).corner_radius(RADIUS);
    frame.inner_margin(egui::vec2(PADDING, GAP)).show(ui, |ui| {
        ui.vertical(|ui| {
            ui.set_width(width - 2.0 * PADDING);
            ui.spacing_mut().item_spacing.y = 0.0;
            Text::new(name).size(SMALL).muted().show(ui);
            Text::new(figure).size(TITLE).bold().show(ui);
        });
    });
}

fn standing(report: &Report, snapshot: &Snapshot) -> String {
    let site = &snapshot.site;
    let last = &report.last;
    let date = format!("Business day {}", last.business_date);
    match (&last.closed, snapshot.next_close) {
        (Some((at, by)), _) => format!("{date} · closed {} by {by}", day_and_time(site, *at)),
        (None, Some(next)) => format!(
            "{date} · open, and closes by itself at {}",
            clock_time(site, next)
        ),
        (None, None) => format!("{date} · open since {}", day_and_time(site, last.opened_at)),
    }
}

impl ReportDialog {
    pub fn new(period: Period) -> Self {
        Self {
            period,
            topic: Topic::Sales,
            shown: None,
            read_for: None,
            reading: BackgroundTask::default(),
        }
    }

    fn keep_current(&mut self, ui: &Ui, snapshot: &Snapshot, folders: &Folders) {
        let period = self.period;
        let unpaid = snapshot
            .sales
            .iter()
            .filter(|sale| sale.tender().is_none())
            .count();
        let wanted = match period == Period::Shift(snapshot.shift.number) {
            true => (period, snapshot.shift.number, snapshot.shift_tally, unpaid),
            false => (period, snapshot.shift.number, Tally::default(), 0),
        };
        if !self.reading.is_running() && self.read_for.replace(wanted) != Some(wanted) {
            self.reading = BackgroundTask::read(ui, folders, move |store| {
                let report = Report::read(store, period, &Progress::default())?;
                let sheets = Topic::ALL.map(|topic| (topic, Sheet::new(report.about(topic))));
                Ok::<_, ReportError>(Shown {
                    period,
                    report,
                    sheets,
                })
            });
        }
    }

    fn toolbar(&mut self, ui: &mut Ui, scene: &mut Scene, folders: &Folders) {
        let snapshot = scene.snapshot;
        let accent = palette(ui).accent;
        let is_open = self.period == Period::Shift(snapshot.shift.number);
        let pressed = |ui: &mut Ui, button: Button, sign: char| {
            button.tooltip(format!("Key {sign}")).show(ui) || is_typed(ui, sign)
        };
        let close = Button::new(if snapshot.shift_closing {
            "Reading meters…"
        } else {
            "Close shift…"
        });
        let close = close
            .icon(ICON_LOCK)
            .filled(accent)
            .width(190.0)
            .enabled(!snapshot.shift_closing);
        if is_open
            && (close.tooltip("Enter".into()).show(ui)
                || (enter_pressed(ui) && !snapshot.shift_closing))
        {
            scene.intents.push(Intent::open(closing::close(snapshot)));
        }
        let export = Button::new("Export…").icon(ICON_DOWNLOAD);
        if pressed(
            ui,
            if is_open {
                export
            } else {
                export.filled(accent)
            },
            '+',
        ) {
            scene.intents.push(Intent::open(export::ask(self.period)));
        }
        let Period::Shift(shift) = self.period else {
            return;
        };
        if pressed(ui, Button::new("Count cash…"), '*') {
            scene
                .intents
                .push(Intent::open(closing::count_cash(shift, snapshot)));
        }
        ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
            let mut turn = |label, icon, key, can| {
                Button::new(label)
                    .icon(icon)
                    .icon_only()
                    .enabled(can)
                    .show(ui)
                    || (can && is_pressed_once(ui, key))
            };
            let earlier = turn(
                "Earlier shift",
                ICON_CHEVRON_LEFT,
                Key::ArrowLeft,
                shift.0 > 1,
            );
            let later = turn("Later shift", ICON_CHEVRON_RIGHT, Key::ArrowRight, !is_open);
            self.period =
                Period::Shift(ShiftNumber(shift.0 + u32::from(later) - u32::from(earlier)));
            if pressed(ui, Button::new("Days…"), '/') {
                scene.intents.push(Intent::open(ask_days(snapshot)));
            }
            if pressed(ui, Button::new("Automatic…"), '-') {
                scene
                    .intents
                    .push(Intent::open(closing::RoutineDialog::new(snapshot, folders)));
            }
        });
    }

    fn body(&mut self, ui: &mut Ui, snapshot: &Snapshot) {
        let Some(Shown { report, sheets, .. }) = self
            .shown
            .as_ref()
            .filter(|shown| shown.period == self.period)
        else {
            Text::new(if self.reading.is_running() {
                "Reading…"
            } else {
                ""
            })
            .muted()
            .show(ui);
            return;
        };
        let notation = &report.site.notation;
        let width = share(ui, report.headlines.entries.len());
        let units = [
            &notation.currency,
            notation.unit.symbol(),
            "",
            &notation.currency,
        ];
        ui.horizontal(|ui| {
            for (entry, unit) in report.headlines.shown().zip(units) {
                headline(
                    ui,
                    entry.title,
                    format!("{} {unit}", entry.cell.text()),
                    width,
                );
            }
        });
        ui.horizontal(|ui| {
            tabs(
                ui,
                &mut self.topic,
                Topic::ALL.map(|topic| (topic, topic.label())),
            );
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                Text::new(standing(report, snapshot))
                    .size(SMALL)
                    .muted()
                    .show(ui)
            });
        });
        let if_empty = match self.topic {
            Topic::Sales | Topic::Money => "Nothing was sold.",
            Topic::Meters => "No meter has been read.",
            Topic::Stock => "No tank was set up. A manager can add them under Tanks.",
        };
        sheets
            .iter()
            .filter(|(topic, _)| *topic == self.topic)
            .for_each(|(_, sheet)| sheet.show(ui, self.topic.label(), if_empty));
    }
}

impl Dialog for ReportDialog {
    fn title(&self) -> String {
        self.period.to_string()
    }

    fn width(&self) -> f32 {
        1000.0
    }

    fn show(&mut self, ui: &mut Ui, scene: &mut Scene, folders: &Folders) -> Result<(), String> {
        self.shown = self.reading.finished().transpose()?.or(self.shown.take());
        row_from_the_right(ui, |ui| self.toolbar(ui, scene, folders));
        self.keep_current(ui, scene.snapshot, folders);
        ui.scope(|ui| {
            ui.set_height((ui.available_height() - GAP).min(MAX_HEIGHT));
            self.body(ui, scene.snapshot);
        });
        Ok(())
    }

    fn accepted(&mut self) -> bool {
        false
    }

    fn uncovered(&mut self) {
        self.read_for = None;
    }
}
