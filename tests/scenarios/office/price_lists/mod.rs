//! Price lists as people save them.

mod amounts;
mod columns;
mod rows;
mod workbooks;

use forecourt::domain::price_list::{self, Answers, Context, ImportedPrices, ListError, Table};
use forecourt::domain::{PriceList, Site};
use proptest::prelude::*;
use rust_xlsxwriter::{ExcelDateTime, Workbook};

use super::*;

fn site_of(file: &Value) -> Site {
    forecourt::protocol::read_site(file.to_string().as_bytes()).unwrap()
}

fn usual_site() -> Site {
    let mut site = KINDS[0].site();
    let more = [(3, "Súper 98"), (4, "Дизель"), (5, "2")]
        .map(|(id, name)| json!({"id": id, "name": name, "price": "1.5"}));
    site["grades"].as_array_mut().unwrap().extend(more);
    site_of(&site)
}

fn import_at(
    site: &Site,
    prices: &PriceList,
    bytes: &[u8],
    answers: &Answers,
) -> Result<ImportedPrices, ListError> {
    let now = "2026-03-01T08:00Z".parse().unwrap();
    Table::open(bytes, site)?.prices(&Context { site, prices, now }, answers)
}

fn import(bytes: impl AsRef<[u8]>, answers: &Answers) -> Result<ImportedPrices, ListError> {
    import_at(&usual_site(), &PriceList::new(), bytes.as_ref(), answers)
}

fn read(bytes: impl AsRef<[u8]>) -> Result<Vec<String>, String> {
    let list = import(bytes, &Answers::default()).map_err(|error| error.to_string())?;
    Ok(changes_of(&list))
}

fn remarks(bytes: impl AsRef<[u8]>) -> Vec<String> {
    let list = import(bytes, &Answers::default()).unwrap();
    list.remarks.iter().map(ToString::to_string).collect()
}

/// Writes each change as "grade level price" and any time.
fn changes_of(list: &ImportedPrices) -> Vec<String> {
    let words = |change: &forecourt::domain::PriceChange| {
        let at = change.at.map(|time| format!(" {time}")).unwrap_or_default();
        format!(
            "{} {} {:?}{at}",
            change.grade,
            change.level.number(),
            change.price
        )
    };
    list.changes.iter().map(words).collect()
}

#[test]
fn every_usual_form_gives_the_same_prices() {
    for text in [
        "grade,price\nUnleaded,1.479\nSúper 98,1.6\n",
        "\u{feff}Grade;Price\r\n1;1,479\r\n3;1,60",
        "sep=|\nGRADE | PRICE\n UNLEADED | 1.479 \nSU\u{301}PER   98|1.600",
        "Fuel prices, March\n\n,,\nProduct\tOld price\tNew price (EUR/L)\n\nunleaded\t1,459\t€ 1,479\n\t\nsúper 98\t1,5\t1,600\u{a0}€\nPrices include VAT",
        "price,grade\r\"1,479\",Unleaded\rEUR 1.6/l,3.0",
        "id,name,price\n1,Unleaded,'1.479\n3,Súper 98,=\"1.6\"\n1,,1.479",
        "Product code,Product,Fuel duty,Current price,New\nX1, \"Unleaded\",0.5,1.4,1.479 Euro\nX2,3,0.5,1.5,1.6,a note",
        "Sorte;Alter Preis;Neuer Preis (€ je Liter)\n1;1,4;1,479\n3;1,5;1,6",
        "Unleaded;1,479\nSúper 98;1,6",
    ] {
        let utf16: Vec<_> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        for bytes in [text.as_bytes(), &utf16] {
            assert_eq!(
                read(bytes),
                Ok(vec!["1 1 1.479".into(), "3 1 1.6".into()]),
                "{text}"
            );
        }
    }
    assert_eq!(
        read(b"grade;price\nS\xfaper 98;1,6 \x80").unwrap(),
        ["3 1 1.6"]
    );
    assert_eq!(
        read(b"grade;price\n\xc4\xe8\xe7\xe5\xeb\xfc;1 600,50").unwrap(),
        ["4 1 1600.5"]
    );
}

#[test]
fn levels_and_times_are_read() {
    let list = "grade,level,price,time\n1,2,1.5,\n1,cash,1.4,29.03.2026 06:00\n1,,1.3,08:00";
    assert_eq!(
        read(list).unwrap(),
        [
            "1 2 1.5",
            "1 1 1.4 2026-03-29T04:00:00Z",
            "1 1 1.3 2026-03-02T07:00:00Z"
        ]
    );
    let list = "grade,cash price,credit price,time,date\n1,1.4,1.5,6:00,2026-03-02";
    assert_eq!(
        read(list).unwrap(),
        [
            "1 1 1.4 2026-03-02T05:00:00Z",
            "1 2 1.5 2026-03-02T05:00:00Z"
        ]
    );
}

