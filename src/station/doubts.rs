//! Deliveries that nothing proves: the evidence in words, and a manager's decision on the change.

use super::point::Point;
use super::prepay::Spent;
use super::verdict::Verdict;
use super::{Accepted, Event, Refusal, Reply, Station, plain_text};
use crate::domain::{
    Decimals, Doubt, DoubtKind, Figures, GradeId, Money, PointNumber, Prepay, PrepayId,
    PrepayStage, Sale, SaleKind, Volume, list_in_words,
};
use crate::protocol::Reading;

/// A manager's word on change that was in doubt.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ChangeDecision {
    pub point: PointNumber,
    /// Tells apart several at one point; by default the oldest.
    pub prepay: Option<PrepayId>,
    /// What the customer gets back. The rest of what is held counts as fuel sold.
    pub change: Money,
    /// Of that fuel, where neither a sale nor the prepay tells it.
    pub grade: Option<GradeId>,
    pub reason: String,
}

/// Sold fuel that only its money tells of.
fn volume_of(money: Money, figures: &Figures) -> Volume {
    money.buys_at(figures.price).rounded_down(Decimals::new(3))
}

impl Station {
    /// What happened, what the display showed and what the meters say, in whole sentences.
    pub(super) fn evidence_in_words(
        &self,
        kind: DoubtKind,
        point: &Point,
        reading: &Reading,
        verdict: &Verdict,
    ) -> String {
        let notation = &self.site.facts.notation;
        let cause = match kind {
            DoubtKind::LostSale => {
                "The pump has lost a sale, and nothing shows how much fuel it gave."
            }
            DoubtKind::ShortSale => {
                "The pump lost its display, so the sale has the last figures seen and may be short."
            }
            DoubtKind::EstimatedSale => {
                "The pump lost its display, and its meter is too coarse or too uncertain to give the money exactly."
            }
            DoubtKind::UnseenSale => {
                "The pump was out of sight, and may have made a sale equal to its last one."
            }
            DoubtKind::UnexplainedFuel => "The meters moved further than the sale explains.",
            DoubtKind::MoneyMismatch => {
                "The sale's money does not match its volume times its price."
            }
            DoubtKind::LateFigures => {
                "The pump has now given the figures of a sale that was taken from its meters. They are not stored again."
            }
            DoubtKind::OverwrittenSale => {
                return "A second delivery cleared the display before this sale was read, so it is worked out from the meters.".into();
            }
            DoubtKind::Decided => "",
        };
        let amounts = |volume: Option<Volume>, money: Option<Money>| {
            let words = volume
                .map(|volume| notation.volume_with_unit(volume))
                .into_iter();
            list_in_words(
                words.chain(money.map(|money| notation.money_with_unit(money))),
                "for",
            )
        };
        let display = match reading.figures.filter(|shown| !shown.is_empty()) {
            Some(shown) => format!(
                "Its display shows {}.",
                amounts(Some(shown.volume), Some(shown.money))
            ),
            None if point.has_delivered() => format!(
                "The last figures seen were {}.",
                amounts(point.flow.volume, point.flow.money)
            ),
            None => "No figures were seen.".into(),
        };
        let moved: Volume = verdict.changes.iter().map(|change| change.moved).sum();
        let meters = match reading.meters.is_empty() {
            true => "No meter could be read.".into(),
            false => format!("Its meters moved by {}.", notation.volume_with_unit(moved)),
        };
        format!("{cause} {display} {meters}")
    }

    /// After the commit.
    pub(super) fn note_doubt(&mut self, doubt: Doubt) {
        let advice = doubt
            .change
            .map(|(_, money)| self.call_for_manager(money))
            .unwrap_or_default();
        self.alert(Some(doubt.point), format!("{advice}{}", doubt.note));
        self.events.push(Event::Doubt(doubt));
    }

    /// For whoever has missed the doubts themselves, in a restart or by not reading.
    pub(super) fn recall_change_in_doubt(&mut self) {
        let held = self
            .prepays
            .iter()
            .filter(|prepay| prepay.stage == PrepayStage::InDoubt);
        let words = |prepay: &Prepay| {
            let evidence = prepay.doubt.as_deref().unwrap_or_default();
            (
                prepay.point,
                format!("{}{evidence}", self.call_for_manager(prepay.left())),
            )
        };
        for (point, message) in held.map(words).collect::<Vec<_>>() {
            self.alert(Some(point), message);
        }
    }

    fn call_for_manager(&self, change: Money) -> String {
        format!(
            "A manager has to decide the change of {}. ",
            self.money_words(change)
        )
    }

