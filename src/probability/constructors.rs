//! Distributions from the parameters that engineers quote.

use std::f64::consts::{EULER_GAMMA, PI};
use std::sync::Arc;

use statrs::function::gamma::ln_gamma;

use super::steps::Steps;
use super::tabulated::{Family, Tabulated};
use super::von_mises::VonMises;
use super::{Distribution, Truncation};
use crate::numeric::search::bisect;

impl Distribution {
    /// The `mu` and `sigma` of the lognormal variable with this mean and standard deviation.
    pub fn log_moments(mean: f64, std: f64) -> (f64, f64) {
        let variance = (std / mean).powi(2).ln_1p();
        (mean.ln() - 0.5 * variance, variance.sqrt())
    }

    #[cfg(test)]
    pub fn lognormal(mean: f64, std: f64, shift: f64) -> Self {
        let (mu, sigma) = Self::log_moments(mean - shift, std);
        Self::Lognormal { mu, sigma, shift, truncation: None }
    }

    pub fn gumbel(mean: f64, std: f64) -> Self {
        let scale = std * 6f64.sqrt() / PI;
        Self::Gumbel { location: mean - EULER_GAMMA * scale, scale }
    }

    pub fn gamma(shape: f64, scale: f64) -> Self {
        Self::Scaled { offset: 0.0, scale, standard: Arc::new(Tabulated::new(Family::Gamma { shape })) }
    }

    pub fn beta(a: f64, b: f64, min: f64, max: f64) -> Self {
        Self::Scaled { offset: min, scale: max - min, standard: Arc::new(Tabulated::new(Family::Beta { a, b })) }
    }

    pub fn empirical(mut values: Vec<f64>) -> Self {
        values.sort_by(f64::total_cmp);
        if values.first() == values.last() { Self::Fixed(values[0]) } else { Self::Empirical(values.into()) }
    }

    /// Each value with its weight, of which some must be positive.
    pub fn weighted(values: impl Iterator<Item = (f64, f64)>) -> Self {
        let steps = Steps::new(values);
        steps.only_value().map_or_else(|| Self::Weighted(Arc::new(steps)), Self::Fixed)
    }

    /// In degrees, within half a turn of the mean. `std` is the circular one, √(−2 ln R).
    pub fn von_mises(mean: f64, std: f64) -> Self {
        let family = Family::VonMises(VonMises::with_std(std.to_radians()));
        Self::Scaled { offset: mean - 180.0, scale: 360.0, standard: Arc::new(Tabulated::new(family)) }
    }

    /// The Weibull distribution whose excess over `shift` has this mean and standard deviation.
    pub fn weibull(mean: f64, std: f64, shift: f64) -> Self {
        let ln_moment = |order: f64, ln_shape: f64| ln_gamma(1.0 + order / ln_shape.exp());
        let wanted = (std / mean).powi(2).ln_1p();
        let ln_shape = bisect(-3.0, 9.3, |ln_shape| ln_moment(2.0, ln_shape) - 2.0 * ln_moment(1.0, ln_shape) < wanted);
        Self::Weibull { scale: mean / ln_moment(1.0, ln_shape).exp(), shape: ln_shape.exp(), shift }
    }

    /// The triangular distribution with this mode, which must lie near enough to the two percentiles.
    pub fn triangular_by_percentiles(p10: f64, mode: f64, p90: f64) -> Option<Self> {
        // On a range of 1 with its peak at c, the mode's place between the percentiles rises with c.
        let tail = |c: f64| if c > 0.1 { (0.1 * c).sqrt() } else { 1.0 - (0.9 * (1.0 - c)).sqrt() };
        let place = |c: f64| (c - tail(c)) / (1.0 - tail(1.0 - c) - tail(c));
        let wanted = (mode - p10) / (p90 - p10);
        (place(0.0)..=place(1.0)).contains(&wanted).then(|| {
            let peak = bisect(0.0, 1.0, |c| place(c) > wanted);
            let width = (p90 - p10) / (1.0 - tail(1.0 - peak) - tail(peak));
            Self::Triangular { min: mode - peak * width, mode, max: mode + (1.0 - peak) * width }
        })
    }

    /// This continuous distribution within these bounds, and the probability that they keep.
    pub fn truncated(self, bounds: [f64; 2]) -> (Self, f64) {
        const REACH: f64 = 37.0;
        let by_scores = |scores: [f64; 2]| Truncation::new(scores[0], scores[1]);
        // These two have their scores in closed form, and are cut without a second quantile.
        match self {
            Self::Normal { mean, std, truncation: None } => {
                let cut = by_scores(bounds.map(|x| (x - mean) / std));
                return (Self::Normal { mean, std, truncation: Some(cut) }, cut.mass);
            }
            Self::Lognormal { mu, sigma, shift, truncation: None } => {
                let cut = by_scores(bounds.map(|x| ((x - shift).max(0.0).ln() - mu) / sigma));
                return (Self::Lognormal { mu, sigma, shift, truncation: Some(cut) }, cut.mass);
            }
            _ => {}
        }
        let score = |x: f64| match x {
            _ if x <= self.at(-REACH) => f64::NEG_INFINITY,
            _ if x >= self.at(REACH) => f64::INFINITY,
            _ => bisect(-REACH, REACH, |z| self.at(z) >= x),
        };
        let truncation = by_scores(bounds.map(score));
        (Self::Truncated { parent: Arc::new(self), truncation, bounds }, truncation.mass)
    }
}
