//! The result of a `fault_screening` job.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::assessment::summary::{Chance, Summary};
use crate::input::{Code, Warning};
use crate::study::result::EvidenceResult;

#[derive(Serialize, Deserialize, ToSchema)]
pub struct ScreeningResult {
    /// That of the fault of rank 1.
    pub summary: Summary,
    pub warnings: Vec<Warning>,
    /// With `observations`: what they changed for the fault of rank 1.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub evidence: Option<EvidenceResult>,
    /// In table order.
    pub faults: Vec<ScreenedFault>,
}

#[derive(Serialize, Deserialize, ToSchema)]
pub struct ScreenedFault {
    pub name: String,
    /// 1 is the highest pf; ties go to the least median critical pressure.
    pub rank: usize,
    #[serde(flatten)]
    pub chance: Chance,
    /// With `observations`: the pf without them.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub prior_pf: Option<f64>,
    pub critical_pressure: Percentiles,
    /// At the variables' means.
    pub factor_of_safety: Option<f64>,
    /// Degrees from 0 to 360, by the right-hand rule.
    pub strike: Option<f64>,
    pub dip: f64,
    /// km.
    pub x: Option<f64>,
    /// km.
    pub y: Option<f64>,
    pub longitude: Option<f64>,
    pub latitude: Option<f64>,
    /// km.
    pub length: Option<f64>,
    /// The codes of the warnings that concern this fault.
    #[schema(value_type = Vec<String>)]
    pub warnings: Vec<Code>,
}

/// MPa; null where there is no friction, so that pressure cannot bring slip.
#[derive(Serialize, Deserialize, ToSchema)]
pub struct Percentiles {
    pub p10: Option<f64>,
    pub p50: Option<f64>,
    pub p90: Option<f64>,
}
