//! From a command to the part that carries it out. Both matches here list every command, so a new
//! command does not compile until it has been given its right and its handler.
#![deny(clippy::wildcard_enum_match_arm)]

use serde_json::{Value, json};

use super::access::{Operator, Right};
use super::{Now, Station};
use crate::api::{Accepted, Actor, Call, Command, PayRequest, Refusal, Reply};
use crate::domain::{Payment, TankEntryKind, Tender};
use crate::store::{KeyedRequest, RequestKey, sha256_hex};

/// A PIN is so short that its hash would give it away, so PINs are left out.
fn keyed_request(call: &Call) -> Option<KeyedRequest> {
    fn remove_pins(command: &mut Value) {
        if let Value::Object(keys) = command {
            keys.retain(|key, value| key != "pin" && !value.is_null());
            keys.values_mut().for_each(remove_pins);
        }
    }
    let key = RequestKey {
        client: call.actor.id(),
        key: call.idempotency_key.clone()?,
    };
    let mut command = json!(call.command);
    remove_pins(&mut command);
    Some(KeyedRequest {
        key,
        fingerprint: sha256_hex(command.to_string()),
        is_stop: call.command.is_stop(),
    })
}

impl Station {
    pub fn command(&mut self, now: Now, call: Call) -> Reply {
        self.now = now;
        // A stop must not wait for the disk; anything else must see the prices that are due.
        if !call.command.is_stop() {
            self.follow_schedule();
        }
        let request = keyed_request(&call).filter(|_| call.actor.may_stop());
        let execute = |station: &mut Self| station.admit_and_execute(call.actor, call.command);
        let reply = match request {
            Some(request) => self.once(request, execute),
            None => execute(self),
        };
        self.follow_up();
        reply.map_err(
            |refusal| match refusal.point().is_some_and(|point| self.is_arm(point)) {
                true => Refusal::OfAnArm {
                    refusal: Box::new(refusal),
                },
                false => refusal,
            },
        )
    }

    fn admit_and_execute(&mut self, actor: Actor, command: Command) -> Reply {
        if let Command::Approved {
            manager,
            pin,
            command,
        } = command
        {
            let operator = self.as_first_part(|station| station.approve(actor, &manager, &pin))?;
            return self.execute(&operator, *command);
        }
        let operator = self.admit(actor, self.right_needed(&command))?;
        self.execute(&operator, command)
    }

    fn right_needed(&self, command: &Command) -> Right {
        use Command::*;
        let manager_if = |is_so| {
            if is_so {
                Right::Manager
            } else {
                Right::Cashier
            }
        };
        match command {
            Stop { .. }
            | StopAll
            | Cancel { .. }
            | SignIn { .. }
            | SignOut
            | Approved { .. }
            | Simulate { .. } => Right::Anyone,
            Free { force, .. } | UnlockSale { force, .. } if *force != Some(true) => Right::Anyone,
            Authorize(_)
            | AuthorizeCalling
            | AuthorizeLoad(_)
            | Resume { .. }
            | EndStop
            | Reserve { .. }
            | Prepay(_)
            | TopUp { .. }
            | MovePrepay { .. }
            | Refund { .. }
            | LockSale { .. }
            | EnterSale(_)
            | PrintReceipt { .. }
            | SaveReceipt { .. }
            | ReadTotals { .. }
            | CloseShift(_)
            | CloseDay(_)
            | CountCash { .. }
            | Delivery(_)
            | Dip(_)
            | Removal(_)
            | DismissAlerts { .. } => Right::Cashier,
            Free { .. }
            | UnlockSale { .. }
            | SetAside { .. }
            | DecideChange(_)
            | Clear { .. }
            | CorrectTender { .. }
            | SetPrice(_)
            | SetPrices { .. }
            | ImportPrices { .. }
            | CancelPrice { .. }
            | SetMode(_)
            | SetRules(_)
            | RemovePerson { .. }
            | SetRoutine(_)
            | ReplaceBoard { .. }
            | SetTank(_)
            | RemoveTank { .. }
            | ChangeSite { .. }
            | Prove { .. } => Right::Manager,
            SetPerson { .. } => Right::ManagerOnceThereIsOne,
            Pay(request) => manager_if(request.tender == Tender::Test),
            Service { point, name, .. } => manager_if(self.service_changes_pump(*point, name)),
        }
    }

