//! What became of a job's webhook, and sending it again.

use axum::Json;
use axum::extract::{Path, State};
use axum::http::StatusCode;

use super::jobs::find;
use crate::http::access::Caller;
use crate::http::json_body::{JsonBody, NoFields};
use crate::http::{Problem, ProblemCode, Shared};
use crate::jobs::delivery::DeliveryLog;
use crate::jobs::webhooks;

/// List the tries to deliver a job's webhook.
#[utoipa::path(
    get, path = "/v1/jobs/{id}/deliveries", tag = "webhooks", params(("id" = String, Path)),
    responses((status = 200, description = "The tries.", body = DeliveryLog)),
)]
pub async fn list_deliveries(
    State(app): State<Shared>,
    caller: Caller,
    Path(id): Path<String>,
) -> Result<Json<DeliveryLog>, Problem> {
    Ok(Json(app.store.delivery_log(&find(&app, &caller, &id).await?.job).await?))
}

/// Send an ended job's webhook again, under the same `webhook-id`.
///
/// A job that has not ended, that has no webhook, or whose host is no longer allowed gives 409.
#[utoipa::path(
    post, path = "/v1/jobs/{id}/deliveries", tag = "webhooks", params(("id" = String, Path)),
    responses((status = 202, description = "It will be sent. These are the tries before.", body = DeliveryLog)),
)]
pub async fn resend_webhook(
    State(app): State<Shared>,
    caller: Caller,
    Path(id): Path<String>,
    _: JsonBody<NoFields>,
) -> Result<(StatusCode, Json<DeliveryLog>), Problem> {
    let job = find(&app, &caller, &id).await?.job;
    let Some(url) = &job.settings.webhook else {
        return Err(Problem::new(ProblemCode::JobHasNoWebhook, "the job has no `webhook`"));
    };
    if !job.status.has_ended() {
        return Err(Problem::new(ProblemCode::JobNotEnded, "the job has not ended; its webhook is sent when it does"));
    }
    if !webhooks::is_allowed(&app.options.webhook_hosts, url) {
        return Err(Problem::new(
            ProblemCode::HostNotAllowed,
            "the webhook's host is no longer on this service's allow-list",
        ));
    }
    if !app.store.send_again(caller.actor(), &job).await? {
        return Err(Problem::no_such_job());
    }
    Ok((StatusCode::ACCEPTED, Json(app.store.delivery_log(&job).await?)))
}
