//! Sales that a person types in: questioning their figures, knowing them again on the pump, and voiding them.

use jiff::SignedDuration;

use crate::api::{
    Accepted, AlertKind, EnteredSale, Measure, Note, PointState, PriceText, Refusal, Reply,
    TextField,
};
use crate::domain::{
    Figures, Halt, Limit, Payment, Sale, SaleId, SaleKind, Shifts, Tally, Tender, Volume,
};
use crate::station::access::Operator;
use crate::station::{Point, Station, plain_text};
use crate::store::PointMemory;

/// A person who types a sale is not thinking of one that is older than this.
const REMEMBERED: SignedDuration = SignedDuration::from_hours(12);

fn is_away(point: &Point) -> bool {
    matches!(point.state(), PointState::Offline | PointState::Connecting)
}

impl Station {
    fn typed_figures(&self, entered: EnteredSale) -> Result<Figures, Refusal> {
        let EnteredSale {
            point: number,
            grade,
            volume,
            money,
            price,
        } = entered;
        let volume = volume.read()?;
        let money = money.read(self.notation())?;
        let price = price.map(|price| price.read(self.notation())).transpose()?;
        let point = self.point(number)?;
        if point.lead().is_some() {
            return Err(Refusal::BayKeepsRecords);
        }
        if point.authorization.as_ref().is_some_and(|authorization| {
            authorization.halt != Some(Halt::Cancel) || self.prepay_of(authorization.id).is_some()
        }) {
            return Err(Refusal::SaleStillOpen { point: number });
        }
        let level = point.modes.level;
        let hose = point.config.hoses_of(Some(grade)).first().copied();
        let (hose, price) = hose
            .zip(price.or(self.price_on(point, grade, level)))
            .ok_or_else(|| Refusal::GradeNotHere {
                point: number,
                grade: self.site.grade_name(grade),
            })?;
        let figures = Figures {
            hose,
            level,
            price,
            volume,
            money,
        };
        Ok(figures)
    }

    fn questions_about(&self, point: &Point, figures: &Figures) -> Result<Vec<Note>, Refusal> {
        let number = point.config.number;
        let notation = self.notation();
        let mut questions = Vec::new();
        if !figures.adds_up(point.config.format.money_decimals) {
            questions.push(Note::MoneyDoesNotFit {
                volume: Measure::volume(figures.volume, notation),
                price: PriceText::new(figures.price, notation),
                cost: self.money(
                    figures
                        .volume
                        .cost_at(figures.price)
                        .rounded(notation.money_decimals),
                ),
                money: self.money(figures.money),
            });
        }
        let since = self
            .now
            .utc
            .saturating_sub(REMEMBERED)
            .unwrap_or(self.now.utc);
        // Many customers buy the same round amount, so of the pump's own sales only the last counts.
        let mut recent = self.store().recent_sales_at(number, since)?;
        let last_read = recent
            .iter()
            .position(|sale| sale.kind != SaleKind::Entered);
        recent.truncate(last_read.map_or(usize::MAX, |index| index + 1));
        let unexplained = self.store().unexplained_volume(number, figures.hose)?;
        let is_metered = !is_away(point) && point.memory.hoses.contains_key(&figures.hose);
        let is_on_the_meter = figures.volume <= unexplained + Limit::MAX_RUN_ON;
        if let Some(same) = recent
            .iter()
            .find(|sale| figures.is_copy_of(&sale.figures) && !(is_metered && is_on_the_meter))
        {
            questions.push(Note::LikeEarlierSale { sale: same.id });
        } else if is_metered && !is_on_the_meter {
            questions.push(Note::NotOnTheMeter {
                unexplained: Measure::volume(unexplained.max(Volume::ZERO), notation),
            });
        }
        Ok(questions)
    }

    pub(in crate::station) fn enter_sale(
        &mut self,
        operator: &Operator,
        entered: EnteredSale,
    ) -> Reply {
        let number = entered.point;
        let figures = self.typed_figures(entered)?;
        let point = self.point(number)?;
        let accepted = operator.question(self.questions_about(point, &figures)?)?;
        let sale = Sale {
            kind: SaleKind::Entered,
            operator: operator.name.clone(),
            flags: self.flags_of(point, &figures, None),
            payment: self.attended_payment(point),
            ..self.blank_sale(point, figures)
        };
        let is_away = is_away(point);
        let mut memory = point.memory.clone();
        let shift = self.shifts.open().number;
        let meter = self.meter_owner(point, figures.hose).filter(|_| !is_away);
        let sale = self.commit(&operator.name, |change| {
            meter.iter().try_for_each(|owner| {
                change.explain_meter(shift, owner, figures.hose, figures.volume)
            })?;
            let sale = change.add_sale(&sale, None)?;
            // The pump's display and meter must show nothing new when they are next read.
            if is_away {
                memory.typed_since = memory.typed_since.or(Some(sale.id));
                memory.sale = None;
                memory.expect_on_meter(figures.hose, figures.volume, figures.money);
                change.remember(number, &memory)?;
                change.note_typed_while_away(sale.id)?;
            }
            change.audit("enter_sale", &format!("sale {} at point {number}", sale.id))?;
            Ok(sale)
        })?;
        self.point_mut(number)?.memory = memory;
        self.note_sale(sale);
        Ok(accepted)
    }

