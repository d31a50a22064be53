//! A cashier and a manager who do at random all that the screen offers.

use fastrand::Rng;
use forecourt::api::{
    AuthorizeRequest, ChangeDecision, Command, ModeChange, PointState, PointView, PrepayRequest,
    Snapshot,
};
use forecourt::domain::{
    Close, Compartment, Decimals, GradeId, Level, Limit, LoadPlan, Loading, Mode, Money, Preset,
    Price, PriceChange, Tender, Volume,
};

use super::clients::Clients;
use super::diary::Diary;
use crate::Rig;

fn authorize(point: &PointView, random: &mut Rng) -> Command {
    let limit = match random.u8(0..6) {
        0 => Some(Limit::Money(Money::from_digits(2, Decimals::new(0)))),
        1 => Some(Limit::Money(Money::from_digits(
            random.u64(50..400),
            Decimals::new(2),
        ))),
        2 => Some(Limit::Volume(Volume::from_digits(
            random.u64(5..30),
            Decimals::new(1),
        ))),
        _ => None,
    };
    let grade = point
        .grade
        .or(random.choice(&point.grades).copied())
        .filter(|_| random.u8(0..10) == 0);
    Command::Authorize(AuthorizeRequest {
        point: point.number,
        limit: limit.map(Into::into),
        grade,
        level: None,
        customer: None,
        vehicle: None,
    })
}

fn at_pump(
    other: &PointView,
    snapshot: &Snapshot,
    random: &mut Rng,
    is_storm: bool,
) -> Option<Command> {
    let point = other.number;
    let mut one_in = |turns| random.u32(0..turns) == 0;
    let is_calling = other.state == PointState::Calling;
    let is_idle = other.state == PointState::Idle && is_storm;
    Some(if !other.unpaid.is_empty() && one_in(2) {
        Command::pay(
            other.unpaid[0].id,
            random
                .choice([&Tender::PAYING[..], &Tender::UNPAID].concat())?
                .into(),
        )
    } else if other.change_owed().next().is_some() && one_in(3) {
        Command::Refund {
            point,
            prepay: None,
        }
    } else if let Some(held) = other.change_in_doubt().next().filter(|_| one_in(10)) {
        Command::DecideChange(ChangeDecision {
            point,
            prepay: Some(held.id),
            change: held.left().into(),
            grade: None,
            reason: "The customer is believed.".into(),
        })
    } else if !is_storm && other.mode != Mode::Cashier {
        Command::SetMode(ModeChange {
            point: Some(point),
            day: Some(Mode::Cashier),
            ..ModeChange::default()
        })
    } else if !is_storm && other.state == PointState::Authorized && one_in(100) {
        Command::Cancel { point }
    } else if other.resume.is_ok() && one_in(4) {
        Command::Resume { point }
    } else if is_storm && other.prepay.is_ok() && (is_calling || is_idle) && one_in(25) {
        let money = Money::from_digits(random.choice([2, 3, 10])?, Decimals::new(0));
        Command::Prepay(PrepayRequest {
            point,
            money: money.into(),
            tender: Tender::Cash,
            grade: None,
            level: None,
            customer: None,
            vehicle: None,
        })
    } else if other.authorize.is_ok() && ((is_calling && one_in(2)) || (is_idle && one_in(20))) {
        if is_storm {
            authorize(other, random)
        } else {
            Command::fill_up(point)
        }
    } else if !is_storm {
        return None;
    } else if other.prepays.iter().any(|view| view.is_unused) && one_in(30) {
        match random.bool() {
            true => Command::TopUp {
                point,
                money: Money::from_digits(1, Decimals::new(0)).into(),
            },
            false => Command::MovePrepay {
                point,
                prepay: None,
                to: random.choice(&snapshot.points)?.number,
            },
        }
    } else {
        match random.u32(0..2000) {
            0..4 => Command::Stop { point },
            4..8 => Command::Cancel { point },
            8 => Command::ReadTotals { point },
            9 => {
                let modes = ModeChange {
                    day: random.choice([Mode::Cashier, Mode::OnLift]),
                    ..ModeChange::default()
                };
                Command::SetMode(ModeChange {
                    point: Some(point),
                    ..modes
                })
            }
            _ => return None,
        }
    })
}

