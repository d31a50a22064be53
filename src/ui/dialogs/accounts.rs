//! The account customers, and what can be done for one of them.

use egui::Ui;
use egui_material_icons::icons::{
    ICON_ADD, ICON_EDIT, ICON_LOCAL_GAS_STATION, ICON_PAYMENTS, ICON_RECEIPT_LONG, ICON_SCHEDULE,
    ICON_TUNE,
};

use super::customer_list::{CustomerList, balance_in_words};
use super::customer_picker::{read_account, vehicle_field};
use super::statement::{StatementDialog, ask_statement};
use super::{Ask, Dialog, chosen_tender, need_money, read_point, tender_field};
use crate::api::{
    AccountAdjustment, Adjustment, Code, Command, CustomerPaymentRequest, CustomerRequest,
    CustomerView, Setting, Snapshot,
};
use crate::domain::{Customer, CustomerId, PointNumber, Tender, or_zero};
use crate::text::DialogError;
use crate::ui::scene::{Intent, Scene};
use crate::ui::session::Folders;
use crate::ui::tokens::{LARGE, palette};
use crate::ui::widgets::{Button, Field, FieldId, ListRow, Text};

#[derive(Default)]
pub struct AccountsDialog {
    list: CustomerList,
    chosen: Option<CustomerId>,
}

/// `others` are the customers whose ids a new one must not take.
fn ask_customer(old: Option<&Customer>, others: Vec<CustomerView>, snapshot: &Snapshot) -> Ask {
    let notation = &snapshot.site.facts.notation;
    let known_id = old.map(|customer| customer.id.to_string());
    let limit = old.and_then(|customer| customer.credit_limit);
    let fields = [
        Some(Field::words(FieldId::Name).with(old.map_or("", |customer| &customer.name))),
        old.is_none()
            .then(|| Field::words(FieldId::CustomerId).hint("a number or a short code")),
        Some(
            Field::number(FieldId::CreditLimit, &notation.currency)
                .hint("no limit")
                .with(limit.map(|limit| notation.money(limit)).unwrap_or_default()),
        ),
        Some(
            Field::words(FieldId::Vehicles).hint("any vehicle").with(
                old.map(|customer| customer.vehicles.join(", "))
                    .unwrap_or_default(),
            ),
        ),
    ];
    let title = old.map_or("A new customer", |customer| &customer.name);
    let ask = Ask::new(
        title,
        fields.into_iter().flatten().collect(),
        "Save the customer",
        move |form, snapshot| {
            let id = known_id
                .clone()
                .unwrap_or_else(|| form.text(FieldId::CustomerId).into());
            if others.iter().any(|other| other.customer.has_id(&id)) {
                return Err(DialogError::CustomerIdTaken { id });
            }
            let limit = form.read(FieldId::CreditLimit, |typed| {
                or_zero(snapshot.site.facts.notation.read_money(typed))
            })?;
            Ok(Command::SetCustomer(CustomerRequest {
                customer: Code::Text(id),
                name: form.text(FieldId::Name).into(),
                credit_limit: Some(Setting(limit.map(Into::into))),
                vehicles: Some(form.list(FieldId::Vehicles)),
            }))
        },
    );
    ask.explained(
        "Put a comma or two spaces between the number plates. A limit of 0 gives no credit.",
    )
}

fn ask_payment(customer: &Customer, snapshot: &Snapshot) -> Ask {
    let id = customer.id;
    let mut tenders = snapshot.tenders.clone();
    tenders.retain(|tender| *tender != Tender::Account);
    let fields = vec![
        Field::number(FieldId::Amount, &snapshot.site.facts.notation.currency),
        tender_field(FieldId::Tender, &tenders),
        Field::words(FieldId::Note),
    ];
    Ask::new(
        format!("Payment from {}", customer.name),
        fields,
        "Record the payment",
        move |form, snapshot| {
            Ok(Command::CustomerPayment(CustomerPaymentRequest {
                customer: id.into(),
                money: need_money(form, FieldId::Amount, snapshot)?.into(),
                tender: chosen_tender(form, FieldId::Tender, &tenders)?,
                note: form.filled(FieldId::Note),
            }))
        },
    )
}

