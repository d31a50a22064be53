//! A point's commands that are no part of selling. The point itself says which it has.

use egui::{ScrollArea, Ui, UiBuilder, vec2};

use super::{Dialog, MARGIN};
use crate::api::{Command, PointState, PointView, ServiceView};
use crate::domain::PointNumber;
use crate::text::DialogError;
use crate::ui::look::title_of;
use crate::ui::scene::{Intent, Scene};
use crate::ui::session::Folders;
use crate::ui::tokens::{GAP, LARGE, TABLE_ROW, TARGET, palette};
use crate::ui::widgets::{
    Button, Column, Text, callout, enter_pressed, entry_field, letter_pad, share, table, type_into,
};

const HEIGHT: f32 = 500.0;
const LIST_WIDTH: f32 = 270.0;
/// A list with more commands than this can be searched by typing.
const MAX_UNSEARCHED: usize = 10;

pub struct ServiceDialog {
    point: PointNumber,
    title: String,
    /// This command waits for its argument, or for a second yes.
    preparing: Option<ServiceView>,
    typed: String,
    sought: String,
    /// The dialog was opened for one command, and closes when that command has worked.
    is_for_one: bool,
}

/// A code of the protocol is shown before its label, for those who have the manual.
fn label_of(service: &ServiceView) -> String {
    match service.name.bytes().all(|byte| byte.is_ascii_uppercase()) {
        true => format!("{} · {}", service.name, service.label),
        false => service.label.to_string(),
    }
}

impl ServiceDialog {
    pub fn new(point: &PointView) -> Self {
        Self {
            point: point.number,
            title: format!("Service for {}", title_of(point).to_lowercase()),
            preparing: None,
            typed: String::new(),
            sought: String::new(),
            is_for_one: false,
        }
    }

    pub fn for_one(point: &PointView, service: ServiceView) -> Self {
        Self {
            title: title_of(point),
            preparing: Some(service),
            is_for_one: true,
            ..Self::new(point)
        }
    }

    /// Gives the service to send now, if any.
    fn list(&mut self, ui: &mut Ui, services: &[ServiceView]) -> Option<ServiceView> {
        if services.len() > MAX_UNSEARCHED {
            let is_active = self.preparing.is_none();
            let size = vec2(ui.available_width(), TARGET);
            if is_active {
                type_into(ui, &mut self.sought);
            }
            if entry_field(
                ui,
                "Search",
                &self.sought,
                "Type to search",
                "",
                is_active,
                size,
            ) {
                self.preparing = None;
                self.sought = String::new();
            }
        }
        let sought = self.sought.to_lowercase();
        let mut chosen = None;
        ScrollArea::vertical().id_salt("services").show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = GAP / 2.0;
            for service in services
                .iter()
                .filter(|service| label_of(service).to_lowercase().contains(&sought))
            {
                let button =
                    Button::new(label_of(service)).choice(self.preparing.as_ref() == Some(service));
                if button.text_size(14.0).width(ui.available_width()).show(ui) {
                    chosen = Some(service.clone());
                }
            }
        });
        if chosen.is_some() {
            self.preparing =
                chosen.take_if(|service| service.argument.is_some() || service.changes_pump);
            self.typed.clear();
        }
        chosen
    }

    fn prepare(
        &mut self,
        ui: &mut Ui,
        service: ServiceView,
        scene: &mut Scene,
    ) -> Option<ServiceView> {
        let colours = palette(ui);
        Text::new(label_of(&service)).size(LARGE).bold().show(ui);
        if let Some(argument) = &service.argument {
            type_into(ui, &mut self.typed);
            Text::new(format!("Type the {argument}."))
                .muted()
                .paragraph(ui);
            entry_field(
                ui,
                "Argument",
                &self.typed,
                "",
                "",
                true,
                vec2(ui.available_width(), TARGET),
            );
            letter_pad(ui, &mut self.typed);
        }
        if service.changes_pump {
            callout(
                ui,
                colours.attention,
                "This changes the equipment, and goes into the audit log.",
            );
        }
        let width = share(ui, 2);
        let send = ui.horizontal(|ui| {
            if Button::new("Back").width(width).show(ui) {
                self.preparing = None;
                scene
                    .intents
                    .extend(self.is_for_one.then_some(Intent::CloseDialog));
            }
            Button::new("Send")
                .filled(colours.accent)
                .width(width)
                .show(ui)
        });
        (send.inner || enter_pressed(ui)).then_some(service)
    }

    fn detail(&mut self, ui: &mut Ui, point: &PointView, scene: &mut Scene) -> Option<ServiceView> {
        match (self.preparing.clone(), &point.last_service) {
            (Some(service), _) => return self.prepare(ui, service, scene),
            (None, Some((_, Ok(_)))) if self.is_for_one && !point.service_pending => {
                scene.intents.push(Intent::CloseDialog)
            }
            (None, _) => answer(ui, point),
        }
        None
    }
}

fn answer(ui: &mut Ui, point: &PointView) {
    let Some((name, answer)) = point
        .last_service
        .as_ref()
        .filter(|_| !point.service_pending)
    else {
        let at_rest =
            point.arm.is_some() || matches!(point.state, PointState::Idle | PointState::Calling);
        let status = match (point.service_pending, at_rest) {
            (true, true) => "Asking…",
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
        .find(|service| service.name == *name);
    Text::new(service.map_or(name.clone(), label_of))
        .size(LARGE)
        .bold()
        .show(ui);
    match answer {
        Err(reason) => callout(ui, palette(ui).attention, reason),
        Ok(fields) => {
            let columns = [Column::text("Field", 1.0), Column::text("Value", 1.6)];
            table(ui, "answer", columns, TABLE_ROW, fields, |(name, value)| {
                [Text::new(name).muted().into(), value.clone().into()]
            });
        }
    }
}

impl Dialog for ServiceDialog {
    fn title(&self) -> String {
        self.title.clone()
    }

    fn width(&self) -> f32 {
        if self.is_for_one { 620.0 } else { 900.0 }
    }

    fn show(&mut self, ui: &mut Ui, scene: &mut Scene, _: &Folders) -> Result<(), DialogError> {
        let Some(point) = scene.snapshot.point(self.point) else {
            return Ok(());
        };
        let chosen = if self.is_for_one {
            self.detail(ui, point, scene)
        } else {
            let (_, room) = ui.allocate_space(vec2(ui.available_width(), HEIGHT));
            let (left, right) = room.split_left_right_at_x(room.left() + LIST_WIDTH);
            let mut part = |place| ui.new_child(UiBuilder::new().max_rect(place));
            let listed = self.list(&mut part(left), &point.capabilities.services);
            listed.or(self.detail(
                &mut part(right.with_min_x(right.left() + MARGIN)),
                point,
                scene,
            ))
        };
        scene.intents.extend(chosen.map(|service| {
            let name = service.name.into();
            let argument = Some(self.typed.clone()).filter(|typed| !typed.is_empty());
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
