//! The list of grades, and the form for one.

use egui::Ui;
use egui_material_icons::icons::{ICON_ADD, ICON_WATER_DROP};

use super::Draft;
use super::page::{FormPage, Next, Page, name};
use crate::domain::{Grade, GradeId, Notation, Price, Tax, list_in_words};
use crate::text::DialogError;
use crate::ui::tokens::palette;
use crate::ui::widgets::{Button, Field, FieldId, Form, ListRow, Text, is_typed};

pub fn list(ui: &mut Ui, draft: &Draft) -> Option<Box<dyn Page>> {
    let notation = &draft.site.facts.notation;
    let mut opened = None;
    for grade in &draft.site.grades {
        let tax = grade
            .tax
            .as_ref()
            .map(|tax| format!(", with {:?}% {}", tax.percent, tax.name))
            .unwrap_or_default();
        let price = grade
            .opening_price
            .text(draft.usual_format().price_decimals);
        let detail = format!(
            "{price} {}/{}{tax}",
            notation.currency,
            notation.unit.symbol()
        );
        if (ListRow {
            icon: ICON_WATER_DROP,
            tone: palette(ui).accent,
            title: grade.name.clone(),
            detail,
        })
        .show(ui)
        {
            opened = Some(page(draft, Some(grade)));
        }
    }
    if Button::new("Add a grade…")
        .icon(ICON_ADD)
        .tooltip("Key +".into())
        .width(ui.available_width())
        .show(ui)
        || is_typed(ui, '+')
    {
        opened = Some(page(draft, None));
    }
    Text::new("A grade is a fuel with its own price, such as Unleaded or Diesel.")
        .muted()
        .paragraph(ui);
    opened
}

fn read_price(typed: &str, notation: &Notation) -> Result<Price, DialogError> {
    // Where money has no decimals, 1.459 may well mean a thousand and more.
    if notation.money_decimals.places() > 0 {
        notation.read_price(typed)
    } else {
        Notation::read_preset(typed)
    }
    .map_err(DialogError::from)
}

fn read_tax(form: &Form) -> Result<Option<Tax>, DialogError> {
    let percent = |typed: &str| Tax::read_percent(typed).ok_or(DialogError::NotAPercentage);
    let Some(percent) = form.read(FieldId::TaxPercent, percent)? else {
        return Ok(None);
    };
    Ok(Some(Tax {
        name: form.read(FieldId::TaxName, name)?.unwrap_or("VAT".into()),
        percent,
    }))
}

fn remove(id: GradeId, draft: &mut Draft) -> Result<Next, DialogError> {
    let sellers = draft
        .site
        .points()
        .filter(|(_, point)| point.grades.contains(&Some(id)))
        .map(|(_, point)| point.number);
    match list_in_words(sellers, "and") {
        sellers if sellers.is_empty() => draft.site.grades.retain(|grade| grade.id != id),
        sellers => {
            return Err(DialogError::GradeInUse { pumps: sellers });
        }
    }
    Ok(Next::Close)
}

fn page(draft: &Draft, old: Option<&Grade>) -> Box<dyn Page> {
    let id = old.map_or(draft.new_grade_id(), |grade| grade.id);
    let notation = &draft.site.facts.notation;
    let has_sold = draft.has_sold(id);
    let tax = old
        .or(draft.site.grades.last())
        .and_then(|grade| grade.tax.as_ref());
    let unit = format!("{}/{}", notation.currency, notation.unit.symbol());
    let price = Field::number(FieldId::Price, &unit).with(
        old.map(|grade| format!("{:?}", grade.opening_price))
            .unwrap_or_default(),
    );
    let fields = [
        Some(Field::words(FieldId::Name).with(old.map_or("", |grade| &grade.name))),
        (!has_sold).then_some(price),
        Some(
            Field::number(FieldId::TaxPercent, "%").hint("none").with(
                tax.map(|tax| format!("{:?}", tax.percent))
                    .unwrap_or_default(),
            ),
        ),
        Some(
            Field::words(FieldId::TaxName)
                .hint("VAT")
                .with(tax.map_or("", |tax| &tax.name))
                .beside(),
        ),
    ];
    let (title, button) = old.map_or(("A new grade".into(), "Add the grade"), |grade| {
        (grade.name.clone(), "Done")
    });
    let page = FormPage::new(
        title,
        fields.into_iter().flatten().collect(),
        button,
        move |form, draft| {
            let name = form.need(FieldId::Name, name)?;
            let old = draft.site.grade(id);
            if draft
                .site
                .grades
                .iter()
                .any(|grade| grade.id != id && grade.name.to_lowercase() == name.to_lowercase())
            {
                return Err(DialogError::NameTaken { name });
            }
            let opening_price = match old.filter(|_| has_sold) {
                Some(old) => old.opening_price,
                None => form.need(FieldId::Price, |typed| {
                    read_price(typed, &draft.site.facts.notation)
                })?,
            };
            let grade = Grade {
                id,
                name,
                opening_price,
                opening_level2_price: old.and_then(|grade| grade.opening_level2_price),
                tax: read_tax(form)?,
            };
            match draft.site.grades.iter_mut().find(|grade| grade.id == id) {
                Some(old) => *old = grade,
                None => draft.site.grades.push(grade),
            }
            Ok(Next::Close)
        },
    );
    let page = page.or(old.is_some(), "Remove", move |_, draft| remove(id, draft));
    Box::new(page.explained(if has_sold {
        "Its price is changed under Prices. A grade that is removed stays in the reports of its \
         sales."
    } else {
        ""
    }))
}
