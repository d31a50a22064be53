//! A cashier and a manager who do at random all that the screen offers.

use fastrand::Rng;
use forecourt::api::{
    AuthorizeRequest, ChangeDecision, Code, Command, ModeChange, PointState, PointView, Refusal,
    Snapshot,
};
use forecourt::domain::{
    Close, Compartment, Decimals, GradeId, Level, Limit, LoadPlan, Loading, Mode, Money, Preset,
    Price, PriceChange, Tender, Volume,
};
use serde_json::json;

use super::auditor::{number, open};
use super::cash_book::Deed;
use super::clients::Clients;
use super::diary::Diary;
use super::slips::{self, CREDIT_LIMIT, FARM};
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
        customer: (random.u8(0..8) == 0).then(|| Code::Text(slips::any_customer(random).into())),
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
        match one_in(5) {
            true => Command::pay(other.unpaid[0].id, random.choice(Tender::UNPAID)?.into()),
            false => slips::settle("pay", &other.unpaid[0], random),
        }
    } else if let Some(owed) = other.change_owed().next().filter(|_| one_in(3)) {
        let prepay = Some(owed.id);
        // A sale that may still grow keeps its change on the tile.
        match is_idle && one_in(4) {
            true => Command::SetAside {
                point,
                prepay,
                reason: "The customer has left.".into(),
            },
            false => Command::Refund { point, prepay },
        }
    } else if let Some(held) = other.change_in_doubt().next().filter(|_| one_in(10)) {
        Command::DecideChange(ChangeDecision {
            point,
            prepay: Some(held.id),
            change: held.left().into(),
            grade: None,
            reason: "The customer is believed.".into(),
            refunded: None,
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
        let money = random.choice(["2", "3", "10"])?;
        slips::with_tender(
            json!({"cmd": "prepay", "point": point, "money": money}),
            random,
        )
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
                    day: random.choice([Mode::Cashier, Mode::OnLift, Mode::Attended]),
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

/// Gives what the customer with the credit limit owes, if the command pays for a sale on that account.
fn debt_behind(command: &Command, rig: &Rig) -> Option<i64> {
    let is_charge = matches!(command, Command::Pay(_) | Command::CorrectTender(_))
        && json!(command)["customer"] == FARM;
    let sql = format!(
        "SELECT sum(iif(kind = 'customer_payment', -money, sold)) FROM ledger WHERE customer = '{FARM}'"
    );
    is_charge.then(|| number(&open(rig), &sql))
}

/// Sends the command, and writes it in the cash book. Says whether it was accepted.
fn send(command: &Command, rig: &mut Rig, clients: &mut Clients, diary: &mut Diary) -> bool {
    let screen = rig.station().snapshot();
    let debt = debt_behind(command, rig);
    let (by, reply) = clients.send(command, rig, diary);
    let is_over_limit = matches!(reply, Err(Refusal::OverCreditLimit { .. }));
    diary.count("refused for a credit limit", is_over_limit.into());
    let Ok(accepted) = reply else {
        return false;
    };
    if debt_behind(command, rig) > debt.map(|debt| debt.max(CREDIT_LIMIT)) {
        diary.broken("a credit limit is passed", format!("{command:?}"));
    }
    let deed = Deed {
        command,
        notes: &accepted.notes,
        by: &by,
        at: diary.now,
        screen: &screen,
    };
    diary.cash_book.note(&deed, || open(rig));
    diary.count(
        &format!("accepted: {}", json!(command)["cmd"].as_str().unwrap()),
        1,
    );
    true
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
    let is_accepted = send(&command, rig, clients, diary);
    // After a crash in the middle of a command, nobody knows when it took effect.
    let is_in_doubt = rig.started_at != started_at;
    let is_done = is_accepted && !is_in_doubt;
    let notation = &snapshot.site.facts.notation;
    match command {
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
    commands.extend(slips::choose(snapshot, &diary.cash_book, random, is_storm));
    let started_at = rig.started_at;
    for command in commands {
        if rig.started_at == started_at {
            give(command, snapshot, rig, clients, diary);
        }
    }
}
