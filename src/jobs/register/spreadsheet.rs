//! The register's columns in a spreadsheet.

use super::row::RegisterRow;
use crate::report::format;
use crate::report::sheet::Cell;
use crate::request::settings::Target;

fn listed(items: impl Iterator<Item = String>) -> Cell {
    items.collect::<Vec<_>>().join(" | ").into()
}

type Column = (&'static str, fn(&RegisterRow) -> Cell);

/// Programs read them by position, so a new one goes last.
const COLUMNS: [Column; 31] = [
    ("reference", |row| row.reference.as_str().into()),
    ("name", |row| row.name.as_deref().into()),
    ("kind", |row| row.kind.name().into()),
    ("pf", |row| row.pf.into()),
    ("pf_low", |row| row.interval.map(|[low, _]| low).into()),
    ("pf_high", |row| row.interval.map(|[_, high]| high).into()),
    ("basis", |row| row.basis.as_ref().map(format::code).into()),
    ("beta", |row| row.beta.into()),
    ("performance", |row| row.performance.as_ref().map(format::code).into()),
    ("likelihood_band", |row| row.likelihood_band.map(usize::from).into()),
    ("target_pf", |row| row.target.and_then(Target::as_pf).into()),
    ("meets_target", |row| row.meets_target.into()),
    ("consequence", |row| row.consequence.as_ref().map(|consequence| consequence.cost).into()),
    ("currency", |row| row.consequence.as_ref().and_then(|consequence| consequence.currency.as_deref()).into()),
    ("expected_loss", |row| row.expected_loss.into()),
    ("drivers", |row| {
        listed(row.drivers.iter().map(|driver| format!("{} {}", driver.name, format::percent(driver.share))))
    }),
    ("warnings", |row| listed(row.warnings.iter().map(|warning| format::code(&warning.code)))),
    ("previous_pf", |row| row.change.as_ref().and_then(|change| change.pf.previous_pf).into()),
    ("change_ratio", |row| row.change.as_ref().and_then(|change| change.pf.ratio).into()),
    ("labels", |row| listed(row.labels.0.iter().map(|(key, value)| format!("{key}={value}")))),
    ("assessed_at", |row| Cell::Time(row.assessed_at.clone())),
    ("updated_at", |row| Cell::Time(row.updated_at.clone())),
    ("job_id", |row| row.job_id.as_str().into()),
    ("engine_version", |row| row.engine_version.as_str().into()),
    ("report", |row| row.report.as_str().into()),
    ("consequence_band", |row| row.consequence_band.map(usize::from).into()),
    ("submitted_by", |row| row.submitted_by.as_deref().into()),
    ("key_id", |row| row.key_id.as_deref().into()),
    ("newer_job_id", |row| row.newer_job.as_ref().map(|job| job.id.as_str()).into()),
    ("newer_job_status", |row| row.newer_job.as_ref().map(|job| job.status.name()).into()),
    ("older_engine", |row| row.older_engine.into()),
];

pub fn header() -> Vec<&'static str> {
    COLUMNS.iter().map(|(name, _)| *name).collect()
}

pub fn cells(row: &RegisterRow) -> Vec<Cell> {
    COLUMNS.iter().map(|(_, cell)| cell(row)).collect()
}
