//! The programs and windows through which the staff work. They send each command with an
//! idempotency key, lose replies and try again, lock sales and reserve points.

use std::collections::BTreeMap;

use fastrand::Rng;
use forecourt::api::{Actor, Call, ClientId, Command, ProgramRole, Refusal, Reply};
use forecourt::domain::{Pin, PointNumber, SaleId, Tender};

use super::diary::Diary;
use super::slips::CASHIER;
use crate::Rig;

/// Only these tills send prepays and resumes, which can authorise a pump too. So every
/// authorisation in the name of another client comes from one `authorize`.
pub const PREPAY_TILLS: [&str; 2] = ["prepay till 1", "prepay till 2"];

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Claim {
    Lock(SaleId),
    Reservation(PointNumber),
}

impl Claim {
    /// Gives the claim with which one client keeps the others from sending this command.
    fn against(command: &Command) -> Option<Self> {
        Some(match command {
            Command::Pay(request) => Self::Lock(request.sale),
            Command::CorrectTender(request) => Self::Lock(request.sale),
            Command::LockSale { sale }
            | Command::CorrectAttendant { sale, .. }
            | Command::Void { sale, .. } => Self::Lock(*sale),
            Command::Authorize(request) => Self::Reservation(request.point),
            Command::Prepay(request) => Self::Reservation(request.point),
            Command::TopUp { point, .. }
            | Command::Reserve { point }
            | Command::MovePrepay { to: point, .. } => Self::Reservation(*point),
            _ => return None,
        })
    }

    fn command(self) -> Command {
        match self {
            Self::Lock(sale) => Command::LockSale { sale },
            Self::Reservation(point) => Command::Reserve { point },
        }
    }
}

/// The number of accepted commands of each kind. A command that was sent twice counts once.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Done {
    pub payments: i64,
    pub prepays: i64,
    pub refunds: i64,
    pub authorizations: i64,
    pub loads: i64,
}

pub struct Clients {
    pub done: Done,
    /// The site has people, so the cashier signs in at each window.
    pub must_sign_in: bool,
    /// Each window's sign-in holds for this start of the console.
    signed_in: BTreeMap<ClientId, std::time::Duration>,
    random: Rng,
    last_key: u64,
    /// Each call whose reply was lost, with that reply.
    unanswered: Vec<(Call, Reply)>,
    claims: BTreeMap<Claim, ClientId>,
    /// The start of the console at which the claims were made.
    claimed_in: std::time::Duration,
}

fn program(name: &str, role: ProgramRole) -> Actor {
    Actor::Program {
        name: name.into(),
        role,
    }
}

fn window(id: &str, is_local: bool) -> Actor {
    Actor::Window {
        id: ClientId(id.into()),
        is_local,
    }
}

/// Gives the clients that have the right to send this command.
fn senders(command: &Command) -> Vec<Actor> {
    let office = program("office", ProgramRole::Manager);
    match command {
        Command::Prepay(_)
        | Command::TopUp { .. }
        | Command::MovePrepay { .. }
        | Command::Resume { .. } => PREPAY_TILLS
            .map(|name| program(name, ProgramRole::Till))
            .into(),
        Command::Pay(request) if request.tenders.tender == Some(Tender::Test) => vec![office],
        Command::DecideChange(_)
        | Command::CorrectTender(_)
        | Command::CorrectPrepay(_)
        | Command::CorrectAttendant { .. }
        | Command::EnterSale(_)
        | Command::Void { .. }
        | Command::SetAside { .. }
        | Command::WriteOff { .. }
        | Command::Reverse { .. }
        | Command::SetMode(_)
        | Command::SetPrices { .. }
        | Command::Service { .. } => vec![office],
        _ => vec![
            office,
            program("till", ProgramRole::Till),
            window("counter", true),
            window("kiosk", false),
        ],
    }
}

impl Clients {
    pub fn new(seed: u64) -> Self {
        Self {
            done: Done::default(),
            must_sign_in: false,
            signed_in: BTreeMap::new(),
            random: Rng::with_seed(!seed),
            last_key: 0,
            unanswered: Vec::new(),
            claims: BTreeMap::new(),
            claimed_in: Default::default(),
        }
    }

    /// Sends the command from one of the clients, which sometimes claims its sale or point first.
    /// Gives the name under which the client works, with the reply.
    pub fn send(&mut self, command: &Command, rig: &mut Rig, diary: &mut Diary) -> (String, Reply) {
        let actor = self.random.choice(senders(command)).unwrap();
        let is_lockable = !matches!(
            command,
            Command::CorrectTender(_) | Command::CorrectAttendant { .. } | Command::Void { .. }
        );
        if let Some(claim) =
            Claim::against(command).filter(|_| is_lockable && self.random.u8(0..6) == 0)
        {
            let rival = self.random.choice(senders(command)).unwrap();
            let _ = self.send_from(rival, &claim.command(), rig, diary);
        }
        let name = match &actor {
            Actor::Program { name, .. } => name,
            Actor::Window { .. } if self.must_sign_in => CASHIER[0],
            Actor::Window { .. } => "cashier",
        };
        (name.into(), self.send_from(actor, command, rig, diary))
    }

