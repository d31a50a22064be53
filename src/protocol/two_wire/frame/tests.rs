use proptest::prelude::*;

use super::super::decode::TwoWireDecoder;
use super::*;
use crate::protocol::Decoder;
use crate::testing::{bytes, captured_frames, seeded};

/// The sale has pump 16, error 44 on hose 2, grade 2, level 2, price 1459, volume 012345, money
/// 018016.
const SALE: &str = "FF F1 F8 EB EF E2 E9 E1 F6 E1 F5 F7 E9 E5 E4 E1 F9 E5 E4 E3 E2 E1 E0 \
                    FA E6 E1 E0 E8 E1 E0 FB EF F0";

fn preset(kind: PresetKind, level: Option<Level>, grades: Grades, width: u32) -> Block {
    Block::Preset(Preset {
        kind,
        level,
        grades,
        digits: 2000,
        width,
    })
}

fn explain(frame: &[u8]) -> String {
    let lines = TwoWireDecoder.explain(None, frame);
    lines
        .into_iter()
        .map(|(_, meaning)| meaning)
        .collect::<Vec<_>>()
        .join(" | ")
}

#[test]
fn address_16_is_nibble_0() {
    assert_eq!(Command::Authorize.to(Address::new(16)), 0x10);
    assert_eq!(Command::Live.to(Address::new(15)), 0x6F);
    assert_eq!(Address::of_word(0x70).number(), 16);
}

#[test]
fn the_check_of_application_note_7_is_d() {
    assert_eq!(lrc(&bytes("FF F1 F8 E1 E1 E1 E1 E1 F6 E1 F4 FB")), 0xD);
}

#[test]
fn blocks_are_the_manuals_bytes() {
    let price = Block::Price {
        level: Level::One,
        hose: Hose(1),
        digits: 1000,
        width: FieldWidth::Standard,
    };
    let version = Block::Special {
        function: Function::VERSION,
        message: vec![],
    };
    let range = Grades::Range(vec![Hose(1), Hose(3), Hose(6)]);
    for (block, expected) in [
        (price, "FF E5 F4 F6 E0 F7 E0 E0 E0 E1 FB EF F0"),
        (Block::Level(Level::Two), "FF EC F5 FB E5 F0"),
        (version, "FF E9 FE E1 E0 E0 FB EE F0"),
        (
            preset(
                PresetKind::Volume,
                Some(Level::One),
                Grades::One(Hose(2)),
                5,
            ),
            "FF E3 F1 F4 F6 E1 F8 E0 E0 E0 E2 E0 FB ED F0",
        ),
        (
            preset(PresetKind::Money, None, range, 6),
            "FF E2 F2 F6 E5 E2 F8 E0 E0 E0 E2 E0 E0 FB EB F0",
        ),
    ] {
        assert_eq!(block.encode(), bytes(expected));
    }
}

#[test]
fn presets_have_the_lengths_of_the_manuals_tables() {
    let level = Some(Level::One);
    let range = || Grades::Range(vec![Hose(1)]);
    for (level, grades, width, length_word, total) in [
        (None, Grades::Any, 5, 0xE6, 12),
        (level, Grades::Any, 5, 0xE5, 13),
        (None, range(), 5, 0xE3, 15),
        (level, range(), 5, 0xE2, 16),
        (None, Grades::Any, 6, 0xE5, 13),
        (level, Grades::Any, 6, 0xE4, 14),
        (None, range(), 6, 0xE2, 16),
        (level, range(), 6, 0xE1, 17),
    ] {
        let words = preset(PresetKind::Money, level, grades, width).encode();
        assert_eq!((words[1], words.len()), (length_word, total));
    }
}

#[test]
fn a_transaction_is_read_with_its_error() {
    let expected = Transaction {
        address: Address::new(16),
        width: FieldWidth::Standard,
        error: Some((2, 44)),
        hose: Hose(2),
        level: Level::Two,
        price: 1459,
        volume: 12345,
        money: 18016,
    };
    assert_eq!(Transaction::parse(&bytes(SALE)), Ok(expected));
}

#[test]
fn a_transaction_with_any_word_lost_doubled_or_changed_is_refused() {
    let sale = bytes(SALE);
    for position in 0..sale.len() {
        let mut lost = sale.clone();
        let mut doubled = sale.clone();
        let mut changed = sale.clone();
        lost.remove(position);
        doubled.insert(position, sale[position]);
        changed[position] ^= 0x02;
        for damaged in [lost, doubled, changed, sale[..position].to_vec()] {
            assert!(Transaction::parse(&damaged).is_err(), "{damaged:02X?}");
        }
    }
}

