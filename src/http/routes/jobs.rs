//! Submitting, reading, listing, cancelling and deleting jobs.

use axum::Json;
use axum::body::Body;
use axum::extract::{Path, RawQuery, State};
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::{IntoResponse, Response};
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use utoipa::{IntoParams, ToSchema};

use crate::http::access::Caller;
use crate::http::query::{DEFAULT_PAGE, Query};
use crate::http::schemas::{JobRequest, JobWithDocuments, Upload};
use crate::http::waiting::Patience;
use crate::http::{App, Problem, ProblemCode, Shared, upload};
use crate::jobs::store::records::{FullJob, JobFilter};
use crate::jobs::store::submission::Accepted;
use crate::jobs::{Job, Status};
use crate::kinds::Kind;

const LONGEST_IDEMPOTENCY_KEY: usize = 255;

/// A job's id. What cannot be one is not looked up.
pub fn job_id(id: &str) -> Result<&str, Problem> {
    if id.len() == 36 && id.bytes().all(|byte| byte.is_ascii_hexdigit() || byte == b'-') {
        Ok(id)
    } else {
        Err(no_such_job())
    }
}

fn no_such_job() -> Problem {
    Problem::new(ProblemCode::JobNotFound, "this project has no job with that id")
}

pub async fn find(app: &App, caller: &Caller, id: &str) -> Result<FullJob, Problem> {
    app.store.job(&caller.project, job_id(id)?).await?.ok_or_else(no_such_job)
}

/// The job with its input and result, which are passed on as they were stored.
fn present(full: &FullJob) -> Result<Response, Problem> {
    #[derive(Deserialize)]
    struct Request<'a> {
        #[serde(borrow)]
        input: &'a RawValue,
    }
    #[derive(Serialize)]
    struct Presented<'a> {
        #[serde(flatten)]
        job: &'a Job,
        files: &'a [String],
        input: &'a RawValue,
        #[serde(skip_serializing_if = "Option::is_none")]
        result: Option<&'a RawValue>,
    }
    let Request { input } = serde_json::from_str(&full.request).map_err(Problem::internal)?;
    let result = full.result.as_deref().map(serde_json::from_str).transpose().map_err(Problem::internal)?;
    Ok(Json(Presented { job: &full.job, files: &full.file_names, input, result }).into_response())
}

fn idempotency_key(headers: &HeaderMap) -> Result<Option<&str>, Problem> {
    let Some(key) = headers.get("idempotency-key") else { return Ok(None) };
    let key = key.to_str().ok().filter(|key| (1..=LONGEST_IDEMPOTENCY_KEY).contains(&key.len()));
    key.map(Some).ok_or_else(|| {
        Problem::new(
            ProblemCode::InvalidHeader,
            format!("Idempotency-Key must be 1 to {LONGEST_IDEMPOTENCY_KEY} ASCII characters"),
        )
    })
}

/// Submit a job.
///
/// The request is checked in full and stored durably before the answer. To send tables or records, use
/// `multipart/form-data` with the part `request` and one part for each file.
#[utoipa::path(
    post, path = "/v1/jobs", tag = "jobs",
    request_body(content((JobRequest = "application/json"), (Upload = "multipart/form-data"))),
    params(
        ("Prefer" = Option<String>, Header, nullable = false, example = "wait=10", description = "`wait=N` waits up to N seconds for the job to end."),
        ("Idempotency-Key" = Option<String>, Header, nullable = false, description = "A repeat with the same key and body gets the first job; with another body, 422."),
    ),
    responses(
        (status = 200, description = "The job ended within the wait.", body = JobWithDocuments, headers(("Location" = String))),
        (status = 202, description = "The job is stored.", body = JobWithDocuments, headers(("Location" = String))),
    ),
)]
pub async fn submit_job(
    State(app): State<Shared>,
    caller: Result<Caller, Problem>,
    patience: Patience,
    headers: HeaderMap,
    body: Body,
) -> Result<Response, Problem> {
    // Taken first, so that any refusal below still drains it.
    let body = upload::Incoming::new(body, &headers);
    let (caller, key) = (caller?, idempotency_key(&headers)?);
    let (submission, memory) = upload::receive(&app, &headers, body).await?;
    let place = patience.reserve(&app)?;
    let (job, is_new) = match app.store.submit(&caller.project, &submission, key, app.options.most_queued).await? {
        Accepted::New(job) => (job, true),
        Accepted::Repeated(job) => (job, false),
        Accepted::KeyReused => {
            return Err(Problem::idempotency_key_reused());
        }
        Accepted::QueueFull => {
            return Err(Problem::new(
                ProblemCode::QueueFull,
                format!("this project has {} jobs queued, which is the limit; try again", app.options.most_queued),
            ));
        }
    };
    let mut full = FullJob { job, file_names: submission.file_names(), request: submission.request, result: None };
    drop((submission.files, memory));
    let has_waited = place.is_some();
    if let Some(place) = place {
        // A thousand callers may wait, and must not each hold a large request meanwhile.
        full.request = r#"{"input": null}"#.into();
        _ = place.wait(&caller.project, &full.job.id).await;
    }
    if has_waited || !is_new {
        match app.store.job(&caller.project, &full.job.id).await {
            Ok(Some(latest)) => full = latest,
            Err(error) if !is_new => return Err(error.into()),
            // A new job is stored by now, so a failure to read it back must not look like a refusal.
            _ => {}
        }
    }
    let status = if has_waited && full.job.status.has_ended() { StatusCode::OK } else { StatusCode::ACCEPTED };
    Ok((status, [(header::LOCATION, format!("/v1/jobs/{}", full.job.id))], present(&full)?).into_response())
}

