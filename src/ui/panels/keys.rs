//! The keyboard on the main screen.

use egui::{Event, Key, Modifiers, Ui};

use crate::api::PointState;
use crate::domain::PointNumber;
use crate::ui::action::Action;
use crate::ui::scene::{Intent, Scene};

/// A digit typed within this many seconds of another continues the pump's number.
const NUMBER_PAUSE: f64 = 0.8;

#[derive(Default)]
pub struct Keys {
    typed_number: u16,
    typed_at: f64,
}

impl Keys {
    pub fn read(&mut self, ui: &Ui, scene: &mut Scene, dialog_is_open: bool) {
        let (events, time) = ui.input(|input| (input.events.clone(), input.time));
        // With a button in focus, Enter and Space are that button's.
        let focused = ui.memory(|memory| memory.focused().is_some());
        for event in events {
            match event {
                Event::Key {
                    key, pressed: true, ..
                } if Some(key) == Action::StopAll.key() => {
                    Action::StopAll.perform(None, scene);
                }
                _ if dialog_is_open
                    || scene
                        .intents
                        .iter()
                        .any(|intent| matches!(intent, Intent::Open(_))) => {}
                Event::Text(text) => text
                    .chars()
                    .for_each(|character| self.character(character, time, scene)),
                // A key held down must not authorise one pump after another.
                Event::Key {
                    key,
                    pressed: true,
                    repeat: false,
                    modifiers: Modifiers::NONE,
                    ..
                } => {
                    // A digit's own key comes with its text, and must not end the number.
                    if key.symbol_or_name().parse::<u8>().is_err() {
                        self.typed_number = 0;
                    }
                    press(key, focused, scene);
                }
                _ => {}
            }
        }
    }

    fn character(&mut self, typed: char, time: f64, scene: &mut Scene) {
        // The pad's decimal key gives a comma in many countries.
        let sign = if typed == ',' { '.' } else { typed };
        if let Some(digit) = typed.to_digit(10) {
            self.digit(digit, time, scene);
        } else if let Some(action) = Action::AT_A_POINT
            .into_iter()
            .find(|action| action.sign() == Some(sign))
        {
            self.typed_number = 0;
            action.perform(scene.selected, scene);
        }
    }

    fn digit(&mut self, digit: u32, time: f64, scene: &mut Scene) {
        let continued = self.typed_number % 100 * 10 + digit as u16;
        let continues = time - self.typed_at < NUMBER_PAUSE
            && scene.snapshot.point(PointNumber(continued)).is_some();
        self.typed_number = if continues { continued } else { digit as u16 };
        self.typed_at = time;
        select(scene, PointNumber(self.typed_number));
    }
}

/// The selection takes effect at once, because another key may come in the same frame.
fn select(scene: &mut Scene, number: PointNumber) {
    if let Some(point) = scene.snapshot.point(number) {
        scene.selected = Some(point);
        scene.intents.push(Intent::Select(number));
    }
}

fn press(key: Key, focused: bool, scene: &mut Scene) {
    let points = &scene.snapshot.points;
    let selected = scene.selected.map(|point| point.number);
    let neighbour = match key {
        Key::ArrowRight if !focused => points.iter().find(|point| Some(point.number) > selected),
        Key::ArrowLeft if !focused => points.iter().rfind(|point| Some(point.number) < selected),
        _ => None,
    };
    if let Some(point) = neighbour {
        select(scene, point.number);
    } else if key == Key::Space && !focused {
        let mut calling = points
            .iter()
            .filter(|point| point.state == PointState::Calling);
        if let Some(point) = calling.find(|point| Action::Authorize.applies_to(point)) {
            select(scene, point.number);
            Action::Authorize.perform(Some(point), scene);
        }
    } else if key == Key::Enter && !focused {
        if let Some(action) = scene.selected.and_then(Action::foremost_at) {
            action.perform(scene.selected, scene);
        }
    } else if let Some(action) = Action::AT_A_POINT
        .into_iter()
        .chain(Action::ANYWHERE)
        .find(|action| action.key() == Some(key))
    {
        action.perform(scene.selected, scene);
    }
}
