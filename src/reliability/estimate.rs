//! What every sampler returns, and the loop that they share.

use rayon::prelude::*;

use super::{Cancelled, LimitState, Progress};
use crate::numeric::LANES;

/// Draws that share a random stream; the unit of parallel work.
pub const CHUNK: u64 = 8192;
/// Chunks between two looks at the running total; it bounds memory.
const LARGEST_BATCH: u64 = 512;
/// Failing points kept for diagnosis.
pub const KEPT_FAILURES: usize = 1024;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sampler {
    MonteCarlo,
    LatinHypercube,
    Importance,
    Subset,
}

/// How long to sample.
#[derive(Clone, Copy, Debug)]
pub struct Effort {
    /// An exact number of draws, in place of the target.
    pub samples: Option<u64>,
    pub target_cov: f64,
}

#[derive(Clone, Debug)]
pub struct Estimate {
    pub sampler: Sampler,
    pub pf: f64,
    pub interval: [f64; 2],
    /// The coefficient of variation; none when no draw failed.
    pub cov: Option<f64>,
    pub samples: u64,
    pub failures: u64,
    /// The probability that g is undefined, which is part of `pf`.
    pub undefined: f64,
    /// The count of draws, the estimate and its interval, as sampling went on.
    pub convergence: Vec<(u64, f64, [f64; 2])>,
    /// Some failing points of standard normal space, each with its relative weight.
    pub failing_points: Vec<(f64, Vec<f64>)>,
}

impl Effort {
    pub const DEFAULT: Self = Self { samples: None, target_cov: 0.01 };

    /// The most draws to make: at least ten million, and more where they are cheap.
    pub fn budget(self, cost_per_draw: usize) -> u64 {
        self.samples.unwrap_or((1e10 / cost_per_draw as f64).clamp(1e7, 1e8) as u64)
    }

    pub fn budget_for(self, limit_state: &LimitState) -> u64 {
        self.budget(limit_state.cost())
    }

    /// The total number of draws that the target seems to need, after `drawn` gave this `cov`.
    pub fn needed(self, drawn: u64, cov: Option<f64>) -> u64 {
        self.samples.unwrap_or_else(|| match cov {
            Some(cov) if cov <= self.target_cov => drawn,
            Some(cov) => (drawn as f64 * (cov / self.target_cov).powi(2)).ceil() as u64,
            None => u64::MAX,
        })
    }

    pub fn is_missed_by(self, cov: Option<f64>) -> bool {
        self.samples.is_none() && cov.is_some_and(|cov| cov > self.target_cov)
    }
}

impl Estimate {
    /// The estimate of the opposite event.
    pub fn complement(self) -> Self {
        let flip = |[low, high]: [f64; 2]| [1.0 - high, 1.0 - low];
        Self {
            pf: 1.0 - self.pf,
            interval: flip(self.interval),
            cov: Some(self.cov.map_or(0.0, |cov| cov * self.pf / (1.0 - self.pf))),
            failures: self.samples - self.failures,
            convergence: self.convergence.into_iter().map(|(n, pf, interval)| (n, 1.0 - pf, flip(interval))).collect(),
            ..self
        }
    }

    /// Adds a point to the convergence trace, if enough draws have passed to show on a logarithmic axis.
    pub(super) fn trace(&mut self) {
        if let [.., before, last] = self.convergence[..]
            && last.0 < before.0 + before.0 / 4
        {
            self.convergence.pop();
        }
        self.convergence.push((self.samples, self.pf, self.interval));
    }

    pub fn empty(sampler: Sampler) -> Self {
        let (convergence, failing_points) = (Vec::new(), Vec::new());
        Self {
            sampler,
            pf: 0.0,
            interval: [0.0, 1.0],
            cov: None,
            samples: 0,
            failures: 0,
            undefined: 0.0,
            convergence,
            failing_points,
        }
    }

    pub(super) fn wants_points(&self) -> bool {
        self.failing_points.len() < KEPT_FAILURES
    }
}

/// Samples in parallel and reduces in order, so that the total does not depend on the thread count.
///
/// `draw` takes the total so far, a chunk's number and its count of draws. `absorb` takes each
/// chunk in turn with the count of all draws so far, and returns the count that it now wants in all.
pub fn sample_in_chunks<Total: Sync, Part: Send>(
    total: &mut Total,
    budget: u64,
    progress: Progress,
    draw: impl Fn(&Total, usize, usize) -> Part + Sync,
    mut absorb: impl FnMut(&mut Total, Part, u64) -> u64,
) -> Result<(), Cancelled> {
    let (mut chunks, mut wanted) = (0, budget.min(2 * CHUNK));
    while chunks * CHUNK < wanted {
        let batch = (wanted.div_ceil(CHUNK) - chunks).min(chunks.clamp(2, LARGEST_BATCH));
        let one = |chunk: u64| {
            progress.check().map(|()| draw(total, chunk as usize, CHUNK.min(budget - chunk * CHUNK) as usize))
        };
        let parts: Vec<Part> = (chunks..chunks + batch).into_par_iter().map(one).collect::<Result<_, _>>()?;
        for part in parts {
            chunks += 1;
            wanted = absorb(total, part, budget.min(chunks * CHUNK)).min(budget);
        }
        progress.report((chunks * CHUNK) as f64 / wanted as f64)?;
    }
    Ok(())
}

/// The number of lanes in use in each block of a chunk.
pub fn blocks(draws: usize) -> impl Iterator<Item = usize> {
    (0..draws).step_by(LANES).map(move |start| LANES.min(draws - start))
}
