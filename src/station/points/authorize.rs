//! Decisions to let fuel flow. Each is on the disk before it is on the wire.

use super::{Flow, Point};
use crate::api::{
    Accepted, AlertKind, AuthorizeRequest, Measure, Note, PointState, Refusal, Reply,
};
use crate::domain::{
    Account, Amount, Halt, Hose, Level, Limit, Mode, Money, PointNumber, Prepay, PrepayId,
    PrepayStage, Span, Terms,
};
use crate::protocol::{Order, PumpState, Task};
use crate::station::Station;
use crate::station::access::Operator;
use crate::store::{PointMemory, PrepayEntry};

/// The way in which an authorisation's sale will be paid.
pub(in crate::station) enum Payer {
    /// The sale is paid afterwards, or is charged to this customer.
    Later(Option<Account>),
    Prepaid(Box<Prepay>),
}

impl Station {
    /// Whether the point can be authorised to be paid afterwards, whatever the terms.
    pub(in crate::station) fn check_free(&self, point: &Point) -> Result<(), Refusal> {
        self.check_free_for(point, None)?;
        match self.mode_of(point) {
            Mode::PrepayOnly => Err(Refusal::PrepayOnly {
                point: point.config.number,
            }),
            _ => Ok(()),
        }
    }

    /// Whether it can be authorised at all. It may be kept for the prepay that is named.
    pub(in crate::station) fn check_free_for(
        &self,
        point: &Point,
        prepay: Option<PrepayId>,
    ) -> Result<(), Refusal> {
        let number = point.config.number;
        if point.lead().is_some() {
            return Err(Refusal::NeedsLoad { point: number });
        }
        if self.all_stopped {
            return Err(Refusal::AllStopped);
        }
        point.check_reachable()?;
        Err(match (point.state(), &point.pump) {
            (_, Some(PumpState::Error(reason))) => Refusal::PumpError {
                point: number,
                notice: reason.clone(),
            },
            (PointState::Fueling | PointState::Stopped, _) => Refusal::InSale { point: number },
            (PointState::Finishing, _) => Refusal::Finishing { point: number },
            _ if !point.backlog.is_empty() => Refusal::Finishing { point: number },
            (PointState::Authorized, _) => Refusal::AlreadyAuthorized { point: number },
            _ if point.authorization.is_some() => Refusal::AlreadyAuthorized { point: number },
            _ => return self.check_allowed(point, prepay),
        })
    }

    /// By the site's rules, whatever the pump is doing.
    pub(in crate::station) fn check_allowed(
        &self,
        point: &Point,
        prepay: Option<PrepayId>,
    ) -> Result<(), Refusal> {
        let number = point.config.number;
        let unpaid = self
            .sales
            .unpaid()
            .iter()
            .filter(|sale| sale.point == number)
            .count();
        let is_anothers =
            |other: &Prepay| other.awaited_point() == Some(number) && Some(other.id) != prepay;
        Err(match self.mode_of(point) {
            _ if self.all_stopped => Refusal::AllStopped,
            Mode::Closed => Refusal::Closed { point: number },
            _ if let Err(refusal) = self.check_may_sell(point) => refusal,
            _ if self.prepays.open().iter().any(is_anothers) => {
                Refusal::KeptForPrepay { point: number }
            }
            _ if unpaid >= self.rules.max_unpaid.into() => Refusal::TooManyUnpaid {
                point: number,
                unpaid,
            },
            _ => return Ok(()),
        })
    }

    /// The checks that hold for a pump and a loading arm alike.
    pub(in crate::station) fn check_may_sell(&self, point: &Point) -> Result<(), Refusal> {
        if self.storage.is_disk_full() {
            Err(Refusal::DiskFull)
        } else if self.review.holds_prices_of(point) {
            Err(Refusal::AwaitsReview)
        } else {
            Ok(())
        }
    }

