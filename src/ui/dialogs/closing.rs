//! Closing a shift or a day, counting its cash, and having that done on time.

use egui::Ui;

use super::{Ask, Dialog, main_button, side_button};
use crate::api::{Command, RoutineChange, Setting, Snapshot, StationPlace};
use crate::domain::{
    CashCount, Close, Format, Money, Named, Routine, ShiftNumber, or_zero, read_time,
};
use crate::text::DialogError;
use crate::ui::background_task::BackgroundTask;
use crate::ui::scene::{Intent, Scene};
use crate::ui::session::{Choice, Folders, Wanted};
use crate::ui::widgets::{Field, FieldId, Form, Text};

const SHIFT_ENDS: [FieldId; 3] = [
    FieldId::FirstShiftEnd,
    FieldId::SecondShiftEnd,
    FieldId::ThirdShiftEnd,
];

fn cash_fields(snapshot: &Snapshot, hint: &str) -> Vec<Field> {
    let notation = &snapshot.site.facts.notation;
    vec![
        Field::number(FieldId::Drawer, &notation.currency).hint(hint),
        Field::number(FieldId::Float, &notation.currency).hint(&notation.money(snapshot.float)),
    ]
}

fn read_count(
    form: &Form,
    usual_float: Money,
    snapshot: &Snapshot,
) -> Result<Option<CashCount>, DialogError> {
    let money = |name| {
        form.read(name, |typed| {
            or_zero(snapshot.site.facts.notation.read_money(typed))
        })
    };
    let float = money(FieldId::Float)?.unwrap_or(usual_float);
    Ok(money(FieldId::Drawer)?.map(|drawer| CashCount { drawer, float }))
}

pub fn close(snapshot: &Snapshot) -> Ask {
    let shift = snapshot.shift.number;
    let mut fields = cash_fields(snapshot, "not counted");
    fields.push(Field::choice(
        FieldId::Close,
        ["The shift", "The shift and the day"],
        0,
    ));
    let ask = Ask::new(
        format!("Close shift {shift}"),
        fields,
        format!("Yes, close shift {shift}"),
        move |form, now| {
            if now.shift.number != shift {
                return Err(DialogError::ClosedMeanwhile { shift });
            }
            let ends_day = form.chosen(FieldId::Close, [false, true]) == Some(true);
            Ok(Command::close(Close {
                ends_day,
                count: read_count(form, now.float, now)?,
            }))
        },
    );
    ask.explained("Pumps go on selling. Unpaid sales and open prepays are carried over.")
}

/// Asks for the count of one person's cash, or else offers the drawer and each attendant.
pub fn count_cash(shift: ShiftNumber, person: Option<String>, snapshot: &Snapshot) -> Ask {
    let title = format!(
        "Count the cash of {}",
        person.clone().unwrap_or(format!("shift {shift}"))
    );
    let currency = &snapshot.site.facts.notation.currency;
    let (holder, holders) = super::cash::holder_field("The drawer", snapshot);
    let fields = match person {
        Some(_) => vec![
            Field::number(FieldId::Drawer, currency).labelled(FieldId::Counted.to_string()),
            Field::number(FieldId::Float, currency).hint("0"),
        ],
        None => cash_fields(snapshot, "")
            .into_iter()
            .chain(holder)
            .collect(),
    };
    let ask = Ask::new(title, fields, "Record the count", move |form, now| {
        let person = person
            .clone()
            .or(form.chosen(FieldId::Holder, &holders).cloned().flatten());
        // The last float is that of the drawer.
        let usual_float = if person.is_none() {
            now.float
        } else {
            Money::ZERO
        };
        let count = read_count(form, usual_float, now)?.ok_or(DialogError::Empty {
            label: FieldId::Drawer.to_string(),
        })?;
        Ok(Command::CountCash {
            shift: Some(shift),
            counted: count.drawer.into(),
            float: Some(count.float.into()),
            person,
        })
    });
    ask.explained(match shift == snapshot.shift.number {
        true => "It is set against the cash taken so far, and closes nothing. A new count replaces the last.",
        false => "That shift's report is final, so the count goes into the report of the open one. It replaces an earlier count.",
    })
}

pub struct RoutineDialog {
    form: Form,
    choosing: BackgroundTask<Choice>,
}

