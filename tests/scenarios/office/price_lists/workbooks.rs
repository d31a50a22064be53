//! What is hidden in a workbook, and small files that describe huge workbooks.

use std::io::{Cursor, Read, Write};

use forecourt::domain::price_list::WorkbookParts;
use zip::write::SimpleFileOptions;

use super::*;

const SHEET: &str = "xl/worksheets/sheet1.xml";

fn zipped(parts: impl IntoIterator<Item = (String, String)>) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in parts {
        zip.start_file(name, SimpleFileOptions::default()).unwrap();
        zip.write_all(text.as_bytes()).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

/// Gives a small list in which each edit has replaced a text in one of the files.
fn edited_xlsx(edits: &[(&str, &str, &str)]) -> Vec<u8> {
    let mut workbook = Workbook::new();
    let rows = [["Grade", "Price"], ["Diesel", "1.409"]];
    workbook
        .add_worksheet()
        .write_row_matrix(0, 0, rows)
        .unwrap();
    let bytes = workbook.save_to_buffer().unwrap();
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).unwrap();
    zipped((0..archive.len()).map(|index| {
        let mut part = archive.by_index(index).unwrap();
        let name = String::from_utf8(part.name_raw().into()).unwrap();
        let mut text = String::new();
        part.read_to_string(&mut text).unwrap();
        for (_, old, new) in edits.iter().filter(|(file, ..)| *file == name) {
            assert!(text.contains(old), "{name} has no {old}");
            text = text.replacen(old, new, 1);
        }
        (name, text)
    }))
}

fn ods(tables: &str) -> Vec<u8> {
    let content = format!(
        r#"<office:document-content><office:automatic-styles>
        <style:style style:name="hidden"><style:table-properties table:display="false"/></style:style>
        </office:automatic-styles><office:body><office:spreadsheet>{tables}</office:spreadsheet>
        </office:body></office:document-content>"#
    );
    zipped([("content.xml".into(), content)])
}

fn ods_cells(texts: &[&str]) -> String {
    let cell = |text| format!("<table:table-cell><text:p>{text}</text:p></table:table-cell>");
    texts.iter().map(cell).collect()
}

const HIDDEN_PARTS: [&str; 4] = [
    "Row 3 is hidden, and is left out.",
    "Row 4 is hidden, and is left out.",
    "Column B is hidden, and is left out.",
    "The sheet \"Old\" is hidden, and is left out.",
];

#[test]
fn hidden_rows_columns_and_sheets_of_an_xlsx_file_are_left_out() {
    let rows = [
        ["Grade", "New price", "Price"],
        ["Unleaded", "1.111", "1.479"],
        ["Diesel", "1.111", "1.222"],
        ["Súper 98", "1.111", "1.333"],
        ["Diesel", "1.111", "1.409"],
    ];
    let mut workbook = Workbook::new();
    let old = workbook.add_worksheet().set_name("Old").unwrap();
    old.write_row_matrix(0, 0, rows).unwrap().set_hidden(true);
    let sheet = workbook.add_worksheet().set_active(true);
    sheet.write_row_matrix(0, 0, rows).unwrap();
    sheet.set_row_hidden(2).unwrap();
    sheet.set_row_height(3, 0).unwrap();
    sheet.set_column_hidden(1).unwrap();
    let bytes = workbook.save_to_buffer().unwrap();
    assert_eq!(read(&bytes).unwrap(), ["1 1 1.479", "2 1 1.409"]);
    assert_eq!(remarks(&bytes), HIDDEN_PARTS);
}

#[test]
fn a_merged_time_holds_although_its_first_row_is_hidden() {
    let mut workbook = Workbook::new();
    let sheet = workbook.add_worksheet();
    sheet.write_row(0, 0, ["Grade", "Price", "From"]).unwrap();
    let rows = [["Unleaded", "1.479"], ["Diesel", "1.409"]];
    sheet.write_row_matrix(1, 0, rows).unwrap();
    sheet
        .merge_range(1, 2, 2, 2, "2026-03-02 06:00", &Default::default())
        .unwrap();
    sheet.set_row_hidden(1).unwrap();
    assert_eq!(
        read(workbook.save_to_buffer().unwrap()).unwrap(),
        ["2 1 1.409 2026-03-02T05:00:00Z"]
    );
}

