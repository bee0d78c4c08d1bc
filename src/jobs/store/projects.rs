//! What each project has of its own: its bands, and its webhook secret.

use std::time::Duration;

use super::audit::{self, Subject};
use super::session::{Session, params};
use super::{Store, StoreError, register_rows};
use crate::jobs::audit::{Actor, AuditAction, AuditDetails};
use crate::jobs::job::timestamp;
use crate::jobs::register::{LikelihoodBands, OwnBands, RiskMatrix};
use crate::jobs::{DEFAULT_PROJECT, ENGINE_VERSION};

async fn bands(session: &mut Session, project: &str) -> Result<(OwnBands, LikelihoodBands), StoreError> {
    let sql = "SELECT COALESCE((SELECT settings FROM projects WHERE project = $1), '{}'), bands FROM service_defaults WHERE id = 1";
    let (own, defaults): (String, String) = session.first(sql, params![project]).await?.unwrap_or_default();
    Ok((serde_json::from_str(&own)?, serde_json::from_str(&defaults)?))
}

pub(super) async fn matrix(session: &mut Session, project: &str) -> Result<RiskMatrix, StoreError> {
    bands(session, project).await.map(|(own, defaults)| own.over(defaults))
}

async fn record_change(
    session: &mut Session,
    actor: Actor<'_>,
    old: RiskMatrix,
    new: RiskMatrix,
) -> Result<(), StoreError> {
    let details = AuditDetails { old: Some(old), new: Some(new), ..AuditDetails::default() };
    audit::record(session, actor, AuditAction::SettingsChanged, Subject::default(), details).await
}

impl Store {
    pub async fn matrix(&self, project: &str) -> Result<RiskMatrix, StoreError> {
        matrix(&mut self.reader().await?, project).await
    }

    /// Replaces the project's own bands, and gives those now in force.
    pub async fn set_bands(&self, actor: Actor<'_>, wanted: &OwnBands) -> Result<RiskMatrix, StoreError> {
        let (mut session, project) = (self.begin().await?.unhurried(), actor.project);
        register_rows::tick(&mut session, project).await?;
        let (own, defaults) = bands(&mut session, project).await?;
        let (old, new) = (own.over(defaults), wanted.over(defaults));
        if own != *wanted {
            let sql = "INSERT INTO projects (project, settings) VALUES ($1, $2) ON CONFLICT (project) DO UPDATE SET settings = $2";
            session.execute(sql, params![project, &serde_json::to_string(wanted)?]).await?;
            if old != new {
                register_rows::touch_all(&mut session, project).await?;
            }
            record_change(&mut session, actor, old, new.clone()).await?;
        }
        session.commit().await.map(|()| new)
    }

    /// Makes this process's bands and engine those of the whole service. Rows that change by it show in the next sync.
    pub async fn adopt_defaults(&self, defaults: LikelihoodBands) -> Result<(), StoreError> {
        let mut session = self.begin().await?.unhurried();
        let sql = "UPDATE service_defaults SET id = id WHERE id = 1 RETURNING bands, engine_version";
        let (before, engine): (String, Option<String>) = session.first(sql, &[]).await?.unwrap_or_default();
        let before: LikelihoodBands = serde_json::from_str(&before)?;
        let is_new_engine = engine.is_some_and(|engine| engine != ENGINE_VERSION);
        let sql = "UPDATE service_defaults SET bands = $1, engine_version = $2 WHERE id = 1";
        session.execute(sql, params![&serde_json::to_string(&defaults)?, ENGINE_VERSION]).await?;
        if before != defaults || is_new_engine {
            let sql =
                "SELECT project FROM register_clocks UNION SELECT project FROM api_keys UNION SELECT $1 ORDER BY 1";
            for (project,) in session.all::<(String,)>(sql, params![DEFAULT_PROJECT]).await? {
                register_rows::tick(&mut session, &project).await?;
                let (own, _) = bands(&mut session, &project).await?;
                let (old, new) = (own.over(before), own.over(defaults));
                if old != new || is_new_engine {
                    register_rows::touch_all(&mut session, &project).await?;
                }
                if old != new {
                    record_change(&mut session, Actor::operator(&project), old, new).await?;
                }
            }
        }
        session.commit().await
    }

    /// The secret before, be it the operator's, also signs for `overlap`. Gives the time at which that ends.
    pub async fn rotate_webhook_secret(
        &self,
        project: &str,
        secret: &str,
        overlap: Duration,
    ) -> Result<String, StoreError> {
        let mut session = self.begin().await?;
        let sql = "INSERT INTO projects (project, webhook_secret, old_secret_until) VALUES ($1, $2, {now} + $3)
                   ON CONFLICT (project) DO UPDATE SET old_webhook_secret = projects.webhook_secret, webhook_secret = $2,
                                                       old_secret_until = excluded.old_secret_until
                   RETURNING old_secret_until";
        let (until,) = session.first(sql, params![project, secret, overlap]).await?.unwrap_or_default();
        let details = AuditDetails { expires_at: Some(timestamp(until)), ..AuditDetails::default() };
        let action = AuditAction::WebhookSecretRotated;
        audit::record(&mut session, Actor::operator(project), action, Subject::default(), details).await?;
        session.commit().await.map(|()| timestamp(until))
    }

    /// Ends a rotation early. False if none was under way.
    pub async fn retire_old_webhook_secret(&self, project: &str) -> Result<bool, StoreError> {
        let mut session = self.begin().await?;
        let sql = "UPDATE projects SET old_webhook_secret = NULL, old_secret_until = NULL
                   WHERE project = $1 AND old_secret_until > {now} RETURNING project";
        if session.first::<(String,)>(sql, params![project]).await?.is_none() {
            return Ok(false);
        }
        let (actor, action) = (Actor::operator(project), AuditAction::WebhookSecretRetired);
        audit::record(&mut session, actor, action, Subject::default(), AuditDetails::default()).await?;
        session.commit().await.map(|()| true)
    }
}
