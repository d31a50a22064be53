//! Sales: from a pump's reading to a committed sale, and from there to its payment and receipt.

use std::collections::VecDeque;

use crate::domain::{Sale, Tender};
use crate::store::{Store, Stored};

mod amend;
mod commit_reading;
mod drafts;
mod flags;
mod meter_scale;
mod payment;
mod receipts;
mod tenders;
mod typed;
mod verdict;

pub(super) use verdict::{Verdict, judge};

const LATEST_SALES: u16 = 50;

pub(super) struct Sales {
    /// The oldest is first.
    unpaid: Vec<Sale>,
    /// The newest is first.
    latest: VecDeque<Sale>,
    to_print: Vec<Sale>,
    own_tenders: Vec<Tender>,
}

impl Sales {
    pub fn load(store: &Store) -> Stored<Self> {
        Ok(Self {
            unpaid: store.unpaid_sales()?,
            latest: store.latest_sales(LATEST_SALES)?.into(),
            to_print: Vec::new(),
            own_tenders: store.own_tenders()?,
        })
    }

    /// Gives the tenders by which the site takes money.
    pub fn tenders(&self) -> Vec<Tender> {
        [&Tender::PAYING, &self.own_tenders[..]].concat()
    }

    pub fn unpaid(&self) -> &[Sale] {
        &self.unpaid
    }

    /// Gives the latest sales and every unpaid sale, newest first.
    pub fn listed(&self) -> Vec<Sale> {
        let oldest_listed = self.latest.back().map(|sale| sale.id);
        let older_unpaid = self
            .unpaid
            .iter()
            .rev()
            .filter(|sale| Some(sale.id) < oldest_listed);
        self.latest.iter().chain(older_unpaid).cloned().collect()
    }
}

impl super::Station {
    /// Reads the listed sales again, after a change that may have touched any of them.
    pub(super) fn reload_sales(&mut self) -> Stored {
        self.sales.unpaid = self.store().unpaid_sales()?;
        self.sales.latest = self.store().latest_sales(LATEST_SALES)?.into();
        Ok(())
    }
}
