//! Subset simulation (Au and Beck 2001) with adaptive conditional sampling (Papaioannou et al. 2015).

use rayon::prelude::*;

use super::limit_state::{Evaluator, fails};
use super::{Cancelled, Effort, Estimate, LimitState, Progress, Sampler};
use crate::numeric::{Column, LANES};
use crate::probability::interval::{self, Repeats};
use crate::probability::{Key, Stream};

/// Steps of each chain; each level is this many times less likely than the one before.
const CHAIN_LENGTH: usize = 8;
/// The descent ends here, ten orders below the smallest probability that the engine promises.
const LEAST_PROBABILITY: f64 = 1e-30;
const MOST_LEVELS: usize = 60;
const TARGET_ACCEPTANCE: f64 = 0.4;

/// A block of Markov chains that keep the standard normal density and stay below a threshold of g.
#[derive(Clone)]
pub struct Chains {
    pub u: Vec<Column>,
    g: Column,
    stride: f64,
    proposed: Vec<Column>,
}

impl Chains {
    pub fn new(dimension: usize, stride: f64) -> Self {
        Self { u: Column::zeros(dimension), g: Column::ZERO, stride, proposed: Column::zeros(dimension) }
    }

    pub fn place(&mut self, lane: usize, g: f64, u: impl Iterator<Item = f64>) {
        self.g[lane] = g;
        self.u.iter_mut().zip(u).for_each(|(column, x)| column[lane] = x);
    }

    /// One Crank–Nicolson step for the normal density with standard deviation `width`.
    pub fn step(&mut self, evaluator: &mut Evaluator, threshold: f64, width: f64, stream: &mut Stream) {
        let (keep, noise) = ((1.0 - self.stride * self.stride).sqrt(), self.stride * width);
        for (proposed, u) in self.proposed.iter_mut().zip(&self.u) {
            stream.normal(proposed);
            proposed.update(u, move |z, u| keep * u + noise * z);
        }
        let g = evaluator.run(&self.proposed);
        let mut accepted = Column::ZERO;
        accepted.set(g, move |g| if g > threshold { 0.0 } else { 1.0 });
        for (current, proposed) in self.u.iter_mut().zip(&self.proposed).chain([(&mut self.g, g)]) {
            current.replace_where(&accepted, proposed);
        }
        self.stride = (self.stride * (accepted.sum() / LANES as f64 - TARGET_ACCEPTANCE).exp()).clamp(1e-12, 1.0);
    }
}

/// One descent toward failure.
pub struct Run {
    /// Zero when the descent never reached failure.
    pub pf: f64,
    /// A 95% upper bound on `pf` when it is zero.
    pub bound: f64,
    pub levels: usize,
    pub evaluations: u64,
    pub failures: u64,
    pub undefined_share: f64,
    pub failing_points: Vec<Vec<f64>>,
}