#[test]
fn a_digit_above_nine_is_refused_even_with_a_right_check() {
    let mut sale = bytes(SALE);
    sale[17] = 0xEA;
    sale[18] = 0xEF;
    let expected = FrameError::Unexpected {
        position: 18,
        expected: "a digit",
        actual: 0xEA,
    };
    assert_eq!(Transaction::parse(&sale), Err(expected));
}

#[test]
fn the_manuals_special_function_example_is_read() {
    let mut words = bytes("BA B0 B1 B2 B3 B4 B5 B6 B7 B8 B9 C1 B7 8D 8A");
    let reply = Reply::parse(&words).unwrap();
    assert_eq!((reply.address.number(), reply.blocks_to_come), (2, 0x67));
    assert_eq!(
        (reply.functions(), &reply.message[..]),
        ([Function(0x345), Function(0x543)], &[8, 9][..])
    );
    words[12] = 0xB8;
    assert_eq!(
        Reply::parse(&words),
        Err(FrameError::Check {
            expected: 0xA7,
            actual: 0xA8
        })
    );
}

#[test]
fn frames_captured_at_working_stations_are_understood() {
    let Some(frames) = captured_frames("two-wire.txt") else {
        return;
    };
    let expected = [
        "special function 010 request",
        "from pump 3: special function 010 reply; Choice of price level: not needed; Choice of grade: not needed; \
         Nozzle: out; Push to start: not needed; Selected grade: 3",
        "price change: grade 3, level 1, price 1430",
        "money preset 042900, any grade",
        "sale on pump 3: grade 3, level 1, price 1430, volume 030000, money 042900",
        "totals; grade 1: volume 41232383, money 80505911, level 1 price 1130",
        "sale on pump 2: grade 2, level 1, price 1100, volume 002270, money 002500",
        "grade 3: volume 99405932",
        "bad frame, refused: byte 23 is FA where a digit belongs",
        "sale on pump 1: grade 1, level 1, price 0890, volume 000000, money 000000",
        "price change: grade 1, level 1, price 1111",
    ];
    assert!(frames.len() >= expected.len());
    for (frame, expected) in frames.iter().zip(expected) {
        assert!(explain(frame).contains(expected), "{}", explain(frame));
        if let Ok(block) = Block::parse(frame) {
            assert_eq!(&block.encode(), frame);
        }
    }
}

fn any_block() -> impl Strategy<Value = Block> {
    let level = || prop::sample::select(&Level::BOTH[..]);
    let hose = || (1..=6_u8).prop_map(Hose);
    let grades = prop_oneof![
        Just(Grades::Any),
        hose().prop_map(Grades::One),
        prop::collection::btree_set(hose(), 1..6)
            .prop_map(|hoses| Grades::Range(hoses.into_iter().collect())),
    ];
    let kind = prop::sample::select(&[PresetKind::Money, PresetKind::Volume][..]);
    prop_oneof![
        (level(), hose(), 0..10_000_u64).prop_map(|(level, hose, digits)| Block::Price {
            level,
            hose,
            digits,
            width: FieldWidth::Standard
        }),
        level().prop_map(Block::Level),
        (
            kind,
            prop::option::of(level()),
            grades,
            0..1_000_000_u64,
            5..=6_u32
        )
            .prop_map(|(kind, level, grades, digits, width)| {
                Block::Preset(Preset {
                    kind,
                    level,
                    grades,
                    digits: digits % 10_u64.pow(width),
                    width,
                })
            }),
        (0..0x1000_u16, prop::collection::vec(0..16_u8, 0..32)).prop_map(|(code, message)| {
            Block::Special {
                function: Function(code),
                message,
            }
        }),
    ]
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_block_is_read_as_it_was_written(block in any_block()) {
        prop_assert_eq!(Block::parse(&block.encode()), Ok(block));
    }

    #[test]
    fn the_decoder_accounts_for_every_byte_of_anything(
        noise in prop::collection::vec(prop_oneof![any::<u8>(), 0xE0..=0xFF_u8, 0xB0..=0xC6_u8, 0x8A..=0x8D_u8], 0..80),
    ) {
        let frames: Vec<u8> = TwoWireDecoder.explain(None, &noise).into_iter().flat_map(|(bytes, _)| bytes).collect();
        prop_assert_eq!(frames, noise);
    }
}
