//! The tiles, as large as they can be with all of them in view.

use egui::{Rect, ScrollArea, Ui, Vec2, vec2};

use crate::ui::scene::Scene;
use crate::ui::widgets::{MIN_TILE, tile};

const SPACING: f32 = 10.0;
const LARGEST_TILE: Vec2 = vec2(380.0, 300.0);
/// A tile gives up this much height before the grid scrolls, so that a banner hides no pump.
const SQUEEZE: f32 = 16.0;
/// The margin leaves room for the ring around the selected tile.
const MARGIN: f32 = 4.0;

/// Gives the number of columns and the size of a tile.
fn arrange(count: usize, room: Vec2) -> (usize, Vec2) {
    let size_with = |columns: usize| {
        let cells = vec2(columns as f32, count.div_ceil(columns) as f32);
        ((room + Vec2::splat(SPACING)) / cells - Vec2::splat(SPACING))
            .min(LARGEST_TILE)
            .floor()
    };
    let scale = |columns: &usize| (size_with(*columns) / MIN_TILE).min_elem();
    let best = (1..=count).max_by(|a, b| scale(a).total_cmp(&scale(b)));
    let as_many_as_fit = (((room.x + SPACING) / (MIN_TILE.x + SPACING)) as usize).max(1);
    let columns = best
        .filter(|columns| scale(columns) >= 1.0)
        .unwrap_or(as_many_as_fit);
    let size = size_with(columns).max(MIN_TILE - vec2(0.0, SQUEEZE));
    (columns, vec2(size.x, size.y.min(size.x * 1.25)))
}

pub fn grid(ui: &mut Ui, scene: &mut Scene) {
    let points = &scene.snapshot.points;
    let (columns, size) = arrange(
        points.len(),
        ui.available_size() - Vec2::splat(2.0 * MARGIN),
    );
    let step = size + Vec2::splat(SPACING);
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        let cells = vec2(columns as f32, points.len().div_ceil(columns) as f32);
        let (_, all) = ui.allocate_space(step * cells + Vec2::splat(2.0 * MARGIN - SPACING));
        for (index, point) in points.iter().enumerate() {
            let cell = vec2((index % columns) as f32, (index / columns) as f32);
            let place = Rect::from_min_size(all.min + Vec2::splat(MARGIN) + step * cell, size);
            if ui.is_rect_visible(place) {
                tile(ui, place, point, scene);
            }
        }
    });
}
