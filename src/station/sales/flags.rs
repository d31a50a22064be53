//! What is odd about a sale. The figures are stored as the pump gave them, odd or not.

use crate::domain::{Authorization, Figures, Limit, SaleFlag};
use crate::protocol::{HosePrice, Reading};
use crate::station::{Point, Station};

impl Station {
    pub(in crate::station) fn flags_of(
        &self,
        point: &Point,
        sale: &Figures,
        authorization: Option<&Authorization>,
    ) -> Vec<SaleFlag> {
        let terms = authorization
            .map(|authorization| authorization.terms)
            .unwrap_or_default();
        let grade = point.config.grade_on(sale.hose);
        let over_limit = |limit: Limit| limit.is_exceeded_by(Some(sale.money), Some(sale.volume));
        let checks = [
            (
                SaleFlag::MoneyMismatch,
                !sale.adds_up(point.config.format.money_decimals),
            ),
            (
                SaleFlag::WrongPrice,
                !self.was_current_price(point, sale, authorization),
            ),
            (SaleFlag::OverLimit, terms.limit.is_some_and(over_limit)),
            (
                SaleFlag::WrongGrade,
                grade.is_none() || terms.grade.is_some_and(|id| Some(id) != grade),
            ),
        ];
        checks
            .into_iter()
            .filter_map(|(flag, raised)| raised.then_some(flag))
            .collect()
    }

    /// Where the master could only guess the hose. It knows today's prices alone, and a sale keeps
    /// the one at which it began. The meters, if they can tell, have the last word.
    pub(in crate::station) fn on_the_hose_of_its_price(
        &self,
        point: &Point,
        sale: Figures,
        reading: &Reading,
    ) -> Figures {
        let terms = point
            .authorization
            .as_ref()
            .filter(|authorization| Some(authorization.id) == reading.concludes)
            .map(|authorization| authorization.terms);
        let allowed = point.config.hoses_of(terms.and_then(|terms| terms.grade));
        let grades = reading
            .evidence
            .hose_guessed
            .then(|| self.store().grades_priced_at(sale.price).ok());
        let priced = grades
            .flatten()
            .into_iter()
            .flatten()
            .flat_map(|grade| point.config.hoses_of(Some(grade)));
        let hose = priced
            .filter(|hose| allowed.contains(hose))
            .min_by_key(|hose| *hose != sale.hose);
        Figures {
            hose: hose.unwrap_or(sale.hose),
            ..sale
        }
    }

    /// A sale keeps the price at which it began, so that one is as good as today's.
    fn was_current_price(
        &self,
        point: &Point,
        sale: &Figures,
        authorization: Option<&Authorization>,
    ) -> bool {
        let Figures {
            hose, level, price, ..
        } = *sale;
        let Some(grade) = point
            .config
            .grade_on(hose)
            .filter(|_| !point.capabilities.derives_prices)
        else {
            return true;
        };
        let when_authorized = |authorization: &Authorization| {
            let prices = self
                .store()
                .prices_at(authorization.opened_at)
                .unwrap_or_default();
            prices.get(&(grade, level)) == Some(&price)
                || point.prices.holds(&HosePrice { hose, level, price })
        };
        self.prices.current().get(&(grade, level)) == Some(&price)
            || authorization.is_some_and(when_authorized)
    }
}
