//! One reference of the register: its history, and its retirement.

use axum::Json;
use axum::extract::{Path, RawQuery, Request, State};
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use super::comparison::input_changes;
use crate::http::access::Caller;
use crate::http::json_body::{Checked, JsonBody};
use crate::http::query::Query;
use crate::http::{Problem, ProblemCode, Shared};
use crate::input::{Check, ErrorCode, Pointer};
use crate::jobs::comparison::InputChange;
use crate::jobs::register::{PastAssessment, Retirement};

const LONGEST_REASON: usize = 2000;
const LARGEST_PAGE: usize = 100;
const MOST_CHANGES: usize = 100;
/// A page ends early once it has compared this many bytes of input.
const MOST_COMPARED: usize = 64 << 20;

fn no_such_reference() -> Problem {
    Problem::new(ProblemCode::ReferenceNotFound, "this project's register has no such reference")
}

/// What cannot be a reference is not looked up.
fn plausible(reference: &str) -> Result<&str, Problem> {
    if reference.contains(char::is_control) { Err(no_such_reference()) } else { Ok(reference) }
}

/// A reference may hold slashes, and some proxies undo their escaping.
pub async fn escape_slashes_in_reference(mut request: Request) -> Request {
    let parts = request.uri().path().strip_prefix("/v1/register/").and_then(|rest| rest.rsplit_once('/'));
    if let Some((reference, action)) = parts.filter(|(reference, _)| reference.contains('/')) {
        let query = request.uri().query().map(|query| format!("?{query}")).unwrap_or_default();
        if let Ok(uri) = format!("/v1/register/{}/{action}{query}", reference.replace('/', "%2F")).parse() {
            *request.uri_mut() = uri;
        }
    }
    request
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct RetirementRequest {
    /// It is kept in the history and the audit trail.
    #[schema(
        example = "The well was plugged.",
        min_length = 1,
        max_length = 2000,
        pattern = r"^[^\x00-\x08\x0b\x0e-\x1f\x7f-\x9f]*$"
    )]
    reason: String,
}

impl Checked for RetirementRequest {
    type Output = String;

    fn check(self, root: &Pointer, check: &mut Check) -> Option<String> {
        let is_plain = !self.reason.contains(|c: char| c.is_control() && !c.is_ascii_whitespace());
        let is_sound = is_plain && !self.reason.trim().is_empty() && self.reason.chars().count() <= LONGEST_REASON;
        let wanted = format_args!("must be 1 to {LONGEST_REASON} characters of plain text");
        check.require(is_sound, &root.join("reason"), ErrorCode::OutOfRange, wanted).map(|()| self.reason)
    }
}

/// Take a reference's row out of the register.
///
/// A sync lists it in `removed`. A job that is submitted or published later brings it back; deleting a job does not.
#[utoipa::path(
    post, path = "/v1/register/{reference}/retire", tag = "register", params(("reference" = String, Path)),
    request_body = RetirementRequest,
    responses((status = 200, description = "The retirement; on a repeat, the first.", body = Retirement)),
)]
pub async fn retire_reference(
    State(app): State<Shared>,
    caller: Caller,
    Path(reference): Path<String>,
    JsonBody(reason): JsonBody<RetirementRequest>,
) -> Result<Json<Retirement>, Problem> {
    app.store.retire(caller.actor(), plausible(&reference)?, &reason).await?.map(Json).ok_or_else(no_such_reference)
}

#[derive(IntoParams)]
#[into_params(parameter_in = Query)]
struct HistoryParameters {
    /// A page holds at most 100, and fewer where the inputs are large.
    #[param(minimum = 1, maximum = 1000)]
    limit: Option<usize>,
    /// The `next_cursor` of the page before.
    #[param(value_type = Option<String>)]
    cursor: Option<i64>,
}

#[derive(Serialize, ToSchema)]
pub struct HistoryPage {
    reference: String,
    /// Null unless the reference is retired now.
    retirement: Option<Retirement>,
    /// Newest first.
    entries: Vec<HistoryEntry>,
    /// Null on the last page.
    next_cursor: Option<String>,
}

#[derive(Serialize, ToSchema)]
struct HistoryEntry {
    #[serde(flatten)]
    #[schema(inline)]
    assessment: PastAssessment,
    /// False once the job has been deleted.
    job_exists: bool,
    /// The first 100 since the entry before. Null for the first entry, and once either job has been deleted.
    input_changes: Option<Vec<InputChange>>,
    input_change_count: Option<usize>,
}

/// Get each assessment that has been a reference's row, with what changed in its input.
#[utoipa::path(
    get, path = "/v1/register/{reference}/history", tag = "register", params(("reference" = String, Path), HistoryParameters),
    responses((status = 200, description = "One page.", body = HistoryPage)),
)]
pub async fn get_history(
    State(app): State<Shared>,
    caller: Caller,
    Path(reference): Path<String>,
    RawQuery(query): RawQuery,
) -> Result<Json<HistoryPage>, Problem> {
    let query = Query::parse(query)?;
    let asked = HistoryParameters { limit: query.limit()?, cursor: query.cursor()? };
    let limit = asked.limit.unwrap_or(LARGEST_PAGE).min(LARGEST_PAGE);
    // A page holds up to a hundred small requests, so only so many are made at once.
    let _turn = app.history_turns.acquire().await.map_err(Problem::internal)?;
    let history = app.store.history(&caller.project, plausible(&reference)?, asked.cursor, limit + 1).await?;
    let history = history.ok_or_else(no_such_reference)?;
    let mut page = HistoryPage { reference, retirement: history.retirement, entries: Vec::new(), next_cursor: None };
    let (mut steps, mut compared) = (history.steps.into_iter().peekable(), 0);
    while page.entries.len() < limit
        && compared < MOST_COMPARED
        && let Some(step) = steps.next()
    {
        let mut changes = None;
        if let Some((before, after)) = steps.peek().and_then(|before| before.inputs.as_ref()).zip(step.inputs.as_ref())
        {
            compared += before.size + after.size;
            changes = input_changes(&app, [before, after], MOST_CHANGES).await?;
        }
        page.next_cursor = steps.peek().map(|_| step.cursor.to_string());
        page.entries.push(HistoryEntry {
            assessment: step.assessment,
            job_exists: step.inputs.is_some(),
            input_change_count: changes.as_ref().map(|changes| changes.count),
            input_changes: changes.map(|changes| changes.listed),
        });
    }
    Ok(Json(page))
}
