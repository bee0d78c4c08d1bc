//! The HTTP service: routes, problem responses, keys, the OpenAPI document and the web page.

mod accept;
mod access;
mod cors;
mod export;
mod json_body;
mod listener;
mod multipart;
mod observe;
pub mod openapi;
mod optional_fields;
mod outgoing;
mod page;
mod parameters;
mod presentation;
mod problem;
mod problem_code;
mod public_url;
mod query;
mod rendering;
mod routes;
mod schemas;
mod socket;
mod upload;
mod waiting;

use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Once};
use std::time::Duration;

use axum::Router;
use axum::http::{Extensions, HeaderMap, HeaderValue, StatusCode, header};
use axum::middleware::{
    from_fn, from_fn_with_state, map_request, map_request_with_state, map_response, map_response_with_state,
};
use axum::response::IntoResponse;
use metrics_exporter_prometheus::PrometheusHandle;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio_util::sync::CancellationToken;
use tower_http::CompressionLevel;
use tower_http::catch_panic::CatchPanicLayer;
use tower_http::compression::{CompressionLayer, DefaultPredicate, Predicate};
use tower_http::request_id::{MakeRequestUuid, PropagateRequestIdLayer, SetRequestIdLayer};
use tower_http::set_header::SetResponseHeaderLayer;
use tower_http::timeout::TimeoutLayer;
use utoipa_axum::router::OpenApiRouter;
use utoipa_swagger_ui::{Config, SwaggerUi};

pub use self::cors::Origin;
use self::export::Exports;
pub use self::listener::{ConnectionLimits, serve};
pub use self::observe::install_metrics;
use self::outgoing::{SharedBodies, Uncompressed};
use self::parameters::Declared;
use self::problem::Problem;
use self::problem_code::ProblemCode;
pub use self::public_url::PublicUrl;
use crate::input::Limits;
use crate::jobs::Store;
use crate::jobs::memory::{Memory, SMALL_BODY};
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
    pub public_url: Option<PublicUrl>,
    pub webhook_hosts: Vec<AllowedHost>,
    pub cors_origins: Vec<Origin>,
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
    /// For the warning that a proxy exposes a service with no keys.
    exposure_warning: Once,
    waiting: Semaphore,
    memory: Arc<Memory>,
    shared_bodies: SharedBodies,
    exports: Exports,
    history_turns: Semaphore,
    /// For checking or rendering small bodies and large ones; the large cannot hold up the small.
    processor_turns: [Arc<Semaphore>; 2],
}

type Shared = Arc<App>;

impl App {
    pub fn new(
        Monitor { store, metrics }: Monitor,
        options: Options,
        memory: Arc<Memory>,
        stop: CancellationToken,
    ) -> Shared {
        Arc::new(Self {
            store,
            metrics,
            stop,
            has_keys: AtomicBool::new(false),
            exposure_warning: Once::new(),
            waiting: Semaphore::new(options.most_waiting),
            memory,
            shared_bodies: SharedBodies::default(),
            exports: Exports::default(),
            history_turns: Semaphore::new(4),
            processor_turns: [16, 2].map(|permits| Arc::new(Semaphore::new(permits))),
            options,
        })
    }

    /// Take it before any workspace.
    async fn processor_turn(&self, bytes: usize) -> Result<OwnedSemaphorePermit, Problem> {
        self.processor_turns[usize::from(bytes > SMALL_BODY)].clone().acquire_owned().await.map_err(Problem::internal)
    }

    /// How a client reaches one of the service's paths.
    fn link(&self, path: &str) -> String {
        format!("{}{path}", self.options.public_url.as_ref().map_or("", PublicUrl::as_str))
    }
}

/// Everything that `georisk serve` answers.
pub fn router(app: Shared) -> Router {
    // The validator's badge would be a request to the outside.
    let docs = SwaggerUi::new("/docs").config(Config::from("../openapi.json").validator_url("none"));
    let operations = with_declared_parameters(routes::operations())
        .with_state(Monitor { store: app.store.clone(), metrics: app.metrics.clone() });
    let api = with_declared_parameters(routes::api())
        .route_layer(from_fn_with_state(app.clone(), outgoing::count_body))
        .with_state(app.clone());
    let routes = api.merge(operations).merge(page::routes(app.options.public_url.as_ref())).merge(docs);
    let routes = routes.layer(map_response_with_state(app.clone(), public_url::complete_location));
    let mut routes = with_layers(routes, app.options.longest_wait);
    if !app.options.cors_origins.is_empty() {
        routes = routes.layer(cors::layer(&app.options.cors_origins));
    }
    // A router's own layers run after its routing, too late to change the path.
    Router::new()
        .fallback_service(routes)
        .layer(map_request(routes::escape_slashes_in_reference))
        .layer(map_request_with_state(app, public_url::strip_path))
}

/// Probes and metrics alone, for a worker process.
pub fn operations_router(monitor: Monitor) -> Router {
    with_layers(with_declared_parameters(routes::operations()).with_state(monitor), Duration::ZERO)
}

fn with_declared_parameters<S: Clone + Send + Sync + 'static>(routes: OpenApiRouter<S>) -> Router<S> {
    let (router, document) = routes.split_for_parts();
    router.route_layer(from_fn_with_state(Declared::in_document(&document), parameters::refuse_or_name_unknown))
}

fn with_layers(routes: Router, longest_wait: Duration) -> Router {
    let longest_request = longest_wait + upload::PATIENCE + Duration::from_secs(60);
    let compression = CompressionLayer::new().quality(CompressionLevel::Fastest);
    let has_compressor = |_, _, _: &HeaderMap, marks: &Extensions| marks.get::<Uncompressed>().is_none();
    routes
        .fallback(async || Problem::new(ProblemCode::RouteNotFound, "there is no such route; /docs lists them"))
        .layer(TimeoutLayer::with_status_code(StatusCode::SERVICE_UNAVAILABLE, longest_request))
        .layer(CatchPanicLayer::custom(|_| Problem::internal("a handler panicked").into_response()))
        .layer(map_response(problem::for_every_error))
        .layer(from_fn_with_state(Arc::new(Semaphore::new(outgoing::MOST_COMPRESSORS)), outgoing::ration_compressors))
        .layer(compression.compress_when(DefaultPredicate::new().and(has_compressor)))
        .layer(SetResponseHeaderLayer::overriding(header::X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff")))
        .layer(from_fn(observe::log_and_count))
        .layer(PropagateRequestIdLayer::x_request_id())
        .layer(SetRequestIdLayer::x_request_id(MakeRequestUuid))
}
