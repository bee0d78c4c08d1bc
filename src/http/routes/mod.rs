//! Each handler is registered once, for both the router and the OpenAPI document.

mod documents;
pub mod jobs;
mod operations;
mod register;

use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::{Monitor, Shared};

pub fn api() -> OpenApiRouter<Shared> {
    OpenApiRouter::new()
        .routes(routes!(jobs::submit_job, jobs::list_jobs))
        .routes(routes!(jobs::get_job, jobs::delete_job))
        .routes(routes!(jobs::cancel_job))
        .routes(routes!(documents::get_report))
        .routes(routes!(documents::get_file))
        .routes(routes!(register::get_register))
}

pub fn operations() -> OpenApiRouter<Monitor> {
    OpenApiRouter::new()
        .routes(routes!(operations::get_liveness))
        .routes(routes!(operations::get_readiness))
        .routes(routes!(operations::get_metrics))
}
