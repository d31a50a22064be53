//! The counter's small questions: about a prepay that is open, and about a sale.

use super::{Ask, read_point};
use crate::api::{ChangeDecision, Command, EnteredSale, PointView, Snapshot};
use crate::domain::{Money, Notation, Payment, PointNumber, Prepay, Sale, Site, Tender, or_zero};
use crate::text::DialogError;
use crate::ui::widgets::{Field, FieldId};

pub fn top_up(prepay: &Prepay, notation: &Notation) -> Ask {
    let point = prepay.point;
    let fields = vec![Field::number(FieldId::AmountToAdd, &notation.currency)];
    let ask = Ask::new(
        format!("Top up pump {point}"),
        fields,
        "Top up",
        move |form, snapshot| {
            let money = form.need(FieldId::AmountToAdd, |typed| {
                snapshot.site.facts.notation.read_money(typed)
            })?;
            Ok(Command::TopUp {
                point,
                money: money.into(),
            })
        },
    );
    let paid = notation.money_with_unit(prepay.paid);
    let tender = prepay.tender.name();
    ask.explained(format!(
        "{paid} is paid by {tender}. Take the rest by {tender} too."
    ))
}

/// A prepay that is owed can also be used again at its own pump.
pub fn move_prepay(prepay: &Prepay, notation: &Notation) -> Ask {
    let point = prepay.point;
    let id = prepay.id;
    let is_owed = prepay.is_owed();
    let field = Field::number(FieldId::ToPump, "").hint(&if is_owed {
        point.to_string()
    } else {
        String::new()
    });
    let title = format!(
        "{} the prepay of {}",
        if is_owed { "Use" } else { "Move" },
        notation.money_with_unit(prepay.paid)
    );
    Ask::new(title, vec![field], "Authorise that pump", move |form, _| {
        let to = form
            .read(FieldId::ToPump, read_point)?
            .or(is_owed.then_some(point));
        Ok(Command::MovePrepay {
            point,
            prepay: Some(id),
            to: to.ok_or(DialogError::NoPointTyped)?,
        })
    })
}

pub fn refund(prepay: &Prepay, notation: &Notation) -> Ask {
    let point = prepay.point;
    let id = prepay.id;
    let money = |money| notation.money_with_unit(money);
    let is_on_account = prepay.tender == Tender::Account;
    let button = match is_on_account {
        true => format!("Give {} back to the account", money(prepay.left())),
        false => format!(
            "Refund {} by {}",
            money(prepay.left()),
            prepay.tender.name()
        ),
    };
    let ask = Ask::new(
        format!("Change for pump {point}"),
        Vec::new(),
        button,
        move |_, _| {
            Ok(Command::Refund {
                point,
                prepay: Some(id),
            })
        },
    );
    let [paid, dispensed] = [prepay.paid, prepay.dispensed].map(money);
    ask.explained(match is_on_account {
    true => format!("Hand no money out. {paid} of credit was held, and only the {dispensed} of fuel is charged."),
    false => format!("{paid} was paid, and {dispensed} dispensed."),
})
}

pub fn decide_change(prepay: &Prepay, site: &Site) -> Ask {
    let point = prepay.point;
    let id = prepay.id;
    let notation = &site.facts.notation;
    let grades = site
        .point(point)
        .map(|(_, config)| config.distinct_grades())
        .unwrap_or_default();
    let mut fields = vec![
        Field::number(FieldId::Change, &notation.currency),
        Field::words(FieldId::Reason).beside(),
    ];
    let asks_grade = prepay.sale.is_none() && prepay.grade.is_none() && grades.len() > 1;
    fields.extend(asks_grade.then(|| {
        Field::choice(
            FieldId::GradeTaken,
            grades.iter().map(|grade| site.grade_name(*grade)),
            // No grade is chosen in advance, because a wrong one would draw on the wrong tank.
            grades.len(),
        )
    }));
    fields.push(Field::choice(
        FieldId::ChangeState,
        ["Still to give", "Given already"],
        0,
    ));
    let ask = Ask::new(
        format!("Decide the change for pump {point}"),
        fields,
        "Decide",
        move |form, snapshot| {
            Ok(Command::DecideChange(ChangeDecision {
                point,
                prepay: Some(id),
                change: form
                    .need(FieldId::Change, |typed| {
                        or_zero(snapshot.site.facts.notation.read_money(typed))
                    })?
                    .into(),
                grade: form
                    .chosen(FieldId::GradeTaken, &grades)
                    .copied()
                    .filter(|_| asks_grade),
                refunded: form.chosen(FieldId::ChangeState, [false, true]),
                reason: form.text(FieldId::Reason).into(),
            }))
        },
    );
    ask.explained(format!(
        "{} Of {} paid, {} is held. What you do not give back counts as fuel sold.",
        prepay.doubt.as_deref().unwrap_or_default(),
        notation.money_with_unit(prepay.paid),
        notation.money_with_unit(prepay.left())
    ))
}

