//! What the tests and benchmarks share: a whole station on virtual time, and values to feed it.
//! Only the feature `test-hooks` compiles this folder, so no released program contains it.
#![allow(
    clippy::indexing_slicing,
    clippy::panic,
    clippy::unwrap_used,
    reason = "a test fails by a panic"
)]

mod hands;
pub mod kinds;
mod rig;
mod values;
mod window;

pub use kinds::{LINKS, site_with};
pub use rig::{Defect, ONE, Rig, TWO};
pub use values::{
    amount, bytes, captured_frames, euros, money_limit, rows, seeded, setting, volume_limit,
};
pub use window::{VirtualStation, console_on};
