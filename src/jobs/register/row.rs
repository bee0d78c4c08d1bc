//! A row of the risk register.

use serde::Serialize;
use utoipa::ToSchema;

use super::bands::RiskMatrix;
use super::record::{NewerJob, RegisterRecord};
use crate::assessment::summary::{Basis, Driver, Performance};
use crate::input::{Entries, Warning};
use crate::jobs::ENGINE_VERSION;
use crate::jobs::comparison::PfChange;
use crate::kinds::Kind;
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
    /// 1 (least likely) to 5, by the project's thresholds for this basis.
    pub(super) likelihood_band: Option<u8>,
    pub(super) target: Option<Target>,
    pub(super) meets_target: Option<bool>,
    pub(super) consequence: Option<Consequence>,
    /// 1 (least costly) to 5. Null without a cost, or without `consequence_bands` for its currency.
    pub(super) consequence_band: Option<u8>,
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
    /// The name of the key that submitted the job.
    pub(super) submitted_by: Option<String>,
    pub(super) key_id: Option<String>,
    /// Where this is not null, the row may be out of date.
    pub(super) newer_job: Option<NewerJob>,
    pub(super) engine_version: String,
    /// Whether an earlier version than the service's own computed it. A rerun shows whether that matters.
    pub(super) older_engine: bool,
    /// The path of the job's report, or its whole URL where the service has a public one.
    pub(super) report: String,
}

/// Since the assessment before. Its numbers are null if that one had another basis.
#[derive(Serialize, ToSchema)]
pub(super) struct Change {
    pub(super) previous_job_id: String,
    #[serde(flatten)]
    #[schema(inline)]
    pub(super) pf: PfChange,
}

fn version_numbers(version: &str) -> Vec<u64> {
    version.split(['.', '-', '+']).map_while(|part| part.parse().ok()).collect()
}

impl RegisterRow {
    /// `service` is what links start with.
    pub fn new(
        reference: String,
        updated_at: String,
        assessed: RegisterRecord,
        matrix: &RiskMatrix,
        service: &str,
    ) -> Self {
        let RegisterRecord {
            job_id,
            settings,
            summary,
            warnings,
            assessed_at,
            engine_version,
            submitted_by,
            key_id,
            newer_job,
            previous,
        } = assessed;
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
            likelihood_band: summary.map(|summary| matrix.likelihood_band(summary)),
            target: settings.target,
            meets_target: summary.and_then(|summary| summary.meets_target),
            consequence_band: settings
                .consequence
                .as_ref()
                .and_then(|consequence| matrix.consequence_band(consequence)),
            consequence: settings.consequence,
            expected_loss: summary.and_then(|summary| summary.expected_loss),
            drivers: summary.iter().flat_map(|summary| &summary.drivers).take(TOP_DRIVERS).cloned().collect(),
            warnings,
            change: previous
                .map(|(id, before)| Change { previous_job_id: id, pf: PfChange::between(before.as_ref(), summary) }),
            assessed_at,
            updated_at,
            report: format!("{service}/v1/jobs/{job_id}/report"),
            job_id,
            submitted_by,
            key_id,
            newer_job,
            older_engine: version_numbers(&engine_version) < version_numbers(ENGINE_VERSION),
            engine_version,
        }
    }
}
