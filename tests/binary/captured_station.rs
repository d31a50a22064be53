//! The sales of a working Two-Wire station, played back to the program over a pseudo-terminal.

use std::collections::VecDeque;
use std::io::{Read, Write};
use std::path::Path;
use std::sync::mpsc::{Receiver, TryRecvError, sync_channel};
use std::time::Duration;

use serde_json::{Value, json};
use serialport::{SerialPort, TTYPort};

use crate::program::Workplace;

const OFF: u8 = 0x62;
const CALL: u8 = 0x72;
const BUSY: u8 = 0x92;
const END_OF_SALE: u8 = 0xB2;
/// The block of special function 010 begins so. The station's pumps are not known to take another.
const EXTENDED_STATUS: [u8; 6] = [0xFF, 0xE9, 0xFE, 0xE0, 0xE1, 0xE0];
const GRADE_BYTES_IN_TOTALS: usize = 30;

/// One delivery of the capture, as the frames that the pump at address 2 sent.
#[derive(Clone, Default)]
struct Delivery {
    running: VecDeque<Vec<u8>>,
    sale: Vec<u8>,
    totals: Vec<u8>,
    extended_status: Vec<u8>,
}

fn bytes(hex: &str) -> Vec<u8> {
    let byte = |pair| u8::from_str_radix(pair, 16).unwrap();
    hex.split_whitespace().map(byte).collect()
}

fn deliveries(capture: &str) -> Vec<Delivery> {
    let exchanges = capture.lines().filter(|line| !line.starts_with('#'));
    let exchanges: Vec<_> = exchanges
        .filter_map(|line| line.split_once('>'))
        .map(|(sent, answer)| (bytes(sent), bytes(answer)))
        .collect();
    let mut all = Vec::new();
    let mut next = Delivery::default();
    for (sent, answer) in &exchanges {
        match sent[..] {
            [0x62] => next.running.push_back(answer.clone()),
            [0x42] => next.sale = answer.clone(),
            [0x52] if !next.sale.is_empty() => {
                // The last digit of the answer names the lifted grade, counted from 1.
                let grade = 0xB1 + (next.sale[9] & 0x0F);
                let fits = |(sent, answer): &&(Vec<u8>, Vec<u8>)| {
                    sent.starts_with(&EXTENDED_STATUS) && answer[14] == grade
                };
                next.extended_status = exchanges.iter().find(fits).unwrap().1.clone();
                next.totals = answer.clone();
                all.push(std::mem::take(&mut next));
            }
            _ => {}
        }
    }
    all
}

/// The digits of a frame come with the lowest first.
fn number(words: &[u8]) -> u64 {
    words
        .iter()
        .rev()
        .fold(0, |number, word| number * 10 + u64::from(word & 0x0F))
}

impl Delivery {
    /// The capture has only the totals after each sale.
    fn totals_before(&self) -> Vec<u8> {
        let mut totals = self.totals.clone();
        let grade = usize::from(self.sale[9] & 0x0F) * GRADE_BYTES_IN_TOTALS;
        for (place, sold) in [
            (4, number(&self.sale[17..23]) / 10),
            (13, number(&self.sale[24..30])),
        ] {
            let field = &mut totals[grade + place..][..8];
            let mut left = number(field) - sold;
            for word in field {
                *word = 0xE0 | (left % 10) as u8;
                left /= 10;
            }
        }
        let check = totals.len() - 2;
        let sum = totals[..check]
            .iter()
            .fold(0_u8, |sum, word| sum.wrapping_add(*word));
        totals[check] = 0xE0 | sum.wrapping_neg() & 0x0F;
        totals
    }
}

