//! The log file's thread. It gets events and never commands, so no PIN that is typed here reaches it.

use std::path::Path;
use std::thread::JoinHandle;

use crossbeam_channel::{Sender, bounded};
use jiff::Timestamp;

use crate::line::RollingFile;
use crate::report::LOG_FOLDER;
use crate::station::Event;

/// Lines beyond this are dropped: the station does not wait for its log.
const QUEUE: usize = 4096;
const MOST_FILE_BYTES: u64 = 2 << 20;
const OLD_FILES: u8 = 4;
const SHORTEST_PIN: usize = 4;

pub(super) struct Log {
    lines: Option<Sender<String>>,
    thread: Option<JoinHandle<()>>,
}

/// A driver may answer an instrument's question with a PIN.
fn without_long_numbers(text: &str) -> String {
    let letters: Vec<_> = text.chars().collect();
    let hide = |run: &[char]| match run {
        [first, ..] if first.is_ascii_digit() && run.len() >= SHORTEST_PIN => "####".into(),
        _ => String::from_iter(run),
    };
    letters
        .chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit())
        .map(hide)
        .collect()
}

fn words(event: &Event) -> Option<String> {
    Some(match event {
        Event::Alert(it) if it.is_of_an_arm => without_long_numbers(&it.text()),
        Event::Alert(it) => it.text(),
        Event::State(point, state) => format!("Point {point} is {state:?}."),
        Event::Sale(it) => {
            let shown = it.figures;
            format!(
                "Point {} has sale {}: hose {}, {:?} at {:?} for {:?}.",
                it.point, it.id, shown.hose, shown.volume, shown.price, shown.money
            )
        }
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
        let ((lines, queue), path) = (
            bounded::<String>(QUEUE),
            data.join(LOG_FOLDER).join("forecourt.log"),
        );
        let thread = super::spawn("log", move || {
            let mut file = None;
            for line in queue {
                // A full disk has its own alert, and the log goes on when there is room again.
                file = file.or_else(|| {
                    RollingFile::append_to(path.clone(), MOST_FILE_BYTES, OLD_FILES).ok()
                });
                file.take_if(|it| it.write_line(&line).is_err());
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
            .for_each(|it| drop(it.try_send(line.clone())));
    }

    pub fn note(&self, event: &Event) {
        words(event).iter().for_each(|it| self.write(it));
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
    #[test]
    fn a_number_that_could_be_a_pin_is_hidden() {
        assert_eq!(
            super::without_long_numbers("Arm 12: The driver answers: 4711"),
            "Arm 12: The driver answers: ####"
        );
    }
}
