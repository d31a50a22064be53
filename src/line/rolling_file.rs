//! A text file that never grows past its bound: when full it is renamed, and begun again.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::PathBuf;

pub struct RollingFile {
    path: PathBuf,
    file: File,
    max_bytes: u64,
    /// This many full files are kept: `.old`, then `.old2` and so on.
    kept: u8,
}

impl RollingFile {
    pub fn append_to(path: PathBuf, max_bytes: u64, kept: u8) -> io::Result<Self> {
        path.parent().map_or(Ok(()), fs::create_dir_all)?;
        Ok(Self {
            file: File::options().create(true).append(true).open(&path)?,
            path,
            max_bytes,
            kept,
        })
    }

    fn older(&self, age: u8) -> PathBuf {
        match age {
            0 => self.path.clone(),
            1 => self.path.with_extension("old"),
            _ => self.path.with_extension(format!("old{age}")),
        }
    }

    pub fn write_line(&mut self, line: &str) -> io::Result<()> {
        if self.file.metadata()?.len() >= self.max_bytes {
            for age in (0..self.kept).rev() {
                if self.older(age).exists() {
                    fs::rename(self.older(age), self.older(age + 1))?;
                }
            }
            self.file = File::create(&self.path)?;
        }
        self.file.write_all(format!("{line}\n").as_bytes())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_oldest_file_gives_way() {
        let folder = tempfile::tempdir().unwrap();
        let mut file = RollingFile::append_to(folder.path().join("a.log"), 4, 2).unwrap();
        (1..=7).for_each(|number| file.write_line(&number.to_string()).unwrap());
        let text = |name| fs::read_to_string(folder.path().join(name)).unwrap();
        assert_eq!(
            ["a.old2", "a.old", "a.log"].map(text),
            ["3\n4\n", "5\n6\n", "7\n"]
        );
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 3);
    }
}
