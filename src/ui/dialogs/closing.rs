//! Closing a shift or a day, counting its cash, and having that done on time.

use egui::Ui;

use super::{Ask, Dialog, main_button, side_button};
use crate::domain::{CashCount, Format, Named, Routine, ShiftNumber, or_zero, read_time};
use crate::station::{Close, Command, RoutineChange, Snapshot};
use crate::ui::background_task::BackgroundTask;
use crate::ui::scene::{Intent, Scene};
use crate::ui::session::{Choice, Folders, Wanted};
use crate::ui::widgets::{Field, Form, Text};

const DRAWER: &str = "Cash in the drawer";
const FLOAT: &str = "Float at the start";
const SHIFT_ENDS: [&str; 3] = ["A shift ends at", "Another at", "And at"];
const DAY_ENDS: &str = "The day ends at";
const EXPORT: &str = "Export at each close";
const FOLDER: &str = "To the folder";

fn cash_fields(snapshot: &Snapshot, hint: &str) -> Vec<Field> {
    let notation = &snapshot.site.facts.notation;
    vec![
        Field::number(DRAWER, &notation.currency).hint(hint),
        Field::number(FLOAT, &notation.currency).hint(&notation.money(snapshot.float)),
    ]
}

fn read_count(form: &Form, snapshot: &Snapshot) -> Result<Option<CashCount>, String> {
    let money = |name| {
        form.read(name, |typed| {
            or_zero(snapshot.site.facts.notation.read_money(typed))
        })
    };
    let float = money(FLOAT)?.unwrap_or(snapshot.float);
    Ok(money(DRAWER)?.map(|drawer| CashCount { drawer, float }))
}

pub fn close(snapshot: &Snapshot) -> Ask {
    let shift = snapshot.shift.number;
    let mut fields = cash_fields(snapshot, "not counted");
    fields.push(Field::choice(
        "Close",
        ["The shift", "The shift and the day"],
        0,
    ));
    let ask = Ask::new(
        format!("Close shift {shift}"),
        fields,
        format!("Yes, close shift {shift}"),
        move |form, now| {
            if now.shift.number != shift {
                return Err(format!(
                    "Shift {shift} has been closed meanwhile. Type its cash in under \"Count cash\"."
                ));
            }
            let ends_day = form.chosen("Close", [false, true]) == Some(true);
            Ok(Command::CloseShift(Close {
                ends_day,
                count: read_count(form, now)?,
            }))
        },
    );
    ask.explained("Pumps go on selling. Unpaid sales and open prepays are carried over.")
}

pub fn count_cash(shift: ShiftNumber, snapshot: &Snapshot) -> Ask {
    let ask = Ask::new(
        format!("Count the cash of shift {shift}"),
        cash_fields(snapshot, ""),
        "Record the count",
        move |form, now| {
            let count = read_count(form, now)?.ok_or(format!("Fill in \"{DRAWER}\"."))?;
            Ok(Command::CountCash {
                shift: Some(shift),
                count,
            })
        },
    );
    ask.explained(match shift == snapshot.shift.number {
        true => "It is set against the cash taken so far, and closes nothing.",
        false => "That shift's report is final, so the count goes into the report of the open one.",
    })
}

pub struct RoutineDialog {
    form: Form,
    choosing: BackgroundTask<Choice>,
}

impl RoutineDialog {
    pub fn new(Snapshot { routine, .. }: &Snapshot, folders: &Folders) -> Self {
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
            Field::number(DAY_ENDS, "")
                .hint("never")
                .with(Routine::write_times(&routine.day_ends)),
            Field::choice(
                EXPORT,
                formats,
                Format::ALL
                    .iter()
                    .position(|other| Some(other) == format)
                    .map_or(0, |index| index + 1),
            ),
            Field::words(FOLDER).with(
                routine
                    .export_folder
                    .clone()
                    .unwrap_or(folders.exports.display().to_string()),
            ),
        ]);
        Self {
            form,
            choosing: BackgroundTask::default(),
        }
    }

    fn change(&self, old: &Routine) -> Result<RoutineChange, String> {
        let format = self
            .form
            .chosen(
                EXPORT,
                [None].into_iter().chain(Format::ALL.iter().map(Some)),
            )
            .flatten();
        Ok(RoutineChange {
            shift_ends: Some(Routine::read_times(
                &SHIFT_ENDS.map(|field| self.form.text(field)).join(" "),
            )?),
            day_ends: Some(self.form.read(DAY_ENDS, read_time)?),
            export_folder: Some(format.map(|_| self.form.text(FOLDER).into())),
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

    fn show(&mut self, ui: &mut Ui, scene: &mut Scene, folders: &Folders) -> Result<(), String> {
        Text::new("Write times like 06.00. A time that passes while the console is off is made up for at its start.").muted().paragraph(ui);
        let mut is_confirmed = self.form.show(ui);
        ui.horizontal(|ui| {
            if side_button(ui, "Choose folder…") && !self.choosing.is_running() {
                let choose = folders.choose;
                self.choosing = BackgroundTask::start(ui.ctx(), move || Ok(choose(Wanted::Folder)));
            }
            is_confirmed |= main_button(ui, "Set it");
        });
        match self.choosing.finished().transpose()? {
            Some(Choice::Chosen(folder)) => {
                self.form.fill_in(FOLDER, &folder.display().to_string())
            }
            Some(Choice::Unavailable) => {
                return Err("This computer has no file dialog. Type the folder's path.".into());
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
