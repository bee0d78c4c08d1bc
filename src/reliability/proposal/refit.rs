//! Cross-entropy refitting: one expectation-maximisation step on weighted failures.
//!
//! Every estimate is shrunk by how few draws support it, or noise would swamp it in many dimensions.

use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;

use crate::numeric::elementary::exp_saturating;
use crate::numeric::{Column, LANES};
use crate::reliability::gaussian::{Gaussian, Spread};
use crate::reliability::mixture::{Mixture, Weighted};

/// Beyond this many variables a full covariance costs more to learn and to weigh than it saves.
const MOST_FULLY_FITTED: usize = 12;
const FEWEST_DRAWS: f64 = 12.0;
/// Among more parts than this, the small ones get only a new share: too few draws fall to each to learn more.
const MOST_REFITTED: usize = 32;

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
                return Some(Gaussian::new(mean, Spread::Full(factor.unpack())));
            }
        }
        // Variances that differ from the typical one by no more than chance take the typical one.
        let mut sorted = variances.clone();
        sorted.sort_by(f64::total_cmp);
        let typical = sorted[sorted.len() / 2];
        let std = |&own: &f64| {
            (margin * if (own / typical).ln().abs() > 3.0 * (2.0 / draws).sqrt() { own } else { typical }).sqrt()
        };
        Some(Gaussian::new(mean, Spread::Diagonal(variances.iter().map(std).collect())))
    }
}

/// One Gaussian over all these failures, which suits a region that surrounds the origin or holds it.
pub fn overall(failures: &[Vec<f64>]) -> Option<Gaussian> {
    let origin = vec![0.0; failures.first()?.len()];
    let block = |points: &[Vec<f64>]| {
        let mut weights = Column::ZERO;
        weights[..points.len()].fill(1.0);
        Weighted { u: Column::block(points, origin.len()), weights }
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
    let mixture = Mixture::new(parts.iter().map(|(share, part)| (share.max(1e-12), part.clone())).collect(), 1.0);
    let total: f64 = sample.iter().map(|block| block.weights.sum()).sum();
    let is_refitted =
        |index: usize| parts.len() <= MOST_REFITTED || index == 0 || parts[index].0 * MOST_REFITTED as f64 > 1.0;
    let share_block = |block: &Weighted| -> (Vec<f64>, Vec<Option<Box<Explained>>>) {
        let own = |(index, own): (usize, Explained)| (own.weights.sum(), is_refitted(index).then(|| Box::new(own)));
        share_out(&mixture, block).into_iter().enumerate().map(own).unzip()
    };
    let (sums, explained): (Vec<_>, Vec<_>) = sample.par_iter().map(share_block).unzip();
    let refit = |(index, (_, part)): (usize, &(f64, Gaussian))| {
        let share = (sums.iter().map(|sums| sums[index]).sum::<f64>() / total).max(1e-6);
        let blocks = sample.iter().zip(&explained).filter_map(|(block, parts)| {
            let own = parts[index].as_ref()?;
            Some((own.straightened.as_deref().unwrap_or(&block.u), own.weights.clone()))
        });
        let fitted = Sums::over(blocks, &part.mean).gaussian(&part.mean);
        (share, fitted.map_or_else(|| part.clone(), |fitted| keep_shape(fitted, part)))
    };
    parts.par_iter().enumerate().map(refit).collect()
}

/// A fit by coordinates cannot follow a region that is thin across them, and then the old spread stays.
fn keep_shape(fitted: Gaussian, old: &Gaussian) -> Gaussian {
    let is_coarser =
        matches!((&fitted.spread, &old.spread), (Spread::Diagonal(_), Spread::Axes { .. } | Spread::Full(_)))
            && fitted.ln_volume() > old.ln_volume() + 1.0;
    Gaussian {
        bend: old.bend.clone(),
        spread: if is_coarser { old.spread.clone() } else { fitted.spread },
        mean: fitted.mean,
    }
}

/// Caps the largest weights, so that a few lucky draws cannot collapse the fit (Koblents and Míguez 2015).
fn clip_weights(sample: &mut [Weighted]) {
    let mut weights: Vec<f64> =
        sample.iter().flat_map(|block| block.weights.iter().copied()).filter(|&w| w > 0.0).collect();
    let rank = ((weights.len() as f64).sqrt() / 2.0) as usize;
    let cap = *weights.select_nth_unstable_by(rank, |a, b| b.total_cmp(a)).1;
    sample.iter_mut().for_each(|block| block.weights.iter_mut().for_each(|weight| *weight = (*weight / cap).min(1.0)));
}

/// One part's share of the weights of a block, and the draws before its bend if it has one.
struct Explained {
    weights: Column,
    straightened: Option<Vec<Column>>,
}

/// Each draw's weight, divided among the parts in proportion to their densities there.
fn share_out(mixture: &Mixture, block: &Weighted) -> Vec<Explained> {
    let (mut shares, mut largest, mut sum) = (Vec::new(), Column::filled(f64::MIN), Column::ZERO);
    mixture.for_each_part(&block.u, &mut Column::zeros(block.u.len()), |index, ratio, seen| {
        largest.update(ratio, f64::max);
        let straightened = mixture.parts()[index].1.bend.as_ref().map(|_| seen.to_vec());
        shares.push(Explained { weights: ratio.clone(), straightened });
    });
    for out in &mut shares {
        out.weights.update(
            &largest,
            #[inline(always)]
            |ratio, largest| exp_saturating((ratio - largest).max(-100.0)),
        );
        sum.add_scaled(1.0, &out.weights);
    }
    sum.update(&block.weights, |sum, weight| weight / sum);
    shares.iter_mut().for_each(|out| out.weights.update(&sum, |density, scale| density * scale));
    shares
}
