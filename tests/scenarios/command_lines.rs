//! Commands as programs write them, from the line of JSON to the station's reply.

use forecourt::api::{AuthorizeRequest, Command, LimitText, Refusal, parse_command};
use forecourt::domain::{GradeId, Level};
use proptest::prelude::*;

use crate::kinds::every_protocol;
use crate::{ONE, Rig, fuzz, money_limit, seeded};

const RELEASED_FORMS: &str = include_str!("../commands.jsonl");

#[test]
fn a_whole_authorisation_is_read() {
    let line =
        r#"{"id":"a","cmd":"authorize","point":1,"limit":{"money":"20,50"},"grade":2,"level":2}"#;
    let command = Command::Authorize(AuthorizeRequest {
        point: ONE,
        limit: Some(LimitText::Money("20,50".into())),
        grade: Some(GradeId(2)),
        level: Some(Level::Two),
        customer: None,
        vehicle: None,
    });
    assert_eq!(parse_command(line), (Some("a".into()), Ok(command.clone())));
    let mut rig = Rig::usual();
    rig.set_price(2, Level::Two, "1.400").unwrap();
    rig.must(command);
    assert_eq!(
        rig.view(ONE).terms.unwrap().limit,
        money_limit("20.50").limit
    );
}

#[test]
fn every_released_form_is_read_and_written_back_as_the_same_command() {
    for line in RELEASED_FORMS.lines() {
        let command = parse_command(line).1.expect(line);
        let written = serde_json::to_string(&command).unwrap();
        assert_eq!(parse_command(&written).1, Ok(command));
    }
}

#[test]
fn a_limit_that_cannot_be_read_never_becomes_a_fill_up() {
    let mut rig = Rig::usual();
    for limit in [
        r#""limit":{}"#,
        r#""limit":"20.00""#,
        r#""limit":{"money":20}"#,
        r#""limit":{"money":null}"#,
        r#""limit":{"money":"0"}"#,
        r#""limit":{"mony":"20.00"}"#,
        r#""limit":{"money":"20.00","volume":"5"}"#,
        r#""limt":{"money":"20.00"}"#,
        r#""money":"20.00""#,
        r#""limit":{"money":"20.00"},"limit":null"#,
    ] {
        let line = format!(r#"{{"id":1,"cmd":"authorize","point":1,{limit}}}"#);
        let reply = parse_command(&line)
            .1
            .and_then(|command| rig.command(command));
        assert!(
            matches!(
                reply,
                Err(Refusal::BadRequest { .. } | Refusal::BadAmount { .. })
            ),
            "{limit}: {reply:?}"
        );
    }
}

#[test]
fn a_stop_passes_with_keys_that_are_not_known() {
    for (line, stop) in [
        (r#"{"cmd":"stop_all","reason":"smoke"}"#, Command::StopAll),
        (
            r#"{"cmd":"stop","point":1,"reason":"smoke"}"#,
            Command::Stop { point: ONE },
        ),
    ] {
        assert_eq!(parse_command(line), (None, Ok(stop)));
    }
}

#[test]
fn an_unknown_command_and_one_that_is_only_for_windows_are_refused_under_their_id() {
    for name in ["authorise", "sign_out", "dismiss_alerts"] {
        let (id, command) = parse_command(&format!(r#"{{"id":7,"cmd":"{name}"}}"#));
        assert_eq!(id, Some(7.into()));
        assert!(
            matches!(command, Err(Refusal::UnknownCommand { .. })),
            "{command:?}"
        );
    }
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn every_refusal_has_a_reason(
        cmd in "authorize|authorize_load|pay|prepay|move_prepay|clear|enter_sale|set_rules|set_person|set_price|set_tank|dip|count_cash|set_routine|close_day|service|stop|x",
        fields in prop::collection::vec(
            ("point|money|to|night|grade|limit|sale|tender|price|name|level|truck|compartments|at|tank|grades|capacity|volume|counted|float", r#"1|-1|1e99|null|"1"|""|\[\]|\{\}|true"#), 0..5),
    ) {
        let fields: String = fields.iter().map(|(key, value)| format!(r#","{key}":{value}"#)).collect();
        let (_, command) = parse_command(&format!(r#"{{"cmd":"{cmd}"{fields}}}"#));
        prop_assert_ne!(command.map_err(|refusal| refusal.to_string()), Err(String::new()));
    }
}

#[test]
fn fuzz_commands() {
    let corpus: Vec<_> = RELEASED_FORMS.lines().map(Vec::from).collect();
    let new_rig = || Rig::ready(&every_protocol());
    let mut rig = new_rig();
    let mut executed = 0;
    fuzz::run("commands", |random| {
        let input = fuzz::mutate(random, &corpus);
        let line = String::from_utf8_lossy(&input);
        match parse_command(&line).1 {
            // Hashing a PIN takes as long as a thousand other cases.
            Ok(Command::SetPerson { .. }) => {}
            Ok(command) => {
                let refusal = rig.command(command).err();
                assert!(
                    !matches!(refusal, Some(Refusal::Storage { .. })),
                    "{line}: {refusal:?}"
                );
                rig.step();
                executed += 1;
                if executed % 5000 == 0 {
                    rig.report(1);
                    rig = new_rig();
                }
            }
            Err(refusal) => assert!(!refusal.to_string().is_empty(), "{line}"),
        }
    });
}
