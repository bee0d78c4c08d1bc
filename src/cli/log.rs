//! The log on standard error.

use std::io::IsTerminal;

use anyhow::Context;
use clap::ValueEnum;
use tracing_subscriber::EnvFilter;

#[derive(Clone, Copy, ValueEnum)]
pub enum LogFormat {
    Text,
    Json,
}

/// Call it once.
pub fn start(format: LogFormat) -> anyhow::Result<()> {
    let levels = std::env::var("RUST_LOG").ok().filter(|levels| !levels.is_empty());
    let filter =
        EnvFilter::try_new(levels.as_deref().unwrap_or("info,sqlx=warn")).context("RUST_LOG cannot be read")?;
    // sqlx would print the value of any URL parameter that it does not know, secret or not.
    let filter = filter.add_directive("sqlx_postgres::options=off".parse()?);
    let log = tracing_subscriber::fmt()
        .with_env_filter(filter)
        .with_writer(std::io::stderr)
        .with_target(false)
        .log_internal_errors(false);
    match format {
        LogFormat::Text => log.with_ansi(std::io::stderr().is_terminal()).init(),
        LogFormat::Json => log.json().flatten_event(true).with_span_list(false).init(),
    }
    Ok(())
}
