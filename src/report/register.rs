//! A row of the risk register, and its CSV form.

use std::str::FromStr;

use serde::Serialize;
use utoipa::ToSchema;

use super::format;
use crate::assessment::settings::{Consequence, Target};
use crate::assessment::summary::{Basis, Driver, Performance, Summary};
use crate::assessment::{Assessed, Kind};
use crate::input::{Entries, Warning};
use crate::numeric::finite;

const TOP_DRIVERS: usize = 3;

/// The probabilities at which likelihood bands 2 to 5 begin.
#[derive(Clone, Copy, Debug)]
pub struct Thresholds([f64; 4]);

/// Each basis has thresholds of its own, since a chance per year is not a chance per case.
pub struct Bands {
    pub case: Thresholds,
    pub year: Thresholds,
    pub campaign: Thresholds,
}

impl FromStr for Thresholds {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let numbers: Option<Vec<f64>> = text.split(',').map(|number| number.trim().parse().ok()).collect();
        let rising = |edges: &[f64; 4]| edges[0] > 0.0 && edges[3] <= 1.0 && edges.is_sorted_by(|a, b| a < b);
        numbers
            .and_then(|numbers| numbers.try_into().ok())
            .filter(rising)
            .map(Self)
            .ok_or("must be four rising probabilities, separated by commas")
    }
}

impl Bands {
    fn of(&self, summary: &Summary) -> u8 {
        let Thresholds(edges) = match summary.basis {
            Basis::Case => self.case,
            Basis::Year => self.year,
            Basis::Campaign => self.campaign,
        };
        1 + edges.iter().filter(|&&edge| summary.chance.judged_pf() >= edge).count() as u8
    }
}

/// The fields that come from a summary are null for a kind that has none.
#[derive(Serialize, ToSchema)]
pub struct RegisterRow {
    reference: String,
    name: Option<String>,
    kind: Kind,
    #[schema(value_type = std::collections::HashMap<String, String>)]
    labels: Entries<String>,
    pf: Option<f64>,
    #[schema(value_type = Option<Vec<f64>>)]
    interval: Option<[f64; 2]>,
    basis: Option<Basis>,
    beta: Option<f64>,
    performance: Option<Performance>,
    /// 1 (least likely) to 5, by the operator's thresholds for this basis.
    likelihood_band: Option<u8>,
    target: Option<Target>,
    meets_target: Option<bool>,
    consequence: Option<Consequence>,
    expected_loss: Option<f64>,
    /// The three largest.
    drivers: Vec<Driver>,
    /// The first of each code; the job has them all.
    warnings: Vec<Warning>,
    /// Null for a reference's first assessment.
    change: Option<Change>,
    #[schema(format = DateTime)]
    assessed_at: String,
    /// When this row last changed. No two rows of a project share it.
    #[schema(format = DateTime)]
    updated_at: String,
    job_id: String,
    engine_version: String,
    /// The path of the job's report.
    report: String,
}

/// Since the assessment before. Its numbers are null if that one had another basis.
#[derive(Serialize, ToSchema)]
struct Change {
    previous_job_id: String,
    previous_pf: Option<f64>,
    /// The present pf over the previous one.
    ratio: Option<f64>,
    /// False where the two intervals overlap, so that the change may be sampling noise.
    exceeds_noise: Option<bool>,
}

impl Change {
    fn new(previous_job_id: String, before: Option<Summary>, now: Option<&Summary>) -> Self {
        let chances = before
            .zip(now)
            .filter(|(before, now)| before.basis == now.basis)
            .map(|(before, now)| [before.chance, now.chance]);
        let ends = chances.map(|chances| chances.map(|chance| chance.interval.unwrap_or([chance.pf; 2])));
        Self {
            previous_job_id,
            previous_pf: chances.map(|[before, _]| before.pf),
            ratio: chances.and_then(|[before, now]| finite(now.pf / before.pf)),
            exceeds_noise: ends.map(|[before, now]| before[1] < now[0] || now[1] < before[0]),
        }
    }
}

impl RegisterRow {
    pub fn new(reference: String, updated_at: String, assessed: Assessed, bands: &Bands) -> Self {
        let Assessed { job_id, settings, summary, warnings, assessed_at, engine_version, previous } = assessed;
        let summary = summary.as_ref();
        Self {
            reference,
            name: settings.name,
            kind: settings.kind,
            labels: settings.labels,
            pf: summary.map(|summary| summary.chance.pf),
            interval: summary.and_then(|summary| summary.chance.interval),
            basis: summary.map(|summary| summary.basis),
            beta: summary.and_then(|summary| summary.chance.beta),
            performance: summary.and_then(|summary| summary.performance),
            likelihood_band: summary.map(|summary| bands.of(summary)),
            target: settings.target,
            meets_target: summary.and_then(|summary| summary.meets_target),
            consequence: settings.consequence,
            expected_loss: summary.and_then(|summary| summary.expected_loss),
            drivers: summary.iter().flat_map(|summary| &summary.drivers).take(TOP_DRIVERS).cloned().collect(),
            warnings,
            change: previous.map(|(id, before)| Change::new(id, before, summary)),
            assessed_at,
            updated_at,
            report: format!("/v1/jobs/{job_id}/report"),
            job_id,
            engine_version,
        }
    }
}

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
