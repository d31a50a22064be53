//! The prices that wait for their time, and those that have been.

use std::cell::Cell as Slot;

use egui::Ui;

use crate::api::{Answer, Command, Query};
use crate::domain::{PriceMove, PriceRecord};
use crate::text::DialogError;
use crate::ui::background_task::BackgroundTask;
use crate::ui::dialogs::Dialog;
use crate::ui::look::day_and_time;
use crate::ui::scene::{Intent, Scene};
use crate::ui::session::Folders;
use crate::ui::tokens::{GAP, TABLE_ROW, TARGET};
use crate::ui::widgets::{Button, Cell, Column, Text, table};

const HISTORY_HEIGHT: f32 = 420.0;

const fn columns(last: &'static str) -> [Column; 6] {
    [
        Column::text("From", 2.0),
        Column::text("Set by", 1.1),
        Column::text("Grade", 1.3),
        Column::text("Level", 0.6),
        Column::number("Price", 0.8),
        Column::number(last, 1.2),
    ]
}

pub(super) struct WaitingDialog;

impl Dialog for WaitingDialog {
    fn title(&self) -> String {
        "Prices set for later".into()
    }

    fn width(&self) -> f32 {
        820.0
    }

    fn show(&mut self, ui: &mut Ui, scene: &mut Scene, _: &Folders) -> Result<(), DialogError> {
        let site = &scene.snapshot.site;
        let waiting = &scene.snapshot.scheduled;
        let cancelled = &Slot::new(None);
        if waiting.is_empty() {
            Text::new("There are none. Type new prices, then choose \"At a set time\".")
                .muted()
                .paragraph(ui);
            return Ok(());
        }
        table(
            ui,
            "waiting",
            columns(""),
            TARGET + GAP / 2.0,
            waiting,
            |scheduled| {
                let button =
                    Button::new("Cancel").name(format!("Cancel set price {}", scheduled.id));
                [
                    scheduled
                        .change
                        .at
                        .map(|at| day_and_time(site, at))
                        .unwrap_or_default()
                        .into(),
                    scheduled.operator.clone().into(),
                    site.grade_name(scheduled.change.grade).into(),
                    scheduled.change.level.number().to_string().into(),
                    Text::new(site.facts.notation.price(scheduled.change.price))
                        .bold()
                        .into(),
                    Cell::Custom(Box::new(move |ui| {
                        cancelled.set(button.show(ui).then_some(scheduled.id).or(cancelled.get()))
                    })),
                ]
            },
        );
        scene.intents.extend(
            cancelled
                .get()
                .map(|id| Intent::SendForDialog(Command::CancelPrice { schedule: id })),
        );
        Ok(())
    }

    fn accepted(&mut self) -> bool {
        false
    }
}

#[derive(Default)]
pub(super) struct HistoryDialog {
    reading: Option<BackgroundTask<Vec<PriceRecord>>>,
    records: Vec<PriceRecord>,
}

impl Dialog for HistoryDialog {
    fn title(&self) -> String {
        "Price history".into()
    }

    fn width(&self) -> f32 {
        820.0
    }

    fn show(&mut self, ui: &mut Ui, scene: &mut Scene, _: &Folders) -> Result<(), DialogError> {
        let reading = self.reading.get_or_insert_with(|| {
            BackgroundTask::query(
                ui,
                &scene.queries,
                Query::PriceHistory,
                Answer::try_as_price_history,
            )
        });
        self.records
            .extend(reading.finished().transpose()?.into_iter().flatten());
        let site = &scene.snapshot.site;
        ui.set_height(HISTORY_HEIGHT);
        table(
            ui,
            "history",
            columns("Change"),
            TABLE_ROW,
            &self.records,
            |record| {
                [
                    day_and_time(site, record.at).into(),
                    record.operator.clone().into(),
                    site.grade_name(record.grade).into(),
                    record.level.number().to_string().into(),
                    Text::new(site.facts.notation.price(record.price))
                        .bold()
                        .into(),
                    record
                        .old
                        .map_or("first".into(), |old| {
                            PriceMove {
                                old,
                                new: record.price,
                            }
                            .percent()
                        })
                        .into(),
                ]
            },
        );
        Ok(())
    }

    fn accepted(&mut self) -> bool {
        false
    }
}
