//! What all requests to one server share.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use super::auth::WrongTokens;
use super::presence::Presence;
use crate::api::{Actor, Refusal};
use crate::domain::Site;
use crate::line::Monitors;
use crate::protocol::check_site;
use crate::runtime::{Handle, StationQueries, lock, save_site};
use crate::store::{Stored, new_secret, refuse_if_moved};

pub struct Host {
    pub(super) data: PathBuf,
    /// Windows on this computer read this token from the address file.
    pub(super) local_token: String,
    pub(super) wrong_tokens: WrongTokens,
    pub(super) presence: Presence,
    /// The server also answers while no station runs, to say why and to take the first set-up.
    station: Mutex<Result<Handle, Refusal>>,
    site_file: Option<PathBuf>,
    queries_without_station: Arc<StationQueries>,
}

impl Host {
    /// Says whether the client counts blind, and so gets no sum of the takings.
    pub(super) fn is_blind(&self, actor: &Actor) -> Result<bool, Refusal> {
        Ok(self.station()?.standing()?.0.is_blind_for(actor))
    }

    pub(super) fn check_not_blind(&self, actor: &Actor) -> Result<(), Refusal> {
        if self.is_blind(actor)? {
            Err(Refusal::BlindCount)
        } else {
            Ok(())
        }
    }

    /// A first set-up is saved in `site_file`.
    pub fn new(
        data: &Path,
        site_file: Option<PathBuf>,
        station: Result<Handle, Refusal>,
    ) -> Stored<Arc<Self>> {
        Ok(Arc::new(Self {
            data: data.into(),
            local_token: new_secret()?,
            wrong_tokens: WrongTokens::default(),
            presence: Presence::default(),
            station: Mutex::new(station),
            site_file,
            queries_without_station: Arc::new(StationQueries::new(
                data.into(),
                Monitors::default(),
                None,
            )),
        }))
    }

    pub fn set_station(&self, station: Result<Handle, Refusal>) {
        *lock(&self.station) = station;
    }

    pub(super) fn station(&self) -> Result<Handle, Refusal> {
        let handle = lock(&self.station).clone()?;
        handle.ended().map_or(Ok(handle), Err)
    }

    pub(super) fn queries(&self) -> Arc<StationQueries> {
        lock(&self.station)
            .as_ref()
            .map_or(self.queries_without_station.clone(), Handle::queries)
    }

    /// Any later change needs a manager, and is a command.
    pub(super) fn set_up(&self, site: &Site) -> Result<(), Refusal> {
        refuse_if_moved(&self.data).map_err(|error| Refusal::NotRunning {
            reason: error.to_string(),
        })?;
        let station = lock(&self.station);
        let path = self
            .site_file
            .as_ref()
            .filter(|path| station.is_err() && !path.exists());
        let site = check_site(site).map_err(|faults| Refusal::BadSite {
            faults: faults.to_string(),
        })?;
        save_site(path.ok_or(Refusal::AlreadySetUp)?, &site)
    }
}