#[test]
fn an_ods_file_is_read_without_its_hidden_rows_columns_and_sheets() {
    let rows = format!(
        r#"<table:table-column/><table:table-column table:visibility="collapse"/>
        <table:table-row>{}</table:table-row>
        <table:table-row>{}
          <table:table-cell office:value-type="currency" office:value="1.479">
            <text:p>1,48 €</text:p></table:table-cell>
          <table:table-cell table:number-rows-spanned="4" office:value-type="date"
            office:date-value="2026-03-02T06:00:00"/></table:table-row>
        <table:table-row table:visibility="filter" table:number-rows-repeated="2">{}</table:table-row>
        <table:table-row><table:table-cell><office:annotation><text:p>Ask Anna</text:p>
          </office:annotation><text:p>S&#250;per<text:s/><text:span>98</text:span></text:p>
          </table:table-cell>{}<table:covered-table-cell/></table:table-row>
        <table:table-row table:number-rows-repeated="1048570">
          <table:table-cell table:number-columns-repeated="16384"/></table:table-row>"#,
        ods_cells(&["Grade", "New price", "Price", "From"]),
        ods_cells(&["Unleaded", "1.111"]),
        ods_cells(&["Diesel", "1.111", "1.222"]),
        ods_cells(&["1.111", "1,6"]),
    );
    let bytes = ods(&format!(
        r#"<table:table table:name="Old" table:style-name="hidden">{rows}</table:table>
        <table:table table:name="New">{rows}</table:table>"#
    ));
    assert_eq!(
        read(&bytes).unwrap(),
        [
            "1 1 1.479 2026-03-02T05:00:00Z",
            "3 1 1.6 2026-03-02T05:00:00Z"
        ]
    );
    assert_eq!(remarks(&bytes), HIDDEN_PARTS);
}

fn refusal(bytes: Vec<u8>) -> ListError {
    import(bytes, &Answers::default()).unwrap_err()
}

#[test]
fn an_xlsx_file_with_too_much_of_anything_is_refused() {
    let merged = r#"<mergeCell ref="C1:C9999"/>"#.repeat(600_000);
    let long_text = format!(
        r#"<row><c t="inlineStr"><is><t>{}</t></is></c></row>"#,
        "x".repeat(200)
    );
    let shared = r#"<c t="s"><v>0</v></c>"#.repeat(200);
    let styles = "xl/styles.xml";
    let long_shared = format!("<t>{}", "x".repeat(100_000));
    for (file, before, added, expected) in [
        (
            SHEET,
            "<pageMargins",
            format!("<mergeCells>{merged}</mergeCells>"),
            WorkbookParts::MergedRanges,
        ),
        (
            SHEET,
            "</sheetData>",
            "<c/>".repeat(1_500_000),
            WorkbookParts::Elements,
        ),
        (
            SHEET,
            "</sheetData>",
            format!("<row>{shared}</row>{long_text}").repeat(110),
            WorkbookParts::TextBytes,
        ),
        (
            styles,
            "</cellXfs>",
            "<xf/>".repeat(70_000),
            WorkbookParts::Styles,
        ),
        (
            styles,
            "</font>",
            format!(r#"<name val="{}"/>"#, "x".repeat(2000)),
            WorkbookParts::FormatBytes,
        ),
    ] {
        let error = refusal(edited_xlsx(&[
            (file, before, &format!("{added}{before}")),
            ("xl/sharedStrings.xml", "<t>", &long_shared),
        ]));
        assert!(
            matches!(error, ListError::TooMany { parts, .. } if parts == expected),
            "{expected}: {error}"
        );
    }
    let files = (0..2001).map(|number| (number.to_string(), String::new()));
    assert!(
        refusal(zipped(files))
            .to_string()
            .contains("over 2000 files")
    );
}

#[test]
fn ranges_that_cover_the_same_rows_again_and_again_are_refused() {
    let rows = "<row><c><v>1</v></c></row>".repeat(9000);
    let merged = r#"<mergeCell ref="A1:A9000"/>"#.repeat(9000);
    let end = format!("{rows}</sheetData><mergeCells>{merged}</mergeCells>");
    let bytes = edited_xlsx(&[(SHEET, "</sheetData>", &end)]);
    assert_eq!(refusal(bytes), ListError::TooManyCells);
}

#[test]
fn two_sheets_cannot_share_one_file() {
    let twin = r#"<sheet name="Twin" sheetId="2" r:id="rId1"/></sheets>"#;
    let bytes = edited_xlsx(&[("xl/workbook.xml", "</sheets>", twin)]);
    assert!(
        refusal(bytes)
            .to_string()
            .contains("\"Twin\" cannot be read")
    );
}

#[test]
fn an_ods_file_that_repeats_a_cell_without_end_is_refused() {
    for (columns, expected) in [
        (1, ListError::TooManyRows),
        (u32::MAX, ListError::TooManyCells),
    ] {
        let bytes = ods(&format!(
            r#"<table:table><table:table-row table:number-rows-repeated="4294967295">
            <table:table-cell table:number-columns-repeated="{columns}"><text:p>x</text:p>
            </table:table-cell></table:table-row></table:table>"#
        ));
        assert_eq!(refusal(bytes), expected);
    }
}
