//! Checking a request without running it.

use axum::Json;
use axum::body::Body;
use axum::extract::State;
use axum::http::HeaderMap;
use serde::Serialize;
use utoipa::ToSchema;

use crate::http::access::Caller;
use crate::http::schemas::{JobRequest, Upload};
use crate::http::{Problem, Shared, upload};
use crate::input::{Findings, Preview};
use crate::jobs::webhooks;
use crate::request::Assessment;

#[derive(Serialize, ToSchema)]
pub struct CheckedRequest {
    #[serde(flatten)]
    #[schema(inline)]
    findings: Findings,
    /// How each table begins, and which field each column is read as.
    previews: Vec<Preview>,
}

/// Check a request, and show what would be read from it.
///
/// It takes the body of `POST /v1/jobs`, and stores nothing, so a read-only key may call it. A 422 has `previews` too.
#[utoipa::path(
    post, path = "/v1/checks", tag = "jobs",
    request_body(content((JobRequest = "application/json"), (Upload = "multipart/form-data"))),
    responses((status = 200, description = "The request would be accepted.", body = CheckedRequest)),
)]
pub async fn check_request(
    State(app): State<Shared>,
    headers: HeaderMap,
    body: Body,
) -> Result<Json<CheckedRequest>, Problem> {
    // Taken first, so that any refusal below still drains it.
    let body = upload::Incoming::new(body, &headers);
    Caller::identify(&app, &headers).await?;
    let uploaded = upload::unpack(&app, &headers, body).await?;
    let (limits, hosts) = (app.options.limits, app.options.webhook_hosts.clone());
    let check = move || {
        let upload::Unpacked { request, files, room: _room, turn: _turn, workspace: _workspace } = uploaded;
        let (checked, previews) =
            Assessment::inspect(limits, &|url| webhooks::is_allowed(&hosts, url), &request, &files);
        match checked {
            Ok(assessment) => Ok(Json(CheckedRequest { findings: assessment.findings, previews })),
            Err(refusal) => Err(Problem::from(refusal).with_previews(previews)),
        }
    };
    tokio::task::spawn_blocking(check).await.map_err(Problem::internal)?
}
