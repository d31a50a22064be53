//! A row of a list that is tapped as a whole: an icon, a title, and a line of detail.

use egui::accesskit::Role;
use egui::{Align2, Response, Sense, Stroke, StrokeKind, Ui, WidgetInfo, pos2, vec2};
use egui_material_icons::MaterialIcon;
use egui_material_icons::icons::ICON_CHEVRON_RIGHT;

use super::{Text, paint_icon};
use crate::ui::tokens::{LARGE_TARGET, PADDING, RADIUS, SMALL, TARGET, Tone, palette};

pub struct ListRow {
    pub icon: MaterialIcon,
    pub tone: Tone,
    pub title: String,
    pub detail: String,
}

impl ListRow {
    /// Returns true if the row was pressed.
    pub fn show(self, ui: &mut Ui) -> bool {
        let response = self.show_plain(ui);
        let centre = pos2(
            response.rect.right() - TARGET / 2.0,
            response.rect.center().y,
        );
        paint_icon(ui, centre, ICON_CHEVRON_RIGHT, 24.0, palette(ui).muted);
        response.clicked()
    }

    /// Shows a row that leads nowhere else.
    pub fn show_plain(self, ui: &mut Ui) -> Response {
        let colours = palette(ui);
        let (id, place) = ui.allocate_space(vec2(ui.available_width(), LARGE_TARGET));
        let response = ui.interact(place, id, Sense::click());
        response.widget_info(|| WidgetInfo::labeled(Role::Button, true, &self.title));
        if response.gained_focus() {
            response.scroll_to_me(None);
        }
        let fill = if response.hovered() {
            colours.wash(colours.accent)
        } else {
            colours.backdrop
        };
        let edge = if response.has_focus() {
            Stroke::new(3.0, colours.text)
        } else {
            Stroke::NONE
        };
        ui.painter()
            .rect(place, RADIUS, fill, edge, StrokeKind::Inside);
        paint_icon(
            ui,
            pos2(
                place.left() + TARGET / 2.0 + PADDING / 2.0,
                place.center().y,
            ),
            self.icon,
            26.0,
            self.tone.ink,
        );
        let room = place
            .with_min_x(place.left() + TARGET + PADDING)
            .with_max_x(place.right() - TARGET);
        let (upper, lower) = room.split_top_bottom_at_fraction(0.52);
        Text::new(self.title)
            .bold()
            .paint_line(ui, upper, Align2::LEFT_BOTTOM);
        Text::new(self.detail)
            .size(SMALL)
            .muted()
            .paint_label(ui, lower, Align2::LEFT_TOP);
        response
    }
}
