//! Signing in, a manager's approval, and the list of people.

use egui::Ui;

use super::{Ask, Dialog};
use crate::api::{Command, DEMO_PEOPLE, Snapshot};
use crate::domain::{Named, Pin, Role};
use crate::text::DialogError;
use crate::ui::scene::{Intent, Scene};
use crate::ui::session::Folders;
use crate::ui::tokens::palette;
use crate::ui::widgets::{Button, Field, FieldId, Form, Text, enter_pressed};

/// The most usual role is first.
const ROLES: &[Role] = &[Role::Cashier, Role::Manager, Role::Attendant];

/// Asks for one of the people who have at least this role, and for that person's PIN.
fn identify(
    snapshot: &Snapshot,
    min: Role,
    [title, button]: [&str; 2],
    make: impl Fn(String, Pin) -> Command + 'static,
) -> Ask {
    let names: Vec<_> = snapshot
        .people
        .iter()
        .filter(|(_, role)| *role >= min)
        .map(|(name, _)| name.clone())
        .collect();
    // Whoever opens this dialog is seldom the person who is signed in.
    let first_other = names.iter().position(|name| {
        snapshot
            .signed_in
            .as_ref()
            .is_none_or(|(current, _)| *current != *name)
    });
    let fields = vec![
        Field::choice(FieldId::Name, &names, first_other.unwrap_or(0)),
        Field::secret(FieldId::Pin),
    ];
    let ask = Ask::new(title, fields, button, move |form, _| {
        let name = form
            .chosen(FieldId::Name, &names)
            .ok_or(DialogError::NoNameChosen)?;
        Ok(make(
            name.clone(),
            form.need(FieldId::Pin, |typed| {
                Ok::<_, DialogError>(Pin(typed.into()))
            })?,
        ))
    });
    let pins = DEMO_PEOPLE.map(|(name, _, pin)| format!("{name} {pin}"));
    ask.explained(if snapshot.is_demo {
        format!("The demo's PINs: {}.", pins.join(", "))
    } else {
        String::new()
    })
}

pub fn sign_in(snapshot: &Snapshot) -> Ask {
    if snapshot.people.is_empty() {
        return first_manager();
    }
    let title = if snapshot.is_signed_out() {
        "Sign in"
    } else {
        "Change of user"
    };
    let ask = identify(
        snapshot,
        Role::Cashier,
        [title, "Sign in with this PIN"],
        |name, pin| Command::SignIn { name, pin },
    );
    ask.or(snapshot
        .signed_in
        .as_ref()
        .map(|_| ("Sign out", Command::SignOut)))
}

pub fn approval(snapshot: &Snapshot, command: Command) -> Ask {
    identify(
        snapshot,
        Role::Manager,
        ["A manager has to approve that", "Approve"],
        move |manager, pin| Command::Approved {
            manager,
            pin,
            command: Box::new(command.clone()),
        },
    )
}

pub fn pin_fields(hint: &str) -> [Field; 2] {
    [
        Field::secret(FieldId::Pin).hint(hint),
        Field::secret(FieldId::PinAgain).beside(),
    ]
}

pub fn new_pin(form: &Form) -> Result<Option<Pin>, DialogError> {
    match [form.text(FieldId::Pin), form.text(FieldId::PinAgain)] {
        ["", ""] => Ok(None),
        [pin, again] if pin == again => Ok(Some(Pin(pin.into()))),
        _ => Err(DialogError::PinsDiffer),
    }
}

fn add_person(title: &str, roles: &'static [Role]) -> Ask {
    let role = (roles.len() > 1)
        .then(|| Field::choice(FieldId::Role, roles.iter().map(|role| role.label()), 0));
    let fields = [Field::words(FieldId::Name)]
        .into_iter()
        .chain(pin_fields("4 to 12 digits"))
        .chain(role)
        .collect();
    Ask::new(title, fields, "Add", move |form, snapshot| {
        let name = form.text(FieldId::Name).to_owned();
        if snapshot
            .people
            .iter()
            .any(|(known, _)| known.to_lowercase() == name.to_lowercase())
        {
            return Err(DialogError::NameTaken { name });
        }
        let role = *form.chosen(FieldId::Role, roles).unwrap_or(&Role::Manager);
        Ok(Command::SetPerson {
            name,
            role,
            pin: new_pin(form)?,
        })
    })
}

pub fn first_manager() -> Ask {
    add_person("The first manager", &[Role::Manager]).explained(
        "Prices and settings need a manager's PIN. From then on, everyone signs in to sell. \
         Stopping never needs a PIN.",
    )
}

fn change_person(name: String, role: Role) -> Ask {
    let roles = Field::choice(
        FieldId::Role,
        ROLES.iter().map(|role| role.label()),
        ROLES.iter().position(|other| *other == role).unwrap_or(0),
    );
    let fields = pin_fields("unchanged").into_iter().chain([roles]).collect();
    let removal = Command::RemovePerson { name: name.clone() };
    let ask = Ask::new(name.clone(), fields, "Save", move |form, _| {
        Ok(Command::SetPerson {
            name: name.clone(),
            role: *form.chosen(FieldId::Role, ROLES).unwrap_or(&role),
            pin: new_pin(form)?,
        })
    });
    ask.or(Some(("Remove", removal)))
}

pub struct PeopleDialog;

impl Dialog for PeopleDialog {
    fn title(&self) -> String {
        "People".into()
    }

    fn width(&self) -> f32 {
        520.0
    }

    fn show(&mut self, ui: &mut Ui, scene: &mut Scene, _: &Folders) -> Result<(), DialogError> {
        let width = ui.available_width();
        Text::new("Choose a person to change their PIN or role.")
            .muted()
            .show(ui);
        for (name, role) in &scene.snapshot.people {
            if Button::new(format!("{name} · {}", role.name()))
                .width(width)
                .show(ui)
            {
                scene
                    .intents
                    .push(Intent::open(change_person(name.clone(), *role)));
            }
        }
        if Button::new("Add a person…")
            .filled(palette(ui).accent)
            .width(width)
            .show(ui)
            || enter_pressed(ui)
        {
            scene
                .intents
                .push(Intent::open(add_person("A new person", ROLES).explained(
                    "An attendant needs no PIN, and does not sign in.",
                )));
        }
        Ok(())
    }

    fn accepted(&mut self) -> bool {
        false
    }
}
