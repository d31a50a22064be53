//! Sales by hour, and each hose's variance and flow rate over the shifts.

use egui::{Align, Key, Layout, Ui};
use egui_material_icons::icons::{ICON_CHEVRON_LEFT, ICON_CHEVRON_RIGHT};
use egui_plot::{Bar, BarChart, Corner, GridMark, HoverPosition, Legend, Line, Plot, Points};
use jiff::SignedDuration;

use super::Dialog;
use crate::api::{Answer, HoseSeries, Hours, Query};
use crate::domain::{PointNumber, Volume};
use crate::text::DialogError;
use crate::ui::background_task::BackgroundTask;
use crate::ui::scene::Scene;
use crate::ui::session::Folders;
use crate::ui::tokens::{GAP, SERIES, palette};
use crate::ui::widgets::{Button, Text, is_pressed_once, tabs};

const MAX_HEIGHT: f32 = 620.0;
const MAX_MARKS: u32 = 15;
const SPANS: [(&str, i64); 3] = [
    ("Last 24 hours", 1),
    ("Last 7 days", 7),
    ("Last 30 days", 30),
];

#[derive(Clone, Copy, Default, PartialEq)]
enum Chart {
    #[default]
    Hours,
    Variance,
    Flow,
}

enum Series {
    Hours(Hours),
    Hoses(Vec<HoseSeries>),
}

#[derive(Default)]
pub struct ChartsDialog {
    chart: Chart,
    /// The page is an index into [`SPANS`]. For hoses, page 0 has all pumps and each later page has
    /// one.
    page: usize,
    is_asked_for: bool,
    reading: BackgroundTask<Series>,
    series: Option<Series>,
}

/// The floating-point value only places a mark, and is never shown as an amount.
fn height_of(volume: Volume) -> f64 {
    volume.raw() as f64 / Volume::from_digits(1, crate::domain::Decimals::new(0)).raw() as f64
}

fn plot<'a>(ui: &Ui, name: &str, (x_label, y_label): (&str, String)) -> Plot<'a> {
    Plot::new(name)
        .reset()
        .sense(egui::Sense::hover())
        .allow_scroll(false)
        .allow_zoom(false)
        .allow_drag(false)
        .allow_axis_zoom_drag(false)
        .show_background(false)
        .show_crosshair(false)
        .show_grid([false, true])
        .grid_color(palette(ui).muted)
        .include_y(0.0)
        .x_axis_formatter(|mark, _| mark.value.to_string())
        .x_axis_label(x_label.to_owned())
        .y_axis_label(y_label)
        .y_axis_min_width(40.0)
}

fn legend() -> Legend {
    Legend::default()
        .position(Corner::LeftTop)
        .follow_insertion_order(true)
}

fn hours(ui: &mut Ui, hours: &Hours, unit: &str) {
    let mut charts: Vec<BarChart> = Vec::new();
    for ((name, volumes), colour) in hours.iter().zip(SERIES.into_iter().cycle()) {
        let bar = |(hour, volume): (u8, &Volume)| {
            Bar::new(hour.into(), height_of(*volume))
                .name(format!("{name}, from {hour}:00\n{volume:?} {unit}"))
                .fill(colour)
        };
        let chart = BarChart::new(name, (0..).zip(volumes).map(bar).collect())
            .color(colour)
            .width(0.8);
        charts.push(
            chart
                .element_formatter(Box::new(|bar, _| bar.name.clone()))
                .stack_on(&charts.iter().collect::<Vec<_>>()),
        );
    }
    plot(ui, "hours", ("Hour of the day", format!("Sold, {unit}")))
        .legend(legend())
        .label_formatter(|_| None)
        .x_grid_spacer(|_| {
            (0..24)
                .map(|hour| GridMark {
                    value: hour.into(),
                    step_size: 6.0,
                })
                .collect()
        })
        .show(ui, |plot| {
            charts.into_iter().for_each(|chart| plot.bar_chart(chart))
        });
}

