//! A job's report, and the files that came with it.

use axum::extract::{Path, State};
use axum::http::header;
use axum::response::{Html, IntoResponse};

use super::jobs::{find, job_id};
use crate::http::access::Caller;
use crate::http::{Problem, ProblemCode, Shared};
use crate::report;
use crate::request::Finished;

/// Get a succeeded job's report: one self-contained, printable HTML file.
///
/// Any other job gives 409.
#[utoipa::path(
    get, path = "/v1/jobs/{id}/report", tag = "jobs", params(("id" = String, Path)),
    responses((status = 200, description = "The report.", body = String, content_type = "text/html")),
)]
pub async fn get_report(
    State(app): State<Shared>,
    caller: Caller,
    Path(id): Path<String>,
) -> Result<impl IntoResponse, Problem> {
    // A report reads the whole input and result, so it takes a turn among the large requests.
    let turn = app.checking[1].clone().acquire_owned().await.map_err(Problem::internal)?;
    let full = find(&app, &caller, &id).await?;
    let unfinished = || {
        Problem::new(
            ProblemCode::JobNotSucceeded,
            format!("only a succeeded job has a report, and this one's status is {}", full.job.status.name()),
        )
    };
    let result = full.result.ok_or_else(unfinished)?;
    let render = move || {
        let (job, _turn) = (&full.job, turn);
        let stored = job.finished_at.as_deref().map(|finished| (job.id.as_str(), finished));
        Finished {
            settings: &job.settings,
            request: &full.request,
            result: &result,
            engine_version: &job.engine_version,
            stored,
        }
        .html()
    };
    let html = tokio::task::spawn_blocking(render).await.map_err(Problem::internal)?.map_err(Problem::internal)?;
    Ok(([(header::CONTENT_SECURITY_POLICY, report::CONTENT_SECURITY_POLICY)], Html(html)))
}

/// Get a file that was uploaded with a job, byte for byte.
#[utoipa::path(
    get, path = "/v1/jobs/{id}/files/{name}", tag = "jobs", params(("id" = String, Path), ("name" = String, Path, description = "One of the job's `files`.")),
    responses((status = 200, description = "The file.", body = inline(crate::http::schemas::Binary), content_type = "application/octet-stream")),
)]
pub async fn get_file(
    State(app): State<Shared>,
    caller: Caller,
    Path((id, name)): Path<(String, String)>,
) -> Result<impl IntoResponse, Problem> {
    let content = if name.contains(char::is_control) {
        None
    } else {
        app.store.file(&caller.project, job_id(&id)?, &name).await?
    };
    let content = content.ok_or_else(|| {
        Problem::new(ProblemCode::FileNotFound, "this project has no such job, or the job no such file")
    })?;
    Ok(([(header::CONTENT_DISPOSITION, "attachment")], content))
}
