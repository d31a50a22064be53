//! Authorising a load: the truck, and each compartment's arm, recipe and quantity.

use egui::{Ui, vec2};
use egui_material_icons::icons::{ICON_ADD, ICON_CHECK_CIRCLE, ICON_DELETE};

use super::Dialog;
use crate::api::{Command, Snapshot};
use crate::domain::{Compartment, LoadPlan, LoadUnit, Loading, Notation, PointNumber, Preset};
use crate::text::DialogError;
use crate::ui::look::grades_in_words;
use crate::ui::scene::{Intent, Scene};
use crate::ui::session::Folders;
use crate::ui::tokens::{GAP, LARGE, LARGE_TARGET, SMALL, TARGET, palette};
use crate::ui::widgets::{
    Button, Text, below, beside_keypad, choices, enter_pressed, entry_field, keypad, letter_pad,
    type_into,
};

const NUMBER_WIDTH: f32 = 92.0;
const ARM_WIDTH: f32 = 190.0;
const RECIPE_WIDTH: f32 = 72.0;
const FORM_HEIGHT: f32 = 400.0;

#[derive(Clone)]
struct Row {
    number: String,
    arm: PointNumber,
    recipe: String,
    quantity: String,
}

#[derive(Clone, Copy, PartialEq)]
enum Field {
    Truck,
    Number(usize),
    Recipe(usize),
    Quantity(usize),
}

pub struct LoadDialog {
    point: PointNumber,
    truck: String,
    loading: Loading,
    rows: Vec<Row>,
    active: Field,
    /// The active field held this text when it was chosen. The first key replaces the text.
    replaced: Option<String>,
}

fn mass_unit(snapshot: &Snapshot, arm: PointNumber) -> Option<LoadUnit> {
    snapshot
        .point(arm)?
        .arm
        .as_ref()
        .map(|arm| arm.unit)
        .filter(|unit| unit.is_mass())
}

impl LoadDialog {
    pub fn new(point: PointNumber) -> Self {
        Self {
            point,
            truck: String::new(),
            loading: Loading::default(),
            rows: vec![Row {
                number: "1".into(),
                arm: point,
                recipe: "1".into(),
                quantity: String::new(),
            }],
            active: Field::Truck,
            replaced: None,
        }
    }

    fn text_of(&mut self, field: Field) -> Option<&mut String> {
        Some(match field {
            Field::Truck => &mut self.truck,
            Field::Number(row) => &mut self.rows.get_mut(row)?.number,
            Field::Recipe(row) => &mut self.rows.get_mut(row)?.recipe,
            Field::Quantity(row) => &mut self.rows.get_mut(row)?.quantity,
        })
    }

    fn choose(&mut self, field: Field) {
        self.active = field;
        self.replaced = self
            .text_of(field)
            .filter(|_| matches!(field, Field::Number(_) | Field::Recipe(_)))
            .cloned();
    }

    /// Takes this frame's keys, from the keyboard and from the pad.
    fn take_keys(&mut self, pad: &mut Ui) {
        let active = self.active;
        let replaced = self.replaced.clone();
        let Some(text) = self.text_of(active) else {
            return;
        };
        type_into(pad, text);
        (if active == Field::Truck {
            letter_pad
        } else {
            keypad
        })(pad, text);
        if let Some(old) = replaced.filter(|old| old != text) {
            *text = text.strip_prefix(&old).unwrap_or(text).into();
            self.replaced = None;
        }
    }

    fn entry(
        &mut self,
        ui: &mut Ui,
        field: Field,
        name: &str,
        (hint, unit): (&str, &str),
        width: f32,
    ) {
        let text = self.text_of(field).cloned().unwrap_or_default();
        let is_active = self.active == field;
        if entry_field(ui, name, &text, hint, unit, is_active, vec2(width, TARGET)) {
            self.choose(field);
        }
    }

    fn row(&mut self, ui: &mut Ui, index: usize, snapshot: &Snapshot, arms: &[PointNumber]) {
        let Some(arm) = self.rows.get(index).map(|row| row.arm) else {
            return;
        };
        let name = |what| format!("{what} of row {}", index + 1);
        self.entry(
            ui,
            Field::Number(index),
            &name("Compartment"),
            ("", ""),
            NUMBER_WIDTH,
        );
        let grades = snapshot
            .point(arm)
            .map(|point| grades_in_words(point, &snapshot.site))
            .unwrap_or_default();
        let button = Button::new(format!("{arm} · {grades}"))
            .name(name("Arm"))
            .tooltip("Tap for the next arm".into());
        if let Some(row) = self
            .rows
            .get_mut(index)
            .filter(|_| button.width(ARM_WIDTH).show(ui))
        {
            row.arm = arms
                .iter()
                .skip_while(|number| **number != arm)
                .nth(1)
                .or(arms.first())
                .copied()
                .unwrap_or(arm);
        }
        self.entry(
            ui,
            Field::Recipe(index),
            &name("Recipe"),
            ("", ""),
            RECIPE_WIDTH,
        );
        let unit = mass_unit(snapshot, arm)
            .map_or(snapshot.site.facts.notation.unit.symbol(), LoadUnit::symbol);
        self.entry(
            ui,
            Field::Quantity(index),
            &name("Quantity"),
            ("0", unit),
            ui.available_width() - TARGET - GAP,
        );
        if Button::new(name("Removal"))
            .icon(ICON_DELETE)
            .icon_only()
            .enabled(self.rows.len() > 1)
            .show(ui)
        {
            self.rows.remove(index);
            self.choose(Field::Quantity(index.min(self.rows.len() - 1)));
        }
    }