    fn execute(&mut self, operator: &Operator, command: Command) -> Reply {
        let name = operator.name.as_str();
        match command {
            Command::Authorize(request) => {
                self.check_not_reserved(request.point, operator)?;
                self.authorize(name, request)
            }
            Command::AuthorizeCalling => self.authorize_calling(operator),
            Command::AuthorizeLoad(request) => self.authorize_load(operator, request),
            Command::Stop { point } => self.stop(name, point),
            Command::Resume { point } => self.resume(operator, point),
            Command::Cancel { point } => self.cancel(name, point),
            Command::StopAll => Ok(self.stop_all(name)),
            Command::EndStop => self.end_stop(name),
            Command::Reserve { point } => self.reserve(operator, point),
            Command::Free { point, force } => self.free(operator, point, force == Some(true)),
            Command::Prepay(request) => {
                self.check_not_reserved(request.point, operator)?;
                self.prepay(name, request)
            }
            Command::TopUp { point, money } => {
                self.check_not_reserved(point, operator)?;
                self.top_up(name, point, money.read(self.notation())?)
            }
            Command::MovePrepay { point, prepay, to } => {
                self.check_not_reserved(to, operator)?;
                self.move_prepay(name, point, prepay, to)
            }
            Command::Refund { point, prepay } => self.refund(name, point, prepay),
            Command::SetAside {
                point,
                prepay,
                reason,
            } => self.set_aside(name, point, prepay, &reason),
            Command::DecideChange(decision) => self.decide_change(name, decision),
            Command::Clear { point, reason } => self.clear(name, point, &reason),
            Command::LockSale { sale } => self.lock_sale(operator, sale),
            Command::UnlockSale { sale, force } => {
                self.unlock_sale(operator, sale, force == Some(true))
            }
            Command::Pay(PayRequest {
                sale,
                tender,
                given,
                note,
            }) => {
                self.check_not_locked(sale, operator)?;
                let given = given.map(|given| given.read(self.notation())).transpose()?;
                self.pay(
                    name,
                    sale,
                    Payment {
                        tender,
                        given,
                        note,
                    },
                )
            }
            Command::CorrectTender {
                sale,
                tender,
                reason,
            } => {
                self.check_not_locked(sale, operator)?;
                self.correct_tender(name, sale, tender, &reason)
            }
            Command::EnterSale(entered) => self.enter_sale(name, entered),
            Command::PrintReceipt { sale } => self.issue_receipt(name, sale, true),
            Command::SaveReceipt { sale } => self.issue_receipt(name, sale, false),
            Command::SetPrice(request) => self.set_price(name, request),
            Command::SetPrices { changes, confirmed } => self.set_prices(name, &changes, confirmed),
            Command::ImportPrices {
                changes,
                confirmed,
                layout,
            } => self.import_prices(name, &changes, confirmed, layout),
            Command::CancelPrice { schedule } => self.cancel_price(name, schedule),
            Command::SetMode(change) => self.set_modes(name, change),
            Command::SetRules(change) => self.set_rules(name, change),
            Command::SetPerson { name, role, pin } => self.set_person(operator, &name, role, pin),
            Command::RemovePerson { name: person } => self.remove_person(name, &person),
            Command::SignIn { name, pin } => self.sign_in(operator, &name, &pin),
            Command::SignOut => self.sign_out(operator),
            Command::Approved { .. } => Err(Refusal::NeedsNoApproval),
            Command::ReadTotals { point } => self.read_totals(point),
            Command::CloseShift(request) => self.close(name, request, false),
            Command::CloseDay(request) => self.close(name, request, true),
            Command::CountCash {
                shift,
                counted,
                float,
            } => self.count_cash(name, shift, self.read_count(&counted, float)?),
            Command::SetRoutine(change) => self.set_routine(name, change),
            Command::ReplaceBoard { point, reason } => self.replace_board(name, point, &reason),
            Command::SetTank(request) => self.set_tank(name, request),
            Command::RemoveTank { tank } => self.remove_tank(name, tank),
            Command::Delivery(request) => {
                self.add_tank_entry(name, TankEntryKind::Delivery, request)
            }
            Command::Dip(request) => self.add_tank_entry(name, TankEntryKind::Dip, request),
            Command::Removal(request) => self.add_tank_entry(name, TankEntryKind::Removal, request),
            Command::Service {
                point,
                name: service,
                argument,
            } => self.service(name, point, service.trim().into(), argument),
            Command::ChangeSite { site } => self.order_site(operator, *site),
            Command::Prove { sale, shown } => {
                self.check_not_locked(sale, operator)?;
                self.prove(name, sale, &shown)
            }
            Command::DismissAlerts { through } => Ok(self.dismiss_alerts(through)),
            Command::Simulate { request } => {
                self.outbox.simulator_requests.push(request);
                Ok(Accepted::default())
            }
        }
    }
}
