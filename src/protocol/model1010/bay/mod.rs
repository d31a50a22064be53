//! The loading workflow. Each arm is a point of the driver. The arms of an instrument share what is
//! known of the instrument, and the lead arm does the jobs that concern them all.

mod answers;
mod instrument;
mod ledger;
mod memo;
mod order;
mod progress;
mod record_reader;
mod record_set;
mod ring;
mod service;
mod stop;
mod view;
mod visit;

use std::collections::BTreeMap;
use std::time::Duration;

use self::instrument::{Heard, Instrument, Recognition};
use self::visit::Visit;
use super::dialect::Dialect;
use crate::api::{ArmStatus, Bay, Found, Live};
use crate::domain::{Decimals, LoadUnit, PointConfig, PointFormat, PointNumber, Span};
use crate::line::Wire;
use crate::protocol::driver::{Dialogue, Driver, Exchange, Point, Turn, Urgency};
use crate::protocol::registry::LoopSetup;
use crate::protocol::{Capabilities, RestoredState, Service, Task};

pub(super) const MAX_RECIPE: u8 = 16;

pub(super) struct ArmOptions {
    pub arm: u8,
    pub unit: Option<LoadUnit>,
}

/// What is known of one arm alone.
#[derive(Default)]
struct Arm {
    live: Option<Live>,
    was_busy: bool,
    /// The arm's settings and its meter are next read at these times.
    setup_due: Option<Duration>,
    meter_due: Duration,
    /// The count of meter readings in a row that got no answer.
    meter_silences: u32,
    /// The stop that is still unconfirmed first went out at this time.
    stopping_since: Option<Duration>,
    /// The last pause got no answer. The instrument gives no answer to a command that it does not
    /// know.
    pause_unanswered: bool,
    /// The time when the unconfirmed resume first went out, and whether the resume was
    /// acknowledged.
    resuming: Option<(Duration, bool)>,
    told: Option<ArmStatus>,
}

#[derive(Clone, Copy)]
enum Job {
    EmergencyStop,
    Resume,
    Introduce,
    Answer,
    Setup,
    Ledger,
    Service,
    Meter,
    Alarms,
}

struct Bays<D> {
    dialect: D,
    /// The key is the instrument's address.
    instruments: BTreeMap<u8, Instrument>,
}

pub(super) fn set_up<D: Dialect>(dialect: D, points: Vec<(PointConfig, ArmOptions)>) -> LoopSetup {
    let mut instruments = BTreeMap::<u8, Instrument>::new();
    for (point, options) in &points {
        let instrument = instruments.entry(point.address).or_default();
        instrument.listed.push((point.number, options.arm));
    }
    let services = service::with_workflow_services(D::services());
    let of_point = |(point, options): &(PointConfig, ArmOptions)| {
        let mates = points
            .iter()
            .filter(|(config, _)| config.address == point.address);
        let arms = mates.map(|(point, _)| point.number).collect();
        (point.number, capabilities(point, options, arms, services))
    };
    LoopSetup {
        capabilities: points.iter().map(of_point).collect(),
        master: Driver::boxed(
            Bays {
                dialect,
                instruments,
            },
            points.into_iter().map(|(point, _)| (point, Arm::default())),
        ),
    }
}

fn capabilities(
    point: &PointConfig,
    options: &ArmOptions,
    arms: Vec<PointNumber>,
    services: &'static [Service],
) -> Capabilities {
    const PRESET_DIGITS: u32 = 6;
    let whole = Decimals::new(0);
    Capabilities {
        resume: true,
        live_figures: true,
        meters: true,
        second_level: false,
        derives_prices: false,
        money_limit: Span::of_field(1, 0, whole),
        volume_limit: Span::of_field(1, PRESET_DIGITS, whole),
        // The instrument has no prices, and so puts no limit on them.
        price: Span::of_field(1, 12, Decimals::new(Decimals::MAX)),
        services,
        bay: Some(Bay {
            lead: arms.first().copied().unwrap_or(point.number),
            arms,
            unit: options.unit,
            max_preset: 10_u32.pow(PRESET_DIGITS) - 1,
            max_recipe: MAX_RECIPE,
            max_compartment: 99,
            max_truck_characters: 14,
        }),
    }
}

impl<D: Dialect> Bays<D> {
    fn visit(
        &mut self,
        turn: &mut Turn<Arm>,
        work: impl FnOnce(&mut Visit<D>) -> Exchange,
    ) -> Exchange {
        let Some(bay) = self.instruments.get_mut(&turn.session.config.address) else {
            return Ok(());
        };
        let dialect = &mut self.dialect;
        let outcome = work(&mut Visit { dialect, bay, turn });
        turn.session.outbox.append(&mut bay.outbox);
        outcome
    }
}

