//! Work that must not hold up the window: reading a report, or waiting on a file dialog.

use crossbeam_channel::{Receiver, TryRecvError, bounded};

use super::session::Folders;
use crate::store::{Store, StoreError};

pub(super) struct BackgroundTask<T>(Option<Receiver<Result<T, String>>>);

impl<T> Default for BackgroundTask<T> {
    fn default() -> Self {
        Self(None)
    }
}

impl<T: Send + 'static> BackgroundTask<T> {
    pub fn start(
        context: &egui::Context,
        work: impl FnOnce() -> Result<T, String> + Send + 'static,
    ) -> Self {
        let (sender, receiver) = bounded(1);
        let context = context.clone();
        // If no thread can be had, the dropped sender reports it.
        let _ = crate::runtime::spawn("job", move || {
            let _ = sender.send(work());
            context.request_repaint();
        });
        Self(Some(receiver))
    }

    /// With a connection of its own, which sees the data as it is at that moment.
    pub fn read<E: From<StoreError> + ToString>(
        ui: &egui::Ui,
        folders: &Folders,
        read: impl FnOnce(&Store) -> Result<T, E> + Send + 'static,
    ) -> Self {
        let data = folders.data.clone();
        let open_and_read = move || read(&Store::open_to_read(&data)?);
        Self::start(ui.ctx(), move || {
            open_and_read().map_err(|error| error.to_string())
        })
    }

    pub fn is_running(&self) -> bool {
        self.0.is_some()
    }

    /// The result, once.
    pub fn finished(&mut self) -> Option<Result<T, String>> {
        let result = match self.0.as_ref()?.try_recv() {
            Ok(result) => result,
            Err(TryRecvError::Empty) => return None,
            Err(TryRecvError::Disconnected) => Err("That could not be done. Try again.".into()),
        };
        self.0 = None;
        Some(result)
    }
}
