//! What a risk register keeps of an assessment.

use crate::assessment::summary::Summary;
use crate::input::Warning;
use crate::request::settings::Settings;

pub struct RegisterRecord {
    pub job_id: String,
    pub settings: Settings,
    pub summary: Option<Summary>,
    pub warnings: Vec<Warning>,
    pub assessed_at: String,
    pub engine_version: String,
    /// The id and the summary of the one before it.
    pub previous: Option<(String, Option<Summary>)>,
}
