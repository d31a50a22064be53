//! Takes the place of the whole forecourt while the station is lost, so that nothing looks live.

use egui::{CentralPanel, Frame, ScrollArea, Ui, UiBuilder, Vec2, vec2};
use egui_material_icons::icons::ICON_LINK_OFF;

use super::Bottom;
use crate::api::{Refusal, StationPlace};
use crate::ui::look::{clock_time, open_sales_in_words};
use crate::ui::scene::Scene;
use crate::ui::tokens::{HUGE, LARGE, TITLE, icons, palette};
use crate::ui::widgets::Text;

const WIDTH: f32 = 760.0;

pub fn lost(ui: &mut Ui, scene: &Scene, reason: &Refusal, bottom: &mut Bottom) {
    let colours = palette(ui);
    let frame = Frame::NONE.fill(colours.surface.lerp_to_gamma(colours.danger.fill, 0.26));
    CentralPanel::no_frame().frame(frame).show(ui, |ui| {
        let margin = vec2(
            (ui.available_width() - WIDTH) / 2.0,
            ui.available_height() * 0.12,
        );
        let room = ui.max_rect().shrink2(margin.max(Vec2::ZERO));
        ScrollArea::vertical().show(&mut ui.new_child(UiBuilder::new().max_rect(room)), |ui| {
            ui.spacing_mut().item_spacing.y = LARGE;
            explain(ui, scene, reason);
            // "Stop all pumps" is still there, and its refusal must be seen.
            bottom.reply_line(ui);
        });
    });
}

fn explain(ui: &mut Ui, scene: &Scene, reason: &Refusal) {
    let snapshot = scene.snapshot;
    ui.horizontal(|ui| {
        let icon = egui::RichText::new(ICON_LINK_OFF.codepoint).font(icons(HUGE));
        ui.label(icon.color(palette(ui).danger.ink));
        Text::new("No contact with the station")
            .size(HUGE)
            .bold()
            .show(ui);
    });
    Text::new(
        "This window cannot stop a pump now. In an emergency, use the pumps' own emergency stop.",
    )
    .size(TITLE)
    .bold()
    .paragraph(ui);
    Text::new(reason.to_string()).size(LARGE).paragraph(ui);
    let time = clock_time(&snapshot.site, snapshot.minute);
    let open =
        open_sales_in_words(snapshot).map(|points| format!(" A sale was then open at {points}."));
    Text::new(format!(
        "The last figures are from {time}. They are old, so the pumps are not shown.{}",
        open.unwrap_or_default()
    ))
    .size(LARGE)
    .paragraph(ui);
    let outlook = match scene.place {
        StationPlace::InThisWindow => "Close this window, and start Forecourt again.",
        _ => "This window keeps trying, and comes back by itself.",
    };
    Text::new(outlook).size(LARGE).paragraph(ui);
}
