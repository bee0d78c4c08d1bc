//! A mixture of Gaussians to sample from, and the weight that corrects each draw for it.

use std::sync::Arc;

use super::bend::{Bend, Straightened};
use super::gaussian::{Gaussian, Spread};
use super::limit_state::{LimitState, Weigher};
use crate::numeric::elementary::exp_saturating;
use crate::numeric::{Column, LANES, dot};
use crate::probability::{Key, Stream};

/// With this many unit Gaussians, it pays to find what their means share.
const MANY: usize = 12;
/// A coordinate of a mean this near to the shared value is moved onto it.
const ALIKE: f64 = 0.04;

#[derive(Clone, Debug)]
pub struct Mixture {
    /// Each Gaussian with its share; the shares sum to 1.
    parts: Vec<(f64, Gaussian)>,
    /// Weights are given in units of this probability, so that their squares stay in range.
    pub unit: f64,
    /// What the means of the unit Gaussians have in common. Alike regions each differ from it in a coordinate or
    /// two, so that weighing costs their number and not its square.
    shared_mean: Vec<f64>,
    terms: Vec<Term>,
    bends: Vec<Arc<Bend>>,
}

/// How one part's density is computed.
#[derive(Clone, Debug)]
enum Term {
    /// A unit Gaussian: half its mean's squared length, and where that mean differs from the shared one.
    Sparse(f64, Vec<(usize, f64)>),
    Plain,
    /// With this one of the bends.
    Bent(usize),
}

/// A block of draws, with no weight on those that do not fail.
pub struct Weighted {
    pub u: Vec<Column>,
    pub weights: Column,
}

impl Weighted {
    /// The sums of the weights and of their squares.
    pub fn totals(blocks: &[Self]) -> (f64, f64) {
        let add = |(sum, squares): (f64, f64), block: &Self| {
            (sum + block.weights.sum(), squares + block.weights.dot(&block.weights))
        };
        blocks.iter().fold((0.0, 0.0), add)
    }
}

/// Draws weighted failures from a mixture; each thread needs its own.
pub struct FailureSampler<'a> {
    mixture: &'a Mixture,
    pub weigher: Weigher<'a>,
    scratch: Vec<Column>,
}

impl FailureSampler<'_> {
    pub fn block(&mut self, key: Key) -> Weighted {
        let mut block = Weighted { u: Column::zeros(self.scratch.len()), weights: Column::ZERO };
        self.mixture.draw(&mut block.u, LANES, &mut key.stream());
        self.weigh(&mut block, LANES);
        block
    }

    /// Sets the weights of the first `lanes` points, and returns g.
    pub fn weigh(&mut self, block: &mut Weighted, lanes: usize) -> &Column {
        self.mixture.weigh(&mut block.weights, lanes, &block.u, &mut self.scratch);
        self.weigher.run(&mut block.weights, &block.u)
    }
}

fn is_unit(part: &Gaussian) -> bool {
    matches!(part.spread, Spread::Unit) && part.bend.is_none()
}

/// Each coordinate's median.
fn shared_mean(parts: &[(f64, Gaussian)]) -> Vec<f64> {
    let means: Vec<&[f64]> = parts.iter().filter(|(_, part)| is_unit(part)).map(|(_, part)| &part.mean[..]).collect();
    let median = |i: usize| {
        let mut entries: Vec<f64> = means.iter().map(|mean| mean[i]).collect();
        *entries.select_nth_unstable_by(means.len() / 2, f64::total_cmp).1
    };
    let dimension = parts.first().map_or(0, |(_, part)| part.mean.len());
    (0..dimension).map(|i| if means.len() < MANY { 0.0 } else { median(i) }).collect()
}

impl Mixture {
    pub fn new(mut parts: Vec<(f64, Gaussian)>, unit: f64) -> Self {
        parts.retain(|(share, _)| *share > 0.0);
        let total: f64 = parts.iter().map(|(share, _)| share).sum();
        parts.iter_mut().for_each(|(share, _)| *share /= total);
        let (shared_mean, mut bends) = (shared_mean(&parts), Vec::<Arc<Bend>>::new());
        let term = |(_, part): &mut (f64, Gaussian)| {
            if let Some(bend) = &part.bend {
                return Term::Bent(bends.iter().position(|known| Arc::ptr_eq(known, bend)).unwrap_or_else(|| {
                    bends.push(bend.clone());
                    bends.len() - 1
                }));
            }
            if !is_unit(part) {
                return Term::Plain;
            }
            let mut differences = Vec::new();
            for (i, (entry, &shared)) in part.mean.iter_mut().zip(&shared_mean).enumerate() {
                if (*entry - shared).abs() < ALIKE { *entry = shared } else { differences.push((i, *entry - shared)) }
            }
            Term::Sparse(0.5 * dot(&part.mean, &part.mean), differences)
        };
        Self { terms: parts.iter_mut().map(term).collect(), parts, unit, shared_mean, bends }
    }

