//! The manual's own examples, with the complements that its scan has lost.

use proptest::prelude::*;

use super::super::decode::TokheimDecoder;
use super::super::layout::Layout;
use super::super::service::command_for;
use super::*;
use crate::protocol::Decoder;
use crate::protocol::capabilities::FieldWidth::Standard;
use crate::testing::{bytes, seeded};

const LIMITS: Display = Display {
    price: 1019,
    money: 56497,
    volume: 554_433,
};

/// Returns the words for a command and then for its reply, both given without complements.
fn explain(command: &str, reply: &str) -> [String; 2] {
    let mut decoder = TokheimDecoder::default();
    [command, reply].map(|hex| decoder.explain(None, &double(&bytes(hex))).remove(0).1)
}

#[test]
fn each_byte_is_followed_by_its_complement() {
    assert_eq!(Command::Status.encode(4, Standard), bytes("F3 0C A2 5D"));
    assert_eq!(undouble(&bytes("90 6F")), Ok(vec![0x90]));
    let damaged = FrameError::Complement {
        position: 4,
        expected: 0x5D,
        actual: 0x5C,
    };
    assert_eq!(undouble(&bytes("F3 0C A2 5C")), Err(damaged));
    assert_eq!(undouble(&bytes("F3 0C A2")), Err(FrameError::Unpaired));
}

#[test]
fn an_old_mechanical_unit_is_known_by_its_broken_identity() {
    assert_eq!(
        parse_id(&bytes("96 65")).and_then(Layout::of_id),
        Some(Layout::Mechanical)
    );
    assert_eq!(
        parse_id(&bytes("96 69")).and_then(Layout::of_id),
        Some(Layout::Udc)
    );
    assert_eq!(parse_id(&bytes("96 66")), None);
}

#[test]
fn commands_are_the_manuals_bytes() {
    let authorize = |taiwan, tail: &[u8]| Command::Authorize {
        taiwan,
        slow_flow_offset: 5,
        limits: LIMITS,
        tail: tail.into(),
    };
    let display = Display {
        price: 1019,
        money: 98877,
        volume: 970_334,
    };
    let prices = |board, prices: &[u64]| Command::Prices {
        board,
        prices: prices.into(),
        blends: vec![],
    };
    let totals = |shift, one_hose, blend_meters| {
        Command::Totals(Some(TotalsKind {
            shift,
            credit: false,
            one_hose,
            blend_meters,
        }))
    };
    let service = |name, argument| command_for(name, argument, true).unwrap();
    for (address, command, expected) in [
        (7, Command::Identify, "F6 A0"),
        (4, authorize(false, &[]), "F3 A5 05 19 10 97 64 05 33 44 55"),
        (
            4,
            authorize(false, &[0x60]),
            "F3 A5 05 19 10 97 64 05 33 44 55 60",
        ),
        (4, authorize(true, &[]), "F3 B5 05 19 10 97 64 05 33 44 55"),
        (
            4,
            Command::SetDisplay {
                display,
                group_two: false,
            },
            "F3 A6 19 10 77 88 09 34 03 97",
        ),
        (7, totals(true, None, false), "F6 A9 01"),
        (7, totals(true, Some(5), false), "F6 A9 49"),
        (7, totals(false, None, true), "F6 A9 80"),
        (4, Command::LiftedHose(AuxBoard::Mmd), "D3 A1"),
        (7, Command::AcknowledgeHose(AuxBoard::StandAlone), "C6 A2"),
        (
            11,
            prices(AuxBoard::Mmd, &[1234, 5678, 9012]),
            "DA A3 12 34 56 78 90 12",
        ),
        (
            1,
            prices(AuxBoard::StandAlone, &[1234, 4321, 5678, 8765]),
            "C0 A3 12 34 43 21 56 78 87 65",
        ),
        (2, service("choose", "1 2"), "F1 AE 01 11"),
        (2, service("restrict", "0 2 1 3 5"), "F1 AE 32 02 15"),
        (16, service("restrict", "1 1 3 4"), "FF AE 32 81 0C"),
        (
            4,
            Command::Extended(Extended::AlterLimits {
                money: 56497,
                volume: 554_433,
            }),
            "F3 AE 46 97 64 05 33 44 55",
        ),
        (4, service("errors", ""), "F3 AE 61 00"),
        (4, service("display", "0 3 1 0"), "F3 AA A3"),
    ] {
        assert_eq!(
            command.encode(address, Standard),
            double(&bytes(expected)),
            "{expected}"
        );
    }
}

