//! All that a window knows of a station, whether that runs in its own process or in another.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Answer, Command, Download, ExportProgress, Query, Refusal, Reply, Snapshot};

/// No method waits for the station, so a window can call them while it draws.
pub trait Client: Send {
    /// Gives the latest snapshot, which is out of date while the station is lost.
    fn snapshot(&mut self) -> Arc<Snapshot>;

    /// Gives the reason while the station cannot be reached.
    fn lost(&self) -> Option<Refusal>;

    fn place(&self) -> StationPlace;

    /// The reply comes from [`Self::next_reply`], with this ticket.
    fn send(&mut self, ticket: u64, command: Command);

    fn next_reply(&mut self) -> Option<(u64, Reply)>;

    fn queries(&self) -> Arc<dyn Queries>;

    /// From now on, `wake` is called after each reply and each change.
    fn on_change(&mut self, wake: Box<dyn Fn() + Send + Sync>);
}

/// Where a window's station runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StationPlace {
    /// Closing the window ends the station.
    InThisWindow,
    OnThisComputer,
    Elsewhere,
}

/// These methods wait for their answers, so a window calls them on another thread.
pub trait Queries: Send + Sync {
    fn query(&self, query: Query) -> Result<Answer, Refusal>;

    /// Saves the file under its usual name in `folder`, and gives its path.
    fn download(
        &self,
        download: Download,
        folder: &Path,
        progress: &ExportProgress,
    ) -> Result<PathBuf, Refusal>;
}
