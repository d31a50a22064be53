//! Each pump's modes, and the site's rules of selling.

use std::cell::Cell as Slot;

use egui::Ui;

use super::{Ask, Dialog, level_field, read_point};
use crate::api::{Command, ModeChange, RuleChange, Setting, Snapshot};
use crate::domain::{Level, Mode, Named, Night, PointModes, PointNumber, Rules, Tender};
use crate::text::DialogError;
use crate::ui::scene::{Intent, Scene};
use crate::ui::session::Folders;
use crate::ui::tokens::{GAP, TARGET, palette};
use crate::ui::widgets::{
    Button, Cell, Column, Field, FieldId, Text, enter_pressed, is_typed, table, within,
};

const COLUMNS: [Column; 5] = [
    Column::text("Pump", 0.6),
    Column::text("By day", 1.2),
    Column::text("By night", 1.2),
    Column::text("Price level", 1.0),
    Column::number("", 1.1),
];

pub struct ModesDialog;

fn change_modes(point: Option<PointNumber>, now: PointModes) -> Ask {
    let mode = |name, now| {
        Field::choice(
            name,
            Mode::ALL.iter().map(|mode| mode.label()),
            Mode::ALL.iter().position(|mode| *mode == now).unwrap_or(0),
        )
    };
    let pump = Field::number(FieldId::Pump, "")
        .hint("all pumps")
        .with(point.map(|number| number.to_string()).unwrap_or_default());
    let fields = vec![
        pump,
        mode(FieldId::DayMode, now.day),
        mode(FieldId::NightMode, now.night),
        level_field(now.level),
    ];
    Ask::new("Change modes", fields, "Set the modes", |form, _| {
        let mode = |name| form.chosen(name, Mode::ALL).copied();
        Ok(Command::SetMode(ModeChange {
            point: form.read(FieldId::Pump, read_point)?,
            mode: None,
            day: mode(FieldId::DayMode),
            night: mode(FieldId::NightMode),
            level: form.chosen(FieldId::Level, Level::BOTH),
        }))
    })
}

fn change_rules(snapshot: &Snapshot) -> Ask {
    let rules = snapshot.rules;
    let notation = &snapshot.site.facts.notation;
    let [from, to] = rules
        .night
        .map(|night| [night.from, night.to].map(|time| time.strftime("%H.%M").to_string()))
        .unwrap_or_default();
    let fields = vec![
        Field::number(FieldId::LargestSale, &notation.currency)
            .hint("no limit")
            .with(
                rules
                    .max_money
                    .map(|money| notation.money(money))
                    .unwrap_or_default(),
            ),
        Field::number(FieldId::NightFrom, "")
            .hint("no night")
            .with(from),
        Field::number(FieldId::NightUntil, "").with(to).beside(),
        Field::number(FieldId::PrepayMinutes, "min").with(rules.prepay_minutes),
        Field::number(FieldId::UnpaidMinutes, "min")
            .with(rules.unpaid_minutes)
            .beside(),
        Field::choice(
            FieldId::MaxUnpaid,
            Rules::MAX_UNPAID,
            usize::from(rules.max_unpaid).saturating_sub(1),
        ),
        Field::choice(FieldId::Sound, ["On", "Off"], usize::from(!rules.sound)).beside(),
        Field::choice(
            FieldId::BlindCount,
            ["Seeing the sums", "Blind"],
            usize::from(rules.blind_count),
        ),
    ];
    Ask::new("Site rules", fields, "Set the rules", |form, snapshot| {
        let night = match [
            form.text(FieldId::NightFrom),
            form.text(FieldId::NightUntil),
        ] {
            ["", ""] => None,
            times => Some(Night::read(&times.join("-"))?),
        };
        let max_money = form.read(FieldId::LargestSale, |typed| {
            snapshot.site.facts.notation.read_money(typed)
        })?;
        Ok(Command::SetRules(RuleChange {
            max_unpaid: form.chosen(FieldId::MaxUnpaid, Rules::MAX_UNPAID),
            max_money: Some(Setting(max_money.map(Into::into))),
            night: Some(Setting(night.map(Night::text))),
            prepay_minutes: Some(form.need(FieldId::PrepayMinutes, within(Rules::MINUTES))?),
            unpaid_minutes: Some(form.need(FieldId::UnpaidMinutes, within(Rules::MINUTES))?),
            sound: form.chosen(FieldId::Sound, [true, false]),
            blind_count: form.chosen(FieldId::BlindCount, [false, true]),
        }))
    })
}