#[test]
fn statuses_are_read_by_their_bits() {
    use Status::*;
    for (codes, expected) in [
        ("2F", Uninitialised),
        ("20", Idle),
        ("24", HandleUp),
        ("A0", Calling { credit: false }),
        ("A1", Calling { credit: true }),
        ("90 94", Authorized),
        ("D0 D4 F0 9A 9E", Delivering),
        ("91 95", Terminated),
        ("98 9C 99 9D", Halted),
        ("13", Fault(0x13)),
    ] {
        assert!(
            bytes(codes)
                .into_iter()
                .all(|code| Status::of_byte(code) == Some(expected)),
            "{codes}"
        );
    }
    assert_eq!([0x00, 0x80, 0x50].map(Status::of_byte), [None; 3]);
}

#[test]
fn display_data_is_read_by_its_layout() {
    let display = Some(Display {
        price: 1129,
        money: 1619,
        volume: 14337,
    });
    for (layout, tail) in [
        (Layout::Udc, "20"),
        (Layout::ElectronicBlender, "50 71 00 20"),
        (Layout::Euro, "20 00 00 00"),
    ] {
        let data = bytes(&format!("29 11 19 16 00 37 43 01 {tail}"));
        let read = DisplayData::parse(&data, layout, Standard).unwrap();
        assert_eq!((read.display, read.status), (display, Status::Idle));
        assert_eq!(DisplayData::parse(&data[1..], layout, Standard), None);
    }
}

#[test]
fn totals_are_read_in_both_widths() {
    let single = parse_single_totals(&bytes("22 33 44 55 66 77 88 09 00 00 00 00 00 00 00 00 20"));
    assert_eq!(
        single,
        Some(HoseTotals {
            volume: 55_443_322,
            money: 9_887_766,
            width: 8
        })
    );
    let hoses = parse_hose_totals(
        &bytes("90 78 56 34 12 21 43 65 87 09 FF 44 33 22 11 00 99 88 77 06 20"),
        2,
    );
    let first = HoseTotals {
        volume: 1_234_567_890,
        money: 987_654_321,
        width: 10,
    };
    assert_eq!(hoses, Some(vec![Some(first), None]));
    assert_eq!(parse_hose_totals(&bytes("F0"), 4), None);
}

#[test]
fn replies_are_explained_by_the_command_before_them() {
    for (command, reply, expected) in [
        (
            "F6 A0",
            "99",
            ["to point 7: request identity", "reply: identity 99, single"],
        ),
        (
            "D3 A1",
            "81",
            [
                "to point 4's auxiliary board: request lifted hose",
                "reply: hose 1, credit",
            ],
        ),
        (
            "F7 A3",
            "98",
            ["to point 8: halt (stop)", "reply: status 98, halted"],
        ),
        (
            "F7 AF",
            "90 18 A0",
            [
                "to point 8: request attendant key",
                "reply: Encoded key: 1890; Status: A0, calling",
            ],
        ),
        (
            "F6 A9 80",
            "90 78 56 34 12 55 44 33 22 11 20",
            [
                "to point 7: request cash running totals of the blend meters",
                "reply: Blend meter 1: 1234567890; Blend meter 2: 1122334455; Status: 20, idle",
            ],
        ),
        (
            "F3 AA AB",
            "29 11 19 16 00 37 43 01 20",
            [
                "to point 4: set display control: decimals: price 0, money 3, volume 1; light off, half penny",
                "reply: price 1129, money 001619, volume 014337, status 20, idle",
            ],
        ),
    ] {
        assert_eq!(explain(command, reply), expected);
    }
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn digits_are_read_as_they_were_written(number in 0..10_000_000_000_u64) {
        prop_assert_eq!(from_bcd(&to_bcd(number, 5).collect::<Vec<_>>()), Some(number));
    }

    #[test]
    fn one_lost_doubled_or_changed_byte_is_always_found(data in prop::collection::vec(any::<u8>(), 1..20), at in 0..40_usize, mask in 1..=255_u8) {
        let sent = double(&data);
let at = at % sent.len();
let mut changed = sent.clone();
let mut lost = sent.clone();
let mut doubled = sent.clone();
        changed[at] ^= mask;
        lost.remove(at);
        doubled.insert(at, sent[at]);
        prop_assert!([changed, lost, doubled].iter().all(|bytes| undouble(bytes).is_err()));
    }

    #[test]
    fn the_decoder_has_words_for_any_exchange(
        address in 0xC0..=0xFF_u8,
        code in prop_oneof![0xA0..=0xB5_u8, Just(0xAE)],
        rest in prop::collection::vec(prop_oneof![any::<u8>(), 0..10_u8], 0..45),
        reply in prop::collection::vec(prop_oneof![any::<u8>(), 0..10_u8], 1..90),
    ) {
        let mut decoder = TokheimDecoder::default();
        for data in [[vec![address, code], rest].concat(), reply] {
            prop_assert!(!decoder.explain(None, &double(&data))[0].1.is_empty());
        }
    }
}