#[test]
fn a_doubtful_row_is_named_and_nothing_is_taken() {
    for (text, part) in [
        (
            "Title\r\n\r\ngrade,price\r\n\r\n\r\nKerosene,1.2",
            "Row 6: \"Kerosene\" is no grade",
        ),
        ("grade,price\nDiesel,1,389", "Row 2: a decimal comma seems"),
        (
            "grade,price,notes\nDiesel,1,389",
            "Row 2: a decimal comma seems",
        ),
        (
            "grade,price,od kiedy\n1,1.5,2026-03-02",
            "Which column says when each price starts?",
        ),
        (
            "grade,price,type\n1,1.5,credit",
            "Which column says the level",
        ),
        (
            "grade,price,note\n1,1.5,\"see memo\nDiesel,1.4",
            "Row 2: a quote is not closed",
        ),
        ("grade,price,from\n1,1.5,23.12", "could be a time or a day"),
        ("grade,price ex VAT\n1,1.5", "Which column holds the price"),
        (
            "grade,price\n1,1.5\nDiesel;1.389",
            "Row 3: \"Diesel;1.389\" is no grade",
        ),
        ("grade,price\n2,1.5", "could be 2 (5) or Diesel (2)"),
        (
            "grade,price\n1,1.5\nunleaded,1.6",
            "Row 3: Unleaded has another price in row 2",
        ),
        ("grade,price\nDiesel,", "Row 2: Diesel has no price"),
        ("grade,price\n1,-1.5", "Row 2: \"-1.5\" is not an amount"),
        ("grade,price\n1,1.5 USD", "is not an amount"),
        ("grade,price\n1,1.45999", "too many decimals"),
        (
            "grade,price,price\n1,1.5,1.6",
            "It could be \"price\" (B) or \"price\" (C).",
        ),
        (
            "id,name,price\n1,Diesel,1.5",
            "names both Unleaded and Diesel",
        ),
        ("grade,price,level\n1,1,389", "\"389\" is no price level"),
        (
            "grade,price,from\n1,1.5,02/03/2026",
            "could be 2026-03-02 or 2026-02-03",
        ),
        ("grade,price\n", "no price under it"),
        ("", "no header row"),
    ] {
        let error = read(text).unwrap_err();
        assert!(error.contains(part), "{text}: {error}");
    }
    assert!(
        read(format!("grade,price\n{}", "Unleaded,1.5\n".repeat(10_001)))
            .unwrap_err()
            .contains("over 10,000 rows")
    );
    assert!(
        read(vec![b' '; price_list::MAX_BYTES + 1])
            .unwrap_err()
            .contains("over 4 MiB")
    );
}

fn excel_list() -> Vec<u8> {
    let mut workbook = Workbook::new();
    workbook.add_worksheet().write(0, 0, "Read me").unwrap();
    let sheet = workbook.add_worksheet();
    sheet
        .write(0, 1, "New prices")
        .unwrap()
        .write_row(2, 1, ["Grade", "Price", "Valid from"])
        .unwrap();
    sheet
        .write_row(3, 1, [1.0, 1.1 + 0.379])
        .unwrap()
        .write_row(5, 1, ["Diesel", "1,399 €"])
        .unwrap();
    let time = ExcelDateTime::parse_from_str("2026-03-02 06:00").unwrap();
    sheet
        .merge_range(3, 3, 5, 3, "", &Default::default())
        .unwrap();
    sheet
        .write_with_format(
            3,
            3,
            &time,
            &rust_xlsxwriter::Format::new().set_num_format("d/m/yy h:mm"),
        )
        .unwrap();
    sheet.write(1_000_000, 16_000, "far away").unwrap();
    workbook.save_to_buffer().unwrap()
}

#[test]
fn a_workbook_gives_exact_prices_and_local_times() {
    assert_eq!(
        read(excel_list()).unwrap(),
        [
            "1 1 1.479 2026-03-02T05:00:00Z",
            "2 1 1.399 2026-03-02T05:00:00Z"
        ]
    );
}

#[test]
fn a_site_file_that_notepad_saved_as_ansi_opens() {
    for (name, code_page) in [
        ("Café du Port", encoding_rs::WINDOWS_1252),
        ("Заправка у моста", encoding_rs::WINDOWS_1251),
    ] {
        let text = KINDS[0].site().to_string().replace("Harbour Road", name);
        assert_eq!(
            forecourt::protocol::read_site(&code_page.encode(&text).0)
                .unwrap()
                .facts
                .name,
            name
        );
    }
}

proptest! {
    #![proptest_config(crate::seeded())]

    #[test]
    fn any_text_gives_prices_or_a_reason(text in "(grade|price|time|level|sep=|Diesel|1|0|[,;.\t\n\"€ /:T-]){0,24}") {
        let outcome = read(format!("grade,price,time\n{text}"));
        prop_assert!(outcome.map_or_else(|outcome| !outcome.is_empty(), |changes| !changes.is_empty()));
    }
}
