//! Whose turn it is for a free worker.

use std::collections::HashMap;
use std::sync::{Mutex, PoisonError};
use std::time::Instant;

/// When this process last served each project. Keeping that in the database would make all claims share one row.
#[derive(Default)]
pub struct Turns(Mutex<HashMap<String, Instant>>);

impl Turns {
    /// Takes from `waiting`, a list of projects with their counts of running jobs, the one that runs the fewest.
    /// Among equals it is the one that was served longest ago.
    pub fn take_next(&self, waiting: &mut Vec<(String, i64)>) -> Option<String> {
        let mut served = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let next = (0..waiting.len()).min_by_key(|&index| (waiting[index].1, served.get(&waiting[index].0)))?;
        let (project, _) = waiting.remove(next);
        served.insert(project.clone(), Instant::now());
        Some(project)
    }
}
