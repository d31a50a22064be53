//! Rows that set no price: footers, notes and other products.

use super::*;

const LIST: &str = "Grade,Price\nUnleaded,1.479\nDiesel,1.409\n";

#[test]
fn a_footer_is_passed_over_with_a_remark() {
    for footer in [
        "Page 1 of 1",
        "Prices valid until 31.03.2026",
        "Printed by Anna,2026-03-01 07:15",
        "Questions? Call 0800 123 456",
        "Diesel contains up to 7% biodiesel",
        "Note,Prices incl. VAT",
        ",All prices include 22% VAT",
        "Total,2.888",
    ] {
        let text = format!("{LIST}{footer}");
        assert_eq!(
            read(&text),
            Ok(vec!["1 1 1.479".into(), "2 1 1.409".into()]),
            "{footer}"
        );
        assert!(
            remarks(&text)[0].to_lowercase().contains("row 4"),
            "{footer}"
        );
    }
}

#[test]
fn a_product_that_the_site_does_not_sell_is_skipped_with_a_remark() {
    let text = "Grade;Price\nKerosene;1,2\nUnleaded;1,479\nDiesel 50;1,409\nAdBlue 10 L;n/a";
    assert_eq!(read(text).unwrap(), ["1 1 1.479"]);
    assert_eq!(
        remarks(text),
        [
            "Row 2 is passed over: \"Kerosene\" is no grade of this site.",
            "Row 4 is passed over: \"Diesel 50\" is no grade of this site.",
            "Row 5 has no price, and is passed over.",
            "The list sets no price for Diesel, Súper 98, Дизель or 2.",
        ]
    );
    assert_eq!(read("Kerosene;1,2\nUnleaded;1,479").unwrap(), ["1 1 1.479"]);
}

#[test]
fn a_long_catalogue_hides_no_other_remark() {
    let others: String = (0..30)
        .map(|number| format!("Oil {number}W,9.5\n"))
        .collect();
    let remarks = remarks(format!("Grade,Price\n{others}Diesel,$1.409"));
    assert_eq!(remarks.len(), 13);
    assert!(remarks[10].contains("prices in $"));
}

#[test]
fn the_code_page_is_the_one_that_skips_no_grade() {
    let text = b"grade;price\nUnleaded;1,479\n\xc4\xe8\xe7\xe5\xeb\xfc;1,6";
    assert_eq!(read(text).unwrap(), ["1 1 1.479", "4 1 1.6"]);
    let stray_byte = b"grade;price;note\nUnleaded\0;1,479;\xff\nS\xc3\xbaper 98;1,6";
    assert_eq!(read(stray_byte).unwrap(), ["1 1 1.479", "3 1 1.6"]);
}

#[test]
fn a_row_that_could_hide_a_price_or_change_those_below_it_is_refused() {
    for (rows, reason) in [
        (
            "From 01.03.2027\nSúper 98,1.6",
            "Row 4: this date or time may be meant",
        ),
        (
            "Grade,Competitor price\nSúper 98,1.6",
            "Row 4: another table",
        ),
        (
            ",Súper 98,1.6",
            "Row 4: Súper 98 and its price are not under",
        ),
        ("Súper 98 1.6", "Row 4: \"Súper 98 1.6\" is no grade"),
        ("#REF!,1.6", "Row 4: \"#REF!\" is no grade"),
        (",1.6", "Row 4: the grade is missing"),
    ] {
        let error = read(format!("{LIST}{rows}")).unwrap_err();
        assert!(error.starts_with(reason), "{rows}: {error}");
    }
}

#[test]
fn a_title_is_repeated_in_a_remark() {
    let remarks = remarks("Prices before tax\nGrade;Price\nUnleaded;1.409\nDiesel;1.409");
    assert!(remarks[0].starts_with("The title \"Prices before tax\" is not read."));
}
