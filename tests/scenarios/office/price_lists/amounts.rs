//! Prices as each country writes them.

use super::*;

/// Reads one price at a site with this currency, these price decimals and this price in force.
fn read_at(site: (&str, i8, &str), heading: &str, cell: &str) -> Result<ImportedPrices, ListError> {
    let (currency, decimals, in_force) = site;
    let mut site = usual_site();
    site.facts.notation.currency = currency.into();
    site.facts.notation.price_decimals = decimals.into();
    let prices = PriceList::from([((GradeId(1), Level::One), amount(in_force))]);
    let text = format!("Grade;{heading}\nUnleaded;{cell}");
    import_at(&site, &prices, text.as_bytes(), &Answers::default())
}

const RAND: (&str, i8, &str) = ("ZAR", 2, "21.5");
const RUPIAH: (&str, i8, &str) = ("IDR", 0, "12500");
const POUNDS: (&str, i8, &str) = ("GBP", 3, "1.439");
const DOLLARS: (&str, i8, &str) = ("USD", 3, "3.399");
const EUROS: (&str, i8, &str) = ("EUR", 3, "1.459");

#[test]
fn signs_fractions_and_thousands_give_the_exact_price_without_a_remark() {
    for (site, cell, price) in [
        (RAND, "R19.99", "19.99"),
        (RAND, "R 19,99/l", "19.99"),
        (RAND, "ZAR 19.99 per litre", "19.99"),
        (RAND, "1999c", "19.99"),
        (RAND, "1,999 c/l", "19.99"),
        (RUPIAH, "Rp 12.950", "12950"),
        (RUPIAH, "Rp. 12.950,-", "12950"),
        (RUPIAH, "Rp12,950", "12950"),
        (RUPIAH, "12.950", "12950"),
        (RUPIAH, "IDR 12.950,00", "12950"),
        (("IDR", 3, "12500"), "Rp 12.950", "12950"),
        (("IDR", 3, "12.5"), "Rp 12.950", "12.95"),
        (("IDR", 3, "1"), "Rp 12.950", "12950"),
        (("CLP", 0, "1250"), "$1.299", "1299"),
        (POUNDS, "145.9p", "1.459"),
        (POUNDS, "145,9 ppl", "1.459"),
        (POUNDS, "145.9 p/litre", "1.459"),
        (POUNDS, "£1.459", "1.459"),
        (DOLLARS, "3.45 9/10", "3.459"),
        (DOLLARS, "$3.45⁹⁄₁₀", "3.459"),
        (DOLLARS, "$3.45⁹", "3.459"),
        (DOLLARS, "345 9/10¢", "3.459"),
        (DOLLARS, "$.99", "0.99"),
        (("INR", 2, "95"), "Rs.96", "96"),
        (("PHP", 2, "60"), "P65.50", "65.5"),
        (EUROS, "1.479E+00", "1.479"),
        (RUPIAH, "1,295E+04", "12950"),
        (EUROS, "147,9 ct", "1.479"),
    ] {
        let list = read_at(site, "Price", cell).unwrap();
        assert_eq!(list.changes[0].price, amount(price), "{cell} at {site:?}");
        assert_eq!(list.remarks, [], "{cell} at {site:?}");
    }
}

#[test]
fn pence_in_the_heading_count_for_each_cell_without_a_sign() {
    for cell in ["145.9", "145.9p", "£1.459"] {
        let list = read_at(POUNDS, "Price (p/l)", cell).unwrap();
        assert_eq!(changes_of(&list), ["1 1 1.459"], "{cell}");
    }
}

#[test]
fn a_reading_that_is_not_the_plain_one_gets_a_remark() {
    for (site, cell, price, remark) in [
        (
            ("GBP", 1, "143.9"),
            "145.9p",
            "145.9",
            "taken as they stand",
        ),
        (
            EUROS,
            "145.9p",
            "1.459",
            "prices in p. They are taken as EUR",
        ),
        (EUROS, "R19.99", "19.99", "They are taken as EUR"),
    ] {
        let list = read_at(site, "Price", cell).unwrap();
        assert_eq!(list.changes[0].price, amount(price), "{cell}");
        assert!(list.remarks[0].to_string().contains(remark), "{cell}");
    }
}

#[test]
fn a_price_that_stays_in_doubt_is_refused() {
    for (site, cell, reason) in [
        (("EUR", 2, "1.45"), "1,459", "could mean 1459 or 1.459"),
        (("JPY", 0, "170"), "1.459", "could mean 1459 or 1.459"),
        (DOLLARS, "3.4 9/10", "is not an amount"),
        (DOLLARS, "3.45 1/2", "is not an amount"),
        (DOLLARS, "3.45/gal", "is not an amount"),
        (POUNDS, "145.9 - 149.9p", "is not an amount"),
        (POUNDS, "+2p", "is not an amount"),
        (POUNDS, "145.9555p", "too many decimals"),
        (RAND, "-R19.99", "is not an amount"),
    ] {
        let error = read_at(site, "Price", cell).unwrap_err().to_string();
        assert!(error.contains(reason), "{cell}: {error}");
    }
}

#[test]
fn a_whole_price_beside_another_number_is_not_a_split_one() {
    let list = read_at(RUPIAH, "Price;Tank", "12950;2").unwrap();
    assert_eq!(changes_of(&list), ["1 1 12950"]);
    for (site, cells) in [(RUPIAH, "Rp 12;950"), (RAND, "R19;99")] {
        let error = read_at(site, "Price;Notes", cells).unwrap_err();
        assert!(error.to_string().contains("split the price"), "{cells}");
    }
}

proptest! {
    #![proptest_config(crate::seeded())]

    #[test]
    fn any_cell_gives_a_positive_price_or_a_reason(cell in "(Rp|p|c|9/10|⁄|é|[0-9]{1,4}|[ ,./$-]){1,7}") {
        match read_at(POUNDS, "Price", &cell) {
            Ok(list) => prop_assert!(list.changes[0].price > amount("0")),
            Err(error) => prop_assert!(error.to_string().starts_with("Row 2: ")),
        }
    }
}
