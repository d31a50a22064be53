//! Which column is the price, and when a person is asked.

use forecourt::domain::price_list::{Field, Question, Start};

use super::*;

fn choosing(columns: &[(Field, Option<usize>)]) -> Answers {
    Answers {
        columns: columns.iter().copied().collect(),
        start: None,
    }
}

#[track_caller]
fn question(text: &str, answers: &Answers) -> Question {
    match import(text, answers) {
        Err(ListError::Unclear(question)) => question,
        other => panic!("{text}: {other:?}"),
    }
}

#[test]
fn two_possible_prices_lead_to_a_question_whose_answer_is_taken() {
    for header in [
        "Producto;Precio anterior;Precio actual",
        "Grade;Competitor price;Current price",
        "Grade;Competitor price;New price",
        "Grade;Price before tax;Price",
        "Grade;Price;Price after change",
        "Grade;Price;Current price",
        "Grade;Price;Price incl. VAT",
        "Producto;Precio;Con IVA",
        "Grade;Price;",
        "Produk;Harga lama;Harga baru",
    ] {
        let text = format!("{header}\nUnleaded;1,459;1,479\nDiesel;1,389;1,409");
        let Question::Column {
            field, candidates, ..
        } = question(&text, &Answers::default())
        else {
            panic!("{header}");
        };
        let columns: Vec<_> = candidates
            .iter()
            .map(|candidate| candidate.column)
            .collect();
        assert_eq!((field, columns), (Field::Price, vec![1, 2]), "{header}");
        let list = import(&text, &choosing(&[(Field::Price, Some(2))])).unwrap();
        assert_eq!(changes_of(&list), ["1 1 1.479", "2 1 1.409"], "{header}");
    }
}

#[test]
fn a_lone_price_under_unknown_words_leads_to_a_question() {
    for heading in [
        "Price before tax",
        "Price ex VAT",
        "Competitor price",
        "Price (USD)",
        "Price ($)",
        "Price per gallon",
        "Price %",
        "Price until 28.02.2027",
        "Τιμή",
    ] {
        let text = format!("Grade;{heading}\nDiesel;1,409");
        assert_eq!(
            question(&text, &Answers::default()).to_string(),
            format!("Which column holds the price for the pumps? It could be {heading:?} (B).")
        );
        let list = import(&text, &choosing(&[(Field::Price, Some(1))])).unwrap();
        assert_eq!(changes_of(&list), ["2 1 1.409"], "{heading}");
    }
}

#[test]
fn known_words_need_no_question() {
    for text in [
        "Grade;Pump price per litre (EUR)\nDiesel;1,409",
        "Grade;Price incl. 22% VAT;Price ex VAT\nDiesel;1,409;1,155",
        "Produit;Prix TTC;Prix HT\nDiesel;1,409;1,155",
        "Grade;Old price;Current price\nDiesel;1,389;1,409",
        "Grade;Price;Tank;Stock;Price note\nDiesel;1,409;2;9000;as agreed",
        "Code;Description;Price\nD7;Diesel;1,409",
    ] {
        assert_eq!(read(text), Ok(vec!["2 1 1.409".into()]), "{text}");
    }
}

#[test]
fn a_date_in_the_heading_is_the_start_of_its_prices() {
    for (text, start) in [
        (
            "Grade;Price from 01.03.2027\nDiesel;1,409",
            "2027-02-28T23:00:00Z",
        ),
        (
            "Grade;Current price;Price from 1 March 2027 06:00\nDiesel;1,389;1,409",
            "2027-03-01T05:00:00Z",
        ),
        (
            "Sorte;Preis bis 28.02.2027;Preis (ab 01.03.2027)\nDiesel;1,389;1,409",
            "2027-02-28T23:00:00Z",
        ),
        (
            "Grade;Price from 2027-03-01;Time\nDiesel;1,409;06:00",
            "2027-03-01T05:00:00Z",
        ),
    ] {
        assert_eq!(read(text), Ok(vec![format!("2 1 1.409 {start}")]), "{text}");
        assert!(remarks(text)[0].contains("start at the time in that heading"));
    }
}

#[test]
fn a_row_cannot_start_before_the_date_in_its_heading() {
    for time in ["2026-02-27", "now"] {
        let error = read(format!(
            "Grade;Price from 01.03.2027;Date\nDiesel;1,409;{time}"
        ))
        .unwrap_err();
        assert!(error.contains("before the start"), "{error}");
    }
}

