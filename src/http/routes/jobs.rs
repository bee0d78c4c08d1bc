//! Submitting, reading, listing, cancelling and deleting jobs.

use axum::Json;
use axum::body::Body;
use axum::extract::{Path, RawQuery, State};
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::{IntoResponse, Response};
use serde::Serialize;
use utoipa::{IntoParams, ToSchema};

use crate::http::access::Caller;
use crate::http::outgoing::Held;
use crate::http::presentation::{WITHOUT_DOCUMENTS, documents_json, job_response, present};
use crate::http::query::{DEFAULT_PAGE, Query, page_workspace};
use crate::http::schemas::{JobRequest, JobWithDocuments, Upload};
use crate::http::waiting::Patience;
use crate::http::{App, Problem, ProblemCode, Shared, upload};
use crate::jobs::store::documents::{Documents, StoredJob};
use crate::jobs::store::records::JobFilter;
use crate::jobs::store::submission::Accepted;
use crate::jobs::{Job, Status};
use crate::kinds::Kind;

const LONGEST_IDEMPOTENCY_KEY: usize = 255;

/// A job's id. What cannot be one is not looked up.
pub fn job_id(id: &str) -> Result<&str, Problem> {
    if id.len() == 36 && id.bytes().all(|byte| byte.is_ascii_hexdigit() || byte == b'-') {
        Ok(id)
    } else {
        Err(Problem::no_such_job())
    }
}

pub async fn find(app: &App, caller: &Caller, id: &str) -> Result<StoredJob, Problem> {
    app.store.job(&caller.project, job_id(id)?).await?.ok_or_else(Problem::no_such_job)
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
    let upload::Received { submission, room, workspace } = upload::receive(&app, &headers, body).await?;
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
    let (location, file_names) = ([(header::LOCATION, format!("/v1/jobs/{}", job.id))], submission.file_names());
    let documents = Documents { request: submission.request, result: None };
    drop(submission.files);
    if is_new && place.is_none() {
        let documents = Held::new(documents_json(&documents)?, room).into_bytes();
        return Ok((StatusCode::ACCEPTED, location, job_response(&job, &file_names, documents)?).into_response());
    }
    // A thousand callers may wait, and must not each hold a large request meanwhile.
    drop((documents, room, workspace));
    let has_waited = place.is_some();
    if let Some(place) = place {
        place.wait(&caller.project, &job.id).await;
    }
    let latest = async {
        let stored = find(&app, &caller, &job.id).await?;
        let status = if has_waited && stored.job.status.has_ended() { StatusCode::OK } else { StatusCode::ACCEPTED };
        Ok::<_, Problem>((status, present(&app, stored).await?))
    };
    let (status, response) = match latest.await {
        // A new job is stored by now, so a failure to read it back must not look like a refusal.
        Err(_) if is_new => (StatusCode::ACCEPTED, job_response(&job, &file_names, WITHOUT_DOCUMENTS)?),
        latest => latest?,
    };
    Ok((status, location, response).into_response())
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
        place.wait(&caller.project, job_id(&id)?).await;
    }
    present(&app, find(&app, &caller, &id).await?).await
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
    let query = Query::parse(query)?;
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
    let limit = asked.limit.unwrap_or(DEFAULT_PAGE);
    let _workspace = page_workspace(&app, limit).await;
    let (jobs, next) = app.store.list(&caller.project, &filter, limit).await?;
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
    let stored = find(&app, &caller, &id).await?;
    match stored.job.status {
        Status::Cancelled => present(&app, stored).await,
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
    app.store.status(&caller.project, &id).await?.ok_or_else(Problem::no_such_job)?;
    Err(Problem::new(ProblemCode::JobNotEnded, "the job has not ended; cancel it first"))
}
