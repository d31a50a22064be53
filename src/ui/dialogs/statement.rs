//! A customer's statement, or the debts of all customers by age.

use egui::Ui;
use egui_material_icons::icons::ICON_DOWNLOAD;

use super::report::headlines;
use super::{Ask, Dialog, export, row_from_the_right};
use crate::api::{Export, Period, Query, Snapshot};
use crate::domain::{CustomerId, read_date};
use crate::text::DialogError;
use crate::ui::background_task::BackgroundTask;
use crate::ui::scene::{Intent, Scene};
use crate::ui::session::Folders;
use crate::ui::tokens::{GAP, palette};
use crate::ui::widgets::{Button, Field, FieldId, Sheet, enter_pressed};

const MAX_HEIGHT: f32 = 560.0;

type Shown = (Vec<(String, String)>, Sheet);

pub struct StatementDialog {
    title: String,
    export: Export,
    /// The query is kept here until it has been asked.
    query: Option<Query>,
    reading: BackgroundTask<Shown>,
    shown: Option<Shown>,
}

pub fn ask_statement(customer: CustomerId, snapshot: &Snapshot) -> Ask {
    let today = snapshot.shift.business_date;
    let field = |id, date: jiff::civil::Date| Field::number(id, "").with(date.strftime("%Y.%m.%d"));
    let fields = vec![
        field(FieldId::From, today.first_of_month()),
        field(FieldId::Until, today),
    ];
    Ask::leading_on("Statement", fields, "Show the statement", move |form, _| {
        let period = Period::days(
            form.need(FieldId::From, read_date)?,
            form.need(FieldId::Until, read_date)?,
        )?;
        Ok(StatementDialog::new(
            format!("Statement for {customer}: {period}"),
            Query::Statement(customer, period),
            Export::Statement(customer, period),
        ))
    })
}

impl StatementDialog {
    fn new(title: String, query: Query, export: Export) -> Self {
        Self {
            title,
            export,
            query: Some(query),
            reading: BackgroundTask::default(),
            shown: None,
        }
    }

    pub fn debts() -> Self {
        Self::new("Debts by age".into(), Query::Debts, Export::Debts)
    }
}

impl Dialog for StatementDialog {
    fn title(&self) -> String {
        self.title.clone()
    }

    fn width(&self) -> f32 {
        1000.0
    }

    fn show(&mut self, ui: &mut Ui, scene: &mut Scene, _: &Folders) -> Result<(), DialogError> {
        if let Some(query) = self.query.take() {
            self.reading = BackgroundTask::query(ui, &scene.queries, query, |answer| {
                let view = answer.try_as_report()?;
                Some((view.headlines, Sheet::new(view.tables.into_iter())))
            });
        }
        self.shown = self.reading.finished().transpose()?.or(self.shown.take());
        row_from_the_right(ui, |ui| {
            if Button::new("Export…")
                .icon(ICON_DOWNLOAD)
                .filled(palette(ui).accent)
                .show(ui)
                || enter_pressed(ui)
            {
                scene.intents.push(Intent::open(export::ask_for(
                    &self.title,
                    vec![("", vec![self.export])],
                )));
            }
        });
        ui.scope(|ui| {
            ui.set_height((ui.available_height() - GAP).min(MAX_HEIGHT));
            if let Some((figures, sheet)) = &self.shown {
                headlines(ui, figures);
                sheet.show(ui, "statement", "There are no account customers yet.");
            }
        });
        Ok(())
    }

    fn accepted(&mut self) -> bool {
        false
    }
}
