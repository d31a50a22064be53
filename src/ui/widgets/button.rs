//! The one button. It is never smaller than a fingertip.

use std::collections::HashMap;

use egui::accesskit::Role;
use egui::{
    Align2, Color32, Id, Rect, Response, Sense, Stroke, StrokeKind, Ui, WidgetInfo, pos2, vec2,
};
use egui_material_icons::MaterialIcon;

use super::{Text, paint_icon};
use crate::ui::tokens::{BODY, GAP, PADDING, RADIUS, SMALL, TARGET, Tone, palette};

const GUARD_SECONDS: f64 = 0.4;

/// For each guarded button, the time at which it appeared and the last pass that showed it.
#[derive(Clone, Default)]
struct Appearances(HashMap<Id, (f64, u64)>);

fn seconds_in_view(ui: &Ui, id: Id) -> f64 {
    let now = ui.input(|input| input.time);
    let pass = ui.ctx().cumulative_pass_nr();
    ui.data_mut(|data| {
        let Appearances(buttons) = data.get_temp_mut_or_default(Id::NULL);
        buttons.retain(|_, (_, last_pass)| *last_pass + 1 >= pass);
        let (appeared, last_pass) = buttons.entry(id).or_insert((now, pass));
        *last_pass = pass;
        now - *appeared
    })
}

#[derive(Clone, Copy, PartialEq)]
enum Form {
    Row,
    /// The icon stands above a small label, on no background.
    Stacked,
    IconOnly,
}

#[derive(Clone)]
pub struct Button {
    label: String,
    /// Screen readers and tests get this name where the label alone does not say enough.
    name: Option<String>,
    icon: Option<MaterialIcon>,
    tooltip: Option<String>,
    tone: Option<Tone>,
    form: Form,
    selected: Option<bool>,
    enabled: bool,
    /// The button ignores a tap that comes just after the button has appeared.
    is_guarded: bool,
    sense: Sense,
    width: Option<f32>,
    height: f32,
    text_size: f32,
}

impl Button {
    pub fn new(label: impl Into<String>) -> Self {
        Self {
            label: label.into(),
            name: None,
            icon: None,
            tooltip: None,
            tone: None,
            form: Form::Row,
            selected: None,
            enabled: true,
            is_guarded: false,
            sense: Sense::click(),
            width: None,
            height: TARGET,
            text_size: BODY,
        }
    }

    pub fn name(self, name: impl Into<String>) -> Self {
        Self {
            name: Some(name.into()),
            ..self
        }
    }

    pub fn icon(self, icon: MaterialIcon) -> Self {
        Self {
            icon: Some(icon),
            ..self
        }
    }

    pub fn tooltip(self, tooltip: String) -> Self {
        Self {
            tooltip: Some(tooltip),
            ..self
        }
    }

    pub fn filled(self, tone: Tone) -> Self {
        Self {
            tone: Some(tone),
            ..self
        }
    }

    pub fn stacked(self) -> Self {
        Self {
            form: Form::Stacked,
            text_size: SMALL,
            ..self
        }
    }

    pub fn icon_only(self) -> Self {
        Self {
            form: Form::IconOnly,
            ..self
        }
    }

    /// Makes the button one of a set of choices.
    pub fn choice(self, selected: bool) -> Self {
        Self {
            selected: Some(selected),
            ..self
        }
    }

    pub fn enabled(self, enabled: bool) -> Self {
        Self { enabled, ..self }
    }

    /// Use this for a button that comes and goes with a pump's state. A finger that is already on its way
    /// to that spot was aimed at what stood there before.
    pub fn guarded(self) -> Self {
        Self {
            is_guarded: true,
            ..self
        }
    }

    /// The Tab key passes the button by.
    pub fn for_touch_only(self) -> Self {
        Self {
            sense: Sense::CLICK,
            ..self
        }
    }

    pub fn width(self, width: f32) -> Self {
        Self {
            width: Some(width),
            ..self
        }
    }

    pub fn height(self, height: f32) -> Self {
        Self { height, ..self }
    }

    pub fn text_size(self, text_size: f32) -> Self {
        Self { text_size, ..self }
    }

