//! What concerns the whole site, down the left edge.

use egui::{Align, Layout, Ui, vec2};

use crate::ui::action::Action;
use crate::ui::scene::Scene;
use crate::ui::tokens::{GAP, RAIL, TARGET};

const TOP: [Action; 11] = [
    Action::Prices,
    Action::Totals,
    Action::Shift,
    Action::Cash,
    Action::Accounts,
    Action::Journal,
    Action::Tanks,
    Action::Charts,
    Action::Modes,
    Action::People,
    Action::Setup,
];
/// These actions are laid out from the bottom up.
const BOTTOM: [Action; 3] = [Action::Theme, Action::Help, Action::SignIn];

pub fn rail(ui: &mut Ui, scene: &mut Scene) {
    let each = (ui.available_height() - 2.0 * GAP) / (TOP.len() + BOTTOM.len()) as f32;
    let height = each.floor().clamp(TARGET - GAP, RAIL - GAP);
    for (actions, layout) in [
        (&TOP[..], Layout::top_down(Align::Min)),
        (&BOTTOM, Layout::bottom_up(Align::Min)),
    ] {
        let ui = &mut super::inset(ui, vec2(GAP / 2.0, GAP), layout);
        ui.spacing_mut().item_spacing.y = 0.0;
        for action in actions {
            if action
                .button()
                .stacked()
                .width(RAIL - GAP)
                .height(height)
                .show(ui)
            {
                action.perform(scene.selected, scene);
            }
        }
    }
}
