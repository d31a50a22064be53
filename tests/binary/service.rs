//! `forecourt serve`, as tills and installers use it.

use std::os::unix::fs::{MetadataExt, chown};

use serde_json::{Value, json};

use crate::http::{Service, eventually};
use crate::program::{Program, Workplace};

fn sell(service: &Service, pumps: &mut Program, token: &str, sale: u8) {
    pumps.tell("lift 1 1 50");
    service.wait_for_state(token, "calling");
    assert_eq!(
        service.command(
            token,
            "",
            json!({"cmd": "authorize", "point": 1, "limit": {"money": "1.00"}})
        ),
        "200 ok"
    );
    eventually(|| (service.get("/v1/sales", token)["sales"][0]["id"] == sale).then_some(()));
    service.wait_for_state(token, "idle");
}

#[test]
fn each_bad_request_gets_its_status_and_code() {
    let (place, _pumps) = Workplace::with_pump();
    let service = place.serve("");
    let [viewer, till] = ["viewer", "till"].map(|role| place.token(role, role));
    let price = json!({"cmd": "set_price", "grade": 1, "price": "1.500"});
    for (token, command, expected) in [
        ("wrong", json!({"cmd": "stop_all"}), "401 wrong_token"),
        (&viewer, json!({"cmd": "stop_all"}), "403 not_allowed"),
        (&till, price, "403 needs_manager"),
        (
            &till,
            json!({"cmd": "authorise_calling"}),
            "400 unknown_command",
        ),
        (&till, json!({"cmd": "sign_out"}), "400 unknown_command"),
        (
            &till,
            json!({"cmd": "authorize", "point": 1, "limt": 5}),
            "400 bad_request",
        ),
        (
            &till,
            json!({"cmd": "authorize", "point": 9.0}),
            "404 no_such_point",
        ),
        (
            &till,
            json!({"cmd": "refund", "point": 1}),
            "409 nothing_owed",
        ),
        (&till, json!({"id": "x".repeat(70_000)}), "400 too_large"),
        (
            &till,
            json!({"cmd": "stop", "point": 1, "why": "fire"}),
            "200 ok",
        ),
    ] {
        assert_eq!(service.command(token, "", command), expected);
    }
    assert_eq!(service.get("/v1/state", &viewer)["all_stopped"], false);
    assert_eq!(service.get("/v1/openapi.json", "")["openapi"], "3.1.0");
    let status = |route| {
        service
            .request(route, &till, "Origin: http://localhost\r\n", "")
            .0
    };
    let routes = [
        "GET /v1/shifts/1",
        "GET /v1/shifts/2",
        "GET /v1/sales?pump=1",
        "OPTIONS /v1/commands",
        "POST /window/command",
        "GET /",
    ];
    assert_eq!(routes.map(status), [200, 404, 400, 405, 403, 404]);
}

