//! Reading, listing and removing jobs.

use std::time::Duration;

use serde::Deserialize;
use serde::de::IntoDeserializer;
use serde_json::value::RawValue;
use sqlx::FromRow;
use tokio::time::Instant;

use super::session::{Conditions, params};
use super::{Store, StoreError, register};
use crate::jobs::{Job, JobProgress, Status, timestamp};

/// How often a waiter looks for an end that no signal announced.
const POLL: Duration = Duration::from_millis(500);

#[derive(FromRow)]
pub(super) struct JobRow {
    pub seq: i64,
    pub project: String,
    pub request_hash: String,
    id: String,
    status: String,
    settings: String,
    fraction: f64,
    stage: String,
    attempts: i64,
    created_at: i64,
    started_at: Option<i64>,
    finished_at: Option<i64>,
    engine_version: String,
    summary: Option<String>,
    error: Option<String>,
}

#[derive(Default)]
pub struct JobFilter {
    pub kind: Option<&'static str>,
    pub status: Option<Status>,
    pub reference: Option<String>,
    /// Each as `key=value`.
    pub labels: Vec<String>,
    /// Only jobs older than the one that gave this cursor.
    pub before: Option<i64>,
}

fn status(name: &str) -> Result<Status, serde_json::Error> {
    Status::deserialize(name.into_deserializer())
}

impl JobRow {
    pub const COLUMNS: &str = "seq, jobs.project, request_hash, id, status, settings, fraction, stage, attempts, created_at, \
                               started_at, finished_at, engine_version, summary, error";

    pub fn into_job(self) -> Result<Job, StoreError> {
        let status = status(&self.status)?;
        Ok(Job {
            id: self.id,
            status,
            settings: serde_json::from_str(&self.settings)?,
            progress: JobProgress {
                fraction: self.fraction,
                stage: if status == Status::Running && !self.stage.is_empty() { self.stage } else { self.status },
            },
            attempts: self.attempts,
            created_at: timestamp(self.created_at),
            started_at: self.started_at.map(timestamp),
            finished_at: self.finished_at.map(timestamp),
            engine_version: self.engine_version,
            error: self.error.as_deref().map(serde_json::from_str).transpose()?,
            summary: self.summary.map(RawValue::from_string).transpose()?,
        })
    }
}

impl Store {
    pub async fn status(&self, project: &str, id: &str) -> Result<Option<Status>, StoreError> {
        let row: Option<(String, String)> =
            self.reader().await?.first("SELECT project, status FROM jobs WHERE id = $1", params![id]).await?;
        Ok(row.filter(|(owner, _)| owner == project).map(|(_, name)| status(&name)).transpose()?)
    }

    /// Returns when the job has ended or is gone, or at the deadline. The wait outlasts a failure of the database.
    pub async fn wait_for_end(&self, project: &str, id: &str, deadline: Instant) {
        while Instant::now() < deadline {
            // Made before the look, so that an end just after it is not missed.
            let signal = self.signals.ended(id).notified();
            let status = tokio::time::timeout_at(deadline.max(Instant::now() + POLL), self.status(project, id)).await;
            if matches!(status, Ok(Ok(status)) if status.is_none_or(Status::has_ended)) {
                break;
            }
            _ = tokio::time::timeout_at(deadline.min(Instant::now() + POLL), signal).await;
        }
    }

    /// Newest first, with the cursor of the next page if there is one.
    pub async fn list(
        &self,
        project: &str,
        filter: &JobFilter,
        limit: usize,
    ) -> Result<(Vec<Job>, Option<i64>), StoreError> {
        let mut conditions = Conditions::default();
        // The walk follows the index of the most selective filter, so that a rare match is found at once.
        let (source, order) = match filter.labels.first().filter(|_| filter.reference.is_none()) {
            Some(label) => {
                conditions.add("first.project = ?", Some(project));
                conditions.add("first.label = ?", Some(label));
                ("job_labels first JOIN jobs j ON j.seq = first.job", "first.job")
            }
            None => {
                conditions.add("j.project = ?", Some(project));
                ("jobs j", "j.seq")
            }
        };
        conditions.add("j.reference = ?", filter.reference.as_ref());
        conditions.add("j.kind = ?", filter.kind);
        conditions.add("j.status = ?", filter.status.map(Status::name));
        conditions.add(&format!("{order} < ?"), filter.before);
        conditions.add_labels(&filter.labels);
        conditions.params.push((limit as i64 + 1).into());
        let (columns, count) = (JobRow::COLUMNS.replace("jobs.", "j."), conditions.params.len());
        let sql =
            format!("SELECT {columns} FROM {source} WHERE {} ORDER BY {order} DESC LIMIT ${count}", conditions.sql);
        let rows: Vec<JobRow> = self.reader().await?.all(&sql, &conditions.params).await?;
        let next = (rows.len() > limit).then(|| rows[limit - 1].seq);
        Ok((rows.into_iter().take(limit).map(JobRow::into_job).collect::<Result<_, _>>()?, next))
    }

    /// Whether there was an ended job to remove.
    pub async fn delete(&self, project: &str, id: &str) -> Result<bool, StoreError> {
        let mut session = self.begin().await?;
        let sql = "DELETE FROM jobs WHERE id = $1 AND project = $2 AND finished_at IS NOT NULL RETURNING reference";
        let Some((reference,)) = session.first::<(Option<String>,)>(sql, params![id, project]).await? else {
            return Ok(false);
        };
        if let Some(reference) = reference {
            register::refresh(&mut session, project, &reference).await?;
        }
        session.commit().await?;
        self.erase_deleted().await;
        Ok(true)
    }

    /// Removes some jobs that ended longer ago than `age`, except those that the register shows. Returns how many.
    pub async fn purge(&self, age: Duration) -> Result<usize, StoreError> {
        let sql = "DELETE FROM jobs WHERE seq IN (
                       SELECT seq FROM jobs j WHERE finished_at < {now} - $1 AND NOT EXISTS (
                           SELECT 1 FROM register r WHERE r.project = j.project AND r.reference = j.reference AND j.seq IN (r.job, r.previous_job))
                       LIMIT 500 {skip_locked})
                   RETURNING seq";
        let purged = self.write::<(i64,)>(sql, params![age]).await?.len();
        if purged > 0 {
            self.erase_deleted().await;
        }
        Ok(purged)
    }

    /// The queued and the running jobs, and the undelivered webhooks, of all projects.
    pub async fn backlog(&self) -> Result<(i64, i64, i64), StoreError> {
        let sql = "SELECT (SELECT COUNT(*) FROM jobs WHERE status = 'queued'), (SELECT COUNT(*) FROM jobs WHERE status = 'running'),
                          (SELECT COUNT(*) FROM deliveries)";
        Ok(self.reader().await?.first(sql, &[]).await?.unwrap_or_default())
    }
}
