//! Samplers that count failures: plain Monte Carlo and Latin hypercubes.

use super::estimate::{KEPT_FAILURES, blocks};
use super::limit_state::fails;
use super::{Cancelled, Effort, Estimate, LimitState, Progress, Sampler, sample_in_chunks};
use crate::numeric::{Column, LANES};
use crate::probability::{Key, Stream, interval, normal};

#[derive(Default)]
struct Count {
    failures: u64,
    undefined: u64,
    points: Vec<(f64, Vec<f64>)>,
}

pub fn plain(limit_state: &LimitState, effort: Effort, key: Key, progress: Progress) -> Result<Estimate, Cancelled> {
    progress.stage("Monte Carlo sampling");
    count_failures(Sampler::MonteCarlo, limit_state, effort, progress, |chunk, _| {
        let mut stream = key.number(chunk).stream();
        move |u: &mut [Column]| stream.normals(u)
    })
}

/// Each chunk is a hypercube of its own, so memory is constant. Wilson's interval stays valid, if
/// somewhat wide: a hypercube of n points is never worse than n − 1 plain draws (Owen 1997).
pub fn latin_hypercube(
    limit_state: &LimitState,
    effort: Effort,
    key: Key,
    progress: Progress,
) -> Result<Estimate, Cancelled> {
    progress.stage("Latin hypercube sampling");
    count_failures(Sampler::LatinHypercube, limit_state, effort, progress, |chunk, draws| {
        let mut stream = key.number(chunk).stream();
        let orders: Vec<Vec<u16>> = (0..limit_state.dimension()).map(|_| shuffled(draws, &mut stream)).collect();
        let (mut start, mut p) = (0, Column::ZERO);
        move |u: &mut [Column]| {
            for (column, order) in u.iter_mut().zip(&orders) {
                stream.uniform(&mut p);
                for (p, &stratum) in p.iter_mut().zip(&order[start..]) {
                    *p = ((f64::from(stratum) + *p) / draws as f64).min(1.0 - f64::EPSILON / 2.0);
                }
                normal::central_quantile_column(column, &p);
            }
            start += LANES;
        }
    })
}

fn shuffled(count: usize, stream: &mut Stream) -> Vec<u16> {
    let (mut order, mut uniform) = (vec![0; count], Column::ZERO);
    for i in 0..count {
        if i % LANES == 0 {
            stream.uniform(&mut uniform);
        }
        let other = ((uniform[i % LANES] * (i + 1) as f64) as usize).min(i);
        order[i] = order[other];
        order[other] = i as u16;
    }
    order
}

/// `source` takes a chunk's number and size, and returns what fills its blocks one after another.
fn count_failures<Fill: FnMut(&mut [Column])>(
    sampler: Sampler,
    limit_state: &LimitState,
    effort: Effort,
    progress: Progress,
    source: impl Fn(usize, usize) -> Fill + Sync,
) -> Result<Estimate, Cancelled> {
    let draw = |estimate: &Estimate, chunk: usize, draws: usize| {
        let (mut fill, mut evaluator) = (source(chunk, draws), limit_state.evaluator());
        let (mut u, mut count) = (Column::zeros(limit_state.dimension()), Count::default());
        for lanes in blocks(draws) {
            fill(&mut u);
            let g = evaluator.run(&u);
            let tally = |test: fn(f64) -> bool| g[..lanes].iter().filter(|&&g| test(g)).count();
            let failures = if lanes == LANES { g.count(fails) } else { tally(fails) };
            if failures == 0 {
                continue;
            }
            count.failures += failures as u64;
            count.undefined += if lanes == LANES { g.count(f64::is_nan) } else { tally(f64::is_nan) } as u64;
            if estimate.wants_points() && count.points.len() < KEPT_FAILURES / 4 {
                count
                    .points
                    .extend((0..lanes).filter(|&lane| fails(g[lane])).map(|lane| (1.0, Column::lane(&u, lane))));
            }
        }
        count
    };
    let mut undefined = 0;
    let absorb = |estimate: &mut Estimate, count: Count, drawn: u64| {
        estimate.failures += count.failures;
        undefined += count.undefined;
        if estimate.wants_points() {
            estimate.failing_points.extend(count.points);
        }
        estimate.samples = drawn;
        estimate.pf = estimate.failures as f64 / drawn as f64;
        estimate.undefined = undefined as f64 / drawn as f64;
        estimate.interval = interval::wilson(estimate.failures, drawn);
        estimate.cov = (estimate.failures > 0).then(|| ((1.0 - estimate.pf) / estimate.failures as f64).sqrt());
        estimate.trace();
        effort.needed(drawn, estimate.cov)
    };
    let mut estimate = Estimate::empty(sampler);
    sample_in_chunks(&mut estimate, effort.budget_for(limit_state), progress, draw, absorb)?;
    Ok(estimate)
}
