//! The report of a `fault` job.

use crate::report::Report;
use crate::report::study::StudyReport;

pub fn read(result: &str) -> serde_json::Result<Box<dyn Report>> {
    Ok(Box::new(StudyReport { result: serde_json::from_str(result)?, event: "that the fault slips" }))
}
