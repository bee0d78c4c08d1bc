//! What the benchmarks share.

use std::time::Instant;

use georisk::{Assessment, Control, Files, Outcome};

/// The words after `--`, without cargo's own flag.
pub fn arguments() -> Vec<String> {
    std::env::args().skip(1).filter(|argument| argument != "--bench").collect()
}

/// Reads, checks and runs a request, and gives the seconds that all of it took.
pub fn timed(request: &str, files: &Files) -> (Outcome, f64) {
    let start = Instant::now();
    let outcome = Assessment::from_json(request, files).unwrap().run(&Control::default()).unwrap();
    (outcome, start.elapsed().as_secs_f64())
}

pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}
