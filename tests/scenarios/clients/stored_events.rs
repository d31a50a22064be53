//! The events about money, which a client can fetch after it was away.

use forecourt::api::{Event, EventId, Export, NumberedEvent, Period};
use forecourt::domain::Format;

use super::*;
use crate::bays::BaysRig;
use crate::manners::books::{let_it_run_on, rig_with_late_run_on};

fn stored_after(rig: &mut Rig, last: EventId) -> Vec<NumberedEvent> {
    rig.station().stored_events_after(last).unwrap()
}

/// Gives each event as its name and its money.
fn outline(events: &[NumberedEvent]) -> Vec<String> {
    let words = |numbered: &NumberedEvent| {
        let json = numbered.event.to_json();
        let money = json.get("money").unwrap_or(&json["sale"]["money"]);
        format!(
            "{} {}",
            json["event"].as_str().unwrap(),
            money.as_str().unwrap()
        )
    };
    events.iter().map(words).collect()
}

#[test]
fn each_event_about_money_is_stored_once_in_order_under_the_id_that_it_was_sent_with() {
    let mut rig = rig_with_late_run_on();
    rig.listener = Some(Vec::new());
    rig.sell(ONE, 1, "16", Terms::default());
    rig.must(pay(Tender::Cash));
    let_it_run_on(&mut rig);
    rig.must(pay(Tender::Card));
    rig.must(prepay("50"));
    rig.run_seconds(5);
    rig.must(Command::Cancel { point: ONE });
    rig.run_to_rest();
    rig.must(Command::Refund {
        point: ONE,
        prepay: None,
    });

    let mut sent = rig.listener.take().unwrap();
    assert!(sent.is_sorted_by(|a, b| a.id < b.id));
    let last_sent = sent.last().unwrap().id;
    sent.retain(|numbered| {
        matches!(
            numbered.event,
            Event::Sale { .. }
                | Event::Amendment { .. }
                | Event::Payment { .. }
                | Event::RefundDue(_)
                | Event::Refund(_)
        )
    });
    assert_eq!(
        outline(&sent),
        [
            "sale 20.00",
            "payment 20.00",
            "amendment 0.10",
            "payment 0.10",
            "refund_due 50.00",
            "refund 50.00"
        ]
    );
    let stored = stored_after(&mut rig, EventId::default());
    let ids = |events: &[NumberedEvent]| events.iter().map(|event| event.id).collect::<Vec<_>>();
    assert_eq!(ids(&stored), ids(&sent));
    // A fetched sale is as it stands now, so it includes its amendment.
    assert_eq!(outline(&stored)[0], "sale 20.10");
    assert_eq!(outline(&stored)[1..], outline(&sent)[1..]);

    rig.restart();
    assert!(rig.station().last_event_id() > last_sent);
    assert_eq!(stored_after(&mut rig, EventId::default()), stored);
    for (index, event) in stored.iter().enumerate() {
        assert_eq!(stored_after(&mut rig, event.id), stored[index + 1..]);
    }
}

#[test]
fn a_payment_whose_event_a_crash_took_is_fetched_from_the_id_of_any_earlier_event() {
    let mut rig = rig_with_a_sale();
    let last = rig.station().last_event_id();
    assert_ne!(last, stored_after(&mut rig, EventId::default())[0].id);
    rig.station().store().crash_after(2);
    let _lost = rig.command(pay(Tender::Cash));
    assert!(
        !rig.events
            .iter()
            .any(|event| matches!(event, Event::Payment { .. }))
    );
    assert_eq!(outline(&stored_after(&mut rig, last)), ["payment 13.89"]);
}

#[test]
fn a_sale_as_json_has_a_key_for_each_column_of_the_csv() {
    let mut rig = Rig::ready(&crate::bay_site("1010-slip", "scheduled"));
    rig.load(&[(ONE, "100")]);
    let csv = rig.export_as(Export::Sales(Period::All), Format::Csv);
    let columns = csv::Reader::from_reader(&csv[..])
        .headers()
        .unwrap()
        .clone();
    let sale = &stored_after(&mut rig, EventId::default())[0]
        .event
        .to_json()["sale"];
    let exported = &rig.export(Export::Sales(Period::All))[0];
    assert_eq!(sale["id"], exported["id"]);
    let is_missing = |column: &&str| {
        exported
            .get(column)
            .or(exported["batch"].get(column))
            .is_none()
    };
    assert!(columns.len() > 40);
    assert_eq!(
        columns.iter().filter(is_missing).collect::<Vec<_>>(),
        [""; 0]
    );
}