    /// Gives the sales that were typed in while the point was away.
    fn typed_while_away(&self, point: &Point) -> Vec<Sale> {
        let typed = point
            .memory
            .typed_since
            .map(|since| self.store().typed_sales(point.config.number, since));
        typed.and_then(Result::ok).unwrap_or_default()
    }

    /// If the display shows one of the typed sales, the memory takes it for the last sale stored.
    pub(super) fn recognise_typed(
        &self,
        point: &Point,
        memory: &mut PointMemory,
        shown: Option<Figures>,
    ) {
        let Some(shown) = shown.filter(|shown| !shown.is_empty()) else {
            return;
        };
        let typed = self.typed_while_away(point);
        match typed
            .iter()
            .rev()
            .map(|sale| sale.figures)
            .find(|typed| typed.is_copy_of(&shown))
        {
            Some(typed) => {
                memory.figures = Some(shown);
                memory.expect_on_meter(
                    typed.hose,
                    shown.volume - typed.volume,
                    shown.money - typed.money,
                );
            }
            None => memory.typed_since = None,
        }
    }

    /// Gives the typed sales that a sale from the display may repeat. If the meter has moved by
    /// all of them and by that sale too, they are different deliveries.
    pub(super) fn typed_like(&self, point: &Point, sale: &Figures, moved: Volume) -> Vec<SaleId> {
        let typed = self.typed_while_away(point);
        let all: Volume = typed
            .iter()
            .map(|typed| typed.figures.volume)
            .chain([sale.volume])
            .sum();
        let is_borne_out = moved + Limit::MAX_RUN_ON >= all;
        typed
            .iter()
            .filter(|_| !is_borne_out)
            .map(|typed| typed.id)
            .collect()
    }

    pub(super) fn ask_about_typed(&mut self, sale: &Sale, typed: Vec<SaleId>) {
        if !typed.is_empty() {
            self.alert(
                Some(sale.point),
                AlertKind::MayBeTyped {
                    sale: sale.id,
                    typed,
                },
            );
        }
    }

    /// Gives the part of a typed sale that a meter has really moved, and that no other sale explains.
    fn fuel_behind(&self, sale: &Sale) -> Result<Volume, Refusal> {
        let point = self.points.get(&sale.point);
        let Some(point) = point.filter(|point| point.memory.hoses.contains_key(&sale.figures.hose))
        else {
            return Ok(Volume::ZERO);
        };
        let since = Shifts {
            first: self.store().shift_with_level_meter(
                sale.point,
                sale.figures.hose,
                sale.shift,
            )?,
            last: self.shifts.open().number,
        };
        let mut hoses = self.store().hose_totals(since)?.into_iter();
        let hose = hoses
            .find(|totals| (totals.owner.point, totals.hose) == (sale.point, sale.figures.hose));
        let left =
            hose.map(|hose| hose.metered - hose.unexplained - (hose.sold - sale.figures.volume));
        // A coarse meter can be ahead of its sales by up to its last digit, which is no fuel.
        let step = point
            .memory
            .meter_decimals
            .map_or(Volume::ZERO, Volume::step);
        Ok(left
            .filter(|left| *left > Limit::MAX_RUN_ON && *left >= step)
            .unwrap_or_default()
            .min(sale.figures.volume))
    }

    pub(in crate::station) fn void(
        &mut self,
        operator: &Operator,
        id: SaleId,
        reason: &str,
    ) -> Reply {
        let sale = self.sale_to_change(operator, id)?;
        if !sale.can_be_voided() {
            return Err(Refusal::NotTyped { sale: id });
        }
        let reason = plain_text(TextField::Reason, reason)?;
        let Figures {
            hose,
            volume,
            money,
            ..
        } = sale.figures;
        let shift = self.shifts.open().number;
        let point = self.points.get(&sale.point);
        let fuel = self.fuel_behind(&sale)?;
        let meter = point
            .and_then(|point| self.meter_owner(point, hose))
            .filter(|_| !fuel.is_zero());
        let mut memory = point.map(|point| point.memory.clone());
        let taken_back = Tally::default()
            - Tally {
                sales: 1,
                volume,
                money,
            };
        // The meter may also be behind by real sales, and must still be expected to show those.
        let was_expected = self.store().was_typed_while_away(id)?;
        let is_awaited = |memory: &&mut PointMemory| {
            let behind = memory.hoses.get(&hose).map(|own| own.unwitnessed_volume);
            was_expected
                && fuel < volume
                && behind.is_some_and(|behind| behind + Limit::MAX_RUN_ON >= volume - fuel)
        };
        memory.iter_mut().filter(is_awaited).for_each(|memory| {
            memory.expect_on_meter(hose, taken_back.volume + fuel, taken_back.money)
        });
        self.commit(&operator.name, |change| {
            change.audit("void", &format!("sale {id}: {reason}"))?;
            change.correct_payment(
                id,
                shift,
                &Payment {
                    note: Some(reason),
                    ..Tender::Void.into()
                },
            )?;
            meter
                .iter()
                .try_for_each(|owner| change.unexplain_meter(shift, owner, hose, fuel))?;
            memory
                .iter()
                .try_for_each(|memory| change.remember(sale.point, memory))
        })?;
        if let Some((point, memory)) = self.points.get_mut(&sale.point).zip(memory) {
            point.memory = memory;
        }
        self.shifts.count(taken_back);
        self.note_payment(id)?;
        Ok(Accepted::default())
    }
}