/// Get a job, with its result once it has succeeded.
#[utoipa::path(
    get, path = "/v1/jobs/{id}", tag = "jobs",
    params(
        ("id" = String, Path),
        ("Prefer" = Option<String>, Header, nullable = false, example = "wait=10", description = "`wait=N` waits up to N seconds for the job to end."),
    ),
    responses((status = 200, description = "The job, ended or not.", body = JobWithDocuments)),
)]
pub async fn get_job(
    State(app): State<Shared>,
    caller: Caller,
    patience: Patience,
    Path(id): Path<String>,
) -> Result<Response, Problem> {
    if let Some(place) = patience.reserve(&app)? {
        place.wait(&caller.project, job_id(&id)?).await?;
    }
    present(&find(&app, &caller, &id).await?)
}

#[derive(IntoParams)]
#[into_params(parameter_in = Query)]
struct ListParameters {
    #[param(inline, nullable = false)]
    kind: Option<Kind>,
    #[param(inline, nullable = false)]
    status: Option<Status>,
    reference: Option<String>,
    /// `key=value`; repeat it to require several.
    label: Option<Vec<String>>,
    /// 100 by default.
    #[param(minimum = 1, maximum = 1000)]
    limit: Option<usize>,
    /// The `next_cursor` of the page before.
    #[param(value_type = Option<String>)]
    cursor: Option<i64>,
}

#[derive(Serialize, ToSchema)]
pub struct JobPage {
    jobs: Vec<Job>,
    /// Null on the last page.
    next_cursor: Option<String>,
}

/// List jobs, newest first, without their inputs and results.
#[utoipa::path(get, path = "/v1/jobs", tag = "jobs", params(ListParameters), responses((status = 200, description = "One page.", body = JobPage)))]
pub async fn list_jobs(
    State(app): State<Shared>,
    caller: Caller,
    RawQuery(query): RawQuery,
) -> Result<Json<JobPage>, Problem> {
    let query = Query::parse::<ListParameters>(query)?;
    let asked = ListParameters {
        kind: query.choice("kind", Kind::ALL, Kind::name)?,
        status: query.choice("status", &Status::ALL, Status::name)?,
        reference: query.text("reference"),
        label: Some(query.labels()?),
        limit: query.limit()?,
        cursor: query.cursor()?,
    };
    let filter = JobFilter {
        kind: asked.kind.map(Kind::name),
        status: asked.status,
        reference: asked.reference,
        labels: asked.label.unwrap_or_default(),
        before: asked.cursor,
    };
    let (jobs, next) = app.store.list(&caller.project, &filter, asked.limit.unwrap_or(DEFAULT_PAGE)).await?;
    Ok(Json(JobPage { jobs, next_cursor: next.map(|cursor| cursor.to_string()) }))
}

/// Cancel a queued or running job.
///
/// Cancelling twice is harmless. A job that has succeeded or failed gives 409.
#[utoipa::path(
    post, path = "/v1/jobs/{id}/cancel", tag = "jobs", params(("id" = String, Path)),
    responses((status = 200, description = "The cancelled job.", body = JobWithDocuments)),
)]
pub async fn cancel_job(
    State(app): State<Shared>,
    caller: Caller,
    Path(id): Path<String>,
) -> Result<Response, Problem> {
    app.store.cancel(&caller.project, job_id(&id)?).await?;
    let full = find(&app, &caller, &id).await?;
    match full.job.status {
        Status::Cancelled => present(&full),
        status => Err(Problem::new(ProblemCode::JobHasEnded, format!("the job has already {}", status.name()))),
    }
}

/// Delete an ended job, with its input, files and result.
///
/// The register falls back to the job before it. A queued or running job gives 409.
#[utoipa::path(delete, path = "/v1/jobs/{id}", tag = "jobs", params(("id" = String, Path)), responses((status = 204, description = "It is gone.")))]
pub async fn delete_job(
    State(app): State<Shared>,
    caller: Caller,
    Path(id): Path<String>,
) -> Result<StatusCode, Problem> {
    if app.store.delete(&caller.project, job_id(&id)?).await? {
        return Ok(StatusCode::NO_CONTENT);
    }
    app.store.status(&caller.project, &id).await?.ok_or_else(no_such_job)?;
    Err(Problem::new(ProblemCode::JobNotEnded, "the job has not ended; cancel it first"))
}