/// Each level holds `blocks` blocks of chains, and so `blocks · 2048` points.
pub fn run(limit_state: &LimitState, blocks: usize, key: Key, progress: Progress) -> Result<Run, Cancelled> {
    let (mut stream, mut evaluator) = (key.stream(), limit_state.evaluator());
    let mut chains = Chains::new(limit_state.dimension(), 0.8);
    let mut level = vec![(chains.u.clone(), Column::ZERO); blocks * CHAIN_LENGTH];
    for (u, g) in &mut level {
        stream.normals(u);
        g.clone_from(evaluator.run(u));
    }
    let (size, seeds) = (level.len() * LANES, blocks * LANES);
    let (mut probability, mut levels) = (1.0, 1);
    loop {
        progress.check()?;
        let g: Vec<f64> =
            level.iter().flat_map(|(_, g)| g.iter()).map(|&g| if g.is_nan() { f64::NEG_INFINITY } else { g }).collect();
        let threshold = next_threshold(&g, seeds).filter(|_| probability > LEAST_PROBABILITY && levels < MOST_LEVELS);
        let below: Vec<usize> = (0..size).filter(|&i| g[i] <= threshold.unwrap_or(0.0)).collect();
        let point = |i: usize| level[i / LANES].0.iter().map(move |column| column[i % LANES]);
        let Some(threshold) = threshold else {
            let undefined = level.iter().map(|(_, g)| g.count(f64::is_nan)).sum::<usize>();
            return Ok(Run {
                pf: probability * below.len() as f64 / size as f64,
                // Points of one chain count as one.
                bound: probability * interval::wilson(0, if levels == 1 { size } else { seeds } as u64)[1],
                levels,
                evaluations: (levels * size) as u64,
                failures: below.len() as u64,
                undefined_share: undefined as f64 / below.len().max(1) as f64,
                failing_points: below
                    .iter()
                    .step_by(below.len() / seeds.min(512) + 1)
                    .map(|&i| point(i).collect())
                    .collect(),
            });
        };
        probability *= below.len() as f64 / size as f64;
        levels += 1;
        let starts: Vec<Chains> = (0..blocks)
            .map(|block| {
                let mut start = chains.clone();
                for lane in 0..LANES {
                    let seed = below[(block * LANES + lane) * below.len() / seeds];
                    start.place(lane, level[seed / LANES].1[seed % LANES], point(seed));
                }
                start
            })
            .collect();
        for (start, states) in starts.into_iter().zip(level.chunks_mut(CHAIN_LENGTH)) {
            chains = Chains { stride: chains.stride, ..start };
            for (u, g) in states {
                chains.step(&mut evaluator, threshold, 1.0, &mut stream);
                u.clone_from(&chains.u);
                g.clone_from(&chains.g);
            }
        }
    }
}

/// The next level's bound on g; none once failure is common, or g is flat and offers no way down.
fn next_threshold(g: &[f64], seeds: usize) -> Option<f64> {
    let mut sorted = g.to_vec();
    let (lower, &mut threshold, higher) = sorted.select_nth_unstable_by(seeds - 1, f64::total_cmp);
    let on_plateau = higher.iter().filter(|&&g| g == threshold).count() > higher.len() / 2;
    let below_plateau = || lower.iter().copied().filter(|&g| g < threshold).reduce(f64::max);
    let past_plateau = || higher.iter().any(|&g| g > threshold).then_some(threshold);
    if on_plateau { below_plateau().or_else(past_plateau) } else { Some(threshold) }.filter(|&g| !fails(g))
}

/// The mean of independent runs, whose scatter gives an interval that allows for correlation within chains.
pub fn estimate(limit_state: &LimitState, effort: Effort, key: Key, progress: Progress) -> Result<Estimate, Cancelled> {
    const BLOCKS: usize = 4;
    const BATCH: usize = 16;
    progress.stage("subset simulation");
    let (mut estimate, mut results) = (Estimate::empty(Sampler::Subset), Vec::new());
    let (mut undefined, mut bound) = (0.0, 0.0f64);
    loop {
        let one = |index: usize| run(limit_state, BLOCKS, key.number(index), progress);
        for run in (results.len()..results.len() + BATCH).into_par_iter().map(one).collect::<Result<Vec<_>, _>>()? {
            results.push(run.pf);
            estimate.samples += run.evaluations;
            estimate.failures += run.failures;
            (undefined, bound) = (undefined + run.pf * run.undefined_share, bound.max(run.bound));
            if estimate.wants_points() {
                estimate.failing_points.extend(run.failing_points.into_iter().map(|u| (1.0, u)));
            }
        }
        let repeats = Repeats::of(&results);
        estimate.pf = repeats.mean;
        estimate.undefined = undefined / results.len() as f64;
        estimate.cov = (repeats.mean > 0.0).then(|| repeats.standard_error / repeats.mean);
        estimate.interval = match repeats.mean {
            0.0 => [0.0, bound],
            1.0 => interval::wilson(estimate.samples, estimate.samples),
            _ => repeats.interval().map(|end| end.clamp(0.0, 1.0)),
        };
        estimate.trace();
        let wanted = effort.needed(estimate.samples, estimate.cov).min(effort.budget_for(limit_state));
        progress.report(estimate.samples as f64 / wanted as f64)?;
        if estimate.samples >= wanted || (estimate.cov.is_none() && bound < 1e-20) {
            return Ok(estimate);
        }
    }
}
