//! The tanks' stock, their deliveries and dips, and setting them up.

use egui::{Align2, Ui, vec2};
use egui_material_icons::icons::{ICON_ADD, ICON_EDIT, ICON_LOCAL_SHIPPING, ICON_STRAIGHTEN};
use jiff::Timestamp;

use super::{Ask, Dialog};
use crate::api::{Command, Snapshot};
use crate::domain::{
    Decimals, Named, Notation, Quantity, Stock, Tank, TankEntry, TankEntryKind, TankNumber, Volume,
    instant_of, or_zero, read_date, read_time,
};
use crate::text::DialogError;
use crate::ui::scene::{Intent, Scene};
use crate::ui::session::Folders;
use crate::ui::tokens::{GAP, LARGE, PADDING, RADIUS, SMALL, TARGET, palette};
use crate::ui::widgets::{
    Button, Field, FieldId, Form, Text, enter_pressed, is_typed, paint_bar_in,
};

const ROW: f32 = 84.0;

pub struct TanksDialog;

/// In a tank, 5.000 may well mean five thousand.
fn read_volume(typed: &str) -> Result<Volume, DialogError> {
    or_zero(Notation::read_preset(typed)).map_err(DialogError::from)
}

/// An earlier day needs its time, because that decides which sales came before the entry.
fn read_dated(form: &Form, snapshot: &Snapshot) -> Result<Option<Timestamp>, DialogError> {
    let zone = &snapshot.site.facts.time_zone;
    let day = form.read(FieldId::Day, read_date)?;
    if day.is_none() && form.filled(FieldId::Time).is_none() {
        return Ok(None);
    }
    let day = day.unwrap_or(zone.to_datetime(snapshot.minute).date());
    Ok(Some(instant_of(
        day.to_datetime(form.need(FieldId::Time, read_time)?),
        zone,
    )?))
}

fn ask_entry(kind: TankEntryKind, snapshot: &Snapshot) -> Ask {
    let tanks: Vec<_> = snapshot
        .stocks
        .iter()
        .map(|stock| stock.tank.number)
        .collect();
    let kinds: Vec<_> = TankEntryKind::ALL
        .iter()
        .copied()
        .filter(|other| (*other == TankEntryKind::Dip) == (kind == TankEntryKind::Dip))
        .collect();
    let mut fields = vec![
        Field::choice(
            FieldId::Tank,
            snapshot
                .stocks
                .iter()
                .map(|stock| format!("{} {}", stock.tank.number, stock.tank.name)),
            0,
        ),
        Field::number(FieldId::Volume, snapshot.site.facts.notation.unit.symbol()),
        Field::words(FieldId::Note).hint(if kind == TankEntryKind::Dip {
            ""
        } else {
            "Delivery note's number"
        }),
    ];
    let currency = &snapshot.site.facts.notation.currency;
    fields.extend([
        Field::number(FieldId::Day, "").hint("today"),
        Field::number(FieldId::Time, "").hint("now").beside(),
    ]);
    if kind == TankEntryKind::Delivery {
        fields.insert(2, Field::number(FieldId::Cost, currency).beside());
    }
    fields.extend(
        (kinds.len() > 1)
            .then(|| Field::choice(FieldId::Kind, kinds.iter().map(|kind| kind.label()), 0)),
    );
    let ask = Ask::new(kind.label(), fields, "Record it", move |form, snapshot| {
        Ok(Command::add_tank_entry(TankEntry {
            tank: *form
                .chosen(FieldId::Tank, &tanks)
                .ok_or(DialogError::NoTankChosen)?,
            kind: form.chosen(FieldId::Kind, &kinds).copied().unwrap_or(kind),
            volume: form.need(FieldId::Volume, read_volume)?,
            note: form.filled(FieldId::Note),
            dated_at: read_dated(form, snapshot)?,
            cost: form.read(FieldId::Cost, |typed| {
                snapshot.site.facts.notation.read_money(typed)
            })?,
        }))
    });
    ask.explained(match kind {
        TankEntryKind::Dip => {
            "What is in the tank, now or at the time that you give. It becomes the book stock. Dip while no pump is drawing on \
             it."
        }
        _ => "\"Taken out\" also puts right a delivery that was typed in too high. If the tank has been dipped since, give the time of that delivery.",
    })
}

