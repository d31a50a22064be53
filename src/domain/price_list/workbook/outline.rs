//! One pass over the XML of an xlsx file. The pass finds the hidden rows and columns, which
//! `calamine` does not report, and refuses a file that `calamine` would take too long to read.

use std::collections::BTreeMap;

use quick_xml::events::{BytesStart, Event};

use super::grid::{Appearance, MergedRange};
use super::package::{Package, part_key};
use super::xml::{self, attribute, parsed};
use super::{
    Allowance, ListError, MAX_ELEMENTS, MAX_LISTED_SHEETS, MAX_MERGED_RANGES, WorkbookParts,
    damaged,
};

/// Excel itself allows about 65,000 styles for cells.
const MAX_STYLES: usize = 70_000;
/// Each style gets its own copy of its number format and of its font's name.
const MAX_FORMAT_BYTES: usize = 1024;
/// Each sheet gets its own copy of the link to its file.
const MAX_LINK_BYTES: usize = 16 << 10;

struct Link {
    id: String,
    target: String,
    is_to_workbook: bool,
}

/// What one file of the package holds. Most files hold none of this.
#[derive(Default)]
struct Part {
    links: Vec<Link>,
    /// Each sheet's name comes with the id of its link.
    sheets: Vec<(String, String)>,
    appearance: Appearance,
    /// A row without a number follows the row before it.
    next_row: u32,
    is_whole: bool,
}

struct Limits {
    elements: Allowance,
    merged: Allowance,
    styles: Allowance,
}

pub(super) struct Outline(BTreeMap<String, Part>);

fn is_hidden(element: &BytesStart, size: &str) -> bool {
    let is_zero = |size: &str| !size.is_empty() && size.trim_matches(['0', '.']).is_empty();
    attribute(element, "hidden").is_some_and(|flag| matches!(flag.trim(), "1" | "true"))
        || attribute(element, size).is_some_and(|size| is_zero(&size))
}

/// Reads "B7" as row 6 and column 1.
fn position(text: &str) -> Option<(u32, u32)> {
    let digits = text.find(|character: char| character.is_ascii_digit())?;
    let (letters, row) = text.split_at_checked(digits)?;
    let mut letters = letters.chars().filter(|letter| *letter != '$');
    let column = letters.try_fold(0_u32, |column, letter| {
        let value = letter.to_digit(36)?.checked_sub(9)?;
        column.checked_mul(26)?.checked_add(value)
    })?;
    let row = row.parse::<u32>().ok()?;
    Some((row.checked_sub(1)?, column.checked_sub(1)?))
}

fn merged_range(element: &BytesStart) -> Option<MergedRange> {
    let text = attribute(element, "ref")?;
    let (first, last) = text.split_once(':')?;
    let (top, left) = position(first)?;
    let (bottom, right) = position(last)?;
    Some(MergedRange {
        rows: top.min(bottom)..=top.max(bottom),
        columns: left.min(right)..=left.max(right),
    })
}

impl Part {
    fn of(bytes: &[u8], limits: &mut Limits) -> Result<Self, ListError> {
        let mut part = Self::default();
        let mut reader = xml::reader(bytes);
        // A picture is no XML, so an error only ends this file.
        while let Ok(event) = reader.read_event() {
            match event {
                Event::Start(element) => part.note(&element, limits)?,
                Event::Eof => {
                    part.is_whole = true;
                    break;
                }
                _ => {}
            }
        }
        Ok(part)
    }

    fn note(&mut self, element: &BytesStart, limits: &mut Limits) -> Result<(), ListError> {
        limits.elements.spend(1)?;
        let check_length = |max| {
            Allowance::new(max, WorkbookParts::FormatBytes).spend(element.attributes_raw().len())
        };
        let text = |name| attribute(element, name).unwrap_or_default().into_owned();
        match element.local_name().as_ref() {
            "row" => {
                let number = parsed::<u32>(element, "r");
                let row = number.map_or(self.next_row, |number| number.saturating_sub(1));
                self.next_row = row.saturating_add(1);
                if is_hidden(element, "ht") {
                    self.appearance.hidden_rows.insert(row);
                }
            }
            "col" if is_hidden(element, "width") => {
                let column = |name| parsed::<u32>(element, name)?.checked_sub(1);
                if let Some((first, last)) = column("min").zip(column("max")) {
                    self.appearance.hide_columns(first, last);
                }
            }
            "mergeCell" => {
                limits.merged.spend(1)?;
                self.appearance.merged.extend(merged_range(element));
            }
            "xf" | "font" | "fill" | "border" => limits.styles.spend(1)?,
            "numFmt" | "name" | "rFont" | "scheme" => check_length(MAX_FORMAT_BYTES)?,
            "Relationship" => {
                check_length(MAX_LINK_BYTES)?;
                self.links.push(Link {
                    id: text("Id"),
                    target: text("Target"),
                    is_to_workbook: text("Type").ends_with("/relationships/officeDocument"),
                });
            }
            "sheet" if self.sheets.len() == MAX_LISTED_SHEETS => {
                let max = MAX_LISTED_SHEETS;
                return Err(ListError::TooManySheets { max });
            }
            "sheet" => self.sheets.push((text("name"), text("id"))),
            _ => {}
        }
        Ok(())
    }
}

impl Outline {
    pub fn of(package: &Package) -> Result<Self, ListError> {
        let mut limits = Limits {
            elements: Allowance::new(MAX_ELEMENTS, WorkbookParts::Elements),
            merged: Allowance::new(MAX_MERGED_RANGES, WorkbookParts::MergedRanges),
            styles: Allowance::new(MAX_STYLES, WorkbookParts::Styles),
        };
        let parts = package
            .parts()
            .map(|(key, bytes)| Ok((key.to_owned(), Part::of(bytes, &mut limits)?)));
        parts.collect::<Result<_, _>>().map(Self)
    }

    /// Follows the links from the package to the workbook, and from there to the sheet's file.
    fn key_of_sheet(&self, name: &str) -> Option<String> {
        let links = |key: &str| Some(self.0.get(key)?.links.iter());
        let workbook = part_key(
            &links("_rels/.rels")?
                .rfind(|link| link.is_to_workbook)?
                .target,
        );
        let (folder, file) =
            workbook.split_at_checked(workbook.rfind('/').map_or(0, |slash| slash + 1))?;
        let mut sheets = self.0.get(&workbook)?.sheets.iter();
        let (_, id) = sheets.find(|(known, _)| known == name)?;
        let link = links(&format!("{folder}_rels/{file}.rels"))?.rfind(|link| link.id == *id)?;
        Some(match link.target.starts_with('/') {
            true => part_key(&link.target),
            false => part_key(&format!("{folder}{}", link.target)),
        })
    }

    /// Each file is given out once, so that many sheets cannot make one large file be read again.
    pub fn take_appearance(&mut self, sheet: &str) -> Result<Appearance, ListError> {
        let part = self.key_of_sheet(sheet).and_then(|key| self.0.remove(&key));
        part.filter(|part| part.is_whole)
            .map(|part| part.appearance)
            .ok_or_else(|| damaged(format!("the sheet {sheet:?} cannot be read")))
    }
}
