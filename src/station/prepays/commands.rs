//! What a cashier can do with a prepay: take it, add to it, move it, and hand back its change.

use super::is_delivering;
use crate::api::{Accepted, PointState, PrepayRequest, Refusal, Reply, TextField};
use crate::domain::{Halt, Money, PointNumber, Prepay, PrepayId, PrepayStage, Tender};
use crate::station::access::Operator;
use crate::station::points::Payer;
use crate::station::{Point, Station, plain_text};
use crate::store::PrepayEntry;

impl Station {
    /// The one that is not used up; else the oldest that is owed.
    fn prepay_at(&self, number: PointNumber, id: Option<PrepayId>) -> Result<Prepay, Refusal> {
        let here = self
            .prepays
            .open
            .iter()
            .filter(|prepay| prepay.point == number && id.is_none_or(|id| id == prepay.id));
        here.min_by_key(|prepay| (!prepay.is_live(), !prepay.is_owed()))
            .cloned()
            .ok_or(Refusal::NoPrepay { point: number })
    }

    pub(in crate::station) fn prepay(
        &mut self,
        operator: &Operator,
        request: PrepayRequest,
    ) -> Reply {
        let number = request.point;
        let tender = self.known_tender(request.tender)?;
        let money = request.money.read(self.notation())?;
        if !tender.brings_money() {
            return Err(Refusal::PrepayTender);
        }
        if self
            .prepay_at(number, None)
            .is_ok_and(|prepay| prepay.is_live())
        {
            return Err(Refusal::AlreadyPrepaid { point: number });
        }
        let account = self.read_payer(
            operator,
            tender == Tender::Account,
            request.customer,
            request.vehicle,
        )?;
        let (cap, note) = self.cap_by_credit(account.as_ref(), Some(money))?.unzip();
        let prepay = Prepay {
            id: PrepayId(0),
            point: number,
            operator: operator.name.clone(),
            tender,
            account,
            grade: request.grade,
            level: request.level.unwrap_or(self.point(number)?.modes.level),
            paid: cap.unwrap_or(money),
            dispensed: Money::ZERO,
            since: self.now.utc,
            stage: PrepayStage::Waiting,
            sale: None,
            doubt: None,
        };
        let accepted = self.open_authorization(
            &operator.name,
            number,
            prepay.terms(),
            Payer::Prepaid(prepay.into()),
        )?;
        Ok(Accepted::with(note.into_iter().chain(accepted.notes)))
    }

    /// Whether its money can still be taken to another pump, or added to.
    pub(in crate::station) fn check_unused(&self, prepay: &Prepay) -> Result<(), Refusal> {
        if prepay.stage == PrepayStage::InDoubt {
            return Err(Refusal::ChangeInDoubt {
                point: prepay.point,
            });
        }
        let point = self
            .points
            .get(&prepay.point)
            .filter(|_| prepay.authorization().is_some());
        point.map_or(Ok(()), Point::check_reachable)?;
        match point.is_some_and(is_delivering) || !prepay.dispensed.is_zero() {
            true => Err(Refusal::PrepayInUse {
                point: prepay.point,
            }),
            false => Ok(()),
        }
    }

    /// A pump that is released for it is withdrawn first, and `to` is released only after that.
    fn reroute(
        &mut self,
        operator: &str,
        mut prepay: Prepay,
        to: PointNumber,
        entry: Option<PrepayEntry>,
        audit: (&str, String),
    ) -> Reply {
        self.check_unused(&prepay)?;
        let target = self.point(to)?;
        let authorized = prepay.authorization();
        if authorized.is_none() || to != prepay.point {
            self.check_free_for(target, Some(prepay.id))?;
        } else {
            self.check_allowed(target, Some(prepay.id))?;
        }
        self.terms_for_pump(target, prepay.terms())?;
        prepay.since = self.now.utc;
        match authorized {
            Some(authorization) => {
                prepay.stage = PrepayStage::Authorized {
                    authorization,
                    next: Some(to),
                }
            }
            None => (prepay.point, prepay.stage) = (to, PrepayStage::Waiting),
        }
        self.change_prepay(operator, &prepay, entry, audit)
    }

