//! The selected point, with only the actions that apply to it now.

use egui::{Align, Layout, ScrollArea, Ui, Vec2, vec2};

use crate::api::{Command, PointState, PointView, Refusal};
use crate::ui::action::Action;
use crate::ui::look::{is_calling, look_of, terms_in_words, title_of, worded_for};
use crate::ui::scene::{Intent, Scene};
use crate::ui::tokens::{GAP, LARGE, LARGE_TARGET, PADDING, SMALL, TARGET, palette};
use crate::ui::widgets::{Button, Text, callout};

pub fn side(ui: &mut Ui, scene: &mut Scene) {
    let Some(point) = scene.selected else { return };
    let ui = &mut super::inset(ui, Vec2::splat(PADDING), Layout::bottom_up(Align::Min));
    footer(ui, point, scene);
    ui.with_layout(Layout::top_down(Align::Min), |ui| {
        ScrollArea::vertical().show(ui, |ui| {
            heading(ui, point, scene);
            actions(ui, point, scene);
            reservation(ui, point, scene);
            if let Some(arm) = &point.arm {
                super::bay::details(ui, point, arm, scene);
            }
            super::money::money(ui, point, scene);
        });
    });
}

/// The footer is laid out from the bottom up.
fn footer(ui: &mut Ui, point: &PointView, scene: &mut Scene) {
    let snapshot = scene.snapshot;
    let has_sale = snapshot
        .sales
        .iter()
        .any(|sale| sale.point == point.number && sale.batch.is_none());
    let (_, row) = ui.allocate_space(vec2(ui.available_width(), TARGET));
    let (left, right) = row.split_left_right_at_fraction(0.5);
    for (action, place, applies) in [
        (
            Action::Receipt,
            left.with_max_x(left.right() - GAP / 2.0),
            has_sale,
        ),
        (
            Action::Service,
            right.with_min_x(right.left() + GAP / 2.0),
            Action::Service.applies_to(point),
        ),
    ] {
        if applies && action.button().show_at(ui, place) {
            action.perform(Some(point), scene);
        }
    }
    let calling = snapshot
        .points
        .iter()
        .filter(|point| is_calling(point) && Action::Authorize.applies_to(point));
    let all = Action::AuthorizeCalling
        .button()
        .filled(palette(ui).attention);
    if calling.count() > 1 && all.width(ui.available_width()).show(ui) {
        Action::AuthorizeCalling.perform(None, scene);
    }
}

fn heading(ui: &mut Ui, point: &PointView, scene: &Scene) {
    let colours = palette(ui);
    let site = &*scene.snapshot.site;
    let look = look_of(point, colours);
    ui.horizontal(|ui| {
        Text::new(title_of(point)).size(26.0).bold().show(ui);
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            Text::new(look.word).bold().colour(look.tone.ink).show(ui);
        });
    });
    let grades = point
        .grade
        .map_or(point.grades.clone(), |grade| vec![grade]);
    let grades: Vec<_> = grades
        .into_iter()
        .map(|grade| site.grade_name(grade))
        .collect();
    let line = point
        .terms
        .map_or_else(|| grades.join(" · "), |terms| terms_in_words(terms, site));
    Text::new(line).muted().show(ui);
    ui.add_space(GAP / 2.0);
}

/// The reservation stands under the actions, so that the Stop button never moves for it.
fn reservation(ui: &mut Ui, point: &PointView, scene: &mut Scene) {
    let Some(holder) = &point.reserved_by else {
        return;
    };
    let refusal = Refusal::PointReserved {
        point: point.number,
        holder: holder.name.clone(),
    };
    callout(
        ui,
        palette(ui).accent,
        worded_for(point, &refusal.to_string()),
    );
    let free = Button::new("End the reservation").tooltip("A manager has to approve this".into());
    if free.width(ui.available_width()).show(ui) {
        scene.open_signed_in(Intent::Send(Command::Free {
            point: point.number,
            force: Some(true),
        }));
    }
}

fn actions(ui: &mut Ui, point: &PointView, scene: &mut Scene) {
    let colours = palette(ui);
    let offered = [
        (Action::Authorize, colours.accent),
        (Action::Load, colours.accent),
        (Action::Prepay, colours.neutral),
        (Action::Preset, colours.neutral),
        (Action::Stop, colours.danger),
        (Action::Resume, colours.accent),
        (Action::Cancel, colours.neutral),
        (Action::Clear, colours.neutral),
        (Action::EnterSale, colours.neutral),
    ];
    for (action, tone) in offered {
        // Stop keeps its place, or a second tap on it would land on Resume.
        let holds_place = action == Action::Stop && Action::Resume.applies_to(point);
        let applies = action.applies_to(point);
        let button = action
            .button()
            .filled(tone)
            .enabled(applies)
            .text_size(LARGE)
            .height(LARGE_TARGET);
        if (applies || holds_place) && button.width(ui.available_width()).show(ui) {
            action.perform(Some(point), scene);
        }
    }
    if point.state == PointState::Fueling && !point.capabilities.resume {
        Text::new("A stop ends the sale: this pump cannot resume.")
            .size(SMALL)
            .muted()
            .paragraph(ui);
    }
    // The callout says why the button that the cashier looks for is not there.
    let authorize = point
        .arm
        .as_ref()
        .map_or(&point.authorize, |arm| &arm.authorize);
    let obstacle = match (point.state, authorize, &point.resume) {
        (PointState::Stopped, _, Err(refusal)) => refusal,
        (_, Err(Refusal::BayNotFree { .. }), _)
            if point.arm.as_ref().is_some_and(|arm| arm.status.in_load) =>
        {
            return;
        }
        (
            _,
            Err(
                Refusal::AlreadyAuthorized { .. }
                | Refusal::InSale { .. }
                | Refusal::Finishing { .. }
                | Refusal::PointReserved { .. },
            ),
            _,
        ) => {
            return;
        }
        (_, Err(refusal), _) => refusal,
        _ => return,
    };
    callout(
        ui,
        colours.attention,
        worded_for(point, &obstacle.to_string()),
    );
}
