//! Quadrature over the three scales, which finds the posterior by itself.
//!
//! Each scale is c·sinh(x): linear near zero, where the integrand is even, and logarithmic above. The
//! trapezoidal rule in x then converges exponentially. Nodes spread out from each mode until the density
//! is negligible, and a step is halved where every second node gives another answer.

use std::collections::BTreeSet;

use rayon::prelude::*;

use super::conditional::{Conditional, Data, RESOLUTION};
use crate::numeric::linspace;
use crate::probability::normal::LN_SQRT_2PI;
use crate::reliability::{Cancelled, Progress};

/// Nodes are kept to this many natural logarithms below the peak.
const DEPTH: f64 = 16.0;
const WIDEST_STEP: f64 = 0.35;
const MOST_NODES: usize = 60_000;
const FARTHEST: f64 = 60.0;

pub struct Node {
    pub index: [u32; 3],
    pub weight: f64,
    /// Whether a neighbour was left out as negligible.
    pub is_outermost: bool,
    pub given: Conditional,
}

pub struct Lattice {
    pub nodes: Vec<Node>,
    pub ln_evidence: f64,
    axes: Axes,
    steps: [f64; 3],
}

/// The c of each scale; zero for one that is fixed at zero.
#[derive(Clone, Copy)]
struct Axes([f64; 3]);

impl Axes {
    fn free(self) -> impl Iterator<Item = usize> {
        (0..3).filter(move |&axis| self.0[axis] > 0.0)
    }

    fn neighbours(self, index: [u32; 3]) -> impl Iterator<Item = [u32; 3]> {
        let moved = move |axis: usize, by: i32| {
            [0, 1, 2].map(|i| index[i].saturating_add_signed(if i == axis { by } else { 0 }))
        };
        self.free().flat_map(move |axis| [moved(axis, 1), moved(axis, -1)])
    }

    /// The logarithm of the joint density of the data and x.
    fn evaluate(self, data: &Data, x: [f64; 3]) -> (f64, Conditional) {
        let scales = [0, 1, 2].map(|axis| self.0[axis] * x[axis].sinh());
        let ln_prior = |axis: usize| {
            let width = data.priors.scales[axis];
            (2.0 * self.0[axis] * x[axis].cosh() / width).ln() - LN_SQRT_2PI - 0.5 * (scales[axis] / width).powi(2)
        };
        let given = data.given(scales);
        let ln_density = given.ln_likelihood + self.free().map(ln_prior).sum::<f64>();
        (if ln_density.is_nan() { f64::NEG_INFINITY } else { ln_density }, given)
    }

    /// A compass search uphill.
    fn climb(self, data: &Data, mut x: [f64; 3]) -> (f64, [f64; 3]) {
        let (mut best, mut stride) = (self.evaluate(data, x).0, 2.0);
        for _ in 0..400 {
            let before = best;
            for (axis, sign) in self.free().flat_map(|axis| [(axis, 1.0), (axis, -1.0)]) {
                let mut trial = x;
                trial[axis] = (x[axis] + sign * stride).clamp(0.0, FARTHEST);
                let value = self.evaluate(data, trial).0;
                if value > best {
                    (best, x) = (value, trial);
                }
            }
            if best == before {
                stride /= 2.0;
                if stride < 1e-3 {
                    break;
                }
            }
        }
        (best, x)
    }

    /// About one standard deviation of the posterior along `axis`, at the mode `x`.
    fn step(self, data: &Data, (peak, x): (f64, [f64; 3]), axis: usize) -> f64 {
        let fall = |step: f64| {
            let sides = [step, -step]
                .map(|step| self.evaluate(data, [0, 1, 2].map(|i| x[i] + if i == axis { step } else { 0.0 })).0);
            peak - 0.5 * (sides[0] + sides[1])
        };
        std::iter::successors(Some(WIDEST_STEP), |step| Some(step * 0.8))
            .take(40)
            .find(|&step| fall(step) < 0.55)
            .unwrap_or(1e-4)
    }
}

impl Lattice {
    /// None if the density is nowhere a number.
    pub fn new(data: &Data, progress: Progress) -> Result<Option<Self>, Cancelled> {
        // The data cannot tell a spread from zero below about τ over the site's leverage.
        let (widths, [ones, depths]) = (data.priors.scales, data.leverage());
        let axes_for = |residual: f64| {
            Axes([RESOLUTION.min(widths[0]), (residual / ones).min(widths[1]), (residual / depths).min(widths[2])])
        };
        let modes_on = |axes: Axes| -> Vec<(f64, [f64; 3])> {
            let at = |share: [f64; 3]| {
                [0, 1, 2].map(|i| if axes.0[i] > 0.0 { (share[i] * widths[i] / axes.0[i]).asinh() } else { 0.0 })
            };
            [[1.0, 0.0, 0.0], [0.1, 1.0, 0.0], [0.1, 0.0, 1.0], [0.01, 1.0, 1.0]]
                .into_par_iter()
                .map(|share| axes.climb(data, at(share)))
                .collect()
        };
        let highest = |modes: &[(f64, [f64; 3])]| {
            modes.iter().copied().max_by(|a, b| a.0.total_cmp(&b.0)).expect("there are four")
        };
        let rough = axes_for(widths[0]);
        let axes = axes_for(rough.evaluate(data, highest(&modes_on(rough)).1).1.noise.sqrt());
        let mut modes = modes_on(axes);
        let peak = highest(&modes).0;
        if !peak.is_finite() {
            return Ok(None);
        }
        modes.retain(|(height, _)| *height > peak - DEPTH / 2.0);
        let narrowest = |axis: usize| modes.iter().map(|&mode| axes.step(data, mode, axis)).fold(WIDEST_STEP, f64::min);
        let mut steps = [0, 1, 2].map(narrowest);

        let mut accepted = None;
        for refinements in 0..12 {
            match Self::spread(data, axes, steps, &modes, peak, progress)? {
                Some(lattice) => {
                    let coarse: Vec<usize> = axes.free().filter(|&axis| lattice.is_coarse(axis)).collect();
                    accepted = Some(lattice);
                    if coarse.is_empty() || refinements >= 2 {
                        break;
                    }
                    coarse.into_iter().for_each(|axis| steps[axis] /= 2.0);
                }
                None if accepted.is_some() => break,
                None => steps = steps.map(|step| 1.5 * step),
            }
        }
        Ok(accepted.filter(|lattice| lattice.ln_evidence.is_finite()))
    }

