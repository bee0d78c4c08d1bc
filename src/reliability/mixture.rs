//! A mixture of Gaussians to sample from, and the weight that corrects each draw for it.

use nalgebra::DMatrix;

use crate::numeric::elementary::exp_saturating;
use crate::numeric::{Column, LANES, dot};
use crate::probability::Stream;

#[derive(Clone, Debug)]
pub struct Gaussian {
    pub mean: Vec<f64>,
    pub spread: Spread,
}

#[derive(Clone, Debug)]
pub enum Spread {
    /// The identity covariance. Its weights are bounded beyond a design point, which makes it the safe choice.
    Unit,
    /// Each coordinate's standard deviation.
    Diagonal(Vec<f64>),
    /// The covariance's Cholesky factor.
    Full(DMatrix<f64>),
}

impl Gaussian {
    pub fn unit(mean: Vec<f64>) -> Self {
        Self { mean, spread: Spread::Unit }
    }

    /// Turns standard normal draws in these lanes into draws of this Gaussian.
    fn reshape(&self, u: &mut [Column], lanes: std::ops::Range<usize>) {
        for i in (0..u.len()).rev() {
            let (earlier, rest) = u.split_at_mut(i);
            let (out, mean) = (&mut rest[0][lanes.clone()], self.mean[i]);
            let std = match &self.spread {
                Spread::Unit => 1.0,
                Spread::Diagonal(stds) => stds[i],
                Spread::Full(factor) => factor[(i, i)],
            };
            out.iter_mut().for_each(|x| *x = mean + std * *x);
            if let Spread::Full(factor) = &self.spread {
                for (j, column) in earlier.iter().enumerate() {
                    let entry = factor[(i, j)];
                    out.iter_mut().zip(&column[lanes.clone()]).for_each(|(x, z)| *x += entry * z);
                }
            }
        }
    }

    /// `offset` plus the logarithm of this density over the standard normal one.
    pub fn ln_ratio(&self, out: &mut Column, offset: f64, u: &[Column], scratch: &mut [Column]) {
        match &self.spread {
            Spread::Unit => {
                out.fill(offset - 0.5 * dot(&self.mean, &self.mean));
                self.mean
                    .iter()
                    .zip(u)
                    .filter(|(mean, _)| **mean != 0.0)
                    .for_each(|(&mean, u)| out.add_scaled(mean, u));
            }
            Spread::Diagonal(stds) => {
                out.fill(offset - stds.iter().map(|std| std.ln()).sum::<f64>());
                for ((&mean, std), u) in self.mean.iter().zip(stds).zip(u) {
                    let inverse = 1.0 / std;
                    out.update(u, move |sum, u| {
                        let z = (u - mean) * inverse;
                        sum + 0.5 * (u * u - z * z)
                    });
                }
            }
            Spread::Full(factor) => {
                out.fill(offset - (0..u.len()).map(|i| factor[(i, i)].ln()).sum::<f64>());
                for (i, u) in u.iter().enumerate() {
                    let (earlier, rest) = scratch.split_at_mut(i);
                    let (z, mean, inverse) = (&mut rest[0], self.mean[i], 1.0 / factor[(i, i)]);
                    z.set(u, move |u| (u - mean) * inverse);
                    earlier.iter().enumerate().for_each(|(j, column)| z.add_scaled(-factor[(i, j)] * inverse, column));
                    out.update(u, |sum, u| sum + 0.5 * u * u);
                    out.update(z, |sum, z| sum - 0.5 * z * z);
                }
            }
        }
    }
}

#[derive(Clone, Debug)]
pub struct Mixture {
    /// Each Gaussian with its share; the shares sum to 1.
    pub parts: Vec<(f64, Gaussian)>,
    /// Weights are given in units of this probability, so that their squares stay in range.
    pub unit: f64,
}

impl Mixture {
    pub fn new(mut parts: Vec<(f64, Gaussian)>, unit: f64) -> Self {
        parts.retain(|(share, _)| *share > 0.0);
        let total: f64 = parts.iter().map(|(share, _)| share).sum();
        parts.iter_mut().for_each(|(share, _)| *share /= total);
        Self { parts, unit }
    }

    /// The rough cost of one draw and its weight, in simple operations.
    pub fn cost(&self) -> usize {
        let one =
            |part: &Gaussian| if let Spread::Full(factor) = &part.spread { factor.len() } else { part.mean.len() };
        self.parts.iter().map(|(_, part)| 6 + one(part)).sum()
    }

    /// Fills the first `lanes` lanes. Parts get their lanes by systematic sampling, which is unbiased.
    pub fn draw(&self, u: &mut [Column], lanes: usize, stream: &mut Stream) {
        let mut offset = Column::ZERO;
        stream.uniform(&mut offset);
        stream.normals(u);
        let (mut start, mut cumulative) = (0, 0.0);
        for (share, part) in &self.parts {
            cumulative += share;
            let end = ((cumulative * lanes as f64 + offset[0]) as usize).min(lanes);
            if end > start {
                part.reshape(u, start..end);
            }
            start = end;
        }
    }

    /// The standard normal density over the mixture's, in `unit`s; zero past the first `lanes` lanes.
    pub fn weigh(&self, weights: &mut Column, lanes: usize, u: &[Column], scratch: &mut [Column]) {
        let (mut sum, mut ratio) = (Column::ZERO, Column::ZERO);
        for (share, part) in &self.parts {
            part.ln_ratio(&mut ratio, (share * self.unit).ln(), u, scratch);
            sum.update(
                &ratio,
                #[inline(always)]
                |sum, ratio| sum + exp_saturating(ratio),
            );
        }
        weights.set(&sum, |sum| 1.0 / sum);
        weights[lanes..LANES].fill(0.0);
    }
}
