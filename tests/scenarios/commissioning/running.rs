//! A change of the settings with the real threads, and the file that it leaves.

use std::time::Duration;

use forecourt::api::{Actor, Call, PumpAction, Snapshot};
use forecourt::runtime::{RunningStation, Setup};

use super::*;

fn command(running: &RunningStation, command: Command) -> Reply {
    running
        .handle
        .call(Call::new(Actor::with_data_folder("tester"), command))
}

fn snapshot_of(running: &RunningStation) -> Snapshot {
    running.handle.standing().unwrap().0
}

#[track_caller]
fn wait_until(running: &RunningStation, is_so: impl Fn(&Snapshot) -> bool) {
    let came = (0..9000).any(|_| {
        std::thread::sleep(Duration::from_millis(10));
        is_so(&snapshot_of(running))
    });
    assert!(came, "{:?}", snapshot_of(running).alerts);
}

#[test]
fn loops_come_and_go_around_a_sale_and_the_file_keeps_the_change() {
    let folder = tempfile::tempdir().unwrap();
    let whole = site_of(&every_protocol());
    let file = folder.path().join("site.json");
    let with_loops = |loops: [usize; 2]| Site {
        loops: loops.map(|index| whole.loops[index].clone()).into(),
        ..whole.clone()
    };
    std::fs::write(&file, "as it was").unwrap();
    let setup = Setup {
        site: with_loops([0, 1]),
        site_file: Some(file.clone()),
        data: folder.path().join("data"),
        is_demo: false,
        trace_folder: None,
    };
    let running = RunningStation::start(setup).unwrap();
    let tokheim = PointNumber(3);
    let pumalan = PointNumber(5);
    running.simulator.let_customers_arrive(false);

    wait_until(&running, |snapshot| {
        snapshot
            .points
            .iter()
            .all(|point| point.state == PointState::Idle)
    });
    running
        .simulator
        .act(tokheim, PumpAction::Lift(Hose(1), amount("1")));
    command(&running, Command::fill_up(tokheim)).unwrap();
    wait_until(&running, |snapshot| {
        snapshot.point(tokheim).unwrap().state == PointState::Fueling
    });

    command(
        &running,
        Command::ChangeSite {
            site: Box::new(with_loops([1, 2])),
        },
    )
    .unwrap();
    assert_eq!(
        read_site(&std::fs::read(&file).unwrap()),
        Ok(with_loops([1, 2]))
    );
    assert_eq!(
        std::fs::read_to_string(folder.path().join("site.json.previous")).unwrap(),
        "as it was"
    );
    wait_until(&running, |snapshot| {
        snapshot.point(pumalan).unwrap().state == PointState::Idle
            && snapshot.point(tokheim).unwrap().volume == Some(amount("1"))
    });
    running.simulator.act(tokheim, PumpAction::HangUp);
    wait_until(&running, |snapshot| snapshot.sales.len() == 1);
    assert_eq!(snapshot_of(&running).sales[0].figures.volume, amount("1"));
    assert_eq!(
        command(&running, Command::Stop { point: ONE }),
        Err(Refusal::NoSuchPoint { point: ONE })
    );

    std::fs::remove_file(&file).unwrap();
    std::fs::create_dir(&file).unwrap();
    let refusal = command(
        &running,
        Command::ChangeSite {
            site: Box::new(Site {
                grades: whole.grades.iter().rev().cloned().collect(),
                ..with_loops([1, 2])
            }),
        },
    );
    assert!(
        refusal
            .unwrap_err()
            .to_string()
            .contains("site.json could not be written")
    );
    assert_eq!(*snapshot_of(&running).site, with_loops([1, 2]));
}
