//! Confirming the computer's clock, and putting a business date right.

use super::Ask;
use crate::api::{ClockDoubt, Command, Snapshot};
use crate::domain::{ShiftNumber, read_date};
use crate::ui::widgets::{Field, FieldId};

pub fn confirm_clock(doubt: ClockDoubt) -> Ask {
    let today = doubt.clock.strftime("%-d %B %Y");
    let ask = Ask::new(
        format!("Is it {today} today?"),
        Vec::new(),
        "Yes, the clock is right",
        |_, _| Ok(Command::ConfirmClock),
    );
    let explanation = "If it is, the closes and the prices that are due follow at once. If it is not, set the computer's clock, and this question goes away.";
    ask.explained(explanation).into_question()
}

pub fn set_date(shift: ShiftNumber, snapshot: &Snapshot) -> Ask {
    let today = snapshot
        .site
        .facts
        .time_zone
        .to_datetime(snapshot.minute)
        .date();
    let fields = vec![
        Field::number(FieldId::Day, "").with(today.strftime("%Y.%m.%d")),
        Field::words(FieldId::Reason),
    ];
    let ask = Ask::new(
        format!("The business date of shift {shift}"),
        fields,
        "Set the date",
        move |form, _| {
            Ok(Command::SetBusinessDate {
                shift: Some(shift),
                date: form.need(FieldId::Day, read_date)?.to_string(),
                reason: form.text(FieldId::Reason).into(),
            })
        },
    );
    ask.explained("The shift's sales get this date too, and so do earlier shifts that are dated in the future.")
}
