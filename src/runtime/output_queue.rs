//! Replies and events on their way out. A reader that stops reading never holds up the station.

use crossbeam_channel::Sender;

use super::Output;
use super::log::Log;
use crate::domain::SaleId;
use crate::station::{Event, Station};

pub(super) const QUEUE: usize = 16_384;
/// Running figures give way first, then other events; the rest of the queue is kept for replies.
const MAX_WITH_FLOW: usize = QUEUE / 4;
const MAX_WITH_EVENTS: usize = QUEUE / 2;
const SALES_RETOLD_AT_ONCE: u16 = 500;

#[derive(Default)]
struct Missed {
    lines: u64,
    first_sale: Option<SaleId>,
    /// These are of sales that the reader has had. A retold sale already has its amendments in it.
    amendments: Vec<Event>,
}

pub(super) struct OutputQueue {
    queue: Sender<Output>,
    wants_events: bool,
    /// While this is set no event goes out, so that the sales stay in their order.
    missed: Option<Missed>,
}

impl OutputQueue {
    pub fn new(queue: Sender<Output>, wants_events: bool) -> Self {
        Self {
            queue,
            wants_events,
            missed: None,
        }
    }

    pub fn send(&mut self, output: Output) {
        if self
            .queue
            .try_send(output)
            .is_err_and(|error| error.is_full())
        {
            self.missed.get_or_insert_default().lines += 1;
        }
    }

    pub fn pass_events(&mut self, station: &mut Station, log: &Log) {
        for event in station.take_events() {
            log.note(&event);
            match event {
                _ if !self.wants_events => {}
                Event::Flow { .. }
                    if self.missed.is_some() || self.queue.len() >= MAX_WITH_FLOW => {}
                event if self.missed.is_some() || self.queue.len() >= MAX_WITH_EVENTS => {
                    let missed = self.missed.get_or_insert_default();
                    missed.lines += 1;
                    match &event {
                        Event::Sale(sale) => {
                            missed.first_sale = missed.first_sale.or(Some(sale.id))
                        }
                        Event::Amendment { sale, .. }
                            if missed.first_sale.is_none_or(|first| sale.id < first) =>
                        {
                            missed.amendments.push(event);
                        }
                        _ => {}
                    }
                }
                event => self.send(Output::Event(event)),
            }
        }
        if self.queue.len() < MAX_WITH_FLOW {
            self.catch_up(station);
        }
    }

    /// The sales come from the database, a few at a time, and then how things stand.
    fn catch_up(&mut self, station: &mut Station) {
        let Some(missed) = &mut self.missed else {
            return;
        };
        let Ok(sales) = missed.first_sale.map_or(Ok(Vec::new()), |id| {
            station.sales_from(id, SALES_RETOLD_AT_ONCE)
        }) else {
            return;
        };
        missed.first_sale = sales.last().map(|sale| SaleId(sale.id.0 + 1));
        let amendments = std::mem::take(&mut missed.amendments);
        if sales.is_empty() {
            station.repeat_state(missed.lines);
            self.missed = None;
        }
        let sales = sales.into_iter().map(|sale| Event::Sale(Box::new(sale)));
        for event in amendments.into_iter().chain(sales) {
            self.send(Output::Event(event));
        }
    }
}
