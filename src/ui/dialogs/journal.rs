//! Every sale, a page at a time. Pages are read off the window's thread.

use std::cell::Cell as Slot;

use egui::{Align, Key, Layout, Ui};
use egui_material_icons::icons::{
    ICON_CHEVRON_LEFT, ICON_CHEVRON_RIGHT, ICON_RECEIPT, ICON_SEARCH,
};

use super::{Dialog, ReceiptDialog, journal_search, main_button, row_from_the_right, side_button};
use crate::api::{Answer, Query, SaleFilter, Snapshot};
use crate::domain::{Sale, SaleId, Site, Tender};
use crate::text::DialogError;
use crate::ui::action::Action;
use crate::ui::background_task::BackgroundTask;
use crate::ui::scene::{Intent, Scene};
use crate::ui::session::Folders;
use crate::ui::tokens::{GAP, TARGET, palette};
use crate::ui::widgets::{
    Button, Cell, Column, Form, Text, enter_pressed, is_pressed_once, is_typed, table,
};

const PAGE: usize = 9;
const ROW: f32 = TARGET + GAP / 4.0;
const COLUMNS: [Column; 9] = [
    Column::text("Sale", 0.9),
    Column::text("Time", 1.7),
    Column::text("Pump", 0.6),
    Column::text("Grade", 1.1),
    Column::number("Volume", 1.2),
    Column::number("Amount", 1.0),
    Column::text("Payment", 1.0),
    Column::text("Cashier", 1.1),
    Column::text("", 0.6),
];

pub struct JournalDialog {
    search: Form,
    /// The search offers these tenders.
    tenders: Vec<Tender>,
    is_searching: bool,
    filter: SaleFilter,
    /// The list holds the last sale of each page before this one.
    pages: Vec<SaleId>,
    is_stale: bool,
    reading: BackgroundTask<Vec<Sale>>,
    /// The list holds one sale more than a page if there are older sales.
    sales: Vec<Sale>,
    row: usize,
}

impl JournalDialog {
    pub fn new(snapshot: &Snapshot) -> Self {
        let tenders = journal_search::tenders(snapshot);
        Self {
            search: journal_search::form(&snapshot.site, &tenders),
            tenders,
            is_searching: false,
            filter: SaleFilter::default(),
            pages: Vec::new(),
            is_stale: true,
            reading: BackgroundTask::default(),
            sales: Vec::new(),
            row: 0,
        }
    }

    fn search(&mut self, ui: &mut Ui, site: &Site) -> Result<(), DialogError> {
        let mut is_done = self.search.show(ui);
        ui.horizontal(|ui| {
            if side_button(ui, "Show all") {
                self.search = journal_search::form(site, &self.tenders);
                is_done = true;
            }
            is_done |= main_button(ui, "Find");
        });
        if is_done {
            self.filter = journal_search::filter(&self.search, site, &self.tenders)?;
            self.pages = Vec::new();
            self.row = 0;
            self.is_searching = false;
            self.is_stale = true;
        }
        Ok(())
    }