impl<D: Dialect> Dialogue for Bays<D> {
    type Pump = Arm;
    type Job = Job;

    const JOB_TIME: Duration = Duration::from_millis(400);
    const MAX_CYCLE: Duration = Duration::ZERO;
    const MIN_GAP: Duration = Duration::from_millis(5);

    fn restore(point: &mut Point<Arm>, _: &RestoredState) {
        point.pump.setup_due = Some(Duration::ZERO);
    }

    fn observe_task(&mut self, point: &mut Point<Arm>, task: &Task) {
        if let Some(bay) = self.instruments.get_mut(&point.session.config.address) {
            bay.take_task(&point.session, task);
            point.session.outbox.append(&mut bay.outbox);
        }
        if *task == Task::Stop {
            point.pump.resuming = None;
        }
    }

    fn begin_cycle(&mut self, _: &mut Wire, _: &[Point<Arm>]) -> Exchange {
        self.instruments
            .values_mut()
            .for_each(|instrument| instrument.heard = Heard::Stale);
        Ok(())
    }

    fn poll(&mut self, turn: &mut Turn<Arm>) -> Exchange {
        self.visit(turn, |visit| visit.poll())
    }

    fn survey(&mut self, turn: &mut Turn<Arm>) -> Exchange<Vec<Found>> {
        let mut arms = 0;
        self.visit(turn, |visit| {
            arms = if visit.refresh()? {
                visit.bay.status.arm_count.clamp(1, D::MAX_ARMS)
            } else {
                0
            };
            Ok(())
        })?;
        let found = |arm: u8| {
            let mut found = Found::at(&turn.session.config, format!("Model 1010, arm {arm}"));
            found
                .format
                .options
                .insert(PointFormat::ARM.into(), arm.into());
            Found {
                hoses: Some(1),
                ..found
            }
        };
        Ok((1..=arms).map(found).collect())
    }

    fn send_stop(&mut self, turn: &mut Turn<Arm>) -> Exchange {
        self.visit(turn, |visit| visit.stop())
    }

    fn broadcast_stop(&mut self, _: &mut Wire) -> Exchange<bool> {
        Ok(false)
    }

    fn next_job(
        &self,
        Point { session, pump: arm }: &Point<Arm>,
        now: Duration,
    ) -> Option<(Urgency, Job)> {
        let bay = self.instruments.get(&session.config.address)?;
        // After a command, nothing is done until the state has been read again.
        if bay.heard != Heard::Answered || now < bay.quiet_until {
            return None;
        }
        let is_lead = bay.is_lead(session.config.number);
        let is_recognized = bay.recognition == Recognition::Done;
        let idle = bay.status.is_idle();
        let setup_due = idle && arm.setup_due.is_some_and(|time| now >= time);
        let meter_due =
            (session.meters_wanted || now >= arm.meter_due) && !session.awaits_commit && !setup_due;
        let jobs = [
            (
                session.all_stopped && bay.emergency_stop_tries > 0,
                Urgency::Authorize,
                Job::EmergencyStop,
            ),
            (session.resume_wanted, Urgency::Authorize, Job::Resume),
            (
                is_lead && bay.recognition == Recognition::Due,
                Urgency::Authorize,
                Job::Introduce,
            ),
            (
                is_lead && is_recognized && bay.answer_due(session, now).is_some(),
                Urgency::Authorize,
                Job::Answer,
            ),
            (!session.services.is_empty(), Urgency::Sale, Job::Service),
            (setup_due, Urgency::Sale, Job::Setup),
            (
                is_lead && is_recognized && idle && bay.ledger_has_work(now),
                Urgency::Sale,
                Job::Ledger,
            ),
            (
                meter_due && bay.meters_are_at_rest(),
                Urgency::Routine,
                Job::Meter,
            ),
            (
                is_lead && bay.status.has_alarm() && now >= bay.alarms_due,
                Urgency::Routine,
                Job::Alarms,
            ),
        ];
        jobs.into_iter()
            .find(|(is_due, _, _)| *is_due)
            .map(|(_, urgency, job)| (urgency, job))
    }

    fn run_job(&mut self, job: Job, turn: &mut Turn<Arm>) -> Exchange {
        self.visit(turn, |visit| match job {
            Job::EmergencyStop => visit.emergency_stop(),
            Job::Resume => visit.resume(),
            Job::Introduce => visit.introduce(),
            Job::Answer => visit.answer(),
            Job::Setup => visit.read_setup(),
            Job::Ledger => visit.keep_ledger(),
            Job::Service => visit.serve(),
            Job::Meter => visit.read_meter(),
            Job::Alarms => visit.read_alarms(),
        })
    }
}
