//! Loading and checking a site file.

use std::fs::File;
use std::io::{Read, Write};
use std::path::Path;

use super::Outcome;
use crate::domain::site_file::{Fault, repeats};
use crate::domain::{LoopConfig, Port, Site, counted, guess_code_page};
use crate::line::is_same_device;
use crate::{protocol, sim};

/// A site of 256 points is under 100 kB.
const MAX_FILE_BYTES: u64 = 4 << 20;
const MAX_FAULTS_LISTED: usize = 40;

#[derive(Debug, thiserror::Error)]
pub(super) enum SiteFileError {
    #[error("The site file {0} cannot be read: {1}")]
    Unreadable(String, std::io::Error),
    #[error("{0} is over 4 MiB, which no site file is. Check the file's name.")]
    TooLarge(String),
    #[error("The site file {0} has {count}:{list}", count = counted(.1.len(), "fault"), list = listed(.1))]
    Faults(String, Vec<Fault>),
}

fn listed(faults: &[Fault]) -> String {
    faults
        .iter()
        .take(MAX_FAULTS_LISTED)
        .map(|fault| format!("\n  - {fault}"))
        .collect()
}

pub(super) fn load(path: &Path) -> Result<Site, SiteFileError> {
    from_bytes(&path.display().to_string(), &read(path)?)
}

pub(super) fn demo() -> Result<Site, SiteFileError> {
    from_bytes("of the demo", include_bytes!("../../assets/demo-site.json"))
}

pub(super) fn read(path: &Path) -> Result<Vec<u8>, SiteFileError> {
    let name = path.display().to_string();
    let mut bytes = Vec::new();
    match File::open(path).and_then(|file| file.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes)) {
        Err(error) => Err(SiteFileError::Unreadable(name, error)),
        Ok(size) if size as u64 > MAX_FILE_BYTES => Err(SiteFileError::TooLarge(name)),
        Ok(_) => Ok(bytes),
    }
}

fn from_bytes(name: &str, bytes: &[u8]) -> Result<Site, SiteFileError> {
    let faulty = |faults| SiteFileError::Faults(name.into(), faults);
    let site = protocol::read_site(bytes).map_err(faulty)?;
    match sim::check_site(&site) {
        faults if faults.is_empty() => Ok(site),
        faults => Err(faulty(faults)),
    }
}

/// Prints the site as it was read, so that it can be compared with what was meant.
pub(super) fn check(path: &Path) -> Outcome {
    let site = load(path)?;
    let out = &mut std::io::stdout().lock();
    let notation = &site.facts.notation;
    writeln!(out, "{} is in order.", site.facts.name)?;
    if let Some(code_page) = guess_code_page(&read(path)?) {
        let remark = format!("It is not UTF-8, and is read as {}.", code_page.name());
        writeln!(
            std::io::stderr(),
            "{remark} If a name looks wrong, save it as UTF-8."
        )?;
    }
    for grade in &site.grades {
        let price = notation.price(grade.opening_price);
        let unit = notation.unit.symbol();
        writeln!(
            out,
            "  grade {}: {} at {price} {}/{unit}",
            grade.id, grade.name, notation.currency
        )?;
    }
    for config in &site.loops {
        let points = counted(config.points.len(), "point");
        writeln!(
            out,
            "  loop {}: {} on {}, {points}",
            config.name, config.protocol, config.port
        )?;
    }
    // The file is in order, and it is the computer's ports that are not.
    let is_one_device = |one: &LoopConfig, other: &LoopConfig| match (&one.port, &other.port) {
        (Port::Serial(one), Port::Serial(other)) => is_same_device(one, other),
        _ => false,
    };
    for (first, second) in repeats(&site.loops, is_one_device) {
        writeln!(
            std::io::stderr(),
            "Loops {} and {} are on one device of this computer. Neither sells until each has its own port.",
            first.name,
            second.name
        )?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_demo_site_is_in_order_and_is_written_as_it_is_read() {
        let site = super::demo().unwrap();
        assert_eq!(
            crate::protocol::check_site(&site).unwrap().loops,
            site.loops
        );
    }
}
