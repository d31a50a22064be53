//! Setting the prices of a price list.

use crate::api::Reply;
use crate::domain::PriceChange;
use crate::domain::price_list::Layout;
use crate::station::Station;
use crate::station::access::Operator;

impl Station {
    /// The layout is remembered only once its prices are set, so that a choice which was given up
    /// or refused is never used again.
    pub(in crate::station) fn import_prices(
        &mut self,
        operator: &Operator,
        changes: &[PriceChange],
        confirmed: bool,
        layout: Layout,
    ) -> Reply {
        let accepted = self.set_prices(operator, changes, confirmed)?;
        // The prices are in force by now. A layout that is lost only brings its question back.
        if let Err(error) = self.store().remember_price_layout(layout) {
            tracing::warn!("The columns of the price list are not remembered. {error}");
        }
        Ok(accepted)
    }
}
