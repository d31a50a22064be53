//! The built program, run as a user or a till would run it. Only loopback and pseudo-terminals.
#![cfg(test)]

mod bays;
mod commands;
mod commissioning;
mod counter;
mod faults;
mod office;
mod program;
mod selling;
