//! Proves by interval arithmetic that a limit state cannot fail, over as much probability as its budget allows.
//!
//! The likeliest box that is not yet proved safe is halved again and again, so the search also closes in on pockets.

use std::collections::BinaryHeap;

use super::{Cancelled, LimitState, Progress, fails};
use crate::numeric::{Column, Range};
use crate::probability::normal;

/// Beyond this many standard deviations lies less than 1e-27 for each variable.
const REACH: f64 = 11.0;
/// In operations on ranges.
const BUDGET: usize = 2_000_000;
const MOST_BOXES: usize = 4000;
const MOST_FAILURES: usize = 16;

pub struct Proof {
    /// The probability of all that was not proved safe: a certain upper bound on Pf.
    pub unproved: f64,
    /// Failing points that the search met.
    pub failures: Vec<Vec<f64>>,
}

fn probability(sides: &[Range]) -> f64 {
    let within = |&Range { low, high, .. }: &Range| {
        if low > 0.0 { normal::cdf(-low) - normal::cdf(-high) } else { normal::cdf(high) - normal::cdf(low) }
    };
    sides.iter().map(within).product()
}

pub fn attempt(limit_state: &LimitState, progress: Progress) -> Result<Proof, Cancelled> {
    let (dimension, program) = (limit_state.dimension(), limit_state.program());
    let is_safe = |sides: &[Range]| {
        let range = program.range(&limit_state.space.ranges_over(sides));
        range.low > 0.0 && !range.may_be_undefined
    };
    let cube = |reach: f64| vec![Range::spanning([-reach, reach]); dimension];
    let outside = |reach: f64| 2.0 * dimension as f64 * normal::cdf(-reach);
    let safe_reach = (1..=22).rev().map(|step| REACH * f64::from(step) / 22.0).find(|&reach| is_safe(&cube(reach)));
    let mut proof = Proof { unproved: safe_reach.map_or(1.0, outside).min(1.0), failures: Vec::new() };
    if safe_reach == Some(REACH) {
        return Ok(proof);
    }

    // The bits of a probability are in the same order as its value.
    let (mut boxes, mut open) = (vec![cube(REACH)], BinaryHeap::from([(1f64.to_bits(), 0)]));
    let (mut evaluator, mut block) = (limit_state.evaluator(), Column::zeros(dimension));
    for _ in 0..(BUDGET / (2 * dimension * limit_state.cost())).min(MOST_BOXES) {
        progress.check()?;
        let Some((_, index)) = open.pop() else { break };
        let sides = std::mem::take(&mut boxes[index]);
        let middle: Vec<f64> = sides.iter().map(|side| 0.5 * (side.low + side.high)).collect();
        if proof.failures.len() < MOST_FAILURES && fails(limit_state.value(&middle)) {
            // `value` rounds off the steps of an empirical variable, so the samplers' own view decides.
            block.iter_mut().zip(&middle).for_each(|(column, &x)| column.fill(x));
            proof.failures.extend(fails(evaluator.run(&block)[0]).then(|| middle.clone()));
        }
        // The cut that leaves the least unproved, or among equals the one across the longest side.
        let cut = |i: usize| {
            let half = |end: f64| {
                let mut half = sides.clone();
                half[i] = Range::spanning([end, middle[i]]);
                half
            };
            let left: Vec<Vec<Range>> =
                [sides[i].low, sides[i].high].map(half).into_iter().filter(|half| !is_safe(half)).collect();
            ((left.len(), sides[i].low - sides[i].high), left)
        };
        let best = (0..dimension).map(cut).min_by(|(a, _), (b, _)| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        for half in best.into_iter().flat_map(|(_, left)| left) {
            open.push((probability(&half).to_bits(), boxes.len()));
            boxes.push(half);
        }
    }
    let left: f64 = open.into_sorted_vec().iter().map(|(bits, _)| f64::from_bits(*bits)).sum();
    proof.unproved = proof.unproved.min(left + outside(REACH));
    Ok(proof)
}
