//! Reads a PostgreSQL URL. sqlx passes over a parameter that it does not know, so a misspelt `sslmode` would mean plain text.

use std::str::FromStr;
use std::time::Duration;

use indexmap::IndexMap;
use sqlx::ConnectOptions;
use sqlx::postgres::{PgConnectOptions, PgSslMode};
use url::Url;

use crate::input::unknown_name;
use crate::jobs::store::error::StoreError;

const CONNECT_TIMEOUT: Duration = Duration::from_secs(5);
const LONGEST_CONNECT_TIMEOUT: u64 = 60;

const APPLIED: [&str; 16] = [
    "application_name",
    "connect_timeout",
    "dbname",
    "fallback_application_name",
    "host",
    "hostaddr",
    "options",
    "password",
    "port",
    "sslcert",
    "sslkey",
    "sslmode",
    "sslrootcert",
    "statement-cache-capacity",
    "target_session_attrs",
    "user",
];

/// libpq's other parameters, up to version 18. A URL that is shared with psql may hold them.
const WITHOUT_EFFECT: [&str; 36] = [
    "channel_binding",
    "client_encoding",
    "gssdelegation",
    "gssencmode",
    "gsslib",
    "keepalives",
    "keepalives_count",
    "keepalives_idle",
    "keepalives_interval",
    "krbsrvname",
    "load_balance_hosts",
    "max_protocol_version",
    "min_protocol_version",
    "oauth_client_id",
    "oauth_client_secret",
    "oauth_issuer",
    "oauth_scope",
    "passfile",
    "replication",
    "require_auth",
    "requirepeer",
    "scram_client_key",
    "scram_server_key",
    "service",
    "servicefile",
    "ssl_max_protocol_version",
    "ssl_min_protocol_version",
    "sslcertmode",
    "sslcompression",
    "sslcrl",
    "sslcrldir",
    "sslkeylogfile",
    "sslnegotiation",
    "sslpassword",
    "sslsni",
    "tcp_user_timeout",
];

/// What a variable gives where the URL is silent.
const VARIABLES: [(&str, &str); 7] = [
    ("connect_timeout", "PGCONNECT_TIMEOUT"),
    ("hostaddr", "PGHOSTADDR"),
    ("port", "PGPORT"),
    ("sslcert", "PGSSLCERT"),
    ("sslkey", "PGSSLKEY"),
    ("sslmode", "PGSSLMODE"),
    ("sslrootcert", "PGSSLROOTCERT"),
];

pub struct Address {
    pub options: PgConnectOptions,
    pub connect_timeout: Duration,
    /// Present where the server's certificate must come from one authority alone.
    pub own_authority: Option<OwnAuthority>,
}

/// Certificates and keys are each a path, or PEM text.
pub struct OwnAuthority {
    pub root: String,
    pub client_certificate: Option<String>,
    pub client_key: Option<String>,
    /// Where to connect, in place of the host's name.
    pub host_address: Option<String>,
}

/// By libpq's names, each with its value and with where that was given.
struct Parameters(IndexMap<String, (String, String)>);

impl Parameters {
    fn read(url: &Url, variable: impl Fn(&str) -> Option<String>) -> Result<Self, StoreError> {
        let mut found = IndexMap::new();
        for (name, source) in VARIABLES.into_iter().filter(|(name, _)| *name != "port" || url.port().is_none()) {
            let value = variable(source).filter(|value| !value.is_empty());
            found.extend(value.map(|value| (name.to_owned(), (value, source.to_owned()))));
        }
        for (written, value) in url.query_pairs() {
            let source = format!("`{written}` in the database URL");
            let (name, value) = match (&*written, &*value) {
                ("ssl" | "requiressl", "true" | "1") => ("sslmode", "require"),
                ("ssl" | "requiressl", "false" | "0" | "") => continue,
                ("ssl" | "requiressl", _) => return Err(StoreError::Setup(format!("{source} must be true or false"))),
                ("ssl-mode", value) => ("sslmode", value),
                ("ssl-root-cert" | "ssl-ca", value) => ("sslrootcert", value),
                ("ssl-cert", value) => ("sslcert", value),
                ("ssl-key", value) => ("sslkey", value),
                pair => pair,
            };
            if WITHOUT_EFFECT.contains(&name) {
                tracing::warn!("{source} has no effect on this service");
            } else if !(APPLIED.contains(&name) || name.starts_with("options[") && name.ends_with(']')) {
                let unknown = unknown_name("parameter", name, APPLIED.into_iter().chain(WITHOUT_EFFECT));
                return Err(StoreError::Setup(format!("the database URL has an {unknown}")));
            } else if !value.is_empty() {
                let earlier = found.get(name).filter(|_| name == "options");
                let value = earlier.map_or(value.to_owned(), |(earlier, _)| format!("{earlier} {value}"));
                found.insert(name.to_owned(), (value, source));
            }
        }
        Ok(Self(found))
    }

    fn text(&self, name: &str) -> Option<String> {
        self.0.get(name).map(|(value, _)| value.clone())
    }

    fn parse<T>(&self, name: &str, wanted: &str, parse: fn(&str) -> Option<T>) -> Result<Option<T>, StoreError> {
        let read = |(value, source): &(String, String)| {
            parse(value).ok_or_else(|| StoreError::Setup(format!("{source} must be {wanted}")))
        };
        self.0.get(name).map(read).transpose()
    }
}

