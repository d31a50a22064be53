//! Who is at the window, and what they may do.

use super::{Accepted, CONSOLE, Command, Refusal, Reply, Station, plain_text};
use crate::domain::{Named, Person, Pin, Role, Tender};
use crate::store::Stored;

/// The demo's people and their PINs. A real site starts with nobody.
pub const DEMO_PEOPLE: [(&str, Role, &str); 2] = [
    ("Cashier", Role::Cashier, "1111"),
    ("Manager", Role::Manager, "9999"),
];
/// The operator of a site at which nobody has a PIN yet.
const ANYONE: &str = "cashier";
/// The operator of a stop while nobody is signed in.
const NOBODY: &str = "nobody";
const RESERVED_NAMES: [&str; 3] = [CONSOLE, NOBODY, "headless"];
const MAX_NAME_CHARACTERS: usize = 24;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Actor {
    /// Whoever is signed in.
    Window,
    /// It has the data folder anyway, and so has a manager's rights.
    Program(&'static str),
}

pub fn check_name(name: &str) -> Result<String, Refusal> {
    let name = plain_text("the name", name)?;
    if name.chars().count() > MAX_NAME_CHARACTERS || RESERVED_NAMES.contains(&&*name.to_lowercase())
    {
        return Err(Refusal::Invalid(format!(
            "Choose another name, of up to {MAX_NAME_CHARACTERS} characters."
        )));
    }
    Ok(name)
}

impl Station {
    /// `None` for what anyone may do.
    fn role_needed(&self, command: &Command) -> Option<Role> {
        use Command::*;
        let is_managers = match command {
            Stop(_) | StopAll | Cancel(_) => return None,
            SetPrices { .. }
            | CorrectTender { .. }
            | Clear { .. }
            | DecideChange(_)
            | SetAside { .. }
            | SetModes { .. }
            | SetRules(_)
            | SetRoutine(_)
            | CancelPrice(_)
            | ReplaceBoard { .. }
            | SetTank { .. }
            | RemoveTank(_)
            | ChangeSite(_)
            | Prove { .. }
            | RemovePerson(_) => true,
            SetPerson { .. } => !self.people.is_empty(),
            Pay { payment, .. } => payment.tender == Tender::Test,
            // What a bay offers at the moment is part of loading.
            Service { point, name, .. } => self.points.get(point).is_some_and(|point| {
                let mut services = point.capabilities.services.iter();
                services.any(|service| {
                    service.name == name
                        && service.changes_pump
                        && !point.arm.offers.iter().any(|offer| offer == service.name)
                })
            }),
            _ => false,
        };
        Some(if is_managers {
            Role::Manager
        } else {
            Role::Cashier
        })
    }

    pub(super) fn signed_in(&self) -> Option<&Person> {
        self.people
            .iter()
            .find(|person| Some(&person.name) == self.signed_in.as_ref())
    }

    /// The operator that the records get.
    pub(super) fn permit(&self, actor: Actor, command: &Command) -> Result<String, Refusal> {
        if let Actor::Program(name) = actor {
            return Ok(name.into());
        }
        match (self.role_needed(command), self.signed_in()) {
            (Some(Role::Manager), _) if self.people.is_empty() => Err(Refusal::NoManagerYet),
            _ if self.people.is_empty() => Ok(ANYONE.into()),
            (Some(needed), Some(person)) if person.role < needed => Err(Refusal::NeedsManager),
            (_, Some(person)) => Ok(person.name.clone()),
            (None, None) => Ok(NOBODY.into()),
            (Some(_), None) => Err(Refusal::NeedsSignIn),
        }
    }

    /// A full disk keeps nobody out, and lets nobody try faster.
    fn identify(&mut self, name: &str, pin: &Pin) -> Result<Person, Refusal> {
        let now = self.now.utc;
        let known = self.people.iter_mut().find(|person| person.is_named(name));
        let person = known.ok_or_else(|| Refusal::NoSuchPerson(name.into()))?;
        let wait = person.wait_before_next_try(now);
        if !wait.is_zero() {
            return Err(Refusal::TooManyTries(
                wait.as_secs() + u64::from(wait.subsec_nanos() > 0),
            ));
        }
        let is_right = person.has_pin(pin);
        (person.failures, person.failed_at) = match is_right {
            true => (0, None),
            false => (person.failures.saturating_add(1), Some(now)),
        };
        let person = person.clone();
        let _ = self.commit(&person.name, |change| {
            change.save_person(&person)?;
            if is_right {
                Ok(())
            } else {
                change.audit("wrong_pin", "")
            }
        });
        if is_right {
            Ok(person)
        } else {
            Err(Refusal::WrongPin)
        }
    }

    pub(super) fn sign_in(&mut self, name: &str, pin: &Pin) -> Reply {
        let name = self.identify(name, pin)?.name;
        let _ = self.commit(&name, |change| change.audit("sign_in", ""));
        self.signed_in = Some(name);
        Ok(Accepted::default())
    }

    pub(super) fn sign_out(&mut self) -> Reply {
        if let Some(name) = self.signed_in.take() {
            let _ = self.commit(&name, |change| change.audit("sign_out", ""));
        }
        Ok(Accepted::default())
    }

    /// For one command, which is then the manager's. The cashier stays signed in.
    pub(super) fn approve(&mut self, name: &str, pin: &Pin) -> Result<String, Refusal> {
        let manager = self.identify(name, pin)?;
        if manager.role != Role::Manager {
            return Err(Refusal::NeedsManager);
        }
        let detail = format!("for {}", self.signed_in.as_deref().unwrap_or(NOBODY));
        self.commit(&manager.name, |change| change.audit("approve", &detail))?;
        Ok(manager.name)
    }

    fn replace_person(
        &mut self,
        operator: &str,
        name: &str,
        person: Option<Person>,
        (action, detail): (&str, String),
    ) -> Reply {
        let others = self.people.iter().filter(|person| !person.is_named(name));
        let mut people: Vec<_> = others.cloned().chain(person.clone()).collect();
        if !people.iter().any(|person| person.role == Role::Manager) {
            return Err(Refusal::Invalid(
                "A site needs a manager. Add one first.".into(),
            ));
        }
        self.commit(operator, |change| {
            person.as_ref().map_or_else(
                || change.remove_person(name),
                |person| change.save_person(person),
            )?;
            change.audit(action, &detail)
        })?;
        people.sort_by(|a, b| a.name.cmp(&b.name));
        self.people = people;
        Ok(Accepted::default())
    }

    /// Without a PIN, a person who is known keeps theirs. The first manager is signed in at once.
    pub(super) fn set_person(
        &mut self,
        operator: &str,
        name: &str,
        role: Role,
        pin: Option<Pin>,
    ) -> Reply {
        let name = check_name(name)?;
        let known = self.people.iter().find(|person| person.is_named(&name));
        let pin_hash = match (&pin, known) {
            (Some(pin), _) => pin.hash().map_err(Refusal::Invalid)?,
            (None, Some(known)) => known.pin_hash.clone(),
            (None, None) => return Err(Refusal::Invalid(format!("Give {name} a PIN."))),
        };
        let name = known.map_or(name, |person| person.name.clone());
        let is_first = self.people.is_empty();
        let detail = format!(
            "{name}: {}{}",
            role.name(),
            if pin.is_some() { ", new PIN" } else { "" }
        );
        self.replace_person(
            operator,
            &name,
            Some(Person::new(&name, role, pin_hash)),
            ("set_person", detail),
        )?;
        if is_first {
            self.signed_in = Some(name);
        }
        Ok(Accepted::default())
    }

    pub(super) fn remove_person(&mut self, operator: &str, name: &str) -> Reply {
        let known = self.people.iter().find(|person| person.is_named(name));
        let name = known
            .ok_or_else(|| Refusal::NoSuchPerson(name.into()))?
            .name
            .clone();
        self.replace_person(operator, &name, None, ("remove_person", name.clone()))?;
        self.signed_in.take_if(|current| *current == name);
        Ok(Accepted::default())
    }

    /// The demo opens with its cashier signed in.
    pub(super) fn recall_people(&mut self) -> Stored {
        if self.is_demo && self.store.people()?.is_empty() {
            self.store.commit(self.now.utc, CONSOLE, |change| {
                let people = DEMO_PEOPLE.into_iter().flat_map(|(name, role, pin)| {
                    Pin(pin.into())
                        .hash()
                        .map(|hash| Person::new(name, role, hash))
                });
                people
                    .into_iter()
                    .try_for_each(|person| change.save_person(&person))
            })?;
        }
        self.people = self.store.people()?;
        self.signed_in = self.is_demo.then(|| DEMO_PEOPLE[0].0.into());
        Ok(())
    }
}
