//! An installer's work: scanning, proving, changing the settings, and finding faults on a line.

mod diagnosis;
mod proving;
mod running;
mod scan;
mod settings;

use easy_ext::ext;
use forecourt::api::{Command, PointState, Refusal, Reply};
use forecourt::domain::{Decimals, GradeId, Hose, PointNumber, Site, Terms};
use forecourt::protocol::{Protocol, read_site};
use serde_json::{Value, json};

use super::kinds::{KINDS, every_protocol, loop_of};
use super::{ONE, Rig, TWO, amount};

fn site_of(json: &Value) -> Site {
    read_site(json.to_string().as_bytes()).unwrap()
}

#[ext(CommissioningRig)]
pub impl Rig {
    /// The simulated pumps stay what they are.
    fn edit_site(&mut self, edit: impl FnOnce(&mut Site)) -> Reply {
        let mut site = self.site.clone();
        edit(&mut site);
        self.command(Command::ChangeSite {
            site: Box::new(site),
        })
    }
}
