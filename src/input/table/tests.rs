use super::*;
use crate::input::{Dimension, Field, Files, Limits, Measure, json, read};

const FIELDS: [Field; 3] = [
    Field::text("site", "site"),
    Field::number("depth", "depth", Measure::of(Dimension::Metres).from(0.0)).required(),
    Field::number("stress", "stress", Measure::of(Dimension::Stress)).required(),
];
const LAYOUT: Layout = Layout { headerless: &["depth", "stress"], ..Layout::of(&FIELDS, 10) };
const CLEAN: &str = "site,depth,stress\nØrn,1250.5,8.25\nVik,900,12\n";

fn try_read(source: &str, content: &[u8]) -> Result<Table, String> {
    let mut files = Files::default();
    files.attach("t.csv", content);
    let (mut check, at) = (Check::new(&files, Limits::DEFAULT), Pointer::default());
    let table = read::<TableSource>(&json::parse(source)?, &at, &mut check)
        .and_then(|source| source.read(&LAYOUT, &at, &mut check));
    check.finish(table).map(|(table, _)| table).map_err(|errors| format!("{} {}", errors[0].pointer, errors[0].detail))
}

fn file(content: impl AsRef<[u8]>) -> Result<Table, String> {
    try_read(r#"{"file": "t.csv"}"#, content.as_ref())
}

#[track_caller]
fn assert_clean(table: Result<Table, String>) {
    let table = table.unwrap();
    assert_eq!((table.numbers("depth"), table.numbers("stress")), (&[1250.5, 900.0][..], &[8.25, 12.0][..]));
    assert!(!table.has("site") || table.text("site", 0) == Some("Ørn"));
}

#[test]
fn encodings_and_line_ends_do_not_matter() {
    assert_clean(file(format!("\u{feff}{}", CLEAN.replace('\n', "\r\n"))));
    assert_clean(file(CLEAN.replace('\n', "\r")));
    assert_clean(file(encoding_rs::WINDOWS_1252.encode(CLEAN).0));
    assert_clean(file(format!("\u{feff}{CLEAN}").encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>()));
    assert_clean(file(CLEAN.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>()));
}

#[test]
fn spreadsheet_habits_do_not_matter() {
    for content in [
        "Site;Depth [m];STRESS (MPa)\nØrn;1250,5;8,25\nVik;900;12\n",
        "sep=;\nsite;depth;stress\nØrn;1.250,5;8,25\nVik;900;12\n",
        "Depth survey, 2024,,\n\nsite,depth,stress,\n,,\nØrn,\"1,250.5\",8.25,\n# checked\nVik,900,12,\n,,\n",
        "note\tsite\tdepth_km\tStress (kPa)\na, b\tØrn\t1,2505\t8 250\n\tVik\t0,9\t12 000\n",
        "site,depth,stress\n,m,bar\nØrn,1250.5,82.5\nsite,depth,stress\nVik,0.9 km,120\n",
        "depth   stress\n1250.5    8.25\n   900   12\n",
        "1250.5,8.25\n900,12",
        "```csv\ndepth,stress\n１２５０．５,8.25\n900,12\n```",
        "depth,stress\n-,-\n1250.5,8.25\n900,12",
        "depth（km）,stress\n1.2505,8.25\n0.9,12",
        "# Depth (km)  Stress [ bar ]\n1.2505 82.5\n0.9 120\n",
        "# depth, stress\n# km, bar\n1.2505,82.5\n0.9,120\n",
        "Survey 2024 revised\n1250.5 8.25\n900 12\n",
    ] {
        assert_clean(file(content).map_err(|cause| format!("{content:?}: {cause}")));
    }
}

#[test]
fn columns_can_be_mapped_or_written_inline() {
    assert_clean(try_read(
        r#"{"file": "t.csv", "columns": {"depth": "tvd", "stress": 1}}"#,
        b"LOT,TVD (km)\n8.25,1.2505\n12,0.9",
    ));
    assert_clean(try_read(r#"{"file": "t.csv", "columns": {"depth": 3, "stress": 1}}"#, b"8.25,x,1250.5\n12,y,900"));
    assert_clean(try_read(
        r#"[{"depth": 1250.5, "stress": 8.25}, {"Depth": {"value": 0.9, "unit": "km"}, "stress": 12, "note": "x"}]"#,
        b"",
    ));
}

#[test]
fn an_ignored_column_that_may_be_a_field_is_reported_inline_as_in_a_file() {
    const FIELDS: [Field; 2] =
        [Field::text("name", "name"), Field::number("pore_pressure", "pore_pressure", Measure::of(Dimension::Stress))];
    for (source, warnings) in [
        (r#"{"file": "t.csv"}"#, 1),
        (r#"[{"name": "a", "pore_pressure_at_top": 100}]"#, 1),
        (r#"[{"name": "a", "pore_pressure_source": "RFT", "pore_pressure": 10}]"#, 0),
    ] {
        let mut files = Files::default();
        if source.contains("t.csv") {
            files.attach("t.csv", "name,pore_pressure_at_top\na,100\n");
        }
        let (mut check, at) = (Check::new(&files, Limits::DEFAULT), Pointer::default());
        let source: TableSource = read(&json::parse(source).unwrap(), &at, &mut check).unwrap();
        let table = source.read(&Layout { fields: &FIELDS, ..LAYOUT }, &at, &mut check);
        assert_eq!(check.finish(table).unwrap().1.warnings.len(), warnings);
    }
}

#[test]
fn errors_name_the_file_the_row_the_column_and_the_cause() {
    for (content, wanted) in [
        ("depth,stress\n\n\n100,1\n2OO,2\n", "t.csv, row 5, column 1 (\"depth\"): \"2OO\" is not a number"),
        ("depth,stress\n-5,1\n", "t.csv, row 2, column 1 (\"depth\"): must be at least 0 m"),
        ("depth,stress\n100,\n", "row 2, column 2 (\"stress\"): stress is missing"),
        ("depth\tstress\n1,250\t8\n", "\"1,250\" is ambiguous"),
        ("depth;stress\n1.250;8,5\n", "\"1.250\" is ambiguous"),
        ("depth,stress\n100,5,8,25\n", "row 2: has 4 cells"),
        ("depth (MPa),stress\n1,2\n", "\"MPa\" is not a unit of this quantity"),
        ("depth (m),depth (ft),stress\n1,2,3\n", "columns 1 and 2 could both be depth"),
        ("tvd,stress\n1,2\n", "no column holds depth"),
        ("depth,stress,site\n1,2,\"a\n3,4,b\n", "close its quote"),
        ("depth,stress\n", "has no rows"),
        ("#DIV/0!,2\n3,4\n5,6\n", "row 1, column 1: \"#DIV/0!\" is not a number"),
        ("well id depth stress spare\nA 1 2 3\n", "row 2: has 4 cells, but the table has 5 columns"),
    ] {
        let error = file(content).err().unwrap_or_default();
        assert!(error.contains(wanted), "{content:?} gave {error:?}");
    }
    assert!(
        try_read(r#"[{"depth": 1, "stress": 2, "stie": "a"}]"#, b"")
            .err()
            .unwrap()
            .starts_with("/0/stie unknown field")
    );
}
