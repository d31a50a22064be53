//! Account customers: who they are, what they pay, and how much credit they have left.

use super::access::Operator;
use super::{Station, plain_text};
use crate::api::{
    Accepted, AccountAdjustment, Adjustment, Code, CustomerPaymentRequest, CustomerRequest, Note,
    Refusal, Reply, Setting, TextField,
};
use crate::domain::{Account, Customer, CustomerId, Entry, EntryKind, Money, Tender, or_zero};

const MAX_VEHICLES: usize = 1000;

/// What a customer with a credit limit may still be charged.
pub(super) struct Credit {
    pub customer: String,
    pub left: Money,
}

impl Station {
    fn customer(&self, id: &str) -> Result<Customer, Refusal> {
        self.store()
            .customer(id)?
            .ok_or_else(|| Refusal::NoSuchCustomer {
                customer: id.into(),
            })
    }

    pub(super) fn set_customer(&mut self, operator: &str, request: CustomerRequest) -> Reply {
        let typed = request.customer.text();
        let known = self.store().customer(&typed)?;
        let id = CustomerId::try_from(typed).or(Err(Refusal::BadText {
            field: TextField::Customer,
            max_characters: CustomerId::MAX_CHARACTERS,
        }))?;
        let (id, limit, vehicles) = known.map_or((id, None, Vec::new()), |known| {
            (known.id, known.credit_limit, known.vehicles)
        });
        let vehicles = request.vehicles.unwrap_or(vehicles);
        if vehicles.len() > MAX_VEHICLES {
            return Err(Refusal::TooMany {
                key: "vehicles".into(),
                max: MAX_VEHICLES,
            });
        }
        let customer = Customer {
            id,
            name: plain_text(TextField::Name, &request.name)?,
            credit_limit: Setting::apply(request.credit_limit, limit, |limit| {
                or_zero(limit.read(self.notation()))
            })?,
            vehicles: vehicles
                .iter()
                .map(|vehicle| plain_text(TextField::Vehicle, vehicle))
                .collect::<Result<_, _>>()?,
        };
        let limit = customer
            .credit_limit
            .map_or("none".into(), |limit| self.money(limit).to_string());
        let detail = format!(
            "{id}: {}, credit limit {limit}, vehicles [{}]",
            customer.name,
            customer.vehicles.join(", ")
        );
        self.commit(operator, |change| {
            change.save_customer(&customer)?;
            change.audit("set_customer", &detail)
        })?;
        Ok(Accepted::default())
    }

    pub(super) fn take_customer_payment(
        &mut self,
        operator: &str,
        request: CustomerPaymentRequest,
    ) -> Reply {
        let customer = self.customer(&request.customer.text())?;
        let money = request.money.read(self.notation())?;
        let tender = self.paying_tender(request.tender)?;
        if tender == Tender::Account {
            return Err(Refusal::BringsNoMoney {
                tender: tender.into(),
            });
        }
        let note = request
            .note
            .map(|note| plain_text(TextField::Note, &note))
            .transpose()?;
        let audit = (
            "customer_payment",
            format!("{}: {} by {tender}", customer.id, self.money(money)),
        );
        self.book_to(
            operator,
            customer,
            Entry {
                note,
                ..Entry::new(EntryKind::CustomerPayment, tender, money)
            },
            audit,
        )
    }

    pub(super) fn adjust_account(&mut self, operator: &str, request: AccountAdjustment) -> Reply {
        let customer = self.customer(&request.customer.text())?;
        let money = request.money.read(self.notation())?;
        let charge = match request.kind {
            Adjustment::Charge => money,
            Adjustment::Credit => Money::ZERO - money,
        };
        let reason = plain_text(TextField::Reason, &request.reason)?;
        let audit = (
            "adjust_account",
            format!("{}: {}: {reason}", customer.id, self.money(charge)),
        );
        self.book_to(
            operator,
            customer,
            Entry {
                note: Some(reason),
                ..Entry::new(EntryKind::Adjustment, Tender::Account, charge)
            },
            audit,
        )
    }

    fn book_to(
        &mut self,
        operator: &str,
        customer: Customer,
        mut entry: Entry,
        audit: (&str, String),
    ) -> Reply {
        entry.account = Some(Account {
            customer: customer.id,
            vehicle: None,
        });
        let balance = self
            .store()
            .balance(customer.id, self.shifts.open().number)?
            + entry.charge();
        self.book(operator, &entry, audit)?;
        Ok(Accepted::with([Note::Balance {
            customer: customer.name,
            balance: self.money(balance),
        }]))
    }

