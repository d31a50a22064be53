//! What each part of the window is given for a frame, and what it may ask for in return.

use super::dialogs::{Dialog, people};
use crate::domain::PointNumber;
use crate::line::Monitors;
use crate::station::{Command, PointView, Snapshot};

/// What a part of the window wants done once the frame is drawn.
pub enum Intent {
    Send(Command),
    /// The open dialog is told how it went.
    SendForDialog(Command),
    Select(PointNumber),
    /// Over any dialog that is open.
    Open(Box<dyn Dialog>),
    CloseDialog,
    /// In the message line.
    Refuse(String),
    SwitchTheme,
}

impl Intent {
    pub fn open(dialog: impl Dialog + 'static) -> Self {
        Self::Open(Box::new(dialog))
    }
}

/// What every part of the window is given.
pub struct Scene<'a> {
    pub snapshot: &'a Snapshot,
    pub selected: Option<&'a PointView>,
    pub monitors: Monitors,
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