fn change_tenders(snapshot: &Snapshot) -> Ask {
    let own: Vec<_> = snapshot
        .tenders
        .iter()
        .skip(Tender::PAYING.len())
        .map(Tender::label)
        .collect();
    let fields = vec![
        Field::words(FieldId::OwnTenders)
            .hint("Wallet, Voucher")
            .with(own.join(", ")),
    ];
    let ask = Ask::new(
        "The site's tenders",
        fields,
        "Set the tenders",
        |form, _| {
            let read = |name: String| {
                Tender::try_from(name.clone()).or(Err(DialogError::NotATender { name }))
            };
            Ok(Command::SetTenders {
                tenders: form
                    .list(FieldId::OwnTenders)
                    .into_iter()
                    .map(read)
                    .collect::<Result<_, _>>()?,
            })
        },
    );
    ask.explained("Every site takes cash, card and account. Type any other tenders, with a comma or two spaces between them.")
}

fn rules_in_words(snapshot: &Snapshot) -> String {
    let night = snapshot.rules.night.map_or(
        "No night is set, so the day's modes always hold.".into(),
        |night| {
            format!(
                "Night is {}. It is now {}.",
                night.text(),
                if snapshot.is_night { "night" } else { "day" }
            )
        },
    );
    let largest = snapshot.rules.max_money.map(|money| {
        format!(
            " A sale is {} at most.",
            snapshot.site.facts.notation.money_with_unit(money)
        )
    });
    night + &largest.unwrap_or_default()
}

impl Dialog for ModesDialog {
    fn title(&self) -> String {
        "Modes".into()
    }

    fn width(&self) -> f32 {
        720.0
    }

    fn show(&mut self, ui: &mut Ui, scene: &mut Scene, _: &Folders) -> Result<(), DialogError> {
        let snapshot = scene.snapshot;
        let pumps: Vec<_> = snapshot
            .points
            .iter()
            .filter(|point| point.arm.is_none())
            .collect();
        ui.horizontal(|ui| {
            let all = Button::new("Change all pumps…")
                .tooltip("Enter".into())
                .filled(palette(ui).accent);
            if all.show(ui) || enter_pressed(ui) {
                scene.intents.push(Intent::open(change_modes(
                    None,
                    pumps.first().map(|point| point.modes).unwrap_or_default(),
                )));
            }
            if Button::new("Site rules…").tooltip("Key *".into()).show(ui) || is_typed(ui, '*') {
                scene.intents.push(Intent::open(change_rules(snapshot)));
            }
            if Button::new("Tenders…").show(ui) {
                scene.intents.push(Intent::open(change_tenders(snapshot)));
            }
        });
        Text::new(rules_in_words(snapshot)).muted().paragraph(ui);
        let chosen = &Slot::new(None);
        table(ui, "modes", COLUMNS, TARGET + GAP / 4.0, &pumps, |point| {
            let mode = |mode: Mode, holds| {
                if holds {
                    Text::new(mode.label()).bold()
                } else {
                    Text::new(mode.label()).muted()
                }
                .into()
            };
            let button =
                Button::new("Change…").name(format!("Change the modes of pump {}", point.number));
            [
                Text::new(point.number.to_string()).bold().into(),
                mode(point.modes.day, !snapshot.is_night),
                mode(point.modes.night, snapshot.is_night),
                point.modes.level.number().to_string().into(),
                Cell::Custom(Box::new(move |ui| {
                    chosen.set(button.show(ui).then_some(*point).or(chosen.get()))
                })),
            ]
        });
        scene.intents.extend(
            chosen
                .get()
                .map(|point| Intent::open(change_modes(Some(point.number), point.modes))),
        );
        Ok(())
    }

    fn accepted(&mut self) -> bool {
        false
    }
}
