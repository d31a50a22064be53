//! Locked sales and reserved points. They keep two clients from serving one customer twice.
//! They are not stored, so a restart ends them all.

use super::Operator;
use crate::api::{Accepted, ClientId, Holder, Refusal, Reply};
use crate::domain::{PointNumber, SaleId};
use crate::station::Station;

impl Operator {
    fn holder(&self) -> Holder {
        Holder {
            client: self.actor.id(),
            name: self.name.clone(),
        }
    }

    /// Gives the holder's name, unless this operator's client is the holder.
    fn other_holder(&self, holder: Option<&Holder>) -> Option<String> {
        holder
            .filter(|holder| holder.client != self.actor.id())
            .map(|holder| holder.name.clone())
    }
}

impl Station {
    /// Ends the client's locks and reservations.
    pub fn client_left(&mut self, client: &ClientId) {
        self.access
            .locks
            .retain(|_, holder| holder.client != *client);
        self.access
            .reservations
            .retain(|_, holder| holder.client != *client);
    }

    pub(in crate::station) fn check_not_locked(
        &self,
        sale: SaleId,
        operator: &Operator,
    ) -> Result<(), Refusal> {
        let holder = operator.other_holder(self.access.locks.get(&sale));
        holder.map_or(Ok(()), |holder| Err(Refusal::SaleLocked { sale, holder }))
    }

    pub(in crate::station) fn check_not_reserved(
        &self,
        point: PointNumber,
        operator: &Operator,
    ) -> Result<(), Refusal> {
        let holder = operator.other_holder(self.access.reservation(point));
        holder.map_or(Ok(()), |holder| {
            Err(Refusal::PointReserved { point, holder })
        })
    }

    pub(in crate::station) fn lock_sale(&mut self, operator: &Operator, sale: SaleId) -> Reply {
        self.check_not_locked(sale, operator)?;
        if !self
            .stored_sale(sale)?
            .is_payable(self.shifts.open().number)
        {
            return Err(Refusal::AlreadyPaid { sale });
        }
        self.access.locks.insert(sale, operator.holder());
        Ok(Accepted::default())
    }

    pub(in crate::station) fn unlock_sale(
        &mut self,
        operator: &Operator,
        sale: SaleId,
        force: bool,
    ) -> Reply {
        self.stored_sale(sale)?;
        self.pass_claim(
            operator,
            self.check_not_locked(sale, operator),
            force,
            ("unlock_sale", format!("sale {sale}")),
        )?;
        self.end_lock(sale);
        Ok(Accepted::default())
    }

    pub(in crate::station) fn end_lock(&mut self, sale: SaleId) {
        self.access.locks.remove(&sale);
    }

    pub(in crate::station) fn reserve(&mut self, operator: &Operator, point: PointNumber) -> Reply {
        self.point(point)?;
        self.check_not_reserved(point, operator)?;
        self.access.reservations.insert(point, operator.holder());
        Ok(Accepted::default())
    }

    pub(in crate::station) fn free(
        &mut self,
        operator: &Operator,
        point: PointNumber,
        force: bool,
    ) -> Reply {
        self.point(point)?;
        self.pass_claim(
            operator,
            self.check_not_reserved(point, operator),
            force,
            ("free", format!("point {point}")),
        )?;
        self.access.reservations.remove(&point);
        Ok(Accepted::default())
    }

    /// A manager can `force` the end of another client's claim, which goes into the audit log.
    fn pass_claim(
        &mut self,
        operator: &Operator,
        is_own: Result<(), Refusal>,
        force: bool,
        (action, detail): (&str, String),
    ) -> Result<(), Refusal> {
        match is_own {
            Err(_) if force => self.commit(&operator.name, |change| change.audit(action, &detail)),
            other => other,
        }
    }
}
