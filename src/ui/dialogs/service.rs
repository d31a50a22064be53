//! A point's commands that are no part of selling. The point itself says which it has.

use egui::{Ui, vec2};

use super::{Dialog, below, beside_keypad, enter_pressed};
use crate::domain::PointNumber;
use crate::protocol::Service;
use crate::station::{Command, PointState, PointView};
use crate::ui::action::{Intent, Scene};
use crate::ui::session::Folders;
use crate::ui::tokens::{GAP, LARGE, TABLE_ROW, TARGET, palette};
use crate::ui::widgets::{
    Button, Column, Text, callout, entry_field, keypad, share, table, type_into,
};

pub struct ServiceDialog {
    point: PointNumber,
    /// A command that needs something typed, or a second yes.
    preparing: Option<Service>,
    typed: String,
}

impl ServiceDialog {
    pub fn new(point: PointNumber) -> Self {
        Self {
            point,
            preparing: None,
            typed: String::new(),
        }
    }

    /// The service to send now, if any.
    fn choose(&mut self, ui: &mut Ui, services: &[Service]) -> Option<Service> {
        let (width, mut chosen) = (share(ui, 4), None);
        for row in services.chunks(4) {
            ui.horizontal(|ui| {
                for service in row {
                    if Button::new(service.label).width(width).show(ui) {
                        chosen = Some(*service);
                    }
                }
            });
        }
        self.preparing = chosen.take_if(|it| it.argument.is_some() || it.changes_pump);
        self.typed.clear();
        chosen
    }

    fn prepare(&mut self, ui: &mut Ui, service: Service) -> Option<Service> {
        let colours = palette(ui);
        Text::new(service.label).size(LARGE).bold().show(ui);
        let (mut left, mut right) = beside_keypad(ui);
        if let Some(argument) = service.argument {
            type_into(ui, &mut self.typed);
            Text::new(format!("Type the {argument}."))
                .muted()
                .paragraph(&mut left);
            let size = vec2(left.available_width(), TARGET + GAP);
            entry_field(&mut left, "Argument", &self.typed, "", "", true, size);
            keypad(&mut right, &mut self.typed);
            if Button::new("Space")
                .width(right.available_width())
                .show(&mut right)
            {
                self.typed.push(' ');
            }
        }
        if service.changes_pump {
            callout(
                &mut left,
                colours.attention,
                "This changes the pump, and goes into the audit log.",
            );
        }
        let width = share(&left, 2);
        let send = left.horizontal(|ui| {
            if Button::new("Back").width(width).show(ui) {
                self.preparing = None;
            }
            Button::new("Send")
                .filled(colours.accent)
                .width(width)
                .show(ui)
        });
        below(ui, &left, &right);
        (send.inner || enter_pressed(ui)).then_some(service)
    }
}

fn answer(ui: &mut Ui, point: &PointView) {
    let Some((name, answer)) = point
        .last_service
        .as_ref()
        .filter(|_| !point.service_pending)
    else {
        let at_rest = matches!(point.state, PointState::Idle | PointState::Calling);
        let status = match (point.service_pending, at_rest) {
            (true, true) => "Asking the pump…",
            (true, false) => "Waiting for the pump; some commands go out only after its sale.",
            (false, _) => "Choose a command. Its answer appears here.",
        };
        Text::new(status).muted().show(ui);
        return;
    };
    let service = point
        .capabilities
        .services
        .iter()
        .find(|it| it.name == name);
    Text::new(service.map_or(name.as_str(), |it| it.label))
        .size(LARGE)
        .bold()
        .show(ui);
    match answer {
        Err(reason) => callout(ui, palette(ui).attention, reason),
        Ok(fields) => {
            let columns = [Column::text("Field", 1.0), Column::text("Value", 2.0)];
            table(ui, "answer", columns, TABLE_ROW, fields, |(name, value)| {
                [Text::new(name).muted().into(), value.clone().into()]
            });
        }
    }
}

impl Dialog for ServiceDialog {
    fn title(&self) -> String {
        format!("Service for pump {}", self.point)
    }

    fn width(&self) -> f32 {
        860.0
    }

    fn show(&mut self, ui: &mut Ui, scene: &mut Scene, _: &Folders) -> Result<(), String> {
        let Some(point) = scene.snapshot.point(self.point) else {
            return Ok(());
        };
        ui.set_min_height(420.0);
        let chosen = match self.preparing {
            Some(service) => self.prepare(ui, service),
            None => {
                let chosen = self.choose(ui, point.capabilities.services);
                ui.add_space(GAP);
                answer(ui, point);
                chosen
            }
        };
        scene.intents.extend(chosen.map(|service| {
            let (name, argument) = (service.name.into(), self.typed.clone());
            Intent::SendForDialog(Command::Service {
                point: self.point,
                name,
                argument,
            })
        }));
        Ok(())
    }

    fn accepted(&mut self) -> bool {
        self.preparing = None;
        false
    }
}
