//! One search for a design point: the point of g = 0 nearest the origin.
//!
//! Sequential quadratic programming with a damped limited-memory BFGS Hessian and a line search on an
//! exact penalty (Nocedal and Wright 2006, chapter 18). Its first step is Hasofer and Lind's.

use super::LimitState;
use crate::numeric::{distance, dot, norm};
use crate::probability::normal;

const MOST_ITERATIONS: usize = 100;
const MOST_HALVINGS: usize = 20;
const MEMORY: usize = 12;
/// Both in standard deviations: to the surface, and from the line along its normal.
const SURFACE_TOLERANCE: f64 = 1e-8;
const ALIGNMENT_TOLERANCE: f64 = 1e-5;

const ARRIVED: f64 = 0.1;

#[derive(Clone, Debug)]
pub struct DesignPoint {
    pub u: Vec<f64>,
    /// Negative when the origin is on the failing side of the tangent plane.
    pub beta: f64,
    /// The surface's unit normal, pointing into failure.
    pub alpha: Vec<f64>,
    pub iterations: usize,
}

/// Why a search ended without a design point.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
pub enum Stop {
    #[error("it reached its limit of {MOST_ITERATIONS} iterations")]
    IterationLimit,
    #[error("the limit state is flat where the search stood")]
    Flat,
    #[error("the limit state or its gradient is undefined where the search stood")]
    Undefined,
    #[error("no step made progress, as at a kink or a jump")]
    Stalled,
    #[error("a failure region lies nearer than any point that it converged to")]
    NotNearest,
}

impl DesignPoint {
    pub fn pf(&self) -> f64 {
        normal::cdf(-self.beta)
    }

    /// The direction of failure in the variables' own scores: α, or the γ vector under correlation.
    pub fn sensitivities(&self, limit_state: &LimitState) -> Vec<f64> {
        let gradient = limit_state.gradient_by_scores(&self.u).1;
        let length = norm(&gradient);
        gradient.iter().map(|entry| -entry / length + 0.0).collect()
    }
}

fn moved(from: &[f64], along: &[f64], by: f64) -> Vec<f64> {
    from.iter().zip(along).map(|(from, along)| from + by * along).collect()
}

/// The inverse Hessian of the Lagrangian, as the latest steps and changes of gradient.
#[derive(Default)]
struct InverseHessian(Vec<(Vec<f64>, Vec<f64>, f64)>);

impl InverseHessian {
    fn times(&self, vector: &[f64]) -> Vec<f64> {
        let (mut result, mut amounts) = (vector.to_vec(), [0.0; MEMORY]);
        for (amount, (step, change, curvature)) in amounts.iter_mut().zip(&self.0).rev() {
            *amount = dot(step, &result) / curvature;
            result.iter_mut().zip(change).for_each(|(entry, change)| *entry -= *amount * change);
        }
        for (amount, (step, change, curvature)) in amounts.iter().zip(&self.0) {
            let correction = amount - dot(change, &result) / curvature;
            result.iter_mut().zip(step).for_each(|(entry, step)| *entry += correction * step);
        }
        result
    }

    /// Powell's damping blends in the `predicted` change, which keeps the matrix positive definite.
    fn learn(&mut self, step: Vec<f64>, mut change: Vec<f64>, predicted: &[f64]) {
        let (seen, expected) = (dot(&step, &change), dot(&step, predicted));
        if seen < 0.2 * expected {
            let blend = 0.8 * expected / (expected - seen);
            change
                .iter_mut()
                .zip(predicted)
                .for_each(|(entry, predicted)| *entry = blend * *entry + (1.0 - blend) * predicted);
        }
        let curvature = dot(&step, &change);
        if curvature.is_normal() && curvature > 0.0 {
            if self.0.len() == MEMORY {
                self.0.remove(0);
            }
            self.0.push((step, change, curvature));
        }
    }
}

/// The limit state at one point, divided by its gradient's length so that its scale does not matter.
struct Local {
    u: Vec<f64>,
    gap: f64,
    normal: Vec<f64>,
    scale: f64,
}

