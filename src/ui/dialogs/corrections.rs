//! Questions before a likely slip, and the corrections after one.

use super::{Ask, chosen_tender, tender_field};
use crate::api::{Command, PrepayCorrection, Refusal, Snapshot};
use crate::domain::{Prepay, Sale, Tender};
use crate::text::DialogError;
use crate::ui::widgets::{Field, FieldId};

pub fn question(question: &Refusal, command: Command) -> Ask {
    let ask = Ask::new(
        "Is that right?",
        Vec::new(),
        "Yes, record it",
        move |_, _| {
            Ok(Command::Confirmed {
                command: Box::new(command.clone()),
            })
        },
    );
    ask.explained(question.to_string()).into_question()
}

pub(super) fn with_reason(
    title: String,
    button: &str,
    command: impl Fn(String) -> Command + 'static,
) -> Ask {
    Ask::new(
        title,
        vec![Field::words(FieldId::Reason)],
        button,
        move |form, _| Ok(command(form.text(FieldId::Reason).into())),
    )
}

/// The account stays among the choices, because it may have been the wrong customer's.
fn ask_tender(
    title: String,
    mut tenders: Vec<Tender>,
    old: Option<Tender>,
    command: impl Fn(Tender, &str) -> Command + 'static,
) -> Ask {
    tenders.retain(|tender| Some(*tender) != old || *tender == Tender::Account);
    let fields = vec![
        tender_field(FieldId::RealTender, &tenders),
        Field::words(FieldId::Reason),
    ];
    Ask::new(title, fields, "Record the correction", move |form, _| {
        Ok(command(
            chosen_tender(form, FieldId::RealTender, &tenders)?,
            form.text(FieldId::Reason),
        ))
    })
}

pub fn correct_tender(sale: &Sale, snapshot: &Snapshot) -> Ask {
    let id = sale.id;
    let old = sale
        .payment
        .as_ref()
        .filter(|payment| payment.parts.is_empty())
        .map(|payment| payment.tender);
    let tenders = [&snapshot.tenders[..], &Tender::UNPAID].concat();
    ask_tender(
        format!("Correct the payment of sale {id}"),
        tenders,
        old,
        move |tender, reason| Command::correct_tender(id, tender, reason),
    )
}

pub fn correct_prepay(prepay: &Prepay, snapshot: &Snapshot) -> Ask {
    let title = format!("Correct the prepay on pump {}", prepay.point);
    let id = prepay.id;
    let ask = ask_tender(
        title,
        snapshot.tenders.clone(),
        Some(prepay.tender),
        move |tender, reason| {
            Command::CorrectPrepay(PrepayCorrection {
                prepay: id,
                tender,
                customer: None,
                vehicle: None,
                reason: reason.into(),
            })
        },
    );
    ask.explained("The whole prepay moves to that tender, and any change goes back there.")
}

pub fn correct_attendant(sale: &Sale, snapshot: &Snapshot) -> Ask {
    let mut people = snapshot.attendants_first();
    people.retain(|name| Some(name.as_str()) != sale.attendant());
    let sale = sale.id;
    let fields = vec![
        Field::choice(FieldId::Attendant, &people, 0),
        Field::words(FieldId::Reason),
    ];
    Ask::new(
        format!("Who took the money of sale {sale}?"),
        fields,
        "Record the correction",
        move |form, _| {
            let person = form
                .chosen(FieldId::Attendant, &people)
                .ok_or(DialogError::NoNameChosen)?
                .clone();
            Ok(Command::CorrectAttendant {
                sale,
                person,
                reason: form.text(FieldId::Reason).into(),
            })
        },
    )
}

pub fn void(sale: &Sale) -> Ask {
    let sale = sale.id;
    with_reason(format!("Void sale {sale}"), "Void the sale", move |reason| Command::Void { sale, reason })
        .explained("The sale and its payment are taken out of the totals. If fuel was sold, type the sale in again with the right figures.")
}
