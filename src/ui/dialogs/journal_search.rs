//! The journal's search form, and the filter that it stands for.

use jiff::Timestamp;
use jiff::civil::Time;

use super::read_point;
use crate::api::{PaymentFilter, SaleFilter, Snapshot};
use crate::domain::{Site, Tender, read_date, read_time};
use crate::text::DialogError;
use crate::ui::widgets::{Field, FieldId, Form};

pub fn tenders(snapshot: &Snapshot) -> Vec<Tender> {
    [&snapshot.tenders[..], &Tender::UNPAID, &[Tender::Void]].concat()
}

pub fn form(site: &Site, tenders: &[Tender]) -> Form {
    let currency = &site.facts.notation.currency;
    let any = || ["Any"].into_iter();
    Form::new(vec![
        Field::number(FieldId::Pump, ""),
        Field::number(FieldId::Amount, currency).beside(),
        Field::number(FieldId::MaxAmount, currency).beside(),
        Field::number(FieldId::Day, "").hint("year.month.day"),
        Field::number(FieldId::From, "").hint("00.00").beside(),
        Field::number(FieldId::Until, "").hint("23.59").beside(),
        Field::words(FieldId::Cashier),
        Field::choice(
            FieldId::Grade,
            any().chain(site.grades.iter().map(|grade| &*grade.name)),
            0,
        ),
        Field::choice(
            FieldId::Payment,
            any()
                .chain(["Unpaid"])
                .chain(tenders.iter().map(Tender::label)),
            0,
        ),
    ])
}

/// With times and no day, today is meant. The minute named in "Until" counts.
fn period(form: &Form, site: &Site) -> Result<Option<(Timestamp, Timestamp)>, DialogError> {
    let zone = &site.facts.time_zone;
    let day = form.read(FieldId::Day, read_date)?;
    let from = form.read(FieldId::From, read_time)?;
    let until = form.read(FieldId::Until, read_time)?;
    if (day, from, until) == (None, None, None) {
        return Ok(None);
    }
    let day = day.unwrap_or_else(|| zone.to_datetime(Timestamp::now()).date());
    let at = |time| {
        zone.to_timestamp(day.to_datetime(time))
            .map_err(|_| DialogError::DayOutOfRange)
    };
    let last_minute = until.map_or(Time::MAX, |time| {
        jiff::civil::time(time.hour(), time.minute(), 59, 999_999_999)
    });
    Ok(Some((at(from.unwrap_or(Time::MIN))?, at(last_minute)?)))
}

pub fn filter(form: &Form, site: &Site, tenders: &[Tender]) -> Result<SaleFilter, DialogError> {
    let money = |name| form.read(name, |typed| site.facts.notation.read_money(typed));
    let min = money(FieldId::Amount)?;
    let max = money(FieldId::MaxAmount)?;
    let tenders = tenders
        .iter()
        .map(|tender| Some(PaymentFilter::By(*tender)));
    Ok(SaleFilter {
        time: period(form, site)?,
        point: form.read(FieldId::Pump, read_point)?,
        grade: form
            .chosen(
                FieldId::Grade,
                [None]
                    .into_iter()
                    .chain(site.grades.iter().map(|grade| Some(grade.id))),
            )
            .flatten(),
        money: max.or(min).map(|max| (min.unwrap_or_default(), max)),
        payment: form
            .chosen(
                FieldId::Payment,
                [None, Some(PaymentFilter::Unpaid)]
                    .into_iter()
                    .chain(tenders),
            )
            .flatten(),
        operator: form.filled(FieldId::Cashier),
        before: None,
    })
}
