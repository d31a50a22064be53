//! Turn-taking for all protocols. Stops go first and authorisations next; polls and jobs then take
//! turns.

use std::cmp::Reverse;
use std::collections::VecDeque;
use std::time::Duration;

use super::presence::Presence;
use super::session::{PointSession, TRIES};
pub(super) use super::turn::Turn;
use super::{Host, Master, Report, Request, RestoredState, Task};
use crate::api::Found;
use crate::domain::{PointConfig, PointNumber};
use crate::line::{LineError, Wire};

/// A dialogue holds a protocol's exchanges. Each exchange is short, or gives way when a stop is
/// waiting.
pub(super) trait Dialogue: Send {
    /// What the protocol itself knows of one point.
    type Pump: Send;
    type Job: Copy;

    /// Jobs may run for this long before every point is polled again.
    const JOB_TIME: Duration;
    /// Jobs that someone waits for may go on for longer, until the cycle has lasted this long.
    const MAX_CYCLE: Duration;
    /// The line stays silent for this long before any exchange. The next exchange is chosen only
    /// after the silence, so that a command that arrives during the silence does not wait for one
    /// more whole exchange.
    const MIN_GAP: Duration;

    fn restore(point: &mut Point<Self::Pump>, restored: &RestoredState);

    /// The dialogue sees each task before the point's session does, because a task may concern more
    /// than one point.
    fn observe_task(&mut self, _point: &mut Point<Self::Pump>, _task: &Task) {}

    /// The dialogue sees all points before each choice of what to do, because the choice may depend
    /// on the whole loop.
    fn observe_loop(&mut self, _points: &[Point<Self::Pump>]) {}

    fn begin_cycle(&mut self, wire: &mut Wire, points: &[Point<Self::Pump>]) -> Exchange;

    /// Asks for the point's state. Tells the point's session the state, or that the poll was
    /// missed.
    fn poll(&mut self, turn: &mut Turn<Self::Pump>) -> Exchange;

    /// Sends a stop. The next poll shows whether the stop worked.
    fn send_stop(&mut self, turn: &mut Turn<Self::Pump>) -> Exchange;

    /// Stops all points with one message. Returns false if the protocol has no such message, so
    /// that each point needs its own stop.
    fn broadcast_stop(&mut self, wire: &mut Wire) -> Exchange<bool>;

    fn next_job(&self, point: &Point<Self::Pump>, now: Duration) -> Option<(Urgency, Self::Job)>;

    fn run_job(&mut self, job: Self::Job, turn: &mut Turn<Self::Pump>) -> Exchange;

    /// Makes one attempt to find what is at this address, with requests that change nothing in the
    /// pump.
    fn survey(&mut self, turn: &mut Turn<Self::Pump>) -> Exchange<Vec<Found>>;
}

pub(super) type Exchange<T = ()> = Result<T, LineError>;

/// The variants are ordered from the least urgent to the most urgent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Urgency {
    Routine,
    Price,
    /// Knowing all pumps first can make everything after it quicker.
    Identify,
    /// Someone at the console is waiting for the job.
    Asked,
    Sale,
    /// A customer is on the way to pay. From here on, no job waits for the end of the cycle.
    Finish,
    /// The job must be done before a waiting customer's authorisation can be sent to the pump.
    Prepare,
    /// The job lets fuel flow.
    Authorize,
    /// A finished sale has waited too long, and the pump may lose it.
    Rescue,
}

pub(super) struct Point<P> {
    pub session: PointSession,
    pub pump: P,
}

/// Jobs for customers may hold up the polls for this many times the usual time for jobs.
const CUSTOMER_JOB_TIME_FACTOR: u32 = 4;
/// A point waits at most this long for its job, even if another point's urgent jobs keep failing.
const MAX_JOB_WAIT: Duration = Duration::from_secs(10);
const MAX_WAIT_OF_A_FINISHED_SALE: Duration = Duration::from_secs(1);
const IDLE_PAUSE: Duration = Duration::from_millis(5);

enum Step<Job> {
    SendStop(usize),
    /// `stop_first` repeats a stop that the pump has ignored or not heard.
    Poll {
        index: usize,
        stop_first: bool,
    },
    /// The point is polled out of turn, and that poll counts as a job.
    FinalPoll(usize),
    Job(usize, Job),
}

