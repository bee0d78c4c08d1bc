//! Variables together, and the map to them from independent standard normal coordinates.

use std::borrow::Cow;

use nalgebra::{DMatrix, DVector};

use super::{Distribution, Truncation};
use crate::numeric::{Column, Range, dot};

/// Marginal distributions whose normal scores are jointly normal.
#[derive(Clone, Debug)]
pub struct Joint {
    pub marginals: Vec<Distribution>,
    /// The scores' means and covariance, unless they are independent and standard.
    scores: Option<(Vec<f64>, DMatrix<f64>)>,
    steps: Vec<Step>,
}

/// A held empirical variable. Its value says only on which step its normal score lies, so the score stays random.
#[derive(Clone, Debug)]
struct Step {
    variable: usize,
    /// The score less its mean.
    surprise: Distribution,
    /// How far each variable's score moves with it.
    loadings: Vec<f64>,
}

/// The random variables that a computation needs, as a function of a point u of standard normal space.
#[derive(Clone, Debug)]
pub struct Space {
    /// The variable behind each coordinate.
    pub variables: Vec<usize>,
    marginals: Vec<Distribution>,
    /// The scores' means and the Cholesky factor of their covariance.
    dependence: Option<(Vec<f64>, DMatrix<f64>)>,
    /// By coordinate. Each has a coordinate of its own, whose marginal is fixed.
    steps: Vec<Step>,
}

impl Joint {
    pub fn independent(marginals: Vec<Distribution>) -> Self {
        Self { marginals, scores: None, steps: Vec::new() }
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
        Some(Self { scores: Some((vec![0.0; marginals.len()], matrix)), marginals, steps: Vec::new() })
    }