    pub fn parts(&self) -> &[(f64, Gaussian)] {
        &self.parts
    }

    /// The rough cost of one draw and its weight, in simple operations.
    pub fn cost(&self) -> usize {
        let one = |((_, part), term): (&(f64, Gaussian), &Term)| match term {
            Term::Sparse(_, differences) => 6 + differences.len(),
            _ => 6 + part.cost(),
        };
        self.parts.iter().zip(&self.terms).map(one).sum::<usize>()
            + self.bends.iter().map(|bend| 2 * bend.cost()).sum::<usize>()
    }

    pub fn sampler<'a>(&'a self, limit_state: &'a LimitState) -> FailureSampler<'a> {
        FailureSampler {
            mixture: self,
            weigher: limit_state.weigher(),
            scratch: Column::zeros(limit_state.dimension()),
        }
    }

    /// Fills the first `lanes` lanes.
    pub fn draw(&self, u: &mut [Column], lanes: usize, stream: &mut Stream) {
        let mut offset = Column::ZERO;
        stream.uniform(&mut offset);
        stream.normals(u);
        self.reshape(u, lanes, offset[0]);
    }

    /// Turns standard normal draws into the mixture's. Parts get their lanes by systematic sampling, which is unbiased
    /// for an `offset` that is uniform from 0 to 1.
    pub fn reshape(&self, u: &mut [Column], lanes: usize, offset: f64) {
        let (mut start, mut cumulative, mut masks) = (0, 0.0, Column::zeros(self.bends.len()));
        for ((share, part), term) in self.parts.iter().zip(&self.terms) {
            cumulative += share;
            let end = ((cumulative * lanes as f64 + offset) as usize).min(lanes);
            if end > start {
                part.reshape(u, start..end);
                if let Term::Bent(bend) = *term {
                    masks[bend][start..end].fill(1.0);
                }
            }
            start = end;
        }
        self.bends.iter().zip(&masks).filter(|(_, mask)| mask.sum() > 0.0).for_each(|(bend, mask)| bend.apply(u, mask));
    }

    /// Gives `each` every part's number, the logarithm of its share of the mixture's density over the standard
    /// normal one, in `unit`s, and the points as that part sees them.
    pub fn for_each_part(&self, u: &[Column], scratch: &mut [Column], mut each: impl FnMut(usize, &Column, &[Column])) {
        let straightened: Vec<Straightened> = self.bends.iter().map(|bend| bend.straighten(u)).collect();
        let (mut shared, mut ratio) = (Column::ZERO, Column::ZERO);
        self.shared_mean
            .iter()
            .zip(u)
            .filter(|(mean, _)| **mean != 0.0)
            .for_each(|(&mean, u)| shared.add_scaled(mean, u));
        for (index, ((share, part), term)) in self.parts.iter().zip(&self.terms).enumerate() {
            let (offset, mut seen) = ((share * self.unit).ln(), u);
            match term {
                Term::Sparse(half_square, differences) => {
                    let offset = offset - half_square;
                    ratio.set(&shared, move |shared| shared + offset);
                    differences.iter().for_each(|&(i, difference)| ratio.add_scaled(difference, &u[i]));
                }
                Term::Plain => part.ln_ratio(&mut ratio, offset, u, scratch),
                Term::Bent(bend) => {
                    seen = &straightened[*bend].points;
                    part.ln_ratio(&mut ratio, offset, seen, scratch);
                    ratio.add_scaled(1.0, &straightened[*bend].ln_ratio);
                }
            }
            each(index, &ratio, seen);
        }
    }

    /// The standard normal density over the mixture's, in `unit`s; zero past the first `lanes` lanes.
    pub fn weigh(&self, weights: &mut Column, lanes: usize, u: &[Column], scratch: &mut [Column]) {
        let mut sum = Column::ZERO;
        self.for_each_part(u, scratch, |_, ratio, _| {
            sum.update(
                ratio,
                #[inline(always)]
                |sum, ratio| sum + exp_saturating(ratio),
            );
        });
        weights.set(&sum, |sum| 1.0 / sum);
        weights[lanes..LANES].fill(0.0);
    }

    /// The weight that a draw at each of these points would have.
    pub fn weights_at(&self, limit_state: &LimitState, points: &[impl AsRef<[f64]>]) -> Vec<f64> {
        let (mut sampler, mut weights) = (self.sampler(limit_state), Vec::new());
        for points in points.chunks(LANES) {
            let mut block = Weighted { u: Column::block(points, limit_state.dimension()), weights: Column::ZERO };
            sampler.weigh(&mut block, points.len());
            weights.extend_from_slice(&block.weights[..points.len()]);
        }
        weights
    }
}
