//! A loop's health in words, its counters, and its traffic as it happens.

use std::time::{Duration, Instant};

use egui::{Align, Layout, ScrollArea, Ui, UiBuilder, vec2};
use egui_material_icons::icons::{
    ICON_CHECK_CIRCLE, ICON_PAUSE, ICON_PLAY_ARROW, ICON_SAVE, ICON_WARNING,
};

use super::{Dialog, row_from_the_right};
use crate::api::{Answer, Direction, LineView, LoopView, Query, Refusal, Snapshot, StationPlace};
use crate::domain::{LoopConfig, PointConfig};
use crate::line::hex;
use crate::protocol::{Protocol, Remark, Transcript};
use crate::report::save_transcript;
use crate::text::DialogError;
use crate::ui::background_task::BackgroundTask;
use crate::ui::scene::Scene;
use crate::ui::session::Folders;
use crate::ui::tokens::{SMALL, TABLE_ROW, TARGET, palette};
use crate::ui::widgets::{
    Button, Column, Text, callout, enter_pressed, entry_field, growing_table, is_pressed_once,
    table, type_into,
};

const POLL_INTERVAL: Duration = Duration::from_millis(250);
const MAX_HEIGHT: f32 = 590.0;

pub struct LinesDialog {
    chosen: usize,
    shows_traffic: bool,
    watch: Option<Watch>,
    sought: String,
    hides_repeats: bool,
    is_paused: bool,
    saving: BackgroundTask<Option<String>>,
    saved: Option<String>,
}

/// Holds what the station has told of one loop since the person chose that loop.
struct Watch {
    index: usize,
    /// The transcript is present while the traffic is shown.
    transcript: Option<Transcript>,

    line: Option<LineView>,
    asking: BackgroundTask<LineView>,
    asked_at: Option<Instant>,
}

impl Watch {
    fn new(index: usize, transcript: Option<Transcript>) -> Self {
        Self {
            index,
            transcript,

            line: None,
            asking: BackgroundTask::default(),
            asked_at: None,
        }
    }

    fn poll(&mut self, ui: &Ui, scene: &Scene, name: &str) -> Result<(), DialogError> {
        if let Some(mut line) = self.asking.finished().transpose()? {
            if let Some(transcript) = &mut self.transcript {
                transcript.add(std::mem::take(&mut line.traffic));
            }
            self.line = Some(line);
        }
        if !self.asking.is_running() && self.asked_at.is_none_or(|at| at.elapsed() >= POLL_INTERVAL)
        {
            let runs = self.line.as_ref().map_or(0, |line| line.runs);
            let query = Query::Line {
                name: name.into(),
                traffic_after: self.transcript.as_ref().map(|_| runs),
            };
            self.asking = BackgroundTask::query(ui, &scene.queries, query, Answer::try_as_line);
            self.asked_at = Some(Instant::now());
        }
        Ok(())
    }
}

fn show_health(ui: &mut Ui, view: &LoopView, line: &LineView) {
    let colours = palette(ui);
    match (&view.fault, line.symptom) {
        (Some(fault), _) => callout(ui, colours.danger, fault),
        (None, Some(symptom)) => callout(ui, colours.attention, symptom.advice()),
        (None, None) if view.offline > 0 => callout(
            ui,
            colours.attention,
            "A pump that is offline while its neighbours answer has no power, a broken wire, or \
             another address than the one set here.",
        ),
        (None, None) => callout(ui, colours.good, "The line works well."),
    }
}

fn show_counters(ui: &mut Ui, config: &LoopConfig, line: &LineView) {
    let titles = [
        "Address",
        "Messages",
        "Timeouts",
        "Bad frames",
        "Retries",
        "Cycle",
        "Longest cycle",
    ];
    let [a, b, c, d, e, f, g] = titles.map(|title| Column::number(title, 1.0));
    let trouble = palette(ui).attention.ink;
    table(
        ui,
        "counters",
        [Column::text("Pump", 0.6), a, b, c, d, e, f, g],
        TABLE_ROW,
        &config.points,
        |point: &PointConfig| {
            let counters = line
                .counters
                .get(&point.number)
                .copied()
                .unwrap_or_default();
            let count = |count: u64| {
                if count > 0 {
                    Text::new(count.to_string()).bold().colour(trouble)
                } else {
                    Text::new("0").muted()
                }
                .into()
            };
            let time = |time: Option<Duration>| {
                time.map_or("–".into(), |time| format!("{} ms", time.as_millis()))
                    .into()
            };
            [
                Text::new(point.number.to_string()).bold().into(),
                point.address.to_string().into(),
                counters.messages.to_string().into(),
                count(counters.timeouts),
                count(counters.bad_frames),
                count(counters.retries),
                time(counters.cycle),
                time(counters.longest_cycle),
            ]
        },
    );
}