fn ask_adjustment(customer: &Customer, snapshot: &Snapshot) -> Ask {
    let id = customer.id;
    let fields = vec![
        Field::number(FieldId::Amount, &snapshot.site.facts.notation.currency),
        Field::choice(FieldId::Kind, ["Owes more", "Owes less"], 0),
        Field::words(FieldId::Reason),
    ];
    Ask::new(
        format!("Adjust the balance of {}", customer.name),
        fields,
        "Record the adjustment",
        move |form, snapshot| {
            Ok(Command::AdjustAccount(AccountAdjustment {
                customer: id.into(),
                kind: form
                    .chosen(FieldId::Kind, [Adjustment::Charge, Adjustment::Credit])
                    .ok_or(DialogError::NothingChosen)?,
                money: need_money(form, FieldId::Amount, snapshot)?.into(),
                reason: form.text(FieldId::Reason).into(),
            }))
        },
    )
}

fn ask_pump(customer: Customer, typed: &str, selected: Option<PointNumber>) -> Ask {
    let pump = Field::number(FieldId::Pump, "").with(
        selected
            .map(|number| number.to_string())
            .unwrap_or_default(),
    );
    let fields = vec![pump, vehicle_field(&customer, typed)];
    let ask = Ask::new(
        format!("Fuel for {}", customer.name),
        fields,
        "Authorise the pump",
        move |form, _| {
            Ok(Command::fill_up(form.need(FieldId::Pump, read_point)?)
                .with_account(&read_account(form, &customer)))
        },
    );
    ask.explained("The sale is charged to the account. The pump stops where the credit ends.")
}

impl AccountsDialog {
    fn chosen(&self) -> Option<&CustomerView> {
        self.list
            .all()
            .iter()
            .find(|view| Some(view.customer.id) == self.chosen)
    }

    fn customer_page(&self, ui: &mut Ui, view: &CustomerView, scene: &mut Scene) {
        let snapshot = scene.snapshot;
        let customer = &view.customer;
        Text::new(balance_in_words(view, &snapshot.site.facts.notation))
            .size(LARGE)
            .bold()
            .show(ui);
        let mut row = |icon, title: &str, detail: &str| {
            ListRow {
                icon,
                tone: palette(ui).accent,
                title: title.into(),
                detail: detail.into(),
            }
            .show(ui)
        };
        let selected = scene.selected.map(|point| point.number);
        let asked = [
            row(
                ICON_LOCAL_GAS_STATION,
                "Authorise a pump…",
                "The sale goes to this account.",
            )
            .then(|| ask_pump(customer.clone(), self.list.typed(), selected)),
            row(
                ICON_PAYMENTS,
                "Take a payment…",
                "The customer pays off debt, or pays in advance.",
            )
            .then(|| ask_payment(customer, snapshot)),
            row(
                ICON_RECEIPT_LONG,
                "Statement…",
                "See, print or save the purchases and payments.",
            )
            .then(|| ask_statement(customer.id, snapshot)),
            row(
                ICON_TUNE,
                "Adjust the balance…",
                "Enter an opening balance, a discount or a bad debt.",
            )
            .then(|| ask_adjustment(customer, snapshot)),
            row(
                ICON_EDIT,
                "Change the customer…",
                "Set the name, the credit limit and the vehicles.",
            )
            .then(|| ask_customer(Some(customer), Vec::new(), snapshot)),
        ];
        scene
            .intents
            .extend(asked.into_iter().flatten().map(Intent::open));
    }
}

impl Dialog for AccountsDialog {
    fn title(&self) -> String {
        self.chosen()
            .map_or("Accounts".into(), |view| view.customer.name.clone())
    }

    fn width(&self) -> f32 {
        820.0
    }

    fn show(&mut self, ui: &mut Ui, scene: &mut Scene, _: &Folders) -> Result<(), DialogError> {
        self.list.keep_current(ui, scene)?;
        if let Some(view) = self.chosen() {
            self.customer_page(ui, view, scene);
            return Ok(());
        }
        ui.horizontal(|ui| {
            if Button::new("Add a customer…").icon(ICON_ADD).show(ui) {
                scene.intents.push(Intent::open(ask_customer(
                    None,
                    self.list.all().to_vec(),
                    scene.snapshot,
                )));
            }
            if Button::new("Debts by age").icon(ICON_SCHEDULE).show(ui) {
                scene.intents.push(Intent::open(StatementDialog::debts()));
            }
        });
        self.chosen = self.list.show(ui, scene).map(|view| view.customer.id);
        Ok(())
    }

    fn accepted(&mut self) -> bool {
        false
    }

    fn uncovered(&mut self) {
        self.list.read_again();
    }

    fn goes_back(&mut self) -> bool {
        self.chosen.take().is_some()
    }
}
