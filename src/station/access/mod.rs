//! Who the clients are, what each may do, and what each has claimed for itself.

mod claims;
mod people;

use std::collections::{BTreeMap, VecDeque};

use super::Station;
use crate::api::{Accepted, Actor, ClientId, Holder, NOBODY, Note, ProgramRole, Refusal};
use crate::domain::{Person, PointNumber, Role, SaleId};

/// The records name this operator on a site at which nobody has a PIN yet.
const ANYONE: &str = "cashier";
/// A window that is closed says nothing, so the oldest sign-ins make room for new ones.
const MAX_WINDOWS: usize = 256;

#[derive(Default)]
pub(super) struct Access {
    /// These are in the order of their names.
    people: Vec<Person>,
    /// The person at each window that has signed in or out, the latest last.
    windows: VecDeque<(ClientId, Option<String>)>,
    /// The demo's windows open with this person signed in.
    first_person: Option<String>,
    locks: BTreeMap<SaleId, Holder>,
    reservations: BTreeMap<PointNumber, Holder>,
}

/// What a command asks of whoever sends it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Right {
    /// The command needs no sign-in. Only a viewer may not send it.
    Anyone,
    Cashier,
    Manager,
    /// While a site has no people, any window may send the command, such as to add the first manager.
    ManagerOnceThereIsOne,
}

/// A client that has been found to have the right for its command.
pub(super) struct Operator {
    pub actor: Actor,
    /// The name for the records.
    pub name: String,
    /// The person has been asked about this command, and has said yes.
    pub has_confirmed: bool,
}

impl Operator {
    pub fn is_window(&self) -> bool {
        matches!(self.actor, Actor::Window { .. })
    }

    /// A person at a window is asked before a likely slip is recorded. A program cannot be asked,
    /// so its command goes ahead, and the questions are the notes of its reply.
    pub fn question(&self, questions: Vec<Note>) -> Result<Accepted, Refusal> {
        match self.is_window() {
            true if self.has_confirmed || questions.is_empty() => Ok(Accepted::default()),
            true => Err(Refusal::Unconfirmed { questions }),
            false => Ok(Accepted::with(questions)),
        }
    }
}

impl Access {
    pub fn people(&self) -> Vec<(String, Role)> {
        self.people
            .iter()
            .map(|person| (person.name.clone(), person.role))
            .collect()
    }

    /// Gives a person's name as the records have it.
    pub fn name_of(&self, typed: &str) -> Result<String, Refusal> {
        let person = self.people.iter().find(|person| person.is_named(typed));
        person
            .map(|person| person.name.clone())
            .ok_or_else(|| Refusal::NoSuchPerson { name: typed.into() })
    }

    pub fn is_manager(&self, operator: &Operator) -> bool {
        match &operator.actor {
            Actor::Window { .. } => matches!(
                self.with_role(Some(&operator.name)),
                Some((_, Role::Manager))
            ),
            Actor::Program { role, .. } => *role == ProgramRole::Manager,
        }
    }

    pub fn first_person(&self) -> Option<(String, Role)> {
        self.with_role(self.first_person.as_ref())
    }

    pub fn windows(&self) -> BTreeMap<ClientId, Option<(String, Role)>> {
        let windows = self.windows.iter();
        windows
            .map(|(id, name)| (id.clone(), self.with_role(name.as_ref())))
            .collect()
    }

    pub fn locks(&self) -> &BTreeMap<SaleId, Holder> {
        &self.locks
    }

    pub fn reservation(&self, point: PointNumber) -> Option<&Holder> {
        self.reservations.get(&point)
    }

    fn with_role(&self, name: Option<&String>) -> Option<(String, Role)> {
        let person = self
            .people
            .iter()
            .find(|person| Some(&person.name) == name)?;
        Some((person.name.clone(), person.role))
    }

    fn person_at(&self, window: &ClientId) -> Option<(String, Role)> {
        let known = self.windows.iter().find(|(id, _)| id == window);
        self.with_role(known.map_or(&self.first_person, |(_, name)| name).as_ref())
    }

    fn set_person_at(&mut self, window: ClientId, name: Option<String>) {
        self.windows.retain(|(id, _)| *id != window);
        if self.windows.len() >= MAX_WINDOWS {
            self.windows.pop_front();
        }
        self.windows.push_back((window, name));
    }

    fn name_at_window(&self, window: &ClientId, right: Right) -> Result<String, Refusal> {
        match (right, self.person_at(window)) {
            (Right::Manager, _) if self.people.is_empty() => Err(Refusal::NoManagerYet),
            _ if self.people.is_empty() => Ok(ANYONE.into()),
            (Right::Anyone, Some((name, _)))
            | (Right::Cashier, Some((name, Role::Cashier)))
            | (_, Some((name, Role::Manager))) => Ok(name),
            (_, Some(_)) => Err(Refusal::NeedsManager),
            (Right::Anyone, None) => Ok(NOBODY.into()),
            (_, None) => Err(Refusal::NeedsSignIn),
        }
    }
}

impl Station {
    pub(super) fn admit(&self, actor: Actor, right: Right) -> Result<Operator, Refusal> {
        let name = match &actor {
            Actor::Window { id, .. } => self.access.name_at_window(id, right)?,
            Actor::Program { name, role } => match (role, right) {
                (ProgramRole::Viewer, _) => return Err(Refusal::NotAllowed),
                (ProgramRole::Till, Right::Manager | Right::ManagerOnceThereIsOne) => {
                    return Err(Refusal::NeedsManager);
                }
                _ => name.clone(),
            },
        };
        Ok(Operator {
            actor,
            name,
            has_confirmed: false,
        })
    }
}
