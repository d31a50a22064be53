//! What the console does by itself about shifts: closing them on time, and having them exported.

use std::path::{Path, PathBuf};
use std::time::Duration;

use jiff::{SignedDuration, Timestamp};

use crate::api::{Accepted, AlertKind, Refusal, Reply, RoutineChange, Setting, TextField};
use crate::domain::{Format, Named, Routine, ShiftNumber, is_far_ahead, read_time};
use crate::station::{CONSOLE, Station, plain_text};
use crate::store::StoredRoutine;

/// A close by hand this shortly before a timed one takes its place.
const CLOSED_EARLY: SignedDuration = SignedDuration::from_mins(30);
/// A close may still be reading meters when the day's time comes.
const CLOSING_TAKES: SignedDuration = SignedDuration::from_mins(1);
/// A clock that is put back by less than this must not make the same close twice.
const MAX_AHEAD: SignedDuration = SignedDuration::from_hours(12);
const EXPORT_RETRY_INTERVAL: Duration = Duration::from_secs(300);
const MAX_CLOSES_A_DAY: usize = 24;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ExportOrder {
    pub shift: ShiftNumber,
    pub folder: PathBuf,
    pub formats: Vec<Format>,
}

#[derive(Default)]
pub(in crate::station) struct Office {
    pub kept: StoredRoutine,
    pub next_shift_close: Option<Timestamp>,
    pub next_day_close: Option<Timestamp>,
    pub is_exporting: bool,
    next_export: Duration,
}

impl Office {
    pub fn new(kept: StoredRoutine) -> Self {
        Self {
            kept,
            ..Self::default()
        }
    }
}

impl Station {
    pub(in crate::station) fn set_routine(
        &mut self,
        operator: &str,
        wanted: RoutineChange,
    ) -> Reply {
        let old = self.shifts.office.kept.clone();
        let mut routine = Routine {
            shift_ends: Setting::apply(wanted.shift_ends, Some(old.routine.shift_ends), |times| {
                Routine::read_times(&times)
            })?
            .unwrap_or_default(),
            day_ends: Setting::apply(wanted.day_ends, old.routine.day_ends, |time| {
                read_time(&time)
            })?,
            export_folder: Setting::apply(
                wanted.export_folder,
                old.routine.export_folder.clone(),
                |folder| plain_text(TextField::Folder, &folder),
            )?,
            export_formats: wanted.export_formats.unwrap_or(old.routine.export_formats),
        };
        if routine.shift_ends.len() > MAX_CLOSES_A_DAY {
            return Err(Refusal::TooManyCloses {
                max: MAX_CLOSES_A_DAY,
            });
        }
        if routine
            .export_folder
            .as_ref()
            .is_some_and(|export_folder| !Path::new(export_folder).is_absolute())
        {
            return Err(Refusal::FolderNotAbsolute);
        }
        if routine.export_formats.is_empty() {
            routine.export_formats = vec![Format::Xlsx];
        }
        let formats: Vec<_> = routine
            .export_formats
            .iter()
            .map(|format| format.name())
            .collect();
        let detail = format!(
            "shifts end [{}], day ends [{}], export {} to [{}]",
            Routine::write_times(&routine.shift_ends),
            Routine::write_times(&routine.day_ends),
            formats.join(" "),
            routine.export_folder.as_deref().unwrap_or_default()
        );
        let kept = StoredRoutine {
            routine,
            set_at: self.now.utc,
            // Switching it on does not export the past.
            exported_through: old
                .routine
                .export_folder
                .map_or(self.shifts.open.number.0 - 1, |_| old.exported_through),
        };
        self.commit(operator, |change| {
            change.set_routine(&kept)?;
            change.audit("set_routine", &detail)
        })?;
        self.shifts.office.kept = kept;
        self.shifts.office.next_export = Duration::ZERO;
        self.plan_closes();
        Ok(Accepted::default())
    }

