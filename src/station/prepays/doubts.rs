//! Deliveries that nothing proves: the evidence in words, and a manager's decision on the change.

use super::Spent;
use crate::api::{
    Accepted, AlertKind, ChangeDecision, Event, Measure, MoneyText, Refusal, Reply, TextField,
};
use crate::domain::{
    Decimals, Doubt, DoubtKind, Figures, GradeId, Money, Prepay, PrepayStage, Sale, SaleKind,
    Volume, or_zero,
};
use crate::protocol::Reading;
use crate::station::sales::Verdict;
use crate::station::{Point, Station, plain_text};
use crate::store::PrepayEntry;
use crate::text::DoubtEvidence;

/// Sold fuel that only its money tells of.
fn volume_of(money: Money, figures: &Figures) -> Volume {
    money.buys_at(figures.price).rounded_down(Decimals::new(3))
}

impl Station {
    /// What happened, what the display showed and what the meters say, in whole sentences.
    pub(in crate::station) fn evidence_in_words(
        &self,
        kind: DoubtKind,
        point: &Point,
        reading: &Reading,
        verdict: &Verdict,
    ) -> String {
        let notation = &self.site.facts.notation;
        let amounts = |volume: Option<Volume>, money: Option<Money>| {
            let volume = volume.map(|volume| Measure::volume(volume, notation));
            volume
                .into_iter()
                .chain(money.map(|money| self.money(money)))
                .collect()
        };
        let shown = reading.figures.filter(|shown| !shown.is_empty());
        let moved = verdict.changes.iter().map(|change| change.moved).sum();
        let evidence = DoubtEvidence {
            kind,
            display: amounts(
                shown.map(|shown| shown.volume),
                shown.map(|shown| shown.money),
            ),
            last_seen: match point.has_delivered() {
                true => amounts(point.flow.volume, point.flow.money),
                false => Vec::new(),
            },
            moved: (!reading.meters.is_empty()).then(|| Measure::volume(moved, notation)),
        };
        evidence.sentences()
    }

    /// Announces a doubt that has been committed.
    pub(in crate::station) fn note_doubt(&mut self, doubt: Doubt) {
        let (prepay, money) = doubt.change.unzip();
        let change = money.map(|money| self.money(money));
        self.alert(
            Some(doubt.point),
            AlertKind::Doubt {
                evidence: doubt.note.clone(),
                change,
            },
        );
        self.outbox.push(Event::Doubt {
            point: doubt.point,
            kind: doubt.kind,
            sale: doubt.sale,
            prepay,
            money: money.map(|money| MoneyText::new(money, &self.site.facts.notation)),
            note: doubt.note,
        });
    }

    /// Raises the alerts again for whoever has missed them, in a restart or by not reading.
    pub(in crate::station) fn recall_change_in_doubt(&mut self) {
        for prepay in self.prepays.open.clone() {
            if prepay.stage == PrepayStage::InDoubt {
                let change = Some(self.money(prepay.left()));
                self.alert(
                    Some(prepay.point),
                    AlertKind::Doubt {
                        evidence: prepay.doubt.unwrap_or_default(),
                        change,
                    },
                );
            }
        }
    }

    pub(in crate::station) fn decide_change(
        &mut self,
        operator: &str,
        decision: ChangeDecision,
    ) -> Reply {
        let ChangeDecision {
            point: number,
            prepay: id,
            change: granted,
            grade,
            reason,
            refunded,
        } = decision;
        let granted = or_zero(granted.read(self.notation()))?;
        let reason = plain_text(TextField::Reason, &reason)?;
        if let Some(grade) = grade.filter(|grade| self.site.grade(*grade).is_none()) {
            return Err(Refusal::NoSuchGrade { grade });
        }
        let is_wanted = |prepay: &&Prepay| {
            prepay.stage == PrepayStage::InDoubt
                && prepay.point == number
                && id.is_none_or(|id| id == prepay.id)
        };
        let prepay = self
            .prepays
            .open
            .iter()
            .find(is_wanted)
            .cloned()
            .ok_or(Refusal::NoChangeInDoubt { point: number })?;
        if granted > prepay.left() {
            let held = self.money(prepay.left());
            return Err(Refusal::MoreThanHeld { held });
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
        let shift = self.shifts.open().number;
        let words = self.money(granted);
        let (amended, sale) = self.commit(operator, |change| {
            let amended = amendment
                .as_ref()
                .map(|amendment| amendment.write(change, shift))
                .transpose()?;
            let sale = sale.map(|sale| change.add_sale(&sale, None)).transpose()?;
            // Change that the customer has had already must never be announced as due.
            let is_refunded = refunded == Some(true) && spent.0.is_owed();
            if is_refunded {
                spent.0.stage = PrepayStage::Closed;
            }
            spent.write(change, sale.as_ref())?;
            if is_refunded {
                change.save_prepay(&spent.0, Some((shift, PrepayEntry::Refunded(granted))))?;
            }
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
        let grade = grade.ok_or(Refusal::GradeNeeded)?;
        let hose = point.config.hoses_of(Some(grade)).first().copied();
        let price = self
            .store()
            .prices_at(prepay.since)?
            .get(&(grade, prepay.level))
            .copied();
        let (hose, price) = hose
            .zip(price.or(self.price_on(point, grade, prepay.level)))
            .ok_or_else(|| Refusal::GradeNotHere {
                point: prepay.point,
                grade: self.site.grade_name(grade),
            })?;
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
            payment: Some(prepay.payment()),
            ..self.blank_sale(point, figures)
        })
    }
}
