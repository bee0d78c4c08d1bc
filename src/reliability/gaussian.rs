//! One Gaussian to sample from, and its density over the standard normal one.

use std::sync::Arc;

use nalgebra::DMatrix;

use super::bend::Bend;
use crate::numeric::{Column, LANES, dot};

#[derive(Clone, Debug)]
pub struct Gaussian {
    pub mean: Vec<f64>,
    pub spread: Spread,
    /// Applied to its draws afterwards. The methods here see points as they are before it.
    pub bend: Option<Arc<Bend>>,
}

/// A direction of unit length, and the standard deviation along it.
#[derive(Clone, Debug)]
pub struct Axis {
    pub direction: Vec<f64>,
    pub std: f64,
}

#[derive(Clone, Debug)]
pub enum Spread {
    /// The identity covariance. Its weights are bounded beyond a design point, which makes it the safe choice.
    Unit,
    /// Each coordinate's standard deviation.
    Diagonal(Vec<f64>),
    /// The covariance's Cholesky factor.
    Full(DMatrix<f64>),
    /// A few axes at right angles, and the standard deviation in all other directions.
    Axes { axes: Vec<Axis>, rest: f64 },
}

impl Gaussian {
    pub fn unit(mean: Vec<f64>) -> Self {
        Self::new(mean, Spread::Unit)
    }

    pub fn new(mean: Vec<f64>, spread: Spread) -> Self {
        Self { mean, spread, bend: None }
    }

    /// The rough cost of its density at one point, in simple operations.
    pub fn cost(&self) -> usize {
        match &self.spread {
            Spread::Unit | Spread::Diagonal(_) => self.mean.len(),
            Spread::Full(factor) => factor.len(),
            Spread::Axes { axes, .. } => (axes.len() + 2) * self.mean.len(),
        }
    }

    /// The logarithm of the product of its principal standard deviations.
    pub fn ln_volume(&self) -> f64 {
        match &self.spread {
            Spread::Unit => 0.0,
            Spread::Diagonal(stds) => stds.iter().map(|std| std.ln()).sum(),
            Spread::Full(factor) => (0..self.mean.len()).map(|i| factor[(i, i)].ln()).sum(),
            Spread::Axes { axes, rest } => {
                axes.iter().map(|axis| axis.std.ln()).sum::<f64>() + (self.mean.len() - axes.len()) as f64 * rest.ln()
            }
        }
    }

    /// Turns standard normal draws in these lanes into draws of this Gaussian.
    pub fn reshape(&self, u: &mut [Column], lanes: std::ops::Range<usize>) {
        if let Spread::Axes { axes, rest } = &self.spread {
            for Axis { direction, std } in axes {
                let along = &mut [0.0; LANES][lanes.clone()];
                for (entry, column) in direction.iter().zip(&*u) {
                    along.iter_mut().zip(&column[lanes.clone()]).for_each(|(sum, z)| *sum += entry * z);
                }
                for (entry, column) in direction.iter().zip(&mut *u) {
                    let factor = entry * (std / rest - 1.0);
                    column[lanes.clone()].iter_mut().zip(&*along).for_each(|(z, along)| *z += factor * along);
                }
            }
        }
        for i in (0..u.len()).rev() {
            let (earlier, rest) = u.split_at_mut(i);
            let (out, mean) = (&mut rest[0][lanes.clone()], self.mean[i]);
            let std = match &self.spread {
                Spread::Unit => 1.0,
                Spread::Diagonal(stds) => stds[i],
                Spread::Full(factor) => factor[(i, i)],
                Spread::Axes { rest, .. } => *rest,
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
                out.fill(offset - self.ln_volume());
                for ((&mean, std), u) in self.mean.iter().zip(stds).zip(u) {
                    let inverse = 1.0 / std;
                    out.update(u, move |sum, u| {
                        let z = (u - mean) * inverse;
                        sum + 0.5 * (u * u - z * z)
                    });
                }
            }
            Spread::Axes { axes, rest } => {
                out.fill(offset - self.ln_volume());
                let precision = rest.powi(-2);
                for ((&mean, u), offset) in self.mean.iter().zip(u).zip(&mut *scratch) {
                    offset.set(u, move |u| u - mean);
                    out.update(u, move |sum, u| sum + 0.5 * (u * u - precision * (u - mean) * (u - mean)));
                }
                for Axis { direction, std } in axes {
                    let (mut along, further) = (Column::ZERO, 0.5 * (std.powi(-2) - precision));
                    direction.iter().zip(&*scratch).for_each(|(&entry, offset)| along.add_scaled(entry, offset));
                    out.update(&along, move |sum, along| sum - further * along * along);
                }
            }
            Spread::Full(factor) => {
                out.fill(offset - self.ln_volume());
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
