//! A price list on its way from the file, through any questions, to the review.

use std::collections::BTreeMap;
use std::sync::Arc;

use jiff::Timestamp;

use super::ReviewDialog;
use super::question::QuestionDialog;
use crate::api::Snapshot;
use crate::domain::PriceChange;
use crate::domain::price_list::{
    Answers, Context, Field, ImportedPrices, Layout, ListError, Start,
};
use crate::report::{PriceFile, PriceFileError};
use crate::text::DialogError;
use crate::ui::dialogs::Dialog;

#[derive(Clone)]
pub(super) struct Preview {
    file: Arc<PriceFile>,
    answers: Answers,
    /// The columns were chosen for an earlier list, and nobody was asked this time.
    is_remembered: bool,
}

impl From<PriceFileError> for DialogError {
    fn from(error: PriceFileError) -> Self {
        Self::BadPriceList {
            faults: error.to_string(),
        }
    }
}

fn context(snapshot: &Snapshot) -> Context<'_> {
    Context {
        site: &snapshot.site,
        prices: &snapshot.prices,
        now: snapshot.minute,
    }
}

/// Of the rows whose time has passed, the latest for each price takes effect now.
fn brought_forward(mut changes: Vec<PriceChange>, now: Timestamp) -> Vec<PriceChange> {
    changes.sort_by_key(|change| change.at.unwrap_or(now));
    let latest: BTreeMap<_, _> = changes
        .into_iter()
        .map(|change| {
            let at = change.at.filter(|time| *time > now);
            (
                (at, change.grade, change.level),
                PriceChange { at, ..change },
            )
        })
        .collect();
    latest.into_values().collect()
}

impl Preview {
    pub fn new(file: PriceFile, layouts: &[Layout]) -> Self {
        let columns = file.table.remembered(layouts);
        Self {
            file: Arc::new(file),
            is_remembered: !columns.is_empty(),
            answers: Answers {
                columns,
                start: None,
            },
        }
    }

    pub fn with_column(&self, field: Field, column: Option<usize>) -> Self {
        let mut next = self.clone();
        next.answers.columns.insert(field, column);
        next.is_remembered = false;
        next
    }

    pub fn with_start(&self, start: Start) -> Self {
        let mut next = self.clone();
        next.answers.start = Some(start);
        next
    }

    pub fn layout(&self) -> Option<Layout> {
        self.file.table.layout(&self.answers.columns)
    }

    pub fn is_remembered(&self) -> bool {
        self.is_remembered
    }

    /// Gives the next question, or the review once no question is left.
    pub fn next_dialog(self, snapshot: &Snapshot) -> Result<Box<dyn Dialog>, DialogError> {
        match self.file.table.prices(&context(snapshot), &self.answers) {
            Ok(list) => Ok(Box::new(self.review(list, snapshot.minute))),
            Err(ListError::Unclear(question)) => Ok(Box::new(QuestionDialog::new(self, question))),
            // A refusal alone would leave no way to change a choice that no longer fits.
            Err(error) if self.is_remembered => match self.first_question(snapshot) {
                Ok(dialog) => Ok(Box::new(dialog.after(error))),
                Err(_) => Err(self.file.refused(error).into()),
            },
            Err(error) => Err(self.file.refused(error).into()),
        }
    }

    /// Drops every answer, and asks again.
    pub fn first_question(&self, snapshot: &Snapshot) -> Result<QuestionDialog, DialogError> {
        let question = self.file.table.first_question(&context(snapshot));
        let question = question.map_err(|error| self.file.refused(error))?;
        let unanswered = Self {
            file: self.file.clone(),
            answers: Answers::default(),
            is_remembered: false,
        };
        Ok(QuestionDialog::new(unanswered, question))
    }

    fn review(self, list: ImportedPrices, now: Timestamp) -> ReviewDialog {
        let mut remarks: Vec<_> = list.remarks.iter().map(ToString::to_string).collect();
        let mut changes = list.changes;
        let has_passed = |change: &PriceChange| change.at.is_some_and(|time| time <= now);
        if changes.iter().any(has_passed) {
            remarks.push("A time in the file has passed. That price would take effect now.".into());
            changes = brought_forward(changes, now);
        }
        ReviewDialog::new(changes, remarks).of_list(self, list.price_headings)
    }
}
