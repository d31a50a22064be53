//! The bill of lading: one load, for the screen and as a page to print.

use std::collections::BTreeMap;
use std::io::Write;
use std::path::{Path, PathBuf};

use maud::{Markup, html};

use super::formats::page;
use super::{Cell, ReportError, write_whole};
use crate::api::{BillOfLading, LadingLine, Refusal};
use crate::domain::{
    Batch, Decimals, LoadId, LoadUnit, Money, Named, Notation, Quantity, Sale, list_in_words,
};
use crate::store::{Load, Store};

const STYLE: &str = include_str!("../../assets/lading.css");

fn tenths(quantity: Option<Quantity>) -> String {
    quantity.map_or("–".into(), |quantity| quantity.text(Decimals::new(1)))
}

fn line(batch: &Batch, sale: Option<&Sale>, notation: &Notation) -> LadingLine {
    let write = |quantity| {
        batch
            .unit
            .map_or_else(|| tenths(Some(quantity)), |unit| unit.write(quantity))
    };
    let span = |(before, after): (Quantity, Quantity)| format!("{before:?} to {after:?}");
    let additives = (1..)
        .zip(&batch.additives)
        .filter(|(_, quantity)| !quantity.is_zero());
    let additives = additives
        .map(|(number, quantity)| format!(" · Additive {number}: {} ml", tenths(Some(*quantity))));
    LadingLine {
        compartment: batch.compartment.to_string(),
        product: sale.map_or("Nothing loaded".into(), |sale| sale.grade_name.clone()),
        gross: write(batch.gross),
        net: write(batch.net),
        temperature: tenths(batch.temperature),
        density: tenths(batch.density),
        price: sale
            .map(|sale| notation.price(sale.figures.price))
            .unwrap_or_default(),
        money: sale
            .map(|sale| notation.money(sale.figures.money))
            .unwrap_or_default(),
        detail: format!(
            "Arm {}, recipe {}, batch {} · Preset {} · Gross meter {} · Net meter {}{}",
            batch.arm,
            batch.recipe,
            batch.number,
            write(batch.preset),
            span(batch.gross_meter),
            span(batch.net_meter),
            additives.collect::<String>()
        ),
    }
}

fn totals(batches: &[Batch], of: fn(&Batch) -> Quantity) -> Vec<String> {
    let mut sums = BTreeMap::<LoadUnit, Quantity>::new();
    for (unit, batch) in batches
        .iter()
        .filter_map(|batch| Some((batch.unit?, batch)))
    {
        *sums.entry(unit).or_default() += of(batch);
    }
    sums.into_iter()
        .map(|(unit, sum)| unit.write(sum))
        .collect()
}

fn remarks(load: &Load) -> Vec<String> {
    let of_sale = |sale: &Sale| {
        let compartment = sale.batch.as_ref()?.batch.compartment;
        let warnings = Some(sale.warnings()).filter(|warnings| !warnings.is_empty())?;
        Some(format!(
            "Compartment {compartment}: {}.",
            list_in_words(warnings, "and")
        ))
    };
    let damaged = load
        .record
        .damaged
        .then(|| "The instrument's record is damaged; a compartment may be missing.".into());
    damaged
        .into_iter()
        .chain(load.sales.iter().filter_map(of_sale))
        .collect()
}

impl BillOfLading {
    pub fn read(store: &Store, id: LoadId) -> Result<Self, ReportError> {
        let latest = store.last_load(None)?.map_or(0, |load| load.0);
        let load = store
            .load(id)?
            .ok_or(Refusal::NoSuchLoad { load: id, latest })?;
        let facts = store.site_facts()?;
        let record = &load.record;
        let time = |date_time: Option<jiff::civil::DateTime>| {
            date_time.map(|time| time.strftime("%Y-%m-%d %H:%M").to_string())
        };
        let index = |index: u32| (index > 0).then(|| index.to_string());
        let known = [
            (
                "Truck",
                Some(record.reference.clone()).filter(|truck| !truck.is_empty()),
            ),
            (
                "Loading",
                record.loading.map(|loading| loading.name().into()),
            ),
            ("Began", time(record.started)),
            ("Ended", time(record.ended)),
            ("Bay's point", Some(load.bay.to_string())),
            ("Transaction", Some(record.number.to_string())),
            (
                "Authorised by",
                Some(
                    load.operator
                        .clone()
                        .unwrap_or("the instrument alone".into()),
                ),
            ),
            ("Recorded", Some(Cell::local(load.at, &facts).text())),
            ("Driver index", index(record.driver_index)),
            ("Vehicle index", index(record.vehicle_index)),
        ];
        let sale_of = |batch: &Batch| {
            load.sales
                .iter()
                .find(|sale| sale.batch.as_ref().is_some_and(|sold| sold.batch == *batch))
        };
        let money: Money = load.sales.iter().map(|sale| sale.figures.money).sum();
        Ok(Self {
            id,
            facts: known
                .into_iter()
                .filter_map(|(name, value)| Some((name.into(), value?)))
                .collect(),
            lines: record
                .batches
                .iter()
                .map(|batch| line(batch, sale_of(batch), &facts.notation))
                .collect(),
            gross: totals(&record.batches, |batch| batch.gross),
            net: totals(&record.batches, |batch| batch.net),
            money: facts.notation.money_with_unit(money),
            remarks: remarks(&load),
            site: facts.name,
        })
    }

    /// A page that needs no other file.
    pub fn write_html(&self, out: &mut dyn Write) -> Result<(), ReportError> {
        let title = format!("Bill of lading {}", self.id);
        let markup = html! {
            (page(&title, STYLE))
            body {
                header { h1 { (title) } p { (self.site) } }
                dl { @for (name, value) in &self.facts { div { dt { (name) } dd { (value) } } } }
                (self.table())
                @for remark in &self.remarks { p.remark { (remark) } }
                p.note {
                    "Quantities, times, temperature and density are the instrument's, in its own units. "
                    "Amounts are computed: the price times the gross quantity."
                }
                footer { div { "Driver's signature" } div { "Signature for the depot" } }
            }
        };
        Ok(writeln!(out, "{}", markup.0)?)
    }

    fn table(&self) -> Markup {
        let headings = [
            "Compartment",
            "Product",
            "Gross",
            "Net",
            "Temperature",
            "Density",
            "Price",
            "Amount",
        ];
        html! {
            table {
                thead { tr { @for heading in headings { th { (heading) } } } }
                @for line in &self.lines {
                    tbody {
                        tr {
                            @for cell in [&line.compartment, &line.product, &line.gross, &line.net, &line.temperature, &line.density, &line.price, &line.money] {
                                td { (cell) }
                            }
                        }
                        tr { td {} td.detail colspan="7" { (line.detail) } }
                    }
                }
                tfoot { tr {
                    td { "Total" } td {}
                    @for sums in [&self.gross, &self.net] { td { @for sum in sums { div { (sum) } } } }
                    td colspan="4" { (self.money) }
                } }
            }
        }
    }

    /// Writes the page into `folder`, and names the file.
    pub fn save(&self, folder: &Path) -> Result<PathBuf, ReportError> {
        super::make_folder(folder)?;
        let path = folder.join(format!("bill-of-lading-{}.html", self.id));
        write_whole(&path, |out| self.write_html(out))?;
        Ok(path)
    }
}
