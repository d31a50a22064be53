//! Changing prices, and watching each pump take them.

use std::collections::BTreeMap;

use egui::{Align2, Key, Sense, Ui, WidgetInfo, pos2, vec2};
use egui_material_icons::icons::{ICON_CHECK_CIRCLE, ICON_ERROR, ICON_HOURGLASS_TOP, ICON_SEND};

use super::Dialog;
use crate::domain::{GradeId, Level, Price, Site};
use crate::station::{
    Command, PointState, PointView, PriceChange, PriceStanding, Snapshot, is_large_move,
    move_in_permille,
};
use crate::ui::action::{Intent, Scene};
use crate::ui::session::Folders;
use crate::ui::tokens::{GAP, LARGE, LARGE_TARGET, RADIUS, SMALL, TARGET, palette};
use crate::ui::widgets::{
    Button, Text, below, beside_keypad, callout, enter_pressed, entry_field, keypad, paint_icon,
    share, type_into,
};

const PRICE_WIDTH: f32 = 90.0;
const FIELD_WIDTH: f32 = 130.0;

pub struct PricesDialog {
    typed: BTreeMap<(GradeId, Level), String>,
    grade: GradeId,
    level: Level,
    /// Changes with a large move, waiting for a second yes.
    unconfirmed: Option<Vec<PriceChange>>,
}

/// A first level 2 price is measured against level 1.
fn old_price(snapshot: &Snapshot, grade: GradeId, level: Level) -> Price {
    let price = [level, Level::One]
        .into_iter()
        .find_map(|it| snapshot.prices.get(&(grade, it)));
    price.copied().unwrap_or_default()
}

fn percent(old: Price, new: Price) -> String {
    let (sign, permille) = (
        if new < old { "−" } else { "+" },
        move_in_permille(old, new).unsigned_abs(),
    );
    format!("{sign}{}.{} %", permille / 10, permille % 10)
}

impl PricesDialog {
    pub fn new(site: &Site) -> Self {
        Self {
            typed: BTreeMap::new(),
            grade: site.grades.first().map_or(GradeId(0), |it| it.id),
            level: Level::One,
            unconfirmed: None,
        }
    }

    fn changes(&self, site: &Site) -> Result<Vec<PriceChange>, String> {
        let change = |(&(grade, level), typed): (&(GradeId, Level), &String)| {
            let price = site.facts.notation.read_price(typed);
            let price = price.map_err(|error| format!("{}: {error}", site.grade_name(grade)))?;
            Ok(PriceChange {
                grade,
                level,
                price,
            })
        };
        self.typed
            .iter()
            .filter(|it| !it.1.is_empty())
            .map(change)
            .collect()
    }

    fn move_by_arrow_keys(&mut self, ui: &Ui, site: &Site) {
        let position = site
            .grades
            .iter()
            .position(|it| it.id == self.grade)
            .unwrap_or(0);
        let (down, up) =
            ui.input(|it| (it.key_pressed(Key::ArrowDown), it.key_pressed(Key::ArrowUp)));
        let position = (position + usize::from(down)).saturating_sub(usize::from(up));
        self.grade = site.grades.get(position).map_or(self.grade, |it| it.id);
    }

    fn fields(&mut self, ui: &mut Ui, snapshot: &Snapshot) {
        let (colours, notation) = (palette(ui), &snapshot.site.facts.notation);
        let width = share(ui, 2);
        ui.horizontal(|ui| {
            for level in Level::BOTH {
                let button =
                    Button::new(format!("Level {}", level.number())).choice(self.level == level);
                if button.width(width).show(ui) {
                    self.level = level;
                }
            }
        });
        for grade in &snapshot.site.grades {
            let typed = self
                .typed
                .get(&(grade.id, self.level))
                .map_or("", String::as_str);
            let now = snapshot.prices.get(&(grade.id, self.level));
            let tapped = ui.horizontal(|ui| {
                let name_width = ui.available_width() - FIELD_WIDTH - PRICE_WIDTH - 2.0 * GAP;
                let (_, place) = ui.allocate_space(vec2(name_width, TARGET + GAP));
                let now = Text::new(now.map_or("not set".into(), |it| notation.price(*it)))
                    .size(LARGE)
                    .muted();
                let now = now.paint_line(ui, place, Align2::RIGHT_CENTER);
                Text::new(&grade.name).size(LARGE).bold().paint_line(
                    ui,
                    place.with_max_x(now.left() - GAP),
                    Align2::LEFT_CENTER,
                );
                let (name, size) = (
                    format!("New price of {}", grade.name),
                    vec2(FIELD_WIDTH, TARGET + GAP),
                );
                let tapped = entry_field(ui, &name, typed, "new", "", self.grade == grade.id, size);
                if let Ok(new) = notation.read_price(typed) {
                    let old = old_price(snapshot, grade.id, self.level);
                    let ink = if is_large_move(old, new) {
                        colours.danger.ink
                    } else {
                        colours.muted
                    };
                    Text::new(percent(old, new)).bold().colour(ink).show(ui);
                }
                tapped
            });
            if tapped.inner {
                self.grade = grade.id;
            }
        }
    }

