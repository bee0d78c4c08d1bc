//! Comparing two jobs.

use axum::Json;
use axum::extract::{Path, State};
use serde::Serialize;
use utoipa::ToSchema;

use super::jobs::find;
use crate::assessment::summary::Summary;
use crate::http::access::Caller;
use crate::http::{App, Problem, Shared};
use crate::jobs::Job;
use crate::jobs::comparison::{Compared, InputChange, InputChanges, PfChange};
use crate::jobs::memory::{COPIES_TO_PARSE, SMALL_BODY};
use crate::jobs::store::documents::InputSource;

const MOST_CHANGES: usize = 1000;

#[derive(Serialize, ToSchema)]
pub struct JobComparison {
    /// Each as a list shows it, with its summary.
    a: Job,
    b: Job,
    /// From `a` to `b`.
    change: PfChange,
    /// The first 1,000, in the kind, seed, target, consequence, files and input.
    input_changes: Vec<InputChange>,
    input_change_count: usize,
}

/// None if either job has been deleted.
pub async fn input_changes(
    app: &App,
    sources: [&InputSource; 2],
    most: usize,
) -> Result<Option<InputChanges>, Problem> {
    let [before, after] = sources;
    let _workspace = app.memory.workspace(before.size + after.size, COPIES_TO_PARSE).await;
    let Some((old, new)) = app.store.inputs_from(before).await?.zip(app.store.inputs_from(after).await?) else {
        return Ok(None);
    };
    let [old, new] = [(before, &old), (after, &new)].map(|(source, inputs)| Compared {
        settings: &source.settings,
        request: &inputs.request,
        files: &inputs.files,
    });
    let compare = || InputChanges::between(&old, &new, most);
    let changes = if before.size + after.size > SMALL_BODY { tokio::task::block_in_place(compare) } else { compare() };
    changes.map(Some).map_err(Problem::internal)
}

/// Compare two jobs: the inputs that differ, both summaries, and whether Pf moved by more than its noise.
#[utoipa::path(
    get, path = "/v1/jobs/{a}/compare/{b}", tag = "jobs",
    params(("a" = String, Path, description = "The id of the job before."), ("b" = String, Path, description = "The id of the job after.")),
    responses((status = 200, description = "The comparison.", body = JobComparison)),
)]
pub async fn compare_jobs(
    State(app): State<Shared>,
    caller: Caller,
    Path((a, b)): Path<(String, String)>,
) -> Result<Json<JobComparison>, Problem> {
    let (a, b) = (find(&app, &caller, &a).await?.job, find(&app, &caller, &b).await?.job);
    let before = app.store.input_source(&caller.project, &a.id).await?.ok_or_else(Problem::no_such_job)?;
    let after = app.store.input_source(&caller.project, &b.id).await?.ok_or_else(Problem::no_such_job)?;
    let changes = input_changes(&app, [&before, &after], MOST_CHANGES).await?.ok_or_else(Problem::no_such_job)?;
    let summary = |job: &Job| {
        job.summary
            .as_ref()
            .map(|json| serde_json::from_str::<Summary>(json.get()))
            .transpose()
            .map_err(Problem::internal)
    };
    let change = PfChange::between(summary(&a)?.as_ref(), summary(&b)?.as_ref());
    Ok(Json(JobComparison { a, b, change, input_changes: changes.listed, input_change_count: changes.count }))
}
