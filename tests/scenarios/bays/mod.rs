//! Loading bays. Each case runs on every link, unless it is about one of them.

mod conformance;
mod manners;
mod records;
mod recovery;
mod ring;
mod workflow;

use easy_ext::ext;
use forecourt::api::{Command, PointState, PumpAction, Reply};
use forecourt::domain::{Compartment, LoadPlan, Loading, PointNumber, Preset, Quantity};
use forecourt::sim::{Instrument, Stage};
use forecourt::testing::LINKS;
use serde_json::{Value, json};

use super::{ONE, Rig, TWO, amount, site_with};

/// One instrument: arm 1 is point 1 and sells diesel, and arm 2 is point 2 and sells unleaded.
pub(crate) fn bay_site(link: &str, kind: &str) -> Value {
    let arm = |arm: u8| json!({"number": arm, "address": 1, "grades": [3 - arm], "simulate": kind, "format": {"arm": arm}});
    site_with(json!({"protocol": link, "points": [arm(1), arm(2)]}))
}

fn slip(kind: &str) -> Rig {
    Rig::ready(&bay_site("1010-slip", kind))
}

fn on_each_link(case: impl Fn(&mut Rig)) {
    on_each_link_of("scheduled", case);
}

fn on_each_link_of(kind: &str, case: impl Fn(&mut Rig)) {
    for link in LINKS {
        println!("{link}");
        let mut rig = Rig::ready(&bay_site(link, kind));
        case(&mut rig);
        rig.assert_batches_agree();
    }
}

/// Compartments 1, 2, … on these arms, each with the recipe of its own number.
fn plan(fillings: &[(PointNumber, &str)]) -> LoadPlan<Preset> {
    let compartment = |(number, (point, volume)): (u8, &(PointNumber, &str))| Compartment {
        point: *point,
        number,
        recipe: number,
        preset: Preset::Volume(amount(volume)),
    };
    LoadPlan {
        truck: "AB 123".into(),
        loading: Loading::Bottom,
        compartments: (1..).zip(fillings).map(compartment).collect(),
    }
}

const THREE: &[(PointNumber, &str)] = &[(ONE, "500"), (TWO, "300"), (ONE, "200")];
const LONG: &[(PointNumber, &str)] = &[(ONE, "2000"), (TWO, "100")];
const SHORT: &[(PointNumber, &str)] = &[(ONE, "100")];

#[ext(BaysRig)]
pub impl Rig {
    fn instrument<T>(&self, look: impl FnOnce(&mut Instrument) -> T) -> T {
        look(&mut self.pumps.state().bays[0].instrument)
    }

    fn authorize_load(&mut self, plan: LoadPlan<Preset>) -> Reply {
        self.command(Command::authorize_load(ONE, plan))
    }

    fn bring_tanker(&mut self) {
        self.lift(ONE, 1, "0");
    }

    #[track_caller]
    fn await_stage(&mut self, stage: Stage) {
        self.run_until(&format!("{stage:?}"), |rig| {
            rig.instrument(|instrument| instrument.stage == stage)
        });
    }

    #[track_caller]
    fn begin_load(&mut self, fillings: &[(PointNumber, &str)]) {
        self.bring_tanker();
        self.await_state(ONE, PointState::Calling);
        self.authorize_load(plan(fillings)).unwrap();
        self.await_stage(Stage::Flowing);
        self.run_seconds(1);
    }

    /// Runs until the tanker has gone and its record is stored.
    #[track_caller]
    fn finish_load(&mut self) {
        self.await_stage(Stage::Idle);
        self.run_to_rest();
    }

    #[track_caller]
    fn load(&mut self, fillings: &[(PointNumber, &str)]) {
        self.begin_load(fillings);
        self.finish_load();
    }

    /// Two compartments of 400, made without asking the console.
    fn load_alone(&mut self) {
        self.act(ONE, PumpAction::ManualMode { on: true });
        self.bring_tanker();
        self.await_stage(Stage::Idle);
        self.act(ONE, PumpAction::ManualMode { on: false });
    }

    fn stored_quantities(&self) -> Vec<Quantity> {
        self.sales()
            .iter()
            .map(|sale| sale.batch.as_ref().unwrap().batch.gross)
            .collect()
    }

    /// The database holds just what the arms delivered, and the master kept the manual's rules.
    #[track_caller]
    fn assert_batches_agree(&self) {
        let stored: Vec<_> = self
            .sales()
            .iter()
            .map(|sale| sale.point.0 as u8)
            .zip(self.stored_quantities())
            .collect();
        let (delivered, breaches) = self
            .instrument(|instrument| (instrument.delivered.clone(), instrument.breaches.clone()));
        assert_eq!(
            stored,
            delivered
                .iter()
                .map(|batch| (batch.filling.position, batch.gross))
                .collect::<Vec<_>>()
        );
        assert_eq!(breaches, [""; 0]);
    }
}
