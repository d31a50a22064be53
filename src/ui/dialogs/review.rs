//! What a manager looks at after a restore, before the station sells again.

use egui::Ui;
use egui_material_icons::icons::{ICON_PAID, ICON_PAYMENTS, ICON_SCHEDULE, ICON_SELL};

use super::{Dialog, PayDialog, PricesDialog, counter, main_button};
use crate::api::{Command, NamedPrice};
use crate::domain::{GradeId, Level, PrepayStage, Price};
use crate::text::DialogError;
use crate::ui::scene::{Intent, Scene};
use crate::ui::session::Folders;
use crate::ui::tokens::palette;
use crate::ui::widgets::{ListRow, Text};

pub struct ReviewDialog;

fn prices(ui: &mut Ui, scene: &mut Scene) {
    let snapshot = scene.snapshot;
    let site = &snapshot.site;
    let price = |(&(grade, level), price): (&(GradeId, Level), &Price)| {
        let level = if level == Level::Two {
            ", level 2,"
        } else {
            ""
        };
        Some(format!(
            "{}{level} {}",
            site.grade(grade)?.name,
            site.facts.notation.price(*price)
        ))
    };
    let current: Vec<_> = snapshot.prices.iter().filter_map(price).collect();
    let overdue = snapshot
        .scheduled
        .iter()
        .filter(|scheduled| scheduled.change.at <= Some(snapshot.minute));
    let overdue = overdue.map(|scheduled| {
        (
            ICON_SCHEDULE,
            "A price that is overdue",
            NamedPrice::new(&scheduled.change, site).to_string(),
        )
    });
    for (icon, title, detail) in [(
        ICON_SELL,
        "The prices that go to the pumps",
        current.join(" · "),
    )]
    .into_iter()
    .chain(overdue)
    {
        if (ListRow {
            icon,
            tone: palette(ui).accent,
            title: title.into(),
            detail,
        })
        .show(ui)
        {
            scene.intents.push(Intent::open(PricesDialog::new(site)));
        }
    }
}

fn open_money(ui: &mut Ui, scene: &mut Scene) {
    let snapshot = scene.snapshot;
    let money = |money| snapshot.site.facts.notation.money_with_unit(money);
    let prepays = snapshot
        .points
        .iter()
        .flat_map(|point| &point.prepays)
        .chain(&snapshot.prepays_without_point);
    for prepay in prepays
        .map(|view| &view.prepay)
        .filter(|prepay| prepay.stage == PrepayStage::InDoubt)
    {
        let row = ListRow {
            icon: ICON_PAID,
            tone: palette(ui).attention,
            title: format!(
                "Pump {}: a prepay holds {}",
                prepay.point,
                money(prepay.left())
            ),
            detail: "Say how much of it was change. The rest counts as fuel sold.".into(),
        };
        if row.show(ui) {
            scene
                .intents
                .push(Intent::open(counter::decide_change(prepay, &snapshot.site)));
        }
    }
    for sale in snapshot.sales.iter().filter(|sale| sale.payment.is_none()) {
        let row = ListRow {
            icon: ICON_PAYMENTS,
            tone: palette(ui).owed,
            title: format!(
                "Pump {}: sale {} is unpaid, {}",
                sale.point,
                sale.id,
                money(sale.due())
            ),
            detail: "If the customer has paid already, record how, and take no money.".into(),
        };
        if row.show(ui) {
            scene.intents.push(Intent::open(PayDialog::new(sale)));
        }
    }
}

impl Dialog for ReviewDialog {
    fn title(&self) -> String {
        "Review the restored backup".into()
    }

    fn width(&self) -> f32 {
        760.0
    }

    fn show(&mut self, ui: &mut Ui, scene: &mut Scene, _: &Folders) -> Result<(), DialogError> {
        let explanation = "The backup does not know what happened after it was made. Put right what is out of date here. People, customers' balances and change that is set aside may be out of date too.";
        Text::new(explanation).muted().paragraph(ui);
        prices(ui, scene);
        open_money(ui, scene);
        if main_button(ui, "Send these prices, and sell again") {
            scene
                .intents
                .push(Intent::SendForDialog(Command::ConfirmRestore));
        }
        Ok(())
    }

    fn accepted(&mut self) -> bool {
        true
    }
}
