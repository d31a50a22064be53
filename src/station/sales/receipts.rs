//! Issuing receipts.

use crate::api::{Accepted, Refusal, Reply};
use crate::domain::{Sale, SaleId};
use crate::station::Station;

impl Station {
    /// A receipt counts as issued even if the printer then fails, as nobody can tell how much came out.
    pub(in crate::station) fn issue_receipt(
        &mut self,
        operator: &str,
        id: SaleId,
        to_printer: bool,
    ) -> Reply {
        let sale = self.stored_sale(id)?;
        if to_printer && self.site.receipts.printer.is_none() {
            return Err(Refusal::NoPrinter);
        }
        self.commit(operator, |change| {
            change.add_receipt(id)?;
            change.audit("receipt", &format!("sale {id}"))
        })?;
        self.sales
            .latest
            .iter_mut()
            .filter(|sale| sale.id == id)
            .for_each(|sale| sale.receipts += 1);
        self.sales.to_print.extend(to_printer.then_some(sale));
        Ok(Accepted::default())
    }

    /// Gives each sale as it was before its receipt was issued.
    pub fn take_receipts_to_print(&mut self) -> Vec<Sale> {
        std::mem::take(&mut self.sales.to_print)
    }
}
