//! A program that keeps its own books from the events. It often loses its connection, and then
//! resumes from the id of the last event that it got.

use fastrand::Rng;
use forecourt::api::{Event, EventId, NumberedEvent};

use super::diary::Diary;
use crate::Rig;

pub struct Follower {
    /// The id of each sale, in the order of the events.
    pub sales: Vec<i64>,
    /// The sale of each amendment.
    pub amendments: Vec<i64>,
    /// The sale and the tender of each payment.
    pub payments: Vec<(i64, String)>,
    /// The prepay and the money of each refund.
    pub refunds: Vec<(i64, i64)>,
    last: EventId,
    random: Rng,
}

impl Follower {
    pub fn new(seed: u64) -> Self {
        Self {
            sales: Vec::new(),
            amendments: Vec::new(),
            payments: Vec::new(),
            refunds: Vec::new(),
            last: EventId::default(),
            random: Rng::with_seed(seed.rotate_left(32)),
        }
    }

    pub fn act(&mut self, rig: &mut Rig, diary: &mut Diary) {
        let Some(mut events) = rig.listener.take() else {
            if self.random.u8(0..20) == 0 {
                self.resume(rig, diary);
            }
            return;
        };
        match self.random.u8(0..100) {
            // The connection breaks with some of the events still on their way.
            0 => events.truncate(self.random.usize(..=events.len())),
            _ => rig.listener = Some(Vec::new()),
        }
        self.take_in(events, rig, diary);
    }

    pub fn resume(&mut self, rig: &mut Rig, diary: &mut Diary) {
        // The events of a console that has just started go out before a new listener is added.
        rig.survives_its_commits();
        diary.count("follower: resumes", 1);
        loop {
            let missed = rig.station().stored_events_after(self.last).unwrap();
            if missed.is_empty() {
                break;
            }
            diary.count("follower: events fetched", missed.len() as u64);
            self.take_in(missed, rig, diary);
        }
        rig.listener = Some(Vec::new());
    }

    fn take_in(&mut self, events: Vec<NumberedEvent>, rig: &Rig, diary: &mut Diary) {
        for NumberedEvent { id, event } in events {
            if std::mem::replace(&mut self.last, id) >= id {
                diary.broken("an event's id does not rise", format!("{id:?} {event:?}"));
            }
            match event {
                Event::Sale { sale } => self.sales.push(sale.id.0),
                Event::Amendment { sale, .. } => self.amendments.push(sale.id.0),
                Event::Payment { sale, tender, .. } => {
                    self.payments.push((sale.0, tender.name().into()))
                }
                Event::Refund(change) => {
                    let money = change.money.read(&rig.site.facts.notation).unwrap();
                    self.refunds.push((change.prepay.0, money.raw()));
                }
                _ => {}
            }
        }
    }
}
