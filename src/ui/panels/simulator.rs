//! The customer's and the electrician's hands on the selected simulated pump.

use egui::{ScrollArea, Ui};
use egui_material_icons::icons::{
    ICON_ARROW_DOWNWARD, ICON_ARROW_UPWARD, ICON_CABLE, ICON_DIRECTIONS_CAR, ICON_LOCAL_SHIPPING,
    ICON_POWER,
};

use crate::api::{Command, PumpAction, SimulatedPump, SimulatorRequest};
use crate::domain::Hose;
use crate::ui::scene::{Intent, Scene};
use crate::ui::tokens::GAP;
use crate::ui::widgets::{Button, Text};

pub fn controls(ui: &mut Ui, scene: &mut Scene) {
    let simulator = &scene.snapshot.simulator;
    ui.add_space(GAP);
    let is_selected = |pump: &&SimulatedPump| {
        scene
            .selected
            .is_some_and(|point| point.number == pump.point)
    };
    let Some(pump) = simulator.pumps.iter().find(is_selected) else {
        Text::new("Select a simulated pump to work it by hand.")
            .muted()
            .show(ui);
        return;
    };
    let site = &*scene.snapshot.site;
    let number = pump.point;
    let place = match &pump.bay {
        Some(bay) if bay.text.is_empty() => format!("arm {number}."),
        Some(bay) => format!("arm {number}. Its display says “{}”.", bay.text),
        None => format!(
            "pump {number}. Its display shows {}.",
            site.facts.notation.money_with_unit(pump.money)
        ),
    };
    Text::new(format!(
        "You are standing at {place} Select another tile to move."
    ))
    .muted()
    .show(ui);
    ui.add_space(GAP / 2.0);
    let hoses = site
        .point(number)
        .into_iter()
        .flat_map(|(_, config)| config.hoses());
    let mut buttons = Vec::new();
    match (&pump.bay, pump.nozzle) {
        (Some(bay), _) => {
            let (label, action) = match bay.has_tanker {
                true => ("Disconnect", PumpAction::HangUp),
                false => (
                    "Bring a tanker",
                    PumpAction::Lift(Hose(1), PumpAction::TANKFUL),
                ),
            };
            buttons.push((Button::new(label).icon(ICON_LOCAL_SHIPPING), action));
            buttons.push((
                Button::new("Stand-alone").choice(bay.stand_alone),
                PumpAction::ManualMode {
                    on: !bay.stand_alone,
                },
            ));
        }
        (_, Some(_)) => buttons.push((
            Button::new("Hang up").icon(ICON_ARROW_DOWNWARD),
            PumpAction::HangUp,
        )),
        (_, None) => buttons.extend(hoses.map(|(hose, grade)| {
            let button = Button::new(site.grade_name(grade)).name(format!("Lift nozzle {hose}"));
            (
                button
                    .icon(ICON_ARROW_UPWARD)
                    .tooltip("Lift this nozzle".into()),
                PumpAction::Lift(hose, PumpAction::TANKFUL),
            )
        })),
    }
    let cable = Button::new(if pump.plugged {
        "Pull cable"
    } else {
        "Plug in"
    })
    .icon(ICON_CABLE);
    buttons.push((
        cable,
        PumpAction::Cable {
            plugged: !pump.plugged,
        },
    ));
    let power = Button::new(if pump.powered {
        "Cut power"
    } else {
        "Power on"
    })
    .icon(ICON_POWER);
    buttons.push((power, PumpAction::Power { on: !pump.powered }));
    let mut send = |request| {
        scene
            .intents
            .push(Intent::Send(Command::Simulate { request }))
    };
    ScrollArea::horizontal().show(ui, |ui| {
        ui.horizontal(|ui| {
            let arrive = simulator.customers_arrive;
            let label = if arrive {
                "Customers on"
            } else {
                "Customers off"
            };
            if Button::new(label)
                .icon(ICON_DIRECTIONS_CAR)
                .choice(arrive)
                .width(160.0)
                .show(ui)
            {
                send(SimulatorRequest::LetCustomersArrive(!arrive));
            }
            for (button, action) in buttons {
                if button.show(ui) {
                    send(SimulatorRequest::Act(number, action));
                }
            }
        });
    });
}
