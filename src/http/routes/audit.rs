//! The audit trail.

use axum::Json;
use axum::extract::{RawQuery, State};
use serde::Serialize;
use utoipa::{IntoParams, ToSchema};

use crate::http::access::Caller;
use crate::http::query::{DEFAULT_PAGE, Query, page_workspace};
use crate::http::{Problem, Shared};
use crate::jobs::audit::{AuditAction, AuditEntry};
use crate::jobs::store::audit::AuditFilter;

#[derive(IntoParams)]
#[into_params(parameter_in = Query)]
struct AuditParameters {
    #[param(inline, nullable = false)]
    action: Option<AuditAction>,
    job_id: Option<String>,
    reference: Option<String>,
    /// 100 by default.
    #[param(minimum = 1, maximum = 1000)]
    limit: Option<usize>,
    /// The `next_cursor` of the page before.
    #[param(value_type = Option<String>)]
    cursor: Option<i64>,
}

#[derive(Serialize, ToSchema)]
pub struct AuditPage {
    entries: Vec<AuditEntry>,
    /// Null on the last page.
    next_cursor: Option<String>,
}

/// List who did what in this project, newest first.
///
/// Each entry was committed with the change that it records, and outlives the job that it names.
#[utoipa::path(get, path = "/v1/audit", tag = "project", params(AuditParameters), responses((status = 200, description = "One page.", body = AuditPage)))]
pub async fn list_audit(
    State(app): State<Shared>,
    caller: Caller,
    RawQuery(query): RawQuery,
) -> Result<Json<AuditPage>, Problem> {
    let query = Query::parse(query)?;
    let asked = AuditParameters {
        action: query.choice("action", AuditAction::ALL, AuditAction::name)?,
        job_id: query.text("job_id"),
        reference: query.text("reference"),
        limit: query.limit()?,
        cursor: query.cursor()?,
    };
    let filter =
        AuditFilter { action: asked.action, job_id: asked.job_id, reference: asked.reference, before: asked.cursor };
    let limit = asked.limit.unwrap_or(DEFAULT_PAGE);
    let _workspace = page_workspace(&app, limit).await;
    let (entries, next) = app.store.audit(&caller.project, &filter, limit).await?;
    Ok(Json(AuditPage { entries, next_cursor: next.map(|cursor| cursor.to_string()) }))
}
