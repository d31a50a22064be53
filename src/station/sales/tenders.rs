//! The site's tenders, and reading how a client says that a sale is paid.

use std::collections::BTreeMap;

use crate::api::{Accepted, Refusal, Reply, Tenders};
use crate::domain::{Money, Payment, Tender};
use crate::station::Station;
use crate::station::access::Operator;

const MAX_OWN_TENDERS: usize = 9;

impl Station {
    /// The records keep a tender that is no longer in the list.
    pub(in crate::station) fn set_tenders(
        &mut self,
        operator: &str,
        tenders: Vec<Tender>,
    ) -> Reply {
        if tenders.len() > MAX_OWN_TENDERS {
            return Err(Refusal::TooMany {
                key: "tenders".into(),
                max: MAX_OWN_TENDERS,
            });
        }
        for tender in &tenders {
            let alike = tenders.iter().filter(|other| other.is_named(tender.name()));
            if !matches!(tender, Tender::Own(_)) || alike.count() > 1 {
                return Err(Refusal::TenderTaken {
                    tender: tender.to_string(),
                });
            }
        }
        let names: Vec<_> = tenders.iter().map(Tender::name).collect();
        self.commit(operator, |change| {
            change.set_own_tenders(&tenders)?;
            change.audit("set_tenders", &names.join(", "))
        })?;
        self.sales.own_tenders = tenders;
        Ok(Accepted::default())
    }

    /// Gives the tender as the site spells it.
    pub(in crate::station) fn known_tender(&self, asked: Tender) -> Result<Tender, Refusal> {
        let known = || self.sales.tenders().into_iter().chain(Tender::UNPAID);
        known()
            .find(|tender| tender.is_named(asked.name()))
            .ok_or_else(|| Refusal::NoSuchTender {
                tender: asked.into(),
                known: known().map(String::from).collect(),
            })
    }

    pub(in crate::station) fn paying_tender(&self, asked: Tender) -> Result<Tender, Refusal> {
        match self.known_tender(asked)? {
            tender if tender.brings_money() => Ok(tender),
            tender => Err(Refusal::BringsNoMoney {
                tender: tender.into(),
            }),
        }
    }

    pub(super) fn read_payment(
        &self,
        operator: &Operator,
        tenders: Tenders,
        due: Money,
    ) -> Result<Payment, Refusal> {
        let mut payment: Payment = match (tenders.tender, tenders.parts) {
            (Some(tender), None) => self.known_tender(tender)?.into(),
            (None, Some(typed)) => {
                let mut parts = BTreeMap::<Tender, Money>::new();
                for part in typed {
                    *parts.entry(self.paying_tender(part.tender)?).or_default() +=
                        part.money.read(self.notation())?;
                }
                let sum = parts.values().copied().sum();
                let largest = parts.iter().rev().max_by_key(|(_, money)| **money);
                let (&tender, _) =
                    largest
                        .filter(|_| sum == due)
                        .ok_or_else(|| Refusal::PartsDiffer {
                            parts: self.money(sum),
                            due: self.money(due),
                        })?;
                let is_split = parts.len() > 1;
                Payment {
                    parts: parts.into_iter().filter(|_| is_split).collect(),
                    ..tender.into()
                }
            }
            _ => return Err(Refusal::TenderOrParts),
        };
        let is_on_account = payment.share_of(Tender::Account, due).is_some();
        payment.account =
            self.read_payer(operator, is_on_account, tenders.customer, tenders.vehicle)?;
        Ok(payment)
    }
}