    fn toolbar(&mut self, ui: &mut Ui, scene: &mut Scene) {
        let is_ready = !self.reading.is_running();
        let mut turn = |label, icon, key, can| {
            Button::new(label).icon(icon).enabled(can).show(ui) || (can && is_pressed_once(ui, key))
        };
        let last = self
            .sales
            .get(PAGE - 1)
            .filter(|_| self.sales.len() > PAGE && is_ready);
        if turn("Older", ICON_CHEVRON_RIGHT, Key::ArrowRight, last.is_some()) {
            self.pages.extend(last.map(|sale| sale.id));
            self.is_stale = true;
        }
        if turn(
            "Newer",
            ICON_CHEVRON_LEFT,
            Key::ArrowLeft,
            is_ready && !self.pages.is_empty(),
        ) {
            self.is_stale = self.pages.pop().is_some();
        }
        ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
            let search = Button::new("Search…")
                .icon(ICON_SEARCH)
                .tooltip("Key /".into());
            self.is_searching = search.filled(palette(ui).accent).show(ui) || is_typed(ui, '/');
            if scene.selected.is_some_and(|point| point.arm.is_none())
                && Action::EnterSale.button().show(ui)
            {
                Action::EnterSale.perform(scene.selected, scene);
            }
            let what = if self.filter == SaleFilter::default() {
                "All sales"
            } else {
                "The sales that match"
            };
            Text::new(match (is_ready, self.sales.is_empty()) {
                (false, _) => "Reading…".into(),
                (true, true) => "No sale was found.".into(),
                (true, false) => format!("{what}, newest first · page {}", self.pages.len() + 1),
            })
            .muted()
            .show(ui);
        });
    }

    fn list(&mut self, ui: &mut Ui, scene: &mut Scene) {
        let facts = &scene.snapshot.site.facts;
        let colours = palette(ui);
        let sales = self.sales.get(..PAGE).unwrap_or(&self.sales);
        let (up, down) = ui.input(|input| {
            (
                input.key_pressed(Key::ArrowUp),
                input.key_pressed(Key::ArrowDown),
            )
        });
        self.row = (self.row + usize::from(down))
            .saturating_sub(up.into())
            .min(sales.len().saturating_sub(1));
        let marked = sales.get(self.row);
        let opened = &Slot::new(marked.filter(|_| enter_pressed(ui)));
        ui.set_min_height(ROW * PAGE as f32 + 26.0);
        table(ui, "journal", COLUMNS, ROW, sales, |sale| {
            let open = Button::new(format!("Open sale {}", sale.id))
                .icon(ICON_RECEIPT)
                .icon_only()
                .choice(Some(sale) == marked);
            [
                Text::new(sale.id.to_string()).muted().into(),
                facts
                    .time_zone
                    .to_datetime(sale.at)
                    .strftime("%F %H:%M")
                    .to_string()
                    .into(),
                Text::new(sale.point.to_string()).bold().into(),
                sale.grade_name.clone().into(),
                facts.notation.sold(sale).into(),
                Text::new(facts.notation.money(sale.figures.money))
                    .bold()
                    .into(),
                sale.tender()
                    .map_or(Text::new("Unpaid").bold().colour(colours.owed.ink), |_| {
                        Text::new(sale.tenders_in_words())
                    })
                    .into(),
                sale.operator.clone().into(),
                Cell::Custom(Box::new(move |ui| {
                    opened.set(open.show(ui).then_some(sale).or(opened.get()))
                })),
            ]
        });
        scene.intents.extend(
            opened
                .get()
                .map(|sale| Intent::open(ReceiptDialog::new(sale))),
        );
    }
}

impl Dialog for JournalDialog {
    fn title(&self) -> String {
        if self.is_searching {
            "Search the journal"
        } else {
            "Journal"
        }
        .into()
    }

    fn width(&self) -> f32 {
        990.0
    }

    fn show(&mut self, ui: &mut Ui, scene: &mut Scene, _: &Folders) -> Result<(), DialogError> {
        if self.is_searching {
            return self.search(ui, &scene.snapshot.site);
        }
        if std::mem::take(&mut self.is_stale) {
            let filter = SaleFilter {
                before: self.pages.last().copied(),
                ..self.filter.clone()
            };
            self.reading = BackgroundTask::query(
                ui,
                &scene.queries,
                Query::Sales {
                    filter,
                    count: PAGE as u16 + 1,
                },
                Answer::try_as_sales,
            );
        }
        if let Some(sales) = self.reading.finished() {
            self.sales = sales?;
        }
        row_from_the_right(ui, |ui| self.toolbar(ui, scene));
        ui.scope(|ui| self.list(ui, scene));
        Ok(())
    }

    fn accepted(&mut self) -> bool {
        false
    }

    fn uncovered(&mut self) {
        self.is_stale = true;
    }
}
