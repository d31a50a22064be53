//! What has a pump delivered since it was last read: nothing, a new sale, or more of the last one?
//!
//! A status is only a hint. Two equal sales look the same on the display, and so does one sale read
//! twice. The meter tells them apart. Where it cannot, the figures that the master saw have to do,
//! and what those cannot prove is a doubt.

mod from_meters;
#[cfg(test)]
mod tests;
mod witness;

use self::witness::{Witness, excess, has_counted_otherwise, surplus, witness};
use crate::domain::{Decimals, DoubtKind, Figures, Hose, Level, Limit, Meter, Price};
use crate::protocol::{Evidence, Reading};
use crate::store::{MeterChange, PointMemory};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::station) enum Finding {
    /// A new sale, with the figures of the display.
    Sale(Figures),
    /// A new sale whose display is lost.
    SaleFromMeters(Figures),
    /// The last sale has grown to these figures.
    Growth(Figures),
    /// The last sale has grown to these figures, which only the meters have kept.
    GrowthFromMeters(Figures),
}

#[derive(Debug, PartialEq, Eq)]
pub(in crate::station) struct Verdict {
    pub finding: Option<Finding>,
    pub doubt: Option<DoubtKind>,
    /// The meter has not shown all of that sale, or suggests that the display is an old one.
    pub meter_disagrees: bool,
    pub changes: Vec<MeterChange>,
    /// What to remember once this is committed. A new sale's id is still to be put in.
    pub memory: PointMemory,
}

/// What the order that a reading concludes had allowed.
pub(in crate::station) struct OrderTerms {
    pub limit: Option<Limit>,
    pub level: Level,
    /// The pump was seen to act on it.
    pub was_taken: bool,
    /// The site file or a sale has shown them.
    pub are_meter_decimals_known: bool,
    /// The prices at which each hose may have sold under it, the likeliest first.
    pub prices: Vec<(Hose, Price)>,
}

/// One reading, with all that it is judged by.
struct Case<'a> {
    memory: &'a PointMemory,
    reading: &'a Reading,
    evidence: Evidence,
    order: Option<&'a OrderTerms>,
    money_decimals: Decimals,
}

impl<'a> Case<'a> {
    fn new(
        memory: &'a PointMemory,
        reading: &'a Reading,
        order: Option<&'a OrderTerms>,
        money_decimals: Decimals,
    ) -> Self {
        Self {
            memory,
            reading,
            evidence: reading.evidence,
            order,
            money_decimals,
        }
    }

    fn meter_of(&self, hose: Hose) -> Option<&Meter> {
        self.reading.meters.iter().find(|meter| meter.hose == hose)
    }

    fn witness_of(&self, delivery: &Figures) -> Witness {
        let before = self.memory.hoses.get(&delivery.hose);
        let meter = self.meter_of(delivery.hose);
        // A sale below the last digit of the volume meter still moves the money meter.
        let counted = meter.and_then(|meter| surplus(before, meter)?.1);
        let is_counted =
            self.order.is_some() && counted == Some(delivery.money) && !delivery.money.is_zero();
        match witness(before, meter, delivery) {
            Witness::Silent if is_counted => Witness::MovedExactly,
            witness => witness,
        }
    }

    fn is_repeat(&self, shown: &Figures) -> bool {
        self.memory
            .figures
            .is_some_and(|last| last.same_amounts(shown))
    }

    fn could_hide(&self, shown: &Figures) -> bool {
        self.order
            .is_some_and(|order| self.evidence.could_hide(shown, order.limit))
    }

    /// The display names no hose, or names that of a later lift, so the meters may know better.
    fn on_the_hose_that_moved(&self, delivery: Figures) -> Figures {
        let with = |wanted| {
            let hoses = self.reading.meters.iter().map(|meter| meter.hose);
            let testifying = hoses.filter(|hose| {
                self.witness_of(&Figures {
                    hose: *hose,
                    ..delivery
                }) == wanted
            });
            // The master's own guess, if its meter agrees.
            testifying.min_by_key(|hose| *hose != delivery.hose)
        };
        let moved = with(Witness::MovedExactly).or_else(|| with(Witness::MovedMore));
        let hose = moved
            .filter(|_| self.evidence.hose_guessed)
            .unwrap_or(delivery.hose);
        Figures { hose, ..delivery }
    }

