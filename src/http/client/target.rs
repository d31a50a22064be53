//! Which station a window talks to, and what the window keeps of it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use hyper::Uri;
use serde::{Deserialize, Serialize};

use super::link::unreachable;
use crate::api::Refusal;
use crate::http::Address;
use crate::http::response::bad_request;
use crate::store::{ADDRESS_FILE, read_json, update_json};

#[derive(Clone)]
pub enum Target {
    /// The station's address file is in one of these folders. The file is read for each request,
    /// as a station that restarts has a new token and may have a new port.
    OnThisComputer(Vec<PathBuf>),
    /// The file `pairings` has this window's token and the station's fingerprint.
    Paired { url: String, pairings: PathBuf },
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Credentials {
    pub token: String,
    /// This is empty without TLS.
    pub fingerprint: String,
}

type Pairings = BTreeMap<String, Credentials>;

pub(super) struct Endpoint {
    pub host: String,
    pub port: u16,
    pub has_tls: bool,
}

impl Endpoint {
    const DEFAULT_PORT: u16 = 8470;

    fn parse(url: &str) -> Result<Self, Refusal> {
        let bad = || {
            bad_request(format!(
                "{url:?} is no station's address. Write it like https://192.168.1.20:8470; http is only for this computer."
            ))
        };
        let uri: Uri = url.trim().parse().map_err(|_| bad())?;
        let host = uri
            .host()
            .ok_or_else(bad)?
            .trim_matches(['[', ']'])
            .to_owned();
        let is_loopback = host == "localhost"
            || host
                .parse()
                .is_ok_and(|address: std::net::IpAddr| address.is_loopback());
        let has_tls = match uri.scheme_str() {
            None => !is_loopback,
            Some("http") if is_loopback => false,
            Some("https") => true,
            Some(_) => return Err(bad()),
        };
        Ok(Self {
            host,
            port: uri.port_u16().unwrap_or(Self::DEFAULT_PORT),
            has_tls,
        })
    }

    fn url(&self) -> String {
        let host = if self.host.contains(':') {
            format!("[{}]", self.host)
        } else {
            self.host.clone()
        };
        format!(
            "{}://{host}:{}",
            if self.has_tls { "https" } else { "http" },
            self.port
        )
    }
}

fn address_in(folder: &Path) -> Option<Address> {
    read_json(&folder.join(ADDRESS_FILE)).ok()?
}

impl Target {
    /// A station whose address file is in one of the `folders` needs no pairing.
    pub fn at(url: &str, folders: &[PathBuf], pairings: PathBuf) -> Result<Self, Refusal> {
        let url = Endpoint::parse(url)?.url();
        let is_there = |folder: &&PathBuf| {
            address_in(folder)
                .is_some_and(|address| address.url == url.replace("localhost", "127.0.0.1"))
        };
        Ok(match folders.iter().find(is_there) {
            Some(folder) => Self::OnThisComputer(vec![folder.clone()]),
            None => Self::Paired { url, pairings },
        })
    }

    /// The credentials are absent until the window is paired.
    pub(super) fn resolve(&self) -> Result<(Endpoint, Option<Credentials>), Refusal> {
        match self {
            Self::OnThisComputer(folders) => {
                let address = folders
                    .iter()
                    .find_map(|folder| address_in(folder))
                    .ok_or_else(|| unreachable("it is not running"))?;
                Ok((
                    Endpoint::parse(&address.url)?,
                    Some(Credentials {
                        token: address.token,
                        fingerprint: String::new(),
                    }),
                ))
            }
            Self::Paired { url, pairings } => {
                let known = read_json::<Pairings>(pairings).map_err(|error| Refusal::NotRead {
                    reason: error.to_string(),
                })?;
                Ok((Endpoint::parse(url)?, known.unwrap_or_default().remove(url)))
            }
        }
    }

    pub(super) fn remember(&self, credentials: Credentials) -> Result<(), Refusal> {
        let Self::Paired { url, pairings } = self else {
            return Ok(());
        };
        let saved = update_json(pairings, |known: &mut Pairings| {
            known.insert(url.clone(), credentials);
            Ok(())
        });
        saved.map_err(|error| Refusal::NotWritten {
            path: pairings.display().to_string(),
            reason: error.to_string(),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_loopback_address_goes_without_tls() {
        let read = |url| Endpoint::parse(url).ok().map(|endpoint| endpoint.url());
        assert_eq!(read("192.0.2.1").as_deref(), Some("https://192.0.2.1:8470"));
        assert_eq!(read(" http://[::1]:9/ ").as_deref(), Some("http://[::1]:9"));
        assert_eq!(read("http://192.0.2.1:8470"), None);
        assert_eq!(read("not an address"), None);
    }
}
