//! The journal's search form, and the filter that it stands for.

use jiff::Timestamp;
use jiff::civil::Time;

use super::read_point;
use crate::domain::{Named, Site, Tender, read_date, read_time};
use crate::store::SaleFilter;
use crate::ui::widgets::{Field, Form};

pub fn form(site: &Site) -> Form {
    let currency = &site.facts.notation.currency;
    let any = || ["Any"].into_iter();
    Form::new(vec![
        Field::number("Pump", ""),
        Field::number("Amount", currency).beside(),
        Field::number("Or up to", currency).beside(),
        Field::number("Day", "").hint("year.month.day"),
        Field::number("From", "").hint("00.00").beside(),
        Field::number("Until", "").hint("23.59").beside(),
        Field::words("Cashier"),
        Field::choice(
            "Grade",
            any().chain(site.grades.iter().map(|grade| &*grade.name)),
            0,
        ),
        Field::choice(
            "Payment",
            any()
                .chain(["Unpaid"])
                .chain(Tender::ALL.iter().map(|tender| tender.label())),
            0,
        ),
    ])
}

/// With times and no day, today is meant. The minute named in "Until" counts.
fn period(form: &Form, site: &Site) -> Result<Option<(Timestamp, Timestamp)>, String> {
    let zone = &site.facts.time_zone;
    let day = form.read("Day", read_date)?;
    let from = form.read("From", read_time)?;
    let until = form.read("Until", read_time)?;
    if (day, from, until) == (None, None, None) {
        return Ok(None);
    }
    let day = day.unwrap_or_else(|| zone.to_datetime(Timestamp::now()).date());
    let at = |time| {
        zone.to_timestamp(day.to_datetime(time))
            .map_err(|_| "That day is out of range.")
    };
    let last_minute = until.map_or(Time::MAX, |time| {
        jiff::civil::time(time.hour(), time.minute(), 59, 999_999_999)
    });
    Ok(Some((at(from.unwrap_or(Time::MIN))?, at(last_minute)?)))
}

pub fn filter(form: &Form, site: &Site) -> Result<SaleFilter, String> {
    let money = |name| form.read(name, |typed| site.facts.notation.read_money(typed));
    let min = money("Amount")?;
    let max = money("Or up to")?;
    let tenders = Tender::ALL.iter().map(|tender| Some(Some(*tender)));
    Ok(SaleFilter {
        time: period(form, site)?,
        point: form.read("Pump", read_point)?,
        grade: form
            .chosen(
                "Grade",
                [None]
                    .into_iter()
                    .chain(site.grades.iter().map(|grade| Some(grade.id))),
            )
            .flatten(),
        money: max.or(min).map(|max| (min.unwrap_or_default(), max)),
        tender: form
            .chosen("Payment", [None, Some(None)].into_iter().chain(tenders))
            .flatten(),
        operator: Some(form.text("Cashier").to_owned()).filter(|name| !name.is_empty()),
        before: None,
    })
}
