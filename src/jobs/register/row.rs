//! A row of the risk register.

use serde::Serialize;
use utoipa::ToSchema;

use super::bands::Bands;
use super::record::RegisterRecord;
use crate::assessment::summary::{Basis, Driver, Performance, Summary};
use crate::input::{Entries, Warning};
use crate::kinds::Kind;
use crate::numeric::finite;
use crate::request::settings::{Consequence, Target};

const TOP_DRIVERS: usize = 3;

/// The fields that come from a summary are null for a kind that has none.
#[derive(Serialize, ToSchema)]
pub struct RegisterRow {
    pub(super) reference: String,
    pub(super) name: Option<String>,
    pub(super) kind: Kind,
    #[schema(value_type = std::collections::HashMap<String, String>)]
    pub(super) labels: Entries<String>,
    pub(super) pf: Option<f64>,
    #[schema(value_type = Option<Vec<f64>>)]
    pub(super) interval: Option<[f64; 2]>,
    pub(super) basis: Option<Basis>,
    pub(super) beta: Option<f64>,
    pub(super) performance: Option<Performance>,
    /// 1 (least likely) to 5, by the operator's thresholds for this basis.
    pub(super) likelihood_band: Option<u8>,
    pub(super) target: Option<Target>,
    pub(super) meets_target: Option<bool>,
    pub(super) consequence: Option<Consequence>,
    pub(super) expected_loss: Option<f64>,
    /// The three largest.
    pub(super) drivers: Vec<Driver>,
    /// The first of each code; the job has them all.
    pub(super) warnings: Vec<Warning>,
    /// Null for a reference's first assessment.
    pub(super) change: Option<Change>,
    #[schema(format = DateTime)]
    pub(super) assessed_at: String,
    /// When this row last changed. No two rows of a project share it.
    #[schema(format = DateTime)]
    pub(super) updated_at: String,
    pub(super) job_id: String,
    pub(super) engine_version: String,
    /// The path of the job's report, or its whole URL where the service has a public one.
    pub(super) report: String,
}

/// Since the assessment before. Its numbers are null if that one had another basis.
#[derive(Serialize, ToSchema)]
pub(super) struct Change {
    pub(super) previous_job_id: String,
    pub(super) previous_pf: Option<f64>,
    /// The present pf over the previous one.
    pub(super) ratio: Option<f64>,
    /// False where the two intervals overlap, so that the change may be sampling noise.
    pub(super) exceeds_noise: Option<bool>,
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
    /// `service` is what links start with.
    pub fn new(reference: String, updated_at: String, assessed: RegisterRecord, bands: &Bands, service: &str) -> Self {
        let RegisterRecord { job_id, settings, summary, warnings, assessed_at, engine_version, previous } = assessed;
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
            report: format!("{service}/v1/jobs/{job_id}/report"),
            job_id,
            engine_version,
        }
    }
}
