//! The settings of the long-running commands. Each has a flag and an environment variable.

use std::time::Duration;

use anyhow::Context;
use clap::{Args, value_parser};

use super::log::LogFormat;
use crate::http::{self, ConnectionLimits, Origin, PublicUrl};
use crate::input::Limits;
use crate::jobs::Store;
use crate::jobs::register::{LikelihoodBands, Thresholds};
use crate::jobs::webhooks::AllowedHost;

#[derive(Args)]
pub struct DatabaseOptions {
    /// sqlite://FILE or postgres://…; it is migrated at start
    #[arg(long, env = "DATABASE_URL", default_value = "sqlite://georisk.db", hide_env_values = true)]
    pub database_url: String,
    /// The most PostgreSQL connections that this process opens
    #[arg(long, env = "GEORISK_DATABASE_CONNECTIONS", default_value_t = 10, value_parser = value_parser!(u32).range(3..=1000))]
    database_connections: u32,
}

/// What `serve` and `worker` share.
#[derive(Args)]
pub struct ProcessOptions {
    #[command(flatten)]
    pub database: DatabaseOptions,
    /// Jobs that run at once; 0 for the API alone
    #[arg(long, env = "GEORISK_WORKERS", default_value_t = 4, value_parser = value_parser!(u16).range(0..=256))]
    pub workers: u16,
    /// Threads for each job; 0 for one on each core
    #[arg(long, env = "GEORISK_THREADS", default_value_t = 0, value_parser = value_parser!(u16).range(0..=1024))]
    pub threads: u16,
    /// Seconds of silence after which a worker's job is taken over
    #[arg(long, env = "GEORISK_LEASE", default_value = "15", value_parser = |text: &str| span(text, 1.0, 1.0), value_name = "SECONDS")]
    pub lease: Duration,
    /// A job fails once it has lost this many workers
    #[arg(long, env = "GEORISK_MAX_ATTEMPTS", default_value_t = 5, value_parser = value_parser!(u32).range(1..))]
    pub max_attempts: u32,
    /// Seconds that one job may run
    #[arg(long, env = "GEORISK_TIME_LIMIT", default_value = "3600", value_parser = |text: &str| span(text, 1.0, 0.1), value_name = "SECONDS")]
    pub time_limit: Duration,
    /// Seconds that running jobs get to finish at shutdown, before they are handed back
    #[arg(long, env = "GEORISK_SHUTDOWN_GRACE", default_value = "5", value_parser = |text: &str| span(text, 1.0, 0.0), value_name = "SECONDS")]
    pub shutdown_grace: Duration,
    /// Delete jobs this many days after they end, except those in the register [default: never]
    #[arg(long, env = "GEORISK_RETENTION_DAYS", value_parser = |text: &str| span(text, 86_400.0, 1e-6), value_name = "DAYS")]
    pub retention_days: Option<Duration>,
    /// Delete audit entries this many days after they are made [default: never]
    #[arg(long, env = "GEORISK_AUDIT_DAYS", value_parser = |text: &str| span(text, 86_400.0, 1e-6), value_name = "DAYS")]
    pub audit_days: Option<Duration>,
    /// The hosts that webhooks may go to, as host or host:port, separated by commas [default: none]
    #[arg(long, env = "GEORISK_WEBHOOK_HOSTS", default_value = "", hide_default_value = true, value_parser = hosts, value_name = "HOSTS")]
    pub webhook_hosts: std::vec::Vec<AllowedHost>,
    /// The secret that signs webhooks: whsec_ and base64
    #[arg(long, env = "GEORISK_WEBHOOK_SECRET", hide_env_values = true)]
    pub webhook_secret: Option<String>,
    /// The format of the log on standard error; RUST_LOG sets its level
    #[arg(long, env = "GEORISK_LOG_FORMAT", default_value = "text")]
    pub log_format: LogFormat,
}

#[derive(Args)]
pub struct WorkerProcessOptions {
    /// Serve /healthz, /readyz and /metrics on this address [default: none]
    #[arg(long, env = "GEORISK_METRICS_LISTEN", value_name = "ADDRESS")]
    pub metrics_listen: Option<String>,
    #[command(flatten)]
    pub process: ProcessOptions,
}

