//! Decisions to let fuel flow. Each is on the disk before it is on the wire.

use super::point::{Flow, Point};
use super::{Accepted, AuthorizeRequest, PointState, Refusal, Reply, Station};
use crate::domain::{
    Amount, Halt, Hose, Level, Limit, Mode, Named, PointNumber, Prepay, PrepayId, PrepayStage,
    Span, Terms,
};
use crate::protocol::{Order, PumpState, Task};
use crate::store::{PointMemory, PrepayEntry};

impl Station {
    /// Whether the point can be authorised to be paid afterwards, whatever the terms.
    pub(super) fn check_free(&self, point: &Point) -> Result<(), Refusal> {
        self.check_free_for(point, None)?;
        match self.mode_of(point) {
            Mode::PrepayOnly => Err(Refusal::PrepayOnly(point.config.number)),
            _ => Ok(()),
        }
    }

    /// Whether it can be authorised at all. It may be kept for the prepay that is named.
    pub(super) fn check_free_for(
        &self,
        point: &Point,
        prepay: Option<PrepayId>,
    ) -> Result<(), Refusal> {
        let number = point.config.number;
        if point.lead().is_some() {
            return Err(Refusal::NeedsLoad(number));
        }
        if self.all_stopped {
            return Err(Refusal::AllStopped);
        }
        point.check_reachable()?;
        Err(match (point.state(), &point.pump) {
            (_, Some(PumpState::Error(reason))) => Refusal::PumpError(number, reason.clone()),
            (PointState::Fueling | PointState::Stopped, _) => Refusal::InSale(number),
            (PointState::Finishing, _) => Refusal::Finishing(number),
            _ if !point.backlog.is_empty() => Refusal::Finishing(number),
            (PointState::Authorized, _) => Refusal::AlreadyAuthorized(number),
            _ if point.authorization.is_some() => Refusal::AlreadyAuthorized(number),
            _ => return self.check_allowed(point, prepay),
        })
    }

