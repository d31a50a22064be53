//! From a command to the part that carries it out. Both matches here list every command, so a new
//! command does not compile until it has been given its right and its handler.
#![deny(clippy::wildcard_enum_match_arm)]

use serde_json::{Value, json};

use super::access::{Operator, Right};
use super::{Now, Station};
use crate::api::{Accepted, Actor, Call, Command, Refusal, Reply};
use crate::domain::TankEntryKind;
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
        self.set_time(now);
        // A stop must not wait for the disk; anything else must see the prices that are due.
        if !call.command.is_stop() {
            self.follow_schedule();
            self.follow_calendar();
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

    fn admit_and_execute(&mut self, actor: Actor, mut command: Command) -> Reply {
        let mut approver = None;
        let mut has_confirmed = false;
        loop {
            command = if let Command::Confirmed { command } = command {
                has_confirmed = true;
                *command
            } else if let (
                Command::Approved {
                    manager,
                    pin,
                    command,
                },
                None,
            ) = (&command, &approver)
            {
                approver = Some(
                    self.as_first_part(|station| station.approve(actor.clone(), manager, pin))?,
                );
                Command::clone(command)
            } else {
                break;
            };
        }
        let operator =
            approver.map_or_else(|| self.admit(actor, self.right_needed(&command)), Ok)?;
        self.execute(
            &Operator {
                has_confirmed,
                ..operator
            },
            command,
        )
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
            | Confirmed { .. }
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
            | Assign { .. }
            | MoveCash(_)
            | CustomerPayment(_)
            | Delivery(_)
            | Dip(_)
            | Removal(_)
            | DismissAlerts { .. } => Right::Cashier,
            Free { .. }
            | UnlockSale { .. }
            | SetAside { .. }
            | DecideChange(_)
            | Clear { .. }
            | CorrectPrepay(_)
            | CorrectAttendant { .. }
            | AdjustAccount(_)
            | Void { .. }
            | Reverse { .. }
            | WriteOff { .. }
            | SetTenders { .. }
            | SetCustomer(_)
            | SetBusinessDate { .. }
            | ConfirmRestore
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
            SetPerson { .. } | ConfirmClock => Right::ManagerOnceThereIsOne,
            Pay(request) => {
                manager_if(!self.may_cashier_record(request.sale, &request.tenders, false))
            }
            CorrectTender(request) => {
                manager_if(!self.may_cashier_record(request.sale, &request.tenders, true))
            }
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
                self.prepay(operator, request)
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
            Command::Pay(request) => self.take_payment(operator, request),
            Command::CorrectTender(request) => self.correct_tender(operator, request),
            Command::CorrectAttendant {
                sale,
                person,
                reason,
            } => self.correct_attendant(operator, sale, &person, &reason),
            Command::AdjustAccount(request) => self.adjust_account(name, request),
            Command::CorrectPrepay(request) => self.correct_prepay(operator, request),
            Command::WriteOff { prepay, reason } => self.write_off(name, prepay, &reason),
            Command::EnterSale(entered) => self.enter_sale(operator, entered),
            Command::Void { sale, reason } => self.void(operator, sale, &reason),
            Command::SetTenders { tenders } => self.set_tenders(name, tenders),
            Command::Assign { points, person } => self.assign(name, &points, person.as_deref()),
            Command::MoveCash(request) => self.move_cash(operator, request),
            Command::Reverse { entry, reason } => self.reverse(name, entry, &reason),
            Command::SetCustomer(request) => self.set_customer(name, request),
            Command::CustomerPayment(request) => self.take_customer_payment(name, request),
            Command::SetBusinessDate {
                shift,
                date,
                reason,
            } => self.set_business_date(name, shift, &date, &reason),
            Command::ConfirmClock => self.confirm_clock(name),
            Command::ConfirmRestore => self.confirm_restore(name),
            Command::PrintReceipt { sale } => self.issue_receipt(name, sale, true),
            Command::SaveReceipt { sale } => self.issue_receipt(name, sale, false),
            Command::SetPrice(request) => self.set_price(operator, request),
            Command::SetPrices { changes, confirmed } => {
                self.set_prices(operator, &changes, confirmed)
            }
            Command::ImportPrices {
                changes,
                confirmed,
                layout,
            } => self.import_prices(operator, &changes, confirmed, layout),
            Command::CancelPrice { schedule } => self.cancel_price(name, schedule),
            Command::SetMode(change) => self.set_modes(name, change),
            Command::SetRules(change) => self.set_rules(name, change),
            Command::SetPerson { name, role, pin } => self.set_person(operator, &name, role, pin),
            Command::RemovePerson { name: person } => self.remove_person(name, &person),
            Command::SignIn { name, pin } => self.sign_in(operator, &name, &pin),
            Command::SignOut => self.sign_out(operator),
            Command::Approved { .. } | Command::Confirmed { .. } => Err(Refusal::NeedsNoApproval),
            Command::ReadTotals { point } => self.read_totals(point),
            Command::CloseShift(request) => self.close(operator, request, false),
            Command::CloseDay(request) => self.close(operator, request, true),
            Command::CountCash {
                shift,
                counted,
                float,
                person,
            } => self.count_cash(
                operator,
                shift,
                person.as_deref(),
                self.read_count(&counted, float)?,
            ),
            Command::SetRoutine(change) => self.set_routine(name, change),
            Command::ReplaceBoard { point, reason } => self.replace_board(name, point, &reason),
            Command::SetTank(request) => self.set_tank(name, request),
            Command::RemoveTank { tank } => self.remove_tank(name, tank),
            Command::Delivery(request) => {
                self.add_tank_entry(operator, TankEntryKind::Delivery, request)
            }
            Command::Dip(request) => self.add_tank_entry(operator, TankEntryKind::Dip, request),
            Command::Removal(request) => {
                self.add_tank_entry(operator, TankEntryKind::Removal, request)
            }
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
