//! What a receipt says, and that users' text stays text on it.

use escpos::driver::FileDriver;
use forecourt::domain::{Payment, SaleId};
use forecourt::report::{Receipt, ReceiptLine};
use serde_json::json;

use super::*;
use crate::kinds::KINDS;

fn site(name: &str) -> Value {
    let mut site = KINDS[0].site();
    site["tax"] = json!({"name": "VAT", "percent": "22"});
    site["grades"][0]["tax"] = json!({"name": "Duty", "percent": "7.5"});
    site["receipt"] = json!({"header": [name], "footer": ["Thank you"]});
    site
}

fn words(rig: &Rig, sale: usize) -> Vec<String> {
    let words = |line| match line {
        ReceiptLine::Centred { text, .. } => Some(text),
        ReceiptLine::Pair { name, value, .. } => Some(format!("{name}|{value}")),
        ReceiptLine::Rule => None,
    };
    Receipt::new(&rig.sales()[sale], &rig.site)
        .lines
        .into_iter()
        .filter_map(words)
        .collect()
}

#[test]
fn it_has_the_sale_its_tax_and_its_tender_and_a_second_one_is_marked() {
    let mut rig = Rig::ready(&site("Quay 4"));
    rig.sell(ONE, 2, "10", Terms::default());
    rig.must(Command::pay(
        SaleId(1),
        Payment {
            given: Some(amount("20")),
            ..Tender::Cash.into()
        },
    ));
    let mut lines = words(&rig, 0);
    assert!(lines.remove(2).starts_with("Sale 1|2026-03-01 09:0"));
    let expected = "Harbour Road;Quay 4;Pump|1;Diesel|10.000 L;Unit price|1.389 EUR;Total|13.89 EUR;\
                    Includes VAT 22%|2.50 EUR;Cash|20.00 EUR;Change|6.11 EUR;Thank you";
    assert_eq!(lines.join(";"), expected);
    assert!(
        rig.command(Command::PrintReceipt { sale: SaleId(1) })
            .is_err()
    );
    rig.must(Command::SaveReceipt { sale: SaleId(1) });
    assert_eq!(words(&rig, 0)[2], "REPRINT");

    rig.prepay(ONE, "20").unwrap();
    rig.lift(ONE, 1, "10");
    rig.await_fuel(ONE);
    rig.finish_delivery(ONE);
    assert_eq!(
        words(&rig, 1)[7..10],
        [
            "Includes Duty 7.5%|1.02 EUR",
            "Prepaid, cash|20.00 EUR",
            "Change|5.41 EUR"
        ]
    );
}

#[test]
fn a_name_is_no_command_to_the_printer_and_no_markup_on_the_page() {
    let mut rig = Rig::ready(&site("\u{1b}p\u{0}<b>Café\u{1d}V\u{9b}€ 東"));
    rig.sell(ONE, 2, "1", Terms::default());
    let receipt = Receipt::new(&rig.sales()[0], &rig.site);
    let page = std::fs::read_to_string(receipt.save(rig.data()).unwrap()).unwrap();
    assert!(page.contains(" p &lt;b&gt;Café V € 東"), "{page}");

    let paper = tempfile::NamedTempFile::new().unwrap();
    receipt
        .print(FileDriver::open(paper.path()).unwrap(), 32)
        .unwrap();
    let sent = std::fs::read(paper.path()).unwrap();
    let holds = |part: &[u8]| sent.windows(part.len()).any(|bytes| bytes == part);
    assert!(
        sent.starts_with(b"\x1b@\x1bt\x10") && holds(b"\x1dV"),
        "{sent:?}"
    );
    assert!(
        holds(b" p <b>Caf\xe9 V \x80 ?") && holds(b"Total                   1.39 EUR"),
        "{sent:?}"
    );
}