impl RoutineDialog {
    pub fn new(scene: &Scene, folders: &Folders) -> Self {
        let routine = &scene.snapshot.routine;
        // A station in another process may be unable to write to this window's folder.
        let own_folder = (scene.place == StationPlace::InThisWindow)
            .then(|| folders.exports.display().to_string());
        // The last field takes any further times, which only a program can have set.
        let times = |index: usize| {
            let count = if index + 1 == SHIFT_ENDS.len() {
                usize::MAX
            } else {
                1
            };
            Routine::write_times(routine.shift_ends.iter().skip(index).take(count))
        };
        let [first, second, third] = SHIFT_ENDS;
        let format = routine
            .export_folder
            .as_ref()
            .and(routine.export_formats.first());
        let formats = ["No"]
            .into_iter()
            .chain(Format::ALL.iter().map(|format| format.label()));
        let form = Form::new(vec![
            Field::number(first, "").hint("never").with(times(0)),
            Field::number(second, "").with(times(1)).beside(),
            Field::number(third, "").with(times(2)).beside(),
            Field::number(FieldId::DayEnd, "")
                .hint("never")
                .with(Routine::write_times(&routine.day_ends)),
            Field::choice(
                FieldId::CloseExport,
                formats,
                Format::ALL
                    .iter()
                    .position(|other| Some(other) == format)
                    .map_or(0, |index| index + 1),
            ),
            Field::words(FieldId::Folder)
                .with(
                    routine
                        .export_folder
                        .clone()
                        .or(own_folder)
                        .unwrap_or_default(),
                )
                .hint("on the station's computer"),
        ]);
        Self {
            form,
            choosing: BackgroundTask::default(),
        }
    }

    fn change(&self, old: &Routine) -> Result<RoutineChange, DialogError> {
        let format = self
            .form
            .chosen(
                FieldId::CloseExport,
                [None].into_iter().chain(Format::ALL.iter().map(Some)),
            )
            .flatten();
        let shift_ends =
            Routine::read_times(&SHIFT_ENDS.map(|field| self.form.text(field)).join(" "))?;
        let day_end = self.form.read(FieldId::DayEnd, read_time)?;
        Ok(RoutineChange {
            shift_ends: Some(Setting(
                (!shift_ends.is_empty()).then(|| Routine::write_times(&shift_ends)),
            )),
            day_ends: Some(Setting(day_end.map(|time| Routine::write_times([&time])))),
            export_folder: Some(Setting(
                format.map(|_| self.form.text(FieldId::Folder).into()),
            )),
            export_formats: format
                .filter(|format| old.export_formats.first() != Some(format))
                .map(|format| vec![*format]),
        })
    }
}

impl Dialog for RoutineDialog {
    fn title(&self) -> String {
        "Close and export automatically".into()
    }

    fn width(&self) -> f32 {
        800.0
    }

    fn show(
        &mut self,
        ui: &mut Ui,
        scene: &mut Scene,
        folders: &Folders,
    ) -> Result<(), DialogError> {
        Text::new(
            "Write times like 06.00. A time that passes while the console is off is made up for \
             at its start.",
        )
        .muted()
        .paragraph(ui);
        let mut is_confirmed = self.form.show(ui);
        ui.horizontal(|ui| {
            if scene.place != StationPlace::Elsewhere
                && side_button(ui, "Choose folder…")
                && !self.choosing.is_running()
            {
                let choose = folders.choose;
                self.choosing = BackgroundTask::start(ui.ctx(), move || Ok(choose(Wanted::Folder)));
            }
            is_confirmed |= main_button(ui, "Set it");
        });
        match self.choosing.finished().transpose()? {
            Some(Choice::Chosen(folder)) => self
                .form
                .fill_in(FieldId::Folder, &folder.display().to_string()),
            Some(Choice::Unavailable) => {
                return Err(DialogError::NoFolderDialog);
            }
            Some(Choice::Cancelled) | None => {}
        }
        if is_confirmed {
            let change = self.change(&scene.snapshot.routine)?;
            scene
                .intents
                .push(Intent::SendForDialog(Command::SetRoutine(change)));
        }
        Ok(())
    }

    fn accepted(&mut self) -> bool {
        true
    }
}