    pub(super) fn read_account(
        &self,
        customer: Option<Code>,
        vehicle: Option<String>,
    ) -> Result<Option<Account>, Refusal> {
        let Some(id) = customer else {
            return vehicle.map_or(Ok(None), |_| Err(Refusal::CustomerNeeded));
        };
        let customer = self.customer(&id.text())?;
        let read_vehicle = |typed: String| {
            let vehicle = plain_text(TextField::Vehicle, &typed)?;
            match customer.vehicle(&vehicle) {
                Some(listed) => Ok(listed.clone()),
                None if customer.vehicles.is_empty() => Ok(vehicle),
                None => Err(Refusal::NoSuchVehicle {
                    customer: customer.name.clone(),
                    vehicle,
                }),
            }
        };
        Ok(Some(Account {
            customer: customer.id,
            vehicle: vehicle.map(read_vehicle).transpose()?,
        }))
    }

    /// Reads the customer of a payment. A program may pay by account and name none, as it may keep
    /// the accounts itself.
    pub(super) fn read_payer(
        &self,
        operator: &Operator,
        is_on_account: bool,
        customer: Option<Code>,
        vehicle: Option<String>,
    ) -> Result<Option<Account>, Refusal> {
        match self.read_account(customer, vehicle)? {
            Some(_) if !is_on_account => Err(Refusal::CustomerNeedsAccount),
            None if is_on_account
                && operator.is_window()
                && !self.store().customers()?.is_empty() =>
            {
                Err(Refusal::CustomerNeeded)
            }
            account => Ok(account),
        }
    }

    /// The customer's open prepays and authorisations count as spent, so that two pumps cannot use
    /// the same credit.
    pub(super) fn credit_of(&self, account: Option<&Account>) -> Result<Option<Credit>, Refusal> {
        let Some(id) = account.map(|account| account.customer) else {
            return Ok(None);
        };
        let customer = self.customer(&id.to_string())?;
        let Some(limit) = customer.credit_limit else {
            return Ok(None);
        };
        let is_own =
            |other: &Option<Account>| other.as_ref().is_some_and(|other| other.customer == id);
        let prepays = self
            .prepays
            .open()
            .iter()
            .filter(|prepay| is_own(&prepay.account));
        let authorized = self.points.values().filter_map(|point| {
            let open = point
                .authorization
                .as_ref()
                .filter(|open| is_own(&open.account))?;
            Some(self.highest_cost(point, open.terms).unwrap_or(limit))
        });
        let spent: Money = prepays.map(|prepay| prepay.left()).chain(authorized).sum();
        let balance = self.store().balance(id, self.shifts.open().number)?;
        // The cost of a volume limit can end in a part of a cent, which nobody can pay.
        let left = (limit - balance - spent).max(Money::ZERO);
        Ok(Some(Credit {
            customer: customer.name,
            left: left.rounded_down(self.notation().money_decimals),
        }))
    }

    pub(super) fn over_limit(&self, credit: Credit) -> Refusal {
        Refusal::OverCreditLimit {
            customer: credit.customer,
            left: self.money(credit.left),
        }
    }

    pub(super) fn check_credit(
        &self,
        account: Option<&Account>,
        charge: Money,
    ) -> Result<(), Refusal> {
        let short = self
            .credit_of(account)?
            .filter(|credit| charge > credit.left);
        short.map_or(Ok(()), |credit| Err(self.over_limit(credit)))
    }

    /// Gives the customer's credit if that is less than `wanted`, with the note that says so.
    /// No `wanted` stands for a fill-up.
    pub(super) fn cap_by_credit(
        &self,
        account: Option<&Account>,
        wanted: Option<Money>,
    ) -> Result<Option<(Money, Note)>, Refusal> {
        match self.credit_of(account)? {
            Some(credit) if credit.left.is_zero() => Err(self.over_limit(credit)),
            Some(Credit { customer, left }) if wanted.is_none_or(|wanted| wanted > left) => {
                Ok(Some((
                    left,
                    Note::CappedByCredit {
                        customer,
                        limit: self.money(left),
                    },
                )))
            }
            _ => Ok(None),
        }
    }
}
