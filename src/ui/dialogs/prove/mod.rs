//! Proving the pumps: which are still to be done, and the test delivery at one of them.

mod delivery;

use egui::Ui;
use egui_material_icons::icons::{ICON_CHECK_CIRCLE, ICON_PENDING};

use self::delivery::TestDelivery;
use super::Dialog;
use crate::api::PointView;
use crate::domain::{Site, list_in_words};
use crate::text::DialogError;
use crate::ui::look::title_of;
use crate::ui::scene::{Intent, Scene};
use crate::ui::session::Folders;
use crate::ui::tokens::palette;
use crate::ui::widgets::{ListRow, Text, enter_pressed};

pub struct ProveDialog;

/// Names the grades on the hoses that are still to be proved.
fn unproved_grades(site: &Site, point: &PointView) -> String {
    let grade = |hose: &_| Some(site.grade_name(site.point(point.number)?.1.grade_on(*hose)?));
    list_in_words(point.unproved.iter().filter_map(grade), "and")
}

impl Dialog for ProveDialog {
    fn title(&self) -> String {
        "Prove the pumps".into()
    }

    fn width(&self) -> f32 {
        720.0
    }

    fn show(&mut self, ui: &mut Ui, scene: &mut Scene, _: &Folders) -> Result<(), DialogError> {
        let snapshot = scene.snapshot;
        let colours = palette(ui);
        Text::new(
            "A small delivery from each hose shows that the console reads what the pump displays, \
             and sells the right grade. Do it before the first customer, and after any change.",
        )
        .muted()
        .paragraph(ui);
        let mut opened = snapshot
            .points
            .iter()
            .find(|point| !point.unproved.is_empty())
            .filter(|_| enter_pressed(ui));
        for point in &snapshot.points {
            let (icon, tone, detail) = match point.unproved.is_empty() {
                true => (ICON_CHECK_CIRCLE, colours.good, "Proved".into()),
                false => (
                    ICON_PENDING,
                    colours.attention,
                    format!("Still to prove: {}", unproved_grades(&snapshot.site, point)),
                ),
            };
            if (ListRow {
                icon,
                tone,
                title: format!("Prove {}", title_of(point).to_lowercase()),
                detail,
            })
            .show(ui)
            {
                opened = Some(point);
            }
        }
        scene
            .intents
            .extend(opened.map(|point| Intent::open(TestDelivery::new(point))));
        Ok(())
    }

    fn accepted(&mut self) -> bool {
        false
    }
}
