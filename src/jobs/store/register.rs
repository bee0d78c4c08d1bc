//! Reads the register, a page at a time or as one snapshot.

use sqlx::FromRow;

use super::session::{Conditions, Session, from_name};
use super::{Store, StoreError, projects};
use crate::jobs::register::{NewerJob, RegisterRecord, RiskMatrix};
use crate::jobs::timestamp;

#[derive(Clone, Default)]
pub struct RegisterFilter {
    pub kind: Option<&'static str>,
    pub basis: Option<&'static str>,
    pub meets_target: Option<bool>,
    pub reference: Option<String>,
    /// Each as `key=value`.
    pub labels: Vec<String>,
    /// Only rows changed at or after this time.
    pub since: Option<i64>,
    /// Also lists the changed rows that do not match, since a client may hold them from when they did.
    pub include_removed: bool,
}

pub struct Entry {
    pub reference: String,
    pub updated_at: i64,
    /// None where the reference has no succeeded job any more, or none that matches the filter.
    pub assessed: Option<RegisterRecord>,
}

/// In the order of their last change.
pub struct Page {
    pub entries: Vec<Entry>,
    /// The `since` of the next page, if there is one.
    pub next: Option<i64>,
    pub matrix: RiskMatrix,
}

/// The register as it was at one moment. It holds a connection.
pub struct Snapshot(Session);

#[derive(FromRow)]
struct Row {
    reference: String,
    updated_at: i64,
    id: Option<String>,
    settings: Option<String>,
    summary: Option<String>,
    warnings: Option<String>,
    finished_at: Option<i64>,
    engine_version: Option<String>,
    previous_id: Option<String>,
    previous_summary: Option<String>,
    submitted_by: Option<String>,
    key_id: Option<String>,
    newer_job: Option<String>,
    newer_status: Option<String>,
}

impl Row {
    fn into_entry(self) -> Result<Entry, serde_json::Error> {
        let parse = |summary: Option<String>| summary.as_deref().map(serde_json::from_str).transpose();
        let assessed = match self.id.zip(self.settings) {
            None => None,
            Some((job_id, settings)) => Some(RegisterRecord {
                job_id,
                settings: serde_json::from_str(&settings)?,
                summary: parse(self.summary)?,
                warnings: serde_json::from_str(self.warnings.as_deref().unwrap_or("[]"))?,
                assessed_at: timestamp(self.finished_at.unwrap_or_default()),
                engine_version: self.engine_version.unwrap_or_default(),
                submitted_by: self.submitted_by,
                key_id: self.key_id,
                newer_job: (self.newer_job.zip(self.newer_status.as_deref().map(from_name).transpose()?))
                    .map(|(id, status)| NewerJob { id, status }),
                previous: self.previous_id.zip(Some(parse(self.previous_summary)?)),
            }),
        };
        Ok(Entry { reference: self.reference, updated_at: self.updated_at, assessed })
    }
}

impl Store {
    pub async fn register(&self, project: &str, filter: &RegisterFilter, limit: usize) -> Result<Page, StoreError> {
        page(&mut self.reader().await?, project, filter, limit).await
    }

    pub async fn register_snapshot(&self) -> Result<Snapshot, StoreError> {
        self.snapshot().await.map(Snapshot)
    }
}

impl Snapshot {
    pub async fn page(&mut self, project: &str, filter: &RegisterFilter, limit: usize) -> Result<Page, StoreError> {
        page(&mut self.0, project, filter, limit).await
    }
}

async fn page(session: &mut Session, project: &str, filter: &RegisterFilter, limit: usize) -> Result<Page, StoreError> {
    let mut conditions = Conditions::default();
    conditions.sql += "r.job IS NOT NULL";
    conditions.add("j.kind = ?", filter.kind);
    conditions.add("j.basis = ?", filter.basis);
    conditions.add("j.meets_target = ?", filter.meets_target.map(i64::from));
    conditions.add_labels(&filter.labels);
    let matches = conditions.sql.clone();
    if filter.include_removed {
        conditions.sql.clear();
    }
    conditions.add("r.project = ?", Some(project));
    conditions.add("r.updated_at >= ?", filter.since);
    conditions.add("r.reference = ?", filter.reference.as_ref());
    conditions.params.push((limit as i64 + 1).into());
    let sql = format!(
        "SELECT r.reference, r.updated_at, CASE WHEN {matches} THEN j.id END AS id, j.settings, j.summary, j.warnings,
                    j.finished_at, j.engine_version, p.id AS previous_id, p.summary AS previous_summary,
                    j.submitted_by, j.key_id, r.newer_job, r.newer_status
             FROM register r LEFT JOIN jobs j ON j.seq = r.job LEFT JOIN jobs p ON p.seq = r.previous_job
             WHERE {} ORDER BY r.updated_at LIMIT ${}",
        conditions.sql,
        conditions.params.len()
    );
    let rows: Vec<Row> = session.all(&sql, &conditions.params).await?;
    // Read after the rows: old rows under new bands will come again, but new rows under old bands would not.
    let matrix = projects::matrix(session, project).await?;
    let next = rows.get(limit).map(|row| row.updated_at);
    Ok(Page { entries: rows.into_iter().take(limit).map(Row::into_entry).collect::<Result<_, _>>()?, next, matrix })
}
