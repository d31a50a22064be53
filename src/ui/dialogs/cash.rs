//! The open shift's cash: who holds how much, what moved without a sale, and change that is set aside.

use std::cell::RefCell;

use egui::Ui;
use egui_material_icons::icons::{ICON_ADD, ICON_LOCK, ICON_REMOVE, ICON_SWAP_HORIZ};

use super::corrections::with_reason;
use super::handover::HandoverDialog;
use super::{Ask, Dialog, closing, counter, need_money};
use crate::api::{Answer, CashHolder, CashMoveRequest, CashView, Command, Query, Snapshot};
use crate::domain::{BookedEntry, CashMove, Money, SetAside, ShiftNumber, Tally, list_in_words};
use crate::text::DialogError;
use crate::ui::background_task::BackgroundTask;
use crate::ui::look::clock_time;
use crate::ui::scene::{Intent, Scene};
use crate::ui::session::Folders;
use crate::ui::tokens::{GAP, TARGET, palette};
use crate::ui::widgets::{Button, Cell, Column, Field, FieldId, Text, table, tabs};

const ROW: f32 = TARGET + GAP / 2.0;
const MAX_HEIGHT: f32 = 420.0;

#[derive(Clone, Copy, Default, PartialEq)]
enum Tab {
    #[default]
    Holders,
    Moves,
    SetAside,
}

#[derive(Default)]
pub struct CashDialog {
    tab: Tab,
    view: CashView,
    /// The cash is read again when any of these values changes.
    read_for: Option<(ShiftNumber, Tally, usize, bool)>,
    reading: BackgroundTask<CashView>,
}

/// The dialog that a button in a table has asked for.
type Asked = RefCell<Option<Ask>>;

fn row_button<'a>(button: Button, asked: &'a Asked, ask: impl FnOnce() -> Ask + 'a) -> Cell<'a> {
    Cell::Custom(Box::new(move |ui| {
        if button.show(ui) {
            asked.replace(Some(ask()));
        }
    }))
}

/// Gives the choice of whose cash is meant, if the site has several people, and each option's person.
pub(super) fn holder_field(
    nobody: &str,
    snapshot: &Snapshot,
) -> (Option<Field>, Vec<Option<String>>) {
    let holders: Vec<_> = [None]
        .into_iter()
        .chain(snapshot.attendants_first().into_iter().map(Some))
        .collect();
    let options = holders
        .iter()
        .map(|holder| holder.as_deref().unwrap_or(nobody));
    (
        (holders.len() > 2).then(|| Field::choice(FieldId::Holder, options, 0)),
        holders,
    )
}

fn ask_move(kind: CashMove, snapshot: &Snapshot) -> Ask {
    let (holder, holders) = holder_field("Mine", snapshot);
    let last_shift = ShiftNumber(snapshot.shift.number.0.saturating_sub(1));
    let shift = (last_shift.0 > 0)
        .then(|| Field::choice(FieldId::When, ["In this shift", "In the last shift"], 0));
    let fields = [
        Field::number(FieldId::Amount, &snapshot.site.facts.notation.currency),
        Field::words(FieldId::Note),
    ];
    let ask = Ask::new(
        kind.entry(Money::ZERO).kind.label(),
        fields.into_iter().chain(holder).chain(shift).collect(),
        "Record it",
        move |form, snapshot| {
            Ok(Command::MoveCash(CashMoveRequest {
                kind,
                money: need_money(form, FieldId::Amount, snapshot)?.into(),
                person: form.chosen(FieldId::Holder, &holders).cloned().flatten(),
                note: form.filled(FieldId::Note),
                shift: form
                    .chosen(FieldId::When, [None, Some(last_shift)])
                    .flatten(),
            }))
        },
    );
    ask.explained(match kind {
        CashMove::SafeDrop => "This cash goes into the safe, and is not counted again.",
        CashMove::PaidIn => "This cash comes in without a sale of fuel.",
        CashMove::PaidOut => "This cash pays for something, such as cleaning or a repair.",
    })
}

fn holders(ui: &mut Ui, holders: &[CashHolder], snapshot: &Snapshot, asked: &Asked) {
    let colours = palette(ui);
    let money = |money: Option<Money>| {
        Text::new(
            money
                .map(|money| snapshot.site.facts.notation.money(money))
                .unwrap_or_default(),
        )
    };
    let title = |title| if snapshot.is_blind() { "" } else { title };
    let columns = [
        Column::text("Cash of", 1.6),
        Column::text("Pumps", 1.4),
        Column::number(title("Expected"), 1.0),
        Column::number("Counted", 1.0),
        Column::number(title("Over or short"), 1.1),
        Column::number("", 1.1),
    ];
    table(ui, "holders", columns, ROW, holders, |holder| {
        let name = holder.person.as_deref().unwrap_or("The drawer");
        let pumps = snapshot
            .points
            .iter()
            .filter(|point| point.attendant.is_some() && point.attendant == holder.person);
        let ink = if holder.difference == Some(Money::ZERO) {
            colours.good.ink
        } else {
            colours.danger.ink
        };
        let count = || closing::count_cash(snapshot.shift.number, holder.person.clone(), snapshot);
        [
            Text::new(name).bold().into(),
            list_in_words(pumps.map(|point| point.number), "and").into(),
            money(holder.expected).into(),
            money(holder.counted).into(),
            money(holder.difference).bold().colour(ink).into(),
            row_button(
                Button::new("Count…").name(format!("Count the cash of {name}")),
                asked,
                count,
            ),
        ]
    });
}

