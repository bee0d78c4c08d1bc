//! The request of a `fault` job, and its checks.

use serde::Deserialize;
use utoipa::ToSchema;

use super::run::Fault;
use crate::input::{Check, Pointer};
use crate::kinds::definition::Input;
use crate::study::rock::fault::FaultPhysics;
use crate::study::rock::{CohesionRule, FaultVariables, StressPathRule};
use crate::study::{Analysis, Correlation, ScenarioInput, Study, StudyInput};

/// Reactivation of one fault. The mode is `slip`; the outputs are `factor_of_safety`, `critical_pressure`,
/// `mobilized_strength` and `fracture_margin`.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct FaultInput {
    variables: FaultVariables,
    scenarios: Option<Vec<ScenarioInput>>,
    #[serde(default)]
    correlations: Vec<Correlation>,
    #[serde(default)]
    analysis: Analysis,
    #[serde(default)]
    cohesion_rule: CohesionRule,
    #[serde(default)]
    stress_path_rule: StressPathRule,
}

impl Input for FaultInput {
    type Checked = Fault;

    fn check(self, at: &Pointer, check: &mut Check) -> Option<Fault> {
        let FaultInput { variables, scenarios, correlations, analysis, cohesion_rule, stress_path_rule } = self;
        let physics = FaultPhysics::new(cohesion_rule, stress_path_rule);
        let study = Study::check(
            StudyInput { variables: variables.0, scenarios, correlations, analysis },
            &physics,
            at,
            check,
        )?;
        Some(Fault { physics, study })
    }
}
