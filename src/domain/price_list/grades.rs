//! Finds the site's grade that a cell names.

use super::RowError;
use super::cells::{Cell, folded};
use crate::domain::{Grade, GradeId, Site};

/// A column's heading can say whether the column holds the ids or the names of grades.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Naming {
    Id,
    Name,
}

/// The site's grades, each with its folded name.
pub(super) struct Grades<'a>(Vec<(String, &'a Grade)>);

fn with_id(grade: &Grade) -> String {
    format!("{} ({})", grade.name, grade.id)
}

impl<'a> Grades<'a> {
    pub fn of(site: &'a Site) -> Self {
        let grades = site.grades.iter();
        Self(grades.map(|grade| (folded(&grade.name), grade)).collect())
    }

    fn all(&self) -> impl Iterator<Item = &'a Grade> {
        self.0.iter().map(|(_, grade)| *grade)
    }

    fn by_name(&self, cell: &Cell) -> impl Iterator<Item = &'a Grade> {
        let name = folded(cell.as_str());
        let found = self.0.iter().filter(move |(known, _)| *known == name);
        found.map(|(_, grade)| *grade)
    }

    /// Looks only at names with a letter, because any column may hold a small number.
    pub fn named(&self, cell: &Cell) -> Option<GradeId> {
        let has_letter = cell.as_str().contains(char::is_alphabetic);
        let grade = has_letter.then(|| self.by_name(cell).next())?;
        grade.map(|grade| grade.id)
    }

    /// Says whether the cell is the name or the id of any grade.
    pub fn knows(&self, cell: &Cell) -> bool {
        self.find(cell, None) != Ok(None)
    }

    /// Gives `None` for a product that the site does not sell.
    pub fn find(&self, cell: &Cell, naming: Option<Naming>) -> Result<Option<GradeId>, RowError> {
        let id = cell.whole_number().map(GradeId);
        let by_id = self.all().find(|grade| Some(grade.id) == id);
        let mut found: Vec<_> = self.by_name(cell).collect();
        match (by_id, naming) {
            (Some(grade), Some(Naming::Id)) => found = vec![grade],
            (Some(_), Some(Naming::Name)) if !found.is_empty() => {}
            (Some(grade), _) if !found.contains(&grade) => found.push(grade),
            _ => {}
        }
        match found[..] {
            [] => Ok(None),
            [grade] => Ok(Some(grade.id)),
            _ => Err(RowError::AmbiguousGrade {
                cell: cell.as_str().into(),
                found: found.into_iter().map(with_id).collect(),
            }),
        }
    }

    pub fn unknown(&self, product: &str) -> RowError {
        RowError::UnknownGrade {
            cell: product.into(),
            known: self.all().map(with_id).collect(),
        }
    }
}
