//! The Nataf model: the correlation of normal scores that gives two variables a Pearson correlation.

use super::{Distribution, normal};
use crate::numeric::search::bisect;
use crate::numeric::{dot, linspace};

/// Terms kept of each variable's Hermite expansion.
const TERMS: usize = 60;
const REACH: f64 = 12.0;
const NODES: usize = 1537;

/// A standardised variable as a function of its normal score, in orthonormal Hermite polynomials.
///
/// By Mehler's formula, scores correlated at r give the Pearson correlation Σ aₖ bₖ rᵏ.
pub struct Expansion {
    coefficients: [f64; TERMS],
    /// The standardised values at the nodes, times the root of each node's weight.
    values: Vec<f64>,
}

impl Distribution {
    pub fn expansion(&self) -> Expansion {
        let nodes = linspace(-REACH, REACH, NODES);
        let roots: Vec<f64> =
            nodes.clone().map(|z| (normal::density(z) * 2.0 * REACH / (NODES - 1) as f64).sqrt()).collect();
        let mut values: Vec<f64> = nodes.clone().zip(&roots).map(|(z, root)| self.at(z) * root).collect();
        let mean = dot(&values, &roots);
        values.iter_mut().zip(&roots).for_each(|(value, root)| *value -= mean * root);
        let std = crate::numeric::norm(&values);
        values.iter_mut().for_each(|value| *value /= std);

        let mut coefficients = [0.0; TERMS];
        let square_roots: [f64; TERMS + 2] = std::array::from_fn(|k| (k as f64).sqrt());
        for ((z, root), value) in nodes.zip(roots).zip(&values) {
            let (mut previous, mut hermite) = (1.0, z);
            for (index, coefficient) in coefficients.iter_mut().enumerate() {
                *coefficient += value * root * hermite;
                (previous, hermite) =
                    (hermite, (z * hermite - square_roots[index + 1] * previous) / square_roots[index + 2]);
            }
        }
        Expansion { coefficients, values }
    }
}

/// The normal correlation that gives `pearson`, or else the range that the two variables can attain.
pub fn normal_correlation(a: &Expansion, b: &Expansion, pearson: f64) -> Result<f64, [f64; 2]> {
    let opposed: f64 = a.values.iter().zip(b.values.iter().rev()).map(|(a, b)| a * b).sum();
    let attainable = [opposed, dot(&a.values, &b.values)];
    if !(attainable[0] + 1e-9..attainable[1] - 1e-9).contains(&pearson) {
        return Err(attainable);
    }
    let pearson_at =
        |r: f64| a.coefficients.iter().zip(&b.coefficients).rev().fold(0.0, |sum, (a, b)| (sum + a * b) * r);
    Ok(bisect(-1.0, 1.0, |r| pearson_at(r) > pearson))
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;
    use crate::testing::assert_close;

    #[test]
    fn closed_forms_are_reproduced() {
        let uniform = Distribution::Uniform { min: 2.0, max: 5.0 }.expansion();
        assert_close(normal_correlation(&uniform, &uniform, 0.6).unwrap(), 2.0 * (PI * 0.6 / 6.0).sin(), 1e-9);
        let lognormal = Distribution::lognormal(1.0, 1.0, 0.0).expansion();
        assert_close(normal_correlation(&lognormal, &lognormal, -0.4).unwrap(), 0.6f64.ln() / 2f64.ln(), 1e-9);
        assert_close(normal_correlation(&lognormal, &lognormal, -0.8).unwrap_err()[0], -0.5, 1e-9);
    }
}
