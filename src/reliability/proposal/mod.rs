//! Builds the density that importance sampling draws from.
//!
//! It is a defensive mixture (Hesterberg 1995): a unit Gaussian on every failure region that any search
//! found, Gaussians refitted to weighted failures where that pays, and one wide Gaussian under them all.

mod anchors;
mod refit;

use rayon::prelude::*;

use self::anchors::Anchors;
use self::refit::Weighted;
use super::design_points::DesignPoints;
use super::limit_state::fails;
use super::mixture::{Gaussian, Mixture, Spread};
use super::{Cancelled, LimitState, Progress, scouts, subset};
use crate::numeric::{Column, LANES};
use crate::probability::{Key, normal};

const MOST_ROUNDS: usize = 6;
const WIDE_SHARE: f64 = 0.05;
const ANCHORED_SHARE: f64 = 0.25;
/// Refitting stops once a 1% estimate would take fewer draws than this many rounds of it do.
const CHEAP_ENOUGH: f64 = 20.0;
/// Below this a probability is reported as zero: its weights would leave the range of an `f64`.
pub const LEAST_PF: f64 = 1e-200;

pub struct Proposal {
    pub mixture: Mixture,
    /// A rough failure probability.
    pub pf: f64,
    /// The variance of one weighted draw over the square of `pf`.
    pub relative_variance: f64,
}

/// None when no search has found a failure. `boost` multiplies the effort.
pub fn fit(
    limit_state: &LimitState,
    points: &mut DesignPoints,
    guard: &subset::Run,
    boost: usize,
    key: Key,
    progress: Progress,
) -> Result<Option<Proposal>, Cancelled> {
    let dimension = limit_state.dimension();
    let linear = points.all().first().filter(|point| point.beta > 0.0).map(|point| point.pf());
    let rough = Some(guard.pf).filter(|&pf| pf > 0.0).or(linear).filter(|&pf| pf > LEAST_PF);
    let scouted =
        scouts::explore(limit_state, rough.map(|pf| -normal::quantile(pf)), boost, key.purpose("scouts"), progress)?;

    let mut anchors = Anchors::new(points, rough);
    anchors.cover(limit_state, points, &[&guard.failing_points[..], &scouted].concat(), 24 * boost, progress)?;
    let Some(likeliest) = anchors.likeliest().filter(|&pf| pf > LEAST_PF) else { return Ok(None) };
    let mut pf = rough.unwrap_or(likeliest);

    let mut fitted: Vec<(f64, Gaussian)> =
        anchors.shares().map(|(share, centre)| (share, Gaussian::unit(centre.to_vec()))).collect();
    let overall = refit::overall(&guard.failing_points);
    let mut parts: Vec<_> = fitted.iter().cloned().chain(overall.clone().map(|overall| (0.1, overall))).collect();
    fitted.insert(0, (0.2, overall.unwrap_or_else(|| wide(dimension, pf))));

    let blocks = boost * (16 + dimension / 2 + anchors.len() / 2);
    for round in 0.. {
        parts.push((WIDE_SHARE, wide(dimension, pf)));
        let mixture = Mixture::new(parts, pf);
        let sample = trial(limit_state, &mixture, blocks, key.purpose("trial").number(round), progress)?;
        let draws = (blocks * LANES) as f64;
        let sum: f64 = sample.iter().map(|block| block.weights.sum()).sum();
        let squares: f64 = sample.iter().map(|block| block.weights.dot(&block.weights)).sum();
        let is_informative = sum.is_normal() && squares.is_normal();
        let relative_variance = if is_informative { draws * squares / (sum * sum) - 1.0 } else { draws };
        if is_informative {
            pf = (pf * sum / draws).clamp(LEAST_PF, 1.0);
        }
        // A design point with no failure beyond it, as where g only touches zero.
        if !is_informative && round > 0 && guard.failures == 0 && scouted.is_empty() {
            return Ok(None);
        }
        if relative_variance * 1e4 < CHEAP_ENOUGH * draws || round == MOST_ROUNDS {
            return Ok(Some(Proposal { mixture: Mixture { unit: pf, ..mixture }, pf, relative_variance }));
        }

        let known = anchors.len();
        anchors.cover(limit_state, points, &refit::heaviest(&sample, 0.02 * sum), 4, progress)?;
        fitted.extend(anchors.shares().skip(known).map(|(_, centre)| (0.05, Gaussian::unit(centre.to_vec()))));
        if is_informative {
            fitted = refit::step(&fitted, sample);
        }
        // `fitted` holds the overall Gaussian, then one for each anchor.
        let even = 1.0 / anchors.len() as f64;
        let anchored = anchors.shares().zip(&fitted[1..]).map(|((prior, centre), (found, _))| {
            (ANCHORED_SHARE * (0.6 * found + 0.3 * prior + 0.1 * even), Gaussian::unit(centre.to_vec()))
        });
        let useful = fitted.iter().filter(|(share, _)| *share > 1e-3);
        parts = anchored.chain(useful.map(|(share, part)| ((1.0 - ANCHORED_SHARE) * share, part.clone()))).collect();
    }
    unreachable!("the last round returns")
}

/// The centred Gaussian that best reaches regions of this probability in any direction.
fn wide(dimension: usize, pf: f64) -> Gaussian {
    let beta = -normal::quantile(pf.min(0.1));
    Gaussian {
        mean: vec![0.0; dimension],
        spread: Spread::Diagonal(vec![(1.0 + beta * beta / dimension as f64).sqrt(); dimension]),
    }
}

/// Draws from the mixture, with no weight on those that do not fail.
fn trial(
    limit_state: &LimitState,
    mixture: &Mixture,
    blocks: usize,
    key: Key,
    progress: Progress,
) -> Result<Vec<Weighted>, Cancelled> {
    let workspace = || (limit_state.evaluator(), Column::zeros(limit_state.dimension()));
    (0..blocks)
        .into_par_iter()
        .with_min_len(8)
        .map_init(workspace, |(evaluator, scratch), block| {
            progress.check()?;
            let mut drawn = Weighted { u: Column::zeros(limit_state.dimension()), weights: Column::ZERO };
            mixture.draw(&mut drawn.u, LANES, &mut key.number(block).stream());
            mixture.weigh(&mut drawn.weights, LANES, &drawn.u, scratch);
            drawn.weights.update(evaluator.run(&drawn.u), |weight, g| if fails(g) { weight } else { 0.0 });
            Ok(drawn)
        })
        .collect()
}
