//! The HTTP service: routes, problem responses, keys, the OpenAPI document and the web page.

mod access;
mod listener;
mod observe;
pub mod openapi;
mod page;
mod problem;
mod problem_code;
mod query;
mod routes;
mod schemas;
mod upload;
mod waiting;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use axum::Router;
use axum::http::{HeaderValue, StatusCode, header};
use axum::middleware::{from_fn, map_response};
use axum::response::IntoResponse;
use metrics_exporter_prometheus::PrometheusHandle;
use tokio::sync::Semaphore;
use tokio_util::sync::CancellationToken;
use tower_http::CompressionLevel;
use tower_http::catch_panic::CatchPanicLayer;
use tower_http::compression::CompressionLayer;
use tower_http::request_id::{MakeRequestUuid, PropagateRequestIdLayer, SetRequestIdLayer};
use tower_http::set_header::SetResponseHeaderLayer;
use tower_http::timeout::TimeoutLayer;
use utoipa_swagger_ui::{Config, SwaggerUi};

pub use self::listener::serve;
pub use self::observe::install_metrics;
use self::problem::Problem;
use self::problem_code::ProblemCode;
use crate::input::Limits;
use crate::jobs::Store;
use crate::jobs::register::Bands;
use crate::jobs::webhooks::AllowedHost;

pub struct Options {
    pub limits: Limits,
    pub most_body_bytes: usize,
    /// In each project.
    pub most_queued: u32,
    pub most_waiting: usize,
    pub longest_wait: Duration,
    /// Whether a service with no keys answers under any host name.
    pub allow_open: bool,
    pub webhook_hosts: Vec<AllowedHost>,
    pub bands: Bands,
}

/// What the probes and the metrics need.
#[derive(Clone)]
pub struct Monitor {
    pub store: Store,
    pub metrics: PrometheusHandle,
}

pub struct App {
    store: Store,
    metrics: PrometheusHandle,
    options: Options,
    stop: CancellationToken,
    /// Set once a key is known to exist, which is for ever.
    has_keys: AtomicBool,
    waiting: Semaphore,
    /// One permit for each KiB of request bodies held in memory.
    body_memory: Arc<Semaphore>,
    /// For checking small requests and large ones; the large cannot hold up the small.
    checking: [Arc<Semaphore>; 2],
}

type Shared = Arc<App>;

impl App {
    pub fn new(Monitor { store, metrics }: Monitor, options: Options, stop: CancellationToken) -> Shared {
        let (waiting, body_memory) = (
            Semaphore::new(options.most_waiting),
            Arc::new(Semaphore::new((options.most_body_bytes / 128).max(1 << 16))),
        );
        let checking = [16, 2].map(|permits| Arc::new(Semaphore::new(permits)));
        Arc::new(Self {
            store,
            options,
            metrics,
            stop,
            has_keys: AtomicBool::new(false),
            waiting,
            body_memory,
            checking,
        })
    }
}

/// Everything that `georisk serve` answers.
pub fn router(app: Shared) -> Router {
    // The validator's badge would be a request to the outside.
    let docs = SwaggerUi::new("/docs").config(Config::from("/openapi.json").validator_url("none"));
    let operations = Router::from(routes::operations())
        .with_state(Monitor { store: app.store.clone(), metrics: app.metrics.clone() });
    let longest_wait = app.options.longest_wait;
    with_layers(
        Router::from(routes::api()).with_state(app).merge(operations).merge(page::routes()).merge(docs),
        longest_wait,
    )
}

/// Probes and metrics alone, for a worker process.
pub fn operations_router(monitor: Monitor) -> Router {
    with_layers(Router::from(routes::operations()).with_state(monitor), Duration::ZERO)
}

fn with_layers(routes: Router, longest_wait: Duration) -> Router {
    let longest_request = longest_wait + upload::PATIENCE + Duration::from_secs(60);
    routes
        .fallback(async || Problem::new(ProblemCode::RouteNotFound, "there is no such route; /docs lists them"))
        .layer(TimeoutLayer::with_status_code(StatusCode::SERVICE_UNAVAILABLE, longest_request))
        .layer(CatchPanicLayer::custom(|_| Problem::internal("a handler panicked").into_response()))
        .layer(map_response(problem::for_every_error))
        .layer(CompressionLayer::new().quality(CompressionLevel::Fastest))
        .layer(SetResponseHeaderLayer::overriding(header::X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff")))
        .layer(from_fn(observe::log_and_count))
        .layer(PropagateRequestIdLayer::x_request_id())
        .layer(SetRequestIdLayer::x_request_id(MakeRequestUuid))
}
