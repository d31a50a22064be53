//! Giving pumps to an attendant, and handing them in.

use std::collections::BTreeSet;

use egui::Ui;

use super::{Dialog, main_button};
use crate::api::{Command, Snapshot};
use crate::domain::PointNumber;
use crate::text::DialogError;
use crate::ui::scene::{Intent, Scene};
use crate::ui::session::Folders;
use crate::ui::tokens::SMALL;
use crate::ui::widgets::{Button, Field, FieldId, Form, Text, share};

const PUMPS_IN_A_ROW: usize = 4;

pub struct HandoverDialog {
    /// The last choice is nobody, which hands the pumps in.
    people: Vec<String>,
    form: Form,
    points: BTreeSet<PointNumber>,
}

impl HandoverDialog {
    pub fn new(snapshot: &Snapshot) -> Self {
        let people = snapshot.attendants_first();
        let options = people.iter().map(String::as_str).chain(["Nobody"]);
        Self {
            form: Form::new(vec![Field::choice(FieldId::Attendant, options, 0)]),
            people,
            points: BTreeSet::new(),
        }
    }
}

impl Dialog for HandoverDialog {
    fn title(&self) -> String {
        "Hand over pumps".into()
    }

    fn width(&self) -> f32 {
        760.0
    }

    fn show(&mut self, ui: &mut Ui, scene: &mut Scene, _: &Folders) -> Result<(), DialogError> {
        Text::new("The meters are noted at each handover. A pump that is selling changes hands after that sale.").muted().paragraph(ui);
        Text::new("Pumps").size(SMALL).muted().show(ui);
        let pumps: Vec<_> = scene
            .snapshot
            .points
            .iter()
            .filter(|point| point.arm.is_none())
            .collect();
        let width = share(ui, PUMPS_IN_A_ROW);
        for row in pumps.chunks(PUMPS_IN_A_ROW) {
            ui.horizontal(|ui| {
                for point in row {
                    let label = format!(
                        "{} · {}",
                        point.number,
                        point.attendant.as_deref().unwrap_or("nobody")
                    );
                    let button =
                        Button::new(label).name(format!("Hand over pump {}", point.number));
                    if button
                        .choice(self.points.contains(&point.number))
                        .width(width)
                        .show(ui)
                        && !self.points.remove(&point.number)
                    {
                        self.points.insert(point.number);
                    }
                }
            });
        }
        let is_entered = self.form.show(ui);
        let person = self.form.chosen(FieldId::Attendant, &self.people).cloned();
        let label = person
            .as_ref()
            .map_or("Hand them in".into(), |name| format!("Give them to {name}"));
        if main_button(ui, &label) || is_entered {
            self.points.first().ok_or(DialogError::NoPumpChosen)?;
            scene.intents.push(Intent::SendForDialog(Command::Assign {
                points: self.points.iter().copied().collect(),
                person,
            }));
        }
        Ok(())
    }

    fn accepted(&mut self) -> bool {
        true
    }
}
