//! The log file. It gets events and never commands, so no PIN that is typed here reaches it.

use std::any::Any;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, Once};

use tracing::{error, info, warn};
use tracing_appender::non_blocking::{NonBlocking, NonBlockingBuilder, WorkerGuard};
use tracing_subscriber::fmt::writer::OptionalWriter;

use super::lock;
use crate::api::Event;
use crate::line::RollingFile;
use crate::report::LOG_FOLDER;

/// Lines beyond this are dropped: the station does not wait for its log.
const QUEUE: usize = 4096;
const MAX_FILE_BYTES: u64 = 2 << 20;
const OLD_FILES: u8 = 4;

/// The lines go to the newest log that is open.
static OPEN_LOGS: Mutex<Vec<(PathBuf, NonBlocking)>> = Mutex::new(Vec::new());

/// Dropping this writes the last lines and closes the file.
pub struct Log {
    path: PathBuf,
    _flush: WorkerGuard,
}

struct LogFile {
    path: PathBuf,
    file: Option<RollingFile>,
}

impl Write for LogFile {
    /// A full disk has its own alert, and the log goes on when there is room again.
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        let text = String::from_utf8_lossy(line)
            .trim_end()
            .replace(char::is_control, " ");
        let open = || RollingFile::append_to(self.path.clone(), MAX_FILE_BYTES, OLD_FILES).ok();
        self.file = self.file.take().or_else(open);
        self.file.take_if(|file| file.write_line(&text).is_err());
        Ok(line.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Log {
    pub fn start(data: &Path) -> Self {
        static SUBSCRIBE: Once = Once::new();
        SUBSCRIBE.call_once(|| {
            let newest =
                || OptionalWriter::from(lock(&OPEN_LOGS).last().map(|(_, writer)| writer.clone()));
            let _ = tracing_subscriber::fmt()
                .with_target(false)
                .with_writer(newest)
                .try_init();
        });
        let path = data.join(LOG_FOLDER).join("forecourt.log");
        let builder = NonBlockingBuilder::default()
            .buffered_lines_limit(QUEUE)
            .thread_name("log");
        let (writer, flush) = builder.finish(LogFile {
            path: path.clone(),
            file: None,
        });
        lock(&OPEN_LOGS).push((path.clone(), writer));
        Self {
            path,
            _flush: flush,
        }
    }

    pub fn is_open() -> bool {
        !lock(&OPEN_LOGS).is_empty()
    }

    pub fn path(&self) -> &Path {
        &self.path
    }
}

impl Drop for Log {
    fn drop(&mut self) {
        let mut logs = lock(&OPEN_LOGS);
        if let Some(index) = logs.iter().rposition(|(path, _)| *path == self.path) {
            logs.remove(index);
        }
    }
}

pub fn panic_message(panic: &(dyn Any + Send)) -> String {
    let text = panic.downcast_ref::<String>().map(String::as_str);
    text.or(panic.downcast_ref::<&str>().copied())
        .unwrap_or("no message")
        .into()
}

/// From now on, a panic of any thread is in the log as well as on standard error.
pub fn log_panics() {
    let print = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        error!(
            "The thread {} {panic}",
            std::thread::current().name().unwrap_or_default()
        );
        print(panic);
    }));
}

pub(super) fn note(event: &Event) {
    match event {
        Event::Alert { alert, .. } if alert.kind.holds_secret() => {}
        Event::Alert { alert, .. } => warn!("{}", alert.text()),
        Event::State { point, state } => info!("Point {point} is {state:?}."),
        Event::Sale { sale } => info!(
            "Point {} has sale {}: hose {}, {} at {} for {}.",
            sale.point, sale.id, sale.hose, sale.volume, sale.price, sale.money
        ),
        Event::Amendment {
            sale,
            volume,
            money,
        } => info!("Sale {} has grown by {volume} for {money}.", sale.id),
        Event::Price {
            point,
            grade,
            level,
            price,
        } => info!(
            "Point {point} has the price {price} for grade {grade}, level {}.",
            level.number()
        ),
        Event::ShiftClosed { shift } => info!("Shift {shift} is closed."),
        _ => {}
    }
}