#[test]
fn a_till_reads_accounts_and_payments_but_no_sums_under_blind_counts() {
    let (place, _pumps) = Workplace::with_pump();
    let [office, till] = ["manager", "till"].map(|role| place.token(role, role));
    let service = place.serve("");
    let command = |token, command: serde_json::Value| {
        assert_eq!(
            service
                .request("POST /v1/commands", token, "", &command.to_string())
                .0,
            200
        )
    };
    command(
        &office,
        json!({"cmd": "set_customer", "customer": "A 1", "name": "Haulage"}),
    );
    command(
        &till,
        json!({"cmd": "customer_payment", "customer": "a 1", "money": "25", "tender": "cash"}),
    );
    assert_eq!(
        service.get("/v1/customers", &till)["customers"][0]["balance"],
        "-25.00"
    );
    assert_eq!(
        service.get("/v1/customers/A%201/statement?from=2020-01-01", &till)["closing"],
        "-25.00"
    );
    assert_eq!(
        service.get("/v1/shifts/1/payments", &till)[0]["kind"],
        "customer_payment"
    );
    command(&office, json!({"cmd": "set_rules", "blind_count": true}));
    for route in ["GET /v1/shifts/1", "GET /v1/shifts/1/payments"] {
        assert_eq!(
            [&till, &office].map(|token| service.request(route, token, "", "").0),
            [403, 200]
        );
    }
    let long_key = format!("Idempotency-Key: {}\r\n", "k".repeat(300));
    let status = |body| {
        service
            .request("POST /v1/commands", &till, &long_key, body)
            .0
    };
    assert_eq!(
        [r#"{"cmd":"stop_all"}"#, r#"{"cmd":"release_all"}"#].map(status),
        [200, 400]
    );
}

#[test]
fn a_token_is_kept_as_a_hash_and_its_revocation_ends_its_stream() {
    let (place, _pumps) = Workplace::with_pump();
    let token = place.token("shop", "till");
    let service = place.serve("");
    assert!(
        !std::fs::read_to_string(place.path("data/tokens.json"))
            .unwrap()
            .contains(&token)
    );
    assert!(
        place
            .output_of("token list --data data", b"")
            .starts_with("shop\ttill\t")
    );
    let events = service.events(&token, "");
    place.output_of("token revoke shop --data data", b"");
    events.for_each(drop);
    let answers: Vec<_> = (0..11)
        .map(|_| service.command(&token, "", json!({"cmd": "stop_all"})))
        .collect();
    assert_eq!(
        answers[9..],
        ["401 wrong_token", "401 too_many_wrong_tokens"]
    );
    assert_eq!(
        service.get("/v1/state", &place.token("other", "viewer"))["all_stopped"],
        false
    );
}

#[test]
fn a_retry_and_a_resumed_stream_lose_and_double_nothing_across_a_kill() {
    let (place, mut pumps) = Workplace::with_pump();
    let token = &place.token("shop", "till");
    let service = place.serve("");
    let (start, _) = service.events(token, "").next().unwrap();
    let pay = |sale| json!({"cmd": "pay", "sale": sale, "tender": "cash"});
    sell(&service, &mut pumps, token, 1);
    assert_eq!(service.command(token, "first", pay(1)), "200 ok");
    drop(service);

    let service = place.serve("");
    assert_eq!(service.command(token, "first", pay(1)), "200 ok");
    assert_eq!(service.command(token, "second", pay(1)), "409 already_paid");
    assert_eq!(service.command(token, "first", pay(2)), "409 key_reused");
    sell(&service, &mut pumps, token, 2);
    let missed = service
        .events(token, &start)
        .map(|(_, event)| event["event"].clone());
    assert_eq!(
        missed.take(4).collect::<Value>(),
        json!(["sale", "payment", "sale", "state"])
    );
    let page = service.get("/v1/sales?limit=1", token);
    assert_eq!(
        (&page["sales"][0]["id"], &page["next"]),
        (&json!(2), &json!(2))
    );
    let count = |filter| {
        service.get(&format!("/v1/sales?{filter}"), token)["sales"]
            .as_array()
            .unwrap()
            .len()
    };
    assert_eq!(
        [
            "before=2",
            "unpaid=true",
            "tender=card",
            "min_money=0&from=2020-01-01",
            "to=2020-01-01"
        ]
        .map(count),
        [1, 1, 0, 2, 0]
    );
}

#[test]
fn claims_name_their_holder_and_lapse_when_it_goes() {
    let (place, mut pumps) = Workplace::with_pump();
    let [shop, kiosk] = &["shop", "kiosk"].map(|name| place.token(name, "till"));
    let service = place.serve("");
    sell(&service, &mut pumps, shop, 1);
    let stream = service.events(shop, "");
    assert_eq!(
        service.command(shop, "", json!({"cmd": "lock_sale", "sale": 1})),
        "200 ok"
    );
    assert_eq!(
        service.command(shop, "", json!({"cmd": "reserve", "point": 1})),
        "200 ok"
    );
    let pay = json!({"cmd": "pay", "sale": 1, "tender": "card"});
    assert_eq!(service.command(kiosk, "", pay.clone()), "409 sale_locked");
    assert_eq!(
        service.command(kiosk, "", json!({"cmd": "authorize", "point": 1})),
        "409 point_reserved"
    );
    assert_eq!(
        service.command(kiosk, "", json!({"cmd": "stop", "point": 1})),
        "200 ok"
    );
    assert_eq!(
        service.get("/v1/state", kiosk)["unpaid"][0]["locked_by"],
        "shop"
    );
    drop(stream);
    eventually(|| {
        service.get("/v1/state", kiosk)["points"][0]["reserved_by"]
            .is_null()
            .then_some(())
    });
    assert_eq!(service.command(kiosk, "", pay), "200 ok");
}

#[test]
fn idle_connections_do_not_keep_a_till_out() {
    let (place, _pumps) = Workplace::with_pump();
    let token = &place.token("shop", "till");
    let service = place.serve("");
    let mut events = service.events(token, "");
    let _idle: Vec<_> = (0..400).map(|_| service.connect()).collect();
    assert_eq!(
        service.command(token, "", json!({"cmd": "close_shift"})),
        "200 ok"
    );
    assert!(events.any(|(_, event)| event["event"] == "shift_closed"));
}

#[test]
fn a_moved_site_keeps_its_sales_prices_and_tokens_and_the_old_folder_stays_shut() {
    let (place, mut pumps) = Workplace::with_pump();
    let token = &place.token("office", "manager");
    let service = place.serve("");
    sell(&service, &mut pumps, token, 1);
    assert_eq!(
        service.command(
            token,
            "",
            json!({"cmd": "set_price", "grade": 1, "price": "1.500"})
        ),
        "200 ok"
    );
    drop(service);
    for name in ["site.json", "data"] {
        std::fs::rename(place.path(name), place.path(&format!("old-{name}"))).unwrap();
    }

    let service = place.serve("--await-setup");
    place.output_of(
        "move-to-service --site old-site.json --data old-data --to-site site.json --to-data data",
        b"",
    );
    let state = eventually(|| {
        Some(service.request("GET /v1/state", token, "", "")).filter(|(status, _)| *status == 200)
    })
    .1;
    assert_eq!(
        (&state["prices"][0]["price"], &state["unpaid"][0]["id"]),
        (&json!("1.500"), &json!(1))
    );
    assert!(
        place
            .error_of("headless --site old-site.json --data old-data")
            .contains("moved")
    );
}

#[test]
fn root_restores_a_backup_under_the_folders_owner() {
    const SERVICE_USER: u32 = 4321;
    let (place, _pumps) = Workplace::with_pump();
    place.console().end();
    place.output_of("backup --data data --out copy.sqlite", b"");
    let entries = || {
        place
            .path("data")
            .read_dir()
            .unwrap()
            .map(|entry| entry.unwrap().path())
    };
    if entries()
        .chain([place.path("data")])
        .any(|path| chown(path, Some(SERVICE_USER), None).is_err())
    {
        return eprintln!("Skipped: only root can give files to another user.");
    }
    place.output_of("restore --data data --from copy.sqlite", b"");
    place.token("shop", "till");
    let of_others: Vec<_> = entries()
        .filter(|path| path.metadata().unwrap().uid() != SERVICE_USER)
        .collect();
    assert_eq!(of_others, [] as [std::path::PathBuf; 0]);
}

#[test]
#[ignore = "needs schemathesis, which .ci/run installs"]
fn schemathesis_finds_nothing_against_the_openapi_document() {
    let place = Workplace::new();
    place.write_site(&[("tokheim", "sim"), ("two-wire", "sim")]);
    let token = place.token("fuzzer", "manager");
    let service = place.serve("");
    let mut tool = std::process::Command::new("schemathesis");
    tool.args([
        "run",
        &format!("{}/v1/openapi.json", service.url),
        "--header",
        &format!("Authorization: Bearer {token}"),
    ]);
    // The stream of events never ends, so the tool cannot read it.
    tool.args("--checks all --exclude-path /v1/events --max-examples 150 --seed 1".split(' '))
        .env("NO_PROXY", "127.0.0.1");
    let output = place.spawn_command(tool).wait_with_output().unwrap();
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stdout)
    );
}
