//! What a person decides about the register: that a job counts, or that a risk is retired.

use super::audit::{self, Subject};
use super::session::params;
use super::{Store, StoreError, register_rows};
use crate::jobs::audit::{Actor, AuditAction, AuditDetails};
use crate::jobs::job::timestamp;
use crate::jobs::register::{Cause, Retirement};

impl Store {
    /// Makes the job its reference's row. False if it is not a succeeded job of this project with a reference.
    pub async fn publish(&self, actor: Actor<'_>, id: &str) -> Result<bool, StoreError> {
        let (mut session, project) = (self.begin().await?, actor.project);
        let sql = "UPDATE jobs SET published_at = {now} WHERE id = $1 AND project = $2 AND status = 'succeeded' AND reference IS NOT NULL
                   RETURNING seq, reference";
        let Some((seq, reference)) = session.first::<(i64, String)>(sql, params![id, project]).await? else {
            return Ok(false);
        };
        register_rows::tick(&mut session, project).await?;
        let row = register_rows::stored_row(&mut session, project, &reference).await?;
        // A repeat changes nothing, and so is not recorded.
        if row.job != Some(seq) || row.newer_job.is_some() {
            let highest = register_rows::highest_place(&mut session, project, &reference).await?;
            let place = highest.max(row.retired_place.unwrap_or(0)) + 1;
            session.execute("UPDATE jobs SET draft = 0, place = $2 WHERE seq = $1", params![seq, place]).await?;
            register_rows::refresh(&mut session, project, Some(&reference), Cause::Published).await?;
            let subject = Subject::job(id, Some(&reference));
            audit::record(&mut session, actor, AuditAction::JobPublished, subject, AuditDetails::default()).await?;
        }
        session.commit().await.map(|()| true)
    }

    /// Takes the row out of the register, with every job submitted so far. None if there is no such row.
    ///
    /// A repeat gets the first retirement.
    pub async fn retire(
        &self,
        actor: Actor<'_>,
        reference: &str,
        reason: &str,
    ) -> Result<Option<Retirement>, StoreError> {
        let (mut session, project) = (self.begin().await?, actor.project);
        let now = register_rows::tick(&mut session, project).await?;
        let sql = "SELECT (SELECT id FROM jobs WHERE seq = job), retirement FROM register WHERE project = $1 AND reference = $2";
        let (job_id, earlier): (Option<String>, Option<String>) =
            session.first(sql, params![project, reference]).await?.unwrap_or_default();
        let Some(job_id) = job_id else {
            // The first may be in this very commit, and must be durable before it is acknowledged.
            session.commit().await?;
            return Ok(earlier.as_deref().map(serde_json::from_str).transpose()?);
        };
        let retirement = Retirement {
            reference: reference.into(),
            retired_at: timestamp(now),
            retired_by: actor.name().map(String::from),
            key_id: actor.key_id().map(String::from),
            reason: reason.into(),
        };
        let place = register_rows::highest_place(&mut session, project, reference).await?;
        let sql = "UPDATE register SET retired_place = $3, retirement = $4 WHERE project = $1 AND reference = $2";
        session.execute(sql, params![project, reference, place, &serde_json::to_string(&retirement)?]).await?;
        register_rows::refresh(&mut session, project, Some(reference), Cause::Restored).await?;
        let details = AuditDetails { reason: Some(reason.into()), ..AuditDetails::default() };
        audit::record(
            &mut session,
            actor,
            AuditAction::ReferenceRetired,
            Subject::job(&job_id, Some(reference)),
            details,
        )
        .await?;
        session.commit().await.map(|()| Some(retirement))
    }
}
