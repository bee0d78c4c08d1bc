//! What a risk register keeps of an assessment.

use serde::Serialize;
use utoipa::ToSchema;

use crate::assessment::summary::Summary;
use crate::input::Warning;
use crate::jobs::job::Status;
use crate::request::settings::Settings;

pub struct RegisterRecord {
    pub job_id: String,
    pub settings: Settings,
    pub summary: Option<Summary>,
    pub warnings: Vec<Warning>,
    pub assessed_at: String,
    pub engine_version: String,
    pub submitted_by: Option<String>,
    pub key_id: Option<String>,
    pub newer_job: Option<NewerJob>,
    /// The id and the summary of the one before it.
    pub previous: Option<(String, Option<Summary>)>,
}

/// The latest job of a reference that came after its row's, and failed or has not ended. Drafts do not count.
#[derive(Serialize, ToSchema)]
pub struct NewerJob {
    pub id: String,
    pub status: Status,
}
