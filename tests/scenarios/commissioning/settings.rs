//! Changing the settings of a site that sells.

use forecourt::api::{Actor, Export, PumpAction};
use forecourt::domain::{Grade, Level, Mode, Role, site_file};

use super::*;
use crate::counter::CounterRig;

const THREE: PointNumber = PointNumber(3);

#[test]
fn a_site_is_written_as_it_is_read() {
    let mut json = every_protocol();
    json["tax"] = json!({"name": "VAT", "percent": "22.5"});
    json["receipt"] =
        json!({"header": ["A; \"B\"", ""], "printer": "tcp://printer:9100", "columns": 32});
    json["grades"][1] = json!({"id": 2, "name": "Gazole é", "price": "1.389", "level2_price": "1.400", "tax": {"name": "Farm", "percent": "10"}});
    json["loops"][0] = json!({"name": "A", "protocol": "two-wire", "port": "COM3", "baud": 4800, "parity": "odd", "echo": "off", "block_timing": "slow",
        "points": [{"number": 1, "address": 16, "grades": [null, 2], "simulate": "china", "format": {"volume_decimals": 2, "family": "china"}}]});
    for site in KINDS
        .iter()
        .map(|kind| kind.site())
        .chain([json])
        .map(|value| site_of(&value))
    {
        assert_eq!(read_site(site_file::write(&site).as_bytes()), Ok(site));
    }
}

#[test]
fn a_sale_goes_on_untouched_while_another_loop_and_the_grades_are_changed() {
    let mut rig = Rig::ready(&every_protocol());
    rig.lift(ONE, 1, "12");
    rig.authorize(ONE, Terms::default()).unwrap();
    rig.await_fuel(ONE);
    rig.run_seconds(2);
    assert_eq!(
        rig.edit_site(|site| site.loops[0].points.truncate(1)),
        Err(Refusal::LoopInUse { point: ONE })
    );
    rig.events.clear();
    rig.edit_site(|site| {
        site.facts.name = "Hill Road".into();
        site.grades.push(Grade {
            id: GradeId(3),
            name: "Super".into(),
            opening_price: amount("1.799"),
            ..site.grades[0].clone()
        });
        site.loops[1].points[0].grades[0] = Some(GradeId(3));
    })
    .unwrap();
    assert_eq!(rig.view(ONE).state, PointState::Fueling);
    rig.finish_delivery(ONE);
    rig.sell(THREE, 1, "2", Terms::default());
    let sold: Vec<_> = rig
        .sales()
        .into_iter()
        .map(|sale| {
            (
                sale.grade_name,
                sale.figures.price,
                sale.figures.volume,
                sale.flags,
            )
        })
        .collect();
    assert_eq!(
        sold,
        [
            ("Unleaded".into(), amount("1.459"), amount("12"), vec![]),
            ("Super".into(), amount("1.799"), amount("2"), vec![])
        ]
    );
    assert_eq!(rig.alerts(), [""; 0]);
    let audit = rig.export(Export::Audit);
    let change = audit
        .as_array()
        .unwrap()
        .iter()
        .find(|value| value["action"] == "change_site")
        .unwrap();
    assert_eq!(
        change["detail"],
        "site: changed its name, units or time zone; grades: added 3; points: changed 3"
    );
}

#[test]
fn a_removed_point_and_grade_stay_in_the_reports_and_their_money_can_be_settled() {
    let mut rig = Rig::usual();
    rig.sell(TWO, 2, "3", Terms::default());
    rig.close(Default::default());
    rig.sell(TWO, 2, "4", Terms::default());
    let closed = rig.report(1);
    rig.edit_site(|site| {
        site.grades.truncate(1);
        site.loops[0].points.truncate(1);
        site.loops[0].points[0].grades.truncate(1);
    })
    .unwrap();
    rig.run_to_rest();
    assert_eq!(
        (
            rig.station().snapshot().points.len(),
            rig.station().snapshot().sales.len()
        ),
        (1, 2)
    );
    rig.pay_all();
    rig.close(Default::default());
    assert_eq!(rig.report(1), closed);
    let report = rig.report(2);
    let meter = report["meters"]
        .as_array()
        .unwrap()
        .iter()
        .find(|value| value["point"] == 2 && value["grade"] == 2)
        .unwrap();
    assert_eq!(
        (&report["volume"], &meter["sold"]),
        (&json!("4.000"), &json!("4.000"))
    );
    assert!(report.to_string().contains("Diesel"));
}

