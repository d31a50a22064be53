//! Work that must not hold up the window: reading a report, or waiting on a file dialog.

use crossbeam_channel::{Receiver, TryRecvError, bounded};

pub(super) struct Job<T>(Option<Receiver<Result<T, String>>>);

impl<T> Default for Job<T> {
    fn default() -> Self {
        Self(None)
    }
}

impl<T: Send + 'static> Job<T> {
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
