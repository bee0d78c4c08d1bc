//! A job's report, and the files that came with it.

use axum::Extension;
use axum::body::Bytes;
use axum::extract::{Path, State};
use axum::http::header;
use axum::response::{Html, IntoResponse, Response};

use super::jobs::{find, job_id};
use crate::http::access::Caller;
use crate::http::outgoing::{Counted, Held};
use crate::http::presentation::load_documents;
use crate::http::{App, Problem, ProblemCode, Shared};
use crate::jobs::Status;
use crate::jobs::memory::{COPIES_TO_LOAD, COPIES_TO_PARSE};
use crate::jobs::store::documents::{Documents, StoredJob};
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
    report_response(&app, find(&app, &caller, &id).await?).await
}

pub async fn report_response(app: &App, stored: StoredJob) -> Result<Response, Problem> {
    let html = rendered(app, stored, "report", |finished| finished.html().map(Vec::from)).await?;
    let policy = [(header::CONTENT_SECURITY_POLICY, report::CONTENT_SECURITY_POLICY)];
    Ok((policy, Extension(Counted), Html(html)).into_response())
}

/// One `form` of a succeeded job's result.
async fn rendered(
    app: &App,
    mut stored: StoredJob,
    form: &str,
    render: fn(&Finished) -> serde_json::Result<Vec<u8>>,
) -> Result<Bytes, Problem> {
    if stored.job.status != Status::Succeeded {
        let detail =
            format!("only a succeeded job has a {form}, and this one's status is {}", stored.job.status.name());
        return Err(Problem::new(ProblemCode::JobNotSucceeded, detail));
    }
    let name = format!("{} {form}", stored.job.id);
    let make = async {
        let turn = app.processor_turn(stored.documents_size).await?;
        let workspace = app.memory.workspace(stored.documents_size, COPIES_TO_PARSE).await;
        let Documents { request, result } = load_documents(app, &mut stored).await?;
        let render = move || {
            let (job, _held) = (stored.job, (turn, workspace));
            render(&Finished {
                settings: &job.settings,
                request: &request,
                result: result.as_deref().unwrap_or_default(),
                engine_version: &job.engine_version,
                stored: job.finished_at.as_deref().map(|finished| (job.id.as_str(), finished)),
            })
        };
        let bytes = tokio::task::spawn_blocking(render).await.map_err(Problem::internal)?.map_err(Problem::internal)?;
        let room = app.memory.try_hold(bytes.len())?;
        Ok(Held::new(bytes, room))
    };
    app.shared_bodies.get(name, make).await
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
    let missing = || Problem::new(ProblemCode::FileNotFound, "this project has no such job, or the job no such file");
    if name.contains(char::is_control) {
        return Err(missing());
    }
    let size = app.store.file_size(&caller.project, job_id(&id)?, &name).await?.ok_or_else(missing)?;
    let load = async {
        let room = app.memory.hold(size).await?;
        let _workspace = app.memory.workspace(size, COPIES_TO_LOAD).await;
        Ok(Held::new(app.store.file(&id, &name, size).await?.ok_or_else(missing)?, room))
    };
    let content = app.shared_bodies.get(format!("{id} file {name}"), load).await?;
    Ok(([(header::CONTENT_DISPOSITION, "attachment")], Extension(Counted), content))
}
