//! Deliveries, dips and removals, as people type them in.

use jiff::{SignedDuration, Timestamp};

use crate::api::{Note, Refusal, Reply, TankEntryRequest, TextField};
use crate::domain::{Decimals, Named, TankEntry, TankEntryKind, or_zero, read_instant};
use crate::station::access::Operator;
use crate::station::{Station, plain_text};

const DAY: SignedDuration = SignedDuration::from_hours(24);
const MAX_DAYS_BACK: u16 = 92;
/// A client's clock may be this much ahead of the station's.
const LEEWAY: SignedDuration = SignedDuration::from_mins(5);

impl Station {
    fn days_ago(&self, days: u16) -> Timestamp {
        self.now
            .utc
            .saturating_sub(DAY * days.into())
            .unwrap_or(self.now.utc)
    }

    /// A time without a day is the last such time.
    fn read_past_time(&self, typed: &str) -> Result<Timestamp, Refusal> {
        let time = read_instant(typed, &self.site.facts.time_zone, self.days_ago(1))?;
        match time >= self.days_ago(MAX_DAYS_BACK) && time.duration_since(self.now.utc) <= LEEWAY {
            true => Ok(time.min(self.now.utc)),
            false => Err(Refusal::NotInThePast {
                max_days: MAX_DAYS_BACK,
            }),
        }
    }

    /// A delivery is questioned if it has the volume of another within a day, or the note of any other.
    fn same_delivery(&self, entry: &TankEntry) -> Result<Option<Note>, Refusal> {
        let time = entry.dated_at.unwrap_or(self.now.utc);
        let note = |entry: &TankEntry| entry.note.as_ref().map(|note| note.to_lowercase());
        let earlier = self
            .store()
            .deliveries_since(entry.tank, self.days_ago(MAX_DAYS_BACK + 1))?;
        Ok(earlier.into_iter().find_map(|record| {
            let then = record.entry.dated_at.unwrap_or(record.at);
            let is_near = then.duration_since(time).abs() < DAY;
            let is_same = is_near && record.entry.volume == entry.volume
                || entry.note.is_some() && note(entry) == note(&record.entry);
            is_same.then(|| Note::LikeEarlierDelivery {
                volume: self.stock_volume(record.entry.volume),
                date: self.site.facts.time_zone.to_datetime(then).date(),
            })
        }))
    }

    pub(in crate::station) fn add_tank_entry(
        &mut self,
        operator: &Operator,
        kind: TankEntryKind,
        request: TankEntryRequest,
    ) -> Reply {
        let tank = request.tank;
        let entry = TankEntry {
            tank,
            kind,
            volume: or_zero(request.volume.read())?,
            note: request
                .note
                .map(|note| plain_text(TextField::Note, &note))
                .transpose()?,
            dated_at: request
                .at
                .map(|typed| self.read_past_time(&typed))
                .transpose()?,
            cost: request
                .cost
                .map(|cost| cost.read(self.notation()))
                .transpose()?,
        };
        let capacity = self.stock(tank)?.tank.capacity;
        let is_delivery = kind == TankEntryKind::Delivery;
        if entry.volume > capacity {
            return Err(Refusal::MoreThanTankHolds {
                tank,
                capacity: self.stock_volume(capacity),
            });
        } else if entry.cost.is_some() && !is_delivery {
            return Err(Refusal::CostNeedsDelivery);
        }
        let same = if is_delivery {
            self.same_delivery(&entry)?
        } else {
            None
        };
        let mut accepted = operator.question(same.into_iter().collect())?;
        let shift = self.shifts.open().number;
        let detail = format!("tank {tank}: {}", self.stock_volume(entry.volume));
        let book = self.commit(&operator.name, |change| {
            change.audit(kind.name(), &detail)?;
            change.add_tank_entry(shift, &entry)
        })?;
        let by = self.stock_volume(entry.volume.distance(book).rounded(Decimals::new(1)));
        accepted.notes.extend(match kind {
            TankEntryKind::Dip if entry.volume < book => Some(Note::DipUnder { tank, by }),
            TankEntryKind::Dip => Some(Note::DipOver { tank, by }),
            TankEntryKind::Delivery if book + entry.volume > capacity => {
                Some(Note::OverCapacity { tank })
            }
            _ => None,
        });
        Ok(accepted)
    }
}
