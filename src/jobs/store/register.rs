//! The latest succeeded job of each reference, kept so that a client can follow its changes.

use sqlx::FromRow;

use super::session::{Conditions, Session, params};
use super::{Store, StoreError};
use crate::jobs::register::RegisterRecord;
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
}

/// Brings one reference's row up to date, inside the transaction that changed its jobs.
pub(super) async fn refresh(session: &mut Session, project: &str, reference: &str) -> Result<(), StoreError> {
    // The clock's row stays locked until commit, so no change can appear behind one that a client has already seen.
    let tick = "INSERT INTO register_clocks (project, updated_at) VALUES ($1, {now}) ON CONFLICT (project) DO UPDATE SET updated_at =
                CASE WHEN excluded.updated_at > register_clocks.updated_at THEN excluded.updated_at ELSE register_clocks.updated_at + 1 END
                RETURNING updated_at";
    let (now,): (i64,) = session.first(tick, params![project]).await?.unwrap_or_default();
    // Written so, the status test cannot draw the planner away from the reference's index.
    let sql = "SELECT seq FROM jobs WHERE project = $1 AND reference = $2 AND status || '' = 'succeeded' ORDER BY seq DESC LIMIT 2";
    let found: Vec<(i64,)> = session.all(sql, params![project, reference]).await?;
    let [job, previous] = [0, 1].map(|place| found.get(place).map(|(seq,)| *seq));
    let sql = if job.is_some() {
        "INSERT INTO register (project, reference, job, previous_job, updated_at) VALUES ($1, $2, $3, $4, $5)
         ON CONFLICT (project, reference) DO UPDATE SET job = $3, previous_job = $4, updated_at = $5
         WHERE register.job IS DISTINCT FROM $3 OR register.previous_job IS DISTINCT FROM $4"
    } else {
        "UPDATE register SET job = $3, previous_job = $4, updated_at = $5 WHERE project = $1 AND reference = $2 AND job IS NOT NULL"
    };
    session.execute(sql, params![project, reference, job, previous, now]).await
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
                previous: self.previous_id.zip(Some(parse(self.previous_summary)?)),
            }),
        };
        Ok(Entry { reference: self.reference, updated_at: self.updated_at, assessed })
    }
}

impl Store {
    /// In the order of their last change, with the `since` of the next page if there is one.
    pub async fn register(
        &self,
        project: &str,
        filter: &RegisterFilter,
        limit: usize,
    ) -> Result<(Vec<Entry>, Option<i64>), StoreError> {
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
                    j.finished_at, j.engine_version, p.id AS previous_id, p.summary AS previous_summary
             FROM register r LEFT JOIN jobs j ON j.seq = r.job LEFT JOIN jobs p ON p.seq = r.previous_job
             WHERE {} ORDER BY r.updated_at LIMIT ${}",
            conditions.sql,
            conditions.params.len()
        );
        let rows: Vec<Row> = self.reader().await?.all(&sql, &conditions.params).await?;
        let next = rows.get(limit).map(|row| row.updated_at);
        Ok((rows.into_iter().take(limit).map(Row::into_entry).collect::<Result<_, _>>()?, next))
    }
}
