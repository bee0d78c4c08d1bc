//! What became of a job's webhook, as clients see it. Nothing that a receiver wrote is kept.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

#[derive(Serialize, ToSchema)]
pub struct DeliveryLog {
    /// The `webhook-id` header of every try. Null for a job with no webhook.
    pub webhook_id: Option<String>,
    /// Null where no try is planned.
    #[schema(format = DateTime)]
    pub next_attempt_at: Option<String>,
    /// The last 100 tries, newest first.
    pub deliveries: Vec<Attempt>,
}

#[derive(Serialize, ToSchema)]
#[schema(as = DeliveryAttempt)]
pub struct Attempt {
    /// It starts again from 1 when the webhook is sent again.
    pub attempt: i64,
    #[schema(format = DateTime)]
    pub at: String,
    #[serde(flatten)]
    #[schema(inline)]
    pub result: AttemptResult,
}

#[derive(Serialize, ToSchema)]
pub struct AttemptResult {
    pub outcome: DeliveryOutcome,
    /// The receiver's HTTP status; null if it gave none.
    pub status: Option<u16>,
    /// Why there is no status: `timeout`, `connection_failed` or `host_not_allowed`.
    pub error: Option<String>,
}

#[derive(Clone, Copy, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum DeliveryOutcome {
    Delivered,
    Retried,
    Abandoned,
}
