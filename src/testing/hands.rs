//! What a test does at the rig's pumps and at its console, and what it then looks at.

use std::time::Duration;

use serde_json::Value;

use super::{Defect, Rig, amount};
use crate::api::{
    Actor, Call, Command, Event, Export, Period, PointState, PointView, PumpAction, Reply,
    parse_command,
};
use crate::domain::{
    Close, Figures, Format, GradeId, Hose, Level, PointNumber, PriceChange, Sale, ShiftNumber,
    Tender, Terms,
};
use crate::sim::Dispenser;
use crate::store::Store;

impl Rig {
    #[track_caller]
    pub fn await_state(&mut self, point: PointNumber, state: PointState) {
        let what = format!("point {point} is {state:?}");
        self.run_until(&what, |rig| rig.view(point).state == state);
    }

    pub fn command(&mut self, command: Command) -> Reply {
        self.command_by(Actor::with_data_folder("tester"), command)
    }

    pub fn command_by(&mut self, actor: Actor, command: Command) -> Reply {
        self.call(Call::new(actor, command))
    }

    pub fn call(&mut self, mut call: Call) -> Reply {
        match (self.defect, &mut call.command) {
            (Some(Defect::IgnoresKeys), _) => call.idempotency_key = None,
            (Some(Defect::KeepsAPrepaysFirstTender), Command::CorrectPrepay(_)) => {
                return Ok(Default::default());
            }
            (Some(Defect::ForgetsWhoseCashMoves), Command::MoveCash(request)) => {
                request.person = None
            }
            (Some(Defect::ForgetsTheCustomer), Command::Pay(request)) => {
                request.tenders.customer = None
            }
            _ => {}
        }
        let now = self.now();
        let reply = self.station().command(now, call);
        let reply = self
            .station()
            .take_site_order()
            .map_or(reply, |order| self.change_site(order));
        self.survives_its_commits();
        reply
    }

