//! A full quadratic fitted to a simulator's runs by least squares.

use nalgebra::{DMatrix, DVector};

use crate::numeric::Real;

pub struct Surface {
    /// Each factor's least and greatest value among the runs.
    pub ranges: Vec<[f64; 2]>,
    coefficients: Vec<f64>,
    pub r_squared: f64,
    /// The root mean square error of predicting each run from the others; none if some run is indispensable.
    pub leave_one_out_error: Option<f64>,
    /// The standard deviation of the runs' responses.
    pub response_std: f64,
}

#[derive(Debug, PartialEq, thiserror::Error)]
pub enum Unfit {
    #[error("a full quadratic in {factors} variables needs at least {needed} runs, and there are {found}")]
    TooFewRuns { factors: usize, needed: usize, found: usize },
    #[error(
        "these runs do not determine a full quadratic: each variable needs three levels, and each pair must vary together"
    )]
    Undetermined,
}

/// 1, each factor, and each product of two, with every factor scaled to ±1.
fn terms<R: Real>(factors: &[R], ranges: &[[f64; 2]]) -> Vec<R> {
    let scaled: Vec<R> =
        factors.iter().zip(ranges).map(|(&x, [low, high])| (x - 0.5 * (low + high)) * (2.0 / (high - low))).collect();
    let products = (0..scaled.len()).flat_map(|i| (0..=i).map(move |j| (i, j))).map(|(i, j)| scaled[i] * scaled[j]);
    [R::from(1.0)].into_iter().chain(scaled.iter().copied()).chain(products).collect()
}

impl Surface {
    /// `runs` holds each run's factors, in step with `responses`.
    pub fn fit(runs: &[Vec<f64>], responses: &[f64]) -> Result<Self, Unfit> {
        let factors = runs.first().map_or(0, Vec::len);
        let needed = (factors + 1) * (factors + 2) / 2;
        if runs.len() < needed {
            return Err(Unfit::TooFewRuns { factors, needed, found: runs.len() });
        }
        let range =
            |i: usize| runs.iter().fold([f64::MAX, f64::MIN], |[low, high], run| [low.min(run[i]), high.max(run[i])]);
        let ranges: Vec<[f64; 2]> = (0..factors).map(range).collect();
        let design = DMatrix::from_row_iterator(runs.len(), needed, runs.iter().flat_map(|run| terms(run, &ranges)));
        let (q, r) = design.qr().unpack();
        if !r.diagonal().iter().all(|pivot| pivot.abs() > 1e-7 * (runs.len() as f64).sqrt()) {
            return Err(Unfit::Undetermined);
        }
        let observed = DVector::from_column_slice(responses);
        let projected = q.tr_mul(&observed);
        let coefficients = r.solve_upper_triangular(&projected).ok_or(Unfit::Undetermined)?;
        let residuals = &observed - &q * projected;
        let left_out = |i: usize| {
            Some(1.0 - q.row(i).norm_squared()).filter(|&free| free > 1e-9).map(|free| (residuals[i] / free).powi(2))
        };
        let (count, variance) = (runs.len() as f64, observed.variance());
        Ok(Self {
            ranges,
            coefficients: coefficients.iter().copied().collect(),
            r_squared: if variance > 0.0 { 1.0 - residuals.norm_squared() / count / variance } else { 1.0 },
            leave_one_out_error: (0..runs.len()).map(left_out).sum::<Option<f64>>().map(|sum| (sum / count).sqrt()),
            response_std: variance.sqrt(),
        })
    }

    pub fn at<R: Real>(&self, factors: &[R]) -> R {
        terms(factors, &self.ranges)
            .into_iter()
            .zip(&self.coefficients)
            .fold(R::from(0.0), |sum, (term, &c)| sum + term * c)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    #[test]
    fn leave_one_out_error_equals_refitting_without_each_run() {
        let runs: Vec<Vec<f64>> = (0..16).map(|i| vec![f64::from(i % 4), 1e6 + f64::from(i / 4)]).collect();
        let responses: Vec<f64> = runs.iter().map(|run| (run[0] + 0.7 * run[1]).sin()).collect();
        let miss = |out: usize| {
            let (mut others, mut known) = (runs.clone(), responses.clone());
            let (run, response) = (others.remove(out), known.remove(out));
            (Surface::fit(&others, &known).unwrap().at(&run) - response).powi(2)
        };
        let wanted = ((0..16).map(miss).sum::<f64>() / 16.0).sqrt();
        assert_close(Surface::fit(&runs, &responses).unwrap().leave_one_out_error.unwrap(), wanted, 1e-9);
    }

    #[test]
    fn two_levels_cannot_show_curvature() {
        let runs: Vec<Vec<f64>> = (0..8).map(|i| vec![f64::from(i % 2), f64::from(i / 2)]).collect();
        assert_eq!(Surface::fit(&runs, &[1.0; 8]).err(), Some(Unfit::Undetermined));
    }
}
