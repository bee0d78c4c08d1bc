//! Importance sampling from a fixed mixture. The draws are fresh, so fitting the mixture adds no bias.

use super::estimate::{KEPT_FAILURES, blocks};
use super::mixture::{Mixture, Weighted};
use super::{Cancelled, Effort, Estimate, LimitState, Progress, Sampler, sample_in_chunks};
use crate::numeric::Column;
use crate::probability::{Key, interval};

/// In simple operations. It cuts the budget only for a mixture of hundreds of fitted regions, or of bent ones.
const MOST_WEIGHING: f64 = 5e10;
/// Past this relative variance of one draw, the heaviest weights have probably not been seen, and the variance is too
/// low. The interval is then twice as wide.
const UNEVEN_WEIGHTS: f64 = 1000.0;

#[derive(Default)]
struct Tally {
    failures: u64,
    sum: f64,
    squares: f64,
    undefined: f64,
    points: Vec<(f64, Vec<f64>)>,
}

pub(super) fn sample(
    limit_state: &LimitState,
    mixture: &Mixture,
    effort: Effort,
    key: Key,
    progress: Progress,
) -> Result<Estimate, Cancelled> {
    progress.stage("importance sampling");
    let draw = |estimate: &Estimate, chunk: usize, draws: usize| {
        let (mut stream, mut sampler) = (key.number(chunk).stream(), mixture.sampler(limit_state));
        let mut block = Weighted { u: Column::zeros(limit_state.dimension()), weights: Column::ZERO };
        let mut tally = Tally::default();
        for lanes in blocks(draws) {
            mixture.draw(&mut block.u, lanes, &mut stream);
            let g = sampler.weigh(&mut block, lanes);
            let Weighted { u, weights } = &block;
            tally.failures += weights.count(|weight| weight > 0.0) as u64;
            tally.sum += weights.sum();
            tally.squares += weights.dot(weights);
            tally.undefined += weights.sum_with(g, |weight, g| if g.is_nan() { weight } else { 0.0 });
            if estimate.wants_points() && tally.points.len() < KEPT_FAILURES / 4 {
                tally.points.extend(
                    (0..lanes).filter(|&lane| weights[lane] > 0.0).map(|lane| (weights[lane], Column::lane(u, lane))),
                );
            }
        }
        tally
    };
    let mut total = Tally::default();
    let absorb = |estimate: &mut Estimate, tally: Tally, drawn: u64| {
        estimate.failures += tally.failures;
        total.sum += tally.sum;
        total.squares += tally.squares;
        total.undefined += tally.undefined;
        if estimate.wants_points() {
            estimate.failing_points.extend(tally.points);
        }
        let per_draw = mixture.unit / drawn as f64;
        estimate.samples = drawn;
        estimate.pf = (total.sum * per_draw).min(1.0);
        estimate.undefined = (total.undefined * per_draw).min(1.0);
        let relative_variance = total.squares / total.sum / total.sum - 1.0 / drawn as f64;
        estimate.cov =
            (estimate.failures > 1 && relative_variance.is_finite()).then(|| relative_variance.max(0.0).sqrt());
        let allowance = |cov: f64| if cov * cov * drawn as f64 > UNEVEN_WEIGHTS { 2.0 * cov } else { cov };
        estimate.interval = estimate.cov.map_or([0.0, 1.0], |cov| interval::relative(estimate.pf, allowance(cov)));
        estimate.trace();
        effort.needed(drawn, estimate.cov)
    };
    let mut estimate = Estimate::empty(Sampler::Importance);
    let affordable = effort.samples.unwrap_or((MOST_WEIGHING / mixture.cost() as f64) as u64);
    let budget = effort.budget(2 * (limit_state.cost() + mixture.cost())).min(affordable);
    sample_in_chunks(&mut estimate, budget, progress, draw, absorb)?;
    Ok(estimate)
}

/// Importance sampling on request: around every region that the searches find, whatever the size of Pf.
pub fn estimate(
    limit_state: &LimitState,
    points: &mut super::design_points::DesignPoints,
    effort: Effort,
    key: Key,
    progress: Progress,
) -> Result<Estimate, Cancelled> {
    let guard = super::subset::run(limit_state, 1, key.purpose("guard"), progress)?;
    let mixture = match super::proposal::fit(limit_state, points, &guard, 1, key, progress)? {
        Some(proposal) => proposal.mixture,
        // With nowhere to aim, the best density is the variables' own.
        None => {
            return super::monte_carlo::plain(limit_state, effort, key, progress)
                .map(|plain| Estimate { sampler: Sampler::Importance, ..plain });
        }
    };
    sample(limit_state, &mixture, effort, key.purpose("final"), progress)
}