#[test]
fn a_start_that_the_heading_only_hints_at_is_asked_for() {
    for (heading, expected) in [
        (
            "Price from 02/03/2027",
            &["2027-02-02T23:00:00Z", "2027-03-01T23:00:00Z"][..],
        ),
        ("Price 01.03.2027", &["2027-02-28T23:00:00Z"]),
        ("Price from 06:00", &["2026-03-02T05:00:00Z"]),
        ("Price from 01.03.", &[]),
        ("Price from Monday", &[]),
        ("Price tomorrow", &[]),
    ] {
        let text = format!("Grade;{heading}\nDiesel;1,409");
        let mut answers = choosing(&[(Field::Price, Some(1))]);
        let times = expected.iter().map(|time| time.parse().unwrap()).collect();
        let heading = heading.into();
        assert_eq!(
            question(&text, &answers),
            Question::Start { heading, times }
        );
        answers.start = Some(Start::At("2027-03-01T05:00Z".parse().unwrap()));
        let list = import(&text, &answers).unwrap();
        assert_eq!(changes_of(&list), ["2 1 1.409 2027-03-01T05:00:00Z"]);
    }
}

#[test]
fn doubtful_columns_for_the_time_the_level_and_the_grade_are_asked_for() {
    for (text, field, column, change) in [
        (
            "grade;price;od kiedy\nDiesel;1,409;2026-03-02",
            Field::Time,
            Some(2),
            "2 1 1.409 2026-03-01T23:00:00Z",
        ),
        (
            "grade;price;Delivery date\nDiesel;1,409;2026-03-02",
            Field::Time,
            None,
            "2 1 1.409",
        ),
        (
            "grade;price;type\nDiesel;1,409;credit",
            Field::Level,
            Some(2),
            "2 2 1.409",
        ),
        (
            "No;Description;Price\n1;Diesel;1,409",
            Field::Grade,
            Some(1),
            "2 1 1.409",
        ),
    ] {
        let asked = question(text, &Answers::default());
        assert!(
            matches!(asked, Question::Column { field: asked, .. } if asked == field),
            "{text}"
        );
        let list = import(text, &choosing(&[(field, column)])).unwrap();
        assert_eq!(changes_of(&list), [change], "{text}");
    }
}

#[test]
fn a_site_with_two_levels_is_asked_for_both() {
    let text = b"Producto;Contado;Tarjeta\nDiesel;1,409;1,429";
    let prices = PriceList::from([((GradeId(2), Level::Two), amount("1.419"))]);
    let mut answers = choosing(&[(Field::Price, Some(1))]);
    let error = import_at(&usual_site(), &prices, text, &answers).unwrap_err();
    assert_eq!(
        error.to_string(),
        "Which column holds the level 2 price? It could be \"Tarjeta\" (C) or none."
    );
    answers.columns.insert(Field::Level2Price, Some(2));
    let list = import_at(&usual_site(), &prices, text, &answers).unwrap();
    assert_eq!(changes_of(&list), ["2 1 1.409", "2 2 1.429"]);
}

#[test]
fn an_answer_holds_only_for_the_same_headings_in_the_same_order() {
    let table = |header: &str| {
        let text = format!("{header}\nDiesel;1,389;1,409");
        Table::open(text.as_bytes(), &usual_site()).unwrap()
    };
    let chosen = choosing(&[(Field::Price, Some(2))]).columns;
    let layouts = [
        "Producto;Precio anterior;Precio desde 01.03.2027",
        "Grade;01.03.2027;08.03.2027",
    ]
    .map(|header| table(header).layout(&chosen).unwrap());
    for (header, is_known) in [
        ("PRODUCTO;Precio  anterior;Precio desde 08.03.2027", true),
        ("Producto;Precio desde 01.03.2027;Precio anterior", false),
        ("Producto;Precio anterior;Precio sin IVA", false),
        ("Grade;01.03.2027;08.03.2027", true),
        ("Grade;15.03.2027;08.03.2027", false),
    ] {
        assert_eq!(
            table(header).remembered(&layouts) == chosen,
            is_known,
            "{header}"
        );
    }
}

#[test]
fn the_layout_of_a_remote_window_survives_the_way_to_the_station() {
    let table = Table::open(b"Grade;A;B\nDiesel;1,389;1,409", &usual_site()).unwrap();
    let answers = choosing(&[(Field::Price, Some(2)), (Field::Level2Price, None)]);
    let command = Command::ImportPrices {
        changes: Vec::new(),
        confirmed: false,
        layout: table.layout(&answers.columns).unwrap(),
    };
    let sent = serde_json::to_string(&command).unwrap();
    assert_eq!(serde_json::from_str::<Command>(&sent).unwrap(), command);
}
