//! How a reference's row came to be what it is.

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use utoipa::ToSchema;

use crate::assessment::summary::Summary;
use crate::kinds::Kind;

/// Why a job became the row.
#[derive(Clone, Copy, Debug, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Cause {
    /// It succeeded.
    Assessed,
    Published,
    /// The job after it was deleted.
    Restored,
}

/// A job as it was when it became the row. This outlives the job.
#[derive(Serialize, ToSchema)]
pub struct PastAssessment {
    pub job_id: String,
    /// When it became the row.
    #[schema(format = DateTime)]
    pub since: String,
    pub cause: Cause,
    pub kind: Kind,
    pub name: Option<String>,
    #[schema(value_type = Option<Summary>)]
    pub summary: Option<Box<RawValue>>,
    #[schema(format = DateTime)]
    pub assessed_at: String,
    pub engine_version: String,
    pub submitted_by: Option<String>,
    pub key_id: Option<String>,
}

#[derive(Serialize, Deserialize, ToSchema)]
pub struct Retirement {
    pub reference: String,
    #[schema(format = DateTime)]
    pub retired_at: String,
    /// The name of the key.
    pub retired_by: Option<String>,
    pub key_id: Option<String>,
    pub reason: String,
}