    fn icon_size(&self) -> f32 {
        if self.form == Form::Row {
            self.text_size * 1.3
        } else {
            24.0
        }
    }

    fn icon_room(&self) -> f32 {
        self.icon.map_or(0.0, |_| self.icon_size() + GAP * 0.75)
    }

    fn text(&self) -> Text {
        Text::new(&self.label).size(self.text_size).bold()
    }

    /// Returns true if the button was pressed.
    pub fn show(self, ui: &mut Ui) -> bool {
        let width = self.width.unwrap_or_else(|| match self.form {
            Form::IconOnly => TARGET,
            _ => {
                self.text().layout(ui, 320.0, 1).size().x.ceil() + self.icon_room() + 2.5 * PADDING
            }
        });
        let (_, place) = ui.allocate_space(vec2(width.max(TARGET), self.height));
        self.show_at(ui, place)
    }

    pub fn show_at(self, ui: &Ui, place: Rect) -> bool {
        let name = self.name.as_ref().unwrap_or(&self.label);
        // The id comes from the name and not from the position. A button that takes another's place
        // under a finger that is already down must not get the click.
        let sense = if self.enabled {
            self.sense
        } else {
            Sense::hover()
        };
        let response = ui.interact(place, ui.unique_id().with(name), sense);
        response.widget_info(|| match self.selected {
            Some(selected) => WidgetInfo::selected(Role::Button, self.enabled, selected, name),
            None => WidgetInfo::labeled(Role::Button, self.enabled, name),
        });
        if ui.is_rect_visible(place) {
            let ink = self.paint_face(ui, &response);
            self.paint_content(ui, place, ink);
        }
        let is_too_new = self.is_guarded && seconds_in_view(ui, response.id) < GUARD_SECONDS;
        let response = match self.tooltip {
            Some(tooltip) => response.on_hover_text(tooltip),
            None => response,
        };
        response.clicked() && !is_too_new
    }

    /// Returns the colour for the button's label and icon.
    fn paint_face(&self, ui: &Ui, response: &Response) -> Color32 {
        let colours = palette(ui);
        let tone = self
            .tone
            .filter(|_| self.enabled)
            .unwrap_or(colours.neutral);
        let mut fill = tone.fill;
        let mut ink = tone.on_fill;
        let mut edge = Stroke::NONE;
        if self.selected == Some(true) {
            fill = colours.wash(colours.accent);
            ink = colours.accent.ink;
            edge = Stroke::new(2.0, colours.accent.ink);
        } else if self.form == Form::Stacked {
            fill = colours.surface;
            ink = colours.muted;
        }
        if !self.enabled {
            fill = fill.lerp_to_gamma(colours.surface, 0.5);
            ink = colours.muted.gamma_multiply(0.7);
        } else if response.is_pointer_button_down_on() {
            fill = fill.lerp_to_gamma(Color32::BLACK, 0.18);
        } else if response.hovered() {
            fill = fill.lerp_to_gamma(ink, 0.10);
        }
        if response.has_focus() {
            edge = Stroke::new(3.0, colours.text);
        }
        ui.painter()
            .rect(response.rect, RADIUS, fill, edge, StrokeKind::Inside);
        ink
    }

    fn paint_content(&self, ui: &Ui, place: Rect, ink: Color32) {
        let text = self.text().colour(ink);
        let centre = place.center();
        let icon_centre = match self.form {
            Form::IconOnly => centre,
            Form::Stacked => {
                text.paint_line(
                    ui,
                    place.with_min_y(centre.y + GAP / 2.0),
                    Align2::CENTER_TOP,
                );
                centre - vec2(0.0, GAP + 1.0)
            }
            Form::Row => {
                let room = place.shrink2(vec2(GAP / 2.0, 0.0));
                let room = room.with_min_x(room.left() + self.icon_room());
                let taken = text.paint_line(ui, room, Align2::CENTER_CENTER);
                pos2(
                    taken.left() - self.icon_room() + self.icon_size() / 2.0,
                    centre.y,
                )
            }
        };
        if let Some(icon) = self.icon {
            paint_icon(ui, icon_centre, icon, self.icon_size(), ink);
        }
    }
}