pub fn clear(point: PointNumber) -> Ask {
    let ask = Ask::new(
        format!("Clear pump {point}"),
        vec![Field::words(FieldId::Reason)],
        "Clear the pump",
        move |form, _| {
            Ok(Command::Clear {
                point,
                reason: form.text(FieldId::Reason).into(),
            })
        },
    );
    ask.explained(
        "The pump is cancelled, and its prepay is owed at once. Look at the pump first: fuel that \
         it has delivered becomes an unpaid sale.",
    )
}

pub fn set_aside(prepay: &Prepay) -> Ask {
    let point = prepay.point;
    let prepay = Some(prepay.id);
    let ask = Ask::new(
        "Change that nobody collects",
        vec![Field::words(FieldId::Reason)],
        "Set it aside",
        move |form, _| {
            Ok(Command::SetAside {
                point,
                prepay,
                reason: form.text(FieldId::Reason).into(),
            })
        },
    );
    ask.explained(
        "The change leaves the tile and stays owed. It can be paid out or written off under Cash.",
    )
}

pub fn close_unpaid(sale: &Sale, tender: Tender) -> Ask {
    let id = sale.id;
    let is_drive_off = tender == Tender::DriveOff;
    let note = Field::words(FieldId::Note).hint(if is_drive_off {
        "Number plate, car, driver"
    } else {
        ""
    });
    let button = format!("Record {}", tender.label().to_lowercase());
    let ask = Ask::new(
        format!("{} on pump {}", tender.label(), sale.point),
        vec![note],
        button,
        move |form, _| {
            let note = form.filled(FieldId::Note);
            Ok(Command::pay(
                id,
                Payment {
                    note,
                    ..tender.into()
                },
            ))
        },
    );
    ask.locking(id).explained(match is_drive_off {
        true => {
            "No money is taken. If the customer comes back, find the sale in the journal and take \
             payment there."
        }
        false => "No money is taken. The fuel must go back into the tank.",
    })
}

pub fn split(sale: &Sale, snapshot: &Snapshot) -> Ask {
    let (id, due) = (sale.id, sale.due());
    let notation = &snapshot.site.facts.notation;
    let tenders = snapshot.tenders.clone();
    let field = |(index, tender): (usize, &Tender)| {
        let field = Field::number(FieldId::Part(*tender), "").labelled(tender.label().into());
        let field = if index == 0 {
            field.hint("the rest")
        } else {
            field
        };
        if index % 3 == 0 {
            field
        } else {
            field.beside()
        }
    };
    let fields = tenders.iter().enumerate().map(field).collect();
    let title = format!("Split {}", notation.money_with_unit(due));
    let ask = Ask::new(title, fields, "Take the payment", move |form, snapshot| {
        let mut parts = Vec::new();
        for &tender in &tenders {
            let money = form.read(FieldId::Part(tender), |typed| {
                or_zero(snapshot.site.facts.notation.read_money(typed))
            })?;
            parts.extend(money.map(|money| (tender, money)));
        }
        let rest = due - parts.iter().map(|(_, money)| *money).sum();
        if form.filled(FieldId::Part(Tender::Cash)).is_none() {
            parts.push((Tender::Cash, rest));
        }
        parts.retain(|(_, money)| *money > Money::ZERO);
        parts.first().ok_or(DialogError::NoTenderChosen)?;
        Ok(Command::pay(
            id,
            Payment {
                parts,
                ..Tender::Cash.into()
            },
        ))
    });
    ask.locking(id)
        .explained("Type what is paid by each tender. If cash is left empty, the rest is cash.")
}

pub fn enter_sale(point: &PointView, site: &Site) -> Ask {
    let number = point.number;
    let grades = point.grades.clone();
    let notation = &site.facts.notation;
    let fields = vec![
        Field::choice(
            FieldId::Grade,
            grades.iter().map(|grade| site.grade_name(*grade)),
            0,
        ),
        Field::number(FieldId::Amount, &notation.currency),
        Field::number(FieldId::Volume, notation.unit.symbol()).beside(),
        Field::number(FieldId::Price, "").hint("the current one"),
    ];
    let ask = Ask::new(
        format!("Manual sale on pump {number}"),
        fields,
        "Record the sale",
        move |form, snapshot| {
            Ok(Command::EnterSale(EnteredSale {
                point: number,
                grade: *form
                    .chosen(FieldId::Grade, &grades)
                    .ok_or(DialogError::NoGradeChosen)?,
                money: form
                    .need(FieldId::Amount, |typed| {
                        snapshot.site.facts.notation.read_money(typed)
                    })?
                    .into(),
                price: form
                    .read(FieldId::Price, |typed| {
                        snapshot.site.facts.notation.read_price(typed)
                    })?
                    .map(Into::into),
                volume: form.need(FieldId::Volume, Notation::read_written)?.into(),
            }))
        },
    );
    ask.explained(
        "For a sale that the console could not read. Type the figures exactly as the pump shows \
         them.",
    )
}