fn ask_tank(old: Option<&Tank>, snapshot: &Snapshot) -> Ask {
    let unit = snapshot.site.facts.notation.unit.symbol();
    let highest = snapshot.stocks.last();
    let number = old.map_or(
        TankNumber(highest.map_or(1, |stock| stock.tank.number.0 + 1)),
        |tank| tank.number,
    );
    let text = |of: fn(&Tank) -> Volume| {
        old.map(|tank| format!("{:?}", of(tank)))
            .unwrap_or_default()
    };
    let mut fields = vec![
        Field::number(FieldId::Capacity, unit).with(text(|tank| tank.capacity)),
        Field::number(FieldId::LowLevel, unit)
            .with(text(|tank| tank.low))
            .beside(),
    ];
    fields.extend(
        old.is_none()
            .then(|| Field::number(FieldId::Stock, unit).beside()),
    );
    for (index, grade) in snapshot.site.grades.iter().enumerate() {
        let share = old.and_then(|tank| tank.shares.iter().find(|(id, _)| *id == grade.id));
        let field = Field::number(FieldId::Share(grade.id), "%")
            .labelled(format!("Of {}", grade.name))
            .with(
                share
                    .map(|(_, quantity)| format!("{:?}", *quantity))
                    .unwrap_or_default(),
            );
        fields.push(if index % 3 == 0 {
            field
        } else {
            field.beside()
        });
    }
    fields.push(
        Field::words(FieldId::Name)
            .hint("its main grade")
            .with(old.map_or("", |tank| &tank.name)),
    );
    let ask = Ask::new(
        format!("Tank {number}"),
        fields,
        "Set the tank",
        move |form, snapshot| {
            let mut shares = Vec::new();
            for grade in &snapshot.site.grades {
                let percent: Option<Quantity> = form.read(FieldId::Share(grade.id), |typed| {
                    or_zero(Notation::read_written(typed))
                })?;
                shares.extend(
                    percent
                        .filter(|quantity| !quantity.is_zero())
                        .map(|quantity| (grade.id, quantity)),
                );
            }
            let main = shares
                .iter()
                .max_by_key(|(_, quantity)| *quantity)
                .ok_or(DialogError::NoShareTyped)?;
            let name = Some(form.text(FieldId::Name).to_owned()).filter(|name| !name.is_empty());
            let tank = Tank {
                number,
                name: name.unwrap_or_else(|| snapshot.site.grade_name(main.0)),
                capacity: form.need(FieldId::Capacity, read_volume)?,
                low: form
                    .read(FieldId::LowLevel, read_volume)?
                    .unwrap_or_default(),
                shares,
            };
            Ok(Command::set_tank(
                tank,
                form.read(FieldId::Stock, read_volume)?,
            ))
        },
    );
    ask.explained("Give how much of each grade comes from this tank: 100, or its part of a blend.")
        .or(old.map(|_| ("Remove the tank", Command::RemoveTank { tank: number })))
}

