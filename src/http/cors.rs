//! Calls from web pages of other origins, which the operator must list.

use std::str::FromStr;
use std::time::Duration;

use axum::http::{HeaderName, HeaderValue, Method, header};
use tower_http::cors::{AllowOrigin, CorsLayer};
use url::{Position, Url};

use super::parameters;

/// As a browser writes it in its `Origin` header.
#[derive(Clone, Debug)]
pub struct Origin(String);

impl FromStr for Origin {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let is_bare = |url: &Url| {
            matches!(url.scheme(), "http" | "https")
                && url[Position::BeforeUsername..Position::BeforeHost].is_empty()
                && &url[Position::BeforePath..] == "/"
                && !text.contains('*')
        };
        let url = Url::parse(text.trim()).ok().filter(is_bare);
        url.map(|url| Self(url.origin().ascii_serialization()))
            .ok_or("must be a scheme and a host, such as https://risk.example, with no path or wildcard")
    }
}

impl Origin {
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

/// Keys travel in a header that the page sets, so no cookies are allowed.
pub fn layer(origins: &[Origin]) -> CorsLayer {
    let [prefer, idempotency_key, request_id] =
        ["prefer", "idempotency-key", "x-request-id"].map(HeaderName::from_static);
    CorsLayer::new()
        .allow_origin(AllowOrigin::list(origins.iter().filter_map(|origin| HeaderValue::from_str(&origin.0).ok())))
        .allow_methods([Method::GET, Method::POST, Method::PUT, Method::DELETE])
        .allow_headers([header::AUTHORIZATION, header::CONTENT_TYPE, prefer, idempotency_key, request_id.clone()])
        .expose_headers([
            header::LOCATION,
            header::LINK,
            header::RETRY_AFTER,
            header::CONTENT_DISPOSITION,
            request_id,
            parameters::IGNORED,
        ])
        .max_age(Duration::from_secs(600))
}