    fn check_grade_and_level(&self, point: &Point, terms: Terms) -> Result<(), Refusal> {
        let number = point.config.number;
        let hoses = point.config.hoses_of(terms.grade);
        let grade_name = |grade| self.site.grade_name(grade);
        match terms.grade {
            Some(grade) if self.site.grade(grade).is_none() => {
                return Err(Refusal::NoSuchGrade { grade });
            }
            Some(grade) if hoses.is_empty() => {
                return Err(Refusal::GradeNotHere {
                    point: number,
                    grade: grade_name(grade),
                });
            }
            _ => {}
        }
        if point
            .lifted_hose()
            .is_some_and(|hose| !hoses.contains(&hose))
        {
            return Err(Refusal::WrongNozzle {
                point: number,
                grade: terms.grade.map(grade_name),
            });
        }
        self.check_level(
            point,
            terms.level,
            &point.lifted_hose().map_or(hoses, |hose| vec![hose]),
        )
    }

    pub(in crate::station) fn check_level(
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
            return Err(Refusal::NoSecondLevel { point: number });
        }
        // Without a price of ours, the pump would sell at whatever it was last given.
        let mut grades = hoses.iter().filter_map(|hose| point.config.grade_on(*hose));
        match grades.find(|grade| !self.prices.current().contains_key(&(*grade, Level::Two))) {
            Some(grade) => Err(Refusal::NoSecondPrice {
                grade: self.site.grade_name(grade),
            }),
            None => Ok(()),
        }
    }

    /// Gives the most that a sale on these terms can cost. A fill-up has no such bound.
    pub(in crate::station) fn highest_cost(&self, point: &Point, terms: Terms) -> Option<Money> {
        let volume = match terms.limit? {
            Limit::Money(money) => return Some(money),
            Limit::Volume(volume) => volume,
        };
        let hoses = point
            .lifted_hose()
            .map_or_else(|| point.config.hoses_of(terms.grade), |hose| vec![hose]);
        let price = |hose| {
            self.prices
                .current()
                .get(&(point.config.grade_on(hose)?, terms.level))
        };
        Some(
            volume.cost_at(
                hoses
                    .into_iter()
                    .filter_map(price)
                    .max()
                    .copied()
                    .unwrap_or_default(),
            ),
        )
    }

    /// A fill-up gets the site's largest sale as its limit, and a limit above that is refused.
    fn within_largest_sale(&self, point: &Point, asked: Terms) -> Result<Option<Limit>, Refusal> {
        match (self.rules.max_money, self.highest_cost(point, asked)) {
            (Some(max), None) => Ok(Some(Limit::Money(
                max.min(point.capabilities.money_limit.max),
            ))),
            (Some(max), Some(cost)) if cost > max => Err(Refusal::AboveLargestSale {
                max: self.money(max),
            }),
            _ => Ok(asked.limit),
        }
    }

    /// The terms as the pump can hold them.
    pub(in crate::station) fn terms_for_pump(
        &self,
        point: &Point,
        asked: Terms,
    ) -> Result<Terms, Refusal> {
        self.check_grade_and_level(point, asked)?;
        let number = point.config.number;
        let can = &point.capabilities;
        let limit = match self.within_largest_sale(point, asked)? {
            None => None,
            Some(Limit::Money(money)) => Some(Limit::Money(
                round_down(money, can.money_limit).ok_or(Refusal::MoneyLimitOutOfRange {
                    point: number,
                    span: can.money_limit,
                })?,
            )),
            Some(Limit::Volume(volume)) => Some(Limit::Volume(
                round_down(volume, can.volume_limit).ok_or(Refusal::VolumeLimitOutOfRange {
                    point: number,
                    span: can.volume_limit,
                })?,
            )),
        };
        Ok(Terms { limit, ..asked })
    }

    pub(in crate::station) fn authorize(
        &mut self,
        operator: &str,
        request: AuthorizeRequest,
    ) -> Reply {
        let terms = Terms {
            limit: request
                .limit
                .map(|limit| limit.read(self.notation()))
                .transpose()?,
            grade: request.grade,
            level: request
                .level
                .unwrap_or(self.point(request.point)?.modes.level),
        };
        let account = self.read_account(request.customer, request.vehicle)?;
        self.authorize_for(operator, request.point, terms, account)
    }

    /// The credit of a customer caps the terms.
    fn authorize_for(
        &mut self,
        operator: &str,
        number: PointNumber,
        mut terms: Terms,
        account: Option<Account>,
    ) -> Reply {
        let point = self.point(number)?;
        let wanted = self.highest_cost(point, terms).or(self.rules.max_money);
        let (cap, note) = self.cap_by_credit(account.as_ref(), wanted)?.unzip();
        terms.limit = cap
            .map(|cap| Limit::Money(cap.min(point.capabilities.money_limit.max)))
            .or(terms.limit);
        let accepted = self.open_authorization(operator, number, terms, Payer::Later(account))?;
        Ok(Accepted::with(note.into_iter().chain(accepted.notes)))
    }

    pub(super) fn authorize_fill_up(&mut self, operator: &str, point: PointNumber) -> Reply {
        self.authorize(
            operator,
            AuthorizeRequest {
                point,
                limit: None,
                grade: None,
                level: None,
                customer: None,
                vehicle: None,
            },
        )
    }

    /// A prepay that is new, and has no id yet, is taken in the same commit.
    pub(in crate::station) fn open_authorization(
        &mut self,
        operator: &str,
        number: PointNumber,
        asked: Terms,
        payer: Payer,
    ) -> Reply {
        let point = self.point(number)?;
        let (prepay, account) = match payer {
            Payer::Prepaid(prepay) => (Some(*prepay), None),
            Payer::Later(account) => (None, account),
        };
        match &prepay {
            Some(prepay) => self.check_free_for(point, Some(prepay.id))?,
            None => self.check_free(point)?,
        }
        let terms = self.terms_for_pump(point, asked)?;
        let calling = point.state() == PointState::Calling;
        let limit = terms.limit;
        let shift = self.shifts.open().number;
        let notation = self.site.facts.notation.clone();
        // What it delivers from now on is new, even if it equals a sale that was typed in.
        let memory = point.memory.typed_since.map(|_| PointMemory {
            typed_since: None,
            ..point.memory.clone()
        });
        let (authorization, prepay) = self.commit(operator, |change| {
            let authorization = change.open_authorization(number, terms, calling, account)?;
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
        point.memory.typed_since = None;
        point.recovering = false;
        point.resumable = None;
        point.was_halted = false;
        point.flow = Flow {
            hose: point.lifted_hose(),
            ..Flow::default()
        };
        self.send_order(number);
        let rounded = limit.filter(|_| asked.limit.is_some() && limit != asked.limit);
        let note = rounded.map(|limit| Note::LimitRounded {
            limit: Measure::limit(limit, &notation),
        });
        Ok(self.accept_rounded(number, note.into_iter().collect()))
    }

    /// Everyone at the counter should know of a limit that was rounded, so it is an alert too.
    pub(in crate::station) fn accept_rounded(
        &mut self,
        point: PointNumber,
        notes: Vec<Note>,
    ) -> Accepted {
        if !notes.is_empty() {
            self.alert(
                Some(point),
                AlertKind::Rounded {
                    notes: notes.clone(),
                },
            );
        }
        Accepted { notes }
    }

    pub(in crate::station) fn standing_order(&self, point: &Point) -> Option<Order> {
        point.order(self.prepay_of(point.authorization.as_ref()?.id).is_some())
    }

    pub(in crate::station) fn send_order(&mut self, number: PointNumber) {
        if let Some(order) = self
            .points
            .get(&number)
            .and_then(|point| self.standing_order(point))
        {
            self.send(number, Task::Authorize(order));
        }
    }

    pub(in crate::station) fn check_resumable(&self, point: &Point) -> Result<(), Refusal> {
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
                Err(Refusal::CannotResume { point: number })
            }
            PointState::Stopped => Ok(()),
            _ => Err(Refusal::NotStopped { point: number }),
        }
    }

    pub(in crate::station) fn resume(&mut self, operator: &Operator, number: PointNumber) -> Reply {
        let point = self.point(number)?;
        self.check_resumable(point)?;
        if let Some(stopped) = point.resumable.clone() {
            self.check_not_reserved(number, operator)?;
            return self.authorize_for(&operator.name, number, stopped.terms, stopped.account);
        }
        let mut authorization = point.authorization.clone();
        authorization
            .iter_mut()
            .for_each(|authorization| authorization.halt = None);
        self.commit(&operator.name, |change| {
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

/// Rounds down to the pump's steps. Gives nothing for an amount beyond its range.
fn round_down<Kind: Copy + Ord>(
    amount: Amount<Kind>,
    span: Span<Amount<Kind>>,
) -> Option<Amount<Kind>> {
    Some(Amount::from_digits(
        span.digits_rounded_down(amount)?,
        span.decimals,
    ))
}