    fn send_from(
        &mut self,
        actor: Actor,
        command: &Command,
        rig: &mut Rig,
        diary: &mut Diary,
    ) -> Reply {
        self.last_key += 1;
        let call = Call {
            actor,
            command: command.clone(),
            idempotency_key: Some(self.last_key.to_string()),
        };
        let started_at = rig.started_at;
        let reply = self.call_until_answered(&call, rig, diary);
        diary.tell(|| format!("{call:?}: {reply:?}"));
        diary.count("commands", 1);
        // A restart ends every claim.
        if std::mem::replace(&mut self.claimed_in, rig.started_at) != rig.started_at {
            self.claims.clear();
        }
        if rig.started_at == started_at {
            self.follow_claims(&call, &reply, diary);
        } else {
            // The client cannot tell whether a claim of this call came before the restart or after.
            rig.station().client_left(&call.actor.id());
        }
        if reply.is_ok() {
            self.count_as_done(command);
        }
        // A full disk cannot keep a key, so only a call that it did keep is sent again later.
        if self.random.u8(0..8) == 0 && rig.station().snapshot().storage_fault.is_none() {
            self.unanswered.push((call, reply.clone()));
        }
        reply
    }

    fn count_as_done(&mut self, command: &Command) {
        match command {
            Command::Pay(_) | Command::CorrectTender(_) => self.done.payments += 1,
            Command::Prepay(_) | Command::TopUp { .. } => self.done.prepays += 1,
            Command::Refund { .. } => self.done.refunds += 1,
            Command::Authorize(_) => self.done.authorizations += 1,
            Command::AuthorizeLoad(_) => self.done.loads += 1,
            _ => {}
        }
    }

    fn follow_claims(&mut self, call: &Call, reply: &Reply, diary: &mut Diary) {
        let detail = || format!("{call:?}: {reply:?}");
        if call.command.is_stop() && reply.is_err() {
            diary.broken("a stop is refused", detail());
        }
        let Some(claim) = Claim::against(&call.command) else {
            return;
        };
        let is_anothers = self
            .claims
            .get(&claim)
            .is_some_and(|holder| *holder != call.actor.id());
        let is_kept_out = matches!(
            reply.as_ref().map_err(Refusal::cause),
            Err(Refusal::SaleLocked { .. } | Refusal::PointReserved { .. })
        );
        diary.count("claims: commands kept out", is_kept_out.into());
        if is_anothers != is_kept_out {
            diary.broken("a claim is passed or outlives its holder", detail());
        }
        match call.command {
            Command::LockSale { .. } | Command::Reserve { .. } if reply.is_ok() => {
                diary.count("claims", 1);
                self.claims.insert(claim, call.actor.id());
            }
            _ if reply.is_ok() && matches!(claim, Claim::Lock(_)) => {
                drop(self.claims.remove(&claim))
            }
            _ => {}
        }
    }

    /// Now and then a client sends an unanswered call again, or goes and so ends its claims.
    pub fn act(&mut self, rig: &mut Rig, diary: &mut Diary, is_storm: bool) {
        if !self.unanswered.is_empty() && self.random.u8(0..8) == 0 {
            let (call, first) = self
                .unanswered
                .swap_remove(self.random.usize(..self.unanswered.len()));
            let again = self.call_until_answered(&call, rig, diary);
            diary.count("retries: later", 1);
            if again != first {
                diary.broken(
                    "a retry has another reply",
                    format!("{call:?}: {first:?}, then {again:?}"),
                );
            }
        }
        let leaver = self.random.choice(self.claims.values()).cloned();
        if let Some(client) = leaver.filter(|_| !is_storm || self.random.u8(0..4) == 0) {
            rig.station().client_left(&client);
            self.claims.retain(|_, holder| *holder != client);
        }
    }

    /// A restart ends every sign-in, and may come in the middle of one.
    fn sign_in(&mut self, actor: &Actor, rig: &mut Rig) {
        let is_needed = self.must_sign_in && matches!(actor, Actor::Window { .. });
        while is_needed && self.signed_in.insert(actor.id(), rig.started_at) != Some(rig.started_at)
        {
            let [name, pin] = CASHIER.map(String::from);
            rig.command_by(
                actor.clone(),
                Command::SignIn {
                    name,
                    pin: Pin(pin),
                },
            )
            .unwrap();
        }
    }

    /// A crash in the middle of a call takes the reply with it, so the client sends the call again.
    fn call_until_answered(&mut self, call: &Call, rig: &mut Rig, diary: &mut Diary) -> Reply {
        loop {
            self.sign_in(&call.actor, rig);
            let started_at = rig.started_at;
            let reply = rig.call(call.clone());
            if rig.started_at == started_at {
                return reply;
            }
            diary.count("retries: after a crash", 1);
        }
    }
}