/// A number alone is a pump; anything else is looked for in the bytes and in the meaning.
fn matches(remark: &Remark, sought: &str) -> bool {
    match sought.parse::<u16>() {
        Ok(number) if !sought.starts_with('0') => {
            remark.traffic.point.is_some_and(|point| point.0 == number)
        }
        _ => {
            sought.is_empty()
                || [&remark.meaning, &hex(&remark.traffic.bytes)]
                    .iter()
                    .any(|text| text.to_lowercase().contains(sought))
        }
    }
}

impl LinesDialog {
    /// Opens on the first loop that is in trouble.
    pub fn new(snapshot: &Snapshot) -> Self {
        Self {
            chosen: snapshot
                .loops
                .iter()
                .position(|view| view.fault.is_some() || view.offline > 0)
                .unwrap_or(0),
            shows_traffic: false,
            watch: None,
            sought: String::new(),
            hides_repeats: false,
            is_paused: false,
            saving: BackgroundTask::default(),
            saved: None,
        }
    }

    fn loop_buttons(&mut self, ui: &mut Ui, snapshot: &Snapshot) {
        for (index, view) in snapshot.loops.iter().enumerate() {
            let icon = if view.fault.is_some() || view.offline > 0 {
                ICON_WARNING
            } else {
                ICON_CHECK_CIRCLE
            };
            if Button::new(format!("Loop {}", view.name))
                .icon(icon)
                .choice(index == self.chosen)
                .show(ui)
            {
                self.chosen = index;
            }
        }
    }

    /// Returns true if the traffic is to be saved.
    fn toolbar(&mut self, ui: &mut Ui) -> bool {
        let mut wants_saving = false;
        row_from_the_right(ui, |ui| {
            wants_saving = Button::new("Save")
                .icon(ICON_SAVE)
                .enabled(!self.saving.is_running())
                .show(ui);
            let (label, icon) = if self.is_paused {
                ("Go on", ICON_PLAY_ARROW)
            } else {
                ("Pause", ICON_PAUSE)
            };
            self.is_paused ^= Button::new(label)
                .icon(icon)
                .tooltip("Enter".into())
                .width(120.0)
                .show(ui)
                || enter_pressed(ui);
            self.hides_repeats ^= Button::new("Changes only")
                .choice(self.hides_repeats)
                .show(ui);
            type_into(ui, &mut self.sought);
            if entry_field(
                ui,
                "Filter",
                &self.sought,
                "Type a pump's number, a word or bytes",
                "",
                true,
                vec2(ui.available_width(), TARGET),
            ) {
                self.sought.clear();
            }
        });
        wants_saving
    }

