//! One test delivery. The console's figures are shown only after the pump's have been typed:
//! asked whether two numbers are the same, people say yes.

use egui::Ui;

use super::unproved_grades;
use crate::api::{Command, DisplayReading, PointState, PointView, Snapshot};
use crate::domain::{
    Decimals, Level, Limit, Money, Notation, PointNumber, Sale, SaleId, Site, Terms, Volume,
};
use crate::protocol::{Difference, Protocol};
use crate::text::DialogError;
use crate::ui::action::Action;
use crate::ui::dialogs::Dialog;
use crate::ui::look::title_of;
use crate::ui::scene::{Intent, Scene};
use crate::ui::session::Folders;
use crate::ui::tokens::{LARGE, palette};
use crate::ui::widgets::{
    Field, FieldId, Form, Text, callout, enter_pressed, main_button, side_button,
};

const TEST_VOLUME: Volume = Volume::from_raw(50_000);
/// Some pumps take a money limit only in steps of this many of their last digit.
const COARSEST_STEP: u64 = 1000;

enum Stage {
    Ready,
    /// Sales up to this one are from before the test.
    Delivering(Option<SaleId>),
    Reading(Box<Sale>, Form),
    Judged(Option<Difference>),
    Corrected,
}

pub struct TestDelivery {
    point: PointNumber,
    title: String,
    stage: Stage,
    /// The dialog goes to this stage once the station accepts the command that is on its way.
    once_accepted: Option<Stage>,
}

/// The limit is in money, so that no grade has to be named before the nozzles are proved.
fn test_limit(snapshot: &Snapshot, point: &PointView) -> Money {
    let dearest = point
        .grades
        .iter()
        .filter_map(|grade| snapshot.prices.get(&(*grade, Level::One)))
        .max()
        .copied()
        .unwrap_or_default();
    let decimals = point.capabilities.money_limit.decimals;
    let digits = TEST_VOLUME
        .cost_at(dearest)
        .digits_rounded_down(decimals)
        .max(1)
        .next_multiple_of(COARSEST_STEP);
    Money::from_digits(digits, decimals).min(
        snapshot
            .rules
            .max_money
            .unwrap_or(point.capabilities.money_limit.max),
    )
}

fn reading_form(site: &Site, point: &PointView) -> Form {
    let notation = &site.facts.notation;
    // No grade is chosen beforehand, as the console's own guess would be taken on trust.
    let grades = Field::choice(
        FieldId::NozzleGrade,
        site.grades.iter().map(|grade| &grade.name),
        usize::MAX,
    );
    Form::new(match point.arm {
        Some(_) => vec![Field::number(FieldId::Volume, "as shown"), grades],
        None => vec![
            Field::number(FieldId::Money, &notation.currency),
            Field::number(FieldId::Volume, notation.unit.symbol()),
            Field::number(FieldId::Price, "").beside(),
            grades,
        ],
    })
}

fn read_shown(form: &Form, site: &Site, is_arm: bool) -> Result<DisplayReading, DialogError> {
    let decimals = form
        .text(FieldId::Money)
        .split_once(['.', ','])
        .map_or(0, |(_, fraction)| fraction.len().min(4) as i8);
    Ok(DisplayReading {
        money: (!is_arm)
            .then(|| form.need(FieldId::Money, Notation::read_written))
            .transpose()?
            .map(|money| (money, Decimals::new(decimals))),
        volume: form.need(FieldId::Volume, Notation::read_written)?,
        price: (!is_arm)
            .then(|| form.need(FieldId::Price, Notation::read_written))
            .transpose()?,
        grade: form
            .chosen(FieldId::NozzleGrade, &site.grades)
            .ok_or(DialogError::NoNozzleGrade)?
            .id,
    })
}

impl TestDelivery {
    pub fn new(point: &PointView) -> Self {
        Self {
            point: point.number,
            title: format!("Test delivery at {}", title_of(point).to_lowercase()),
            stage: Stage::Ready,
            once_accepted: None,
        }
    }

    fn send(&mut self, scene: &mut Scene, command: Command, next: Stage) {
        scene.intents.push(Intent::SendForDialog(command));
        self.once_accepted = Some(next);
    }

    fn offer_test(&mut self, ui: &mut Ui, scene: &mut Scene, point: &PointView) {
        let snapshot = scene.snapshot;
        let limit = test_limit(scene.snapshot, point);
        let left = unproved_grades(&snapshot.site, point);
        Text::new(if left.is_empty() {
            "Every hose here is proved.".into()
        } else {
            format!("Still to prove: {left}.")
        })
        .size(LARGE)
        .bold()
        .paragraph(ui);
        Text::new(match point.arm {
            Some(_) => "Authorise a load on this arm, and note the gross quantity that the \
                        instrument shows for it."
                .into(),
            None => format!(
                "Put about 2 {} into a measuring can, hang up, and note the pump's display. It \
                 stops at {} at the latest. The sale is booked as a pump test, so pour the fuel \
                 back into its tank.",
                snapshot.site.facts.notation.unit.symbol(),
                snapshot.site.facts.notation.money_with_unit(limit)
            ),
        })
        .muted()
        .paragraph(ui);
        let (is_done, is_started) = ui
            .horizontal(|ui| {
                (
                    side_button(ui, "Done"),
                    main_button(ui, "Authorise the test"),
                )
            })
            .inner;
        let delivering = Stage::Delivering(snapshot.sales.first().map(|sale| sale.id));
        if is_done || (left.is_empty() && enter_pressed(ui)) {
            scene.intents.push(Intent::CloseDialog);
        } else if (is_started || enter_pressed(ui)) && point.arm.is_some() {
            Action::Load.perform(Some(point), scene);
            self.stage = delivering;
        } else if is_started || enter_pressed(ui) {
            let terms = Terms {
                limit: Some(Limit::Money(limit)),
                grade: None,
                level: Level::One,
            };
            self.send(scene, Command::authorize(self.point, terms), delivering);
        }
    }

