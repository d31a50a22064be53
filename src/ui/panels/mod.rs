//! The parts of the main screen.

mod banners;
mod bay;
mod bottom;
mod grid;
mod keys;
mod lost;
mod money;
mod rail;
mod sales;
mod side;
mod simulator;
mod strip;
mod top_bar;

pub use banners::banners;
pub use bottom::Bottom;
use egui::{Layout, Ui, UiBuilder, Vec2};
pub use grid::grid;
pub use keys::Keys;
pub use lost::lost;
pub use rail::rail;
pub use side::side;
pub use strip::Strip;
pub use top_bar::top_bar;

/// Gives the whole of a panel, less a margin.
fn inset(ui: &mut Ui, margin: Vec2, layout: Layout) -> Ui {
    ui.new_child(
        UiBuilder::new()
            .max_rect(ui.max_rect().shrink2(margin))
            .layout(layout),
    )
}
