//! A cashier and a manager who do at random all that the screen offers.

use fastrand::Rng;
use forecourt::domain::{
    Compartment, Decimals, GradeId, Level, Limit, LoadPlan, Loading, Mode, Money, Named, Price,
    PriceChange, Tender, Volume,
};
use forecourt::station::{
    AuthorizeRequest, ChangeDecision, Close, Command, ModeChange, PointState, PointView, Preset,
    Snapshot,
};

use super::diary::Diary;
use crate::Rig;

fn request(point: &PointView, random: &mut Rng) -> AuthorizeRequest {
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
    AuthorizeRequest {
        limit,
        grade,
        level: None,
    }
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
        Command::Pay {
            sale: other.unpaid[0].id,
            payment: (*random.choice(Tender::ALL)?).into(),
        }
    } else if other.change_owed().next().is_some() && one_in(3) {
        Command::Refund {
            point,
            prepay: None,
        }
    } else if let Some(held) = other.change_in_doubt().next().filter(|_| one_in(10)) {
        Command::DecideChange(ChangeDecision {
            point,
            prepay: Some(held.id),
            change: held.left(),
            grade: None,
            reason: "The customer is believed.".into(),
        })
    } else if !is_storm && other.mode != Mode::Cashier {
        Command::SetModes {
            point: Some(point),
            modes: ModeChange {
                day: Some(Mode::Cashier),
                ..ModeChange::default()
            },
        }
    } else if !is_storm && other.state == PointState::Authorized && one_in(100) {
        Command::Cancel(point)
    } else if other.resume.is_ok() && one_in(4) {
        Command::Resume(point)
    } else if is_storm && other.prepay.is_ok() && (is_calling || is_idle) && one_in(25) {
        let money = Money::from_digits(random.choice([2, 3, 10])?, Decimals::new(0));
        Command::Prepay {
            point,
            money,
            tender: Tender::Cash,
            grade: None,
            level: None,
        }
    } else if other.authorize.is_ok() && ((is_calling && one_in(2)) || (is_idle && one_in(20))) {
        Command::Authorize {
            point,
            request: if is_storm {
                request(other, random)
            } else {
                AuthorizeRequest::default()
            },
        }
    } else if !is_storm {
        return None;
    } else if other.prepays.iter().any(|view| view.is_unused) && one_in(30) {
        match random.bool() {
            true => Command::TopUp {
                point,
                money: Money::from_digits(1, Decimals::new(0)),
            },
            false => Command::MovePrepay {
                point,
                prepay: None,
                to: random.choice(&snapshot.points)?.number,
            },
        }
    } else {
        match random.u32(0..2000) {
            0..4 => Command::Stop(point),
            4..8 => Command::Cancel(point),
            8 => Command::ReadTotals(point),
            9 => {
                let modes = ModeChange {
                    day: random.choice([Mode::Cashier, Mode::OnLift]),
                    ..ModeChange::default()
                };
                Command::SetModes {
                    point: Some(point),
                    modes,
                }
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
            argument: String::new(),
        },
        0..100 if view.resume.is_ok() => Command::Resume(point),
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
            Command::AuthorizeLoad { point, plan }
        }
        200..300 => Command::Pay {
            sale: view.unpaid.first()?.id,
            payment: Tender::Account.into(),
        },
        300 if is_storm => Command::Stop(point),
        // A power cut can send the tanker away, and its load then waits for the next one.
        301..305 if !is_storm && arm.plan.is_some() && !arm.status.in_load => {
            Command::Cancel(point)
        }
        _ => return None,
    })
}

fn in_office(snapshot: &Snapshot, random: &mut Rng, is_storm: bool) -> Option<Command> {
    Some(match random.u32(0..3000) {
        0..100 if snapshot.all_stopped => Command::EndStop,
        _ if !is_storm => return None,
        100..102 => Command::StopAll,
        102..104 => Command::CloseShift(Close::default()),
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

fn give(command: Command, snapshot: &Snapshot, rig: &mut Rig, diary: &mut Diary) {
    let started_at = rig.started_at;
    let now = diary.now;
    let reply = rig.command(command.clone());
    // After a crash in the middle of it, nobody knows whether it was done.
    let is_done = reply.is_ok() && rig.started_at == started_at;
    let is_in_doubt = rig.started_at != started_at;
    diary.tell(|| format!("{command:?}: {reply:?}"));
    let mut into_till = |money| {
        diary.till = diary
            .till
            .filter(|_| !is_in_doubt)
            .map(|amount| if is_done { amount + money } else { amount })
    };
    match command {
        Command::Prepay { money, .. } | Command::TopUp { money, .. } => into_till(money),
        Command::Refund { point, .. } => into_till(
            Money::ZERO
                - snapshot
                    .point(point)
                    .unwrap()
                    .change_owed()
                    .next()
                    .unwrap()
                    .left(),
        ),
        Command::Authorize {
            request: AuthorizeRequest {
                limit: Some(limit), ..
            },
            point,
        } if is_done => {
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
        Command::Stop(point) if is_done => drop(diary.stopped_at.insert(point, now)),
        Command::Resume(point) => drop(diary.stopped_at.remove(&point)),
        _ => {}
    }
}

pub fn act(
    rig: &mut Rig,
    snapshot: &Snapshot,
    random: &mut Rng,
    diary: &mut Diary,
    is_storm: bool,
) {
    let at_point = |point: &PointView| if point.arm.is_some() { at_arm } else { at_pump }(point, snapshot, random, is_storm);
    let mut commands: Vec<_> = snapshot.points.iter().filter_map(at_point).collect();
    commands.extend(in_office(snapshot, random, is_storm));
    let started_at = rig.started_at;
    for command in commands {
        if rig.started_at == started_at {
            give(command, snapshot, rig, diary);
        }
    }
}
