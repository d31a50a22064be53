//! What 50 tills that follow the events cost the pumps, and how soon an event reaches a till.

use std::collections::BTreeMap;
use std::io::{BufRead, BufReader, Write};
use std::net::TcpStream;
use std::time::Instant;

use forecourt::api::ProgramRole;
use forecourt::http::{Host, Server, Serving};
use forecourt::runtime::spawn;
use forecourt::store::Tokens;

use super::loops::watch;
use super::station::{Pumps, Station};
use super::{millis, percentile};

const SUBSCRIBERS: usize = 50;

/// Gives the time at which each event's id was read.
fn follow(url: &str, token: &str) -> Vec<(u64, Instant)> {
    let mut stream = TcpStream::connect(url.trim_start_matches("http://")).unwrap();
    write!(
        stream,
        "GET /v1/events HTTP/1.0\r\nAuthorization: Bearer {token}\r\n\r\n"
    )
    .unwrap();
    let lines = BufReader::new(stream).lines().map_while(Result::ok);
    lines
        .filter_map(|line| Some((line.strip_prefix("id: ")?.parse().ok()?, Instant::now())))
        .collect()
}

pub fn subscribers() {
    let station = Station::start(Pumps::new(&["two-wire"], 16));
    station.fuel(8);
    let handle = &station.running.handle;
    let folder = tempfile::tempdir().unwrap();
    let token = Tokens::of(folder.path())
        .add("bench", Some(ProgramRole::Viewer))
        .unwrap();
    let host = Host::new(folder.path(), None, Ok(handle.clone())).unwrap();
    let server = Server::start(&host, &Serving::default()).unwrap();
    let alone = watch(&station.pumps).remove(0).mean;

    let mut events = handle.listen();
    let (note, announced) = std::sync::mpsc::sync_channel(100_000);
    let listen = move || {
        while events
            .blocking_recv()
            .is_ok_and(|event| note.send((event.id.0, Instant::now())).is_ok())
        {}
    };
    spawn("listener", listen).unwrap();
    let till = |_| {
        let (url, token) = (server.url.clone(), token.clone());
        spawn("till", move || follow(&url, &token)).unwrap()
    };
    let tills: Vec<_> = (0..SUBSCRIBERS).map(till).collect();
    let followed = watch(&station.pumps).remove(0).mean;
    drop(server);

    let announced: BTreeMap<_, _> = announced.try_iter().collect();
    let arrivals = tills.into_iter().flat_map(|till| till.join().unwrap());
    let mut delays: Vec<_> = arrivals
        .filter_map(|(id, read)| Some(read.saturating_duration_since(*announced.get(&id)?)))
        .collect();
    let [median, p99] = [50, 99].map(|percent| millis(percentile(&mut delays, percent)));
    println!(
        "cycle: {:.0} ms alone, {:.3} of that with {SUBSCRIBERS} subscribers",
        millis(alone),
        followed.div_duration_f64(alone)
    );
    println!(
        "event to till: median {median:.2} ms, p99 {p99:.2} ms, of {}",
        delays.len()
    );
}