    /// None if it would take too many nodes.
    fn spread(
        data: &Data,
        axes: Axes,
        steps: [f64; 3],
        modes: &[(f64, [f64; 3])],
        peak: f64,
        progress: Progress,
    ) -> Result<Option<Self>, Cancelled> {
        let mut seen: BTreeSet<[u32; 3]> =
            modes.iter().map(|(_, x)| [0, 1, 2].map(|i| (x[i] / steps[i]).round() as u32)).collect();
        let (mut front, mut nodes): (Vec<[u32; 3]>, Vec<Node>) = (seen.iter().copied().collect(), Vec::new());
        while !front.is_empty() {
            if seen.len() > MOST_NODES {
                return Ok(None);
            }
            let node = |&index: &[u32; 3]| {
                progress.check()?;
                let (ln_density, given) = axes.evaluate(data, [0, 1, 2].map(|i| f64::from(index[i]) * steps[i]));
                let cell: f64 =
                    axes.free().map(|axis| steps[axis] * if index[axis] == 0 { 0.5 } else { 1.0 }).product();
                Ok((ln_density > peak - DEPTH).then(|| Node {
                    index,
                    weight: cell * (ln_density - peak).exp(),
                    is_outermost: false,
                    given,
                }))
            };
            let reached: Vec<Option<Node>> = front.par_iter().map(node).collect::<Result<_, Cancelled>>()?;
            front.clear();
            for node in reached.into_iter().flatten() {
                front.extend(axes.neighbours(node.index).filter(|&index| seen.insert(index)));
                nodes.push(node);
            }
        }
        let kept: BTreeSet<[u32; 3]> = nodes.iter().map(|node| node.index).collect();
        nodes
            .iter_mut()
            .for_each(|node| node.is_outermost = axes.neighbours(node.index).any(|index| !kept.contains(&index)));
        let total: f64 = nodes.iter().map(|node| node.weight).sum();
        nodes.iter_mut().for_each(|node| node.weight /= total);
        Ok(Some(Self { nodes, ln_evidence: peak + total.ln(), axes, steps }))
    }

    /// Twice the step errs by this much; the step's own error is about its square or less.
    fn is_coarse(&self, axis: usize) -> bool {
        self.nodes
            .iter()
            .map(|node| if node.index[axis] % 2 == 0 { node.weight } else { -node.weight })
            .sum::<f64>()
            .abs()
            > 0.03
    }

    /// τ at these probabilities. Its nodes are few, so its density is interpolated between them.
    pub fn residual_quantiles(&self, probabilities: [f64; 2]) -> [f64; 2] {
        const SUBSTEPS: usize = 50;
        let indices = self.nodes.iter().map(|node| node.index[0] as usize);
        let (first, last) = (indices.clone().min().unwrap_or(0), indices.max().unwrap_or(0));
        let mut density = vec![0.0; last - first + 1];
        self.nodes.iter().for_each(|node| {
            density[node.index[0] as usize - first] += node.weight * if node.index[0] == 0 { 2.0 } else { 1.0 }
        });
        let ln_density = |i: isize| density[i.clamp(0, (last - first) as isize) as usize].max(1e-12).ln();
        let positions: Vec<f64> = linspace(0.0, (last - first) as f64, (last - first) * SUBSTEPS + 1).collect();
        let interpolated = |&position: &f64| {
            let (i, t) = (position as isize, position.fract());
            let [a, b, c, d] = [-1, 0, 1, 2].map(|offset| ln_density(i + offset));
            (b + 0.5 * t * (c - a + t * (2.0 * a - 5.0 * b + 4.0 * c - d + t * (3.0 * (b - c) + d - a)))).exp()
        };
        let fine: Vec<f64> = positions.iter().map(interpolated).collect();
        probabilities.map(|probability| {
            let mut left = probability * fine.iter().sum::<f64>();
            let place = fine
                .iter()
                .take_while(|&part| {
                    left -= part;
                    left > 0.0
                })
                .count()
                .min(fine.len() - 1);
            (self.axes.0[0] * ((first as f64 + positions[place]) * self.steps[0]).sinh()).hypot(RESOLUTION)
        })
    }
}
