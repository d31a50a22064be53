//! Exports each closed shift on a thread of its own, since the folder may be on a slow or absent disk.

use std::path::PathBuf;
use std::thread::JoinHandle;

use crate::api::Refusal;
use crate::domain::ShiftNumber;
use crate::report::export_close;
use crate::station::{ExportOrder, Station};

pub(super) struct Exporter {
    data: PathBuf,
    running: Option<(ShiftNumber, JoinHandle<Result<(), Refusal>>)>,
}

impl Exporter {
    pub fn new(data: PathBuf) -> Self {
        Self {
            data,
            running: None,
        }
    }

    /// Never waits.
    pub fn serve(&mut self, station: &mut Station) {
        if let Some((shift, thread)) = self.running.take_if(|(_, thread)| thread.is_finished()) {
            station.export_ended(
                shift,
                thread.join().unwrap_or(Err(Refusal::NotRead {
                    reason: "the export has failed".into(),
                })),
            );
        }
        let Some(ExportOrder {
            shift,
            folder,
            formats,
        }) = station.take_export_order()
        else {
            return;
        };
        let data = self.data.clone();
        let export = move || export_close(&data, shift, &folder, &formats).map_err(Refusal::from);
        match super::spawn("exporter", export) {
            Ok(thread) => self.running = Some((shift, thread)),
            Err(error) => station.export_ended(
                shift,
                Err(Refusal::NotRead {
                    reason: error.to_string(),
                }),
            ),
        }
    }
}
