//! Variables together, and the map to them from independent standard normal coordinates.

use std::borrow::Cow;

use nalgebra::DMatrix;

use super::Distribution;
use crate::numeric::Column;

/// Marginal distributions whose normal scores are jointly normal.
#[derive(Clone, Debug)]
pub struct Joint {
    pub marginals: Vec<Distribution>,
    /// The scores' means and covariance, unless they are independent and standard.
    scores: Option<(Vec<f64>, DMatrix<f64>)>,
}

/// The random variables that a computation needs, as a function of a point u of standard normal space.
#[derive(Clone, Debug)]
pub struct Space {
    /// The variable behind each coordinate.
    pub variables: Vec<usize>,
    marginals: Vec<Distribution>,
    /// The scores' means and the Cholesky factor of their covariance.
    dependence: Option<(Vec<f64>, DMatrix<f64>)>,
}

impl Joint {
    pub fn independent(marginals: Vec<Distribution>) -> Self {
        Self { marginals, scores: None }
    }

    /// None if the correlations of scores, each `(a, b, correlation)`, are not positive definite.
    pub fn correlated(marginals: Vec<Distribution>, correlations: &[(usize, usize, f64)]) -> Option<Self> {
        if correlations.is_empty() {
            return Some(Self::independent(marginals));
        }
        let mut matrix = DMatrix::identity(marginals.len(), marginals.len());
        for &(a, b, correlation) in correlations {
            (matrix[(a, b)], matrix[(b, a)]) = (correlation, correlation);
        }
        // The margin keeps every submatrix and every conditional covariance clear of rounding error.
        (&matrix - DMatrix::identity(marginals.len(), marginals.len()) * 1e-10).cholesky()?;
        Some(Self { scores: Some((vec![0.0; marginals.len()], matrix)), marginals })
    }

    pub fn is_correlated(&self, variable: usize) -> bool {
        let Some((_, covariance)) = &self.scores else { return false };
        covariance.column(variable).iter().enumerate().any(|(other, &entry)| other != variable && entry != 0.0)
    }

    pub fn means(&self) -> Vec<f64> {
        self.marginals.iter().map(Distribution::mean).collect()
    }

    /// The distribution once `variable` is known to be `value`; those correlated with it follow.
    ///
    /// None if a correlated variable cannot take that value.
    pub fn given(&self, variable: usize, value: f64) -> Option<Self> {
        let mut given = self.clone();
        given.marginals[variable] = Distribution::Fixed(value);
        if let Some((means, covariance)) = given.scores.as_mut().filter(|_| self.is_correlated(variable)) {
            let surprise = self.marginals[variable].score(value)? - means[variable];
            let (column, variance) = (covariance.column(variable).into_owned(), covariance[(variable, variable)]);
            means.iter_mut().zip(&column).for_each(|(mean, entry)| *mean += entry / variance * surprise);
            *covariance -= &column * column.transpose() / variance;
        }
        Some(given)
    }

    /// The space of the random variables that are `needed` or correlated.
    pub fn space(&self, needed: impl Fn(usize) -> bool) -> Space {
        let is_kept = |&i: &usize| self.marginals[i].fixed().is_none() && (needed(i) || self.is_correlated(i));
        let variables: Vec<usize> = (0..self.marginals.len()).filter(is_kept).collect();
        let dependence = self.scores.as_ref().map(|(means, covariance)| {
            let kept = covariance.select_rows(&variables).select_columns(&variables);
            let factor = kept.cholesky().expect("a part of a positive definite matrix is positive definite");
            (variables.iter().map(|&i| means[i]).collect(), factor.unpack())
        });
        Space { marginals: variables.iter().map(|&i| self.marginals[i].clone()).collect(), variables, dependence }
    }
}

impl Space {
    pub fn dimension(&self) -> usize {
        self.variables.len()
    }

    pub fn is_independent(&self) -> bool {
        self.dependence.is_none()
    }

    /// Each variable's normal score at `u`.
    pub fn scores<'u>(&self, u: &'u [f64]) -> Cow<'u, [f64]> {
        let Some((means, factor)) = &self.dependence else { return u.into() };
        (0..u.len()).map(|i| means[i] + (0..=i).map(|j| factor[(i, j)] * u[j]).sum::<f64>()).collect()
    }

    /// Each variable's value at `u`, and its derivative by its own score.
    pub fn with_slopes(&self, u: &[f64]) -> (Vec<f64>, Vec<f64>) {
        self.marginals.iter().zip(self.scores(u).iter()).map(|(marginal, &z)| marginal.with_slope(z)).unzip()
    }

    pub fn values(&self, u: &[f64]) -> Vec<f64> {
        self.marginals.iter().zip(self.scores(u).iter()).map(|(marginal, &z)| marginal.at(z)).collect()
    }

    /// Turns a gradient by the scores into one by u.
    pub fn gradient_by_u(&self, by_scores: Vec<f64>) -> Vec<f64> {
        let Some((_, factor)) = &self.dependence else { return by_scores };
        (0..by_scores.len()).map(|j| (j..by_scores.len()).map(|i| factor[(i, j)] * by_scores[i]).sum()).collect()
    }

    /// The variables' values for a block of points.
    pub fn fill(&self, values: &mut [Column], u: &[Column]) {
        for (i, (marginal, out)) in self.marginals.iter().zip(values).enumerate() {
            let Some((means, factor)) = &self.dependence else {
                marginal.fill(out, &u[i]);
                continue;
            };
            let mut score = Column::ZERO;
            score.fill(means[i]);
            (0..=i).filter(|&j| factor[(i, j)] != 0.0).for_each(|j| score.add_scaled(factor[(i, j)], &u[j]));
            marginal.fill(out, &score);
        }
    }
}