    pub(in crate::station) fn top_up(
        &mut self,
        operator: &str,
        number: PointNumber,
        money: Money,
    ) -> Reply {
        let mut prepay = self.prepay_at(number, None)?;
        self.check_credit(prepay.account.as_ref(), money)?;
        prepay.paid += money;
        let to = prepay.awaited_point().unwrap_or(number);
        let audit = (
            "top_up",
            format!("{} by {}", self.money(money), prepay.tender.name()),
        );
        self.reroute(operator, prepay, to, Some(PrepayEntry::Taken(money)), audit)
    }

    pub(in crate::station) fn move_prepay(
        &mut self,
        operator: &str,
        number: PointNumber,
        id: Option<PrepayId>,
        to: PointNumber,
    ) -> Reply {
        let prepay = self.prepay_at(number, id)?;
        self.reroute(
            operator,
            prepay,
            to,
            None,
            ("move_prepay", format!("to point {to}")),
        )
    }

    /// A stop or a cancel also ends a move or a top-up that is under way, so that no pump is
    /// released after it. It is written down with the stop.
    pub(in crate::station) fn hold_prepays(&mut self, number: Option<PointNumber>) {
        let is_concerned = |prepay: &&Prepay| {
            prepay.awaited_point().is_some_and(|awaited| {
                number.is_none_or(|number| [awaited, prepay.point].contains(&number))
            })
        };
        for mut prepay in self
            .prepays
            .open
            .iter()
            .filter(is_concerned)
            .cloned()
            .collect::<Vec<_>>()
        {
            prepay.stage = prepay
                .authorization()
                .map_or(PrepayStage::Owed, |authorization| PrepayStage::Authorized {
                    authorization,
                    next: None,
                });
            self.note_prepay(prepay);
        }
    }

    /// The oldest, unless one is named.
    pub(super) fn owed_at(
        &self,
        number: PointNumber,
        id: Option<PrepayId>,
    ) -> Result<Prepay, Refusal> {
        let here = |stage| {
            let is_wanted = |prepay: &&Prepay| {
                prepay.stage == stage
                    && prepay.point == number
                    && id.is_none_or(|id| id == prepay.id)
            };
            self.prepays.open.iter().find(is_wanted).cloned()
        };
        here(PrepayStage::Owed).ok_or(match here(PrepayStage::InDoubt) {
            Some(_) => Refusal::ChangeInDoubt { point: number },
            None => Refusal::NothingOwed { point: number },
        })
    }

    pub(in crate::station) fn refund(
        &mut self,
        operator: &str,
        number: PointNumber,
        id: Option<PrepayId>,
    ) -> Reply {
        if let Some(prepay) = id
            .and_then(|id| self.set_aside_prepay(id).ok())
            .filter(|prepay| prepay.point == number)
        {
            return self.pay_out_set_aside(operator, &prepay);
        }
        let mut prepay = self.owed_at(number, id)?;
        let goes_on = |point: &Point| {
            point.authorization.is_none()
                && point.state() == PointState::Fueling
                && point.memory.sale == prepay.sale
        };
        // The pump had only paused, and is delivering more of this very sale.
        if prepay.sale.is_some() && self.points.get(&number).is_some_and(goes_on) {
            return Err(Refusal::InSale { point: number });
        }
        prepay.stage = PrepayStage::Closed;
        let audit = (
            "refund",
            format!("{} by {}", self.money(prepay.left()), prepay.tender.name()),
        );
        self.change_prepay(
            operator,
            &prepay,
            Some(PrepayEntry::Refunded(prepay.left())),
            audit,
        )
    }

    /// Frees the customer's money from a pump that cannot confirm anything. If that pump turns out
    /// to have delivered, its sale is unpaid.
    pub(in crate::station) fn clear(
        &mut self,
        operator: &str,
        number: PointNumber,
        reason: &str,
    ) -> Reply {
        let reason = plain_text(TextField::Reason, reason)?;
        if self.point(number)?.authorization.is_none() && !self.is_awaited(number) {
            return Err(Refusal::NothingToCancel { point: number });
        }
        self.halt(number, Halt::Cancel);
        self.hold_prepays(Some(number));
        let audit = ("clear", format!("point {number}: {reason}"));
        self.as_first_part(|station| station.save_state(operator, Some(audit)));
        let Some(mut prepay) = self
            .prepay_at(number, None)
            .ok()
            .filter(|prepay| prepay.is_live())
        else {
            return Ok(Accepted::default());
        };
        prepay.stage = PrepayStage::Owed;
        let detail = format!("{}: {reason}", self.money(prepay.left()));
        self.change_prepay(operator, &prepay, None, ("clear", detail))
    }
}
