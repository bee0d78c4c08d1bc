//! Who is calling: a key's project, or anyone on this machine while there are no keys.

use std::net::IpAddr;
use std::sync::atomic::Ordering::Relaxed;

use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use axum::http::uri::Authority;
use axum::http::{HeaderMap, header};

use super::{App, Options, Problem, ProblemCode, Shared};
use crate::jobs::DEFAULT_PROJECT;
use crate::jobs::audit::{Actor, AuditSource, KeyName};
use crate::jobs::store::keys::Access;

/// A caller who may use this request's method: a read-only key passes only for GET and HEAD.
pub struct Caller {
    pub project: String,
    /// None while the service has no keys. Anyone may then do anything.
    key: Option<KeyName>,
    access: Access,
}

impl FromRequestParts<Shared> for Caller {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, app: &Shared) -> Result<Self, Problem> {
        let caller = Self::identify(app, &parts.headers).await?;
        if caller.access == Access::ReadOnly && !parts.method.is_safe() {
            return Err(Problem::new(ProblemCode::ReadOnlyKey, "this API key is read-only"));
        }
        Ok(caller)
    }
}

/// A caller who may change the project's settings.
pub struct Admin(pub Caller);

impl FromRequestParts<Shared> for Admin {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, app: &Shared) -> Result<Self, Problem> {
        let caller = Caller::from_request_parts(parts, app).await?;
        let detail = "this needs a key made with `georisk keys create --admin`";
        if caller.access == Access::Admin {
            Ok(Self(caller))
        } else {
            Err(Problem::new(ProblemCode::AdminKeyNeeded, detail))
        }
    }
}

impl Caller {
    /// Any key passes, so this is for a route that changes nothing.
    pub async fn identify(app: &App, headers: &HeaderMap) -> Result<Self, Problem> {
        if !app.has_keys.load(Relaxed) && !app.store.has_keys().await? {
            warn_if_forwarded(app, headers);
            return refuse_foreign_pages(headers, &app.options).map(|()| Self {
                project: DEFAULT_PROJECT.into(),
                key: None,
                access: Access::Admin,
            });
        }
        app.has_keys.store(true, Relaxed);
        let credentials = headers.get(header::AUTHORIZATION).and_then(|value| value.to_str().ok()?.split_once(' '));
        let (_, key) = credentials
            .filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer"))
            .ok_or_else(|| Problem::new(ProblemCode::MissingKey, "send an API key as `Authorization: Bearer KEY`"))?;
        let key = app
            .store
            .find_key(key.trim())
            .await?
            .ok_or_else(|| Problem::new(ProblemCode::InvalidKey, "this API key is unknown or revoked"))?;
        Ok(Self { key: Some(key.key_name()), access: key.access(), project: key.project })
    }

    pub fn actor(&self) -> Actor<'_> {
        Actor { project: &self.project, source: AuditSource::Api, key: self.key.as_ref() }
    }
}

/// A proxy on this machine takes a service that listens on loopback to everyone who can reach the proxy.
fn warn_if_forwarded(app: &App, headers: &HeaderMap) {
    const FROM_PROXIES: [&str; 6] =
        ["forwarded", "via", "x-forwarded-for", "x-forwarded-host", "x-forwarded-proto", "x-real-ip"];
    if app.options.public_url.is_some() || FROM_PROXIES.iter().any(|name| headers.contains_key(*name)) {
        app.exposure_warning.call_once(|| {
            tracing::warn!(
                "this service is behind a proxy and has no API keys, so whoever can reach the proxy can read and delete \
                 every job; run `georisk keys create` to require a key"
            )
        });
    }
}

/// Any web page can make a browser call a loopback port, directly or by pointing its own name at it.
fn refuse_foreign_pages(headers: &HeaderMap, options: &Options) -> Result<(), Problem> {
    let text = |name| headers.get(name).map(|value| value.to_str().unwrap_or("?"));
    let forbidden = |code, what| {
        Err(Problem::new(
            code,
            format!("with no API keys, the service answers only {what}; `georisk keys create` lifts this"),
        ))
    };
    let public = options.public_url.as_ref();
    let is_own_host = |host: &str| {
        public.is_some_and(|url| url.host().eq_ignore_ascii_case(host))
            || host.eq_ignore_ascii_case("localhost")
            || host.trim_matches(['[', ']']).parse::<IpAddr>().is_ok_and(|ip| ip.is_loopback())
    };
    let host = text(header::HOST);
    if !options.allow_open
        && host.is_some_and(|host| !host.parse::<Authority>().is_ok_and(|authority| is_own_host(authority.host())))
    {
        return forbidden(ProblemCode::ForeignHost, "under the Host localhost or a loopback address");
    }
    let is_own = |origin: &str| {
        options.cors_origins.iter().any(|allowed| allowed.as_str() == origin)
            || public.is_some_and(|url| url.origin() == origin)
            || origin.split_once("://").zip(host).is_some_and(|((_, origin), host)| origin.eq_ignore_ascii_case(host))
    };
    if text(header::ORIGIN).is_some_and(|origin| !is_own(origin)) {
        return forbidden(ProblemCode::ForeignOrigin, "pages of its own Origin");
    }
    Ok(())
}
