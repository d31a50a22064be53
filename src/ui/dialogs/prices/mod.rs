//! Changing prices, and watching each pump take them.

mod import;
mod lists;
mod preview;
mod pumps;
mod question;
mod review;

use std::collections::BTreeMap;

use egui::{Align2, Key, Ui, vec2};
use egui_material_icons::icons::{ICON_HISTORY, ICON_SCHEDULE, ICON_UPLOAD_FILE};
use jiff::Timestamp;

use self::import::ImportDialog;
use self::lists::{HistoryDialog, WaitingDialog};
use self::review::ReviewDialog;
use super::{Ask, Dialog, main_button, side_button};
use crate::api::{Command, Snapshot};
use crate::domain::{
    GradeId, Level, PriceChange, PriceMove, Site, instant_of, read_date, read_instant, read_time,
};
use crate::text::DialogError;
use crate::ui::scene::{Intent, Scene};
use crate::ui::session::Folders;
use crate::ui::tokens::{GAP, LARGE, TARGET, palette};
use crate::ui::widgets::{
    Button, Field, FieldId, Text, below, beside_keypad, enter_pressed, entry_field,
    is_pressed_once, is_typed, keypad, share, type_into,
};

const PRICE_WIDTH: f32 = 90.0;
const FIELD_WIDTH: f32 = 130.0;

pub struct PricesDialog {
    typed: BTreeMap<(GradeId, Level), String>,
    grade: GradeId,
    level: Level,
    /// A review has closed, and the prices that were set there need not stay typed in.
    was_covered: bool,
}

fn move_of(snapshot: &Snapshot, change: &PriceChange, beside: &[PriceChange]) -> PriceMove {
    let planned = snapshot
        .scheduled
        .iter()
        .map(|scheduled| &scheduled.change)
        .chain(beside);
    PriceMove::of(
        change,
        |level| snapshot.prices.get(&(change.grade, level)).copied(),
        planned,
    )
}

/// The dialog that `next` makes for the time takes the place of the question.
fn ask_when(
    next: impl Fn(Timestamp, &Snapshot) -> Result<Box<dyn Dialog>, DialogError> + 'static,
) -> Ask {
    let fields = vec![
        Field::number(FieldId::Time, "").hint("06.00"),
        Field::number(FieldId::Day, "").hint("the next such time"),
    ];
    let ask = Ask::leading_on_to_any(
        "When are the prices to start?",
        fields,
        "Go on",
        move |form, snapshot| {
            let zone = &snapshot.site.facts.time_zone;
            let time = form.need(FieldId::Time, read_time)?;
            let at = match form.read(FieldId::Day, read_date)? {
                Some(day) => instant_of(day.to_datetime(time), zone)?,
                None => read_instant(form.text(FieldId::Time), zone, snapshot.minute)?,
            };
            next(at, snapshot)
        },
    );
    ask.explained("In the station's own time. For another day, write it like 2026.03.01.")
}

fn ask_when_typed_prices_start(changes: Vec<PriceChange>) -> Ask {
    ask_when(move |time, _| {
        let at = Some(time);
        let changes = changes.iter().map(|change| PriceChange { at, ..*change });
        Ok(Box::new(ReviewDialog::new(changes.collect(), Vec::new())))
    })
}

impl PricesDialog {
    pub fn new(site: &Site) -> Self {
        Self {
            typed: BTreeMap::new(),
            grade: site.grades.first().map_or(GradeId(0), |grade| grade.id),
            level: Level::One,
            was_covered: false,
        }
    }

    fn changes(&self, site: &Site) -> Result<Vec<PriceChange>, DialogError> {
        let change = |(&(grade, level), typed): (&(GradeId, Level), &String)| {
            let price = site.facts.notation.read_price(typed);
            let price =
                price.map_err(|error| DialogError::from(error).at(site.grade_name(grade)))?;
            Ok(PriceChange {
                grade,
                level,
                price,
                at: None,
            })
        };
        let changes: Vec<_> = self
            .typed
            .iter()
            .filter(|(_, typed)| !typed.is_empty())
            .map(change)
            .collect::<Result<_, DialogError>>()?;
        Some(changes)
            .filter(|changes| !changes.is_empty())
            .ok_or(DialogError::NoPriceTyped)
    }

    fn forget_what_is_set(&mut self, snapshot: &Snapshot) {
        self.typed.retain(|key, typed| {
            let price = snapshot.site.facts.notation.read_price(typed).ok();
            let mut waiting = snapshot.scheduled.iter().map(|scheduled| scheduled.change);
            price != snapshot.prices.get(key).copied()
                && !waiting.any(|change| {
                    ((change.grade, change.level), Some(change.price)) == (*key, price)
                })
        });
    }