    /// The last sale with the amounts of the display, if those have grown out of it.
    fn growth(&self, shown: &Figures) -> Option<Figures> {
        let Evidence {
            certain,
            began_anew,
            announced,
            was_away,
            saw_flow,
            ..
        } = self.evidence;
        let memory = self.memory;
        let last = memory
            .figures
            .filter(|_| memory.sale.is_some() && memory.metered_volume.is_none())?;
        let grown = Figures {
            volume: shown.volume,
            money: shown.money,
            ..last
        };
        let added = Figures {
            volume: shown.volume - last.volume,
            money: shown.money - last.money,
            ..last
        };
        // An idle display may show the next price, so the sale's own price may have to fit.
        let is_same_price = shown.price == last.price || grown.adds_up(self.money_decimals);
        if certain
            || began_anew
            || !is_same_price
            || shown.volume < last.volume
            || shown.money < last.money
            || added.is_empty()
        {
            return None;
        }
        let has_moved = |meter: &&Meter| excess(memory.hoses.get(&meter.hose), meter).is_some();
        let other_hose_moved = self
            .reading
            .meters
            .iter()
            .filter(has_moved)
            .any(|meter| meter.hose != last.hose);
        let is_run_on = added.volume <= Limit::MAX_RUN_ON;
        let is_growth = match self.witness_of(&added) {
            _ if other_hose_moved || self.witness_of(&grown) == Witness::MovedExactly => false,
            Witness::MovedExactly => true,
            Witness::MovedMore | Witness::Reset => false,
            // With no word from the meter, there must have been no sign of a new delivery.
            Witness::Silent | Witness::Unmoved | Witness::MovedLess => match self.order {
                Some(order) => is_run_on && !order.was_taken && was_away && !announced && !saw_flow,
                None => is_run_on || !was_away && (!announced || saw_flow),
            },
        };
        is_growth.then_some(grown)
    }

    fn is_new(&self, shown: &Figures) -> bool {
        let Evidence {
            announced,
            saw_flow,
            began_anew,
            certain,
            ..
        } = self.evidence;
        let ordered = self.order.is_some();
        let observed = announced || saw_flow;
        let differs = !self.is_repeat(shown);
        // The display is as it was, so only figures seen meanwhile show that fuel has flowed. The
        // announcement of an end counts where there was no chance to see them.
        let flowed_again =
            (saw_flow && (ordered || began_anew)) || (announced && self.could_hide(shown));
        match self.witness_of(shown) {
            _ if self.memory.typed_since.is_some() && !differs => false,
            _ if certain => true,
            Witness::MovedExactly => true,
            // An unchanged display beside moved meters is unexplained fuel, not a sale to charge.
            Witness::MovedMore => differs || observed,
            Witness::MovedLess => differs || announced,
            Witness::Unmoved => {
                let new_volume = self
                    .memory
                    .figures
                    .is_none_or(|last| last.volume != shown.volume);
                (new_volume && (ordered || observed)) || (ordered && announced && saw_flow)
            }
            // A replaced board brings a last sale of its own.
            Witness::Reset => (differs && (ordered || observed)) || flowed_again,
            // What a pump shows when it is first met is history.
            Witness::Silent if self.memory.figures.is_none() => observed,
            Witness::Silent => differs || flowed_again,
        }
    }

    /// The pump tells late of the sale that was taken from its meters.
    fn is_late_copy(&self, shown: &Figures) -> bool {
        let step = self
            .memory
            .meter_decimals
            .map(crate::domain::Volume::step)
            .unwrap_or_default();
        let is_same = self
            .memory
            .metered_volume
            .is_some_and(|volume| volume.distance(shown.volume) <= step);
        is_same && self.order.is_none() && self.evidence.certain && self.reading.figures.is_some()
    }

    /// What was delivered, and the doubt that goes with that.
    fn find(&self, shown: Option<&Figures>) -> (Option<Finding>, Option<DoubtKind>) {
        let shown = shown.filter(|shown| !shown.is_empty());
        if shown.is_some_and(|shown| self.is_late_copy(shown)) {
            return (None, Some(DoubtKind::LateFigures));
        }
        if let Some(grown) = shown.and_then(|shown| self.growth(shown)) {
            // Nothing then tells a run-on from a whole new sale, and neither may be charged.
            let may_be_new = self.witness_of(&grown) == Witness::Silent && self.could_hide(&grown);
            return match may_be_new {
                true => (None, Some(DoubtKind::UnseenSale)),
                false => (Some(Finding::Growth(grown)), None),
            };
        }
        let Evidence {
            display_lost,
            certain,
            saw_flow,
            ..
        } = self.evidence;
        if self.evidence.was_overwritten {
            return (
                shown.copied().map(Finding::Sale),
                Some(DoubtKind::OverwrittenSale),
            );
        }
        let is_belied = |shown: &Figures| {
            display_lost
                && has_counted_otherwise(
                    self.memory.hoses.get(&shown.hose),
                    self.meter_of(shown.hose),
                    shown,
                )
        };
        let is_borne_out = shown.is_some_and(|shown| {
            certain || (self.witness_of(shown) == Witness::MovedExactly && !is_belied(shown))
        });
        if !is_borne_out && let Some(found) = self.take_from_meters(shown) {
            return found;
        }
        let sale = shown.filter(|shown| self.is_new(shown));
        // An order is the only way for fuel to have flowed, except at a pump that tells of no display.
        let may_have_sold = self.order.is_some() || saw_flow || self.reading.figures.is_none();
        let doubt = match sale {
            _ if is_borne_out || certain => None,
            Some(_) => display_lost.then_some(DoubtKind::ShortSale),
            None if saw_flow && self.order.is_some() => Some(DoubtKind::LostSale),
            None if self.meters_prove_rest() => None,
            None if display_lost && may_have_sold => Some(DoubtKind::LostSale),
            None => shown
                .is_some_and(|shown| self.could_hide(shown))
                .then_some(DoubtKind::UnseenSale),
        };
        (sale.copied().map(Finding::Sale), doubt)
    }

