//! The client that a window uses, against the built service.

use forecourt::api::{
    Client, Command, Download, Export, ExportProgress, Period, PointState, Query, Refusal, Reply,
    Snapshot,
};
use forecourt::domain::{Format, Pin, PointNumber, Role};
use forecourt::http::{Link, RemoteClient, Target};

use crate::http::eventually;
use crate::program::Workplace;

fn local_link(place: &Workplace) -> Link {
    Link::new(Target::OnThisComputer(vec![place.path("data")])).unwrap()
}

fn ask(window: &mut RemoteClient, command: Command) -> Reply {
    window.send(1, command);
    eventually(|| window.next_reply()).1
}

#[track_caller]
fn wait_until(window: &mut RemoteClient, is_so: impl Fn(&Snapshot) -> bool) {
    eventually(|| (window.lost().is_none() && is_so(&window.snapshot())).then_some(()));
}

#[test]
fn a_sale_outlives_its_window_and_then_the_service() {
    let (place, mut pumps) = Workplace::with_pump();
    let service = place.serve("");
    let [mut first, mut second] =
        [(); 2].map(|()| RemoteClient::connect(local_link(&place)).unwrap());
    pumps.tell("lift 1 1 4");
    wait_until(&mut first, |snapshot| {
        snapshot.points[0].state == PointState::Calling
    });
    ask(&mut first, Command::fill_up(PointNumber(1))).unwrap();
    wait_until(&mut second, |snapshot| {
        snapshot.points[0].state == PointState::Fueling
    });
    drop((first, service));
    eventually(|| second.lost());
    assert!(matches!(
        ask(&mut second, Command::AuthorizeCalling),
        Err(Refusal::Unreachable { .. })
    ));

    let _service = place.serve("");
    eventually(|| (pumps.tell("show 1")["volume"] == "4.000").then_some(()));
    pumps.tell("hang 1");
    wait_until(&mut second, |snapshot| {
        !snapshot.sales.is_empty() && snapshot.points[0].state == PointState::Idle
    });
    let volumes: Vec<_> = second
        .snapshot()
        .sales
        .iter()
        .map(|sale| sale.figures.volume)
        .collect();
    assert_eq!(volumes, [forecourt::testing::amount("4")]);
    let download = Download::Export(Export::Sales(Period::All), Format::Csv);
    let file = second
        .queries()
        .download(download, &place.path("out"), &ExportProgress::default())
        .unwrap();
    assert_eq!(
        (
            std::fs::read_to_string(&file).unwrap().lines().count(),
            file
        ),
        (2, place.path("out/all-sales.csv"))
    );
}

#[test]
fn a_window_sets_up_the_service_and_each_window_has_its_own_person() {
    let place = Workplace::new();
    place.write_site(&[("tokheim", "sim")]);
    let site =
        forecourt::protocol::read_site(&std::fs::read(place.path("site.json")).unwrap()).unwrap();
    std::fs::remove_file(place.path("site.json")).unwrap();
    let _service = place.serve("--await-setup");
    assert_eq!(
        RemoteClient::connect(local_link(&place)).err(),
        Some(Refusal::NotSetUp)
    );
    local_link(&place).set_up(&site).unwrap();
    let [mut first, mut second] =
        [(); 2].map(|()| eventually(|| RemoteClient::connect(local_link(&place)).ok()));
    assert_eq!(local_link(&place).set_up(&site), Err(Refusal::AlreadySetUp));

    let (name, pin) = (String::from("Manager"), Pin("7391".into()));
    ask(
        &mut first,
        Command::SetPerson {
            name: name.clone(),
            role: Role::Manager,
            pin: Some(pin.clone()),
        },
    )
    .unwrap();
    ask(
        &mut first,
        Command::SignIn {
            name: name.clone(),
            pin,
        },
    )
    .unwrap();
    assert_eq!(first.snapshot().signed_in, Some((name, Role::Manager)));
    assert_eq!(
        ask(&mut second, Command::AuthorizeCalling),
        Err(Refusal::NeedsSignIn)
    );
    ask(&mut second, Command::StopAll).unwrap();
    assert!(second.snapshot().all_stopped && second.snapshot().is_signed_out());
    assert!(second.queries().query(Query::Report(Period::All)).is_ok());
}

#[test]
fn a_paired_window_pins_the_certificate() {
    let (place, _pumps) = Workplace::with_pump();
    let service = place.serve("--tls");
    let pairings = place.path("stations.json");
    let link_to = |url: &str| Link::new(Target::at(url, &[], pairings.clone()).unwrap()).unwrap();
    let link = link_to(&service.url);
    assert_eq!(
        RemoteClient::connect(link.clone()).err(),
        Some(Refusal::NoToken)
    );
    let code = place.output_of("pair --data data --name office", b"");
    assert_eq!(link.pair("00000-00000"), Err(Refusal::WrongCode));
    link.pair(&code).unwrap();
    let mut window = RemoteClient::connect(link).unwrap();
    assert_eq!(window.snapshot().site.facts.name, "Harbour Road");
    place.output_of("token revoke office --data data", b"");
    eventually(|| {
        window
            .lost()
            .filter(|refusal| *refusal == Refusal::WrongToken)
    });

    let old_url = service.url.clone();
    drop(service);
    std::fs::remove_file(place.path("data/tls.json")).unwrap();
    let impostor = place.serve("--tls");
    std::fs::write(
        &pairings,
        std::fs::read_to_string(&pairings)
            .unwrap()
            .replace(&old_url, &impostor.url),
    )
    .unwrap();
    assert_eq!(
        RemoteClient::connect(link_to(&impostor.url)).err(),
        Some(Refusal::WrongCertificate)
    );
}
