//! All the pumps in a strip above an open dialog, so that each can still be authorised or stopped.

use egui::{Area, Frame, Id, Order, Panel, Rect, Sense, Ui, UiBuilder, Vec2, pos2, vec2};

use crate::api::PointView;
use crate::domain::PointNumber;
use crate::ui::action::Action;
use crate::ui::look::{by_urgency, is_calling, look_of, title_of};
use crate::ui::scene::{Intent, Scene};
use crate::ui::tokens::{GAP, RADIUS, TARGET, palette};
use crate::ui::widgets::{Text, chip};

const SPACING: f32 = 4.0;
const WIDEST_CHIP: f32 = 72.0;
/// More rows would leave a dialog no room.
const MAX_ROWS: usize = 2;
const BUTTON_WIDTH: f32 = 150.0;

#[derive(Default)]
pub struct Strip {
    /// This point's buttons are open under its chip.
    open: Option<PointNumber>,
}

impl Strip {
    pub fn close(&mut self) {
        self.open = None;
    }

    pub fn show(&mut self, ui: &mut Ui, scene: &mut Scene) {
        let width = ui.available_width() - SPACING;
        let in_a_row = ((width / (TARGET + SPACING)) as usize).max(1);
        let mut points: Vec<_> = scene.snapshot.points.iter().collect();
        by_urgency(&mut points);
        points.truncate(MAX_ROWS * in_a_row);
        points.sort_by_key(|point| point.number);
        let rows = points.len().div_ceil(in_a_row).max(1);
        let columns = points.len().div_ceil(rows).max(1);
        let step = vec2(
            (width / columns as f32).floor().min(WIDEST_CHIP),
            TARGET + SPACING,
        );
        let panel = Panel::top("strip")
            .resizable(false)
            .exact_size(rows as f32 * step.y + SPACING);
        panel
            .frame(Frame::NONE.fill(palette(ui).backdrop))
            .show(ui, |ui| {
                let corner = ui.max_rect().min + Vec2::splat(SPACING);
                let ui = &mut ui.new_child(UiBuilder::new().id_salt("chips"));
                for (index, point) in points.into_iter().enumerate() {
                    let cell = vec2((index % columns) as f32, (index / columns) as f32);
                    let place =
                        Rect::from_min_size(corner + step * cell, step - Vec2::splat(SPACING));
                    let before = scene.intents.len();
                    chip(ui, place, point, scene);
                    if scene
                        .intents
                        .get(before..)
                        .is_some_and(|new| matches!(new, [Intent::Select(_)]))
                    {
                        self.open = Some(point.number).filter(|number| self.open != Some(*number));
                    }
                    if self.open == Some(point.number) {
                        self.buttons(ui, place, point, scene);
                    }
                }
            });
    }

    /// Each button keeps its place whatever the pump does, and Stop is always offered.
    fn buttons(&mut self, ui: &Ui, chip: Rect, point: &PointView, scene: &mut Scene) {
        let colours = palette(ui);
        let title = title_of(point);
        let area = Area::new(Id::unique("strip buttons"))
            .order(Order::Foreground)
            .fade_in(false)
            .sense(Sense::CLICK);
        let shown = area
            .fixed_pos(pos2(chip.left(), ui.max_rect().bottom()))
            .show(ui.ctx(), |ui| {
                let frame = Frame::NONE.fill(colours.surface).stroke(colours.hairline());
                frame
                    .corner_radius(RADIUS)
                    .inner_margin(GAP)
                    .show(ui, |ui| {
                        ui.set_width(2.0 * BUTTON_WIDTH + GAP);
                        Text::new(format!("{title} · {}", look_of(point, colours).word))
                            .bold()
                            .show(ui);
                        ui.horizontal(|ui| {
                            let can_authorize =
                                is_calling(point) && Action::Authorize.applies_to(point);
                            for (action, tone, is_enabled) in [
                                (Action::Stop, colours.danger, true),
                                (Action::Authorize, colours.attention, can_authorize),
                            ] {
                                let button = action.button().name(format!(
                                    "{} {}",
                                    action.label(),
                                    title.to_lowercase()
                                ));
                                if button
                                    .filled(tone)
                                    .enabled(is_enabled)
                                    .for_touch_only()
                                    .width(BUTTON_WIDTH)
                                    .show(ui)
                                {
                                    action.perform(Some(point), scene);
                                    self.open = None;
                                }
                            }
                        });
                    });
            });
        let is_elsewhere = |at| !shown.response.rect.contains(at) && !chip.contains(at);
        if ui.input(|input| {
            input.pointer.any_pressed() && input.pointer.interact_pos().is_some_and(is_elsewhere)
        }) {
            self.open = None;
        }
    }
}