fn row(ui: &mut Ui, stock: &Stock, scene: &mut Scene) {
    let Stock { tank, book } = stock;
    let colours = palette(ui);
    let site = &scene.snapshot.site;
    let (_, place) = ui.allocate_space(vec2(ui.available_width(), ROW));
    ui.painter().rect_filled(place, RADIUS, colours.backdrop);
    let (room, button) = place
        .shrink2(vec2(PADDING, GAP))
        .split_left_right_at_x(place.right() - PADDING - TARGET);
    let room = room.with_max_x(room.right() - PADDING);
    let words = |volume: Volume| {
        format!(
            "{:?} {}",
            volume.cut_to(Decimals::new(0)),
            site.facts.notation.unit.symbol()
        )
    };
    let (ink, low) = if stock.is_low() {
        (colours.danger.ink, "Low · ")
    } else {
        (colours.good.ink, "")
    };
    let figure = Text::new(format!("{low}{}", words(*book)))
        .size(LARGE)
        .bold()
        .colour(ink);
    let (upper, lower) = room.split_top_bottom_at_fraction(0.5);
    let (names, figures) = upper.split_left_right_at_fraction(0.65);
    figure.paint_label(ui, figures, Align2::RIGHT_TOP);
    Text::new(format!("{} · {}", tank.number, tank.name))
        .size(LARGE)
        .bold()
        .paint_line(ui, names, Align2::LEFT_TOP);
    let track = egui::Rect::from_center_size(room.center(), vec2(room.width(), 10.0));
    paint_bar_in(ui, track, book.permille_of(tank.capacity), ink);
    let shares: Vec<_> = tank
        .shares
        .iter()
        .map(|(grade, quantity)| format!("{quantity:?}% of {}", site.grade_name(*grade)))
        .collect();
    let (left, right) = lower.split_left_right_at_fraction(0.55);
    Text::new(shares.join(" · "))
        .size(SMALL)
        .muted()
        .paint_line(ui, left, Align2::LEFT_BOTTOM);
    let ullage = format!(
        "Room for {} of {}",
        words((tank.capacity - *book).max(Volume::ZERO)),
        words(tank.capacity)
    );
    Text::new(ullage)
        .size(SMALL)
        .muted()
        .paint_line(ui, right, Align2::RIGHT_BOTTOM);
    let change = Button::new(format!("Change tank {}", tank.number))
        .icon(ICON_EDIT)
        .icon_only();
    if change.show_at(
        ui,
        button.shrink2(vec2(0.0, (button.height() - TARGET) / 2.0)),
    ) {
        scene
            .intents
            .push(Intent::open(ask_tank(Some(tank), scene.snapshot)));
    }
}

impl Dialog for TanksDialog {
    fn title(&self) -> String {
        "Tanks".into()
    }

    fn width(&self) -> f32 {
        760.0
    }

    fn show(&mut self, ui: &mut Ui, scene: &mut Scene, _: &Folders) -> Result<(), DialogError> {
        let snapshot = scene.snapshot;
        let has_tanks = !scene.snapshot.stocks.is_empty();
        ui.horizontal(|ui| {
            let dip = Button::new("Dip…")
                .icon(ICON_STRAIGHTEN)
                .tooltip("Enter".into())
                .filled(palette(ui).accent);
            let delivery = Button::new("Delivery…")
                .icon(ICON_LOCAL_SHIPPING)
                .tooltip("Key +".into());
            for (button, by_key, kind) in [
                (dip, enter_pressed(ui), TankEntryKind::Dip),
                (delivery, is_typed(ui, '+'), TankEntryKind::Delivery),
            ] {
                if button.enabled(has_tanks).show(ui) || (by_key && has_tanks) {
                    scene.intents.push(Intent::open(ask_entry(kind, snapshot)));
                }
            }
            if Button::new("Add a tank…")
                .icon(ICON_ADD)
                .tooltip("Key *".into())
                .show(ui)
                || is_typed(ui, '*')
            {
                scene.intents.push(Intent::open(ask_tank(None, snapshot)));
            }
        });
        snapshot
            .stocks
            .iter()
            .for_each(|stock| row(ui, stock, scene));
        Text::new(match has_tanks {
            true => "By the book: the last dip, plus deliveries, less what the pumps have drawn.",
            false => {
                "Add the station's tanks, and the console keeps their stock and warns when one is \
                 low."
            }
        })
        .muted()
        .paragraph(ui);
        Ok(())
    }

    fn accepted(&mut self) -> bool {
        false
    }
}
