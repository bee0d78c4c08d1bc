//! Fits a density to a region that a unit Gaussian would seldom hit: a band, a corner, a pocket or a curved sheet.

use std::sync::Arc;

use super::cell::{Cell, tangent};
use super::polytope::{self, Plane};
use crate::numeric::{Column, LANES, distance, dot, linspace};
use crate::probability::{Key, normal};
use crate::reliability::bend::Bend;
use crate::reliability::gaussian::{Axis, Gaussian, Spread};
use crate::reliability::mixture::{Mixture, Weighted};
use crate::reliability::{Cancelled, LimitState, Progress};

/// A plane further from the region's likeliest point than this many standard deviations hardly shapes it.
const FARTHEST_PLANE: f64 = 2.0;
/// A region thinner than this can be lost by a flat density where it curves.
const THIN: f64 = 0.12;
const TRIAL_BLOCKS: usize = 2;
/// A density is good enough when this share of its draws count in full.
const EFFICIENT: f64 = 0.1;
const MOST_CUTTING_ROUNDS: usize = 24;
const CUTS_PER_ROUND: usize = 4;
/// A pocket in more variables than this has too many walls to find.
const MOST_CUT_VARIABLES: usize = 24;

pub struct Shape {
    pub tight: Gaussian,
    /// The same but wider, to bound the weights where the tight one falls off too soon.
    pub loose: Gaussian,
    /// The region's probability, roughly.
    pub mass: f64,
    /// The number of equal weights that `mass` is worth.
    effective_draws: f64,
    /// Draws that missed the region.
    misses: Vec<Vec<f64>>,
}

/// About what share of the half-space beyond `centre` fails.
pub fn filled_share(limit_state: &LimitState, centre: &[f64], key: Key) -> f64 {
    let squared = dot(centre, centre);
    let at_centre = (-0.5 * squared).exp();
    let mixture = Mixture::new(vec![(1.0, Gaussian::unit(centre.to_vec()))], at_centre);
    let weights = mixture.sampler(limit_state).block(key).weights;
    // A failure nearer than the centre belongs to another region, and must not speak for this one.
    let beyond = weights.sum_with(&weights, |weight, _| if weight < 1.001 { weight } else { 0.0 });
    beyond / LANES as f64 * at_centre / normal::cdf(-squared.sqrt())
}

/// The region at a point of a cell, as it would be were its walls flat. It takes no draws.
pub struct Outline {
    pub mass: f64,
    /// Midway between the walls, beside the point.
    pub middle: Vec<f64>,
}

impl Outline {
    pub fn of(cell: &Cell, at: &[f64]) -> Option<Self> {
        let mut planes = cell.planes(at)?.1;
        planes.retain(|plane| is_near(plane, at));
        let (mean, axes) = polytope::gaussian(&planes, at)?;
        let cost = dot(&mean, &mean) + planes.iter().map(|plane| plane.squared_error(&mean)).sum::<f64>();
        let mass = (-0.5 * cost).exp() * axes.iter().map(|axis| axis.std).product::<f64>();
        // All the way to the mean along a wide axis would already leave a sheet that curves.
        let mut middle = at.to_vec();
        let thinnest = axes.iter().map(|axis| axis.std).fold(1.0, f64::min);
        for Axis { direction, std } in &axes {
            let shift = (dot(direction, &mean) - dot(direction, at)) * thinnest / std;
            middle.iter_mut().zip(direction).for_each(|(x, entry)| *x += shift * entry);
        }
        Some(Self { mass, middle })
    }
}

impl Shape {
    /// Around the point `at` of `cell`. None if no draw lands in the region.
    pub fn fit(
        limit_state: &LimitState,
        cell: &Cell,
        at: &[f64],
        may_bend: bool,
        key: Key,
        progress: Progress,
    ) -> Result<Option<Self>, Cancelled> {
        let Some((sources, planes)) = cell.planes(at) else { return Ok(None) };
        let (sources, mut planes): (Vec<&LimitState>, Vec<Plane>) =
            sources.into_iter().zip(planes).filter(|(_, plane)| is_near(plane, at)).unzip();
        let Some((mean, axes)) = polytope::gaussian(&planes, at) else { return Ok(None) };
        let unit = (-0.5 * cell.cost(at)).exp();
        let mut best = Self::tried(limit_state, &mean, &axes, None, unit, key);
        let (mut misses, mut bend) = (best.misses.clone(), None);
        if may_bend && !best.is_efficient() {
            let mut thin: Vec<(f64, &LimitState)> =
                planes.iter().map(|plane| thickness(&axes, plane)).zip(sources).collect();
            thin.retain(|(thickness, _)| *thickness < THIN);
            thin.sort_by(|a, b| a.0.total_cmp(&b.0));
            if let Some(curved) = Bend::new(thin.into_iter().map(|(_, source)| source), at).map(Arc::new) {
                let bent = Self::tried(limit_state, &mean, &axes, Some(curved.clone()), unit, key);
                if bent.effective_draws > 2.0 * best.effective_draws + 3.0 {
                    (misses, best, bend) = (bent.misses.clone(), bent, Some(curved));
                }
            }
        }
        // A pocket is far smaller than its planes at one point say. Each miss shows a further wall.
        let is_small = |condition: &LimitState| condition.program().inputs().count() <= MOST_CUT_VARIABLES;
        let (rounds, mut last_gain) = (if cell.conditions.iter().all(is_small) { MOST_CUTTING_ROUNDS } else { 0 }, 0);
        for round in 0..rounds {
            progress.check()?;
            let known = planes.len();
            if !best.is_efficient() && (best.is_poor() || round < last_gain + 3) {
                for wall in misses.iter().filter_map(|miss| wall(cell, miss, at)) {
                    if !planes.iter().any(|plane| distance(&plane.normal, &wall.normal) < 1e-3) {
                        planes.push(wall);
                    }
                }
            }
            let Some((mean, axes)) = (planes.len() > known).then(|| polytope::gaussian(&planes, at)).flatten() else {
                break;
            };
            let cut = Self::tried(limit_state, &mean, &axes, bend.clone(), unit, key.number(round));
            misses = cut.misses.clone();
            if cut.effective_draws > best.effective_draws || cut.mass > 100.0 * best.mass {
                (best, last_gain) = (cut, round);
            }
        }
        Ok((best.mass > 0.0).then_some(best))
    }

