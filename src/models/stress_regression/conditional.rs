//! The model given its three scales, where everything is Gaussian.
//!
//! Each site is reduced to the triangular factor of its rows, so the cost does not grow with them, and no
//! normal equations lose digits when depths are alike.

use nalgebra::{Matrix2, Matrix2x3, Matrix3, Matrix4, RowVector4, Vector2, Vector3};

use super::{Priors, Row};
use crate::probability::normal::LN_SQRT_2PI;

/// The least residual, in MPa. Without it, points exactly on a line would have no proper posterior.
pub const RESOLUTION: f64 = 1e-3;

pub struct Data {
    pub priors: Priors,
    rows: usize,
    /// For each site, the factor of its predictors and of its stress less the prior mean.
    sites: Vec<Matrix4<f64>>,
    /// The factor of all that no site's own coefficients can explain.
    rest: Matrix4<f64>,
}

/// A normal distribution of the intercept, the slope and γ.
#[derive(Clone, Copy)]
pub struct Coefficients {
    pub mean: Vector3<f64>,
    pub covariance: Matrix3<f64>,
}

pub struct Conditional {
    /// τ².
    pub noise: f64,
    spreads: Vector2<f64>,
    /// The logarithm of the data's density.
    pub ln_likelihood: f64,
    /// The population's coefficients, less their prior means.
    population: Coefficients,
}

/// Adds a row to an upper triangular factor, by Givens rotations.
fn absorb(factor: &mut Matrix4<f64>, mut row: RowVector4<f64>) {
    for i in 0..4 {
        let length = (factor[(i, i)] * factor[(i, i)] + row[i] * row[i]).sqrt();
        if length > 0.0 {
            let (cos, sin) = (factor[(i, i)] / length, row[i] / length);
            for j in i..4 {
                (factor[(i, j)], row[j]) = (cos * factor[(i, j)] + sin * row[j], cos * row[j] - sin * factor[(i, j)]);
            }
        }
    }
}

impl Data {
    pub fn new<'r>(rows: impl Iterator<Item = &'r Row>, sites: usize, priors: Priors) -> Self {
        let mut data = Self { priors, rows: 0, sites: vec![Matrix4::zeros(); sites], rest: Matrix4::zeros() };
        for Row { site, predictors, stress } in rows {
            absorb(&mut data.sites[*site], predictors.push(stress - predictors.dot(&priors.means)).transpose());
            data.rows += 1;
        }
        data.sites.iter().for_each(|site| (2..4).for_each(|i| absorb(&mut data.rest, site.row(i).into())));
        data
    }

    /// The greatest length that any site's column of ones, and of depths, has.
    pub fn leverage(&self) -> [f64; 2] {
        [0, 1].map(|column| self.sites.iter().map(|site| site.column(column).norm()).fold(0.0, f64::max))
    }

    pub fn given(&self, [residual, intercepts, slopes]: [f64; 3]) -> Conditional {
        let (noise, spreads) = (residual * residual + RESOLUTION * RESOLUTION, Vector2::new(intercepts, slopes));
        // The unknowns are the population's coefficients in prior standard deviations, so their prior is the identity.
        let standardise = self.priors.stds.push(1.0).transpose();
        let mut factor = Matrix4::from_diagonal(&Vector3::repeat(1.0).push(0.0));
        (2..4).for_each(|i| absorb(&mut factor, self.rest.row(i).component_mul(&standardise) / noise.sqrt()));
        let mut ln_determinant = self.rows as f64 * noise.ln();
        for site in &self.sites {
            // The Cholesky factor of τ²I + LLᵀ, with L = [[a, b], [0, c]], written without subtraction.
            let (a, b, c) = (site[(0, 0)] * intercepts, site[(0, 1)] * slopes, site[(1, 1)] * slopes);
            let first = noise + a * a + b * b;
            let second = noise + c * c * (noise + a * a) / first;
            ln_determinant += (first / noise * second / noise).ln();
            absorb(&mut factor, site.row(0).component_mul(&standardise) / first.sqrt());
            absorb(
                &mut factor,
                (site.row(1) - site.row(0) * (b * c / first)).component_mul(&standardise) / second.sqrt(),
            );
        }
        let root = factor.fixed_view::<3, 3>(0, 0);
        let spread = Matrix3::from_diagonal(&self.priors.stds)
            * root.solve_upper_triangular(&Matrix3::identity()).unwrap_or_default();
        let population =
            Coefficients { mean: spread * factor.fixed_view::<3, 1>(0, 3), covariance: spread * spread.transpose() };
        let ln_likelihood = -0.5 * (ln_determinant + factor[(3, 3)].powi(2))
            - root.diagonal().product().ln()
            - self.rows as f64 * LN_SQRT_2PI;
        Conditional { noise, spreads, ln_likelihood, population }
    }

    /// One site's coefficients; none stands for a site with no data.
    pub fn coefficients(&self, given: &Conditional, site: Option<usize>) -> Coefficients {
        let factor = site.map_or(Matrix4::zeros(), |site| self.sites[site]);
        let spreads = Matrix2::from_diagonal(&given.spreads);
        let loading = factor.fixed_view::<2, 2>(0, 0) * spreads;
        let (a, b, c) = (loading[(0, 0)], loading[(0, 1)], loading[(1, 1)]);
        let noise = given.noise;
        let determinant = noise * (noise + a * a + b * b + c * c) + a * a * c * c;
        // (τ²I + LᵀL)⁻¹, and the same times Lᵀ with its cancelling terms taken out.
        let inverse = Matrix2::new(noise + b * b + c * c, -a * b, -a * b, noise + a * a) / determinant;
        let gain =
            spreads * Matrix2::new(a * (noise + c * c), -a * b * c, b * noise, c * (noise + a * a)) / determinant;
        let pull: Matrix2x3<f64> = gain * factor.fixed_view::<2, 3>(0, 0);
        let kept = Matrix3::identity() - pull.insert_row(2, 0.0);
        let own = (spreads * inverse * spreads * noise).insert_row(2, 0.0).insert_column(2, 0.0);
        Coefficients {
            mean: self.priors.means + kept * given.population.mean + (gain * factor.fixed_view::<2, 1>(0, 3)).push(0.0),
            covariance: kept * given.population.covariance * kept.transpose() + own,
        }
    }

    /// The variance of a stress before any data is seen, which bounds it after.
    pub fn prior_variance(&self, given: &Conditional, predictors: &Vector3<f64>) -> f64 {
        given.noise
            + predictors.component_mul(&self.priors.stds).norm_squared()
            + predictors.xy().component_mul(&given.spreads).norm_squared()
    }
}

impl Coefficients {
    /// The mean and variance of the trend at these predictors.
    pub fn at(&self, predictors: &Vector3<f64>) -> (f64, f64) {
        (self.mean.dot(predictors), (self.covariance * predictors).dot(predictors).max(0.0))
    }
}
