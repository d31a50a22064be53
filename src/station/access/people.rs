//! The people of the site, their PINs, and signing in.

use super::{NOBODY, Operator};
use crate::api::{Accepted, Actor, DEMO_PEOPLE, Refusal, Reply, check_name};
use crate::domain::{Named, Person, Pin, Role};
use crate::station::{CONSOLE, Station};
use crate::store::Stored;

impl Station {
    /// A full disk keeps nobody out, and lets nobody try faster.
    fn identify(&mut self, name: &str, pin: &Pin) -> Result<Person, Refusal> {
        let now = self.now.utc;
        let known = self
            .access
            .people
            .iter_mut()
            .find(|person| person.is_named(name));
        let person = known.ok_or_else(|| Refusal::NoSuchPerson { name: name.into() })?;
        let wait = person.wait_before_next_try(now);
        if !wait.is_zero() {
            return Err(Refusal::TooManyTries {
                seconds: wait.as_secs() + u64::from(wait.subsec_nanos() > 0),
            });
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

    pub(in crate::station) fn sign_in(
        &mut self,
        operator: &Operator,
        name: &str,
        pin: &Pin,
    ) -> Reply {
        let name = self
            .as_first_part(|station| station.identify(name, pin))?
            .name;
        let _ = self.commit(&name, |change| change.audit("sign_in", ""));
        self.access.set_person_at(operator.actor.id(), Some(name));
        Ok(Accepted::default())
    }

    pub(in crate::station) fn sign_out(&mut self, operator: &Operator) -> Reply {
        if let Some((name, _)) = self.access.person_at(&operator.actor.id()) {
            let _ = self.commit(&name, |change| change.audit("sign_out", ""));
        }
        self.access.set_person_at(operator.actor.id(), None);
        Ok(Accepted::default())
    }

    /// Makes one command the manager's. The cashier stays signed in.
    pub(in crate::station) fn approve(
        &mut self,
        actor: Actor,
        name: &str,
        pin: &Pin,
    ) -> Result<Operator, Refusal> {
        let manager = self.identify(name, pin)?;
        if manager.role != Role::Manager {
            return Err(Refusal::NeedsManager);
        }
        let cashier = self
            .access
            .person_at(&actor.id())
            .map_or(NOBODY.into(), |(name, _)| name);
        self.commit(&manager.name, |change| {
            change.audit("approve", &format!("for {cashier}"))
        })?;
        Ok(Operator {
            actor,
            name: manager.name,
            has_confirmed: false,
        })
    }

    fn replace_person(
        &mut self,
        operator: &str,
        name: &str,
        person: Option<Person>,
        (action, detail): (&str, String),
    ) -> Reply {
        let others = self
            .access
            .people
            .iter()
            .filter(|person| !person.is_named(name));
        let mut people: Vec<_> = others.cloned().chain(person.clone()).collect();
        if !people.iter().any(|person| person.role == Role::Manager) {
            return Err(Refusal::LastManager);
        }
        self.commit(operator, |change| {
            person.as_ref().map_or_else(
                || change.remove_person(name),
                |person| change.save_person(person),
            )?;
            change.audit(action, &detail)
        })?;
        people.sort_by(|a, b| a.name.cmp(&b.name));
        self.access.people = people;
        Ok(Accepted::default())
    }

    /// Without a PIN, a person who is known keeps theirs. The first manager is signed in at once.
    pub(in crate::station) fn set_person(
        &mut self,
        operator: &Operator,
        name: &str,
        role: Role,
        pin: Option<Pin>,
    ) -> Reply {
        let name = check_name(name)?;
        let known = self
            .access
            .people
            .iter()
            .find(|person| person.is_named(&name));
        let pin_hash = match (&pin, known) {
            (Some(pin), _) => Pin(pin.0.trim().into()).hash()?,
            (None, Some(known)) if !known.pin_hash.is_empty() => known.pin_hash.clone(),
            (None, _) if role == Role::Attendant => String::new(),
            (None, _) => return Err(Refusal::PinNeeded { name }),
        };
        let name = known.map_or(name, |person| person.name.clone());
        let is_first = self.access.people.is_empty();
        let detail = format!(
            "{name}: {}{}",
            role.name(),
            if pin.is_some() { ", new PIN" } else { "" }
        );
        self.replace_person(
            &operator.name,
            &name,
            Some(Person::new(&name, role, pin_hash)),
            ("set_person", detail),
        )?;
        if is_first {
            self.access.set_person_at(operator.actor.id(), Some(name));
        }
        Ok(Accepted::default())
    }

    pub(in crate::station) fn remove_person(&mut self, operator: &str, name: &str) -> Reply {
        let name = self.access.name_of(name)?;
        let points = self.attendants.points_of(&name);
        if !points.is_empty() {
            return Err(Refusal::StillAssigned { name, points });
        }
        self.replace_person(operator, &name, None, ("remove_person", name.clone()))?;
        // A new person of the same name must not find themselves signed in.
        for (_, signed_in) in &mut self.access.windows {
            signed_in.take_if(|signed_in| *signed_in == name);
        }
        Ok(Accepted::default())
    }

    /// The demo opens with its cashier signed in.
    pub(in crate::station) fn recall_people(&mut self) -> Stored {
        if self.is_demo && self.store().people()?.is_empty() {
            self.write(CONSOLE, |change| {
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
        self.access.people = self.store().people()?;
        self.access.first_person = self.is_demo.then(|| DEMO_PEOPLE[0].0.into());
        Ok(())
    }
}
