//! Taking a delivery from the meters, where the pump has lost its display.

use super::witness::{Witness, excess, surplus};
use super::{Case, Finding, OrderTerms};
use crate::domain::{Decimals, DoubtKind, Figures, Limit, Meter, Money, Price, Volume};
use crate::protocol::Evidence;

/// No display of a pump holds more. A larger leap is a new board, and no sale.
const LARGEST_SALE: Volume = Volume::from_raw(100_000_000);
/// Nobody is charged for a movement this small, unless fuel was seen to flow or the money meter agrees.
const LARGEST_DRIP: Volume = Volume::from_raw(400);
/// A meter with a coarser last digit leaves the money in doubt by more than a coin.
const COARSEST_EXACT_METER: Decimals = Decimals::new(2);

impl Case<'_> {
    /// `shown` is the display, unless that is absent or empty.
    pub(super) fn take_from_meters(
        &self,
        shown: Option<&Figures>,
    ) -> Option<(Option<Finding>, Option<DoubtKind>)> {
        let Evidence {
            display_lost,
            was_away,
            saw_flow,
            announced,
            ..
        } = self.evidence;
        let has_no_news = shown.is_none_or(|shown| self.is_repeat(shown));
        // A pump that stayed in sight and shows its last figures again has made an equal sale.
        let is_lost = display_lost
            || (has_no_news && was_away)
            || (shown.is_none() && (saw_flow || announced));
        let mut moved = self.reading.meters.iter().filter_map(|meter| {
            let before = self.memory.hoses.get(&meter.hose);
            // A power cut can end a sale that is too small for the volume meter to show.
            if let Some(((volume, Some(money)), counter)) = surplus(before, meter).zip(meter.money)
                && display_lost
                && self.order.is_some()
                && money >= counter.step
                && volume + meter.volume.step > Volume::ZERO
            {
                return Some((meter, volume, Some(money)));
            }
            let (volume, money) = excess(before, meter)?;
            // Without a sign of the loss, a little may be an earlier sale's rounding or run-on.
            let min = match (display_lost, shown) {
                _ if saw_flow && (display_lost || shown.is_none()) => Volume::ZERO,
                (true, _) => LARGEST_DRIP,
                (false, None) => LARGEST_DRIP.max(meter.volume.step),
                (false, Some(_)) => Limit::MAX_RUN_ON.max(meter.volume.step),
            };
            (volume > min || self.order.is_none()).then_some((meter, volume, money))
        });
        let ((meter, volume, money), None) = (moved.next().filter(|_| is_lost)?, moved.next())
        else {
            return None;
        };
        match self.order {
            Some(order) => {
                // Meters that show less than was seen to flow are being misread.
                let seen = shown.filter(|shown| saw_flow && !self.is_repeat(shown));
                let covers = |sale: Figures| {
                    seen.is_none_or(|seen| sale.volume + meter.volume.step >= seen.volume)
                };
                let found = self.sale_from(meter, volume, money, order);
                found.filter(|(finding, _)| finding.map(Finding::figures).is_some_and(covers))
            }
            None if display_lost && has_no_news => self.run_on_from(meter, volume, money),
            None => None,
        }
    }

    /// The order's own delivery, if the meters show one ahead of the sale that is on the display.
    pub(super) fn overwritten_sale(&self) -> Option<Figures> {
        let Evidence {
            certain,
            display_lost,
            hose_guessed,
            ..
        } = self.evidence;
        let shown = self
            .reading
            .figures
            .filter(|shown| !shown.is_empty() && !self.is_repeat(shown))?;
        let is_on_its_meter = matches!(
            self.witness_of(&shown),
            Witness::MovedExactly | Witness::MovedMore
        );
        if certain || display_lost || hose_guessed || !is_on_its_meter {
            return None;
        }
        let mut moved = self.reading.meters.iter().filter_map(|meter| {
            let mut before = *self.memory.hoses.get(&meter.hose)?;
            if meter.hose == shown.hose {
                before.unwitnessed_volume += shown.volume;
                before.unwitnessed_money += shown.money;
            }
            let (volume, money) = excess(Some(&before), meter)?;
            Some((meter, volume, money))
        });
        let ((meter, volume, Some(money)), None) = (moved.next()?, moved.next()) else {
            return None;
        };
        let (finding, None) = self.sale_from(meter, volume, Some(money), self.order?)? else {
            return None;
        };
        // Both meters have to agree, as wrong decimals also make one of them seem to run ahead.
        finding
            .map(Finding::figures)
            .filter(|sale| sale.money == money && volume > Limit::MAX_RUN_ON)
    }

    fn sale_from(
        &self,
        meter: &Meter,
        volume: Volume,
        money: Option<Money>,
        order: &OrderTerms,
    ) -> Option<(Option<Finding>, Option<DoubtKind>)> {
        let prices = order.prices.iter().filter(|(hose, _)| *hose == meter.hose);
        let prices = prices.map(|(_, price)| *price);
        let likeliest = prices.clone().next()?;
        let at_price = |price, volume, money| Figures {
            hose: meter.hose,
            level: order.level,
            price,
            volume,
            money,
        };
        // The money meter is the pump's own figure, if it fits the volume at one of the prices.
        let counted_at = |power: i8| {
            let money = money.filter(|money| *money > Money::ZERO)?;
            let volume = volume.times_ten_to(power);
            let coarseness =
                meter.volume.step.times_ten_to(power) + Volume::step(COARSEST_EXACT_METER);
            let misfit = |price: &Price| volume.cost_at(*price).distance(money);
            let fits = |price: &Price| {
                misfit(price) <= coarseness.cost_at(*price) + Money::step(self.money_decimals)
            };
            Some((at_price(prices.clone().find(fits)?, volume, money), power))
        };
        // Until a sale has shown the volume meter's decimals, it may be out by a power of ten.
        let powers: &[i8] = if order.are_meter_decimals_known {
            &[0]
        } else {
            &[0, 1, -1, 2, -2, 3, -3]
        };
        let (counted, power) = powers.iter().copied().find_map(counted_at).unzip();
        let power = power.unwrap_or(0);
        let volume = volume.times_ten_to(power);
        let step = meter.volume.step.times_ten_to(power);
        let computed = volume.cost_at(likeliest).rounded(self.money_decimals);
        let mut sale = counted.unwrap_or(at_price(likeliest, volume, computed));
        let min = Figures {
            volume: volume - step,
            money: (volume - step).cost_at(sale.price),
            ..sale
        };
        let is_unfounded = counted.is_none() && volume < step;
        if is_unfounded
            || volume > LARGEST_SALE
            || order.limit.is_some_and(|limit| !limit.could_end_at(&min))
        {
            return None;
        }
        // A last digit that was rounded up must not charge more than the pump was allowed to give.
        if let (None, Some(Limit::Money(max))) = (counted, order.limit) {
            sale.money = sale.money.min(max);
        }
        let is_fine = step <= Volume::step(COARSEST_EXACT_METER);
        if counted.is_some() && (!is_fine || volume <= Volume::ZERO) {
            sale.volume = sale.money.buys_at(sale.price).rounded(COARSEST_EXACT_METER);
        }
        let is_exact = match counted {
            Some(_) => power == 0,
            // A money meter that fits none of the prices leaves the price in doubt.
            None => is_fine && order.are_meter_decimals_known && money.is_none_or(Money::is_zero),
        };
        Some((
            Some(Finding::SaleFromMeters(sale)),
            (!is_exact).then_some(DoubtKind::EstimatedSale),
        ))
    }

    /// The last sale ran on after it was stored, and the display was lost before it was read again.
    fn run_on_from(
        &self,
        meter: &Meter,
        volume: Volume,
        money: Option<Money>,
    ) -> Option<(Option<Finding>, Option<DoubtKind>)> {
        let memory = self.memory;
        let last = memory.figures.filter(|last| {
            last.hose == meter.hose && memory.sale.is_some() && memory.metered_volume.is_none()
        })?;
        let grown = Figures {
            volume: last.volume + volume,
            money: last.money + money?,
            ..last
        };
        let is_run_on = volume <= Limit::MAX_RUN_ON
            && grown.money >= last.money
            && grown.adds_up(self.money_decimals);
        is_run_on.then_some((Some(Finding::GrowthFromMeters(grown)), None))
    }
}
