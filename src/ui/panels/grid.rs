//! The tiles, in the largest form in which all of them are in view.

use egui::{Rect, ScrollArea, Ui, Vec2, vec2};

use crate::api::PointView;
use crate::ui::look::by_urgency;
use crate::ui::scene::Scene;
use crate::ui::tokens::TARGET;
use crate::ui::widgets::{COMPACT_TILE, FULL_TILE, chip, compact_tile, tile};

const LARGEST_TILE: Vec2 = vec2(380.0, 300.0);
/// The margin leaves room for the ring around the selected tile.
const MARGIN: f32 = 4.0;

#[derive(Clone, Copy)]
struct Form {
    smallest: Vec2,
    spacing: f32,
    show: fn(&mut Ui, Rect, &PointView, &mut Scene),
}

const CHIP: Form = Form {
    smallest: Vec2::splat(TARGET),
    spacing: 5.0,
    show: chip,
};
const FORMS: [Form; 3] = [
    Form {
        smallest: FULL_TILE,
        spacing: 10.0,
        show: tile,
    },
    Form {
        smallest: COMPACT_TILE,
        spacing: 5.0,
        show: compact_tile,
    },
    CHIP,
];

impl Form {
    /// Gives the number of columns and the size of a tile, if all the tiles fit.
    fn arrange(self, count: usize, room: Vec2) -> Option<(usize, Vec2)> {
        let spacing = Vec2::splat(self.spacing);
        let size_with = |columns: usize| {
            let cells = vec2(columns as f32, count.div_ceil(columns) as f32);
            ((room + spacing) / cells - spacing)
                .min(LARGEST_TILE)
                .floor()
        };
        let scale = |columns: &usize| (size_with(*columns) / self.smallest).min_elem();
        let columns = (1..=count)
            .max_by(|a, b| scale(a).total_cmp(&scale(b)))
            .filter(|columns| scale(columns) >= 1.0)?;
        let size = size_with(columns);
        Some((
            columns,
            vec2(size.x, size.y.min((size.x * 1.25).max(self.smallest.y))),
        ))
    }
}

pub fn grid(ui: &mut Ui, scene: &mut Scene) {
    let mut points: Vec<_> = scene.snapshot.points.iter().collect();
    let room = ui.available_size() - Vec2::splat(2.0 * MARGIN);
    let fitting = FORMS
        .into_iter()
        .find_map(|form| Some((form, form.arrange(points.len(), room)?)));
    let (form, (columns, size)) = fitting.unwrap_or_else(|| {
        // The grid has to scroll, so the points that need nothing go last.
        by_urgency(&mut points);
        let columns = (room.x + CHIP.spacing) / (TARGET + CHIP.spacing);
        (CHIP, ((columns as usize).max(1), CHIP.smallest))
    });
    let step = size + Vec2::splat(form.spacing);
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        let cells = vec2(columns as f32, points.len().div_ceil(columns) as f32);
        let (_, all) = ui.allocate_space(step * cells + Vec2::splat(2.0 * MARGIN - form.spacing));
        for (index, point) in points.iter().enumerate() {
            let cell = vec2((index % columns) as f32, (index / columns) as f32);
            let place = Rect::from_min_size(all.min + Vec2::splat(MARGIN) + step * cell, size);
            if ui.is_rect_visible(place) {
                (form.show)(ui, place, point, scene);
            }
        }
    });
}
