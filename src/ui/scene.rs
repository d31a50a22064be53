//! What each part of the window is given for a frame, and what it may ask for in return.

use std::sync::Arc;

use super::dialogs::{Dialog, people};
use crate::api::{Command, PointView, Queries, Snapshot, StationPlace};
use crate::domain::PointNumber;
use crate::text::DialogError;

/// An intent is what a part of the window wants done once the frame is drawn.
pub enum Intent {
    Send(Command),
    /// The open dialog gets the reply.
    SendForDialog(Command),
    Select(PointNumber),
    /// The dialog opens over any dialog that is open.
    Open(Box<dyn Dialog>),
    CloseDialog,
    /// The message line shows the error.
    Refuse(DialogError),
    SwitchTheme,
    /// The window closes without a further question.
    Quit,
}

impl Intent {
    pub fn open(dialog: impl Dialog + 'static) -> Self {
        Self::Open(Box::new(dialog))
    }
}

/// Every part of the window is given the scene.
pub struct Scene<'a> {
    pub snapshot: &'a Snapshot,
    pub selected: Option<&'a PointView>,
    pub queries: Arc<dyn Queries>,
    pub place: StationPlace,
    pub intents: Vec<Intent>,
}

impl Scene<'_> {
    /// Asks for a sign-in first, so that nobody fills in a dialog only to be refused.
    pub fn open_signed_in(&mut self, dialog: Intent) {
        self.intents.push(match self.snapshot.is_signed_out() {
            true => Intent::open(people::sign_in(self.snapshot)),
            false => dialog,
        });
    }
}
