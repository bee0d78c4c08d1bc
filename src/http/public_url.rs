//! Serving behind a proxy, perhaps under a path.

use std::str::FromStr;

use axum::extract::{Request, State};
use axum::http::{HeaderValue, header};
use axum::response::Response;
use url::{Position, Url};

use super::Shared;

/// A proxy may pass the path on, and then these could not be told from the service's own.
const OWN_PATHS: [&str; 7] = ["/v1", "/docs", "/page", "/shared", "/healthz", "/readyz", "/metrics"];

/// Where clients reach the service.
#[derive(Clone, Debug)]
pub struct PublicUrl(Url);

impl FromStr for PublicUrl {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let is_plain = |url: &Url| {
            matches!(url.scheme(), "http" | "https")
                && url[Position::BeforeUsername..Position::BeforeHost].is_empty()
                && url[Position::AfterPath..].is_empty()
                && url.path().bytes().all(|byte| byte.is_ascii_alphanumeric() || b"/-._~%".contains(&byte))
        };
        let wanted = "must be an http or https URL with a plain path, such as https://tools.example/georisk";
        let url = Self(Url::parse(text).ok().filter(is_plain).ok_or(wanted)?);
        if OWN_PATHS.contains(&url.path()) { Err("its path is one of the service's own") } else { Ok(url) }
    }
}

impl PublicUrl {
    /// It has no slash at its end, and nor has `path`.
    pub fn as_str(&self) -> &str {
        self.0.as_str().trim_end_matches('/')
    }

    pub fn path(&self) -> &str {
        self.0.path().trim_end_matches('/')
    }

    pub fn origin(&self) -> &str {
        &self.0[..Position::BeforePath]
    }

    pub fn host(&self) -> &str {
        self.0.host_str().unwrap_or_default()
    }
}

/// Some proxies strip the public path and some pass it on, so both are answered.
pub async fn strip_path(State(app): State<Shared>, mut request: Request) -> Request {
    let target = request.uri().path_and_query().map_or("", |target| target.as_str());
    let rest = app.options.public_url.as_ref().and_then(|url| target.strip_prefix(url.path()));
    let own = rest.filter(|rest| rest.is_empty() || rest.starts_with(['/', '?']));
    if let Some(Ok(uri)) = own.map(|own| format!("/{}", own.strip_prefix('/').unwrap_or(own)).parse()) {
        *request.uri_mut() = uri;
    }
    request
}

pub async fn complete_location(State(app): State<Shared>, mut response: Response) -> Response {
    if let Some(location) = response.headers_mut().get_mut(header::LOCATION)
        && let Ok(path) = location.to_str()
        && let Ok(link) = HeaderValue::try_from(app.link(path))
    {
        *location = link;
    }
    response
}
