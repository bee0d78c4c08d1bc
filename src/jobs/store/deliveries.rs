//! The outbox of webhooks.

use std::time::Duration;

use serde::Serialize;
use sqlx::FromRow;
use url::Url;

use super::session::{Conditions, Session, params};
use super::{Store, StoreError};
use crate::jobs::Job;

#[derive(FromRow)]
pub struct Delivery {
    pub id: String,
    pub url: String,
    pub payload: String,
    /// This one included.
    pub attempts: i64,
}

/// The payload that Standard Webhooks recommends.
#[derive(Serialize)]
struct Event<'a> {
    r#type: String,
    timestamp: &'a Option<String>,
    data: &'a Job,
}

/// The host and port.
fn receiver(url: &str) -> String {
    let parsed = Url::parse(url).ok();
    let named = parsed.and_then(|url| Some(format!("{}:{}", url.host_str()?, url.port_or_known_default()?)));
    named.unwrap_or_else(|| url.to_owned())
}

pub(super) async fn enqueue(session: &mut Session, job: &Job) -> Result<(), StoreError> {
    let Some(url) = &job.settings.webhook else { return Ok(()) };
    let payload = serde_json::to_string(&Event {
        r#type: format!("job.{}", job.status.name()),
        timestamp: &job.finished_at,
        data: job,
    })?;
    let id = format!("msg_{}", job.id);
    session
        .execute(
            "INSERT INTO deliveries (id, url, receiver, payload, due_at) VALUES ($1, $2, $3, $4, {now})",
            params![&id, url, &receiver(url), &payload],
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
             RETURNING id, url, payload, attempts",
            due.sql
        );
        self.write(&sql, &due.params).await
    }

    /// Sets the next try, or with none drops the delivery.
    pub async fn settle_delivery(&self, id: &str, retry_after: Option<Duration>) -> Result<(), StoreError> {
        match retry_after {
            Some(pause) => {
                self.change("UPDATE deliveries SET due_at = {now} + $2 WHERE id = $1", params![id, pause]).await
            }
            None => self.change("DELETE FROM deliveries WHERE id = $1", params![id]).await,
        }
        .map(drop)
    }
}