    fn edit(&mut self, ui: &mut Ui, scene: &mut Scene) -> Result<(), String> {
        let snapshot = scene.snapshot;
        self.move_by_arrow_keys(ui, &snapshot.site);
        let (mut left, mut right) = beside_keypad(ui);
        self.fields(&mut left, snapshot);
        let typed = self.typed.entry((self.grade, self.level)).or_default();
        type_into(ui, typed);
        keypad(&mut right, typed);
        below(ui, &left, &right);
        ui.add_space(GAP / 2.0);

        let anything_typed = self.typed.values().any(|it| !it.is_empty());
        let send = Button::new("Send new prices to the pumps")
            .icon(ICON_SEND)
            .filled(palette(ui).accent);
        let send = send
            .text_size(LARGE)
            .height(LARGE_TARGET)
            .width(ui.available_width())
            .enabled(anything_typed);
        let pressed = send.show(ui) || anything_typed && enter_pressed(ui);
        pumps(ui, snapshot);
        if pressed {
            let changes = self.changes(&snapshot.site)?;
            match changes
                .iter()
                .any(|it| is_large_move(old_price(snapshot, it.grade, it.level), it.price))
            {
                true => self.unconfirmed = Some(changes),
                false => scene
                    .intents
                    .push(Intent::SendForDialog(Command::SetPrices {
                        changes,
                        confirmed: false,
                    })),
            }
        }
        Ok(())
    }

    /// Enter does not confirm here, and the button is not where the last one was.
    fn confirm(&mut self, ui: &mut Ui, scene: &mut Scene, changes: Vec<PriceChange>) {
        let (colours, snapshot) = (palette(ui), scene.snapshot);
        callout(
            ui,
            colours.danger,
            "A price moves by more than 20%. Check the decimal point.",
        );
        let width = share(ui, 2);
        let confirmed = ui.horizontal(|ui| {
            if Button::new("Go back")
                .filled(colours.accent)
                .width(width)
                .show(ui)
            {
                self.unconfirmed = None;
            }
            Button::new("Yes, these prices are right")
                .filled(colours.danger)
                .width(width)
                .show(ui)
        });
        for &PriceChange {
            grade,
            level,
            price,
        } in &changes
        {
            let (old, notation) = (
                old_price(snapshot, grade, level),
                &snapshot.site.facts.notation,
            );
            let (name, level) = (snapshot.site.grade_name(grade), level.number());
            let (from, to) = (notation.price(old), notation.price(price));
            Text::new(format!(
                "{name}, level {level}: {from} → {to} ({})",
                percent(old, price)
            ))
            .size(LARGE)
            .bold()
            .show(ui);
        }
        if confirmed.inner {
            self.unconfirmed = None;
            scene
                .intents
                .push(Intent::SendForDialog(Command::SetPrices {
                    changes,
                    confirmed: true,
                }));
        }
    }
}

fn failure_of(point: &PointView) -> Option<&str> {
    point
        .prices
        .iter()
        .find_map(|(_, _, standing)| match standing {
            PriceStanding::Failed(reason) => Some(reason.as_str()),
            _ => None,
        })
}

fn has_prices(point: &PointView) -> bool {
    point
        .prices
        .iter()
        .all(|it| it.2 == PriceStanding::Confirmed)
}

fn pumps(ui: &mut Ui, snapshot: &Snapshot) {
    let (done, all) = (
        snapshot.points.iter().filter(|it| has_prices(it)).count(),
        snapshot.points.len(),
    );
    let summary = match done == all {
        true => "Every pump has the current prices.".into(),
        false => format!(
            "{done} of {all} pumps have the current prices. The others get them before their next sale."
        ),
    };
    Text::new(summary).muted().show(ui);
    let width = share(ui, 5);
    for row in snapshot.points.chunks(5) {
        ui.horizontal(|ui| row.iter().for_each(|point| pump_chip(ui, point, width)));
    }
    for (point, reason) in snapshot
        .points
        .iter()
        .filter_map(|it| Some((it.number, failure_of(it)?)))
    {
        callout(ui, palette(ui).danger, &format!("Pump {point}: {reason}"));
    }
}

fn pump_chip(ui: &mut Ui, point: &PointView, width: f32) {
    let colours = palette(ui);
    let (word, icon, tone) = match point.state {
        _ if has_prices(point) => ("confirmed", ICON_CHECK_CIRCLE, colours.good),
        _ if failure_of(point).is_some() => ("failed", ICON_ERROR, colours.danger),
        PointState::Offline => ("offline", ICON_HOURGLASS_TOP, colours.attention),
        PointState::Fueling | PointState::Stopped => {
            ("after sale", ICON_HOURGLASS_TOP, colours.attention)
        }
        _ => ("sending", ICON_HOURGLASS_TOP, colours.accent),
    };
    let (place, response) = ui.allocate_exact_size(vec2(width, 32.0), Sense::hover());
    let name = format!("Price on pump {}: {word}", point.number);
    response.widget_info(|| WidgetInfo::labeled(egui::accesskit::Role::Label, true, &name));
    ui.painter().rect_filled(place, RADIUS, colours.wash(tone));
    let room = place.shrink2(vec2(GAP + 2.0, 0.0));
    Text::new(point.number.to_string())
        .bold()
        .paint_line(ui, room, Align2::LEFT_CENTER);
    let word = Text::new(word)
        .size(SMALL)
        .bold()
        .colour(tone.ink)
        .paint_line(ui, room, Align2::RIGHT_CENTER);
    paint_icon(
        ui,
        pos2(word.left() - 12.0, place.center().y),
        icon,
        16.0,
        tone.ink,
    );
}

impl Dialog for PricesDialog {
    fn title(&self) -> String {
        "Prices".into()
    }

    fn width(&self) -> f32 {
        800.0
    }

    fn show(&mut self, ui: &mut Ui, scene: &mut Scene, _: &Folders) -> Result<(), String> {
        match self.unconfirmed.clone() {
            None => return self.edit(ui, scene),
            Some(changes) => self.confirm(ui, scene, changes),
        }
        Ok(())
    }

    fn accepted(&mut self) -> bool {
        self.typed.clear();
        false
    }
}
