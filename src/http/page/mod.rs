//! The web page, its examples and the OpenAPI document, all built into the binary.

use axum::body::Bytes;
use axum::http::header;
use axum::routing::{MethodRouter, get};
use axum::{Json, Router};

use super::openapi;
use super::public_url::PublicUrl;
use crate::kinds;

/// The report is shown in a frame, which inherits this policy and has inline styles of its own.
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; connect-src 'self'; \
                      img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

fn asset(media_type: &'static str, content: impl Into<Bytes>) -> MethodRouter {
    let content: Bytes = content.into();
    get(async move || {
        (
            [
                (header::CONTENT_TYPE, media_type),
                (header::CONTENT_SECURITY_POLICY, POLICY),
                (header::CACHE_CONTROL, "no-cache"),
            ],
            content,
        )
    })
}

pub fn routes(public_url: Option<&PublicUrl>) -> Router {
    const SCRIPT: &str = "text/javascript; charset=utf-8";
    // The scripts find the service from their own URL.
    let index = include_str!("index.html").replace("=\"/", &format!("=\"{}/", public_url.map_or("", PublicUrl::path)));
    Router::new()
        .route("/", asset("text/html; charset=utf-8", index))
        .route("/page/style.css", asset("text/css; charset=utf-8", include_str!("style.css")))
        .route("/page/main.js", asset(SCRIPT, include_str!("main.js")))
        .route("/page/common.js", asset(SCRIPT, include_str!("common.js")))
        .route("/page/editor.js", asset(SCRIPT, include_str!("editor.js")))
        .route("/page/examples.json", get(async || Json(kinds::examples().collect::<Vec<_>>())))
        .route("/openapi.json", asset("application/json", openapi::served_at(public_url.map(PublicUrl::as_str))))
}