fn name_of(hose: &HoseSeries) -> String {
    format!(
        "Pump {}, hose {}: {}",
        hose.point, hose.hose, hose.grade_name
    )
}

fn hoses(ui: &mut Ui, hoses: &[&HoseSeries], y_label: String) {
    let shifts = hoses
        .iter()
        .flat_map(|series| &series.values)
        .map(|(shift_number, _)| shift_number.0);
    let first = shifts.clone().min().unwrap_or(1);
    let last = shifts.max().unwrap_or(1);
    let step = (last - first) / MAX_MARKS + 1;
    let mark = move |shift: u32| GridMark {
        value: shift.into(),
        step_size: f64::from(step) * 4.0,
    };
    let mut plot = plot(ui, "hoses", ("Shift", y_label))
        .x_grid_spacer(move |_| (first..=last).step_by(step as usize).map(mark).collect())
        .include_x(f64::from(first) - 0.5)
        .include_x(f64::from(last) + 0.5)
        .include_y(1.0)
        .set_margin_fraction(egui::vec2(0.05, 0.12));
    // A longer legend would cover the lines, and its colours would repeat.
    if hoses.len() <= SERIES.len() {
        plot = plot.legend(legend().position(Corner::LeftBottom));
    }
    let label = |at: &HoverPosition| match at {
        HoverPosition::NearDataPoint {
            plot_name,
            position,
            ..
        } => Some(format!(
            "{plot_name}\nShift {}: {:.2}",
            position.x, position.y
        )),
        HoverPosition::Elsewhere { .. } => None,
    };
    plot.label_formatter(label).show(ui, |plot| {
        for (hose, colour) in hoses.iter().zip(SERIES.into_iter().cycle()) {
            let points: Vec<_> = hose
                .values
                .iter()
                .map(|(shift, volume)| [shift.0.into(), height_of(*volume)])
                .collect();
            plot.line(
                Line::new(name_of(hose), points.clone())
                    .color(colour)
                    .width(2.0),
            );
            plot.points(Points::new(name_of(hose), points).color(colour).radius(4.0));
        }
    });
}

/// Says what the chart is for, or what it has found. A finding is set off in colour.
fn finding(ui: &Ui, chart: Chart, hoses: &[&HoseSeries], unit: &str) -> Text {
    let found = |words: String| Text::new(words).bold().colour(palette(ui).attention.ink);
    let purpose = |words: &str| Text::new(words).muted();
    let slowest = hoses
        .iter()
        .filter_map(|series| Some((series.slowed_percent?, series)))
        .max_by_key(|(percent, _)| *percent);
    let variances = hoses.iter().flat_map(|hose| {
        hose.values
            .iter()
            .map(move |(shift_number, volume)| (volume.distance(Volume::ZERO), *shift_number, hose))
    });
    let largest = variances
        .max_by_key(|(volume, _, _)| *volume)
        .filter(|(volume, _, _)| height_of(*volume) >= 1.0);
    match (chart, slowest, largest) {
        (Chart::Flow, Some((percent, hose)), _) => found(format!(
            "{} is {percent}% slower than at its best. Check its filter.",
            name_of(hose)
        )),
        (Chart::Flow, ..) => purpose(
            "The middle sale of each shift. A line that sinks over the weeks is a filter that clogs.",
        ),
        (_, _, Some((volume, shift, hose))) => found(format!(
            "{} is furthest off: {volume:?} {unit} in shift {shift}.",
            name_of(hose)
        )),
        _ => purpose("Metered less sold. Above zero, fuel left the pump without a sale."),
    }
}

