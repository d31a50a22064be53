//! Opens a price list's file, the same for the window and the command line.

use std::io::Read;
use std::path::Path;

use jiff::Timestamp;

use crate::domain::Site;
use crate::domain::price_list::{self, ImportedPrices};

pub fn read_price_list(path: &Path, site: &Site, now: Timestamp) -> Result<ImportedPrices, String> {
    let mut bytes = Vec::new();
    let max = price_list::MAX_BYTES as u64 + 1;
    std::fs::File::open(path)
        .and_then(|file| file.take(max).read_to_end(&mut bytes))
        .map_err(|error| format!("{} cannot be read: {error}", path.display()))?;
    price_list::read(&bytes, site, now)
        .map_err(|faults| format!("No price was taken from {}.\n{faults}", path.display()))
}
