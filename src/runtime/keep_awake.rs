//! Keeps the computer from sleeping, as a sleeping computer can neither authorise nor stop a pump.

use crossbeam_channel::{Sender, bounded};

/// The computer may sleep again once the result is dropped. The request has a thread of its own,
/// because the system may be slow to answer, and because Windows ties the request to a thread.
pub(super) fn start() -> Sender<()> {
    let (alive, end) = bounded::<()>(0);
    let request = |also_by_hand| {
        let mut builder = keepawake::Builder::default();
        builder
            .idle(true)
            .sleep(also_by_hand)
            .reason("The fuel pumps need this computer.");
        builder.app_name("Forecourt").create()
    };
    let _ = super::spawn("keep-awake", move || {
        match request(true).or_else(|_| request(false)) {
            Ok(_held) => drop(end.recv()),
            Err(error) => tracing::warn!("The computer could not be kept from sleeping: {error}"),
        }
    });
    alive
}
