//! Links that open one report with no key. Only their tokens' hashes are stored.

use std::time::Duration;

use super::audit::{self, Subject};
use super::records::lock_job;
use super::session::params;
use super::{Store, StoreError};
use crate::jobs::audit::{Actor, AuditAction, AuditDetails};
use crate::jobs::crypto::{hash, random_hex};
use crate::jobs::job::timestamp;

pub const MOST_LINKS: i64 = 100;

pub enum Sharing {
    Made { token: String, expires_at: String },
    NoSuchJob,
    TooManyLinks,
}

impl Store {
    pub async fn share(&self, actor: Actor<'_>, id: &str, lifetime: Duration) -> Result<Sharing, StoreError> {
        let (mut session, token) = (self.begin().await?, random_hex::<32>());
        let Some((seq, reference)) = lock_job(&mut session, actor.project, id).await? else {
            return Ok(Sharing::NoSuchJob);
        };
        session.execute("DELETE FROM shares WHERE job = $1 AND expires_at <= {now}", params![seq]).await?;
        let sql = "INSERT INTO shares (hash, job, key_id, expires_at)
                   SELECT $1, $2, $3, {now} + $4 WHERE (SELECT COUNT(*) FROM shares WHERE job = $2) < $5 RETURNING expires_at";
        let made = session.first(sql, params![&hash(&token), seq, actor.key_id(), lifetime, MOST_LINKS]).await?;
        let Some(expires_at) = made.map(|(time,)| timestamp(time)) else { return Ok(Sharing::TooManyLinks) };
        let details = AuditDetails { expires_at: Some(expires_at.clone()), ..AuditDetails::default() };
        audit::record(&mut session, actor, AuditAction::ShareCreated, Subject::job(id, reference.as_deref()), details)
            .await?;
        session.commit().await.map(|()| Sharing::Made { token, expires_at })
    }

    /// Ends all of a job's links. False if there is no such job.
    pub async fn unshare(&self, actor: Actor<'_>, id: &str) -> Result<bool, StoreError> {
        let mut session = self.begin().await?;
        let Some((seq, reference)) = lock_job(&mut session, actor.project, id).await? else { return Ok(false) };
        let ended: Vec<(i64,)> = session.all("DELETE FROM shares WHERE job = $1 RETURNING job", params![seq]).await?;
        if !ended.is_empty() {
            let subject = Subject::job(id, reference.as_deref());
            audit::record(&mut session, actor, AuditAction::ShareRevoked, subject, AuditDetails::default()).await?;
        }
        session.commit().await.map(|()| true)
    }

    /// The project and the id of the job that a token opens. A link made with no key ends when the first key is made.
    pub async fn shared_job(&self, token: &str) -> Result<Option<(String, String)>, StoreError> {
        let sql = "SELECT project, id FROM shares s JOIN jobs ON seq = job WHERE s.hash = $1 AND expires_at > {now}
                   AND (EXISTS (SELECT 1 FROM api_keys k WHERE k.id = s.key_id AND revoked_at IS NULL) OR NOT EXISTS (SELECT 1 FROM api_keys))";
        self.reader().await?.first(sql, params![&hash(token)]).await
    }
}