pub(super) struct Driver<D: Dialogue> {
    dialogue: D,
    points: Vec<Point<D::Pump>>,
    inbox: VecDeque<Request>,
    broadcast_due: bool,
    /// Every point has been tried, and none is online.
    was_all_silent: bool,
    /// The points still to be polled in this cycle.
    cycle: VecDeque<usize>,
    cycle_began_at: Duration,
    time_on_jobs: Duration,
    time_for_customers: Duration,
    /// Each entry is the time when that point last had a job done, or had no job to do.
    served_at: Vec<Duration>,
    /// Each entry is the last time when that point kept no customer waiting. Customers are served
    /// in the order in which they came.
    queued_at: Vec<Duration>,
    /// This cycle has had its one turn for a point that others keep from its jobs.
    has_served_overdue: bool,
}

impl<D: Dialogue + 'static> Driver<D> {
    pub fn boxed(
        dialogue: D,
        pumps: impl IntoIterator<Item = (PointConfig, D::Pump)>,
    ) -> Box<dyn Master> {
        let point = |(config, pump)| Point {
            session: PointSession::new(config),
            pump,
        };
        let points: Vec<_> = pumps.into_iter().map(point).collect();
        Box::new(Self {
            dialogue,
            served_at: vec![Duration::ZERO; points.len()],
            queued_at: vec![Duration::ZERO; points.len()],
            has_served_overdue: false,
            points,
            inbox: VecDeque::new(),
            broadcast_due: false,
            was_all_silent: false,
            cycle: VecDeque::new(),
            cycle_began_at: Duration::ZERO,
            time_on_jobs: Duration::ZERO,
            time_for_customers: Duration::ZERO,
        })
    }
}

fn can_run_jobs(session: &PointSession, now: Duration) -> bool {
    let is_answering = session.presence.is_online() && session.presence.misses() == 0;
    is_answering && now >= session.resting_until && session.stop.is_none()
}

fn job_of<D: Dialogue>(
    dialogue: &D,
    point: &Point<D::Pump>,
    now: Duration,
) -> Option<(Urgency, D::Job)> {
    let session = &point.session;
    if !can_run_jobs(session, now) {
        return None;
    }
    let (urgency, job) = dialogue.next_job(point, now)?;
    // A job goes early if a customer needs it to get fuel, or if a sale needs it to reach the disk.
    let is_unready = session.reading_due || session.prices_due;
    let min = match () {
        () if session.keeps_customer_waiting() => Urgency::Prepare,
        () if session.is_finishing() => Urgency::Finish,
        () if session.has_order() => Urgency::Sale,
        () if session.meters_wanted || !session.services.is_empty() => Urgency::Asked,
        () if is_unready && session.is_calling() => Urgency::Asked,
        () if session.prices_due => Urgency::Price,
        () => Urgency::Routine,
    };
    Some((urgency.max(min), job))
}

struct NoStation;

impl Host for NoStation {
    fn next_request(&mut self) -> Option<Request> {
        None
    }

    fn report(&mut self, _: PointNumber, _: Report) {}
}

impl<D: Dialogue> Master for Driver<D> {
    fn step(&mut self, wire: &mut Wire, host: &mut dyn Host) -> Exchange {
        wire.keep_gap(D::MIN_GAP);
        self.take_requests(host);
        let outcome = self.exchange(wire, host);
        self.detect_line_recovery();
        self.send_reports(host);
        outcome
    }

    fn survey(&mut self, wire: &mut Wire) -> Exchange<Vec<Found>> {
        let Some(Point { session, pump }) = self.points.first_mut() else {
            return Ok(Vec::new());
        };
        let host = &mut NoStation;
        let inbox = &mut self.inbox;
        self.dialogue.survey(&mut Turn {
            wire,
            session,
            pump,
            host,
            inbox,
            min_gap: D::MIN_GAP,
        })
    }

    fn step_without_line(&mut self, host: &mut dyn Host) {
        self.take_requests(host);
        self.cycle.clear();
        self.points
            .iter_mut()
            .for_each(|point| point.session.line_lost());
        self.was_all_silent = false;
        self.resend_stops_and_probe();
        self.send_reports(host);
    }
}

