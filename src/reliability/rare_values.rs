//! Looks for values of an output so rare that sampling has not seen them, yet so large that they move its moments.

use super::design_points::DesignPoints;
use super::evidence::Posterior;
use super::mixture::Mixture;
use super::proposal::Anchors;
use super::statistics::Statistics;
use super::{Cancelled, Effort, LimitState, Progress};
use crate::numeric::{Binary, Graph, LANES, Program, Real, Unary};
use crate::probability::Key;

/// Beyond this many standard deviations lies under 1e-18.
const REACH: f64 = 9.0;
/// Distances from the mean, in standard deviations, beyond which regions are sought.
const LEVELS: [f64; 4] = [30.0, 3e3, 3e5, 3e8];
/// A region with fewer expected draws than this is not counted well.
const FEWEST_DRAWS: f64 = 30.0;
const NOTABLE_SHARE_OF_VARIANCE: f64 = 0.1;

/// Whether such values hold a notable part of the variance.
pub fn matter(output: &LimitState, seen: &Statistics, key: Key, progress: Progress) -> Result<bool, Cancelled> {
    let Statistics { mean, std, samples, .. } = *seen;
    let range = output.program().range(&output.space.ranges(REACH));
    // A plain ratio has poles but no jumps, and its draws show how heavy its tail is.
    if !(range.is_finite() || output.program().has_comparison()) || !std.is_finite() || output.constant().is_some() {
        return Ok(false);
    }
    let scale = std.max(1e-12 * mean.abs()).max(1e-100);
    let furthest = (range.high - mean).max(mean - range.low);
    for level in LEVELS.into_iter().map(|level| level * scale).filter(|&level| level < furthest) {
        let far = output.mapped(|y| -(y - mean).unary(Unary::Abs) + level);
        let regions = Anchors::new(&far, &DesignPoints::find(&far, progress)?, 0.0, 1, key, progress)?;
        let (mut evaluator, mut unseen) = (output.evaluator(), 0.0);
        for region in regions.all().iter().filter(|region| region.mass * (samples as f64) < FEWEST_DRAWS) {
            let block = Mixture::new(region.parts(), region.mass).sampler(&far).block(key);
            // A failure of `far` that weighs far more than the rest belongs to a likelier region.
            let square = move |weight: f64, y: f64| {
                if weight > 0.0 && weight < 1e3 && !y.is_nan() { weight * ((y - mean) / scale).powi(2) } else { 0.0 }
            };
            unseen += region.mass * block.weights.sum_with(evaluator.run(&block.u), square) / LANES as f64;
        }
        if unseen > NOTABLE_SHARE_OF_VARIANCE {
            return Ok(true);
        }
    }
    Ok(false)
}

/// The same after the evidence, for an `output` of the model's variables. Only its jumps are looked for.
pub fn matter_after(
    posterior: &Posterior,
    output: &Program,
    seen: &Statistics,
    key: Key,
    progress: Progress,
) -> Result<bool, Cancelled> {
    const ROUGH: Effort = Effort { samples: None, target_cov: 0.3 };
    let scale = seen.std.max(1e-12 * seen.mean.abs()).max(1e-100);
    // Each level stands for the values up to the next, which are about three times as large.
    for level in (0..12).map(|decade| LEVELS[0] * 10f64.powi(decade)).filter(|_| output.has_comparison()) {
        let graph = Graph::default();
        let inputs: Vec<_> = (0..=output.inputs().max().unwrap_or(0)).map(|i| graph.input(i)).collect();
        let distance = (output.value(&inputs) - seen.mean).unary(Unary::Abs).binary(Binary::MaxDefined, 0.0.into());
        let chance = posterior
            .probability(&graph.compile(-distance + level * scale), None, ROUGH, key, progress)?
            .checked
            .estimate
            .pf;
        if chance < 1e-18 {
            break;
        }
        if chance * (seen.samples as f64) < FEWEST_DRAWS && chance * (3.0 * level).powi(2) > NOTABLE_SHARE_OF_VARIANCE {
            return Ok(true);
        }
    }
    Ok(false)
}
