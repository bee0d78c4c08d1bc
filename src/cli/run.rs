//! `georisk run`: one assessment, with no server or database.

use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use anyhow::Context;
use clap::Args;
use indicatif::{ProgressBar, ProgressStyle};

use super::request_file::{self, BAD_REQUEST};
use super::{fail, print};
use crate::jobs::{ENGINE_VERSION, compute_pool};
use crate::request::Finished;
use crate::{Assessment, Control, Outcome};

const FAILED: u8 = 1;
const TARGET_MISSED: u8 = 3;

#[derive(Args)]
#[command(after_help = "Exit status: 0 success, 1 the run failed, 2 a bad request, 3 the target is missed.")]
pub struct RunOptions {
    /// The request's JSON file, or - for standard input. The files that it names are read from beside it
    request: PathBuf,
    /// Print the result as JSON, in place of the summary
    #[arg(long)]
    json: bool,
    /// Also write the HTML report
    #[arg(long, value_name = "OUT.html")]
    report: Option<PathBuf>,
    /// Threads; 0 for one on each core. The result is the same for any number
    #[arg(long, env = "GEORISK_THREADS", default_value_t = 0, value_parser = clap::value_parser!(u16).range(0..=1024))]
    threads: u16,
}

pub fn run(options: RunOptions) -> ExitCode {
    let assessment = match request_file::read(&options.request)
        .and_then(|(request, files)| Assessment::from_json(request, &files).map_err(request_file::printable))
    {
        Ok(assessment) => assessment,
        Err(error) => return fail(&error, BAD_REQUEST),
    };
    match compute(&assessment, options.threads)
        .and_then(|outcome| present(&assessment, &outcome, &options).map(|()| outcome))
    {
        Ok(outcome) if outcome.headline.summary.as_ref().is_some_and(|summary| summary.meets_target == Some(false)) => {
            ExitCode::from(TARGET_MISSED)
        }
        Ok(_) => ExitCode::SUCCESS,
        Err(error) => fail(&error, FAILED),
    }
}

/// The bar shows only on a terminal, and only once the run has lasted long enough to need it.
fn compute(assessment: &Assessment, threads: u16) -> anyhow::Result<Outcome> {
    let (pool, control, (sender, receiver)) =
        (compute_pool(threads.into(), false)?, Control::default(), mpsc::channel());
    let bar = ProgressBar::new(1000).with_style(ProgressStyle::with_template("{bar:40} {percent:>3}% {msg}")?);
    let outcome = pool.in_place_scope(|scope| {
        let control = &control;
        scope.spawn(move |_| _ = sender.send(assessment.run(control)));
        loop {
            match receiver.recv_timeout(Duration::from_millis(100)) {
                Err(RecvTimeoutError::Timeout) => bar.set_position((control.fraction() * 1000.0) as u64),
                ended => break ended,
            }
            bar.set_message(control.stage());
        }
    });
    bar.finish_and_clear();
    Ok(outcome??)
}

fn present(assessment: &Assessment, outcome: &Outcome, options: &RunOptions) -> anyhow::Result<()> {
    let finished = Finished {
        settings: &assessment.settings,
        request: &assessment.text,
        result: outcome.json(),
        engine_version: ENGINE_VERSION,
        stored: None,
    };
    print(&if options.json { format!("{}\n", outcome.json()) } else { finished.text()? })?;
    let Some(path) = &options.report else { return Ok(()) };
    std::fs::write(path, finished.html()?).with_context(|| format!("cannot write {}", path.display()))
}
