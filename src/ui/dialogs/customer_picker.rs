//! Choosing the customer and the vehicle for commands that charge an account.

use egui::Ui;

use super::customer_list::{CustomerList, balance_in_words};
use super::{Dialog, main_button};
use crate::api::{Command, CustomerView};
use crate::domain::{Account, Customer};
use crate::text::DialogError;
use crate::ui::scene::{Intent, Scene};
use crate::ui::session::Folders;
use crate::ui::widgets::{Field, FieldId, Form, Text};

/// A longer list of vehicles does not fit as buttons, so the vehicle is typed.
const MAX_VEHICLE_BUTTONS: usize = 11;

pub struct CustomerPicker {
    commands: Vec<Command>,
    list: CustomerList,
    chosen: Option<(CustomerView, Form)>,
}

/// `typed` is a text that may name one of the customer's vehicles.
pub fn vehicle_field(customer: &Customer, typed: &str) -> Field {
    let known = customer.vehicle(typed);
    if !(1..=MAX_VEHICLE_BUTTONS).contains(&customer.vehicles.len()) {
        return Field::words(FieldId::Vehicle)
            .hint("number plate, if any")
            .with(known.map_or("", String::as_str));
    }
    let place = customer
        .vehicles
        .iter()
        .position(|vehicle| Some(vehicle) == known);
    let options = customer.vehicles.iter().map(String::as_str).chain(["None"]);
    Field::choice(
        FieldId::Vehicle,
        options,
        place.unwrap_or(customer.vehicles.len()),
    )
}

pub fn read_account(form: &Form, customer: &Customer) -> Account {
    let vehicle = form.chosen(FieldId::Vehicle, &customer.vehicles).cloned();
    Account {
        customer: customer.id,
        vehicle: vehicle.or(form.filled(FieldId::Vehicle)),
    }
}

impl CustomerPicker {
    pub fn new(command: Command) -> Self {
        Self {
            commands: vec![command],
            list: CustomerList::default(),
            chosen: None,
        }
    }

    pub fn add(&mut self, command: Command) {
        self.commands.push(command);
    }
}

impl Dialog for CustomerPicker {
    fn title(&self) -> String {
        self.chosen
            .as_ref()
            .map_or("Whose account?".into(), |(view, _)| {
                view.customer.name.clone()
            })
    }

    fn width(&self) -> f32 {
        820.0
    }

    fn show(&mut self, ui: &mut Ui, scene: &mut Scene, _: &Folders) -> Result<(), DialogError> {
        self.list.keep_current(ui, scene)?;
        let Some((view, form)) = &mut self.chosen else {
            self.chosen = self.list.show(ui, scene).map(|view| {
                let form = Form::new(vec![vehicle_field(&view.customer, self.list.typed())]);
                (view, form)
            });
            return Ok(());
        };
        Text::new(balance_in_words(view, &scene.snapshot.site.facts.notation))
            .muted()
            .show(ui);
        let is_entered = form.show(ui);
        if main_button(ui, "Charge this account") || is_entered {
            let account = read_account(form, &view.customer);
            let mut commands = self
                .commands
                .iter()
                .map(|command| command.clone().with_account(&account));
            scene
                .intents
                .extend(commands.next().map(Intent::SendForDialog));
            scene.intents.extend(commands.map(Intent::Send));
        }
        Ok(())
    }

    fn accepted(&mut self) -> bool {
        true
    }

    fn goes_back(&mut self) -> bool {
        self.chosen.take().is_some()
    }
}
