//! The fitted model: each quantity is a mixture of normal distributions over the lattice's nodes.

use nalgebra::Vector3;

use super::conditional::{Coefficients, Data};
use super::lattice::Lattice;
use super::{Priors, Row};
use crate::numeric::elementary::exp_saturating;
use crate::numeric::search::newton;
use crate::numeric::{Column, LANES};
use crate::probability::normal;
use crate::reliability::{Cancelled, Progress};

pub struct Posterior<'r> {
    pub(super) rows: &'r [Row],
    pub(super) sites: usize,
    pub(super) data: Data,
    pub(super) lattice: Lattice,
}

#[derive(Clone, Copy)]
pub struct Marginal {
    pub mean: f64,
    pub std: f64,
    /// The central interval that was asked for.
    pub interval: [f64; 2],
}

/// One site's coefficients at every node.
pub struct SitePosterior<'p> {
    lattice: &'p Lattice,
    coefficients: Vec<Coefficients>,
}

fn tails(coverage: f64) -> [f64; 2] {
    [0.5 - 0.5 * coverage, 0.5 + 0.5 * coverage]
}

impl<'r> Posterior<'r> {
    /// None if the numbers are so extreme that the density cannot be computed.
    pub fn fit(rows: &'r [Row], priors: Priors, progress: Progress) -> Result<Option<Self>, Cancelled> {
        let sites = rows.iter().map(|row| row.site + 1).max().unwrap_or(0);
        let data = Data::new(rows.iter(), sites, priors);
        Ok(Lattice::new(&data, progress)?.map(|lattice| Self { rows, sites, data, lattice }))
    }

    /// None stands for a site with no data.
    pub fn site(&self, site: Option<usize>) -> SitePosterior<'_> {
        let coefficients = self.lattice.nodes.iter().map(|node| self.data.coefficients(&node.given, site)).collect();
        SitePosterior { lattice: &self.lattice, coefficients }
    }

    pub fn residual(&self, coverage: f64) -> Marginal {
        let moment = |of: &dyn Fn(f64) -> f64| {
            self.lattice.nodes.iter().map(|node| node.weight * of(node.given.noise.sqrt())).sum::<f64>()
        };
        let mean = moment(&|residual| residual);
        Marginal {
            mean,
            std: moment(&|residual| (residual - mean).powi(2)).sqrt(),
            interval: self.lattice.residual_quantiles(tails(coverage)),
        }
    }
}

impl SitePosterior<'_> {
    /// The intercept (0), the slope (1) or γ (2).
    pub fn coefficient(&self, which: usize, coverage: f64) -> Marginal {
        self.mixture(&Vector3::ith(which, 1.0), 0.0, coverage)
    }

    /// A new measurement, its scatter included.
    pub fn predict(&self, predictors: &Vector3<f64>, coverage: f64) -> Marginal {
        self.mixture(predictors, 1.0, coverage)
    }

    fn mixture(&self, predictors: &Vector3<f64>, noise_share: f64, coverage: f64) -> Marginal {
        let mut blocks = vec![[Column::ZERO; 3]; self.coefficients.len().div_ceil(LANES)];
        let (mut within, mut mean) = (0.0, 0.0);
        for (index, (node, coefficients)) in self.lattice.nodes.iter().zip(&self.coefficients).enumerate() {
            let (centre, variance) = coefficients.at(predictors);
            let variance = variance + noise_share * node.given.noise;
            (mean, within) = (mean + node.weight * centre, within + node.weight * variance);
            let ([weights, centres, sharpness], lane) = (&mut blocks[index / LANES], index % LANES);
            (weights[lane], centres[lane], sharpness[lane]) = (node.weight, centre, 1.0 / variance.sqrt().max(1e-100));
        }
        let between: f64 = blocks
            .iter()
            .map(|[weights, centres, _]| {
                weights.sum_with(centres, move |weight, centre| weight * (centre - mean) * (centre - mean))
            })
            .sum();
        let std = (within + between).sqrt();
        let [mut z, mut work] = [Column::ZERO; 2];
        let mut cdf_and_density = |x: f64| {
            blocks.iter().fold((0.0, 0.0), |(cdf, density), [weights, centres, sharpness]| {
                z.combine(centres, sharpness, move |centre, sharpness| ((x - centre) * sharpness).clamp(-30.0, 30.0));
                normal::cdf_column(&mut work, &z);
                let cdf = cdf + work.dot(weights);
                work.combine(
                    &z,
                    sharpness,
                    #[inline(always)]
                    |z, sharpness| sharpness * exp_saturating(-0.5 * z * z - normal::LN_SQRT_2PI),
                );
                (cdf, density + work.dot(weights))
            })
        };
        // By Chebyshev's inequality the quantiles sought lie within ten standard deviations.
        let mut quantile = |p: f64| {
            mean + std
                * newton(-10.0, 10.0, normal::quantile(p), |score| {
                    let (cdf, density) = cdf_and_density(mean + std * score);
                    (cdf - p, density * std)
                })
        };
        Marginal { mean, std, interval: if std > 0.0 { tails(coverage).map(&mut quantile) } else { [mean; 2] } }
    }
}
