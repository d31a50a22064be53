//! The question before a window ends its own station while a sale is open.

use egui::Ui;

use super::Dialog;
use crate::text::DialogError;
use crate::ui::look::open_sales_in_words;
use crate::ui::scene::{Intent, Scene};
use crate::ui::session::Folders;
use crate::ui::tokens::{LARGE, LARGE_TARGET, palette};
use crate::ui::widgets::{Button, Text, enter_pressed, main_button};

pub struct QuitDialog;

impl Dialog for QuitDialog {
    fn title(&self) -> String {
        "Close Forecourt?".into()
    }

    fn width(&self) -> f32 {
        620.0
    }

    fn show(&mut self, ui: &mut Ui, scene: &mut Scene, _: &Folders) -> Result<(), DialogError> {
        let open = open_sales_in_words(scene.snapshot)
            .map_or("No sale is open any more.".into(), |points| {
                format!("A sale is open at {points}.")
            });
        Text::new(open).size(LARGE).bold().paragraph(ui);
        Text::new(
            "The station runs in this window, and ends with it. Fuel that is flowing goes on, and \
             no console or till can stop it until Forecourt is started again.",
        )
        .paragraph(ui);
        ui.horizontal(|ui| {
            let quit = Button::new("Close anyway").filled(palette(ui).danger);
            if quit.height(LARGE_TARGET).width(3.0 * LARGE_TARGET).show(ui) {
                scene.intents.push(Intent::Quit);
            } else if main_button(ui, "Keep running") || enter_pressed(ui) {
                scene.intents.push(Intent::CloseDialog);
            }
        });
        Ok(())
    }

    fn accepted(&mut self) -> bool {
        false
    }
}
