//! Bayesian regression of stress on depth, pooled across sites, with no Markov chains.
//!
//! stress = β₀(site) + β₁(site)·depth + γ·overpressure + N(0, τ²). Given τ and the two spreads between
//! sites, the model is linear and Gaussian. So the coefficients are integrated exactly (`conditional`),
//! and the three scales by quadrature (`lattice`).

mod conditional;
mod lattice;
mod leave_one_out;
mod posterior;

use nalgebra::Vector3;

pub use conditional::RESOLUTION;
pub use leave_one_out::LeftOut;
pub use posterior::{Marginal, Posterior};

#[derive(Clone, Copy)]
pub struct Row {
    /// Sites are numbered from 0.
    pub site: usize,
    /// 1, the depth in m and the overpressure in MPa.
    pub predictors: Vector3<f64>,
    pub stress: f64,
}

#[derive(Clone, Copy)]
pub struct Priors {
    /// Of the population's intercept and slope, and of γ.
    pub means: Vector3<f64>,
    /// A zero fixes its coefficient.
    pub stds: Vector3<f64>,
    /// The half-normal scales of τ, and of the spreads of intercept and slope. A zero spread pools completely.
    pub scales: [f64; 3],
}

#[cfg(test)]
mod tests;
