//! Looks along each variable, and along each term of a long sum, for a failure region of its own.
//!
//! A sum of heavy-tailed terms fails when any one is large, and no branch of the formula shows it.

use crate::numeric::{Column, LANES, norm};
use crate::reliability::design_points::direction;
use crate::reliability::{Cancelled, LimitState, Progress, fails};

/// Points on each ray. Half of them lie within half its length.
const STEPS: usize = 8;
/// Rays also lean toward the known design point, by these cosines, for regions that need an ordinary load as well.
const LEANS: [f64; 2] = [0.55, 0.8];
/// A ray is worth a search when its outer half lowers g this many times more than its inner half.
const STEEPENING: f64 = 1.5;
const MOST_TERMS: usize = 256;

#[derive(Default)]
pub struct Probed {
    /// The first failure on each ray that has one.
    pub failures: Vec<Vec<f64>>,
    /// The ends of rays along which g falls ever faster.
    pub promising: Vec<Vec<f64>>,
}

/// `known` is the direction of the nearest design point, if there is one.
pub fn explore(
    limit_state: &LimitState,
    length: f64,
    known: Option<&[f64]>,
    progress: Progress,
) -> Result<Probed, Cancelled> {
    let dimension = limit_state.dimension();
    let aside = direction(dimension, 0);
    let of_terms = limit_state
        .program()
        .compound_terms(MOST_TERMS)
        .into_iter()
        .map(|term| limit_state.beside(term).gradient(&aside).1);
    let mut rays: Vec<(Vec<f64>, bool)> = Vec::new();
    for along in (0..dimension).map(|i| limit_state.space.axis(i)).chain(of_terms) {
        for scale in [1.0, -1.0].map(|sign| sign / norm(&along)).into_iter().filter(|scale| scale.is_normal()) {
            rays.push((along.iter().map(|x| x * scale).collect(), true));
            for (known, lean) in known.into_iter().flat_map(|known| LEANS.map(|lean| (known, lean))) {
                let scale = scale * (1.0 - lean * lean).sqrt();
                rays.push((along.iter().zip(known).map(|(x, known)| x * scale + lean * known).collect(), false));
            }
        }
    }
    let (mut evaluator, mut u, mut probed) = (limit_state.evaluator(), Column::zeros(dimension), Probed::default());
    let at_origin = evaluator.run(&u)[0];
    for rays in rays.chunks(LANES / STEPS) {
        progress.check()?;
        for (i, column) in u.iter_mut().enumerate() {
            for (points, (ray, _)) in column.chunks_mut(STEPS).zip(rays) {
                points.iter_mut().zip(1..).for_each(|(x, step)| *x = ray[i] * length * f64::from(step) / STEPS as f64);
            }
        }
        for (index, (g, (_, is_pure))) in evaluator.run(&u).chunks(STEPS).zip(rays).enumerate() {
            let (inner, outer) = (at_origin - g[STEPS / 2 - 1], g[STEPS / 2 - 1] - g[STEPS - 1]);
            match g.iter().position(|&g| fails(g)) {
                Some(step) => probed.failures.push(Column::lane(&u, index * STEPS + step)),
                None if *is_pure && outer > STEEPENING * inner.abs() && inner + outer > 0.3 * at_origin => {
                    probed.promising.push(Column::lane(&u, (index + 1) * STEPS - 1));
                }
                None => {}
            }
        }
    }
    Ok(probed)
}