    fn show_traffic(&mut self, ui: &mut Ui, snapshot: &Snapshot, folders: &Folders) {
        let wants_saving = self.toolbar(ui);
        let zone = &snapshot.site.facts.time_zone;
        let colours = palette(ui);
        let Some(Watch {
            index,
            transcript: Some(transcript),
            ..
        }) = &self.watch
        else {
            return;
        };

        if wants_saving {
            let folders = folders.clone();
            let index = *index;
            let text = transcript.text(zone);
            let zone = zone.clone();
            self.saving = BackgroundTask::start(ui.ctx(), move || {
                folders.save_in_chosen(|folder| {
                    save_transcript(folder, index, &text, &zone).map_err(Refusal::from)
                })
            });
        }
        self.saved
            .iter()
            .for_each(|words| callout(ui, colours.good, words));
        let sought = self.sought.trim().to_lowercase();
        let rows: Vec<_> = transcript
            .remarks
            .iter()
            .filter(|remark| !(self.hides_repeats && remark.is_repeat) && matches(remark, &sought))
            .collect();
        let columns = [
            Column::text("Time", 1.25),
            Column::text("Pump", 0.95),
            Column::text("Bytes", 2.8),
            Column::text("Meaning, with each pump by its address", 6.0),
        ];
        growing_table(ui, "traffic", columns, &rows, |remark| {
            let (word, ink) = match remark.traffic.direction {
                Direction::ToPump => ("to", colours.accent.ink),
                Direction::FromPump => ("from", colours.good.ink),
            };
            let whom = remark
                .traffic
                .point
                .map_or("all".into(), |number| number.to_string());
            [
                Text::new(remark.time_of_day(zone)).muted(),
                Text::new(format!("{word} {whom}")).bold().colour(ink),
                Text::new(hex(&remark.traffic.bytes)).colour(ink),
                Text::new(&remark.meaning),
            ]
            .map(|text| text.size(SMALL).into())
        });
    }
}

impl Dialog for LinesDialog {
    fn title(&self) -> String {
        "Lines".into()
    }

    fn width(&self) -> f32 {
        1300.0
    }

    fn show(
        &mut self,
        ui: &mut Ui,
        scene: &mut Scene,
        folders: &Folders,
    ) -> Result<(), DialogError> {
        let snapshot = scene.snapshot;
        let (_, room) = ui.allocate_space(vec2(
            ui.available_width(),
            ui.available_height().min(MAX_HEIGHT),
        ));
        let ui = &mut ui.new_child(UiBuilder::new().max_rect(room));
        let step = |key| usize::from(is_pressed_once(ui, key));
        self.chosen = (self.chosen + step(egui::Key::ArrowRight))
            .saturating_sub(step(egui::Key::ArrowLeft))
            .min(snapshot.loops.len().saturating_sub(1));
        let mut shows_traffic = self.shows_traffic
            ^ (is_pressed_once(ui, egui::Key::ArrowUp)
                || is_pressed_once(ui, egui::Key::ArrowDown));
        row_from_the_right(ui, |ui| {
            shows_traffic |= Button::new("Traffic").choice(shows_traffic).show(ui);
            shows_traffic &= !Button::new("Counters").choice(!shows_traffic).show(ui);
            ui.add_space(TARGET / 2.0);
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                ScrollArea::horizontal().show(ui, |ui| self.loop_buttons(ui, snapshot));
            });
        });
        let Some((config, view)) = snapshot
            .site
            .loops
            .iter()
            .zip(&snapshot.loops)
            .nth(self.chosen)
        else {
            return Ok(());
        };
        self.shows_traffic = shows_traffic;
        let has_traffic = shows_traffic && scene.place != StationPlace::Elsewhere;
        let protocol = Protocol::named(&config.protocol).map_err(DialogError::bad_site)?;
        let watched = self
            .watch
            .as_ref()
            .map(|watch| (watch.index, watch.transcript.is_some()));
        if watched != Some((self.chosen, has_traffic)) {
            self.watch = Some(Watch::new(
                self.chosen,
                has_traffic.then(|| Transcript::new(protocol)),
            ));
            self.is_paused = false;
            self.saved = None;
        }
        if let Some(saved) = self.saving.finished() {
            self.saved = saved?;
        }
        let polled = match &mut self.watch {
            Some(watch) if !self.is_paused => watch.poll(ui, scene, &config.name),
            _ => Ok(()),
        };
        if has_traffic {
            self.show_traffic(ui, snapshot, folders);
        } else if shows_traffic {
            callout(ui, palette(ui).attention, Refusal::OnlyAtTheStation);
        } else {
            Text::new(format!("{} on {}", protocol.label, config.port))
                .muted()
                .show(ui);
            if let Some(line) = self.watch.as_ref().and_then(|watch| watch.line.as_ref()) {
                show_health(ui, view, line);
                show_counters(ui, config, line);
            }
        }
        ui.ctx().request_repaint_after(POLL_INTERVAL);
        polled
    }

    fn accepted(&mut self) -> bool {
        false
    }
}
