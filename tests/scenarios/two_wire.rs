//! What the Two-Wire manual asks of a master, checked on the bytes that it sends.

use std::time::Duration;

use forecourt::api::{Command, Event, PointState, PumpAction, Refusal};
use forecourt::domain::{GradeId, Hose, Level, PointNumber, SaleFlag, Terms};
use forecourt::line::Line;
use forecourt::protocol::Request;
use forecourt::sim::Leg;
use serde_json::{Value, json};

use super::kinds::{loop_of, site_with};
use super::{ONE, Rig, TWO, amount, bytes, money_limit, volume_limit};

const WORD: Duration = Duration::from_micros(1900);

pub(super) fn site_of(points: &[(&str, Value)]) -> Value {
    loop_of("two-wire", &[1, 2], points)
}

pub(super) fn rig_of(kind: &str, format: Value) -> Rig {
    Rig::ready(&site_of(&[(kind, format)]))
}

pub(super) fn words(sent: &[(Duration, u8)]) -> Vec<u8> {
    sent.iter().map(|(_, word)| *word).collect()
}

/// The pumps hear these words in place of those that follow `mark`.
pub(super) fn replace_after(rig: &mut Rig, mark: u8, replacement: &str) {
    let replacement = bytes(replacement);
    let mut left = Vec::new().into_iter();
    rig.pumps.state().faults.tamper(move |leg, words| {
        if leg == Leg::ToPumps {
            words[0] = left.next().unwrap_or(words[0]);
            if words[0] == mark {
                left = replacement.clone().into_iter();
            }
        }
    });
}

/// The silences between the words of the first block, and the one between it and the next poll.
fn block_gaps(rig: &mut Rig) -> (Vec<Duration>, Duration) {
    let sent = rig.take_sent();
    let block = sent
        .iter()
        .skip_while(|(_, word)| *word != 0xFF)
        .take(14)
        .collect::<Vec<_>>();
    let mut gaps: Vec<_> = block
        .windows(2)
        .map(|pair| pair[1].0 - pair[0].0 - WORD)
        .collect();
    let after = gaps.pop().unwrap();
    (gaps, after)
}

#[test]
fn blocks_are_fast_only_if_every_pump_on_the_loop_gave_its_version() {
    let cases = [
        ("modular", json!({}), 6),
        ("classic", json!({}), 68),
        ("modern", json!({"family": "sandpiper"}), 68),
    ];
    for (neighbour, format, min) in cases {
        let mut rig = Rig::ready(&site_of(&[("modern", json!({})), (neighbour, format)]));
        rig.take_sent();
        rig.set_price(1, Level::One, "1.499").unwrap();
        rig.run_to_rest();
        let (gaps, after) = block_gaps(&mut rig);
        let allowed = Duration::from_millis(min)..Duration::from_millis(min + 3);
        assert!(
            gaps.iter().all(|time| allowed.contains(time)),
            "{neighbour}: {gaps:?}"
        );
        assert!(after >= Duration::from_millis(68));
    }
}

#[test]
fn a_pump_that_drops_fast_blocks_gets_slow_ones() {
    let mut site = site_of(&[("classic", json!({}))]);
    site["loops"][0]["block_timing"] = "fastest".into();
    let mut rig = Rig::ready(&site);
    rig.set_price(1, Level::One, "1.499").unwrap();
    rig.run_to_rest();
    assert_eq!(
        rig.dispenser(ONE, |dispenser| dispenser.price(Hose(1), Level::One)),
        amount("1.499")
    );
}

#[test]
fn all_stop_breaks_off_a_slow_block_with_a_poll() {
    let mut rig = Rig::ready(&site_of(&[("classic", json!({})), ("classic", json!({}))]));
    rig.lift(ONE, 1, "50");
    rig.authorize(ONE, Terms::default()).unwrap();
    rig.await_fuel(ONE);
    rig.set_price(1, Level::One, "1.499").unwrap();
    rig.take_sent();
    let pressed = rig.time() + Duration::from_millis(600);
    rig.request_at(pressed, Request::StopAll);
    rig.run_seconds(2);
    let sent = rig.take_sent();
    let position = sent.iter().position(|(_, word)| *word == 0xFC).unwrap();
    let before = words(&sent[position - 2..position]);
    assert!(
        before[0] > 0xE0 && before[0] != 0xF0 && before[1] == 0x02,
        "{before:02X?}"
    );
    assert!(sent[position].0 - pressed < Duration::from_millis(50));
    assert_eq!(rig.view(ONE).state, PointState::Stopped);
}

