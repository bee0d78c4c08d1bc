//! Keeps the register's rows in step with their jobs, so that a client can follow every change.
//!
//! A transaction locks a job's row before it locks its project's clock, and never after.

use sqlx::FromRow;

use super::error::StoreError;
use super::session::{Session, params};
use crate::jobs::register::Cause;
use crate::report::format;
use crate::request::settings::Settings;

/// Of a reference's jobs, the one with the highest place counts. The indexes hold this very expression.
const PLACE: &str = "COALESCE(place, seq * 1048576)";
const ASSESSED: &str = "project = $1 AND reference = $2 AND draft = 0 AND status = 'succeeded'";
const UNASSESSED: &str = "project = $1 AND reference = $2 AND draft = 0 AND status IN ('queued', 'running', 'failed')";

#[derive(Default, FromRow, PartialEq)]
pub(super) struct Row {
    pub job: Option<i64>,
    previous_job: Option<i64>,
    pub newer_job: Option<String>,
    newer_status: Option<String>,
    pub retired_place: Option<i64>,
}

/// The reference whose row this job bears on.
pub(super) fn counted_reference(settings: &Settings) -> Option<&str> {
    settings.reference.as_deref().filter(|_| !settings.draft)
}

/// A time that the project's register has not used yet.
///
/// The clock's row stays locked until commit, so no change can appear behind one that a client has already seen.
pub(super) async fn tick(session: &mut Session, project: &str) -> Result<i64, StoreError> {
    let sql = "INSERT INTO register_clocks (project, updated_at) VALUES ($1, {now}) ON CONFLICT (project) DO UPDATE SET updated_at =
               CASE WHEN excluded.updated_at > register_clocks.updated_at THEN excluded.updated_at ELSE register_clocks.updated_at + 1 END
               RETURNING updated_at";
    Ok(session.first::<(i64,)>(sql, params![project]).await?.unwrap_or_default().0)
}

/// All null for a reference that has never had a row. Call `tick` first.
pub(super) async fn stored_row(session: &mut Session, project: &str, reference: &str) -> Result<Row, StoreError> {
    let sql = "SELECT job, previous_job, newer_job, newer_status, retired_place FROM register WHERE project = $1 AND reference = $2";
    Ok(session.first(sql, params![project, reference]).await?.unwrap_or_default())
}

/// The highest place of any job of this reference that counts, or may come to.
pub(super) async fn highest_place(session: &mut Session, project: &str, reference: &str) -> Result<i64, StoreError> {
    let [assessed, unassessed] = [ASSESSED, UNASSESSED]
        .map(|which| format!("COALESCE((SELECT {PLACE} FROM jobs WHERE {which} ORDER BY {PLACE} DESC LIMIT 1), 0)"));
    let sql = format!("SELECT {assessed}, {unassessed}");
    let (assessed, unassessed): (i64, i64) =
        session.first(&sql, params![project, reference]).await?.unwrap_or_default();
    Ok(assessed.max(unassessed))
}

/// Brings one reference's row up to date, inside the transaction that changed its jobs.
///
/// `cause` goes into the history, if another job becomes the row.
pub(super) async fn refresh(
    session: &mut Session,
    project: &str,
    reference: Option<&str>,
    cause: Cause,
) -> Result<(), StoreError> {
    let Some(reference) = reference else { return Ok(()) };
    let now = tick(session, project).await?;
    let old = stored_row(session, project, reference).await?;
    let mut new = Row { retired_place: old.retired_place, ..Row::default() };
    let sql = format!("SELECT seq, {PLACE} FROM jobs WHERE {ASSESSED} ORDER BY {PLACE} DESC LIMIT 2");
    let assessed: Vec<(i64, i64)> = session.all(&sql, params![project, reference]).await?;
    if let Some(&(job, place)) = assessed.first().filter(|(_, place)| Some(*place) > old.retired_place) {
        let sql =
            format!("SELECT id, status FROM jobs WHERE {UNASSESSED} AND {PLACE} > $3 ORDER BY {PLACE} DESC LIMIT 1");
        (new.newer_job, new.newer_status) =
            session.first(&sql, params![project, reference, place]).await?.unwrap_or_default();
        (new.job, new.previous_job) = (Some(job), assessed.get(1).map(|(seq, _)| *seq));
    }
    if new == old {
        return Ok(());
    }
    let sql = "INSERT INTO register (project, reference, job, previous_job, newer_job, newer_status, updated_at)
               VALUES ($1, $2, $3, $4, $5, $6, $7) ON CONFLICT (project, reference)
               DO UPDATE SET job = $3, previous_job = $4, newer_job = $5, newer_status = $6, updated_at = $7";
    let (newer_job, newer_status) = (new.newer_job.as_deref(), new.newer_status.as_deref());
    session.execute(sql, params![project, reference, new.job, new.previous_job, newer_job, newer_status, now]).await?;
    match new.job {
        Some(job) if new.job != old.job => add_to_history(session, job, now, cause).await,
        _ => Ok(()),
    }
}

async fn add_to_history(session: &mut Session, job: i64, since: i64, cause: Cause) -> Result<(), StoreError> {
    let name = session.json_field("settings", "name");
    let sql = format!("INSERT INTO register_history
                   (project, reference, since, cause, job_id, kind, name, summary, assessed_at, engine_version, submitted_by, key_id)
               SELECT project, reference, $2, $3, id, kind, {name}, summary, finished_at, engine_version, submitted_by, key_id
               FROM jobs WHERE seq = $1");
    session.execute(&sql, params![job, since, &format::code(&cause)]).await
}

/// Gives each of a project's rows a new time of its own, so that the next sync brings them all.
pub(super) async fn touch_all(session: &mut Session, project: &str) -> Result<(), StoreError> {
    let now = tick(session, project).await?;
    let sql = "UPDATE register SET updated_at = $2 + numbered.n
               FROM (SELECT reference, ROW_NUMBER() OVER (ORDER BY updated_at) AS n FROM register WHERE project = $1 AND job IS NOT NULL) numbered
               WHERE register.project = $1 AND register.reference = numbered.reference";
    session.execute(sql, params![project, now]).await?;
    let sql = "UPDATE register_clocks SET updated_at = $2 + (SELECT COUNT(*) FROM register WHERE project = $1) WHERE project = $1";
    session.execute(sql, params![project, now]).await
}
