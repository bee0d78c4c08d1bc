//! A job as clients see it.

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use utoipa::ToSchema;

use crate::assessment::summary::Summary;
use crate::request::settings::Settings;

/// The request's fields, with the job's state.
#[derive(Serialize, ToSchema)]
pub struct Job {
    pub id: String,
    pub status: Status,
    #[serde(flatten)]
    #[schema(inline)]
    pub settings: Settings,
    /// The name of the key that submitted it. Null where there was no key, or it has no name.
    pub submitted_by: Option<String>,
    pub key_id: Option<String>,
    pub progress: JobProgress,
    /// How many times a worker has started it.
    pub attempts: i64,
    #[schema(format = DateTime)]
    pub created_at: String,
    #[schema(format = DateTime)]
    pub started_at: Option<String>,
    #[schema(format = DateTime)]
    pub finished_at: Option<String>,
    /// Of the engine that ran it, or until then the one that accepted it.
    pub engine_version: String,
    /// Present when it has failed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<JobError>,
    /// The result's summary, once it has one.
    #[schema(value_type = Option<Summary>)]
    pub summary: Option<Box<RawValue>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Status {
    Queued,
    Running,
    Succeeded,
    Failed,
    Cancelled,
}

#[derive(Serialize, ToSchema)]
pub struct JobProgress {
    /// From 0 to 1.
    pub fraction: f64,
    /// What is being computed; for a job that is not running, its status.
    #[schema(example = "importance sampling")]
    pub stage: String,
}

#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
pub struct JobError {
    /// `no_result`, `time_limit`, `worker_lost`, `invalid_request` or `internal`.
    pub code: String,
    pub detail: String,
}

impl JobError {
    pub fn new(code: &str, detail: impl ToString) -> Self {
        Self { code: code.into(), detail: detail.to_string() }
    }
}

impl Status {
    pub const ALL: [Self; 5] = [Self::Queued, Self::Running, Self::Succeeded, Self::Failed, Self::Cancelled];

    pub fn name(self) -> &'static str {
        match self {
            Self::Queued => "queued",
            Self::Running => "running",
            Self::Succeeded => "succeeded",
            Self::Failed => "failed",
            Self::Cancelled => "cancelled",
        }
    }

    pub fn has_ended(self) -> bool {
        !matches!(self, Self::Queued | Self::Running)
    }
}

/// RFC 3339 in UTC, always with six decimals, so that timestamps sort as text.
pub fn timestamp(microseconds: i64) -> String {
    format!("{:.6}", jiff::Timestamp::from_microsecond(microseconds).unwrap_or_default())
}