    fn form(&mut self, ui: &mut Ui, snapshot: &Snapshot, arms: &[PointNumber]) {
        ui.horizontal_top(|ui| {
            self.entry(
                ui,
                Field::Truck,
                "Truck",
                ("Truck number", ""),
                NUMBER_WIDTH + GAP + ARM_WIDTH,
            );
            let ways = vec![
                (Loading::Top, "Top loading".into()),
                (Loading::Bottom, "Bottom loading".into()),
            ];
            choices(ui, &mut self.loading, ways);
        });
        ui.horizontal(|ui| {
            for (title, width) in [
                ("Compartment", NUMBER_WIDTH),
                ("Arm", ARM_WIDTH),
                ("Recipe", RECIPE_WIDTH),
                ("Quantity", RECIPE_WIDTH),
            ] {
                let (_, place) = ui.allocate_space(vec2(width, SMALL));
                Text::new(title).size(SMALL).muted().paint_line(
                    ui,
                    place,
                    egui::Align2::LEFT_CENTER,
                );
            }
        });
        ui.spacing_mut().item_spacing.y = GAP / 2.0;
        for index in 0..self.rows.len() {
            ui.horizontal(|ui| self.row(ui, index, snapshot, arms));
        }
        let last = self
            .rows
            .last()
            .filter(|_| self.rows.len() < LoadPlan::<Preset>::MAX_COMPARTMENTS)
            .cloned();
        if let Some(last) =
            last.filter(|_| Button::new("Add a compartment").icon(ICON_ADD).show(ui))
        {
            let highest = self
                .rows
                .iter()
                .filter_map(|row| row.number.parse::<u8>().ok())
                .max()
                .unwrap_or(0);
            self.rows.push(Row {
                number: highest.saturating_add(1).to_string(),
                quantity: String::new(),
                ..last
            });
            self.choose(Field::Quantity(self.rows.len() - 1));
        }
    }

    fn plan(&self, snapshot: &Snapshot) -> Result<LoadPlan<Preset>, DialogError> {
        let compartment = |(place, row): (usize, &Row)| {
            let number = |text: &str, what| {
                text.trim()
                    .parse()
                    .map_err(|_| DialogError::NoNumber { row: place, what })
            };
            let preset = match mass_unit(snapshot, row.arm) {
                Some(_) => Notation::read_preset(&row.quantity).map(Preset::Mass),
                None => Notation::read_preset(&row.quantity).map(Preset::Volume),
            };
            Ok(Compartment {
                point: row.arm,
                number: number(&row.number, "compartment")?,
                recipe: number(&row.recipe, "recipe")?,
                preset: preset
                    .map_err(|error| DialogError::from(error).at(format!("Row {place}")))?,
            })
        };
        let compartments = (1..)
            .zip(&self.rows)
            .map(compartment)
            .collect::<Result<_, DialogError>>()?;
        Ok(LoadPlan {
            truck: self.truck.trim().into(),
            loading: self.loading,
            compartments,
        })
    }
}

impl Dialog for LoadDialog {
    fn title(&self) -> String {
        format!("Load at arm {}", self.point)
    }

    fn width(&self) -> f32 {
        900.0
    }

    fn show(&mut self, ui: &mut Ui, scene: &mut Scene, _: &Folders) -> Result<(), DialogError> {
        let snapshot = scene.snapshot;
        let Some(arm) = snapshot
            .point(self.point)
            .and_then(|point| point.arm.as_ref())
        else {
            return Ok(());
        };
        let (mut left, mut right) = beside_keypad(ui);
        left.set_min_height(FORM_HEIGHT);
        self.form(&mut left, snapshot, &arm.bay.arms);
        self.take_keys(&mut right);
        below(ui, &left, &right);

        let label = match self.rows.len() {
            1 => "Authorise 1 compartment".into(),
            count => format!("Authorise {count} compartments"),
        };
        let button = Button::new(label)
            .icon(ICON_CHECK_CIRCLE)
            .filled(palette(ui).accent)
            .text_size(LARGE);
        let pressed = button
            .height(LARGE_TARGET)
            .width(ui.available_width())
            .show(ui);
        if enter_pressed(ui) && self.active == Field::Truck {
            self.choose(Field::Quantity(0));
        } else if pressed || enter_pressed(ui) {
            let command = Command::authorize_load(self.point, self.plan(snapshot)?);
            scene.intents.push(Intent::SendForDialog(command));
        }
        Ok(())
    }

    fn accepted(&mut self) -> bool {
        true
    }
}
