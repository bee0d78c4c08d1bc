//! Runs the study of the user's own limit states.

use crate::assessment::{Context, RunError};
use crate::kinds::definition::Run;
use crate::study::Study;
use crate::study::result::StudyResult;

pub struct Custom(pub Study);

impl Run for Custom {
    type Result = StudyResult;

    fn work(&self) -> f64 {
        self.0.work()
    }

    fn run(&self, context: Context) -> Result<StudyResult, RunError> {
        self.0.run(context)
    }
}