    fn await_sale(
        &mut self,
        ui: &mut Ui,
        scene: &mut Scene,
        point: &PointView,
        last: Option<SaleId>,
    ) -> Result<(), DialogError> {
        if let Some(sale) = scene
            .snapshot
            .sales
            .iter()
            .rfind(|sale| sale.point == self.point && Some(sale.id) > last)
        {
            self.stage = Stage::Reading(
                Box::new(sale.clone()),
                reading_form(&scene.snapshot.site, point),
            );
            return Ok(());
        }
        let words = match point.state {
            PointState::Offline | PointState::Error => {
                "The pump does not answer, or has an error. Look under Lines."
            }
            _ if point.arm.is_some() => {
                "Load at the instrument. The comparison follows once the load has ended."
            }
            PointState::Fueling => "Fuel is flowing. Hang up when there is enough.",
            PointState::Stopped => "The pump is stopped. Hang up the nozzle.",
            PointState::Finishing => "Reading the sale…",
            _ if point.terms.is_none() => {
                self.stage = Stage::Ready;
                let reason = scene
                    .snapshot
                    .alerts
                    .iter()
                    .find(|alert| alert.point == Some(self.point))
                    .map(|alert| alert.message());
                return Err(DialogError::NoFuel {
                    alert: reason.unwrap_or_default(),
                });
            }
            _ => "Lift a nozzle and deliver.",
        };
        Text::new(words).size(LARGE).bold().paragraph(ui);
        if side_button(ui, "Stop") {
            scene
                .intents
                .push(Intent::Send(Command::Stop { point: self.point }));
        }
        Ok(())
    }

    /// Once a button is pressed, says whether the settings are to be mended.
    fn show_difference(ui: &mut Ui, difference: &Difference) -> Option<bool> {
        difference
            .findings
            .iter()
            .for_each(|finding| callout(ui, palette(ui).danger, finding));
        let can_correct = difference.corrected.is_some();
        Text::new(match can_correct {
            true => "The settings can be put right at once. Then make another test delivery.",
            false => {
                "No setting accounts for this. Do not sell from this pump until a test agrees."
            }
        })
        .muted()
        .paragraph(ui);
        let (again, main) = ui
            .horizontal(|ui| {
                (
                    can_correct && side_button(ui, "Leave them"),
                    main_button(
                        ui,
                        if can_correct {
                            "Mend the settings"
                        } else {
                            "Test again"
                        },
                    ),
                )
            })
            .inner;
        (again || main || enter_pressed(ui)).then_some(can_correct && !again)
    }
}

impl Dialog for TestDelivery {
    fn title(&self) -> String {
        self.title.clone()
    }

    fn width(&self) -> f32 {
        760.0
    }

    fn show(&mut self, ui: &mut Ui, scene: &mut Scene, _: &Folders) -> Result<(), DialogError> {
        let site = &*scene.snapshot.site;
        let Some((point, (config, own))) =
            scene.snapshot.point(self.point).zip(site.point(self.point))
        else {
            return Ok(());
        };
        match &mut self.stage {
            Stage::Delivering(last) => {
                let last = *last;
                self.await_sale(ui, scene, point, last)?;
            }
            Stage::Reading(sale, form) => {
                Text::new(
                    "Type what the pump's own display shows, with every digit and its decimal \
                     point.",
                )
                .muted()
                .paragraph(ui);
                if form.show(ui) | main_button(ui, "Compare") {
                    let shown = read_shown(form, site, point.arm.is_some())?;
                    let id = sale.id;
                    let difference = Protocol::named(&config.protocol)
                        .map_err(DialogError::bad_site)?
                        .compare(site, own, sale, &shown);
                    self.send(
                        scene,
                        Command::Prove { sale: id, shown },
                        Stage::Judged(difference),
                    );
                }
            }
            Stage::Judged(Some(difference)) => match (
                Self::show_difference(ui, difference),
                difference.corrected.clone(),
            ) {
                (Some(true), Some(corrected)) => {
                    let mut site = site.clone();
                    site.loops
                        .iter_mut()
                        .flat_map(|config| &mut config.points)
                        .filter(|point| point.number == self.point)
                        .for_each(|point| *point = corrected.clone());
                    self.send(
                        scene,
                        Command::ChangeSite {
                            site: Box::new(site),
                        },
                        Stage::Corrected,
                    );
                }
                (Some(_), _) => self.stage = Stage::Ready,
                (None, _) => {}
            },
            stage @ (Stage::Ready | Stage::Judged(None) | Stage::Corrected) => {
                match stage {
                    Stage::Judged(_) => callout(
                        ui,
                        palette(ui).good,
                        "The console read just what the pump shows.",
                    ),
                    Stage::Corrected => callout(ui, palette(ui).accent, "The settings are mended."),
                    _ => {}
                }
                self.offer_test(ui, scene, point);
            }
        }
        Ok(())
    }

    fn accepted(&mut self) -> bool {
        if let Some(next) = self.once_accepted.take() {
            self.stage = next;
        }
        false
    }
}