#[test]
fn a_pump_that_misses_all_stop_is_stopped_by_itself() {
    let mut rig = rig_of("modern", json!({}));
    rig.lift(ONE, 1, "50");
    rig.authorize(ONE, Terms::default()).unwrap();
    rig.await_fuel(ONE);
    rig.pumps
        .state()
        .faults
        .tamper(|leg, sent| sent.retain(|word| leg != Leg::ToPumps || *word != 0xFC));
    rig.must(Command::StopAll);
    rig.run_for(Duration::from_millis(400));
    assert_eq!(rig.view(ONE).state, PointState::Stopped);
}

#[test]
fn a_lost_error_status_after_a_damaged_preset_does_not_lose_the_limit() {
    let mut rig = rig_of("modern", json!({}));
    let mut damaged = false;
    let mut hidden = false;
    rig.pumps
        .state()
        .faults
        .tamper(move |leg, words| match (leg, &words[..]) {
            (Leg::ToPumps, [0xF8]) if !std::mem::replace(&mut damaged, true) => words[0] = 0xF9,
            (Leg::FromPump, [0x01]) if !std::mem::replace(&mut hidden, true) => words.clear(),
            _ => {}
        });
    rig.sell(ONE, 1, "50", money_limit("5.00"));
    assert_eq!(rig.sales()[0].figures.money, amount("5.00"));
    rig.assert_books_agree();
}

#[test]
fn a_lost_authorize_word_is_sent_again_with_its_preset() {
    let mut rig = rig_of("modern", json!({}));
    let mut lost = false;
    rig.pumps.state().faults.tamper(move |leg, words| {
        if leg == Leg::ToPumps && words[..] == [0x11] && !std::mem::replace(&mut lost, true) {
            words.clear();
        }
    });
    rig.sell(ONE, 1, "50", money_limit("5.00"));
    assert_eq!(rig.sales()[0].figures.money, amount("5.00"));
    rig.assert_books_agree();
}

#[test]
fn a_neighbour_released_by_a_damaged_word_is_stopped() {
    let mut rig = Rig::usual();
    let mut damaged = false;
    rig.pumps.state().faults.tamper(move |leg, words| {
        if leg == Leg::ToPumps && words[..] == [0x11] && !std::mem::replace(&mut damaged, true) {
            words[0] = 0x12;
        }
    });
    rig.lift(TWO, 1, "50");
    rig.sell(ONE, 1, "2", Terms::default());
    assert!(rig.display(TWO).volume < amount("0.5"));
    rig.assert_alert("Pump 2: The pump started without being authorised");
}

#[test]
fn a_preset_that_is_always_refused_never_becomes_a_fill_up() {
    let mut rig = rig_of("modern", json!({}));
    rig.pumps
        .state()
        .faults
        .tamper(|leg, sent| sent.retain(|word| leg != Leg::ToPumps || *word != 0xF2));
    rig.lift(ONE, 1, "50");
    rig.authorize(ONE, money_limit("5.00")).unwrap();
    rig.run_to_rest();
    let sent = words(&rig.take_sent());
    assert_eq!(sent.iter().filter(|word| **word == 0xF2).count(), 6);
    assert!(!sent.contains(&0x11));
    rig.assert_alert("Pump 1: Not authorised. The pump refuses this preset");
    assert_eq!(rig.view(ONE).authorize, Ok(()));
}

#[test]
fn a_pump_that_runs_past_its_limit_is_stopped() {
    let mut rig = rig_of("modern", json!({}));
    // Two damaged words that cancel in the check turn 5.00 into 50.00.
    replace_after(&mut rig, 0xF8, "E0 E0 E0 E5 E0 E0");
    rig.sell(ONE, 1, "50", money_limit("5.00"));
    let sale = &rig.sales()[0];
    assert!(sale.figures.money < amount("5.20"));
    assert_eq!(sale.flags, [SaleFlag::OverLimit]);
}

#[test]
fn a_damaged_sale_that_passes_its_check_is_caught_by_reading_again() {
    let mut rig = rig_of("modern", json!({}));
    let mut done = false;
    rig.pumps.state().faults.tamper(move |_, words| {
        if words.len() == 33 && !std::mem::replace(&mut done, true) {
            words.swap(24, 26);
        }
    });
    rig.sell(ONE, 2, "10", Terms::default());
    assert_eq!(rig.sales()[0].figures.money, amount("13.89"));
}

#[test]
fn a_pump_whose_sale_cannot_be_read_is_held_until_it_can() {
    let mut rig = rig_of("modern", json!({}));
    rig.pumps
        .state()
        .faults
        .tamper(|_, words| words.truncate(if words.len() == 33 { 20 } else { usize::MAX }));
    rig.sell(ONE, 2, "10", Terms::default());
    rig.assert_alert("last sale cannot be read");
    assert_eq!(
        rig.authorize(ONE, Terms::default()),
        Err(Refusal::Finishing { point: ONE })
    );
    rig.pumps.state().faults.correct();
    rig.run_to_rest();
    rig.assert_books_agree();
}

