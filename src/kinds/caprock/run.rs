//! Runs the study of a caprock, and adds its safety zone.

use crate::assessment::summary::SafetyZone;
use crate::assessment::{Context, RunError};
use crate::kinds::definition::Run;
use crate::study::Study;
use crate::study::result::StudyResult;
use crate::study::rock::Rock;

pub struct Caprock {
    pub rock: Rock,
    pub study: Study,
}

impl Run for Caprock {
    type Result = StudyResult;

    fn work(&self) -> f64 {
        self.study.work()
    }

    fn run(&self, context: Context) -> Result<StudyResult, RunError> {
        let mut result = self.study.run(context)?;
        result.summary.safety_zone = Some(SafetyZone::of(result.summary.chance));
        for (scenario, found) in self.study.scenarios.iter().zip(&mut result.scenarios) {
            found.stress_state = Some(self.rock.stress_state(&scenario.model.variables));
        }
        Ok(result)
    }
}