impl Local {
    fn at(limit_state: &LimitState, u: Vec<f64>) -> Result<Self, Stop> {
        let (g, mut normal) = limit_state.gradient(&u);
        let scale = norm(&normal);
        if !(g.is_finite() && scale.is_finite()) {
            return Err(Stop::Undefined);
        }
        if (g / scale).abs() > 1e150 || scale == 0.0 {
            return Err(Stop::Flat);
        }
        normal.iter_mut().for_each(|entry| *entry /= scale);
        Ok(Self { u, gap: g / scale, normal, scale })
    }

    fn is_design_point(&self) -> bool {
        let size = norm(&self.u).max(1.0);
        let aside = || moved(&self.u, &self.normal, -dot(&self.u, &self.normal));
        self.gap.abs() <= SURFACE_TOLERANCE * size && norm(&aside()) <= ALIGNMENT_TOLERANCE * size
    }

    /// A point along `direction` with a lower merit, and the fraction of the step that reaches it.
    fn line_search(&self, limit_state: &LimitState, direction: &[f64], multiplier: f64) -> Option<(Vec<f64>, f64)> {
        let penalty = 2.0 * multiplier.abs().max(norm(&self.u)) + 1e-3;
        let merit = |u: &[f64], gap: f64| 0.5 * dot(u, u) + penalty * gap.abs();
        let (start, slope) = (merit(&self.u, self.gap), dot(&self.u, direction) - penalty * self.gap.abs());
        // A long step would land where bounded variables are flat.
        let mut fraction = ((3.0 + norm(&self.u)) / norm(direction)).min(1.0);
        for _ in 0..MOST_HALVINGS {
            let enough = start + 1e-4 * fraction * slope.min(0.0);
            let trial = moved(&self.u, direction, fraction);
            let gap = limit_state.value(&trial) / self.scale;
            if merit(&trial, gap) <= enough {
                return Some((trial, fraction));
            }
            // A good step along a curved surface also leaves it; try it again after stepping back on.
            if gap.abs() < fraction * norm(direction) {
                let corrected = moved(&trial, &self.normal, -gap);
                if merit(&corrected, limit_state.value(&corrected) / self.scale) <= enough {
                    return Some((corrected, fraction));
                }
            }
            fraction *= 0.5;
        }
        None
    }
}

/// It ends early on reaching one of the `known` design points.
pub fn search(limit_state: &LimitState, start: Vec<f64>, known: &[DesignPoint]) -> Result<DesignPoint, Stop> {
    let mut here = Local::at(limit_state, start)?;
    let mut hessian = InverseHessian::default();
    let mut restarts = 0;
    for iterations in 0..=MOST_ITERATIONS {
        if let Some(point) = known.iter().find(|point| distance(&point.u, &here.u) < ARRIVED) {
            return Ok(point.clone());
        }
        if here.is_design_point() {
            let alpha: Vec<f64> = here.normal.iter().map(|entry| -entry).collect();
            return Ok(DesignPoint { beta: dot(&here.u, &alpha) + here.gap, u: here.u, alpha, iterations });
        }
        let (pull, push) = (hessian.times(&here.u), hessian.times(&here.normal));
        let multiplier = (here.gap - dot(&here.normal, &pull)) / dot(&here.normal, &push);
        let direction: Vec<f64> = pull.iter().zip(&push).map(|(pull, push)| -pull - multiplier * push).collect();
        let Some((u, fraction)) = here.line_search(limit_state, &direction, multiplier) else {
            restarts += 1;
            if hessian.0.is_empty() || restarts > 2 {
                return Err(Stop::Stalled);
            }
            hessian.0.clear();
            continue;
        };
        let next = Local::at(limit_state, u)?;
        // Far from the surface the multiplier means nothing, and nor would the curvature.
        if here.gap.abs() < 0.5 {
            let step = moved(&next.u, &here.u, -1.0);
            let turn = moved(&here.normal, &next.normal, -next.scale / here.scale);
            let predicted: Vec<f64> = moved(&here.u, &here.normal, multiplier).iter().map(|x| -fraction * x).collect();
            let change = moved(&step, &turn, -multiplier);
            hessian.learn(step, change, &predicted);
        }
        here = next;
    }
    Err(Stop::IterationLimit)
}