fn at_arm(
    view: &PointView,
    snapshot: &Snapshot,
    random: &mut Rng,
    is_storm: bool,
) -> Option<Command> {
    let point = view.number;
    let arm = view.arm.as_ref()?;
    Some(match random.u32(0..600) {
        0..100 if arm.status.offers.contains(&"manager_reset".into()) => Command::Service {
            point,
            name: "manager_reset".into(),
            argument: None,
        },
        0..100 if view.resume.is_ok() => Command::Resume { point },
        0..200 if view.state == PointState::Calling && arm.authorize.is_ok() => {
            let arms: Vec<_> = snapshot
                .points
                .iter()
                .filter(|point| point.arm.is_some())
                .collect();
            let count = random.u8(1..=3);
            let compartment = |number| Compartment {
                point: random.choice(&arms).unwrap().number,
                number,
                recipe: 1,
                preset: Preset::Volume(Volume::from_digits(
                    random.u64(1..4) * 100,
                    Decimals::new(0),
                )),
            };
            let plan = LoadPlan {
                truck: "T1".into(),
                loading: Loading::Top,
                compartments: (1..=count).map(compartment).collect(),
            };
            Command::authorize_load(point, plan)
        }
        200..300 => Command::pay(view.unpaid.first()?.id, Tender::Account.into()),
        300 if is_storm => Command::Stop { point },
        // A power cut can send the tanker away, and its load then waits for the next one.
        301..305 if !is_storm && arm.plan.is_some() && !arm.status.in_load => {
            Command::Cancel { point }
        }
        _ => return None,
    })
}

fn in_office(snapshot: &Snapshot, random: &mut Rng, is_storm: bool) -> Option<Command> {
    Some(match random.u32(0..3000) {
        0..100 if snapshot.all_stopped => Command::EndStop,
        _ if !is_storm => return None,
        100..102 => Command::StopAll,
        102..104 => Command::close(Close::default()),
        104..110 => {
            let price = Price::from_digits(random.u64(1300..1550), Decimals::new(3));
            let change = PriceChange {
                grade: GradeId(random.u16(1..=2)),
                level: Level::One,
                price,
                at: None,
            };
            Command::SetPrices {
                changes: vec![change],
                confirmed: true,
            }
        }
        _ => return None,
    })
}

fn give(
    command: Command,
    snapshot: &Snapshot,
    rig: &mut Rig,
    clients: &mut Clients,
    diary: &mut Diary,
) {
    let started_at = rig.started_at;
    let now = diary.now;
    let is_accepted = clients.send(&command, rig, diary).is_ok();
    // After a crash in the middle of a command, nobody knows when it took effect.
    let is_in_doubt = rig.started_at != started_at;
    let is_done = is_accepted && !is_in_doubt;
    let notation = &snapshot.site.facts.notation;
    match command {
        Command::Prepay(PrepayRequest { money, .. }) | Command::TopUp { money, .. }
            if is_accepted =>
        {
            diary.till += money.read(notation).unwrap();
        }
        Command::Refund { point, .. } if is_accepted => {
            let oldest = snapshot.point(point).unwrap().change_owed().next();
            diary.till = diary.till - oldest.unwrap().left();
        }
        Command::Authorize(AuthorizeRequest {
            point,
            limit: Some(limit),
            ..
        }) if is_accepted => {
            let limit = limit.read(notation).unwrap();
            let open = rig.station().store().open_authorizations().unwrap();
            diary.limits.extend(
                open.iter()
                    .filter(|authorization| authorization.point == point)
                    .map(|authorization| (authorization.id.0, limit)),
            );
        }
        Command::SetPrices { changes, .. } if is_done || is_in_doubt => {
            let now_has = |change: &&PriceChange| {
                rig.station().snapshot().prices[&(change.grade, change.level)] == change.price
            };
            diary.prices.extend(
                changes
                    .iter()
                    .filter(now_has)
                    .map(|change| (now, change.grade.0, change.price)),
            );
        }
        Command::StopAll if is_done => diary.all_stopped_at = diary.all_stopped_at.or(Some(now)),
        Command::EndStop if is_done || is_in_doubt => diary.all_stopped_at = None,
        Command::Stop { point } if is_done => drop(diary.stopped_at.insert(point, now)),
        Command::Resume { point } => drop(diary.stopped_at.remove(&point)),
        _ => {}
    }
}

pub fn act(
    rig: &mut Rig,
    snapshot: &Snapshot,
    random: &mut Rng,
    clients: &mut Clients,
    diary: &mut Diary,
    is_storm: bool,
) {
    let at_point = |point: &PointView| if point.arm.is_some() { at_arm } else { at_pump }(point, snapshot, random, is_storm);
    let mut commands: Vec<_> = snapshot.points.iter().filter_map(at_point).collect();
    commands.extend(in_office(snapshot, random, is_storm));
    let started_at = rig.started_at;
    for command in commands {
        if rig.started_at == started_at {
            give(command, snapshot, rig, clients, diary);
        }
    }
}
