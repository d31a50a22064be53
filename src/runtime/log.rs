//! The log file's thread. It gets events and never commands, so no PIN that is typed here reaches it.

use std::path::Path;
use std::thread::JoinHandle;

use crossbeam_channel::{Sender, bounded};
use jiff::Timestamp;

use crate::line::RollingFile;
use crate::protocol::DRIVER_ANSWERS;
use crate::report::LOG_FOLDER;
use crate::station::Event;

/// Lines beyond this are dropped: the station does not wait for its log.
const QUEUE: usize = 4096;
const MAX_FILE_BYTES: u64 = 2 << 20;
const OLD_FILES: u8 = 4;

pub(super) struct Log {
    lines: Option<Sender<String>>,
    thread: Option<JoinHandle<()>>,
}

fn words(event: &Event) -> Option<String> {
    Some(match event {
        // The answer may be a PIN.
        Event::Alert(alert) if alert.message.starts_with(DRIVER_ANSWERS) => return None,
        Event::Alert(alert) => alert.text(),
        Event::State(point, state) => format!("Point {point} is {state:?}."),
        Event::Sale(sale) => {
            let shown = sale.figures;
            format!(
                "Point {} has sale {}: hose {}, {:?} at {:?} for {:?}.",
                sale.point, sale.id, shown.hose, shown.volume, shown.price, shown.money
            )
        }
        Event::Amendment {
            sale,
            volume,
            money,
        } => format!("Sale {} has grown by {volume:?} for {money:?}.", sale.id),
        Event::Price {
            point,
            grade,
            level,
            price,
        } => format!(
            "Point {point} has the price {price:?} for grade {grade}, level {}.",
            level.number()
        ),
        Event::ShiftClosed(shift) => format!("Shift {shift} is closed."),
        _ => return None,
    })
}

impl Log {
    pub fn start(data: &Path) -> std::io::Result<Self> {
        let (lines, queue) = bounded::<String>(QUEUE);
        let path = data.join(LOG_FOLDER).join("forecourt.log");
        let thread = super::spawn("log", move || {
            let mut file = None;
            for line in queue {
                // A full disk has its own alert, and the log goes on when there is room again.
                file = file.or_else(|| {
                    RollingFile::append_to(path.clone(), MAX_FILE_BYTES, OLD_FILES).ok()
                });
                file.take_if(|file| file.write_line(&line).is_err());
            }
        })?;
        Ok(Self {
            lines: Some(lines),
            thread: Some(thread),
        })
    }

    pub fn write(&self, words: &str) {
        let line = format!(
            "{:.3} {}",
            Timestamp::now(),
            words.replace(char::is_control, " ")
        );
        self.lines
            .iter()
            .for_each(|sender| drop(sender.try_send(line.clone())));
    }

    pub fn note(&self, event: &Event) {
        words(event).iter().for_each(|line| self.write(line));
    }
}

impl Drop for Log {
    fn drop(&mut self) {
        self.write("Ended.");
        self.lines = None;
        let _ = self.thread.take().map(JoinHandle::join);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_a_driver_types_is_not_logged() {
        let alert = |message: &str| {
            Event::Alert(crate::station::Alert {
                serial: 1,
                at: Timestamp::UNIX_EPOCH,
                point: None,
                is_of_an_arm: true,
                message: message.into(),
            })
        };
        assert_eq!(
            ["The driver answers: a1", "Alarm."].map(|message| words(&alert(message))),
            [None, Some("Alarm.".into())]
        );
    }
}