    /// With further variables at the end, independent of all others.
    pub fn extended(&self, further: impl IntoIterator<Item = Distribution>) -> Self {
        let mut extended = self.clone();
        extended.marginals.extend(further);
        let (old, size) = (self.marginals.len(), extended.marginals.len());
        if let Some((means, covariance)) = &mut extended.scores {
            means.resize(size, 0.0);
            covariance.resize_mut(size, size, 0.0);
            (old..size).for_each(|i| covariance[(i, i)] = 1.0);
        }
        extended.steps.iter_mut().for_each(|step| step.loadings.resize(size, 0.0));
        extended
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
            let (column, variance) = (covariance.column(variable).into_owned(), covariance[(variable, variable)]);
            let mut loadings: Vec<f64> = column.iter().map(|entry| entry / variance).collect();
            loadings[variable] = 0.0;
            let [low, high] = self.marginals[variable].scores(value)?.map(|score| score - means[variable]);
            if self.marginals[variable].is_stepped() {
                let std = variance.sqrt();
                let truncation = Some(Truncation::new(low / std, high / std)).filter(|step| step.mass > 1e-15);
                let on_step = truncation.map(|step| Distribution::Normal { mean: 0.0, std, truncation: Some(step) });
                given.steps.push(Step { variable, surprise: on_step.unwrap_or(Distribution::Fixed(low)), loadings });
            } else {
                let surprise = self.marginals[variable].score(value)? - means[variable];
                means.iter_mut().zip(loadings).for_each(|(mean, loading)| *mean += loading * surprise);
            }
            *covariance -= &column * column.transpose() / variance;
            covariance.row_mut(variable).fill(0.0);
            covariance.column_mut(variable).fill(0.0);
            covariance[(variable, variable)] = 1.0;
        }
        Some(given)
    }

    /// The space of the random variables that are `needed` or correlated.
    pub fn space(&self, needed: impl Fn(usize) -> bool) -> Space {
        let is_stepped = |i: usize| self.steps.iter().any(|step| step.variable == i);
        let is_kept =
            |&i: &usize| is_stepped(i) || (self.marginals[i].fixed().is_none() && (needed(i) || self.is_correlated(i)));
        let variables: Vec<usize> = (0..self.marginals.len()).filter(is_kept).collect();
        let dependence = self.scores.as_ref().map(|(means, covariance)| {
            let kept = covariance.select_rows(&variables).select_columns(&variables);
            let factor = kept.cholesky().expect("a part of a positive definite matrix is positive definite");
            (variables.iter().map(|&i| means[i]).collect(), factor.unpack())
        });
        let by_coordinate = |step: &Step| Step {
            variable: variables.partition_point(|&i| i < step.variable),
            surprise: step.surprise.clone(),
            loadings: variables.iter().map(|&i| step.loadings[i]).collect(),
        };
        let steps = self.steps.iter().map(by_coordinate).collect();
        Space {
            marginals: variables.iter().map(|&i| self.marginals[i].clone()).collect(),
            variables,
            dependence,
            steps,
        }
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
        let mut scores: Vec<f64> =
            (0..u.len()).map(|i| means[i] + (0..=i).map(|j| factor[(i, j)] * u[j]).sum::<f64>()).collect();
        for step in &self.steps {
            let surprise = step.surprise.at(u[step.variable]);
            scores.iter_mut().zip(&step.loadings).for_each(|(score, loading)| *score += loading * surprise);
        }
        scores.into()
    }

    /// The direction in which one variable's score rises fastest.
    pub fn axis(&self, coordinate: usize) -> Vec<f64> {
        match &self.dependence {
            Some((_, factor)) => factor.row(coordinate).iter().copied().collect(),
            None => (0..self.dimension()).map(|i| f64::from(u8::from(i == coordinate))).collect(),
        }
    }

    pub fn medians(&self) -> Vec<f64> {
        self.values(&vec![0.0; self.dimension()])
    }

    /// Each variable's range within this distance of the origin.
    pub fn ranges(&self, reach: f64) -> Vec<Range> {
        let origin = vec![0.0; self.dimension()];
        let range =
            |(marginal, z): (&Distribution, &f64)| Range::spanning([z - reach, z + reach].map(|z| marginal.at(z)));
        self.marginals.iter().zip(self.scores(&origin).iter()).map(range).collect()
    }

    /// Each variable's range over a box of standard normal space.
    pub fn ranges_over(&self, sides: &[Range]) -> Vec<Range> {
        let range = |(i, marginal): (usize, &Distribution)| {
            let Some((means, factor)) = &self.dependence else {
                return Range::spanning([sides[i].low, sides[i].high].map(|z| marginal.at(z)));
            };
            let own = (0..=i).map(|j| (factor[(i, j)], [sides[j].low, sides[j].high]));
            let stepped = self.steps.iter().map(|step| {
                let side = sides[step.variable];
                (step.loadings[i], [side.low, side.high].map(|u| step.surprise.at(u)))
            });
            let terms = own.chain(stepped).map(|(weight, ends)| Range::spanning(ends.map(|end| weight * end)));
            let ends = terms.fold([means[i]; 2], |[low, high], term| [low + term.low, high + term.high]);
            Range::spanning(ends.map(|z| marginal.at(z)))
        };
        self.marginals.iter().enumerate().map(range).collect()
    }

    /// Each variable's value at `u`, and its derivative by its own score.
    pub fn with_slopes(&self, u: &[f64]) -> (Vec<f64>, Vec<f64>) {
        self.marginals.iter().zip(self.scores(u).iter()).map(|(marginal, &z)| marginal.with_slope(z)).unzip()
    }

    /// The same for the `wanted` coordinates alone; the rest are zero.
    pub fn with_slopes_of(&self, wanted: impl Iterator<Item = usize>, u: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let (scores, mut values, mut slopes) = (self.scores(u), vec![0.0; u.len()], vec![0.0; u.len()]);
        wanted.for_each(|i| (values[i], slopes[i]) = self.marginals[i].with_slope(scores[i]));
        (values, slopes)
    }

    pub fn values(&self, u: &[f64]) -> Vec<f64> {
        self.marginals.iter().zip(self.scores(u).iter()).map(|(marginal, &z)| marginal.at(z)).collect()
    }

    /// Turns a gradient by the scores into one by u.
    pub fn gradient_by_u(&self, by_scores: Vec<f64>, u: &[f64]) -> Vec<f64> {
        let Some((_, factor)) = &self.dependence else { return by_scores };
        let mut by_u: Vec<f64> =
            (0..u.len()).map(|j| (j..u.len()).map(|i| factor[(i, j)] * by_scores[i]).sum()).collect();
        for step in &self.steps {
            by_u[step.variable] += step.surprise.with_slope(u[step.variable]).1 * dot(&step.loadings, &by_scores);
        }
        by_u
    }

    /// Turns a gradient by u into one by the scores.
    pub fn gradient_by_scores(&self, by_u: &[f64]) -> Vec<f64> {
        let solved = self
            .dependence
            .as_ref()
            .and_then(|(_, factor)| factor.tr_solve_lower_triangular(&DVector::from_column_slice(by_u)));
        solved.map_or_else(|| by_u.to_vec(), |by_scores| by_scores.iter().copied().collect())
    }

    /// The variables' values for a block of points.
    pub fn fill(&self, values: &mut [Column], u: &[Column]) {
        let mut surprises = Column::zeros(self.steps.len());
        self.steps.iter().zip(&mut surprises).for_each(|(step, out)| step.surprise.fill(out, &u[step.variable]));
        for (i, (marginal, out)) in self.marginals.iter().zip(values).enumerate() {
            let Some((means, factor)) = &self.dependence else {
                marginal.fill(out, &u[i]);
                continue;
            };
            let mut score = Column::ZERO;
            score.fill(means[i]);
            (0..=i).filter(|&j| factor[(i, j)] != 0.0).for_each(|j| score.add_scaled(factor[(i, j)], &u[j]));
            self.steps.iter().zip(&surprises).for_each(|(step, surprise)| score.add_scaled(step.loadings[i], surprise));
            marginal.fill(out, &score);
        }
    }
}
