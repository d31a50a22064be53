//! The pumps' own meters.

use egui::Ui;
use egui_material_icons::icons::ICON_REFRESH;

use super::{Ask, Dialog, read_point};
use crate::api::{Command, GradeTotal, PointState, PointView, Snapshot};
use crate::domain::PointNumber;
use crate::text::DialogError;
use crate::ui::look::clock_time;
use crate::ui::scene::{Intent, Scene};
use crate::ui::session::Folders;
use crate::ui::tokens::{TABLE_ROW, palette};
use crate::ui::widgets::{Button, Column, Field, FieldId, Text, table};

const COLUMNS: [Column; 6] = [
    Column::text("Pump", 0.6),
    Column::text("Hose", 0.6),
    Column::text("Grade", 1.3),
    Column::number("Volume", 1.5),
    Column::number("Money", 1.7),
    Column::text("Read", 1.7),
];

pub struct TotalsDialog {
    /// The selected point is read as the dialog opens.
    to_read: Option<PointNumber>,
}

impl TotalsDialog {
    pub fn new(selected: Option<PointNumber>) -> Self {
        Self { to_read: selected }
    }
}

fn new_board() -> Ask {
    let fields = vec![
        Field::number(FieldId::Pump, ""),
        Field::words(FieldId::Reason),
    ];
    let ask = Ask::new(
        "A pump has a new board",
        fields,
        "It was no fuel",
        |form, _| {
            Ok(Command::ReplaceBoard {
                point: form.need(FieldId::Pump, read_point)?,
                reason: form.text(FieldId::Reason).into(),
            })
        },
    );
    ask.explained(
        "If its meters now start higher, the leap shows as fuel that no sale explains. This takes \
         it off the books.",
    )
}

fn can_be_read(point: &PointView) -> bool {
    point.capabilities.meters
        && !matches!(point.state, PointState::Offline | PointState::Connecting)
}

fn freshness(point: &PointView, snapshot: &Snapshot) -> String {
    let read_at = point
        .totals_read_at
        .map(|time| clock_time(&snapshot.site, time));
    match point.state {
        _ if !point.capabilities.meters => "no meter".into(),
        PointState::Offline => format!("offline; last {}", read_at.as_deref().unwrap_or("known")),
        PointState::Idle | PointState::Calling | PointState::Finishing if point.totals_pending => {
            "reading…".into()
        }
        _ if point.totals_pending => "after this sale".into(),
        _ => read_at.map_or("not since the start".into(), |time| format!("at {time}")),
    }
}

impl Dialog for TotalsDialog {
    fn title(&self) -> String {
        "Pump totals".into()
    }

    fn width(&self) -> f32 {
        800.0
    }

    fn show(&mut self, ui: &mut Ui, scene: &mut Scene, _: &Folders) -> Result<(), DialogError> {
        let snapshot = scene.snapshot;
        let colours = palette(ui);
        let notation = &snapshot.site.facts.notation;
        let pressed = ui.horizontal(|ui| {
            let pressed = Button::new("Read all pumps now")
                .icon(ICON_REFRESH)
                .filled(colours.accent)
                .show(ui);
            if Button::new("New pump board…").show(ui) {
                scene.intents.push(Intent::open(new_board()));
            }
            Text::new("Lifetime meters, also read after every sale.")
                .muted()
                .show(ui);
            pressed
        });
        let selected = self.to_read.take();
        let wanted = snapshot
            .points
            .iter()
            .filter(|point| pressed.inner || Some(point.number) == selected);
        let commands = wanted
            .filter(|point| can_be_read(point))
            .map(|point| Command::ReadTotals {
                point: point.number,
            });
        scene.intents.extend(commands.map(Intent::Send));

        let mut rows: Vec<(&PointView, bool, Option<&GradeTotal>)> = Vec::new();
        for point in &snapshot.points {
            rows.push((point, true, point.totals.first()));
            rows.extend(
                point
                    .totals
                    .iter()
                    .skip(1)
                    .map(|total| (point, false, Some(total))),
            );
        }
        table(
            ui,
            "totals",
            COLUMNS,
            TABLE_ROW,
            &rows,
            |&(point, first, total)| {
                let once = |text: String| if first { text } else { String::new() };
                let cell = |text: Option<String>| text.unwrap_or_else(|| "–".into()).into();
                [
                    Text::new(once(point.number.to_string())).bold().into(),
                    cell(total.map(|total| total.hose.to_string())),
                    cell(total.map(|total| snapshot.site.grade_name(total.grade))),
                    cell(total.map(|total| {
                        let unit = total
                            .mass_unit
                            .map_or(notation.unit.symbol(), |unit| unit.symbol());
                        format!("{} {unit}", notation.meter(total.volume))
                    })),
                    cell(
                        total
                            .and_then(|total| total.money)
                            .map(|money| notation.money_with_unit(money)),
                    ),
                    Text::new(once(freshness(point, snapshot))).muted().into(),
                ]
            },
        );
        Ok(())
    }

    fn accepted(&mut self) -> bool {
        false
    }
}
