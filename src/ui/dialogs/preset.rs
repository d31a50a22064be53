//! Authorising up to an amount of money or fuel, or for one grade.

use egui::{Key, Ui, vec2};
use egui_material_icons::icons::ICON_CHECK_CIRCLE;

use super::Dialog;
use crate::api::{Command, PointView, Snapshot};
use crate::domain::{Decimals, GradeId, Level, Limit, Notation, PointNumber, Terms, Volume};
use crate::text::DialogError;
use crate::ui::scene::{Intent, Scene};
use crate::ui::session::Folders;
use crate::ui::tokens::{GAP, LARGE, LARGE_TARGET, SMALL, palette};
use crate::ui::widgets::{
    Button, Text, below, beside_keypad, choices, enter_pressed, entry_field, is_pressed_once,
    keypad, share, type_into,
};

const QUICK_STEPS: [u64; 4] = [10, 20, 30, 50];

/// Gives round amounts that buy a usual fill, in any currency.
pub fn quick_amounts(snapshot: &Snapshot, by_volume: bool) -> [String; 4] {
    let price = snapshot.prices.values().max().copied().unwrap_or_default();
    let cost_of_two = Volume::from_digits(2, Decimals::new(0)).cost_at(price);
    let magnitude = cost_of_two
        .digits_rounded_down(Decimals::new(0))
        .checked_ilog10()
        .unwrap_or(0);
    let factor = if by_volume { 1 } else { 10_u64.pow(magnitude) };
    QUICK_STEPS.map(|step| (step * factor).to_string())
}

pub struct PresetDialog {
    point: PointNumber,
    grades: Vec<GradeId>,
    by_volume: bool,
    typed: String,
    grade: Option<GradeId>,
    level: Level,
    usual_level: Level,
}

impl PresetDialog {
    pub fn new(point: &PointView) -> Self {
        Self {
            point: point.number,
            grades: point.grades.clone(),
            by_volume: false,
            typed: String::new(),
            grade: None,
            level: point.modes.level,
            usual_level: point.modes.level,
        }
    }

    fn limit(&self, notation: &Notation) -> Result<Option<Limit>, DialogError> {
        let limit = match (self.typed.trim(), self.by_volume) {
            // A slip of the finger must not authorise a fill-up.
            ("", _) if self.grade.is_none() && self.level == self.usual_level => {
                return Err(DialogError::EmptyPreset);
            }
            ("", _) => return Ok(None),
            (typed, true) => notation.read_volume(typed).map(Limit::Volume),
            (typed, false) => notation.read_money(typed).map(Limit::Money),
        };
        limit.map(Some).map_err(DialogError::from)
    }

    fn fields(&mut self, ui: &mut Ui, snapshot: &Snapshot) {
        let notation = &snapshot.site.facts.notation;
        choices(
            ui,
            &mut self.by_volume,
            vec![(false, "Money".into()), (true, "Volume".into())],
        );
        let unit = if self.by_volume {
            notation.unit.symbol()
        } else {
            &notation.currency
        };
        entry_field(
            ui,
            "Amount",
            &self.typed,
            "0",
            unit,
            true,
            vec2(ui.available_width(), 68.0),
        );
        let amounts = quick_amounts(snapshot, self.by_volume);
        let width = share(ui, QUICK_STEPS.len());
        ui.horizontal(|ui| {
            for amount in amounts {
                if Button::new(&amount)
                    .name(format!("{amount} {unit}"))
                    .width(width)
                    .show(ui)
                {
                    self.typed = amount;
                }
            }
        });
        if self.grades.len() > 1 {
            Text::new("Grade").size(SMALL).muted().show(ui);
            let grades = self
                .grades
                .iter()
                .map(|grade| (Some(*grade), snapshot.site.grade_name(*grade)));
            choices(
                ui,
                &mut self.grade,
                [(None, "Any".into())].into_iter().chain(grades).collect(),
            );
        }
        let has_second = |grade: &GradeId| snapshot.prices.contains_key(&(*grade, Level::Two));
        if self.grades.iter().any(has_second) {
            choices(
                ui,
                &mut self.level,
                Level::BOTH
                    .map(|level| (level, format!("Price level {}", level.number())))
                    .into(),
            );
        }
    }
}

impl Dialog for PresetDialog {
    fn title(&self) -> String {
        format!("Preset for pump {}", self.point)
    }

    fn width(&self) -> f32 {
        720.0
    }

    fn show(&mut self, ui: &mut Ui, scene: &mut Scene, _: &Folders) -> Result<(), DialogError> {
        type_into(ui, &mut self.typed);
        if is_pressed_once(ui, Key::ArrowLeft) || is_pressed_once(ui, Key::ArrowRight) {
            self.by_volume ^= ui.memory(|memory| memory.focused().is_none());
        }
        let (mut left, mut right) = beside_keypad(ui);
        self.fields(&mut left, scene.snapshot);
        keypad(&mut right, &mut self.typed);
        below(ui, &left, &right);
        ui.add_space(GAP);

        let notation = &scene.snapshot.site.facts.notation;
        let limit = self.limit(notation);
        let label = match limit {
            Ok(Some(limit)) => format!("Authorise up to {}", notation.limit(limit)),
            Ok(None) => "Authorise a fill-up".into(),
            Err(_) => "Authorise this preset".into(),
        };
        let button = Button::new(label)
            .icon(ICON_CHECK_CIRCLE)
            .filled(palette(ui).accent)
            .text_size(LARGE);
        if button
            .height(LARGE_TARGET)
            .width(ui.available_width())
            .show(ui)
            || enter_pressed(ui)
        {
            let terms = Terms {
                limit: limit?,
                grade: self.grade,
                level: self.level,
            };
            scene
                .intents
                .push(Intent::SendForDialog(Command::authorize(self.point, terms)));
        }
        Ok(())
    }

    fn accepted(&mut self) -> bool {
        true
    }
}
