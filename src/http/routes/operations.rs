//! Probes and metrics. They need no key, and show nothing of any project.

use axum::Json;
use axum::extract::State;
use axum::http::header;
use axum::response::IntoResponse;
use serde::Serialize;
use utoipa::ToSchema;

use crate::http::{Monitor, Problem};
use crate::jobs::ENGINE_VERSION;

#[derive(Serialize, ToSchema)]
pub struct Health {
    #[schema(example = "ok")]
    status: &'static str,
    engine_version: &'static str,
}

const HEALTHY: Json<Health> = Json(Health { status: "ok", engine_version: ENGINE_VERSION });

/// Whether the process is alive.
#[utoipa::path(get, path = "/healthz", tag = "operations", responses((status = 200, description = "It is.", body = Health)))]
pub async fn get_liveness() -> Json<Health> {
    HEALTHY
}

/// Whether the database takes writes.
#[utoipa::path(get, path = "/readyz", tag = "operations", responses((status = 200, description = "It does.", body = Health)))]
pub async fn get_readiness(State(monitor): State<Monitor>) -> Result<Json<Health>, Problem> {
    monitor.store.check_writable().await?;
    Ok(HEALTHY)
}

/// Metrics in Prometheus's text format.
#[utoipa::path(get, path = "/metrics", tag = "operations", responses((status = 200, description = "The metrics.", body = String, content_type = "text/plain")))]
pub async fn get_metrics(State(monitor): State<Monitor>) -> impl IntoResponse {
    let backlog = monitor.store.backlog().await;
    metrics::gauge!("georisk_database_up").set(u8::from(backlog.is_ok()));
    if let Ok((queued, running, undelivered)) = backlog {
        metrics::gauge!("georisk_jobs", "status" => "queued").set(queued as f64);
        metrics::gauge!("georisk_jobs", "status" => "running").set(running as f64);
        metrics::gauge!("georisk_webhooks_pending").set(undelivered as f64);
    }
    ([(header::CONTENT_TYPE, "text/plain; version=0.0.4; charset=utf-8")], monitor.metrics.render())
}