    /// Sends a command as a program writes it. Gives the reply's note, or the refusal's code.
    pub fn ask_by(&mut self, actor: Actor, command: Value) -> Result<String, &'static str> {
        let reply = parse_command(&command.to_string())
            .1
            .and_then(|command| self.command_by(actor, command));
        reply
            .map(|accepted| accepted.note().unwrap_or_default())
            .map_err(|refusal| refusal.cause().into())
    }

    pub fn ask(&mut self, command: Value) -> Result<String, &'static str> {
        self.ask_by(Actor::with_data_folder("tester"), command)
    }

    #[track_caller]
    pub fn tell(&mut self, command: Value) -> String {
        self.ask(command).unwrap()
    }

    #[track_caller]
    pub fn must(&mut self, command: Command) {
        self.command(command).unwrap();
    }

    pub fn authorize(&mut self, point: PointNumber, terms: Terms) -> Reply {
        self.command(Command::authorize(point, terms))
    }

    pub fn set_price(&mut self, grade: u16, level: Level, price: &str) -> Reply {
        let grade = GradeId(grade);
        let price = amount(price);
        let changes = vec![PriceChange {
            grade,
            level,
            price,
            at: None,
        }];
        self.command(Command::SetPrices {
            changes,
            confirmed: false,
        })
    }

    pub fn pay_all(&mut self) {
        for sale in self
            .sales()
            .into_iter()
            .filter(|sale| sale.tender().is_none())
        {
            self.must(Command::pay(sale.id, Tender::Cash.into()));
        }
    }

    pub fn view(&mut self, point: PointNumber) -> PointView {
        self.station().snapshot().point(point).unwrap().clone()
    }

    pub fn act(&mut self, point: PointNumber, action: PumpAction) {
        assert!(self.simulator.act(point, action));
    }

    pub fn lift(&mut self, point: PointNumber, hose: u8, demand: &str) {
        self.act(point, PumpAction::Lift(Hose(hose), amount(demand)));
    }

    pub fn hang_up(&mut self, point: PointNumber) {
        self.act(point, PumpAction::HangUp);
    }

    pub fn dispenser<T>(&self, point: PointNumber, look: impl FnOnce(&mut Dispenser) -> T) -> T {
        let mut states: Vec<_> = self
            .loops
            .iter()
            .map(|rig_loop| rig_loop.pumps.state())
            .collect();
        let mut pumps = states.iter_mut().flat_map(|state| &mut state.pumps);
        look(
            &mut pumps
                .find(|pump| pump.config.number == point)
                .unwrap()
                .dispenser,
        )
    }

    /// Gives the figures on the pump's own display.
    pub fn display(&self, point: PointNumber) -> Figures {
        self.dispenser(point, |dispenser| dispenser.display())
    }

    #[track_caller]
    pub fn await_fuel(&mut self, point: PointNumber) {
        self.run_until("fuel flows", |rig| {
            rig.dispenser(point, |dispenser| dispenser.has_delivered())
        });
    }

    /// Lets the fuel flow until it stops by itself, then hangs up.
    pub fn finish_delivery(&mut self, point: PointNumber) {
        let mut shown = None;
        while shown.replace(self.display(point)) != Some(self.display(point)) {
            self.run_seconds(2);
        }
        self.hang_up(point);
        self.run_to_rest();
    }

    /// A whole sale to a customer who lifts first and would take `demand`.
    #[track_caller]
    pub fn sell(&mut self, point: PointNumber, hose: u8, demand: &str, terms: Terms) {
        self.lift(point, hose, demand);
        self.await_state(point, PointState::Calling);
        self.run_seconds(2);
        self.authorize(point, terms).unwrap();
        self.await_fuel(point);
        self.finish_delivery(point);
    }

    pub fn store(&self) -> Store {
        Store::open_to_read(self.data()).unwrap()
    }

    pub fn sales(&self) -> Vec<Sale> {
        let mut sales = self.store().latest_sales(u16::MAX).unwrap();
        sales.reverse();
        sales
    }

    pub fn export(&self, export: Export) -> Value {
        serde_json::from_slice(&self.export_as(export, Format::Json)).unwrap()
    }

    pub fn export_as(&self, export: Export, format: Format) -> Vec<u8> {
        let mut out = Vec::new();
        export
            .write(&self.store(), format, &mut out, &Default::default())
            .unwrap();
        out
    }

    pub fn report(&self, shift: u32) -> Value {
        self.export(Export::Report(Period::Shift(ShiftNumber(shift))))
    }

    #[track_caller]
    pub fn close(&mut self, close: Close) {
        let shift = self.station().snapshot().shift.number;
        self.must(Command::close(close));
        self.run_until("the close", |rig| {
            rig.events.contains(&Event::ShiftClosed { shift })
        });
    }

    pub fn alerts(&self) -> Vec<String> {
        let text = |event: &Event| match event {
            Event::Alert { alert, .. } => Some(alert.text()),
            _ => None,
        };
        self.events.iter().filter_map(text).collect()
    }

    #[track_caller]
    pub fn assert_alert(&self, part: &str) {
        let alerts = self.alerts();
        assert!(
            alerts.iter().any(|alert| alert.contains(part)),
            "no {part:?} in {alerts:#?}"
        );
    }

    /// The database holds just what the pumps delivered, and the master kept the manual's rules.
    #[track_caller]
    pub fn assert_books_agree(&self) {
        let sales = self.sales();
        for pump in &self.pumps.state().pumps {
            let own = sales.iter().filter(|sale| sale.point == pump.config.number);
            let stored: Vec<_> = own.map(|sale| sale.figures).collect();
            assert_eq!(
                stored, pump.dispenser.delivered,
                "point {}",
                pump.config.number
            );
            assert_eq!(pump.dispenser.breaches, [""; 0]);
        }
    }

    /// The answer to a service command, a field to a line; or the one line that says why not.
    pub fn service(&mut self, point: PointNumber, name: &str, argument: &str) -> Vec<String> {
        if let Err(refusal) = self.command(Command::Service {
            point,
            name: name.into(),
            argument: Some(argument.into()),
        }) {
            return vec![refusal.to_string()];
        }
        self.run_until("an answer", |rig| !rig.view(point).service_pending);
        match self.view(point).last_service.unwrap().1 {
            Ok(fields) => fields
                .iter()
                .map(|(name, value)| format!("{name}: {value}"))
                .collect(),
            Err(reason) => vec![reason.to_string()],
        }
    }

    /// Counts how often the master has sent this run of bytes since [`Self::take_sent`].
    pub fn times_sent(&self, bytes: &[u8]) -> usize {
        let sent: Vec<u8> = self
            .pumps
            .state()
            .faults
            .sent
            .iter()
            .map(|(_, byte)| *byte)
            .collect();
        sent.windows(bytes.len())
            .filter(|other| *other == bytes)
            .count()
    }

    #[track_caller]
    pub fn assert_sent(&self, bytes: &[u8]) {
        assert!(self.times_sent(bytes) > 0, "never sent: {bytes:02X?}");
    }

    /// Gives the bytes that the master has sent since the last call.
    pub fn take_sent(&mut self) -> Vec<(Duration, u8)> {
        std::mem::take(&mut self.pumps.state().faults.sent)
    }
}
