//! The risk register, as JSON or CSV.

use axum::Json;
use axum::body::Body;
use axum::extract::{RawQuery, State};
use axum::http::{HeaderMap, header};
use axum::response::{AppendHeaders, IntoResponse, Response};
use futures_util::{StreamExt, stream};
use serde::Serialize;
use utoipa::{IntoParams, ToSchema};

use crate::assessment::summary::Basis;
use crate::http::access::Caller;
use crate::http::query::{DEFAULT_PAGE, LARGEST_PAGE, Query, page_workspace};
use crate::http::{App, Problem, Shared, accept};
use crate::jobs::register::{self, RegisterRow};
use crate::jobs::store::register::RegisterFilter;
use crate::jobs::{StoreError, timestamp};
use crate::kinds::Kind;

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
    /// 100 by default for JSON. CSV without it holds every row.
    #[param(minimum = 1, maximum = 1000)]
    limit: Option<usize>,
    /// The `next_cursor` of the page before.
    #[param(value_type = Option<String>)]
    cursor: Option<i64>,
    /// `json` or `csv`, in place of the Accept header.
    #[param(value_type = Option<String>, pattern = "^(json|csv)$")]
    format: Option<&'static str>,
}

#[derive(Serialize, ToSchema)]
pub struct RegisterPage {
    /// In the order of their last change, never of risk: probabilities on different bases do not compare.
    rows: Vec<RegisterRow>,
    /// With `updated_since`: changed references that have no succeeded job any more, or that do not match the filters.
    removed: Vec<RemovedRow>,
    /// Null on the last page.
    #[schema(value_type = Option<String>)]
    #[serde(serialize_with = "as_text")]
    next_cursor: Option<i64>,
}

#[derive(Serialize, ToSchema)]
struct RemovedRow {
    reference: String,
    #[schema(format = DateTime)]
    updated_at: String,
}

fn as_text<S: serde::Serializer>(cursor: &Option<i64>, serializer: S) -> Result<S::Ok, S::Error> {
    cursor.map(|cursor| cursor.to_string()).serialize(serializer)
}

/// An unescaped + in a query arrives as a space, and a date alone means its start in UTC.
fn microseconds(text: &str) -> Option<i64> {
    let text = if text.len() == 10 { format!("{text}T00:00:00Z") } else { text.replace(' ', "+") };
    text.parse().ok().map(jiff::Timestamp::as_microsecond)
}

async fn page(app: &App, project: &str, filter: &RegisterFilter, limit: usize) -> Result<RegisterPage, StoreError> {
    let _workspace = page_workspace(app, limit).await;
    let (entries, next_cursor) = app.store.register(project, filter, limit).await?;
    let mut page = RegisterPage { rows: Vec::new(), removed: Vec::new(), next_cursor };
    for entry in entries {
        let (reference, updated_at) = (entry.reference, timestamp(entry.updated_at));
        match entry.assessed {
            Some(assessed) => {
                page.rows.push(RegisterRow::new(reference, updated_at, assessed, &app.options.bands, &app.link("")))
            }
            None => page.removed.push(RemovedRow { reference, updated_at }),
        }
    }
    Ok(page)
}

/// Get the risk register: the latest succeeded job of each `reference`.
#[utoipa::path(
    get, path = "/v1/register", tag = "register", params(RegisterParameters),
    responses((status = 200, description = "One page; a `Link` header names the next.", content((RegisterPage = "application/json"), (String = "text/csv")))),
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
        updated_since: query.read("updated_since", "an RFC 3339 time, such as 2026-01-31T12:00:00Z", microseconds)?,
        limit: query.limit()?,
        cursor: query.cursor()?,
        format: query.choice("format", &["json", "csv"], |format| format)?,
    };
    let prefers_csv = accept::preferred(&headers, &["application/json", "text/csv"]) == 1;
    let is_csv = asked.format.map_or(prefers_csv, |format| format == "csv");
    let filter = RegisterFilter {
        kind: asked.kind.map(Kind::name),
        basis: asked.basis.map(Basis::name),
        meets_target: asked.meets_target,
        reference: asked.reference,
        labels: asked.label.unwrap_or_default(),
        since: asked.updated_since.max(asked.cursor),
        include_removed: asked.updated_since.is_some() && !is_csv,
    };
    let first =
        page(&app, &caller.project, &filter, asked.limit.unwrap_or(if is_csv { LARGEST_PAGE } else { DEFAULT_PAGE }))
            .await?;
    let (linked, streamed) =
        if is_csv && asked.limit.is_none() { (None, first.next_cursor) } else { (first.next_cursor, None) };
    let link = linked.map(|cursor| {
        (header::LINK, format!("<{}?{}>; rel=\"next\"", app.link("/v1/register"), query.with_cursor(cursor)))
    });
    let common = AppendHeaders(link.into_iter().chain([(header::VARY, "accept".into())]));
    if !is_csv {
        return Ok((common, Json(first)).into_response());
    }

    // A failure part of the way breaks the connection, so a short file cannot pass for a whole one.
    let rest = stream::try_unfold((app, caller, filter, streamed), async |(app, caller, filter, since)| {
        if since.is_none() {
            return Ok::<_, StoreError>(None);
        }
        let next = page(&app, &caller.project, &RegisterFilter { since, ..filter.clone() }, LARGEST_PAGE).await?;
        Ok(Some((register::csv(&next.rows, false), (app, caller, filter, next.next_cursor))))
    });
    let body = Body::from_stream(stream::iter([Ok(register::csv(&first.rows, true))]).chain(rest));
    let as_file = [
        (header::CONTENT_TYPE, "text/csv; charset=utf-8"),
        (header::CONTENT_DISPOSITION, "attachment; filename=\"register.csv\""),
    ];
    Ok((common, as_file, body).into_response())
}
