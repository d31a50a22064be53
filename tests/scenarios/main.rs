//! The real masters, station and SQLite against simulated pumps, on virtual time and one thread.
#![cfg(test)]

mod bays;
mod books;
mod chaos;
mod clients;
mod command_lines;
mod commissioning;
mod conformance;
mod counter;
mod crossed_loops;
mod figures;
mod fuzz;
mod manners;
mod month;
mod office;
mod pumalan;
mod restart;
mod site_files;
mod station_rules;
mod tokheim;
mod tokheim_recovery;
mod two_wire;
mod two_wire_prices;
mod window;

use bays::bay_site;
use forecourt::testing::*;
use manners::books::rig_in_doubt;