#[test]
fn a_volume_limit_for_any_grade_uses_the_range_form_or_is_refused() {
    let terms = volume_limit("10");
    let mut rig = rig_of("modern", json!({}));
    rig.authorize(ONE, terms).unwrap();
    rig.await_state(ONE, PointState::Authorized);
    rig.assert_sent(&bytes("FF E2 F1 F4 F6 E3 E0 F8 E0 E0 E0 E1 E0 FB ED F0"));

    let mut rig = rig_of("classic", json!({}));
    rig.authorize(ONE, terms).unwrap();
    rig.run_to_rest();
    rig.assert_alert("It may need one grade chosen");
    assert_eq!(rig.view(ONE).state, PointState::Idle);
}

#[test]
fn a_pump_that_gives_an_old_sale_while_calling_is_read_once_its_nozzle_is_in() {
    let mut rig = rig_of("china", json!({"family": "china"}));
    rig.sell(ONE, 1, "10", Terms::default());
    let mut calling = false;
    let mut old_sale = None;
    rig.pumps
        .state()
        .faults
        .tamper(move |leg, words| match (leg, words.len()) {
            (Leg::FromPump, 1) => calling = words[0] == 0x71,
            (Leg::FromPump, 33) if calling => words.clone_from(old_sale.as_ref().unwrap()),
            (Leg::FromPump, 33) => old_sale = Some(words.clone()),
            _ => {}
        });
    rig.must(Command::ReadTotals { point: ONE });
    rig.run_to_rest();
    rig.lift(ONE, 1, "25");
    rig.authorize(ONE, Terms::default()).unwrap();
    rig.run_seconds(60);
    rig.lift(ONE, 1, "25");
    rig.run_to_rest();
    rig.assert_alert("only with the nozzle in");
    rig.hang_up(ONE);
    rig.run_to_rest();
    rig.assert_books_agree();
}

#[test]
fn a_cancelled_preset_does_not_cut_the_next_fill_up_short() {
    let mut rig = rig_of("modular", json!({}));
    rig.lift(ONE, 1, "0");
    rig.authorize(ONE, money_limit("5.00")).unwrap();
    rig.run_to_rest();
    rig.must(Command::Cancel { point: ONE });
    rig.run_to_rest();
    rig.dispenser(ONE, |dispenser| dispenser.demand = amount("10"));
    rig.authorize(ONE, Terms::default()).unwrap();
    rig.await_fuel(ONE);
    rig.finish_delivery(ONE);
    assert_eq!(rig.sales()[0].figures.volume, amount("10"));
}

#[test]
fn one_damaged_running_figure_does_not_let_a_resume_drop_the_limit() {
    let mut rig = rig_of("blender", json!({}));
    let mut damaged = false;
    rig.pumps.state().faults.tamper(move |leg, words| {
        if leg == Leg::FromPump && words.len() == 6 && !std::mem::replace(&mut damaged, true) {
            words[1] = 0xE3;
        }
    });
    rig.lift(ONE, 1, "0");
    rig.authorize(ONE, money_limit("5.00")).unwrap();
    rig.run_to_rest();
    rig.must(Command::Stop { point: ONE });
    rig.run_to_rest();
    rig.must(Command::Resume { point: ONE });
    rig.run_to_rest();
    rig.assert_alert("resuming would drop the limit");
}

#[test]
fn a_sale_on_a_pump_first_met_while_busy_is_stored() {
    let mut rig = Rig::switched_off(&site_of(&[("china", json!({"family": "china"}))]));
    rig.lift(ONE, 1, "10");
    rig.pumps.write(&[0x11]).unwrap();
    rig.run_seconds(2);
    rig.start();
    rig.finish_delivery(ONE);
    assert_eq!(rig.sales().len(), 1);
    rig.assert_books_agree();
}

#[test]
fn a_pump_that_has_been_offline_is_asked_for_its_digits_again() {
    let mut rig = rig_of("modern", json!({}));
    rig.act(ONE, PumpAction::Power { on: false });
    rig.await_state(ONE, PointState::Offline);
    rig.act(ONE, PumpAction::Power { on: true });
    rig.take_sent();
    rig.run_to_rest();
    rig.assert_sent(&bytes("FF E9 FE EE E0 E0 FB E1 F0"));
}