#[derive(Args)]
pub struct ServeOptions {
    /// The address to answer on
    #[arg(long, env = "GEORISK_LISTEN", default_value = "127.0.0.1:8080", value_name = "ADDRESS")]
    pub listen: String,
    /// Let a service with no API keys answer on any address, to anyone who can reach it
    #[arg(long, env = "GEORISK_ALLOW_OPEN", value_parser = yes_or_no)]
    pub allow_open: bool,
    /// The URL at which a proxy serves this, path included; links then start with it [default: none]
    #[arg(long, env = "GEORISK_PUBLIC_URL", value_name = "URL")]
    public_url: Option<PublicUrl>,
    /// The origins whose web pages may call the API, such as https://risk.example, separated by commas [default: none]
    #[arg(long, env = "GEORISK_CORS_ORIGIN", value_delimiter = ',', value_name = "ORIGINS")]
    cors_origin: Vec<Origin>,
    /// The most connections at once; further ones wait to be accepted
    #[arg(long, env = "GEORISK_MAX_CONNECTIONS", default_value_t = ConnectionLimits::DEFAULT.most, value_parser = value_parser!(u32).range(1..=1_000_000))]
    max_connections: u32,
    /// Seconds in which a request's headers must arrive
    #[arg(long, env = "GEORISK_HEADER_TIMEOUT", default_value = "30", value_parser = |text: &str| span(text, 1.0, 0.1), value_name = "SECONDS")]
    header_timeout: Duration,
    /// Seconds after which a connection that is idle, or whose client reads nothing, is closed
    #[arg(long, env = "GEORISK_IDLE_TIMEOUT", default_value = "75", value_parser = |text: &str| span(text, 1.0, 0.1), value_name = "SECONDS")]
    idle_timeout: Duration,
    #[command(flatten)]
    pub process: ProcessOptions,
    /// The largest request body, files included
    #[arg(long, env = "GEORISK_MAX_BODY_BYTES", default_value_t = 32 << 20, value_parser = value_parser!(u32).range(1..=900_000_000))]
    max_body_bytes: u32,
    /// The most rows in one table
    #[arg(long, env = "GEORISK_MAX_ROWS", default_value_t = Limits::DEFAULT.rows)]
    max_rows: usize,
    /// The most scenarios in one job
    #[arg(long, env = "GEORISK_MAX_SCENARIOS", default_value_t = Limits::DEFAULT.scenarios)]
    max_scenarios: usize,
    /// The largest `samples`
    #[arg(long, env = "GEORISK_MAX_SAMPLES", default_value_t = Limits::DEFAULT.samples, value_parser = draws)]
    max_samples: u64,
    /// The most arithmetic that one job may plan, in operations; a core does several billion a second
    #[arg(long, env = "GEORISK_MAX_WORK", default_value_t = Limits::DEFAULT.work, value_parser = above_zero)]
    max_work: f64,
    /// The most queued jobs in one project
    #[arg(long, env = "GEORISK_MAX_QUEUED", default_value_t = 10_000, value_parser = value_parser!(u32).range(1..))]
    max_queued: u32,
    /// The most connections that wait for jobs at once, in this process
    #[arg(long, env = "GEORISK_MAX_WAITING", default_value_t = 1000)]
    max_waiting: u16,
    /// The longest `Prefer: wait` that is honoured
    #[arg(long, env = "GEORISK_MAX_WAIT", default_value = "120", value_parser = |text: &str| span(text, 1.0, 0.0), value_name = "SECONDS")]
    max_wait: Duration,
    /// The four probabilities at which the register's likelihood bands 2 to 5 begin, per case, where a project has none of its own
    #[arg(long, env = "GEORISK_BANDS_PER_CASE", default_value = "1e-5,1e-4,1e-3,1e-2")]
    bands_per_case: Thresholds,
    /// The same, per year
    #[arg(long, env = "GEORISK_BANDS_PER_YEAR", default_value = "1e-5,1e-4,1e-3,1e-2")]
    bands_per_year: Thresholds,
    /// The same, per campaign
    #[arg(long, env = "GEORISK_BANDS_PER_CAMPAIGN", default_value = "1e-5,1e-4,1e-3,1e-2")]
    bands_per_campaign: Thresholds,
}

pub fn one_line(text: &str) -> Result<String, &'static str> {
    let is_sound = (1..=100).contains(&text.chars().count()) && !text.contains(char::is_control);
    is_sound.then(|| text.to_owned()).ok_or("must be one line of 1 to 100 characters")
}

fn yes_or_no(text: &str) -> Result<bool, &'static str> {
    match text.trim().to_ascii_lowercase().as_str() {
        "true" | "t" | "yes" | "y" | "on" | "1" => Ok(true),
        "false" | "f" | "no" | "n" | "off" | "0" => Ok(false),
        _ => Err("must be true, yes, on or 1; or false, no, off or 0"),
    }
}

fn above_zero(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|number| *number > 0.0).ok_or("must be a number above 0")
}

/// A count of units of `unit` seconds.
pub fn span(text: &str, unit: f64, least: f64) -> Result<Duration, String> {
    let count = text.parse().ok().filter(|count| (least..=1e6).contains(count));
    count
        .map(|count| Duration::from_secs_f64(count * unit))
        .ok_or_else(|| format!("must be a number from {least} to 1000000"))
}

/// A count that may be written as 1e10.
fn draws(text: &str) -> Result<u64, String> {
    let most = Limits::NONE.samples;
    let count = text.parse::<f64>().ok().filter(|count| count.fract() == 0.0 && (1.0..=most as f64).contains(count));
    count.map(|count| count as u64).ok_or_else(|| format!("must be a whole number from 1 to {most}"))
}

fn hosts(text: &str) -> Result<Vec<AllowedHost>, String> {
    text.split(',').filter(|host| !host.trim().is_empty()).map(str::parse).collect()
}

impl DatabaseOptions {
    /// The error leaves out the URL, which may hold a password.
    pub async fn open(&self) -> anyhow::Result<Store> {
        let opened = Store::open(&self.database_url, self.database_connections).await;
        opened.map_err(|error| anyhow::anyhow!("{error}")).context("cannot open the database")
    }
}

impl ServeOptions {
    pub fn bands(&self) -> LikelihoodBands {
        LikelihoodBands {
            per_case: self.bands_per_case,
            per_year: self.bands_per_year,
            per_campaign: self.bands_per_campaign,
        }
    }

    pub fn connection_limits(&self) -> ConnectionLimits {
        ConnectionLimits { most: self.max_connections, headers: self.header_timeout, idle: self.idle_timeout }
    }

    pub fn for_http(&self) -> http::Options {
        http::Options {
            limits: Limits {
                rows: self.max_rows,
                scenarios: self.max_scenarios,
                samples: self.max_samples,
                work: self.max_work,
                ..Limits::DEFAULT
            },
            most_body_bytes: self.max_body_bytes as usize,
            most_queued: self.max_queued,
            most_waiting: self.max_waiting.into(),
            longest_wait: self.max_wait,
            allow_open: self.allow_open,
            public_url: self.public_url.clone(),
            webhook_hosts: self.process.webhook_hosts.clone(),
            cors_origins: self.cors_origin.clone(),
        }
    }
}
