//! Taking money before the fuel.

use egui::{Key, Ui};

use super::preset::quick_amounts;
use super::{Dialog, main_button};
use crate::api::{Command, PointView, PrepayRequest, Snapshot};
use crate::domain::{GradeId, Level, Money, PointNumber, Tender};
use crate::text::DialogError;
use crate::ui::scene::{Intent, Scene};
use crate::ui::session::Folders;
use crate::ui::tokens::{LARGE, LARGE_TARGET, palette};
use crate::ui::widgets::{Button, Field, FieldId, Form, is_pressed_once, share};

const QUICK_KEYS: [Key; 4] = [Key::F1, Key::F2, Key::F3, Key::F4];

pub struct PrepayDialog {
    point: PointNumber,
    grades: Vec<Option<GradeId>>,
    tenders: Vec<Tender>,
    form: Form,
}

impl PrepayDialog {
    pub fn new(point: &PointView, snapshot: &Snapshot) -> Self {
        let site = &*snapshot.site;
        let grades: Vec<_> = [None]
            .into_iter()
            .chain(point.grades.iter().copied().map(Some))
            .collect();
        let names = grades
            .iter()
            .map(|id| id.map_or("Any".into(), |grade| site.grade_name(grade)));
        let has_second = point
            .grades
            .iter()
            .any(|grade| snapshot.prices.contains_key(&(*grade, Level::Two)));
        let fields = [
            Some(Field::number(
                FieldId::Amount,
                &site.facts.notation.currency,
            )),
            Some(super::tender_field(FieldId::Tender, &snapshot.tenders)),
            (point.grades.len() > 1).then(|| Field::choice(FieldId::Grade, names, 0)),
            (has_second && point.capabilities.second_level)
                .then(|| super::level_field(point.modes.level)),
        ];
        Self {
            point: point.number,
            form: Form::new(fields.into_iter().flatten().collect()),
            grades,
            tenders: snapshot.tenders.clone(),
        }
    }

    fn send(&self, money: Money, scene: &mut Scene) {
        scene
            .intents
            .push(Intent::SendForDialog(Command::Prepay(PrepayRequest {
                point: self.point,
                money: money.into(),
                tender: self
                    .form
                    .chosen(FieldId::Tender, &self.tenders)
                    .copied()
                    .unwrap_or(Tender::Cash),
                grade: self
                    .form
                    .chosen(FieldId::Grade, &self.grades)
                    .copied()
                    .flatten(),
                level: self.form.chosen(FieldId::Level, Level::BOTH),
                customer: None,
                vehicle: None,
            })));
    }
}

impl Dialog for PrepayDialog {
    fn title(&self) -> String {
        format!("Prepay for pump {}", self.point)
    }

    fn width(&self) -> f32 {
        760.0
    }

    fn show(&mut self, ui: &mut Ui, scene: &mut Scene, _: &Folders) -> Result<(), DialogError> {
        let notation = &scene.snapshot.site.facts.notation;
        let width = share(ui, QUICK_KEYS.len());
        let mut quick = None;
        ui.horizontal(|ui| {
            for (amount, key) in quick_amounts(scene.snapshot, false)
                .into_iter()
                .zip(QUICK_KEYS)
            {
                let button = Button::new(format!("{amount} {}", notation.currency))
                    .tooltip(format!(
                        "Authorise the pump for this much at once ({})",
                        key.name()
                    ))
                    .filled(palette(ui).good)
                    .text_size(LARGE);
                if button.width(width).height(LARGE_TARGET).show(ui) || is_pressed_once(ui, key) {
                    quick = notation.read_money(&amount).ok();
                }
            }
        });
        let is_entered = self.form.show(ui);
        let typed = self
            .form
            .need(FieldId::Amount, |typed| notation.read_money(typed));
        let label = typed.as_ref().map_or("Prepay this amount".into(), |money| {
            format!("Prepay {}", notation.money_with_unit(*money))
        });
        if main_button(ui, &label) || is_entered {
            self.send(typed?, scene);
        } else if let Some(money) = quick {
            self.send(money, scene);
        }
        Ok(())
    }

    fn accepted(&mut self) -> bool {
        true
    }
}