    fn tried(
        limit_state: &LimitState,
        mean: &[f64],
        axes: &[Axis],
        bend: Option<Arc<Bend>>,
        unit: f64,
        key: Key,
    ) -> Self {
        let widened = |factor: f64, rest: f64| {
            let axis = |axis: &Axis| Axis { std: (axis.std * factor).min(rest), ..axis.clone() };
            let spread = Spread::Axes { axes: axes.iter().map(axis).collect(), rest };
            Gaussian { mean: mean.to_vec(), spread, bend: bend.clone() }
        };
        let narrowed = axes.len().max(1) as f64;
        let tight = widened(1.0 + 0.2 / narrowed, 1.0);
        let loose = widened(1.0 + 1.3 / narrowed.sqrt(), (1.0 + 1.5 / mean.len() as f64).sqrt());
        let mixture = Mixture::new(vec![(1.0, tight.clone())], unit);
        let mut sampler = mixture.sampler(limit_state);
        let blocks: Vec<Weighted> =
            (0..TRIAL_BLOCKS).map(|block| sampler.block(key.purpose("shape").number(block))).collect();
        let (sum, squares) = Weighted::totals(&blocks);
        let missed = (0..LANES).filter(|&lane| blocks[0].weights[lane] == 0.0).take(CUTS_PER_ROUND);
        let is_informative = sum.is_normal() && squares.is_normal();
        Self {
            tight,
            loose,
            mass: if is_informative { sum * unit / (TRIAL_BLOCKS * LANES) as f64 } else { 0.0 },
            effective_draws: if is_informative { sum * sum / squares } else { 0.0 },
            misses: missed.map(|lane| Column::lane(&blocks[0].u, lane)).collect(),
        }
    }

    pub fn is_efficient(&self) -> bool {
        self.effective_draws > EFFICIENT * (TRIAL_BLOCKS * LANES) as f64
    }

    /// Whether so few draws hit the region that they say little about it.
    pub fn is_poor(&self) -> bool {
        self.effective_draws < 8.0
    }

    /// A probability that the region has at least: five standard errors below `mass`.
    pub fn least_mass(&self) -> f64 {
        self.mass * (1.0 - 5.0 / self.effective_draws.sqrt()).max(0.0)
    }

    /// Whether a region that is only a little way off would escape it.
    pub fn is_thin(&self) -> bool {
        matches!(&self.tight.spread, Spread::Axes { axes, .. } if axes.iter().any(|axis| axis.std < 0.25 * THIN))
    }

    pub fn is_bent(&self) -> bool {
        self.tight.bend.is_some()
    }
}

fn is_near(plane: &Plane, at: &[f64]) -> bool {
    plane.softness.is_some() || plane.gap(at) > -FARTHEST_PLANE
}

/// The standard deviation across a plane.
fn thickness(axes: &[Axis], plane: &Plane) -> f64 {
    let narrowing = |axis: &Axis| dot(&axis.direction, &plane.normal).powi(2) * (1.0 - axis.std * axis.std);
    (1.0 - axes.iter().map(narrowing).sum::<f64>()).max(0.0).sqrt()
}

/// The cell's tangent plane on the way back from `miss`, if the cell is convex from there to the point `inside`.
/// Otherwise the plane would cut off a part of it.
fn wall(cell: &Cell, miss: &[f64], inside: &[f64]) -> Option<Plane> {
    let broken = cell.conditions.iter().find(|condition| condition.value(miss) > 0.0)?;
    let (on_wall, _) = Cell { conditions: vec![broken.clone()], errors: Vec::new() }.settle(miss.to_vec())?;
    let is_met = |share: f64| {
        let between: Vec<f64> = inside.iter().zip(&on_wall).map(|(from, to)| from + share * (to - from)).collect();
        tangent(broken, &between).is_ok_and(|plane| plane.is_none_or(|plane| plane.gap(&between) < 1e-9))
    };
    linspace(0.05, 0.95, 12).all(is_met).then_some(())?;
    tangent(broken, &on_wall).ok()?.filter(|plane| plane.gap(inside) < 1e-7)
}