impl Address {
    /// `variable` looks up the environment. No error holds a value, which could be part of a password.
    pub fn read(url: &str, variable: impl Fn(&str) -> Option<String>) -> Result<Self, StoreError> {
        let mut url =
            Url::parse(url).map_err(|cause| StoreError::Setup(format!("the database URL is malformed: {cause}")))?;
        let mut given = Parameters::read(&url, variable)?;
        given.parse("port", "a port number", |text| text.parse::<u16>().ok())?;
        given.parse("hostaddr", "an IP address", |text| text.parse::<std::net::IpAddr>().ok())?;
        let writable = "any, read-write or primary, since the service writes";
        given.parse("target_session_attrs", writable, |text| {
            ["any", "read-write", "primary"].contains(&text).then_some(())
        })?;
        let seconds = given.parse("connect_timeout", "a whole number of seconds", |text| text.parse::<i64>().ok())?;
        // To libpq, zero or less means for ever.
        let seconds = seconds.map(|seconds| if seconds > 0 { seconds as u64 } else { u64::MAX });
        let modes = "disable, allow, prefer, require, verify-ca or verify-full";
        let mode = given.parse("sslmode", modes, |text| PgSslMode::from_str(text).ok())?;

        let root = given.text("sslrootcert");
        let mode = match (mode, root.as_deref()) {
            (None | Some(PgSslMode::VerifyFull), Some("system")) => PgSslMode::VerifyFull,
            (_, Some("system")) => {
                return Err(StoreError::Setup("sslrootcert=system needs sslmode=verify-full".into()));
            }
            (Some(PgSslMode::Require), Some(_)) => PgSslMode::VerifyCa,
            (mode, _) => mode.unwrap_or_default(),
        };
        given.0.retain(|name, (value, _)| name != "sslrootcert" || value != "system");
        let fallback_name = given.text("fallback_application_name");
        let for_sqlx = given.0.iter().filter(|(name, _)| {
            !["connect_timeout", "fallback_application_name", "target_session_attrs"].contains(&name.as_str())
        });
        url.query_pairs_mut().clear().extend_pairs(for_sqlx.map(|(name, (value, _))| (name, value)));

        // PgBouncer refuses `extra_float_digits`, which binary results do not need.
        let options = PgConnectOptions::from_url(&url)?.ssl_mode(mode).extra_float_digits(None);
        let name = options.get_application_name().map(String::from).or(fallback_name).unwrap_or("georisk".into());
        let verifies = matches!(mode, PgSslMode::VerifyCa | PgSslMode::VerifyFull);
        let is_tcp = options.get_socket().is_none() && !options.get_host().starts_with('/');
        Ok(Self {
            options: options.application_name(&name).disable_statement_logging(),
            connect_timeout: seconds
                .map_or(CONNECT_TIMEOUT, |seconds| Duration::from_secs(seconds.min(LONGEST_CONNECT_TIMEOUT))),
            own_authority: given.text("sslrootcert").filter(|_| verifies && is_tcp).map(|root| OwnAuthority {
                root,
                client_certificate: given.text("sslcert"),
                client_key: given.text("sslkey"),
                host_address: given.text("hostaddr"),
            }),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(query: &str, variable: Option<(&str, &str)>) -> Result<Address, String> {
        let lookup = |name: &str| variable.filter(|(own, _)| *own == name).map(|(_, value)| value.to_owned());
        Address::read(&format!("postgres://user@db.example/jobs?{query}"), lookup).map_err(|error| error.to_string())
    }

    #[test]
    fn what_is_misspelt_is_refused_by_name() {
        for (query, variable, cause) in [
            ("sslMode=require", None, "\"sslMode\"; did you mean \"sslmode\""),
            ("sslmode=required", None, "`sslmode` in the database URL must be"),
            ("ssl=yes", None, "`ssl` in the database URL"),
            ("", Some(("PGSSLMODE", "verify_full")), "PGSSLMODE must be"),
            ("", Some(("PGPORT", "54e2")), "PGPORT must be"),
            ("connect_timeout=5s", None, "`connect_timeout`"),
            ("target_session_attrs=standby", None, "`target_session_attrs`"),
            ("sslrootcert=system&sslmode=require", None, "verify-full"),
        ] {
            let error = read(query, variable).err().unwrap_or_default();
            assert!(error.contains(cause), "{query}: {error}");
        }
    }

    #[test]
    fn tls_is_chosen_as_libpq_chooses_it() {
        for (query, variable, wanted, has_own_authority) in [
            ("keepalives=1&channel_binding=prefer&sslmode=", None, "Prefer", false),
            ("ssl=true", None, "Require", false),
            ("requiressl=1", Some(("PGSSLMODE", "disable")), "Require", false),
            ("sslmode=require", Some(("PGSSLROOTCERT", "ca.pem")), "VerifyCa", true),
            ("ssl-mode=verify-full&ssl-ca=ca.pem", None, "VerifyFull", true),
            ("sslrootcert=system", None, "VerifyFull", false),
        ] {
            let address = read(query, variable).unwrap();
            let found = (format!("{:?}", address.options.get_ssl_mode()), address.own_authority.is_some());
            assert_eq!(found, (wanted.to_owned(), has_own_authority), "{query}");
        }
    }
}
