//! The open dialogs, of which the top one is shown, and what each reply does to them.

use std::collections::BTreeMap;

use super::dialogs::{CustomerPicker, Dialog, OpenDialog, corrections, people};
use crate::api::{Command, Refusal, Reply, Snapshot};
use crate::domain::SaleId;

/// Says where the reply to an approved command goes once the approval's own dialog has closed.
/// A question and the choice of a customer send their command again in the same way.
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
            let can_try_again = match &reply {
                Err(Refusal::WrongPin | Refusal::TooManyTries { .. }) => true,
                Err(Refusal::NeedsManager) => matches!(command, Command::Approved { .. }),
                Err(Refusal::OverCreditLimit { .. } | Refusal::NoSuchVehicle { .. }) => self
                    .top()
                    .is_some_and(|dialog| dialog.is::<CustomerPicker>()),
                _ => false,
            };
            if can_try_again {
                return self.answer_top(reply);
            }
            self.open.pop();
            is_for_dialog = relay == Relay::ToDialog;
        }
        let relay = Some(if is_for_dialog {
            Relay::ToDialog
        } else {
            Relay::ToScreen
        });
        let (dialog, relay): (Box<dyn Dialog>, _) = match reply {
            Err(Refusal::NeedsManager) => (Box::new(people::approval(snapshot, command)), relay),
            Err(question @ Refusal::Unconfirmed { .. }) => {
                (Box::new(corrections::question(&question, command)), relay)
            }
            // The sales of one load are paid at one touch, and have one customer.
            Err(Refusal::CustomerNeeded) => {
                match self.top().and_then(OpenDialog::as_kind::<CustomerPicker>) {
                    Some(picker) => {
                        picker.add(command);
                        return None;
                    }
                    None => (Box::new(CustomerPicker::new(command)), relay),
                }
            }
            // Several commands may have been sent at one touch.
            Err(Refusal::NeedsSignIn) if self.unanswered.is_empty() => {
                (Box::new(people::sign_in(snapshot)), None)
            }
            Err(Refusal::NoManagerYet) => (Box::new(people::first_manager()), None),
            reply if is_for_dialog => return self.answer_top(reply),
            reply => return Some(reply),
        };
        self.open.push((OpenDialog::new(dialog), relay));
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
