//! The thread that makes the daily backup and watches the disk's free space.

use std::path::{Path, PathBuf};
use std::time::Duration;

use crossbeam_channel::{Receiver, RecvTimeoutError, Sender, bounded};
use jiff::Timestamp;
use jiff::tz::TimeZone;

use crate::api::AlertKind;
use crate::store::Store;

/// The pumps come first.
const FIRST_LOOK: Duration = Duration::from_secs(3);
const LOOK_INTERVAL: Duration = Duration::from_secs(3600);
const LOW_DISK_BYTES: u64 = 200 << 20;

pub(super) struct BackupWorker {
    /// Dropping this ends the thread. Nobody waits for that, as a backup that is cut short is only a draft.
    _alive: Sender<()>,
    pub warnings: Receiver<AlertKind>,
}

fn look(data: &Path, zone: &TimeZone) -> impl Iterator<Item = AlertKind> {
    let failure = Store::back_up_daily(data, zone.to_datetime(Timestamp::now()).date()).err();
    let free = fs4::available_space(data)
        .ok()
        .filter(|bytes| *bytes < LOW_DISK_BYTES);
    let low = free.map(|free| AlertKind::LowDisk {
        megabytes: free >> 20,
    });
    failure
        .map(|error| AlertKind::BackupFailed {
            reason: error.to_string(),
        })
        .into_iter()
        .chain(low)
}

impl BackupWorker {
    pub fn start(data: PathBuf, zone: TimeZone) -> std::io::Result<Self> {
        let (alive, end) = bounded::<()>(0);
        let (warn, warnings) = bounded(2);
        super::spawn("backup", move || {
            let mut wait = FIRST_LOOK;
            while end.recv_timeout(wait) == Err(RecvTimeoutError::Timeout) {
                look(&data, &zone).for_each(|warning| drop(warn.try_send(warning)));
                wait = LOOK_INTERVAL;
            }
        })?;
        Ok(Self {
            _alive: alive,
            warnings,
        })
    }
}