impl<D: Dialogue> Driver<D> {
    fn take_requests(&mut self, host: &mut dyn Host) {
        while let Some(request) = self.inbox.pop_front().or_else(|| host.next_request()) {
            match request {
                Request::Point(number, task) => {
                    let mut points = self.points.iter_mut();
                    if let Some(point) = points.find(|point| point.session.config.number == number)
                    {
                        if let Task::Begin(restored) = &task {
                            D::restore(point, restored);
                        }
                        self.dialogue.observe_task(point, &task);
                        point.session.accept(task);
                    }
                }
                Request::StopAll => {
                    self.broadcast_due = true;
                    for point in &mut self.points {
                        point.session.all_stopped = true;
                        self.dialogue.observe_task(point, &Task::Stop);
                        point.session.request_stop();
                    }
                }
                Request::EndStop => {
                    for point in &mut self.points {
                        point.session.all_stopped = false;
                    }
                }
            }
        }
    }

    /// When the first point of a silent loop answers, the others are likely to be back too.
    fn detect_line_recovery(&mut self) {
        let presences = || self.points.iter().map(|point| &point.session.presence);
        let is_any_online = presences().any(Presence::is_online);
        let has_returned = self.was_all_silent && is_any_online;
        self.was_all_silent = presences().all(|presence| !presence.is_polled_every_cycle());
        if has_returned {
            self.cycle.clear();
            self.resend_stops_and_probe();
        }
    }

    /// Anything sent while the line was down may have been lost, so every point gets its stop and
    /// its poll at once.
    fn resend_stops_and_probe(&mut self) {
        for Point { session, .. } in &mut self.points {
            session.presence.probe_at_once();
            session.renew_stop();
            self.broadcast_due |= session.all_stopped;
        }
    }

    fn send_reports(&mut self, host: &mut dyn Host) {
        for Point { session, .. } in &mut self.points {
            for report in session.outbox.drain(..) {
                host.report(session.config.number, report);
            }
        }
    }

    fn exchange(&mut self, wire: &mut Wire, host: &mut dyn Host) -> Exchange {
        wire.begin_turn(None);
        if self.broadcast_due {
            let sent = self.dialogue.broadcast_stop(wire)?;
            self.broadcast_due = false;
            for request in self
                .points
                .iter_mut()
                .flat_map(|point| &mut point.session.stop)
            {
                request.sent = sent;
            }
            return Ok(());
        }
        let began = wire.now();
        self.dialogue.observe_loop(&self.points);
        let Some(step) = self.stop_step().or_else(|| self.routine_step(began)) else {
            self.plan_cycle(began);
            if self.cycle.is_empty() {
                wire.pause(IDLE_PAUSE);
                return Ok(());
            }
            return self.dialogue.begin_cycle(wire, &self.points);
        };
        let (Step::SendStop(index)
        | Step::Poll { index, .. }
        | Step::FinalPoll(index)
        | Step::Job(index, _)) = step;
        let Some(Point { session, pump }) = self.points.get_mut(index) else {
            return Ok(());
        };
        wire.begin_turn(Some(session.config.number));
        let inbox = &mut self.inbox;
        let turn = &mut Turn {
            wire,
            session,
            pump,
            host,
            inbox,
            min_gap: D::MIN_GAP,
        };
        if let Step::SendStop(_)
        | Step::Poll {
            stop_first: true, ..
        } = step
        {
            self.dialogue.send_stop(turn)?;
            if let Some(request) = &mut turn.session.stop {
                request.sent = true;
            }
        }
        match step {
            Step::SendStop(_) => return Ok(()),
            Step::Poll { .. } => {
                turn.wire.note_poll();
                return self.dialogue.poll(turn);
            }
            Step::FinalPoll(_) => self.dialogue.poll(turn)?,
            Step::Job(_, job) => self.dialogue.run_job(job, turn)?,
        }
        // A job that takes no time must still use up its share.
        self.time_on_jobs += turn.now().saturating_sub(began).max(IDLE_PAUSE);
        Ok(())
    }

    /// Chooses the next step of a stop. An offline pump gets one try, after all the pumps that
    /// answer. That pump's stop, like any stop that keeps failing, is then left to the cycle, so
    /// that it cannot hold up the other stops.
    fn stop_step(&self) -> Option<Step<D::Job>> {
        let pressing = |(index, point): (usize, &Point<D::Pump>)| {
            let session = &point.session;
            let request = point.session.stop?;
            let offline = !session.presence.is_online();
            let worth_it = match offline {
                true => request.failures == 0 && !request.sent,
                false => request.failures < TRIES,
            };
            let idle = !offline && !session.state().is_authorized();
            let rank = (
                offline,
                idle && request.sent,
                request.failures,
                request.sent,
                idle,
            );
            worth_it.then_some((rank, index, request.sent))
        };
        let (_, index, sent) = self.points.iter().enumerate().filter_map(pressing).min()?;
        Some(match sent {
            true => Step::Poll {
                index,
                stop_first: false,
            },
            false => Step::SendStop(index),
        })
    }

