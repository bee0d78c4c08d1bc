//! The outbox of webhooks, and the record of their tries.

use std::time::Duration;

use serde::Serialize;
use sqlx::FromRow;
use url::Url;

use super::audit::{self, Subject};
use super::records::lock_job;
use super::session::{Conditions, Session, from_name, params};
use super::{Store, StoreError};
use crate::jobs::audit::{Actor, AuditAction, AuditDetails};
use crate::jobs::delivery::{Attempt, AttemptResult, DeliveryLog};
use crate::jobs::job::{Job, timestamp};
use crate::report::format;

/// Older tries of a job are forgotten.
const MOST_RECORDED: i64 = 100;

#[derive(FromRow)]
pub struct Delivery {
    pub id: String,
    pub url: String,
    pub payload: String,
    /// This one included.
    pub attempts: i64,
    /// None where the project signs with the operator's.
    pub own_secret: Option<String>,
    /// Present while the secret before also signs; empty where that is the operator's.
    pub old_secret: Option<String>,
}

/// The payload that Standard Webhooks recommends.
#[derive(Serialize)]
struct Event<'a> {
    r#type: String,
    timestamp: &'a Option<String>,
    project: &'a str,
    data: &'a Job,
}

fn message_id(job_id: &str) -> String {
    format!("msg_{job_id}")
}

/// The host and port.
fn receiver(url: &str) -> String {
    let parsed = Url::parse(url).ok();
    let named = parsed.and_then(|url| Some(format!("{}:{}", url.host_str()?, url.port_or_known_default()?)));
    named.unwrap_or_else(|| url.to_owned())
}

/// One that is still in the outbox starts its tries afresh.
pub(super) async fn enqueue(session: &mut Session, project: &str, job: &Job) -> Result<(), StoreError> {
    let Some(url) = &job.settings.webhook else { return Ok(()) };
    let payload = serde_json::to_string(&Event {
        r#type: format!("job.{}", job.status.name()),
        timestamp: &job.finished_at,
        project,
        data: job,
    })?;
    let id = message_id(&job.id);
    session
        .execute(
            "INSERT INTO deliveries (id, url, receiver, payload, project, due_at) VALUES ($1, $2, $3, $4, $5, {now})
             ON CONFLICT (id) DO UPDATE SET attempts = 0, due_at = excluded.due_at",
            params![&id, url, &receiver(url), &payload, project],
        )
        .await
}

