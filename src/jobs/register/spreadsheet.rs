//! The register as CSV that a spreadsheet opens safely.

use serde::Serialize;

use super::row::RegisterRow;
use crate::report::format;
use crate::request::settings::Target;

/// A leading apostrophe keeps a spreadsheet from running the text as a formula.
fn inert(text: &str) -> String {
    let could_run = |part: &str| {
        part.trim_start_matches(|c: char| c.is_whitespace() || c == '"')
            .starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠'])
    };
    // Where the list separator is a semicolon, Excel splits there in spite of the quotes.
    text.split(';')
        .map(|part| if could_run(part) { format!("'{part}") } else { part.to_owned() })
        .collect::<Vec<_>>()
        .join(";")
}

fn plain(value: Option<impl Serialize>) -> String {
    value.as_ref().map(format::code).unwrap_or_default()
}

fn listed(items: impl Iterator<Item = String>) -> String {
    inert(&items.collect::<Vec<_>>().join(" | "))
}

type Cell = fn(&RegisterRow) -> String;

const COLUMNS: [(&str, Cell); 25] = [
    ("reference", |row| inert(&row.reference)),
    ("name", |row| inert(row.name.as_deref().unwrap_or_default())),
    ("kind", |row| row.kind.name().into()),
    ("pf", |row| plain(row.pf)),
    ("pf_low", |row| plain(row.interval.map(|[low, _]| low))),
    ("pf_high", |row| plain(row.interval.map(|[_, high]| high))),
    ("basis", |row| plain(row.basis)),
    ("beta", |row| plain(row.beta)),
    ("performance", |row| plain(row.performance)),
    ("likelihood_band", |row| plain(row.likelihood_band)),
    ("target_pf", |row| plain(row.target.and_then(Target::as_pf))),
    ("meets_target", |row| plain(row.meets_target)),
    ("consequence", |row| plain(row.consequence.as_ref().map(|consequence| consequence.cost))),
    ("currency", |row| listed(row.consequence.iter().filter_map(|consequence| consequence.currency.clone()))),
    ("expected_loss", |row| plain(row.expected_loss)),
    ("drivers", |row| {
        listed(row.drivers.iter().map(|driver| format!("{} {}", driver.name, format::percent(driver.share))))
    }),
    ("warnings", |row| listed(row.warnings.iter().map(|warning| format::code(&warning.code)))),
    ("previous_pf", |row| plain(row.change.as_ref().and_then(|change| change.previous_pf))),
    ("change_ratio", |row| plain(row.change.as_ref().and_then(|change| change.ratio))),
    ("labels", |row| listed(row.labels.0.iter().map(|(key, value)| format!("{key}={value}")))),
    ("assessed_at", |row| row.assessed_at.clone()),
    ("updated_at", |row| row.updated_at.clone()),
    ("job_id", |row| row.job_id.clone()),
    ("engine_version", |row| row.engine_version.clone()),
    ("report", |row| row.report.clone()),
];

/// RFC 4180. The first page opens with the header, and the byte-order mark by which Excel knows UTF-8.
pub fn csv(rows: &[RegisterRow], is_first_page: bool) -> Vec<u8> {
    let start = if is_first_page { "\u{feff}".into() } else { Vec::new() };
    let mut writer = csv::WriterBuilder::new().terminator(csv::Terminator::CRLF).from_writer(start);
    let header = is_first_page.then(|| COLUMNS.map(|(name, _)| name.to_owned()));
    for record in header.into_iter().chain(rows.iter().map(|row| COLUMNS.map(|(_, cell)| cell(row)))) {
        writer.write_record(record).expect("memory takes any write");
    }
    writer.into_inner().expect("memory takes any write")
}
