//! Where a user's own station and the package's service keep their files.

use std::path::{Path, PathBuf};

use directories::ProjectDirs;

pub(super) const SERVICE_SITE_FILE: &str = "/etc/forecourt/site.json";
pub(super) const SERVICE_DATA: &str = "/var/lib/forecourt";
/// The service puts its address file here.
pub(super) const SERVICE_RUNTIME: &str = "/run/forecourt";

fn of_user(folder: fn(&ProjectDirs) -> &Path, name: &str) -> Option<PathBuf> {
    Some(folder(&ProjectDirs::from("", "", "Forecourt")?).join(name))
}

pub(super) fn in_settings(name: &str) -> PathBuf {
    of_user(ProjectDirs::config_dir, name).unwrap_or_else(|| name.into())
}

/// Gives nothing for a user without a home folder.
pub(super) fn in_data(name: &str) -> Option<PathBuf> {
    of_user(ProjectDirs::data_local_dir, name)
}

pub(super) fn has_service() -> bool {
    [SERVICE_RUNTIME, SERVICE_SITE_FILE]
        .iter()
        .any(|path| Path::new(path).exists())
}