    pub(super) fn decide_change(&mut self, operator: &str, decision: ChangeDecision) -> Reply {
        let ChangeDecision {
            point: number,
            prepay: id,
            change: granted,
            grade,
            reason,
        } = decision;
        let reason = plain_text("the reason", &reason)?;
        if let Some(grade) = grade.filter(|grade| self.site.grade(*grade).is_none()) {
            return Err(Refusal::NoSuchGrade(grade));
        }
        let is_wanted = |prepay: &&Prepay| {
            prepay.stage == PrepayStage::InDoubt
                && prepay.point == number
                && id.is_none_or(|id| id == prepay.id)
        };
        let prepay = self
            .prepays
            .iter()
            .find(is_wanted)
            .cloned()
            .ok_or(Refusal::NoChangeInDoubt(number))?;
        if granted > prepay.left() {
            let held = self.money_words(prepay.left());
            return Err(Refusal::Invalid(format!(
                "Only {held} is held. Give that much or less."
            )));
        }
        let kept = prepay.left() - granted;
        let earlier = prepay
            .sale
            .filter(|_| !kept.is_zero())
            .map(|id| self.stored_sale(id))
            .transpose()?;
        let amendment = earlier.map(|Sale { id, figures, .. }| {
            let grown = Figures {
                volume: figures.volume + volume_of(kept, &figures),
                money: figures.money + kept,
                ..figures
            };
            self.draft_amendment(id, &grown, None)
        });
        let amendment = amendment.transpose()?;
        let needs_sale = prepay.sale.is_none() && !kept.is_zero();
        let sale = needs_sale
            .then(|| self.draft_decided_sale(operator, &prepay, grade, kept))
            .transpose()?;
        let fuel = amendment
            .as_ref()
            .map(|amendment| &amendment.after)
            .or(sale.as_ref())
            .map(|sale| sale.figures);
        let owner = fuel.and_then(|fuel| self.meter_owner(self.points.get(&number)?, fuel.hose));
        let decided = Prepay {
            stage: PrepayStage::Owed,
            doubt: None,
            ..prepay
        };
        let mut spent = Spent(decided.after_growth(kept));
        let shift = self.shift.number;
        let words = self.money_words(granted);
        let (amended, sale) = self.commit(operator, |change| {
            let amended = amendment
                .as_ref()
                .map(|amendment| amendment.write(change, shift))
                .transpose()?;
            let sale = sale.map(|sale| change.add_sale(&sale, None)).transpose()?;
            spent.write(change, sale.as_ref())?;
            if let Some((owner, fuel)) = owner.zip(fuel) {
                change.explain_meter(shift, &owner, fuel.hose, volume_of(kept, &fuel))?;
            }
            change.audit(
                "decide_change",
                &format!("prepay {} at point {number}: {words}: {reason}", decided.id),
            )?;
            let change_granted = Some((decided.id, granted));
            change.add_doubt(
                shift,
                &Doubt {
                    point: number,
                    kind: DoubtKind::Decided,
                    sale: spent.0.sale,
                    change: change_granted,
                    note: reason,
                },
            )?;
            Ok((amended, sale))
        })?;
        if let Some((amendment, sale)) = amendment.zip(amended) {
            self.note_amendment(&amendment, sale);
        }
        sale.into_iter().for_each(|sale| self.note_sale(sale));
        self.note_prepay(spent.0);
        Ok(Accepted::default())
    }

    /// The sale of fuel that a manager says was taken under a prepay.
    fn draft_decided_sale(
        &self,
        operator: &str,
        prepay: &Prepay,
        grade: Option<GradeId>,
        money: Money,
    ) -> Result<Sale, Refusal> {
        let point = self.point(prepay.point)?;
        let grades = point.config.distinct_grades();
        let only_grade = grades.first().copied().filter(|_| grades.len() == 1);
        let grade = grade.or(prepay.grade).or(only_grade);
        let grade = grade
            .ok_or_else(|| Refusal::Invalid("Name the grade that the customer took.".into()))?;
        let hose = point.config.hoses_of(Some(grade)).first().copied();
        let price = self
            .store
            .prices_at(prepay.since)?
            .get(&(grade, prepay.level))
            .copied();
        let (hose, price) = hose
            .zip(price.or(self.price_on(point, grade, prepay.level)))
            .ok_or_else(|| Refusal::GradeNotHere(prepay.point, self.site.grade_name(grade)))?;
        let mut figures = Figures {
            hose,
            level: prepay.level,
            price,
            volume: Volume::ZERO,
            money,
        };
        figures.volume = volume_of(money, &figures);
        Ok(Sale {
            kind: SaleKind::Entered,
            operator: operator.into(),
            prepaid: Some((prepay.paid, prepay.tender)),
            payment: Some(prepay.tender.into()),
            ..self.blank_sale(point, figures)
        })
    }
}