    fn move_by_arrow_keys(&mut self, ui: &Ui, site: &Site) {
        let position = site
            .grades
            .iter()
            .position(|grade| grade.id == self.grade)
            .unwrap_or(0);
        let (down, up) = ui.input(|input| {
            (
                input.key_pressed(Key::ArrowDown),
                input.key_pressed(Key::ArrowUp),
            )
        });
        let position = (position + usize::from(down)).saturating_sub(usize::from(up));
        self.grade = site
            .grades
            .get(position)
            .map_or(self.grade, |grade| grade.id);
        for (key, level) in [(Key::ArrowLeft, Level::One), (Key::ArrowRight, Level::Two)] {
            if is_pressed_once(ui, key) && ui.memory(|memory| memory.focused().is_none()) {
                self.level = level;
            }
        }
    }

    fn fields(&mut self, ui: &mut Ui, snapshot: &Snapshot) {
        let colours = palette(ui);
        let notation = &snapshot.site.facts.notation;
        let width = share(ui, 2);
        ui.horizontal(|ui| {
            for level in Level::BOTH {
                // Prices typed at the other level are sent too, so their count stays in view.
                let count = self
                    .typed
                    .iter()
                    .filter(|entry| entry.0.1 == level && !entry.1.is_empty())
                    .count();
                let changed = if count > 0 {
                    format!(" · {count} new")
                } else {
                    String::new()
                };
                let name = format!("Level {}", level.number());
                let button = Button::new(format!("{name}{changed}"))
                    .name(name)
                    .choice(self.level == level);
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
                let now = Text::new(now.map_or("not set".into(), |price| notation.price(*price)))
                    .size(LARGE)
                    .muted();
                let now = now.paint_line(ui, place, Align2::RIGHT_CENTER);
                Text::new(&grade.name).size(LARGE).bold().paint_line(
                    ui,
                    place.with_max_x(now.left() - GAP),
                    Align2::LEFT_CENTER,
                );
                let name = format!("New price of {}", grade.name);
                let size = vec2(FIELD_WIDTH, TARGET + GAP);
                let tapped = entry_field(ui, &name, typed, "new", "", self.grade == grade.id, size);
                if let Ok(price) = notation.read_price(typed) {
                    let moved = move_of(
                        snapshot,
                        &PriceChange {
                            grade: grade.id,
                            level: self.level,
                            price,
                            at: None,
                        },
                        &[],
                    );
                    let ink = if moved.is_large() {
                        colours.danger.ink
                    } else {
                        colours.muted
                    };
                    Text::new(moved.percent()).bold().colour(ink).show(ui);
                }
                tapped
            });
            if tapped.inner {
                self.grade = grade.id;
            }
        }
    }

    fn send(&self, scene: &mut Scene) -> Result<(), DialogError> {
        let changes = self.changes(&scene.snapshot.site)?;
        let is_plain = |change: &PriceChange| {
            change.level == self.level && !move_of(scene.snapshot, change, &[]).is_large()
        };
        scene.intents.push(match changes.iter().all(is_plain) {
            true => Intent::SendForDialog(Command::SetPrices {
                changes,
                confirmed: false,
            }),
            false => Intent::open(ReviewDialog::new(changes, Vec::new())),
        });
        Ok(())
    }
}

fn toolbar(ui: &mut Ui, scene: &mut Scene) {
    let width = share(ui, 3);
    let mut show = |label: String, icon| Button::new(label).icon(icon).width(width).show(ui);
    if show("Import a list…".into(), ICON_UPLOAD_FILE) {
        scene.intents.push(Intent::open(ImportDialog::default()));
    }
    if show(
        format!("Set for later ({})", scene.snapshot.scheduled.len()),
        ICON_SCHEDULE,
    ) {
        scene.intents.push(Intent::open(WaitingDialog));
    }
    if show("History".into(), ICON_HISTORY) {
        scene.intents.push(Intent::open(HistoryDialog::default()));
    }
}

impl Dialog for PricesDialog {
    fn title(&self) -> String {
        "Prices".into()
    }

    fn width(&self) -> f32 {
        860.0
    }

    fn show(&mut self, ui: &mut Ui, scene: &mut Scene, _: &Folders) -> Result<(), DialogError> {
        let snapshot = scene.snapshot;
        if std::mem::take(&mut self.was_covered) {
            self.forget_what_is_set(snapshot);
        }
        ui.horizontal(|ui| toolbar(ui, scene));
        self.move_by_arrow_keys(ui, &snapshot.site);
        let (mut left, mut right) = beside_keypad(ui);
        self.fields(&mut left, snapshot);
        let typed = self.typed.entry((self.grade, self.level)).or_default();
        let by_key = is_typed(ui, '*');
        if !by_key {
            type_into(ui, typed);
        }
        keypad(&mut right, typed);
        below(ui, &left, &right);
        let buttons = ui.horizontal(|ui| {
            (
                side_button(ui, "At a set time…"),
                main_button(ui, "Send new prices to the pumps"),
            )
        });
        pumps::pumps(ui, snapshot);
        match buttons.inner {
            (later, _) if later || by_key => scene.intents.push(Intent::open(
                ask_when_typed_prices_start(self.changes(&snapshot.site)?),
            )),
            (_, now) if now || enter_pressed(ui) => self.send(scene)?,
            _ => {}
        }
        Ok(())
    }

    fn uncovered(&mut self) {
        self.was_covered = true;
    }

    fn accepted(&mut self) -> bool {
        self.typed.clear();
        false
    }
}
