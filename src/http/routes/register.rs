//! The risk register, as JSON or as a file.

use axum::Json;
use axum::extract::{RawQuery, State};
use axum::http::{HeaderMap, header};
use axum::response::{AppendHeaders, IntoResponse, Response};
use serde::Serialize;
use utoipa::{IntoParams, ToSchema};

use crate::assessment::summary::Basis;
use crate::http::access::Caller;
use crate::http::export::{Form, export};
use crate::http::query::{DEFAULT_PAGE, Query, page_workspace};
use crate::http::schemas::Binary;
use crate::http::{App, Problem, Shared, accept};
use crate::jobs::register::RegisterRow;
use crate::jobs::store::register::{Page, RegisterFilter};
use crate::jobs::timestamp;
use crate::kinds::Kind;
use crate::report::sheet::XLSX_MEDIA_TYPE;

const FORMATS: [&str; 3] = ["json", "csv", "xlsx"];
const MEDIA_TYPES: [&str; 3] = ["application/json", "text/csv", XLSX_MEDIA_TYPE];

#[derive(IntoParams)]
#[into_params(parameter_in = Query)]
struct RegisterParameters {
    #[param(inline, nullable = false)]
    kind: Option<Kind>,
    #[param(inline, nullable = false)]
    basis: Option<Basis>,
    meets_target: Option<bool>,
    reference: Option<String>,
    /// `key=value`; repeat it to require several.
    label: Option<Vec<String>>,
    /// Only rows changed at or after this time. Pass the greatest `updated_at` seen, and no change is missed.
    #[param(value_type = Option<String>, format = DateTime)]
    updated_since: Option<i64>,
    /// 100 by default for JSON. A file without it holds every row, as they were at one moment.
    #[param(minimum = 1, maximum = 1000)]
    limit: Option<usize>,
    /// The `next_cursor` of the page before.
    #[param(value_type = Option<String>)]
    cursor: Option<i64>,
    /// `json`, `csv` or `xlsx`, in place of the Accept header.
    #[param(value_type = Option<String>, pattern = "^(json|csv|xlsx)$")]
    format: Option<&'static str>,
}

#[derive(Serialize, ToSchema)]
pub struct RegisterPage {
    /// In the order of their last change, never of risk: probabilities on different bases do not compare.
    rows: Vec<RegisterRow>,
    /// With `updated_since`: changed references that are retired, that have no succeeded job any more, or that do not match the filters.
    removed: Vec<RemovedRow>,
    /// Null on the last page.
    next_cursor: Option<String>,
}

#[derive(Serialize, ToSchema)]
struct RemovedRow {
    reference: String,
    #[schema(format = DateTime)]
    updated_at: String,
}

async fn json_page(
    app: &App,
    project: &str,
    filter: &RegisterFilter,
    limit: usize,
) -> Result<(Response, Option<i64>), Problem> {
    let _workspace = page_workspace(app, limit).await;
    let (Page { entries, next, matrix }, service) = (app.store.register(project, filter, limit).await?, app.link(""));
    let mut page =
        RegisterPage { rows: Vec::new(), removed: Vec::new(), next_cursor: next.map(|cursor| cursor.to_string()) };
    for entry in entries {
        let (reference, updated_at) = (entry.reference, timestamp(entry.updated_at));
        match entry.assessed {
            Some(assessed) => page.rows.push(RegisterRow::new(reference, updated_at, assessed, &matrix, &service)),
            None => page.removed.push(RemovedRow { reference, updated_at }),
        }
    }
    Ok((Json(page).into_response(), next))
}

/// Get the risk register: the latest succeeded job of each `reference`, drafts aside.
#[utoipa::path(
    get, path = "/v1/register", tag = "register", params(RegisterParameters),
    responses((status = 200, description = "One page; a `Link` header names the next.", content((RegisterPage = "application/json"), (String = "text/csv"), (inline(Binary) = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet")))),
)]
pub async fn get_register(
    State(app): State<Shared>,
    caller: Caller,
    headers: HeaderMap,
    RawQuery(query): RawQuery,
) -> Result<Response, Problem> {
    let query = Query::parse(query)?;
    let asked = RegisterParameters {
        kind: query.choice("kind", Kind::ALL, Kind::name)?,
        basis: query.choice("basis", &Basis::ALL, Basis::name)?,
        meets_target: query.read("meets_target", "true or false", |value| value.parse().ok())?,
        reference: query.text("reference"),
        label: Some(query.labels()?),
        updated_since: query.time("updated_since")?,
        limit: query.limit()?,
        cursor: query.cursor()?,
        format: query.choice("format", &FORMATS, |format| format)?,
    };
    let form = match asked.format.unwrap_or(FORMATS[accept::preferred(&headers, &MEDIA_TYPES)]) {
        "csv" => Some(Form::Csv),
        "xlsx" => Some(Form::Xlsx),
        _ => None,
    };
    let filter = RegisterFilter {
        kind: asked.kind.map(Kind::name),
        basis: asked.basis.map(Basis::name),
        meets_target: asked.meets_target,
        reference: asked.reference,
        labels: asked.label.unwrap_or_default(),
        since: asked.updated_since.max(asked.cursor),
        include_removed: asked.updated_since.is_some() && form.is_none(),
    };
    let (response, next) = match form {
        Some(form) => export(app.clone(), caller.project, filter, asked.limit, form).await?,
        None => json_page(&app, &caller.project, &filter, asked.limit.unwrap_or(DEFAULT_PAGE)).await?,
    };
    let link = next.map(|cursor| format!("<{}?{}>; rel=\"next\"", app.link("/v1/register"), query.with_cursor(cursor)));
    let headers = link.map(|link| (header::LINK, link)).into_iter().chain([(header::VARY, "accept".into())]);
    Ok((AppendHeaders(headers), response).into_response())
}
