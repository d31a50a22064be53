//! Decisions to let fuel flow. Each is on the disk before it is on the wire.

use super::point::{Flow, Point};
use super::{Accepted, PointState, Refusal, Reply, Station};
use crate::domain::{Amount, Halt, Level, Limit, PointNumber, Terms};
use crate::protocol::{PumpState, Span, Task};

/// A point with this many unpaid sales is not authorised again.
const MOST_UNPAID: usize = 2;

impl Station {
    /// Whether the point can be authorised at all, whatever the terms.
    pub(super) fn check_free(&self, point: &Point) -> Result<(), Refusal> {
        let number = point.config.number;
        if point.lead().is_some() {
            return Err(Refusal::NeedsLoad(number));
        }
        if self.all_stopped {
            return Err(Refusal::AllStopped);
        }
        point.check_reachable()?;
        let unpaid = self
            .unpaid
            .iter()
            .filter(|sale| sale.point == number)
            .count();
        Err(match (point.state(), &point.pump) {
            (_, Some(PumpState::Error(reason))) => Refusal::PumpError(number, reason.clone()),
            (PointState::Fueling | PointState::Stopped, _) => Refusal::InSale(number),
            (PointState::Finishing, _) => Refusal::Finishing(number),
            _ if !point.backlog.is_empty() => Refusal::Finishing(number),
            (PointState::Authorized, _) => Refusal::AlreadyAuthorized(number),
            _ if point.authorization.is_some() => Refusal::AlreadyAuthorized(number),
            _ if unpaid >= MOST_UNPAID => Refusal::TooManyUnpaid(number, unpaid),
            _ => return Ok(()),
        })
    }

    fn check_grade_and_level(&self, point: &Point, terms: Terms) -> Result<(), Refusal> {
        let number = point.config.number;
        let hoses = point.config.hoses_of(terms.grade);
        let grade_words = || match terms.grade {
            Some(grade) => self.site.grade_name(grade),
            None => "any grade of this site".into(),
        };
        match terms.grade {
            Some(grade) if self.site.grade(grade).is_none() => {
                return Err(Refusal::NoSuchGrade(grade));
            }
            Some(_) if hoses.is_empty() => {
                return Err(Refusal::GradeNotHere(number, grade_words()));
            }
            _ => {}
        }
        if point
            .lifted_hose()
            .is_some_and(|hose| !hoses.contains(&hose))
        {
            return Err(Refusal::WrongNozzle(number, grade_words()));
        }
        if terms.level == Level::One {
            return Ok(());
        }
        if !point.capabilities.second_level {
            return Err(Refusal::NoSecondLevel(number));
        }
        // Without a price of ours, the pump would sell at whatever it was last given.
        let hoses = point.lifted_hose().map_or(hoses, |hose| vec![hose]);
        let mut grades = hoses.iter().filter_map(|hose| point.config.grade_on(*hose));
        match grades.find(|grade| !self.prices.contains_key(&(*grade, Level::Two))) {
            Some(grade) => Err(Refusal::NoSecondPrice(self.site.grade_name(grade))),
            None => Ok(()),
        }
    }

    pub(super) fn authorize(&mut self, operator: &str, number: PointNumber, asked: Terms) -> Reply {
        let point = self.point(number)?;
        self.check_free(point)?;
        self.check_grade_and_level(point, asked)?;
        let can = &point.capabilities;
        let limit = match asked.limit {
            None => None,
            Some(Limit::Money(it)) => {
                Some(Limit::Money(fit(number, it, "money", &can.money_limit)?))
            }
            Some(Limit::Volume(it)) => {
                Some(Limit::Volume(fit(number, it, "volume", &can.volume_limit)?))
            }
        };
        let (terms, calling) = (
            Terms { limit, ..asked },
            point.state() == PointState::Calling,
        );
        let authorization = self.commit(operator, |change| {
            change.open_authorization(number, terms, calling)
        })?;

        let point = self.point_mut(number)?;
        point.authorization = Some(authorization);
        (point.recovering, point.resumable) = (false, None);
        point.flow = Flow {
            hose: point.lifted_hose(),
            ..Flow::default()
        };
        self.send_order(number);
        let notation = &self.site.facts.notation;
        let note = limit.filter(|_| limit != asked.limit).map(|limit| {
            format!(
                "The limit was rounded down to {}, as the pump has no finer steps.",
                notation.limit(limit)
            )
        });
        if let Some(note) = &note {
            self.alert(Some(number), note);
        }
        Ok(Accepted { note })
    }

    pub(super) fn send_order(&mut self, number: PointNumber) {
        if let Some(order) = self.points.get(&number).and_then(Point::order) {
            self.send(number, Task::Authorize(order));
        }
    }

    pub(super) fn check_resumable(&self, point: &Point) -> Result<(), Refusal> {
        let number = point.config.number;
        if point.resumable.is_some() {
            return self.check_free(point);
        }
        point.check_reachable()?;
        let cancelled = point
            .authorization
            .as_ref()
            .is_some_and(|it| it.halt == Some(Halt::Cancel));
        match point.state() {
            PointState::Stopped if self.all_stopped => Err(Refusal::AllStopped),
            PointState::Stopped if cancelled || !point.capabilities.resume => {
                Err(Refusal::CannotResume(number))
            }
            PointState::Stopped => Ok(()),
            _ => Err(Refusal::NotStopped(number)),
        }
    }

    pub(super) fn resume(&mut self, operator: &str, number: PointNumber) -> Reply {
        let point = self.point(number)?;
        self.check_resumable(point)?;
        if let Some(terms) = point.resumable {
            return self.authorize(operator, number, terms);
        }
        let mut authorization = point.authorization.clone();
        authorization.iter_mut().for_each(|it| it.halt = None);
        self.commit(operator, |change| {
            authorization
                .iter()
                .try_for_each(|it| change.update_authorization(it))?;
            change.audit("resume", &format!("point {number}"))
        })?;
        let point = self.point_mut(number)?;
        (point.authorization, point.resuming) = (authorization, true);
        self.send(number, Task::Resume);
        Ok(Accepted::default())
    }
}

/// Rounds down to the pump's steps, and refuses what is beyond its range.
fn fit<Kind: Copy + Ord>(
    point: PointNumber,
    amount: Amount<Kind>,
    what: &str,
    span: &Span<Amount<Kind>>,
) -> Result<Amount<Kind>, Refusal> {
    let out_of_range = || Refusal::LimitOutOfRange(point, format!("{what} {}", span.words()));
    let digits = span.digits_rounded_down(amount).ok_or_else(out_of_range)?;
    Ok(Amount::from_digits(digits, span.decimals))
}
