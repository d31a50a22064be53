//! A till that was written against the release with schema 5 gets the same answers today.

use serde_json::{Value, json};

use crate::program::Workplace;

fn lines(text: &str) -> impl Iterator<Item = Value> {
    text.lines().map(|line| serde_json::from_str(line).unwrap())
}

/// Times and meters are those of one run, so only their presence is compared.
#[track_caller]
fn assert_same_sale(new: &Value, old: &Value) {
    const OF_ONE_RUN: [&str; 5] = [
        "time",
        "local_time",
        "business_date",
        "meter_volume",
        "meter_money",
    ];
    for (key, old) in old["sale"].as_object().unwrap() {
        let new = new["sale"].get(key).unwrap();
        assert!(
            new == old || OF_ONE_RUN.contains(&key.as_str()),
            "{key}: {new} was {old}"
        );
    }
}

#[test]
fn the_first_shift_of_the_released_till_gives_the_released_sales_and_change() {
    let place = Workplace::new();
    std::fs::write(
        place.path("site.json"),
        include_str!("../released/5/site.json"),
    )
    .unwrap();
    let mut pumps = place.pumps();
    pumps.expect(json!({"loop": "C"}));
    let mut console = place.console();
    let mut commands = lines(include_str!("../released/5/commands.jsonl"));
    let output: Vec<_> = lines(include_str!("../released/5/output.jsonl")).collect();
    let released = |event: &'static str| output.iter().filter(move |line| line["event"] == event);

    for price in released("price").take(8) {
        console.expect(price.clone());
    }
    for point in 1..=4 {
        pumps.tell(format!("lift {point} 1 {}", point + 1));
        console.expect(json!({"event": "state", "point": point, "state": "calling"}));
    }
    for command in commands.by_ref().take(6) {
        console.tell(command);
    }
    for old in released("sale").take(4) {
        let point = &old["sale"]["point"];
        while pumps.tell(format!("show {point}"))["money"] != old["sale"]["money"] {
            std::thread::sleep(std::time::Duration::from_millis(100));
        }
        pumps.tell(format!("hang {point}"));
        assert_same_sale(&console.expect(json!({"event": "sale"})), old);
    }
    console.expect(released("refund_due").next().unwrap().clone());
    for command in commands.take(6) {
        console.tell(command);
    }
    console.expect(released("shift_closed").next().unwrap().clone());
}