impl Store {
    /// It hops along the index, so a receiver's backlog does not slow it.
    pub async fn receivers_with_due_deliveries(&self) -> Result<Vec<String>, StoreError> {
        let sql = "WITH RECURSIVE known(receiver) AS (
                       SELECT MIN(receiver) FROM deliveries
                       UNION ALL
                       SELECT (SELECT MIN(receiver) FROM deliveries WHERE receiver > known.receiver)
                       FROM known WHERE receiver IS NOT NULL)
                   SELECT receiver FROM known
                   WHERE (SELECT MIN(due_at) FROM deliveries WHERE receiver = known.receiver) <= {now}";
        Ok(self.reader().await?.all(sql, &[]).await?.into_iter().map(|(receiver,)| receiver).collect())
    }

    /// Takes some that are due. Each falls due again after `hold`, in case this process dies with it.
    pub async fn take_deliveries(
        &self,
        receiver: &str,
        except_urls: &[&str],
        most: usize,
        hold: Duration,
    ) -> Result<Vec<Delivery>, StoreError> {
        let mut due = Conditions::default();
        due.params.extend(params![most as i64, hold]);
        due.add("receiver = ? AND due_at <= {now}", Some(receiver));
        except_urls.iter().for_each(|url| due.add("url <> ?", Some(*url)));
        let sql = format!(
            "WITH due AS MATERIALIZED (SELECT id FROM deliveries WHERE {} ORDER BY due_at LIMIT $1 {{skip_locked}})
             UPDATE deliveries SET attempts = attempts + 1, due_at = {{now}} + $2 WHERE id IN (SELECT id FROM due)
             RETURNING id, url, payload, attempts,
                 (SELECT webhook_secret FROM projects p WHERE p.project = deliveries.project) AS own_secret,
                 (SELECT COALESCE(old_webhook_secret, '') FROM projects p WHERE p.project = deliveries.project AND old_secret_until > {{now}}) AS old_secret",
            due.sql
        );
        self.write(&sql, &due.params).await
    }

    /// Records a try, and sets the next or with no `pause` drops the delivery.
    pub async fn settle_delivery(
        &self,
        delivery: &Delivery,
        result: &AttemptResult,
        pause: Option<Duration>,
    ) -> Result<(), StoreError> {
        let (Delivery { id, attempts, .. }, mut session) = (delivery, self.begin().await?);
        // The job may have been deleted meanwhile.
        let sql = "INSERT INTO delivery_attempts (job, attempt, ended_at, outcome, status, error)
                   SELECT seq, $2, {now}, $3, $4, $5 FROM jobs WHERE id = substr($1, 5) RETURNING job";
        let (outcome, status) = (format::code(&result.outcome), result.status.map(i64::from));
        if let Some((job,)) =
            session.first::<(i64,)>(sql, params![id, *attempts, &outcome, status, result.error.as_deref()]).await?
        {
            let sql = "DELETE FROM delivery_attempts WHERE job = $1
                       AND seq <= (SELECT seq FROM delivery_attempts WHERE job = $1 ORDER BY seq DESC LIMIT 1 OFFSET $2)";
            session.execute(sql, params![job, MOST_RECORDED]).await?;
        }
        // The count of tries no longer matches if someone has asked meanwhile for it to be sent again.
        match pause {
            Some(pause) => {
                let sql = "UPDATE deliveries SET due_at = {now} + $3 WHERE id = $1 AND attempts = $2";
                session.execute(sql, params![id, *attempts, pause]).await?
            }
            None => {
                session
                    .execute("DELETE FROM deliveries WHERE id = $1 AND attempts = $2", params![id, *attempts])
                    .await?
            }
        }
        session.commit().await
    }

    /// False if the job is gone.
    pub async fn send_again(&self, actor: Actor<'_>, job: &Job) -> Result<bool, StoreError> {
        let mut session = self.begin().await?;
        let Some((_, reference)) = lock_job(&mut session, actor.project, &job.id).await? else { return Ok(false) };
        enqueue(&mut session, actor.project, job).await?;
        let subject = Subject::job(&job.id, reference.as_deref());
        audit::record(&mut session, actor, AuditAction::WebhookResent, subject, AuditDetails::default()).await?;
        session.commit().await.map(|()| true)
    }

    pub async fn delivery_log(&self, job: &Job) -> Result<DeliveryLog, StoreError> {
        let (mut session, id) = (self.snapshot().await?, message_id(&job.id));
        let due: Option<(i64,)> = session.first("SELECT due_at FROM deliveries WHERE id = $1", params![&id]).await?;
        let sql = "SELECT attempt, ended_at, outcome, status, error FROM delivery_attempts
                   WHERE job = (SELECT seq FROM jobs WHERE id = $1) ORDER BY seq DESC";
        let mut deliveries = Vec::new();
        for (attempt, ended_at, outcome, status, error) in
            session.all::<(_, _, String, Option<i64>, _)>(sql, params![&job.id]).await?
        {
            let result =
                AttemptResult { outcome: from_name(&outcome)?, status: status.map(|status| status as u16), error };
            deliveries.push(Attempt { attempt, at: timestamp(ended_at), result });
        }
        let webhook_id = job.settings.webhook.is_some().then_some(id);
        Ok(DeliveryLog { webhook_id, next_attempt_at: due.map(|(time,)| timestamp(time)), deliveries })
    }
}
