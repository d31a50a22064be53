use proptest::prelude::*;

use super::super::decode::PumaDecoder;
use super::*;
use crate::protocol::Decoder;
use crate::testing::{bytes, captured_frames, seeded};

/// The frame is answer 3 from head 5: a sale of 14.39 of diesel at 1.389, for 20.00.
const SALE: &str = "02 33 46 34 39 33 34 31 30 30 30 30 32 30 30 39 38 33 31 23 03 5D";

fn parse(message: &str) -> Option<Answer> {
    Answer::parse(message.as_bytes()).map(|(_, answer)| answer)
}

fn credit(amount: u64, volume: u64, prices: &[(u8, u64)], options: u8, extended: bool) -> Request {
    let prices = prices
        .iter()
        .map(|&(product, price)| (Product(product), price))
        .collect();
    Request::Credit(Credit {
        amount,
        volume,
        prices,
        options,
        extended,
    })
}

#[test]
fn a_frame_is_checked_from_its_group_to_its_end() {
    assert_eq!(
        encode(1, Number(1), &Request::Stop),
        bytes("04 30 30 02 31 54 03 64")
    );
    assert_eq!(
        encode(31, Number(9), &Request::Poll),
        bytes("04 30 4E 02 39 50 03 16")
    );
    assert_eq!([0, 8, 9].map(|number| Number(number).next().0), [1, 9, 1]);
}

#[test]
fn requests_have_the_bodies_of_the_manual() {
    for (request, expected) in [
        (Request::Price(1535), "U1535"),
        (
            Request::ProductPrice(PriceKind::Automatic, Product(3), 989),
            "X09893",
        ),
        (
            Request::ProductPrice(PriceKind::ManualCash, Product(1), 1535),
            "N15351",
        ),
        (credit(2, 0, &[(0, 1535)], 0x40, false), "E00002153500000@"),
        (
            credit(0, 100, &[(4, 1459), (0, 1389)], 0x41, true),
            "G000001004145901389A",
        ),
        (Request::WriteParameter(7, 1), "w0701"),
        (
            Request::Enable {
                clear_display: true,
            },
            "H1",
        ),
    ] {
        assert_eq!(request.body(), expected.as_bytes());
    }
}

#[test]
fn frames_captured_from_a_driver_in_the_field_are_what_this_master_sends() {
    let Some(frames) = captured_frames("pumalan.txt") else {
        return;
    };
    let requests = [
        (0, Request::Status),
        (1, Request::Poll),
        (2, Request::Totals(Product::NONE)),
        (4, Request::Status),
        (6, credit(999, 0, &[(0, 1789)], 0x30, false)),
    ];
    assert!(frames.len() >= requests.len());
    for (frame, (number, request)) in frames.iter().zip(requests) {
        assert_eq!(&encode(5, Number(number), &request), frame);
        assert!(
            PumaDecoder.explain(None, frame)[0]
                .1
                .starts_with("to head 5")
        );
    }
}

#[test]
fn a_delivery_has_its_least_significant_digits_first() {
    let frame = bytes(SALE);
    let (number, messages) = open_answer(&frame).unwrap();
    let expected = Delivery {
        manual: false,
        volume: 1439,
        money: 2000,
        price: 1389,
        product: Some(Product(3)),
        oil_percent: 0,
        prepaid: false,
        total: None,
    };
    assert_eq!(
        (number, Answer::parse(messages[0])),
        (Number(3), Some((b'4', Answer::EndOfDelivery(expected))))
    );
    let long = Delivery {
        manual: true,
        volume: 14398,
        product: None,
        oil_percent: 2,
        prepaid: true,
        total: Some(123_456),
        ..expected
    };
    assert_eq!(
        parse("m48934100000020000983100r0001234560"),
        Some(Answer::EndOfDelivery(long))
    );
}

#[test]
fn a_delivery_with_any_byte_lost_doubled_or_changed_is_refused() {
    let sale = bytes(SALE);
    let is_read = |frame: &[u8]| {
        open_answer(frame).is_ok_and(|(_, messages)| Answer::parse(messages[0]).is_some())
    };
    for position in 0..sale.len() {
        let mut lost = sale.clone();
        let mut doubled = sale.clone();
        let mut changed = sale.clone();
        lost.remove(position);
        doubled.insert(position, sale[position]);
        changed[position] ^= 0x01;
        assert!(
            ![&lost[..], &doubled, &changed, &sale[..position]]
                .into_iter()
                .any(is_read)
        );
    }
    // Two equal digits cancel in the check, and only the length shows that they are gone.
    assert!(!is_read(&[&sale[..8], &sale[10..]].concat()));
}

#[test]
fn linked_messages_are_split_and_a_check_that_equals_a_control_character_is_read() {
    let frame = [b"\x021S14FQ001535\x1bA4\x03", &[0x02][..]].concat();
    let frame = [
        &frame[..frame.len() - 1],
        &[check_of(&frame[..frame.len() - 1])],
    ]
    .concat();
    let (_, messages) = open_answer(&frame).unwrap();
    let Some((b'4', Answer::Status(status))) = Answer::parse(messages[0]) else {
        panic!()
    };
    assert_eq!(
        (
            status.protocol_type,
            status.nozzle_out,
            status.delivering,
            status.price
        ),
        (1, true, false, 1535)
    );
    assert_eq!(Answer::parse(messages[1]), Some((b'4', Answer::Call)));

    let ends_in_etx = bytes("02 31 43 70 03 03");
    assert!(
        !is_whole(&ends_in_etx[..5]) && is_whole(&ends_in_etx) && open_answer(&ends_in_etx).is_ok()
    );
}

#[test]
fn extended_answers_are_read() {
    let products = vec![Product(4), Product(3)];
    assert_eq!(
        parse("B0343"),
        Some(Answer::CallFor {
            selected: Product(3),
            products
        })
    );
    assert_eq!(
        parse("T00001234560000007893"),
        Some(Answer::Totals {
            volume: 123_456,
            side_money: 789,
            product: Product(3)
        })
    );
    assert_eq!(
        parse("D0521007310003"),
        Some(Answer::RunningFigures {
            volume: 125,
            money: 137,
            product: Some(Product(3))
        })
    );
    assert_eq!(
        parse("p012**"),
        Some(Answer::Parameter {
            number: 12,
            value: None
        })
    );
    assert_eq!(
        parse("Y0145914493"),
        Some(Answer::LocalPrices {
            credit: 1459,
            cash: 1449,
            product: Product(3)
        })
    );
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_request_is_opened_as_it_was_sent(address in 1..=31_u8, number in 0..=9_u8, price in 0..10_000_u64) {
let frame = encode(address, Number(number), &Request::Price(price));
let body = Request::Price(price).body();
        prop_assert_eq!(open_request(&frame), Ok((address, Number(number), &body[..])));
    }

    #[test]
    fn the_decoder_accounts_for_every_byte_of_any_message(body in "[A-Zcfmprvw][0-9 -~]{0,40}", noise in prop::collection::vec(0..0x20_u8, 0..6)) {
        let answer = [b"\x021", body.as_bytes(), b"\x03"].concat();
        let request = [b"00", &answer[..]].concat();
        let all = [&answer[..], &[check_of(&answer), EOT], &request, &[check_of(&request)], &noise].concat();
        let frames: Vec<u8> = PumaDecoder.explain(None, &all).into_iter().flat_map(|(bytes, _)| bytes).collect();
        prop_assert_eq!(frames, all);
    }
}
