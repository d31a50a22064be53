//! Gathers what the rows of a list give, and checks the rows against each other.

use std::collections::BTreeMap;

use jiff::Timestamp;

use super::grades::Grades;
use super::rows::RowKind;
use super::{ListError, MAX_FAULTS_LISTED, Remark, RowError};
use crate::domain::{GradeId, Level, Price, PriceChange, Site};

#[derive(Default)]
pub(super) struct Findings {
    pub changes: Vec<PriceChange>,
    /// Each price is kept with its row, so that a second price for the same thing is noticed.
    sources: BTreeMap<(GradeId, Level, Option<Timestamp>), (Price, u64)>,
    pub faults: Vec<(u64, RowError)>,
    pub remarks: Vec<Remark>,
    /// A date or a header is a harmless footer at the end, and becomes this fault if prices follow.
    fault_if_prices_follow: Option<(u64, RowError)>,
}

impl Findings {
    pub fn add_row(&mut self, kind: RowKind, row: u64, site: &Site) -> Result<(), RowError> {
        match kind {
            RowKind::Prices(changes) => {
                self.faults.extend(self.fault_if_prices_follow.take());
                for change in changes {
                    self.add_change(change, row, site)?;
                }
            }
            RowKind::RepeatedHeader => {}
            RowKind::OtherHeader => {
                self.fault_if_prices_follow = Some((row, RowError::SecondHeader));
                self.remarks.push(Remark::Note { row });
            }
            RowKind::NotSold(product) => self.remarks.push(Remark::NotSold { row, product }),
            RowKind::Note {
                mentions_a_time: true,
            } => {
                self.fault_if_prices_follow = Some((row, RowError::TimeBetweenRows));
                self.remarks.push(Remark::UnusedTime { row });
            }
            RowKind::Note { .. } => self.remarks.push(Remark::Note { row }),
        }
        Ok(())
    }

    fn add_change(&mut self, change: PriceChange, row: u64, site: &Site) -> Result<(), RowError> {
        let key = (change.grade, change.level, change.at);
        match self.sources.get(&key) {
            None => {
                self.sources.insert(key, (change.price, row));
                self.changes.push(change);
                Ok(())
            }
            Some((price, _)) if *price == change.price => Ok(()),
            Some((_, earlier)) => Err(RowError::SecondPrice {
                grade: site.grade_name(change.grade),
                level: change.level,
                row: *earlier,
            }),
        }
    }

    fn unsold(&self) -> impl Iterator<Item = (u64, &str)> {
        self.remarks.iter().filter_map(|remark| match remark {
            Remark::NotSold { row, product } => Some((*row, product.as_str())),
            _ => None,
        })
    }

    pub fn check(&mut self, grades: &Grades) -> Result<(), ListError> {
        // A list in which no product is the site's is the wrong list.
        if self.changes.is_empty() && self.faults.is_empty() {
            let unsold = self.unsold().take(MAX_FAULTS_LISTED);
            self.faults = unsold
                .map(|(row, product)| (row, grades.unknown(product)))
                .collect();
        }
        self.faults.truncate(MAX_FAULTS_LISTED);
        match (self.faults.is_empty(), self.changes.is_empty()) {
            (false, _) => Err(ListError::Rows(std::mem::take(&mut self.faults))),
            (true, true) => Err(ListError::NoPrices),
            (true, false) => Ok(()),
        }
    }

    pub fn unpriced(&self, site: &Site) -> Option<Remark> {
        self.unsold().next()?;
        let is_priced = |grade| self.changes.iter().any(|change| change.grade == grade);
        let unpriced = site.grades.iter().filter(|grade| !is_priced(grade.id));
        let grades: Vec<_> = unpriced.map(|grade| grade.name.clone()).collect();
        (!grades.is_empty()).then_some(Remark::Unpriced { grades })
    }
}
