//! Site, shift, operator, the health of each loop, the clock, and "Stop all pumps".

use egui::{Align, Align2, Layout, Sense, Ui, pos2, vec2};
use egui_material_icons::icons::{ICON_CHECK_CIRCLE, ICON_LINK_OFF, ICON_WARNING};

use crate::api::LoopView;
use crate::ui::action::Action;
use crate::ui::look::clock_time;
use crate::ui::scene::Scene;
use crate::ui::tokens::{GAP, LARGE, PADDING, SMALL, TITLE, palette};
use crate::ui::widgets::{Text, paint_icon};

const MIN_TITLE_WIDTH: f32 = 270.0;

/// Unless the snapshot `is_live`, the bar shows only the site's name and the stop button.
pub fn top_bar(ui: &mut Ui, scene: &mut Scene, is_live: bool) {
    let ui = &mut super::inset(ui, vec2(PADDING, 6.0), Layout::right_to_left(Align::Center));
    let colours = palette(ui);
    let snapshot = scene.snapshot;
    let stop = Action::StopAll
        .button()
        .filled(colours.danger)
        .for_touch_only()
        .text_size(LARGE);
    if stop.width(226.0).height(52.0).show(ui) {
        Action::StopAll.perform(None, scene);
    }
    if !is_live {
        let name = Text::new(&snapshot.site.facts.name).size(LARGE).bold();
        name.paint_line(ui, ui.available_rect_before_wrap(), Align2::LEFT_CENTER);
        return;
    }
    ui.add_space(GAP);
    Text::new(clock_time(&snapshot.site, snapshot.minute))
        .size(TITLE)
        .bold()
        .show(ui);
    ui.add_space(GAP);

    // With many loops, a healthy one is just its mark and its name.
    let each = (ui.available_width() - MIN_TITLE_WIDTH) / snapshot.loops.len() as f32;
    ui.spacing_mut().item_spacing.x = (each / 12.0).min(GAP);
    for view in snapshot.loops.iter().rev() {
        loop_chip(ui, view, each * 11.0 / 12.0);
    }

    let (upper, lower) = ui
        .available_rect_before_wrap()
        .split_top_bottom_at_fraction(0.54);
    Text::new(&snapshot.site.facts.name)
        .size(LARGE)
        .bold()
        .paint_line(ui, upper, Align2::LEFT_BOTTOM);
    let shift = &snapshot.shift;
    let takings = snapshot
        .site
        .facts
        .notation
        .money_with_unit(snapshot.shift_tally.money);
    let operator = match &snapshot.signed_in {
        Some((name, _)) => name,
        None if snapshot.is_signed_out() => "signed out",
        None => "no PINs yet",
    };
    let takings = (!snapshot.is_blind()).then(|| format!(" · {takings}"));
    let line = format!(
        "Shift {} · {operator}{}",
        shift.number,
        takings.unwrap_or_default()
    );
    Text::new(line)
        .size(SMALL)
        .muted()
        .paint_line(ui, lower, Align2::LEFT_TOP);
}

fn loop_chip(ui: &mut Ui, view: &LoopView, max_width: f32) {
    let colours = palette(ui);
    let (icon, tone, health) = match (&view.fault, view.offline) {
        (Some(_), _) => (ICON_LINK_OFF, colours.danger, "no port".into()),
        (None, 0) => (ICON_CHECK_CIRCLE, colours.good, "OK".into()),
        (None, offline) if offline == view.points => {
            (ICON_LINK_OFF, colours.danger, "silent".into())
        }
        (None, offline) => (
            ICON_WARNING,
            colours.attention,
            format!("{offline} offline"),
        ),
    };
    let words = format!("Loop {} · {health}", view.name);
    let text = |words: &str| Text::new(words).size(SMALL).bold().colour(tone.ink);
    let width_of = |words: &str| text(words).layout(ui, 220.0, 1).size().x.ceil() + 42.0;
    let shown = [words.as_str(), &view.name]
        .into_iter()
        .find(|words| width_of(words) <= max_width);
    let width = shown.map_or(max_width.min(30.0), width_of);
    let (place, response) = ui.allocate_exact_size(vec2(width, 30.0), Sense::hover());
    response.widget_info(|| egui::WidgetInfo::labeled(egui::accesskit::Role::Label, true, &words));
    ui.painter().rect_filled(place, 15.0, colours.wash(tone));
    paint_icon(
        ui,
        pos2(place.left() + 15.0_f32.min(width / 2.0), place.center().y),
        icon,
        16.0,
        tone.ink,
    );
    if let Some(shown) = shown {
        text(shown).paint_line(
            ui,
            place.with_min_x(place.left() + 29.0),
            Align2::LEFT_CENTER,
        );
    }
    response.on_hover_text(view.fault.as_ref().map_or(words, ToString::to_string));
}
