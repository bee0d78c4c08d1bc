//! The `fault` kind: will this fault slip?

use serde::Deserialize;
use utoipa::ToSchema;

use super::kind::Assess;
use crate::assessment::{Context, RunError};
use crate::input::{Check, Pointer};
use crate::study::result::StudyResult;
use crate::study::rock::fault::FaultPhysics;
use crate::study::rock::{CohesionRule, FaultVariables, StressPathRule, fault_warnings};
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

pub struct Fault {
    physics: FaultPhysics,
    study: Study,
}

impl Assess for Fault {
    type Input = FaultInput;
    type Result = StudyResult;

    fn check(input: FaultInput, at: &Pointer, check: &mut Check) -> Option<Self> {
        let FaultInput { variables, scenarios, correlations, analysis, cohesion_rule, stress_path_rule } = input;
        let physics = FaultPhysics::new(cohesion_rule, stress_path_rule);
        let study = Study::check(
            StudyInput { variables: variables.0, scenarios, correlations, analysis },
            &physics,
            at,
            check,
        )?;
        Some(Self { physics, study })
    }

    fn work(&self) -> f64 {
        self.study.work()
    }

    fn run(&self, context: Context) -> Result<StudyResult, RunError> {
        let (key, progress) = (context.key.purpose("fracture"), context.progress.silent());
        let mut result = self.study.run(context)?;
        for (scenario, found) in self.study.scenarios.iter().zip(&mut result.scenarios) {
            found.stress_state = Some(self.physics.0.stress_state(&scenario.model.variables));
            let fracture =
                fault_warnings::fracture_chance(&scenario.model, self.study.plan.is_sampled(), key, progress)?;
            let warnings = fault_warnings::opens_first(fracture, found.chance.pf)
                .into_iter()
                .chain(fault_warnings::slips_sooner(&scenario.model));
            result.warnings.extend(warnings.map(|warning| warning.opened_by(&self.study.prefix(scenario))));
        }
        if let Some(solution) = &result.solution {
            result.warnings.extend(fault_warnings::opens_before_solution(&self.study, solution, key, progress)?);
        }
        Ok(result)
    }
}