    fn routine_step(&mut self, now: Duration) -> Option<Step<D::Job>> {
        if let Some((index, job)) = self.next_due_job(now) {
            self.served_at
                .get_mut(index)
                .into_iter()
                .for_each(|at| *at = now);
            return Some(Step::Job(index, job));
        }
        let awaits_final_poll = |point: &Point<D::Pump>| {
            can_run_jobs(&point.session, now) && point.session.awaits_final_poll(now)
        };
        if let Some(index) = self.points.iter().position(awaits_final_poll)
            && self.has_time_for(Urgency::Finish, now)
        {
            return Some(Step::FinalPoll(index));
        }
        let index = self.cycle.pop_front()?;
        let stop = self.points.get(index)?.session.stop;
        let stop_first = stop.is_some_and(|request| !request.sent);
        Some(Step::Poll { index, stop_first })
    }

    fn next_due_job(&mut self, now: Duration) -> Option<(usize, D::Job)> {
        let mut most_urgent = None;
        let mut most_overdue = None;
        let times = self.served_at.iter_mut().zip(&mut self.queued_at);
        for (index, (point, (served_at, queued_at))) in self.points.iter().zip(times).enumerate() {
            if !point.session.keeps_customer_waiting() {
                *queued_at = now;
            }
            let Some((urgency, job)) = job_of(&self.dialogue, point, now) else {
                *served_at = now;
                continue;
            };
            let waited = now.saturating_sub(*served_at);
            let urgency = match point.session.is_finishing() && waited > MAX_WAIT_OF_A_FINISHED_SALE
            {
                true => Urgency::Rescue,
                false => urgency,
            };
            let rank = (urgency, Reverse(*queued_at));
            if most_urgent.as_ref().is_none_or(|(max, _, _)| rank > *max) {
                most_urgent = Some((rank, index, job));
            }
            if waited
                > most_overdue
                    .as_ref()
                    .map_or(MAX_JOB_WAIT, |(max, _, _)| *max)
            {
                most_overdue = Some((waited, index, job));
            }
        }
        if let Some((_, index, job)) =
            most_overdue.filter(|_| self.cycle.is_empty() && !self.has_served_overdue)
        {
            self.has_served_overdue = true;
            return Some((index, job));
        }
        let ((urgency, _), index, job) = most_urgent?;
        self.has_time_for(urgency, now).then_some((index, job))
    }

    fn has_time_for(&self, urgency: Urgency, now: Duration) -> bool {
        let has_spare_time = self.cycle.is_empty() && now < self.cycle_began_at + D::MAX_CYCLE;
        let is_within_share = self.cycle.is_empty() && self.time_on_jobs < D::JOB_TIME;
        match urgency {
            Urgency::Routine => is_within_share,
            Urgency::Price | Urgency::Identify | Urgency::Asked | Urgency::Sale => {
                is_within_share || has_spare_time
            }
            Urgency::Finish | Urgency::Prepare | Urgency::Authorize | Urgency::Rescue => {
                self.time_on_jobs < self.time_for_customers || has_spare_time
            }
        }
    }

    /// A cycle polls every live point and at most one silent address, so dead addresses cost only
    /// one timeout in each cycle.
    fn plan_cycle(&mut self, now: Duration) {
        // A point waits for its poll through the end of one cycle and the start of the next.
        let allowance = D::JOB_TIME * CUSTOMER_JOB_TIME_FACTOR;
        let was_long = self.time_on_jobs > allowance && D::MAX_CYCLE > allowance;
        self.time_for_customers = if was_long { D::JOB_TIME } else { allowance };
        self.cycle_began_at = now;
        self.time_on_jobs = Duration::ZERO;
        self.has_served_overdue = false;
        let begun = self
            .points
            .iter()
            .enumerate()
            .filter(|(_, point)| point.session.begun);
        let (live, silent): (Vec<_>, Vec<_>) =
            begun.partition(|(_, point)| point.session.presence.is_polled_every_cycle());
        let probe = (silent.iter())
            .map(|(index, point)| (point.session.presence.next_probe_at(), *index))
            .min()
            .filter(|(due, _)| live.is_empty() || *due <= now);
        self.cycle = live.iter().map(|(index, _)| *index).collect();
        self.cycle.extend(probe.map(|(_, index)| index));
    }
}
