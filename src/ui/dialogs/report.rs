//! The report of a shift or of some days, and the way to closing and exporting it.

use egui::{Align, Frame, Key, Layout, Ui};
use egui_material_icons::icons::{
    ICON_CHEVRON_LEFT, ICON_CHEVRON_RIGHT, ICON_DOWNLOAD, ICON_EDIT, ICON_LOCK,
};

use super::{Ask, Dialog, closing, dates, export, row_from_the_right};
use crate::api::{Period, Query, Refusal, ReportView, Snapshot, Topic};
use crate::domain::{Shift, ShiftNumber, Tally, read_date};
use crate::text::DialogError;
use crate::ui::background_task::BackgroundTask;
use crate::ui::look::{clock_time, day_and_time};
use crate::ui::scene::{Intent, Scene};
use crate::ui::session::Folders;
use crate::ui::tokens::{GAP, PADDING, RADIUS, SMALL, TITLE, palette};
use crate::ui::widgets::{
    Button, Field, FieldId, Sheet, Text, callout, enter_pressed, is_pressed_once, is_typed, share,
    tabs,
};

const MAX_HEIGHT: f32 = 640.0;

struct Shown {
    period: Period,
    last_shift: Shift,
    headlines: Vec<(String, String)>,
    sheets: [(Topic, Sheet); Topic::ALL.len()],
}

impl Shown {
    fn new(
        ReportView {
            period,
            last_shift,
            headlines,
            tables,
        }: ReportView,
    ) -> Self {
        let sheet = |topic| Sheet::new(tables.iter().filter(|table| table.topic == topic).cloned());
        Self {
            period,
            last_shift,
            headlines,
            sheets: Topic::ALL.map(|topic| (topic, sheet(topic))),
        }
    }
}

pub struct ReportDialog {
    period: Period,
    topic: Topic,
    shown: Option<Shown>,
    /// The report is read again when any of these values changes.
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
        Field::number(FieldId::From, "").hint(&today),
        Field::number(FieldId::Until, "").hint("the same day"),
    ];
    let ask = Ask::leading_on(
        "Report of days",
        fields,
        "Show the report",
        |form, snapshot| {
            let from = form
                .read(FieldId::From, read_date)?
                .unwrap_or(snapshot.shift.business_date);
            let until = form.read(FieldId::Until, read_date)?.unwrap_or(from);
            Ok(ReportDialog::new(Period::days(from, until)?))
        },
    );
    ask.explained("Business days, each with all its shifts. Write the year first.")
}

fn headline(ui: &mut Ui, name: &str, figure: &str, width: f32) {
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

pub(super) fn headlines(ui: &mut Ui, figures: &[(String, String)]) {
    let width = share(ui, figures.len());
    ui.horizontal(|ui| {
        figures
            .iter()
            .for_each(|(title, figure)| headline(ui, title, figure, width))
    });
}

fn standing(last: &Shift, snapshot: &Snapshot) -> String {
    let site = &snapshot.site;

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

    fn keep_current(&mut self, ui: &Ui, scene: &Scene) {
        let snapshot = scene.snapshot;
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
        if snapshot.is_blind() {
            self.read_for = None;
        } else if !self.reading.is_running() && self.read_for.replace(wanted) != Some(wanted) {
            self.reading =
                BackgroundTask::query(ui, &scene.queries, Query::Report(period), |answer| {
                    Some(Shown::new(*answer.try_as_report()?))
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
        if !snapshot.is_blind()
            && pressed(
                ui,
                if is_open {
                    export
                } else {
                    export.filled(accent)
                },
                '+',
            )
        {
            scene.intents.push(Intent::open(export::ask(self.period)));
        }
        let Period::Shift(shift) = self.period else {
            return;
        };
        if pressed(ui, Button::new("Count cash…"), '*') {
            scene
                .intents
                .push(Intent::open(closing::count_cash(shift, None, snapshot)));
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
                let dialog = closing::RoutineDialog::new(scene, folders);
                scene.intents.push(Intent::open(dialog));
            }
        });
    }

    fn body(&mut self, ui: &mut Ui, scene: &mut Scene) {
        let snapshot = scene.snapshot;
        if snapshot.is_blind() {
            return callout(ui, palette(ui).accent, Refusal::BlindCount);
        }
        let Some(Shown {
            last_shift,
            headlines,
            sheets,
            ..
        }) = self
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
        self::headlines(ui, headlines);
        ui.horizontal(|ui| {
            tabs(
                ui,
                &mut self.topic,
                Topic::ALL.map(|topic| (topic, topic.label())),
            );
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                if let Period::Shift(shift) = self.period
                    && Button::new("Change the business date")
                        .icon(ICON_EDIT)
                        .icon_only()
                        .show(ui)
                {
                    scene
                        .intents
                        .push(Intent::open(dates::set_date(shift, snapshot)));
                }
                Text::new(standing(last_shift, snapshot))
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

    fn show(
        &mut self,
        ui: &mut Ui,
        scene: &mut Scene,
        folders: &Folders,
    ) -> Result<(), DialogError> {
        self.shown = self.reading.finished().transpose()?.or(self.shown.take());
        row_from_the_right(ui, |ui| self.toolbar(ui, scene, folders));
        self.keep_current(ui, scene);
        ui.scope(|ui| {
            ui.set_height((ui.available_height() - GAP).min(MAX_HEIGHT));
            self.body(ui, scene);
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
