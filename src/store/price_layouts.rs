//! The columns that people have chosen for the layouts of price lists.

use std::path::{Path, PathBuf};

use super::{Readers, Store, Stored, read_json, write_json};
use crate::domain::price_list::Layout;

const FILE: &str = "price-layouts.json";
/// The layout that was used longest ago is forgotten to make room for one more.
const MAX_LAYOUTS: usize = 50;

/// Gives the newest first. A damaged file counts as empty, because that only brings the questions
/// back, and the next answer mends the file.
pub fn price_layouts(folder: &Path) -> Vec<Layout> {
    let layouts = read_json(&folder.join(FILE)).inspect_err(|error| tracing::warn!("{error}"));
    layouts.ok().flatten().unwrap_or_default()
}

impl Store {
    pub fn remember_price_layout(&self, layout: Layout) -> Stored {
        let mut folder = PathBuf::from(self.connection.path().unwrap_or_default());
        folder.pop();
        let mut layouts = price_layouts(&folder);
        if layouts.first() == Some(&layout) {
            return Ok(());
        }
        layouts.retain(|known| known.headings != layout.headings);
        layouts.insert(0, layout);
        layouts.truncate(MAX_LAYOUTS);
        write_json(&folder.join(FILE), &layouts, Readers::EveryUser)
    }
}
