//! The least time in which a full loop can do each thing: the bytes of the messages that it needs,
//! the simulated pump's delay before each answer, and the waits of the manual and of the evidence.
//! The pumps are each make's default kind, with two hoses.

use std::time::Duration;

use forecourt::protocol::Protocol;

pub struct Floors {
    pub last_authorization: Duration,
    pub first_start: Duration,
    pub price_change: Duration,
    /// These three are for a loop on which half of the pumps are fuelling.
    pub hang_up: Duration,
    pub press: Duration,
    /// The longest exchange that a finished sale needs, and then the stops themselves.
    pub stop_all: Duration,
}

const fn ms(count: u64) -> Duration {
    Duration::from_millis(count)
}

/// The time that `work` takes on a wire that also has to carry `cycle` once in each `interval`.
fn among_polls(work: Duration, cycle: Duration, interval: Duration) -> Duration {
    work.div_f64(1.0 - cycle.div_duration_f64(interval))
}

pub fn floors(protocol: &str, pumps: u32) -> Floors {
    let byte = Protocol::named(protocol).unwrap().serial.byte_time();
    match protocol {
        "two-wire" => two_wire(byte, pumps),
        "tokheim" => tokheim(byte, pumps),
        _ => pumalan(byte, pumps),
    }
}

fn two_wire(byte: Duration, pumps: u32) -> Floors {
    let exchange = |words: u32| byte * (1 + words) + ms(4 + 5);
    let [poll, live, sale, totals] = [1, 6, 33, 64].map(exchange);
    let block = |words: u32, gap: u64| poll + byte * words + ms(gap) * (words - 1);
    let price = block(13, 7) + ms(68) + poll;
    // Until every pump has given its version, blocks have the slow timing.
    let version = block(9, 69) + exchange(25) + poll;
    let cycle = poll * pumps + live * (pumps / 2);
    Floors {
        last_authorization: (poll + sale + totals + poll + byte + ms(68)) * pumps,
        first_start: (poll + version + price * 2 + totals) * pumps,
        price_change: (poll + price + totals) * pumps,
        // The figures have to stand still for half a second.
        hang_up: cycle / 2 + ms(500) + sale,
        press: cycle / (pumps + pumps / 2) / 2 + poll + byte,
        stop_all: totals + byte,
    }
}

fn tokheim(byte: Duration, pumps: u32) -> Floors {
    let exchange = |sent: u32, received: u32| byte * 2 * (sent + received) + ms(3 + 2);
    let [status, display, totals] = [exchange(2, 1), exchange(2, 9), exchange(3, 41)];
    let prices = exchange(18, 1) + status;
    // The display and the hose are read just before the authorisation.
    let release = display + status + byte * 2 * 11;
    // The manual's polling sequence comes round every 480 ms.
    let with_polls = |work| among_polls(work, status * pumps, ms(480));
    let cycle = (status + display) * (pumps / 2);
    Floors {
        // The sale has to come twice alike, and the pump has to name its hose for the cashier.
        last_authorization: (display * 2 + status + release + status) * pumps,
        // An answer has no address, so the ID has to come twice alike. The second ID follows it.
        first_start: with_polls((status * 3 + display + prices) * pumps),
        price_change: with_polls(prices * pumps),
        // No pump announces the end of its sale, so it has to rest for a second and a half.
        hang_up: cycle / 2 + ms(1500) + display,
        press: cycle / pumps / 2 + release,
        stop_all: totals + byte * 4,
    }
}

fn pumalan(byte: Duration, pumps: u32) -> Floors {
    let question = |sent: u32, received: u32| byte * (sent + received + 1) + ms(5 + 10);
    let order = |sent: u32| question(sent, 0);
    let [poll, status, totals] = [question(8, 6), question(9, 15), question(9, 25)];
    let [running, end_of_delivery] = [question(8, 18), question(8, 40)];
    let credit = order(27);
    let enable = order(9);
    let stop = order(8);
    // The manual prices are read, written and read back.
    let price = order(13) * 3 + question(9, 16) * 2;
    // Every head also has to be polled once in five seconds.
    let with_polls = |work| among_polls(work, poll * pumps, ms(5000));
    let cycle = poll * pumps + running * (pumps / 2);
    Floors {
        last_authorization: with_polls((status * 2 + totals * 2 + enable + credit) * pumps),
        first_start: with_polls((status + question(8, 19) + price * 2) * pumps),
        price_change: with_polls(price * pumps),
        // The message has to come twice alike.
        hang_up: cycle / 2 + end_of_delivery * 2,
        press: cycle / (pumps + pumps / 2) / 2 + status + byte * 27,
        // The protocol has no stop for all heads at once.
        stop_all: end_of_delivery + stop * pumps,
    }
}