fn moves(ui: &mut Ui, entries: &[BookedEntry], snapshot: &Snapshot, asked: &Asked) {
    let columns = [
        Column::text("Time", 0.7),
        Column::text("What", 1.9),
        Column::text("Cash of", 1.1),
        Column::number("In or out", 1.0),
        Column::text("Note", 1.9),
        Column::number("", 1.3),
    ];
    table(ui, "moves", columns, ROW, entries, |booked| {
        let (id, entry) = (booked.id, &booked.entry);
        let customer = entry
            .account
            .as_ref()
            .map(|account| format!("{}, {}", account.customer, entry.tender.label()));
        let reverse = move || {
            with_reason(
                format!("Reverse: {}", entry.kind.label()),
                "Take it back",
                move |reason| Command::Reverse { entry: id, reason },
            )
        };
        [
            clock_time(&snapshot.site, booked.at).into(),
            Text::new(entry.kind.label()).bold().into(),
            entry.holder.clone().unwrap_or_default().into(),
            snapshot.site.facts.notation.money(entry.money).into(),
            Text::new(customer.or(entry.note.clone()).unwrap_or_default())
                .muted()
                .into(),
            row_button(
                Button::new("Reverse…").name(format!("Reverse entry {id}")),
                asked,
                reverse,
            ),
        ]
    });
}

fn set_aside(ui: &mut Ui, snapshot: &Snapshot, asked: &Asked) {
    let notation = &snapshot.site.facts.notation;
    let columns = [
        Column::text("Paid", 1.3),
        Column::text("Pump", 0.6),
        Column::number("Owed", 0.9),
        Column::text("Reason", 2.0),
        Column::number("", 1.2),
        Column::number("", 1.3),
    ];
    table(
        ui,
        "set aside",
        columns,
        ROW,
        &snapshot.set_aside,
        |SetAside { prepay, reason }| {
            let id = prepay.id;
            let title = format!("Write off {}", notation.money_with_unit(prepay.left()));
            let write_off = move || {
                with_reason(title, "Write it off", move |reason| Command::WriteOff {
                    prepay: id,
                    reason,
                })
                .explained("The change is no longer owed, and the station keeps the money.")
            };
            [
                snapshot
                    .site
                    .facts
                    .time_zone
                    .to_datetime(prepay.since)
                    .date()
                    .to_string()
                    .into(),
                prepay.point.to_string().into(),
                Text::new(notation.money(prepay.left())).bold().into(),
                Text::new(reason).muted().into(),
                row_button(
                    Button::new("Pay out…").name(format!("Pay out prepay {id}")),
                    asked,
                    || counter::refund(prepay, notation),
                ),
                row_button(
                    Button::new("Write off…").name(format!("Write off prepay {id}")),
                    asked,
                    write_off,
                ),
            ]
        },
    );
}

impl CashDialog {
    fn keep_current(&mut self, ui: &Ui, scene: &Scene) -> Result<(), DialogError> {
        let snapshot = scene.snapshot;
        let unpaid = snapshot
            .sales
            .iter()
            .filter(|sale| sale.payment.is_none())
            .count();
        let wanted = (
            snapshot.shift.number,
            snapshot.shift_tally,
            unpaid,
            snapshot.is_blind(),
        );
        if !self.reading.is_running() && self.read_for.replace(wanted) != Some(wanted) {
            self.reading =
                BackgroundTask::query(ui, &scene.queries, Query::Cash, Answer::try_as_cash);
        }
        if let Some(view) = self.reading.finished().transpose()? {
            self.view = view;
        }
        if snapshot.is_blind() {
            self.view.blind();
        }
        Ok(())
    }
}

impl Dialog for CashDialog {
    fn title(&self) -> String {
        "Cash up".into()
    }

    fn width(&self) -> f32 {
        880.0
    }

    fn show(&mut self, ui: &mut Ui, scene: &mut Scene, _: &Folders) -> Result<(), DialogError> {
        self.keep_current(ui, scene)?;
        let snapshot = scene.snapshot;
        let asked = Asked::default();
        ui.horizontal(|ui| {
            for (kind, label, icon) in [
                (CashMove::SafeDrop, "Safe drop…", ICON_LOCK),
                (CashMove::PaidIn, "Paid in…", ICON_ADD),
                (CashMove::PaidOut, "Paid out…", ICON_REMOVE),
            ] {
                if Button::new(label).icon(icon).show(ui) {
                    asked.replace(Some(ask_move(kind, snapshot)));
                }
            }
            if Button::new("Hand over pumps…")
                .icon(ICON_SWAP_HORIZ)
                .filled(palette(ui).accent)
                .show(ui)
            {
                scene
                    .intents
                    .push(Intent::open(HandoverDialog::new(snapshot)));
            }
        });
        ui.separator();
        ui.horizontal(|ui| {
            tabs(
                ui,
                &mut self.tab,
                [
                    (Tab::Holders, "Who holds cash"),
                    (Tab::Moves, "Drops, in and out"),
                    (Tab::SetAside, "Change set aside"),
                ],
            )
        });
        ui.scope(|ui| {
            ui.set_height((ui.available_height() - GAP).min(MAX_HEIGHT));
            match self.tab {
                Tab::Holders => holders(ui, &self.view.holders, snapshot, &asked),
                Tab::Moves if self.view.entries.is_empty() => drop(
                    Text::new("No money has moved without a sale in this shift or the last.")
                        .muted()
                        .show(ui),
                ),
                Tab::Moves => moves(ui, &self.view.entries, snapshot, &asked),
                Tab::SetAside if snapshot.set_aside.is_empty() => {
                    drop(Text::new("No change is set aside.").muted().show(ui))
                }
                Tab::SetAside => set_aside(ui, snapshot, &asked),
            }
        });
        scene.intents.extend(asked.take().map(Intent::open));
        Ok(())
    }

    fn accepted(&mut self) -> bool {
        false
    }

    fn uncovered(&mut self) {
        self.read_for = None;
    }
}