impl ChartsDialog {
    fn read(&mut self, ui: &Ui, scene: &Scene) {
        let snapshot = scene.snapshot;
        let days = SPANS.get(self.page).map_or(1, |(_, days)| *days);
        let from = snapshot
            .minute
            .saturating_sub(SignedDuration::from_hours(24 * days))
            .unwrap_or_default();

        let shift = snapshot.shift.number;
        self.series = None;
        let query = match self.chart {
            Chart::Hours => Query::SalesByHour { from },
            Chart::Variance => Query::Variance(shift),
            Chart::Flow => Query::FlowRates(shift),
        };
        self.reading = BackgroundTask::query(ui, &scene.queries, query, |answer| match answer {
            Answer::Hours(hours) => Some(Series::Hours(hours)),
            other => other.try_as_hoses().map(Series::Hoses),
        });
    }

    fn pumps(&self) -> Vec<PointNumber> {
        let Some(Series::Hoses(hoses)) = &self.series else {
            return Vec::new();
        };
        let mut pumps: Vec<_> = hoses.iter().map(|series| series.point).collect();
        pumps.dedup();
        pumps
    }

    fn toolbar(&mut self, ui: &mut Ui) {
        let charts = [
            (Chart::Hours, "Sales by hour"),
            (Chart::Variance, "Variance by hose"),
            (Chart::Flow, "Flow rate by hose"),
        ];
        if tabs(ui, &mut self.chart, charts) {
            self.page = 0;
            self.is_asked_for = false;
        }
        let pages: Vec<String> = match self.chart {
            Chart::Hours => SPANS.map(|(label, _)| label.into()).into(),
            _ => ["All pumps".into()]
                .into_iter()
                .chain(self.pumps().iter().map(|number| format!("Pump {number}")))
                .collect(),
        };
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            let turn = |ui: &mut Ui, label, icon, key| {
                Button::new(label).icon(icon).icon_only().show(ui) || is_pressed_once(ui, key)
            };
            let on = turn(ui, "Next", ICON_CHEVRON_RIGHT, Key::ArrowRight);
            let back = turn(ui, "Previous", ICON_CHEVRON_LEFT, Key::ArrowLeft);
            self.page =
                (self.page + pages.len() + usize::from(on) - usize::from(back)) % pages.len();
            self.is_asked_for &= !((on || back) && self.chart == Chart::Hours);
            pages
                .get(self.page)
                .into_iter()
                .for_each(|page| drop(Text::new(page).bold().show(ui)));
        });
    }

    fn chart(&self, ui: &mut Ui, unit: &str) {
        match &self.series {
            Some(Series::Hours(sold)) if !sold.is_empty() => hours(ui, sold, unit),
            Some(Series::Hoses(all)) if !all.is_empty() => {
                let pump = self
                    .page
                    .checked_sub(1)
                    .and_then(|index| self.pumps().get(index).copied());
                let shown: Vec<_> = all
                    .iter()
                    .filter(|series| pump.is_none_or(|pump| pump == series.point))
                    .collect();
                finding(ui, self.chart, &shown, unit).show(ui);
                hoses(
                    ui,
                    &shown,
                    if self.chart == Chart::Flow {
                        format!("{unit} a minute")
                    } else {
                        format!("Variance, {unit}")
                    },
                );
            }
            Some(_) => drop(Text::new("There is nothing to show yet.").muted().show(ui)),
            None => drop(Text::new("Reading…").muted().show(ui)),
        }
    }
}

impl Dialog for ChartsDialog {
    fn title(&self) -> String {
        "Charts".into()
    }

    fn width(&self) -> f32 {
        1000.0
    }

    fn show(&mut self, ui: &mut Ui, scene: &mut Scene, _: &Folders) -> Result<(), DialogError> {
        ui.horizontal(|ui| self.toolbar(ui));
        if !std::mem::replace(&mut self.is_asked_for, true) {
            self.read(ui, scene);
        }
        self.series = self.reading.finished().transpose()?.or(self.series.take());
        ui.scope(|ui| {
            ui.set_height((ui.available_height() - GAP).min(MAX_HEIGHT));
            self.chart(ui, scene.snapshot.site.facts.notation.unit.symbol());
        });
        Ok(())
    }

    fn accepted(&mut self) -> bool {
        false
    }
}
