//! The handle that carries progress out of a computation and cancellation into it.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;

const STEPS: f64 = 1e6;

/// Watches and stops a running assessment from another thread.
#[derive(Debug, Default)]
pub struct Control {
    cancelled: AtomicBool,
    steps_done: AtomicU32,
    stage: Mutex<&'static str>,
}

/// The computation was stopped before it ended.
#[derive(Clone, Copy, Debug, thiserror::Error)]
#[error("the assessment was cancelled")]
pub struct Cancelled;

impl Control {
    /// Asks the computation to stop at its next block of work.
    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    /// How much is done, from 0 to 1. It never falls.
    pub fn fraction(&self) -> f64 {
        f64::from(self.steps_done.load(Relaxed)) / STEPS
    }

    /// A few words on what is being computed.
    pub fn stage(&self) -> &'static str {
        self.stage.lock().map_or("", |stage| *stage)
    }

    pub(crate) fn progress(&self) -> Progress<'_> {
        Progress { control: self, start: 0.0, width: 1.0 }
    }
}

/// One task's stretch of the whole progress bar.
#[derive(Clone, Copy)]
pub struct Progress<'c> {
    control: &'c Control,
    start: f64,
    width: f64,
}

impl Progress<'_> {
    pub fn between(self, from: f64, to: f64) -> Self {
        Self { start: self.start + self.width * from, width: self.width * (to - from), ..self }
    }

    /// The stretch of task `index` among `count` equal ones.
    pub fn part(self, index: usize, count: usize) -> Self {
        self.between(index as f64 / count as f64, (index + 1) as f64 / count as f64)
    }

    /// For tasks that run side by side: they can be cancelled but report nothing.
    pub fn silent(self) -> Self {
        self.between(0.0, 0.0)
    }

    /// Runs `count` tasks in parallel, reporting each as it ends. The results are in order.
    pub fn side_by_side<Found: Send>(
        self,
        count: usize,
        task: impl Fn(usize) -> Result<Found, Cancelled> + Sync,
    ) -> Result<Vec<Found>, Cancelled> {
        let done = AtomicUsize::new(0);
        let one = |index: usize| {
            let found = task(index)?;
            self.report((done.fetch_add(1, Relaxed) + 1) as f64 / count as f64).map(|()| found)
        };
        (0..count).into_par_iter().map(one).collect()
    }

    pub fn stage(self, name: &'static str) {
        if self.width > 0.0
            && let Ok(mut stage) = self.control.stage.lock()
        {
            *stage = name;
        }
    }

    pub fn check(self) -> Result<(), Cancelled> {
        if self.control.cancelled.load(Relaxed) { Err(Cancelled) } else { Ok(()) }
    }

    pub fn report(self, fraction: f64) -> Result<(), Cancelled> {
        self.control.steps_done.fetch_max(((self.start + self.width * fraction.min(1.0)) * STEPS) as u32, Relaxed);
        self.check()
    }
}
