//! The manager's dialogs and the theme, down the left edge.

use egui::{Align, Layout, Theme, Ui, vec2};
use egui_material_icons::icons::{ICON_DARK_MODE, ICON_LIGHT_MODE};

use crate::ui::action::{Action, Scene};
use crate::ui::tokens::{GAP, RAIL};
use crate::ui::widgets::Button;

pub fn rail(ui: &mut Ui, scene: &mut Scene) {
    let sized = |button: Button| button.stacked().width(RAIL - GAP).height(RAIL - GAP);
    let margin = vec2(GAP / 2.0, GAP);
    let top = &mut super::inset(ui, margin, Layout::top_down(Align::Min));
    for action in [Action::Prices, Action::Totals, Action::Shift] {
        if sized(action.button()).show(top) {
            action.perform(scene.selected, scene);
        }
    }
    let (label, icon, other) = match ui.visuals().dark_mode {
        true => ("Light", ICON_LIGHT_MODE, Theme::Light),
        false => ("Dark", ICON_DARK_MODE, Theme::Dark),
    };
    let bottom = &mut super::inset(ui, margin, Layout::bottom_up(Align::Min));
    if sized(Button::new(label).icon(icon)).show(bottom) {
        ui.ctx().set_theme(other);
    }
}
