//! Work that must not hold up the window: reading a report, or waiting on a file dialog.

use std::sync::Arc;

use crossbeam_channel::{Receiver, TryRecvError, bounded};

use crate::api::{Answer, Queries, Query};
use crate::text::DialogError;

pub(super) struct BackgroundTask<T>(Option<Receiver<Result<T, DialogError>>>);

impl<T> Default for BackgroundTask<T> {
    fn default() -> Self {
        Self(None)
    }
}

impl<T: Send + 'static> BackgroundTask<T> {
    pub fn start(
        context: &egui::Context,
        work: impl FnOnce() -> Result<T, DialogError> + Send + 'static,
    ) -> Self {
        let (sender, receiver) = bounded(1);
        let context = context.clone();
        // If no thread can be started, the dropped sender reports the failure.
        let _ = std::thread::Builder::new()
            .name("window task".into())
            .spawn(move || {
                let _ = sender.send(work());
                context.request_repaint();
            });
        Self(Some(receiver))
    }

    /// Asks the station. `pick` takes the kind of answer that belongs to the query.
    pub fn query(
        ui: &egui::Ui,
        queries: &Arc<dyn Queries>,
        query: Query,
        pick: fn(Answer) -> Option<T>,
    ) -> Self {
        let queries = queries.clone();
        Self::start(ui.ctx(), move || {
            pick(queries.query(query)?).ok_or(DialogError::TaskFailed)
        })
    }

    pub fn is_running(&self) -> bool {
        self.0.is_some()
    }

    /// Gives the result once, when the work has ended.
    pub fn finished(&mut self) -> Option<Result<T, DialogError>> {
        let result = match self.0.as_ref()?.try_recv() {
            Ok(result) => result,
            Err(TryRecvError::Empty) => return None,
            Err(TryRecvError::Disconnected) => Err(DialogError::TaskFailed),
        };
        self.0 = None;
        Some(result)
    }
}
