//! The built program, run as a user or a till would run it. Only loopback and pseudo-terminals.
#![cfg(test)]
// Most of these need pseudo-terminals, and one needs `prlimit`.
#![cfg(target_os = "linux")]

mod bays;
mod captured_station;
mod commands;
mod commissioning;
mod counter;
mod faults;
mod full_disk;
mod http;
mod office;
mod price_lists;
mod program;
mod released;
mod selling;
mod service;
mod windows;
