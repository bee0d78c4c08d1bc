//! The command line.

mod allocator;
mod check;
mod database;
mod environment;
mod keys;
mod log;
mod options;
mod request_file;
mod run;
mod serve;
mod webhook_secret;

use std::io::Write;
use std::process::ExitCode;

use anyhow::Context;
use clap::{CommandFactory, Parser, Subcommand};

use self::log::LogFormat;
use self::options::{ServeOptions, WorkerProcessOptions};
use crate::input::unknown_name;
use crate::{http, jobs, kinds, numeric};

/// Checked failure probabilities for CO2 storage and offshore pipelines.
#[derive(Parser)]
#[command(name = "georisk", version, args_conflicts_with_subcommands = true)]
struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    serve: ServeOptions,
}

#[derive(Subcommand)]
enum Command {
    /// Run the API and the workers (the default)
    Serve(Box<ServeOptions>),
    /// Run workers alone, on the same database
    Worker(WorkerProcessOptions),
    /// Run one assessment, with no server or database
    Run(run::RunOptions),
    /// Show what would be read from a request, without running it
    Check(check::CheckOptions),
    /// List the examples, or print one
    Example { name: Option<String> },
    /// Print the OpenAPI document
    Openapi,
    /// Create, list and revoke API keys
    Keys(keys::KeyOptions),
    /// Give a project its own secret for signing webhooks, or replace it
    WebhookSecret(webhook_secret::SecretOptions),
    /// Create the schema or bring it up to date, and exit
    Migrate(database::MigrateOptions),
    /// Copy the SQLite database as it is at one moment, while the service runs
    Backup(database::BackupOptions),
}

/// The whole of the `georisk` binary.
pub fn main() -> ExitCode {
    let Arguments { command, serve } = environment::parse();
    let command = command.unwrap_or(Command::Serve(serve.into()));
    if matches!(command, Command::Serve(_) | Command::Worker(_)) {
        allocator::restart_with_fixed_thresholds();
    }
    let outcome = match command {
        Command::Serve(options) => in_runtime(options.process.log_format, serve::serve(*options)),
        Command::Worker(options) => in_runtime(options.process.log_format, serve::work(options)),
        Command::Keys(options) => in_runtime(LogFormat::Text, keys::manage(options)),
        Command::WebhookSecret(options) => in_runtime(LogFormat::Text, webhook_secret::manage(options)),
        Command::Migrate(options) => in_runtime(LogFormat::Text, database::migrate(options)),
        Command::Backup(options) => in_runtime(LogFormat::Text, database::backup(options)),
        Command::Run(options) => return run::run(options),
        Command::Check(options) => return check::check(options),
        Command::Example { name } => example(name.as_deref()).and_then(|text| print(&text)),
        Command::Openapi => print(&http::openapi::DOCUMENT),
    };
    outcome.map_or_else(|error| fail(&error, 1), |()| ExitCode::SUCCESS)
}

fn fail(error: &anyhow::Error, code: u8) -> ExitCode {
    eprintln!("error: {error:#}");
    ExitCode::from(code)
}

fn in_runtime(log_format: LogFormat, task: impl Future<Output = anyhow::Result<()>>) -> anyhow::Result<()> {
    log::start(log_format)?;
    environment::warn_of_unknown_names(&Arguments::command());
    let runtime = tokio::runtime::Runtime::new()?;
    let outcome = runtime.block_on(task);
    runtime.shutdown_background();
    outcome
}

/// A reader that stops early, as `head` does, is no error.
fn print(text: &str) -> anyhow::Result<()> {
    match std::io::stdout().write_all(text.as_bytes()) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => Err(error).context("cannot write the output"),
        _ => Ok(()),
    }
}

fn example(name: Option<&str>) -> anyhow::Result<String> {
    let Some(name) = name else {
        return Ok(kinds::examples().map(|example| format!("{:<22}{}\n", example.name, example.about)).collect());
    };
    let found = kinds::examples().find(|example| example.name == name.trim_end_matches(".json"));
    Ok(found.with_context(|| unknown_name("example", name, kinds::examples().map(|example| example.name)))?.json.into())
}

fn engine() -> String {
    format!("georisk {} ({})", jobs::ENGINE_VERSION, numeric::instruction_set())
}