    /// A time that passed while the console was off is still ahead here, and so is made up for once.
    pub(in crate::station) fn plan_closes(&mut self) {
        let StoredRoutine {
            routine, set_at, ..
        } = &self.shifts.office.kept;
        let zone = &self.site.facts.time_zone;
        // A time that a wrong clock has left in the future would put off every close until then. The
        // closes then count from the last shift that opened at a believable time.
        let now = self.now.utc;
        let is_believable = |time: &Timestamp| time.duration_since(now) < MAX_AHEAD;
        let opening = |number| Some(self.store().shift(ShiftNumber(number)).ok()??.opened_at);
        let opened_at = (1..=self.shifts.open.number.0)
            .rev()
            .filter_map(opening)
            .find(is_believable)
            .unwrap_or(now);
        let set_at = &Some(*set_at).filter(is_believable).unwrap_or(opened_at);
        let since = |margin| match *set_at >= opened_at {
            true => *set_at,
            false => opened_at
                .saturating_add(margin)
                .unwrap_or(opened_at)
                .max(*set_at),
        };
        let before = self
            .store()
            .shift(ShiftNumber(self.shifts.open.number.0 - 1));
        let began_day = before.is_ok_and(|other| other.is_some_and(|shift| shift.ends_day));
        let midnight = zone
            .to_timestamp(self.shifts.open.business_date.into())
            .ok()
            .filter(|_| !is_far_ahead(self.shifts.open.business_date, self.today()))
            .unwrap_or(opened_at);
        let day_since = since(if began_day {
            CLOSED_EARLY
        } else {
            -CLOSING_TAKES
        })
        .max(midnight);
        self.shifts.office.next_shift_close =
            Routine::next_of(&routine.shift_ends, since(CLOSED_EARLY), zone);
        self.shifts.office.next_day_close =
            Routine::next_of(routine.day_ends.as_slice(), day_since, zone);
    }

    pub(in crate::station) fn close_on_time(&mut self) {
        let has_come = |time: Option<Timestamp>| time.is_some_and(|time| time <= self.now.utc);
        let ends_day = has_come(self.shifts.office.next_day_close);
        if (ends_day || has_come(self.shifts.office.next_shift_close))
            && self.shifts.closing.is_none()
            && self.storage.fault().is_none()
        {
            // A failure to write has raised its alert, and this is tried again once that is mended.
            let _ = self.begin_closing(CONSOLE, ends_day);
        }
    }

    /// The oldest closed shift that is still to be exported. [`Self::export_ended`] must follow.
    pub fn take_export_order(&mut self) -> Option<ExportOrder> {
        let Office {
            kept,
            is_exporting,
            next_export,
            ..
        } = &mut self.shifts.office;
        let folder = kept.routine.export_folder.as_ref()?;
        let shift = ShiftNumber(kept.exported_through + 1);
        if *is_exporting || shift >= self.shifts.open.number || self.now.uptime < *next_export {
            return None;
        }
        *is_exporting = true;
        Some(ExportOrder {
            shift,
            folder: folder.into(),
            formats: kept.routine.export_formats.clone(),
        })
    }

    pub fn export_ended(&mut self, shift: ShiftNumber, outcome: Result<(), Refusal>) {
        self.shifts.office.is_exporting = false;
        match outcome {
            Ok(()) => {
                // If this is not written, the shift is only exported again after a restart.
                let _ = self.commit(CONSOLE, |change| change.note_exported(shift));
                self.shifts.office.kept.exported_through =
                    self.shifts.office.kept.exported_through.max(shift.0);
            }
            Err(reason) => {
                self.shifts.office.next_export = self.now.uptime + EXPORT_RETRY_INTERVAL;
                self.alert(
                    None,
                    AlertKind::NotExported {
                        shift,
                        reason: reason.to_string().trim_end_matches('.').into(),
                    },
                );
            }
        }
    }
}
