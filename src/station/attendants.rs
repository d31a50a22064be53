//! Attendants and their pumps. A pump changes hands only between two sales, so that each sale and
//! each movement of a meter belongs to one person.

use std::collections::BTreeMap;

use super::{CONSOLE, Point, Station};
use crate::api::{Accepted, Note, PointState, Refusal, Reply};
use crate::domain::{Mode, PointNumber, ShiftNumber, list_in_words};
use crate::store::{Change, Store, Stored};

#[derive(Clone)]
pub(super) struct Attendants {
    /// The attendant that each point is to have.
    assigned: BTreeMap<PointNumber, String>,
    /// The attendant that each point has now.
    serving: BTreeMap<PointNumber, String>,
}

impl Attendants {
    pub fn load(store: &Store) -> Stored<Self> {
        Ok(Self {
            assigned: store.assigned_attendants()?,
            serving: store.serving_attendants()?,
        })
    }

    pub fn serving(&self, point: PointNumber) -> Option<&String> {
        self.serving.get(&point)
    }

    pub fn points_of(&self, person: &str) -> Vec<PointNumber> {
        self.assigned
            .iter()
            .filter(|(_, name)| *name == person)
            .map(|(point, _)| *point)
            .collect()
    }

    /// Every attendant keeps their points through a close, with a new stint in the new shift.
    pub fn carry_into(&self, change: &Change, shift: ShiftNumber) -> Stored {
        self.serving.iter().try_for_each(|(point, person)| {
            change.end_stint(*point)?;
            change.begin_stint(shift, *point, person)
        })
    }

    fn changing(&self) -> Vec<PointNumber> {
        let gone = self
            .serving
            .keys()
            .filter(|point| !self.assigned.contains_key(point));
        let new = self
            .assigned
            .keys()
            .filter(|point| self.assigned.get(point) != self.serving.get(point));
        gone.chain(new).copied().collect()
    }
}

fn is_between_sales(point: &Point) -> bool {
    point.authorization.is_none()
        && !matches!(
            point.state(),
            PointState::Fueling | PointState::Stopped | PointState::Finishing
        )
}

impl Station {
    /// Gives the attendant who takes the money of the point's sales.
    pub(super) fn attendant_of(&self, point: &Point) -> Option<&String> {
        self.attendants
            .serving(point.config.number)
            .filter(|_| self.mode_of(point) == Mode::Attended)
    }

    pub(super) fn assign(
        &mut self,
        operator: &str,
        points: &[PointNumber],
        person: Option<&str>,
    ) -> Reply {
        let person = person.map(|name| self.access.name_of(name)).transpose()?;
        let mut not_attended = Vec::new();
        for &number in points {
            // A point that has left the site file can still be handed in.
            if person.is_some() || !self.attendants.assigned.contains_key(&number) {
                let point = self.point(number)?;
                if point.lead().is_some() {
                    return Err(Refusal::ArmHasNoAttendant);
                }
                let modes = [point.modes.day, point.modes.night];
                not_attended.extend(
                    (person.is_some() && !modes.contains(&Mode::Attended)).then_some(number),
                );
            }
        }
        let detail = format!(
            "points {}: {}",
            list_in_words(points, "and"),
            person.as_deref().unwrap_or("handed in")
        );
        self.commit(operator, |change| {
            points
                .iter()
                .try_for_each(|point| change.assign(*point, person.as_deref()))?;
            change.audit("assign", &detail)
        })?;
        for point in points {
            self.attendants.assigned.remove(point);
            self.attendants
                .assigned
                .extend(person.clone().map(|person| (*point, person)));
        }
        self.follow_assignments();
        let mut later = self.attendants.changing();
        later.retain(|point| points.contains(point));
        let notes = [
            (!later.is_empty()).then_some(Note::HandedOverLater { points: later }),
            (!not_attended.is_empty()).then_some(Note::NotAttended {
                points: not_attended,
            }),
        ];
        Ok(Accepted::with(notes.into_iter().flatten()))
    }

    pub(super) fn follow_assignments(&mut self) {
        let mut ready = self.attendants.changing();
        ready.retain(|number| self.points.get(number).is_none_or(is_between_sales));
        if ready.is_empty() {
            return;
        }
        let shift = self.shifts.open().number;
        let mut after = self.attendants.clone();
        let written = self.commit(CONSOLE, |change| {
            ready.iter().try_for_each(|point| {
                change.end_stint(*point)?;
                after.serving.remove(point);
                after.assigned.get(point).map_or(Ok(()), |person| {
                    after.serving.insert(*point, person.clone());
                    change.begin_stint(shift, *point, person)
                })
            })
        });
        // A failure has raised its alert, and the handover is tried again once that is mended.
        if written.is_ok() {
            self.attendants = after;
        }
    }
}
