//! Cross-entropy refitting: one expectation-maximisation step on weighted failures.
//!
//! Every estimate is shrunk by how few draws support it, or noise would swamp it in many dimensions.

use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;

use crate::numeric::elementary::exp_saturating;
use crate::numeric::{Column, LANES};
use crate::reliability::mixture::{Gaussian, Spread};

/// Beyond this many variables a full covariance costs more to learn and to weigh than it saves.
const MOST_FULLY_FITTED: usize = 12;
const FEWEST_DRAWS: f64 = 12.0;

/// A block of draws with their weights.
pub struct Weighted {
    pub u: Vec<Column>,
    pub weights: Column,
}

/// Weighted sums of the draws' offsets from an origin.
struct Sums {
    weight: f64,
    squared_weight: f64,
    first: DVector<f64>,
    /// The lower triangle, or only the diagonal as a column.
    second: DMatrix<f64>,
}

impl Sums {
    fn over<'w>(blocks: impl Iterator<Item = (&'w [Column], Column)>, origin: &[f64]) -> Self {
        let size = origin.len();
        let is_full = size <= MOST_FULLY_FITTED;
        let second = DMatrix::zeros(size, if is_full { size } else { 1 });
        let mut sums = Self { weight: 0.0, squared_weight: 0.0, first: DVector::zeros(size), second };
        let mut weighted = Column::ZERO;
        for (u, weights) in blocks {
            sums.weight += weights.sum();
            sums.squared_weight += weights.dot(&weights);
            for i in 0..size {
                let centre = origin[i];
                weighted.combine(&weights, &u[i], move |weight, u| weight * (u - centre));
                sums.first[i] += weighted.sum();
                for j in if is_full { 0 } else { i }..=i {
                    let centre = origin[j];
                    sums.second[(i, if is_full { j } else { 0 })] +=
                        weighted.sum_with(&u[j], move |x, u| x * (u - centre));
                }
            }
        }
        sums
    }

    fn gaussian(&self, origin: &[f64]) -> Option<Gaussian> {
        let (size, draws) = (origin.len() as f64, self.weight * self.weight / self.squared_weight);
        if !draws.is_finite() || draws < FEWEST_DRAWS {
            return None;
        }
        let shift = &self.first / self.weight;
        let is_full = self.second.is_square();
        let variance =
            |i: usize| (self.second[(i, if is_full { i } else { 0 })] / self.weight - shift[i] * shift[i]).max(1e-16);
        let variances: Vec<f64> = (0..origin.len()).map(variance).collect();
        let kept = (1.0 - (variances.iter().sum::<f64>() - variances[0]) / (draws * shift.norm_squared())).max(0.0);
        let mean: Vec<f64> = origin.iter().zip(&shift).map(|(origin, shift)| origin + kept * shift).collect();
        // A density a little too wide costs little; one too narrow costs much.
        let margin = 1.0 + 0.7 / size;
        if is_full && draws > 5.0 * size * size {
            let covariance = (&self.second / self.weight - &shift * shift.transpose()) * margin;
            if let Some(factor) = (covariance + DMatrix::identity(mean.len(), mean.len()) * 1e-14).cholesky() {
                return Some(Gaussian { mean, spread: Spread::Full(factor.unpack()) });
            }
        }
        // Variances that differ from the typical one by no more than chance take the typical one.
        let mut sorted = variances.clone();
        sorted.sort_by(f64::total_cmp);
        let typical = sorted[sorted.len() / 2];
        let std = |&own: &f64| {
            (margin * if (own / typical).ln().abs() > 3.0 * (2.0 / draws).sqrt() { own } else { typical }).sqrt()
        };
        Some(Gaussian { mean, spread: Spread::Diagonal(variances.iter().map(std).collect()) })
    }
}

/// One Gaussian over all these failures, which suits a region that surrounds the origin or holds it.
pub fn overall(failures: &[Vec<f64>]) -> Option<Gaussian> {
    let origin = vec![0.0; failures.first()?.len()];
    let block = |points: &[Vec<f64>]| {
        let mut block = Weighted { u: Column::zeros(origin.len()), weights: Column::ZERO };
        for (lane, point) in points.iter().enumerate() {
            block.weights[lane] = 1.0;
            block.u.iter_mut().zip(point).for_each(|(column, x)| column[lane] = *x);
        }
        block
    };
    let blocks: Vec<Weighted> = failures.chunks(LANES).map(block).collect();
    let mut sums = Sums::over(blocks.iter().map(|block| (&block.u[..], block.weights.clone())), &origin);
    // Points of Markov chains are worth far fewer independent ones.
    sums.squared_weight *= 8.0;
    sums.gaussian(&origin)
}

/// The draws that each weigh more than `least`.
pub fn heaviest(sample: &[Weighted], least: f64) -> Vec<Vec<f64>> {
    let heavy = |block: &Weighted| {
        (0..LANES)
            .filter(|&lane| block.weights[lane] > least)
            .map(|lane| Column::lane(&block.u, lane))
            .collect::<Vec<_>>()
    };
    sample.iter().flat_map(heavy).collect()
}

/// The same parts in the same order, each refitted to the failures that it explains.
pub fn step(parts: &[(f64, Gaussian)], mut sample: Vec<Weighted>) -> Vec<(f64, Gaussian)> {
    clip_weights(&mut sample);
    let explained: Vec<Vec<Column>> = sample.par_iter().map(|block| share_out(parts, block)).collect();
    let total: f64 = sample.iter().map(|block| block.weights.sum()).sum();
    let refit = |(index, (_, part)): (usize, &(f64, Gaussian))| {
        let sums = Sums::over(
            sample.iter().zip(&explained).map(|(block, shares)| (&block.u[..], shares[index].clone())),
            &part.mean,
        );
        ((sums.weight / total).max(1e-6), sums.gaussian(&part.mean).unwrap_or_else(|| part.clone()))
    };
    parts.par_iter().enumerate().map(refit).collect()
}

/// Caps the largest weights, so that a few lucky draws cannot collapse the fit (Koblents and Míguez 2015).
fn clip_weights(sample: &mut [Weighted]) {
    let mut weights: Vec<f64> =
        sample.iter().flat_map(|block| block.weights.iter().copied()).filter(|&w| w > 0.0).collect();
    let rank = ((weights.len() as f64).sqrt() / 2.0) as usize;
    let cap = *weights.select_nth_unstable_by(rank, |a, b| b.total_cmp(a)).1;
    sample.iter_mut().for_each(|block| block.weights.iter_mut().for_each(|weight| *weight = (*weight / cap).min(1.0)));
}

/// Each draw's weight, divided among the parts in proportion to their densities there.
fn share_out(parts: &[(f64, Gaussian)], block: &Weighted) -> Vec<Column> {
    let (mut shares, mut scratch) = (Column::zeros(parts.len()), Column::zeros(block.u.len()));
    let (mut largest, mut sum) = (Column::ZERO, Column::ZERO);
    largest.fill(f64::MIN);
    for (out, (share, part)) in shares.iter_mut().zip(parts) {
        part.ln_ratio(out, share.ln(), &block.u, &mut scratch);
        largest.update(out, f64::max);
    }
    for out in &mut shares {
        out.update(
            &largest,
            #[inline(always)]
            |ratio, largest| exp_saturating((ratio - largest).max(-100.0)),
        );
        sum.add_scaled(1.0, out);
    }
    sum.update(&block.weights, |sum, weight| weight / sum);
    shares.iter_mut().for_each(|out| out.update(&sum, |density, scale| density * scale));
    shares
}
