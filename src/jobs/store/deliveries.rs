//! The outbox of webhooks.

use std::time::Duration;

use serde::Serialize;
use sqlx::FromRow;

use super::session::{Session, params};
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
            "INSERT INTO deliveries (id, url, payload, due_at) VALUES ($1, $2, $3, {now})",
            params![&id, url, &payload],
        )
        .await
}

impl Store {
    /// Takes some that are due. Each falls due again after `hold`, in case this process dies with it.
    pub async fn due_deliveries(&self, most: usize, hold: Duration) -> Result<Vec<Delivery>, StoreError> {
        let sql = "WITH due AS MATERIALIZED (SELECT id FROM deliveries WHERE due_at <= {now} ORDER BY due_at LIMIT $1 {skip_locked})
                   UPDATE deliveries SET attempts = attempts + 1, due_at = {now} + $2 WHERE id IN (SELECT id FROM due)
                   RETURNING id, url, payload, attempts";
        self.write(sql, params![most as i64, hold]).await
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
