use std::io::{Cursor, Read, Write};

use georisk::Assessment;
use proptest::prelude::*;
use rust_xlsxwriter::{ExcelDateTime, Format, Formula, Workbook, Worksheet};
use zip::write::SimpleFileOptions;
use zip::{ZipArchive, ZipWriter};

use super::*;

/// A workbook whose sheet "Faults" has two faults at B3, and is then changed.
fn xlsx(change: impl FnOnce(&mut Worksheet, &mut Workbook)) -> Vec<u8> {
    let (mut workbook, mut sheet) = (Workbook::new(), Worksheet::new());
    workbook.add_worksheet().set_name("About").unwrap().write_column(0, 0, ["Name", "A made-up field"]).unwrap();
    sheet
        .set_name("Faults")
        .unwrap()
        .write(0, 0, "Survey of 2024")
        .unwrap()
        .write_row(2, 1, ["Name", "Strike", "Dip"])
        .unwrap();
    sheet.write_column(3, 1, ["A", "B"]).unwrap().write_row_matrix(3, 2, [[100.0, 60.0], [125.125, 70.0]]).unwrap();
    change(&mut sheet, &mut workbook);
    workbook.push_worksheet(sheet);
    workbook.save_to_buffer().unwrap()
}

fn zipped(parts: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in parts {
        archive.start_file(*name, SimpleFileOptions::default().compression_level(Some(1))).unwrap();
        archive.write_all(content).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// An OpenDocument sheet with a header and fault A, then `rows`.
fn ods(rows: &str) -> Vec<u8> {
    let text = |text: &str| format!(r#"<t:table-cell o:value-type="string"><x:p>{text}</x:p></t:table-cell>"#);
    let (header, fault) =
        (["Name", "Strike", "Dip"].map(text).concat(), text("A &amp; B") + &number(100.0) + &number(60.0));
    let content = format!(
        r#"<d><t:table t:name="Faults"><t:table-row>{header}</t:table-row><t:table-row>{fault}</t:table-row>{rows}</t:table></d>"#
    );
    zipped(&[("mimetype", b"application/vnd.oasis.opendocument.spreadsheet"), ("content.xml", content.as_bytes())])
}

fn number(value: f64) -> String {
    format!(r#"<t:table-cell o:value-type="float" o:value="{value}"><x:p>rounded</x:p></t:table-cell>"#)
}

#[track_caller]
fn screen(workbook: Vec<u8>) -> Found {
    let found = run_with(&screening(), &one_file("t", workbook));
    found.has_fault(0, critical_pressure(100.0, 60.0, 3.0, 0.6));
    found
}

#[track_caller]
fn assert_unread(workbook: Vec<u8>, cause: &str) {
    assert_refused_with(&screening(), &one_file("t", workbook), "/input/faults", cause);
}

#[test]
fn the_only_sheet_with_the_columns_is_read() {
    let found = screen(xlsx(|sheet, _| {
        _ = sheet.write(3, 3, "60").unwrap().write(4, 3, Formula::new("=35*2").set_result("70"))
    }));
    found.has_fault(1, critical_pressure(125.125, 70.0, 3.0, 0.6)).doubts_nothing();
    assert_eq!(found.value("/inputs/tables/0/sheet"), "Faults");

    let twice = || {
        xlsx(|_, workbook| {
            _ = workbook.add_worksheet().set_name("Old").unwrap().write_row_matrix(
                0,
                0,
                [["Strike", "Dip"], ["90", "50"]],
            )
        })
    };
    assert_unread(twice(), "\"Old\", \"Faults\"");
    let naming = |sheet: &str| edited(&screening(), [("/input/faults/sheet", json!(sheet))]);
    run_with(&naming("old "), &one_file("t", twice())).has_fault(0, critical_pressure(90.0, 50.0, 3.0, 0.6));
    assert_refused_with(
        &naming("New"),
        &one_file("t", twice()),
        "/input/faults/sheet",
        "\"About\", \"Old\", \"Faults\"",
    );
}

#[test]
fn a_cell_with_no_number_is_named_and_never_read_as_zero() {
    assert_unread(
        xlsx(|sheet, _| _ = sheet.write(4, 3, Formula::new("=1/0").set_result("#DIV/0!"))),
        "row 5, column 4 (\"Dip\"): the cell holds the error #DIV/0!",
    );
    assert_unread(xlsx(|sheet, _| _ = sheet.write(4, 3, Formula::new("=35*2"))), "formula with no stored value");
    let (date, format) = (ExcelDateTime::from_ymd(2024, 5, 1).unwrap(), Format::new().set_num_format("d-mmm"));
    assert_unread(xlsx(|sheet, _| _ = sheet.write_with_format(4, 3, &date, &format)), "the date 2024-05-01");
    let row = |cell: &str| ods(&format!("<t:table-row><t:table-cell/>{}{cell}</t:table-row>", number(125.0)));
    assert_unread(row(r#"<t:table-cell t:formula="of:=35*2"/>"#), "formula with no stored value");
    assert_unread(
        row(r#"<t:table-cell o:value-type="float" o:value="0" c:value-type="error"><x:p>#REF!</x:p></t:table-cell>"#),
        "#REF!",
    );
}

#[test]
fn hidden_rows_are_read_and_named() {
    screen(xlsx(|sheet, _| _ = sheet.set_row_hidden(4))).says("suspect_value", &["hides row 5"]);
    let row = format!(
        r#"<t:table-row t:visibility="filter" t:number-rows-repeated="2">{}</t:table-row>"#,
        number(7.0).repeat(3)
    );
    assert_eq!(screen(ods(&row)).says("suspect_value", &["hides rows 3, 4"]).value("/faults/0/name"), "A & B");
    // Saved by LibreOffice from a sheet like that of `xlsx`, with its second fault hidden.
    let old = screen(std::fs::read("tests/engine/reading/made-up-faults.xls").unwrap());
    old.has_fault(1, critical_pressure(125.125, 70.0, 3.0, 0.6)).says("suspect_value", &["hides row 5"]);
}

#[test]
fn numbers_merged_over_several_rows_are_named() {
    let merged = |sheet: &mut Worksheet, _: &mut Workbook| {
        sheet.write(2, 4, "dP").unwrap().merge_range(3, 4, 4, 4, "3", &Format::new()).unwrap();
    };
    screen(xlsx(merged)).says("suspect_value", &["\"dP\"", "row 5", "fill down"]);
}

#[test]
fn empty_cells_cost_nothing_however_many_are_claimed() {
    let empty = r#"<t:table-row t:number-rows-repeated="4000000000"><t:table-cell t:number-columns-repeated="16384"/></t:table-row>"#;
    screen(ods(empty)).doubts_nothing();
    let far = format!(
        r#"{empty}<t:table-row><t:table-cell t:number-columns-repeated="16000"/>{}</t:table-row>"#,
        number(1.0)
    );
    screen(ods(&far)).says("ignored_input", &["beyond column"]);
    screen(xlsx(|sheet, _| _ = sheet.write_blank(1_048_575, 16_383, &Format::new().set_bold()))).doubts_nothing();
    screen(xlsx(|sheet, _| _ = sheet.write(1_048_575, 900, 1))).says("ignored_input", &["to the right"]);
}

#[test]
fn a_workbook_that_unpacks_past_a_limit_is_refused() {
    let cell = r#"<t:table-cell t:number-columns-repeated="16384" o:value-type="float" o:value="1"/>"#;
    assert_unread(
        ods(&format!(r#"<t:table-row t:number-rows-repeated="1000000">{cell}</t:table-row>"#)),
        "5000000 filled cells",
    );
    assert_unread(ods(&"<a>".repeat(300)), "nested too deep");
    assert_unread(ods(&"x".repeat(2 << 20)), "1 MiB in one cell");

    let mut mebibyte = ZipArchive::new(Cursor::new(zipped(&[("part", &vec![b' '; 1 << 20])]))).unwrap();
    let mut bomb = ZipWriter::new_append(Cursor::new(xlsx(|_, _| {}))).unwrap();
    (0..257).for_each(|index| {
        bomb.raw_copy_file_rename(mebibyte.by_index_raw(0).unwrap(), format!("part{index}")).unwrap()
    });
    assert_unread(bomb.finish().unwrap().into_inner(), "256 MiB once unpacked");
    assert_unread(zipped(&[("doc.kml", b"")]), "KMZ");
}

proptest! {
    #![proptest_config(seeded(120))]
    #[test]
    fn a_damaged_workbook_is_read_or_refused(format in 0..3, places in proptest::collection::vec(any::<(usize, u8)>(), 1..6)) {
        let damage = |bytes: &mut Vec<u8>| places.iter().for_each(|&(at, byte)| { let at = at % bytes.len(); bytes[at] = byte });
        let mut workbook = match format {
            0 => xlsx(|_, _| {}),
            1 => ods(""),
            _ => std::fs::read("tests/engine/reading/made-up-faults.xls").unwrap(),
        };
        if let Ok(mut archive) = ZipArchive::new(Cursor::new(workbook.clone())) {
            let mut part = |index: usize| {
                let (mut file, mut content) = (archive.by_index(index).ok()?, Vec::new());
                file.read_to_end(&mut content).unwrap();
                let name = file.name().unwrap().into_owned();
                if name.ends_with("sheet2.xml") || name == "content.xml" { damage(&mut content) }
                Some((name, content))
            };
            let parts: Vec<(String, Vec<u8>)> = (0..).map_while(&mut part).collect();
            workbook = zipped(&parts.iter().map(|(name, content)| (&**name, &content[..])).collect::<Vec<_>>());
        } else {
            damage(&mut workbook);
        }
        if let Err(refusal) = Assessment::from_json(screening().to_string(), &one_file("t", workbook)) {
            prop_assert!(refusal.to_string().starts_with("/input/"), "{}", refusal);
        }
    }
}