/// Answers until `lifts` is closed.
fn play_pump(mut line: TTYPort, mut delivery: Delivery, empty_sale: Vec<u8>, lifts: Receiver<()>) {
    let mut status = OFF;
    let mut is_over = false;
    let mut block = None::<Vec<u8>>;
    let mut polls_in_sale = 0;
    line.set_timeout(Duration::from_millis(20)).unwrap();
    loop {
        match lifts.try_recv() {
            Ok(()) => status = CALL,
            Err(TryRecvError::Empty) => {}
            Err(TryRecvError::Disconnected) => return,
        }
        let mut word = [0];
        if line.read_exact(&mut word).is_err() {
            continue;
        }
        let answer = match (word[0], &mut block) {
            (0xF0, Some(_)) => match block.take().unwrap().starts_with(&EXTENDED_STATUS) {
                true => delivery.extended_status.clone(),
                false => continue,
            },
            (word @ 0xE0.., Some(block)) => {
                block.push(word);
                continue;
            }
            (0x02, _) => {
                polls_in_sale += u32::from(status == BUSY);
                if status == BUSY && polls_in_sale > 30 {
                    is_over = true;
                    status = if delivery.sale == empty_sale {
                        OFF
                    } else {
                        END_OF_SALE
                    };
                }
                vec![status]
            }
            (0x12, _) if status == CALL => {
                status = BUSY;
                continue;
            }
            (0x22, _) => {
                block = Some(Vec::new());
                vec![0xD2]
            }
            (0x42, _) if is_over => {
                status = OFF;
                delivery.sale.clone()
            }
            (0x42, _) => empty_sale.clone(),
            (0x52, _) if is_over => delivery.totals.clone(),
            (0x52, _) => delivery.totals_before(),
            (0x62, _) => delivery.running.pop_front().unwrap_or(vec![0xE0; 6]),
            _ => continue,
        };
        line.write_all(&answer).unwrap();
    }
}

/// Gives the sales that the program has stored, each as grade, price, volume, money and flags.
fn sell(delivery: &Delivery, empty_sale: &[u8]) -> Vec<Value> {
    let (line, port) = TTYPort::pair().unwrap();
    let place = Workplace::new();
    let (lift, lifts) = sync_channel(1);
    let grades = [(1, "11300"), (2, "11000"), (3, "14300")]
        .map(|(id, price)| json!({"id": id, "name": format!("G{id}"), "price": price}));
    let point = json!({"number": 1, "address": 2, "grades": [1, 2, 3], "format": {"price_decimals": -1, "money_decimals": -1}});
    let site = json!({
        "name": "Harbour Road", "currency": {"code": "UZS", "decimals": 0}, "volume_unit": "litre",
        "time_zone": "Asia/Tashkent", "grades": grades,
        "loops": [{"name": "A", "protocol": "two-wire", "port": port.name(), "baud": 9600, "points": [point]}],
    });
    std::fs::write(place.path("site.json"), site.to_string()).unwrap();
    let delivery = delivery.clone();
    let empty_sale = empty_sale.to_vec();
    let play = move || play_pump(line, delivery, empty_sale, lifts);
    let pump = std::thread::Builder::new()
        .name("pump".into())
        .spawn(play)
        .unwrap();
    let mut console = place.console();
    let state = |state: &str| json!({"event": "state", "state": state});
    console.expect(state("idle"));
    console.expect(json!({"event": "price", "grade": 3}));
    lift.send(()).unwrap();
    console.expect(state("calling"));
    console.tell(json!({"cmd": "authorize", "point": 1}));
    console.expect(state("fueling"));
    // The totals come after the reading that ends the sale.
    console.tell(json!({"cmd": "read_totals", "point": 1}));
    console.expect(json!({"event": "totals"}));
    console.end();
    drop(lift);
    pump.join().unwrap();
    let sales: Vec<Value> =
        serde_json::from_str(&place.output_of("export sales --data data --format json", b""))
            .unwrap();
    let fields =
        |sale: &Value| json!(["grade", "price", "volume", "money", "flags"].map(|key| &sale[key]));
    sales.iter().map(fields).collect()
}

#[test]
fn the_sales_of_a_working_station_are_stored_with_exactly_their_figures() {
    let path =
        Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/captures/two-wire-station.txt");
    let Ok(capture) = std::fs::read_to_string(path) else {
        // Written past the test harness, which hides the output of a test that passes.
        let note = b"skipped: the capture two-wire-station.txt is not beside the project\n";
        return std::io::stderr().write_all(note).unwrap();
    };
    let deliveries = deliveries(&capture);
    let sales: Vec<_> = deliveries
        .iter()
        .map(|delivery| sell(delivery, &deliveries[1].sale))
        .collect();
    let expected = json!([
        [[2, "11000", "5.760", "63360", []]],
        [],
        [[1, "11300", "30.000", "339000", []]],
        [[2, "11000", "4.670", "51370", []]],
    ]);
    assert_eq!(json!(sales), expected);
}