    /// The meters are fine enough to show any sale, and have moved by just the sales stored so far.
    fn meters_prove_rest(&self) -> bool {
        let is_at_rest = |meter: &Meter| {
            let before = self.memory.hoses.get(&meter.hose);
            let is_fine = meter.volume.step <= Limit::MAX_RUN_ON;
            is_fine
                && before.is_some_and(|before| {
                    [before.unwitnessed_volume, Default::default()]
                        .into_iter()
                        .any(|sold| meter.volume.moved_by(before.volume, sold))
                })
        };
        !self.reading.meters.is_empty() && self.reading.meters.iter().all(is_at_rest)
    }
}

/// A reading for the order's own delivery, where a later one has overwritten it unread.
pub(in crate::station) fn overwritten_reading(
    before: &PointMemory,
    reading: &Reading,
    order: Option<&OrderTerms>,
    money_decimals: Decimals,
) -> Option<Reading> {
    let case = Case::new(before, reading, order, money_decimals);
    Some(Reading {
        concludes: reading.concludes,
        figures: Some(case.overwritten_sale()?),
        evidence: Evidence {
            certain: true,
            was_overwritten: true,
            ..Evidence::default()
        },
        ..Reading::default()
    })
}

pub(in crate::station) fn judge(
    before: &PointMemory,
    reading: &Reading,
    order: Option<&OrderTerms>,
    money_decimals: Decimals,
) -> Verdict {
    let case = Case::new(before, reading, order, money_decimals);
    let shown = reading
        .figures
        .map(|figures| case.on_the_hose_that_moved(figures));
    let (finding, doubt) = case.find(shown.as_ref());
    let mut verdict = Verdict {
        finding,
        doubt,
        meter_disagrees: matches!(finding, Some(Finding::Sale(sale))
            if case.is_repeat(&sale) && case.witness_of(&sale) == Witness::MovedMore && !reading.evidence.certain),
        changes: Vec::new(),
        memory: before.clone(),
    };
    verdict.remember_display(shown);
    verdict.memory.memo = reading.memo.clone().or(verdict.memory.memo);
    let added = finding.map(|finding| match (finding, before.figures) {
        (Finding::Growth(grown) | Finding::GrowthFromMeters(grown), Some(last)) => Figures {
            volume: grown.volume - last.volume,
            money: grown.money - last.money,
            ..grown
        },
        _ => finding.figures(),
    });
    if let Some((added, hose)) =
        added.and_then(|added| Some((added, verdict.memory.hoses.get_mut(&added.hose)?)))
    {
        hose.unwitnessed_volume += added.volume;
        hose.unwitnessed_money += added.money;
    }
    for meter in &reading.meters {
        verdict.take_meter(meter, added.filter(|added| added.hose == meter.hose));
    }
    if order.is_some()
        && verdict
            .changes
            .iter()
            .any(|change| !change.unexplained.is_zero())
    {
        verdict.doubt = Some(DoubtKind::UnexplainedFuel);
    }
    verdict
}

impl Finding {
    pub fn figures(self) -> Figures {
        let (Self::Sale(figures)
        | Self::SaleFromMeters(figures)
        | Self::Growth(figures)
        | Self::GrowthFromMeters(figures)) = self;
        figures
    }
}

impl Verdict {
    fn remember_display(&mut self, shown: Option<Figures>) {
        let memory = &mut self.memory;
        let delivered = shown.filter(|shown| !shown.is_empty());
        let is_same_display = delivered
            .is_none_or(|shown| memory.figures.is_some_and(|last| last.same_amounts(&shown)));
        memory.typed_since.take_if(|_| delivered.is_some());
        match self.finding {
            // The sale keeps its hose and price, whatever an idle display shows beside its amounts.
            None if is_same_display
                && memory.sale.is_some()
                && self.doubt != Some(DoubtKind::LateFigures) =>
            {
                return;
            }
            Some(Finding::Growth(grown)) => return memory.figures = Some(grown),
            Some(Finding::SaleFromMeters(sale)) => memory.metered_volume = Some(sale.volume),
            _ => memory.metered_volume = None,
        }
        memory.sale = None;
        // A pump may show an empty sale for a while, and then the one before it again.
        memory.figures = Figures::last_delivered(shown, memory.figures);
    }
}