    /// By the site's rules, whatever the pump is doing.
    pub(super) fn check_allowed(
        &self,
        point: &Point,
        prepay: Option<PrepayId>,
    ) -> Result<(), Refusal> {
        let number = point.config.number;
        let unpaid = self
            .unpaid
            .iter()
            .filter(|sale| sale.point == number)
            .count();
        let is_anothers =
            |other: &Prepay| other.awaited_point() == Some(number) && Some(other.id) != prepay;
        Err(match self.mode_of(point) {
            _ if self.all_stopped => Refusal::AllStopped,
            Mode::Closed => Refusal::Closed(number),
            _ if self.prepays.iter().any(is_anothers) => Refusal::Reserved(number),
            _ if unpaid >= self.rules.max_unpaid.into() => Refusal::TooManyUnpaid {
                point: number,
                unpaid,
            },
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
        self.check_level(
            point,
            terms.level,
            &point.lifted_hose().map_or(hoses, |hose| vec![hose]),
        )
    }

    pub(super) fn check_level(
        &self,
        point: &Point,
        level: Level,
        hoses: &[Hose],
    ) -> Result<(), Refusal> {
        let number = point.config.number;
        if level == Level::One {
            return Ok(());
        }
        if !point.capabilities.second_level {
            return Err(Refusal::NoSecondLevel(number));
        }
        // Without a price of ours, the pump would sell at whatever it was last given.
        let mut grades = hoses.iter().filter_map(|hose| point.config.grade_on(*hose));
        match grades.find(|grade| !self.prices.contains_key(&(*grade, Level::Two))) {
            Some(grade) => Err(Refusal::NoSecondPrice(self.site.grade_name(grade))),
            None => Ok(()),
        }
    }

    /// A fill-up gets the site's largest sale as its limit, and a limit above that is refused.
    fn within_largest_sale(&self, point: &Point, asked: Terms) -> Result<Option<Limit>, Refusal> {
        let Some(max) = self.rules.max_money else {
            return Ok(asked.limit);
        };
        let cost = match asked.limit {
            None => {
                return Ok(Some(Limit::Money(
                    max.min(point.capabilities.money_limit.max),
                )));
            }
            Some(Limit::Money(money)) => money,
            Some(Limit::Volume(volume)) => {
                let hoses = point
                    .lifted_hose()
                    .map_or_else(|| point.config.hoses_of(asked.grade), |hose| vec![hose]);
                let price = |hose| {
                    self.prices
                        .get(&(point.config.grade_on(hose)?, asked.level))
                };
                volume.cost_at(
                    hoses
                        .into_iter()
                        .filter_map(price)
                        .max()
                        .copied()
                        .unwrap_or_default(),
                )
            }
        };
        match cost > max {
            true => Err(Refusal::AboveLargestSale(
                self.site.facts.notation.money_with_unit(max),
            )),
            false => Ok(asked.limit),
        }
    }

    /// The terms as the pump can hold them.
    pub(super) fn terms_for_pump(&self, point: &Point, asked: Terms) -> Result<Terms, Refusal> {
        self.check_grade_and_level(point, asked)?;
        let number = point.config.number;
        let can = &point.capabilities;
        let limit = match self.within_largest_sale(point, asked)? {
            None => None,
            Some(Limit::Money(money)) => {
                Some(Limit::Money(fit(number, money, "money", &can.money_limit)?))
            }
            Some(Limit::Volume(volume)) => Some(Limit::Volume(fit(
                number,
                volume,
                "volume",
                &can.volume_limit,
            )?)),
        };
        Ok(Terms { limit, ..asked })
    }

    pub(super) fn authorize(
        &mut self,
        operator: &str,
        number: PointNumber,
        request: AuthorizeRequest,
    ) -> Reply {
        let AuthorizeRequest {
            limit,
            grade,
            level,
        } = request;
        let level = level.unwrap_or(self.point(number)?.modes.level);
        self.open_authorization(
            operator,
            number,
            Terms {
                limit,
                grade,
                level,
            },
            None,
        )
    }

    /// A prepay that is new, and has no id yet, is taken in the same commit.
    pub(super) fn open_authorization(
        &mut self,
        operator: &str,
        number: PointNumber,
        asked: Terms,
        prepay: Option<Prepay>,
    ) -> Reply {
        let point = self.point(number)?;
        match &prepay {
            Some(prepay) => self.check_free_for(point, Some(prepay.id))?,
            None => self.check_free(point)?,
        }
        let terms = self.terms_for_pump(point, asked)?;
        let calling = point.state() == PointState::Calling;
        let limit = terms.limit;
        let shift = self.shift.number;
        let notation = self.site.facts.notation.clone();
        // What it delivers from now on is new, even if it equals a sale that was typed in.
        let memory = point.memory.typed_in.then(|| PointMemory {
            typed_in: false,
            ..point.memory.clone()
        });
        let (authorization, prepay) = self.commit(operator, |change| {
            let authorization = change.open_authorization(number, terms, calling)?;
            memory
                .iter()
                .try_for_each(|memory| change.remember(number, memory))?;
            let words = limit.map_or("a fill-up".into(), |limit| notation.limit(limit));
            change.audit("authorize", &format!("point {number}: {words}"))?;
            let Some(mut prepay) = prepay else {
                return Ok((authorization, None));
            };
            prepay.stage = PrepayStage::Authorized {
                authorization: authorization.id,
                next: None,
            };
            let taken = (prepay.id.0 == 0).then_some((shift, PrepayEntry::Taken(prepay.paid)));
            let other = change.save_prepay(&prepay, taken)?;
            if taken.is_some() {
                let paid = notation.money_with_unit(other.paid);
                change.audit(
                    "prepay",
                    &format!(
                        "prepay {} at point {number}: {paid} by {}",
                        other.id,
                        other.tender.name()
                    ),
                )?;
            }
            Ok((authorization, Some(other)))
        })?;
        prepay
            .into_iter()
            .for_each(|prepay| self.note_prepay(prepay));

        let point = self.point_mut(number)?;
        point.authorization = Some(authorization);
        point.memory.typed_in = false;
        point.recovering = false;
        point.resumable = None;
        point.was_halted = false;
        point.flow = Flow {
            hose: point.lifted_hose(),
            ..Flow::default()
        };
        self.send_order(number);
        let note = limit
            .filter(|_| asked.limit.is_some() && limit != asked.limit)
            .map(|limit| {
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

    pub(super) fn standing_order(&self, point: &Point) -> Option<Order> {
        point.order(self.prepay_of(point.authorization.as_ref()?.id).is_some())
    }

    pub(super) fn send_order(&mut self, number: PointNumber) {
        if let Some(order) = self
            .points
            .get(&number)
            .and_then(|point| self.standing_order(point))
        {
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
            .is_some_and(|authorization| authorization.halt == Some(Halt::Cancel));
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
            return self.authorize(operator, number, terms.into());
        }
        let mut authorization = point.authorization.clone();
        authorization
            .iter_mut()
            .for_each(|authorization| authorization.halt = None);
        self.commit(operator, |change| {
            authorization
                .iter()
                .try_for_each(|authorization| change.update_authorization(authorization))?;
            change.audit("resume", &format!("point {number}"))
        })?;
        let point = self.point_mut(number)?;
        point.authorization = authorization;
        point.resuming = true;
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
