//! The open shift: its running totals, its close, its cash, and what is done on a timetable.

mod business_date;
mod closing;
mod new_board;
mod routine;

use jiff::Timestamp;
use jiff::civil::Date;
pub use routine::ExportOrder;

use self::closing::PendingClose;
use self::routine::Office;
use crate::domain::{Money, PointNumber, Routine, Shift, Tally};
use crate::store::{Store, Stored};

pub(super) struct ShiftBook {
    open: Shift,
    tally: Tally,
    /// The latest business date of any shift.
    latest_date: Date,
    /// A close that is still reading the meters.
    closing: Option<PendingClose>,
    /// The float entered at the last cash count.
    float: Money,
    office: Office,
}

impl ShiftBook {
    pub fn load(store: &Store, open: Shift) -> Stored<Self> {
        Ok(Self {
            tally: store.tally(open.number.into())?,
            latest_date: store.latest_business_date()?,
            open,
            closing: None,
            float: store.last_float()?,
            office: Office::new(store.routine()?),
        })
    }

    pub fn open(&self) -> &Shift {
        &self.open
    }

    pub fn tally(&self) -> Tally {
        self.tally
    }

    pub fn float(&self) -> Money {
        self.float
    }

    pub fn note_float(&mut self, float: Money) {
        self.float = float;
    }

    pub fn routine(&self) -> &Routine {
        &self.office.kept.routine
    }

    pub fn next_close(&self) -> Option<Timestamp> {
        self.office
            .next_shift_close
            .into_iter()
            .chain(self.office.next_day_close)
            .min()
    }

    pub fn is_closing(&self) -> bool {
        self.closing.is_some()
    }

    pub fn has_work_in_flight(&self) -> bool {
        self.is_closing() || self.office.is_exporting
    }

    /// Adds a sale, an amendment or a void that has been committed.
    pub fn count(&mut self, added: Tally) {
        self.tally += added;
    }

    /// A point has given the reading that a close may be waiting for.
    pub fn note_reading(&mut self, point: PointNumber, meters_were_read: bool) {
        if let Some(closing) = &mut self.closing {
            closing.note_reading(point, meters_were_read);
        }
    }
}
