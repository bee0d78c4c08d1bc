//! One log line and two metrics for each request.

use std::time::{Duration, Instant};

use axum::extract::{MatchedPath, Request};
use axum::middleware::Next;
use axum::response::Response;
use metrics_exporter_prometheus::{BuildError, PrometheusBuilder, PrometheusHandle};
use tracing::Instrument;

const BUCKETS: [f64; 12] = [0.001, 0.0025, 0.005, 0.01, 0.025, 0.1, 0.25, 1.0, 5.0, 30.0, 300.0, 3600.0];
const PROBES: [&str; 3] = ["/healthz", "/readyz", "/metrics"];

/// Call it once, inside the runtime.
pub fn install_metrics() -> Result<PrometheusHandle, BuildError> {
    let handle = PrometheusBuilder::new().set_buckets(&BUCKETS)?.install_recorder()?;
    describe_metrics();
    let drained = handle.clone();
    // Histograms keep every sample until they are drained, scraped or not.
    tokio::spawn(async move {
        loop {
            tokio::time::sleep(Duration::from_secs(5)).await;
            drained.run_upkeep();
        }
    });
    Ok(handle)
}

/// These become the HELP lines.
fn describe_metrics() {
    use metrics::{describe_counter, describe_gauge, describe_histogram};
    describe_gauge!("georisk_database_up", "Whether the database answered this scrape.");
    describe_gauge!("georisk_jobs", "Jobs of all projects that are queued or running.");
    describe_gauge!("georisk_webhooks_pending", "Webhooks of all projects that are not yet delivered.");
    describe_counter!("georisk_jobs_ended_total", "Jobs that this process has ended.");
    describe_counter!("georisk_leases_lost_total", "Jobs that this process has taken back from a silent worker.");
    describe_counter!("georisk_webhooks_total", "Tries to deliver a webhook, by outcome.");
    describe_counter!("georisk_http_requests_total", "Requests answered, by route and status.");
    describe_histogram!("georisk_job_seconds", "Seconds for which a worker ran a job.");
    describe_histogram!("georisk_http_request_seconds", "Seconds until a response began, waits included.");
}

/// Records the route's pattern and never the URL, the headers or the body, so no user's text or key is logged.
pub async fn log_and_count(request: Request, next: Next) -> Response {
    let (started, route) =
        (Instant::now(), request.extensions().get::<MatchedPath>().map_or("unknown", MatchedPath::as_str).to_owned());
    let method = ["GET", "HEAD", "POST", "PUT", "DELETE", "OPTIONS"]
        .into_iter()
        .find(|known| request.method() == *known)
        .unwrap_or("other");
    let id = request.headers().get("x-request-id").and_then(|id| id.to_str().ok()).unwrap_or_default();
    let id: String = id.chars().filter(|c| c.is_ascii_alphanumeric() || "-_.:".contains(*c)).take(64).collect();
    let span = tracing::info_span!("request", id);
    let response = next.run(request).instrument(span.clone()).await;
    let (status, elapsed) = (response.status().as_u16(), started.elapsed());
    if !PROBES.contains(&route.as_str()) {
        span.in_scope(|| tracing::info!(method, route, status, ms = elapsed.as_micros() as f64 / 1e3, "answered"));
    }
    metrics::histogram!("georisk_http_request_seconds", "method" => method, "route" => route.clone()).record(elapsed);
    metrics::counter!("georisk_http_requests_total", "method" => method, "route" => route, "status" => status.to_string()).increment(1);
    response
}