#[test]
fn what_would_spoil_the_books_or_a_price_is_refused() {
    let mut rig = Rig::usual();
    rig.sell(ONE, 1, "3", Terms::default());
    rig.edit_site(|site| site.grades[0].opening_price = amount("9.999"))
        .unwrap();
    assert_eq!(
        rig.station().snapshot().prices[&(GradeId(1), Level::One)],
        amount("1.459")
    );
    let before = rig.site.clone();
    let mut refusal = |edit: fn(&mut Site)| rig.edit_site(edit).unwrap_err().to_string();
    assert_eq!(
        refusal(|site| site.facts.notation.currency = "USD".into()),
        "The currency and the unit of volume cannot change once there are sales."
    );
    assert!(refusal(|site| site.loops[0].points[1].address = 1).contains("duplicate address 1"));
    assert!(refusal(|site| site.grades.truncate(1)).contains("unknown grade 2 on hose 2"));
    assert_eq!(
        (
            &*rig.station().snapshot().site,
            rig.station().snapshot().storage_fault
        ),
        (&before, None)
    );

    rig.add_person("Office", Role::Manager, "9876");
    rig.must(Command::SignOut);
    assert_eq!(
        rig.command_by(
            Actor::own_window(),
            Command::ChangeSite {
                site: Box::new(before)
            }
        ),
        Err(Refusal::NeedsSignIn)
    );
}

#[test]
fn a_silent_pumps_open_sale_outlasts_a_change_of_its_loop_and_bars_its_removal() {
    let mut rig = Rig::usual();
    rig.lift(ONE, 1, "3");
    rig.authorize(ONE, Terms::default()).unwrap();
    rig.await_fuel(ONE);
    rig.act(ONE, PumpAction::Cable { plugged: false });
    rig.finish_delivery(ONE);
    assert_eq!(
        rig.edit_site(|site| drop(site.loops[0].points.remove(0))),
        Err(Refusal::SaleStillOpen { point: ONE })
    );
    rig.edit_site(|site| site.loops[0].echo = forecourt::domain::EchoSetting::On)
        .unwrap();
    rig.act(ONE, PumpAction::Cable { plugged: true });
    rig.run_to_rest();
    assert_eq!(rig.sales()[0].kind, forecourt::domain::SaleKind::PostPay);
    rig.assert_books_agree();
}

#[test]
fn the_stop_of_all_pumps_holds_on_a_changed_loop() {
    let mut rig = Rig::usual();
    rig.must(Command::StopAll);
    rig.run_to_rest();
    rig.edit_site(|site| site.loops[0].points[0].grades.reverse())
        .unwrap();
    rig.take_sent();
    rig.run_to_rest();
    rig.assert_sent(&[0xFC]);
    assert_eq!(
        (
            rig.authorize(ONE, Terms::default()),
            rig.station().snapshot().unconfirmed_stops()
        ),
        (Err(Refusal::AllStopped), vec![])
    );
}

#[test]
fn a_change_that_makes_a_point_another_pump_or_rescales_it_books_no_sale_and_no_fuel() {
    let mut site = loop_of(
        "pumalan",
        &[1],
        &[("counting", json!({"totals_decimals": 3}))],
    );
    site["loops"][0]["port"] = "COM1".into();
    let mut other = site["loops"][0].clone();
    other["name"] = "B".into();
    other["port"] = "COM2".into();
    other["points"][0]["number"] = 2.into();
    site["loops"].as_array_mut().unwrap().push(other);
    let edits: [fn(&mut Site); 2] = [
        |site| {
            [
                site.loops[0].points[0].number,
                site.loops[1].points[0].number,
            ] = [TWO, ONE]
        },
        |site| site.loops[0].points[0].format.options["totals_decimals"] = 2.into(),
    ];
    for edit in edits {
        let mut rig = Rig::ready(&site);
        rig.sell(ONE, 1, "3", Terms::default());
        rig.sell(TWO, 1, "4", Terms::default());
        rig.edit_site(edit).unwrap();
        rig.run_to_rest();
        assert_eq!((rig.sales().len(), rig.alerts()), (2, vec![]));
        let meter = &rig.report(1)["meters"][0];
        assert_eq!(
            (&meter["metered"], &meter["reset"]),
            (&json!("3.000"), &json!(true))
        );
    }
}

#[test]
fn a_stop_that_is_not_confirmed_reaches_the_loops_new_master() {
    let mut rig = Rig::usual();
    rig.act(ONE, PumpAction::Cable { plugged: false });
    rig.run_to_rest();
    rig.must(Command::Stop { point: ONE });
    rig.edit_site(|site| site.loops[0].echo = forecourt::domain::EchoSetting::On)
        .unwrap();
    rig.take_sent();
    assert_eq!(rig.view(ONE).pending, Some(forecourt::api::Pending::Stop));
    rig.run_to_rest();
    rig.assert_sent(&[0x31]);
}

#[test]
fn a_new_pump_does_not_get_the_mode_of_a_removed_one_with_its_number() {
    let mut rig = Rig::usual();
    let modes = forecourt::api::ModeChange {
        day: Some(Mode::OnLift),
        ..Default::default()
    };
    rig.must(Command::SetMode(modes));
    let whole = rig.site.clone();
    rig.edit_site(|site| site.loops[0].points.truncate(1))
        .unwrap();
    rig.edit_site(|site| *site = whole).unwrap();
    assert_eq!(
        [ONE, TWO].map(|number| rig.view(number).mode),
        [Mode::OnLift, Mode::Cashier]
    );
}
