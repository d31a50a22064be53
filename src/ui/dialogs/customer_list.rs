//! The customers whose name, id or vehicle has the typed text.

use egui::Ui;
use egui_material_icons::icons::ICON_ACCOUNT_BALANCE;

use crate::api::{Answer, CustomerView, Query};
use crate::domain::{Money, Notation};
use crate::text::DialogError;
use crate::ui::background_task::BackgroundTask;
use crate::ui::scene::Scene;
use crate::ui::tokens::{GAP, LARGE_TARGET, SMALL, palette};
use crate::ui::widgets::{Field, FieldId, Form, ListRow, Text};

/// More rows would push the dialog's buttons off a small screen.
const MAX_ROWS: usize = 5;

pub struct CustomerList {
    search: Form,
    customers: Option<Vec<CustomerView>>,
    is_stale: bool,
    reading: BackgroundTask<Vec<CustomerView>>,
}

pub fn balance_in_words(view: &CustomerView, notation: &Notation) -> String {
    let balance = match view.balance < Money::ZERO {
        true => format!(
            "{} in credit",
            notation.money_with_unit(Money::ZERO - view.balance)
        ),
        false => format!("owes {}", notation.money_with_unit(view.balance)),
    };
    let limit = view
        .customer
        .credit_limit
        .map(|limit| format!(" · limit {}", notation.money(limit)));
    format!(
        "{} · {balance}{}",
        view.customer.id,
        limit.unwrap_or_default()
    )
}

impl Default for CustomerList {
    fn default() -> Self {
        let search = Form::new(vec![
            Field::words(FieldId::Search).hint("name, id or number plate"),
        ]);
        Self {
            search,
            customers: None,
            is_stale: true,
            reading: BackgroundTask::default(),
        }
    }
}

impl CustomerList {
    pub fn read_again(&mut self) {
        self.is_stale = true;
    }

    pub fn all(&self) -> &[CustomerView] {
        self.customers.as_deref().unwrap_or_default()
    }

    pub fn typed(&self) -> &str {
        self.search.text(FieldId::Search)
    }

    pub fn keep_current(&mut self, ui: &Ui, scene: &Scene) -> Result<(), DialogError> {
        if std::mem::take(&mut self.is_stale) {
            self.reading = BackgroundTask::query(
                ui,
                &scene.queries,
                Query::Customers,
                Answer::try_as_customers,
            );
        }
        self.customers = self
            .reading
            .finished()
            .transpose()?
            .or(self.customers.take());
        Ok(())
    }

    /// Gives the customer who was tapped. Enter takes the only one that is listed.
    pub fn show(&mut self, ui: &mut Ui, scene: &Scene) -> Option<CustomerView> {
        let plain = |text: &str| text.to_lowercase().replace([' ', '-'], "");
        let typed = plain(self.typed());
        let is_found = |view: &&CustomerView| {
            let customer = &view.customer;
            let id = customer.id.to_string();
            [&id, &customer.name]
                .into_iter()
                .chain(&customer.vehicles)
                .any(|text| plain(text).contains(&typed))
        };
        let found: Vec<_> = self.customers.iter().flatten().filter(is_found).collect();
        let remark = match (found.len(), self.customers.as_deref()) {
            (_, None) => "Reading…".into(),
            (_, Some([])) => "There are no account customers yet.".into(),
            (0, _) => "No customer matches.".into(),
            (count, _) if count > MAX_ROWS => {
                format!("{} more. Type to find them.", count - MAX_ROWS)
            }
            _ => String::new(),
        };
        let mut tapped = None;
        let is_entered = self.search.show_with(ui, |ui| {
            // The height is kept, so that the buttons stay where they are while a person types.
            ui.set_min_height(MAX_ROWS as f32 * (LARGE_TARGET + GAP) + 3.0 * GAP);
            for view in found.iter().take(MAX_ROWS) {
                let detail = balance_in_words(view, &scene.snapshot.site.facts.notation);
                let row = ListRow {
                    icon: ICON_ACCOUNT_BALANCE,
                    tone: palette(ui).accent,
                    title: view.customer.name.clone(),
                    detail,
                };
                tapped = row.show(ui).then_some(*view).or(tapped);
            }
            Text::new(remark).size(SMALL).muted().show(ui);
        });
        tapped
            .or(found
                .first()
                .copied()
                .filter(|_| is_entered && found.len() == 1))
            .cloned()
    }
}
