//! Runs the study of one fault, and warns of what slip alone would hide.

use crate::assessment::{Context, RunError};
use crate::kinds::definition::Run;
use crate::study::Study;
use crate::study::result::StudyResult;
use crate::study::rock::fault::FaultPhysics;
use crate::study::rock::fault_warnings;

pub struct Fault {
    pub physics: FaultPhysics,
    pub study: Study,
}

impl Run for Fault {
    type Result = StudyResult;

    fn work(&self) -> f64 {
        self.study.work()
    }

    fn run(&self, context: Context) -> Result<StudyResult, RunError> {
        let (key, progress) = (context.key.purpose("fracture"), context.progress.silent());
        let (mut result, updated) = self.study.run_with_posteriors(context)?;
        let (study, weighted) = (&self.study, updated.of(&self.study.scenarios));
        for ((scenario, found), &(_, model, posterior)) in
            study.scenarios.iter().zip(&mut result.scenarios).zip(&weighted)
        {
            found.stress_state = Some(self.physics.0.stress_state(&model.variables));
            let fracture = fault_warnings::fracture_chance(model, posterior, study.plan.is_sampled(), key, progress)?;
            let warnings = fault_warnings::opens_first(fracture, found.chance.pf)
                .into_iter()
                .chain(fault_warnings::slips_sooner(model));
            result.warnings.extend(warnings.map(|warning| warning.opened_by(&study.prefix(scenario))));
        }
        result.warnings.extend(fault_warnings::already_critical(&weighted, result.summary.chance.pf, key, progress)?);
        if let Some(solution) = &result.solution {
            result.warnings.extend(fault_warnings::opens_before_solution(study, solution, key, progress)?);
        }
        Ok(result)
    }
}
