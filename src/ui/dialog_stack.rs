//! The open dialogs, of which the top one is shown, and what each reply does to them.

use std::collections::BTreeMap;

use super::dialogs::{Dialog, OpenDialog, people};
use crate::api::{Command, Refusal, Reply, Snapshot};
use crate::domain::SaleId;

/// Says where the reply to an approved command goes once the approval's own dialog has closed.
#[derive(Clone, Copy, PartialEq)]
enum Relay {
    ToDialog,
    ToScreen,
}

#[derive(Default)]
pub(super) struct DialogStack {
    open: Vec<(OpenDialog, Option<Relay>)>,
    /// Commands are kept by ticket, in case one has to be sent again with an approval.
    unanswered: BTreeMap<u64, Command>,
}

impl DialogStack {
    pub fn top(&mut self) -> Option<&mut OpenDialog> {
        self.open.last_mut().map(|(dialog, _)| &mut *dialog)
    }

    pub fn open(&mut self, dialog: Box<dyn Dialog>) {
        self.open.push((OpenDialog::new(dialog), None));
    }

    pub fn close(&mut self) {
        self.open.pop();
        self.top().into_iter().for_each(OpenDialog::uncover);
    }

    pub fn sales_to_lock(&self) -> impl Iterator<Item = SaleId> {
        self.open
            .iter()
            .filter_map(|(dialog, _)| dialog.sale_to_lock())
    }

    pub fn note_sent(&mut self, ticket: u64, command: &Command) {
        self.unanswered.insert(ticket, command.clone());
    }

    /// Returns the reply if no dialog is left to show it.
    pub fn take_reply(&mut self, ticket: u64, reply: Reply, snapshot: &Snapshot) -> Option<Reply> {
        let command = self.unanswered.remove(&ticket)?;
        let mut is_for_dialog = self
            .top()
            .is_some_and(|dialog| dialog.stop_awaiting(ticket));
        if let Some(relay) = self
            .open
            .last()
            .and_then(|(_, relay)| *relay)
            .filter(|_| is_for_dialog)
        {
            if matches!(
                reply,
                Err(Refusal::WrongPin | Refusal::TooManyTries { .. } | Refusal::NeedsManager)
            ) {
                return self.answer_top(reply);
            }
            self.open.pop();
            is_for_dialog = relay == Relay::ToDialog;
        }
        let (dialog, relay) = match reply {
            Err(Refusal::NeedsManager) => {
                let relay = if is_for_dialog {
                    Relay::ToDialog
                } else {
                    Relay::ToScreen
                };
                (people::approval(snapshot, command), Some(relay))
            }
            // Several commands may have been sent at one touch.
            Err(Refusal::NeedsSignIn) if self.unanswered.is_empty() => {
                (people::sign_in(snapshot), None)
            }
            Err(Refusal::NoManagerYet) => (people::first_manager(), None),
            reply if is_for_dialog => return self.answer_top(reply),
            reply => return Some(reply),
        };
        self.open.push((OpenDialog::new(Box::new(dialog)), relay));
        None
    }

    fn answer_top(&mut self, reply: Reply) -> Option<Reply> {
        let ends = self.top()?.ends_with(&reply);
        ends.then(|| self.close())?;
        // The dialog underneath would hide the message line.
        match (self.top(), reply) {
            (Some(underneath), Ok(accepted)) => {
                underneath.note = accepted.note();
                Some(Ok(accepted))
            }
            (_, reply) => Some(reply),
        }
    }
}
