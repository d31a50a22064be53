//! A sale's receipt, as lines that the window, a page and a printer all show alike.

use std::io::Write;
use std::path::{Path, PathBuf};

use escpos::driver::Driver;
use escpos::printer::Printer;
use escpos::printer_options::PrinterOptions;
use escpos::utils::{JustifyMode, PageCode, Protocol};
use maud::html;

use super::formats::page;
use super::{Cell, ReportError, write_whole};
use crate::domain::{Sale, SaleId, Site, Tender};

const STYLE: &str = "body{font:13px/1.5 sans-serif;width:72mm;margin:8mm auto}\
    p{margin:0;overflow-wrap:anywhere}.centre{text-align:center}.strong{font-weight:bold;font-size:15px}\
    .pair{display:flex;justify-content:space-between;gap:1em}hr{border:0;border-top:1px dashed}";

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ReceiptLine {
    Centred {
        text: String,
        is_strong: bool,
    },
    Pair {
        name: String,
        value: String,
        is_strong: bool,
    },
    Rule,
}

#[derive(Clone, Debug)]
pub struct Receipt {
    pub sale: SaleId,
    pub lines: Vec<ReceiptLine>,
}

/// A control character would be a command to a printer.
fn plain(text: &str) -> String {
    text.replace(char::is_control, " ")
}

/// The printer is set to Windows-1252, and would turn any other letter into several wrong ones.
fn printable(text: &str) -> String {
    let is_known = |character: char| {
        !encoding_rs::WINDOWS_1252
            .encode(character.encode_utf8(&mut [0; 4]))
            .2
    };
    text.chars()
        .map(|character| if is_known(character) { character } else { '?' })
        .collect()
}

impl Receipt {
    /// Marked as a reprint if the sale has had one.
    pub fn new(sale: &Sale, site: &Site) -> Self {
        let notation = &site.facts.notation;
        let money = |money| notation.money_with_unit(money);
        let centred = |text: &str, is_strong| ReceiptLine::Centred {
            text: plain(text),
            is_strong,
        };
        let strength = |name: &str, value: &str, is_strong| ReceiptLine::Pair {
            name: plain(name),
            value: plain(value),
            is_strong,
        };
        let pair = |name: &str, value: String| strength(name, &value, false);

        let mut lines = vec![centred(&site.facts.name, true)];
        lines.extend(site.receipts.header.iter().map(|line| centred(line, false)));
        lines.extend((sale.receipts > 0).then(|| centred("REPRINT", true)));
        lines.extend([
            ReceiptLine::Rule,
            pair(
                &format!("Sale {}", sale.id),
                Cell::local(sale.at, &site.facts).text(),
            ),
            pair(
                if sale.batch.is_some() { "Arm" } else { "Pump" },
                sale.point.to_string(),
            ),
            pair(&sale.grade_name, notation.sold(sale)),
            pair(
                "Unit price",
                format!(
                    "{} {}",
                    notation.price(sale.figures.price),
                    notation.currency
                ),
            ),
            ReceiptLine::Rule,
            strength("Total", &money(sale.figures.money), true),
        ]);
        lines.extend(sale.tax.iter().map(|tax| {
            let included = sale
                .included_tax(notation.money_decimals)
                .unwrap_or_default();
            pair(
                &format!("Includes {} {:?}%", tax.name, tax.percent),
                money(included),
            )
        }));
        if let Some((paid, tender)) = sale.prepaid {
            let tender = sale
                .tender()
                .filter(|_| !sale.has_overrun())
                .unwrap_or(tender);
            lines.push(pair(
                &format!("Prepaid, {}", tender.label().to_lowercase()),
                money(paid),
            ));
            lines.extend(
                (paid > sale.covered()).then(|| pair("Change", money(paid - sale.covered()))),
            );
        }
        let paid_earlier = sale.figures.money - sale.covered() - sale.due();
        lines.extend((paid_earlier.raw() > 0).then(|| pair("Paid earlier", money(paid_earlier))));
        match &sale.payment {
            Some(_) if sale.prepaid.is_some() && !sale.has_overrun() => {}
            Some(payment) if payment.tender != Tender::DriveOff => {
                for (tender, share) in payment.shares(sale.due()) {
                    let given = payment.given.filter(|_| tender == Tender::Cash);
                    lines.push(pair(tender.label(), money(given.unwrap_or(share))));
                    lines.extend(given.map(|given| pair("Change", money(given - share))));
                }
            }
            _ => lines.push(strength("Not paid", &money(sale.due()), true)),
        }
        if let Some(account) = sale.account() {
            lines.push(pair("Customer", account.customer.to_string()));
            lines.extend(
                account
                    .vehicle
                    .clone()
                    .map(|vehicle| pair("Vehicle", vehicle)),
            );
        }
        lines.extend(sale.attendant().map(|name| pair("Attendant", name.into())));
        lines.extend((!site.receipts.footer.is_empty()).then_some(ReceiptLine::Rule));
        lines.extend(site.receipts.footer.iter().map(|line| centred(line, false)));
        Self {
            sale: sale.id,
            lines,
        }
    }

    /// Writes a page to print into `folder`, and names the file.
    pub fn save(&self, folder: &Path) -> Result<PathBuf, ReportError> {
        super::make_folder(folder)?;
        let path = folder.join(format!("receipt-{}.html", self.sale));
        write_whole(&path, |out| self.write_html(out))?;
        Ok(path)
    }

    fn write_html(&self, out: &mut dyn Write) -> Result<(), ReportError> {
        let markup = html! {
            (page(&format!("Receipt {}", self.sale), STYLE))
            body { @for line in &self.lines { @match line {
                ReceiptLine::Centred { text, is_strong } => p.centre.strong[*is_strong] { (text) },
                ReceiptLine::Pair { name, value, is_strong } => p.pair.strong[*is_strong] { span { (name) } span { (value) } },
                ReceiptLine::Rule => { hr; }
            } } }
        };
        Ok(writeln!(out, "{}", markup.0)?)
    }

    pub fn print(&self, driver: impl Driver, columns: u8) -> escpos::errors::Result<()> {
        let options = PrinterOptions::new(Some(PageCode::WPC1252), None, columns);
        let mut printer = Printer::new(driver, Protocol::default(), Some(options));
        let width = usize::from(columns);
        printer.init()?;
        for line in &self.lines {
            let (text, is_strong, justify) = match line {
                ReceiptLine::Centred { text, is_strong } => {
                    (text.clone(), *is_strong, JustifyMode::CENTER)
                }
                ReceiptLine::Pair {
                    name,
                    value,
                    is_strong,
                } => {
                    let text = match width
                        .checked_sub(name.chars().count() + 1)
                        .filter(|room| *room >= value.chars().count())
                    {
                        Some(room) => format!("{name} {value:>room$}"),
                        None => format!("{name}\n{value:>width$}"),
                    };
                    (text, *is_strong, JustifyMode::LEFT)
                }
                ReceiptLine::Rule => ("-".repeat(width), false, JustifyMode::LEFT),
            };
            printer
                .justify(justify)?
                .bold(is_strong)?
                .writeln(&printable(&text))?;
        }
        printer.feeds(3)?.print_cut().map(drop)
    }
}