#[test]
fn an_error_in_a_sale_is_put_into_words_and_code_43_is_followed_up() {
    let mut rig = rig_of("blender", json!({}));
    rig.dispenser(ONE, |dispenser| dispenser.error_code = Some(43));
    rig.sell(ONE, 2, "2", Terms::default());
    assert_eq!(rig.sales()[0].flags, [SaleFlag::PumpError]);
    rig.assert_alert("the pump reported error 43 on hose 2");
    rig.assert_alert("This sale: 13: the low product does not flow");
}

#[test]
fn each_special_function_answers_in_words_or_says_that_it_is_absent() {
    let blender = &mut rig_of("blender", json!({}));
    blender.dispenser(ONE, |dispenser| {
        dispenser
            .meters
            .insert(Hose(1), (amount("1234.567"), amount("1")))
    });
    for (name, argument, expected) in [
        ("version", "", "Software version: 712"),
        (
            "pump_data",
            "",
            "Unit type: 40: blender with one hose for its blends",
        ),
        ("configuration", "12", "Code: 12"),
        (
            "configuration",
            "x",
            "The code must be a number from 0 to 99.",
        ),
        ("status", "", "Choice of price level: not needed"),
        ("blend_ratios", "", "Grade 1: 100 %"),
        ("pure_totals", "", "Manifold 1, high product: 1234.567"),
        ("errors", "", "Grade 1: none"),
        ("blend_changes", "", "Grade 1: 1 changes"),
    ] {
        assert_eq!(blender.service(ONE, name, argument)[0], expected);
    }
    let null_block = rig_of("modular", json!({}))
        .service(ONE, "blend_ratios", "")
        .remove(0);
    assert_eq!(null_block, "The pump says that it does not have this.");
    let silence = rig_of("classic", json!({}))
        .service(ONE, "version", "")
        .remove(0);
    assert_eq!(
        silence,
        "The pump is of a kind that has no special functions."
    );
}

#[test]
fn the_lifted_nozzle_is_known_and_the_wrong_one_is_refused() {
    let mut rig = rig_of("modern", json!({}));
    rig.lift(ONE, 2, "5");
    rig.run_seconds(2);
    assert_eq!(rig.view(ONE).grade, Some(GradeId(2)));
    let unleaded = Terms {
        grade: Some(GradeId(1)),
        ..Terms::default()
    };
    assert_eq!(
        rig.authorize(ONE, unleaded),
        Err(Refusal::WrongNozzle {
            point: ONE,
            grade: Some("Unleaded".into())
        })
    );
}

#[test]
fn the_echo_of_a_poll_is_not_taken_for_a_data_error_nor_the_other_way_round() {
    for (echoes, erring, expected) in [
        (true, false, PointState::Offline),
        (false, false, PointState::Offline),
        (true, true, PointState::Error),
        (false, true, PointState::Error),
    ] {
        let mut rig = Rig::switched_off(&site_of(&[("modern", json!({}))]));
        rig.pumps.state().echoes = echoes;
        rig.act(ONE, PumpAction::Cable { plugged: erring });
        rig.pumps.state().faults.tamper(|leg, words| {
            if leg == Leg::FromPump {
                *words = vec![0x01];
            }
        });
        rig.start();
        rig.run_to_rest();
        assert_eq!(rig.view(ONE).state, expected, "echo: {echoes}");
        assert_eq!(
            rig.events
                .iter()
                .filter(|event| matches!(event, Event::State { .. }))
                .count(),
            1
        );
    }
}

#[test]
fn sixteen_points_with_six_grades_sell_at_once() {
    let point =
        |number| json!({"number": number, "address": number, "grades": [1, 1, null, 1, 1, 2]});
    let points: Vec<_> = (1..=16).map(point).collect();
    let mut rig = Rig::ready(&site_with(
        json!({"protocol": "two-wire", "points": points}),
    ));
    let points = (1..=16).map(PointNumber);
    for point in points.clone() {
        rig.lift(point, 6, "50");
        rig.authorize(point, money_limit("9.00")).unwrap();
    }
    rig.run_seconds(60);
    points.for_each(|point| rig.hang_up(point));
    rig.run_to_rest();
    assert_eq!(
        rig.sales()
            .iter()
            .map(|sale| sale.figures.money)
            .collect::<Vec<_>>(),
        [amount("9.00"); 16]
    );
    rig.assert_books_agree();
}

#[test]
fn a_dead_address_is_probed_about_once_a_second() {
    let mut rig = Rig::usual();
    rig.act(TWO, PumpAction::Cable { plugged: false });
    rig.run_to_rest();
    rig.take_sent();
    rig.run_seconds(12);
    assert_eq!(
        words(&rig.take_sent())
            .iter()
            .filter(|word| **word == 0x02)
            .count(),
        10
    );
}
