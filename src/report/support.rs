//! Files for whoever helps with a fault: a loop's traffic, and the support bundle.
//!
//! A bundle has no database and no audit log. A short PIN can be worked out from its hash, and a
//! driver's may be among the service commands.

use std::io::{Cursor, Write};
use std::path::{Path, PathBuf};

use jiff::Timestamp;
use jiff::tz::TimeZone;
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::{ReportError, make_folder, write_whole};
use crate::api::{Counters, Export, ExportProgress, Period};
use crate::domain::{Format, LoopConfig, Site, counted};
use crate::line::{Monitor, Monitors, list_ports};
use crate::protocol::{Protocol, Transcript};
use crate::store::{Store, StoreError};

/// This folder is inside the data folder.
pub const LOG_FOLDER: &str = "logs";

fn dated_path(
    folder: &Path,
    stem: &str,
    extension: &str,
    zone: &TimeZone,
) -> Result<PathBuf, ReportError> {
    make_folder(folder)?;
    Ok(folder.join(format!(
        "{stem}-{}.{extension}",
        zone.to_datetime(Timestamp::now()).strftime("%F-%H%M%S")
    )))
}

pub fn save_transcript(
    folder: &Path,
    loop_index: usize,
    text: &str,
    zone: &TimeZone,
) -> Result<PathBuf, ReportError> {
    let path = dated_path(folder, &format!("loop-{}", loop_index + 1), "trace", zone)?;
    write_whole(&path, |out| Ok(out.write_all(text.as_bytes())?))?;
    Ok(path)
}

pub struct Bundle<'a> {
    pub data: &'a Path,
    /// These are the file's own bytes, even if they cannot be read as a site.
    pub site_file: Vec<u8>,
    /// Only a running console has lines to report on.
    pub lines: Option<(&'a Site, &'a Monitors)>,
}

fn loop_text(config: &LoopConfig, monitor: &Monitor, zone: &TimeZone) -> String {
    let mut text = format!(
        "# Loop {}: {} on {}\n",
        config.name, config.protocol, config.port
    );
    text.extend(
        monitor
            .symptom()
            .map(|symptom| format!("# {}\n", symptom.advice())),
    );
    for point in &config.points {
        let Counters {
            messages,
            timeouts,
            bad_frames,
            retries,
            cycle,
            longest_cycle,
            ..
        } = monitor.counters(point.number);
        let [cycle, longest] =
            [cycle, longest_cycle].map(|time| time.unwrap_or_default().as_millis());
        text += &format!(
            "# Point {}: {messages} messages, {timeouts} timeouts, {bad_frames} bad frames, {retries} retries, cycle {cycle} ms, longest {longest} ms\n",
            point.number
        );
    }
    match Protocol::named(&config.protocol)
        .ok()
        .filter(|protocol| !protocol.carries_pins)
        .map(Transcript::new)
    {
        Some(mut transcript) => {
            transcript.catch_up(monitor);
            text + &transcript.text(zone)
        }
        None => text + "# Its traffic is left out, as it may carry PINs.\n",
    }
}

impl Bundle<'_> {
    fn about(&self) -> String {
        let system = std::env::consts::OS;
        let processor = std::env::consts::ARCH;
        let mut text = format!(
            "Forecourt {} on {system}, {processor}\nMade at {:.0}\n",
            env!("CARGO_PKG_VERSION"),
            Timestamp::now()
        );
        text += &Store::verify(self.data).map_or_else(
            |error| format!("{error}\n"),
            |sales| {
                format!(
                    "The database is sound, and holds {}.\n",
                    counted(sales, "sale")
                )
            },
        );
        text.extend(
            fs4::available_space(self.data)
                .map(|bytes| format!("Free on its disk: {} MB\n", bytes >> 20)),
        );
        text.extend(list_ports().into_iter().map(|port| {
            format!(
                "Port {} is {} {}\n",
                port.name,
                port.device,
                port.description.unwrap_or_default()
            )
        }));
        text
    }

    fn open_shift(&self) -> Result<Vec<u8>, ReportError> {
        let store = Store::open_to_read(self.data)?;
        let mut json = Vec::new();
        let shift = store
            .current_shift()?
            .ok_or(StoreError::NoData(self.data.into()))?;
        Export::Report(Period::Shift(shift.number)).write(
            &store,
            Format::Json,
            &mut json,
            &ExportProgress::default(),
        )?;
        Ok(json)
    }

    /// A file that cannot be read is left out, because a bundle is wanted most when something is
    /// broken.
    fn files(&self) -> Vec<(String, Vec<u8>)> {
        let mut files = vec![
            ("about.txt".into(), self.about().into()),
            ("site.json".into(), self.site_file.clone()),
        ];
        files.extend(self.open_shift().map(|bytes| ("shift.json".into(), bytes)));
        for log in self
            .data
            .join(LOG_FOLDER)
            .read_dir()
            .into_iter()
            .flatten()
            .flatten()
        {
            files.extend(
                std::fs::read(log.path())
                    .map(|bytes| (format!("{LOG_FOLDER}/{}", log.file_name().display()), bytes)),
            );
        }
        if let Some((site, monitors)) = self.lines {
            let text = |config: &LoopConfig| {
                loop_text(config, &monitors.of(&config.name), &site.facts.time_zone)
            };
            files.extend(
                (1..)
                    .zip(&site.loops)
                    .map(|(number, config)| (format!("loop-{number}.trace"), text(config).into())),
            );
        }
        files
    }

    pub fn write(&self, path: &Path) -> Result<(), ReportError> {
        let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
        for (name, bytes) in self.files() {
            zip.start_file(name, SimpleFileOptions::default())
                .map_err(std::io::Error::from)?;
            zip.write_all(&bytes)?;
        }
        let bytes = zip.finish().map_err(std::io::Error::from)?.into_inner();
        write_whole(path, |out| Ok(out.write_all(&bytes)?))
    }

    pub fn save(&self, folder: &Path, zone: &TimeZone) -> Result<PathBuf, ReportError> {
        let path = dated_path(folder, "forecourt-support", "zip", zone)?;
        self.write(&path).map(|()| path)
    }
}
