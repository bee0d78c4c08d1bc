//! Marginal distributions, each as a rising map from a standard normal score to the variable.

use std::f64::consts::{EULER_GAMMA, PI, TAU};
use std::sync::Arc;

use statrs::function::gamma::ln_gamma;

use super::normal;
use super::steps::{self, Steps};
use super::tabulated::{Family, Tabulated};
use crate::numeric::search::bisect;
use crate::numeric::{Column, LANES, elementary, linspace, norm};

#[derive(Clone, Debug, PartialEq)]
pub enum Distribution {
    Fixed(f64),
    Normal {
        mean: f64,
        std: f64,
        truncation: Option<Truncation>,
    },
    /// `shift + exp(mu + sigma · z)`.
    Lognormal {
        mu: f64,
        sigma: f64,
        shift: f64,
        truncation: Option<Truncation>,
    },
    Uniform {
        min: f64,
        max: f64,
    },
    Triangular {
        min: f64,
        mode: f64,
        max: f64,
    },
    /// Of maxima.
    Gumbel {
        location: f64,
        scale: f64,
    },
    Weibull {
        scale: f64,
        shape: f64,
        shift: f64,
    },
    /// `offset + scale ·` a standard gamma, beta or von Mises variable.
    Scaled {
        offset: f64,
        scale: f64,
        standard: Arc<Tabulated>,
    },
    /// Equally likely values, in rising order.
    Empirical(Arc<[f64]>),
    /// Values that each have their own probability.
    Weighted(Arc<Steps>),
    /// Its logarithm is uniform.
    LogUniform {
        min: f64,
        max: f64,
    },
    /// A parent cut to the range `bounds`, whose normal scores the truncation has.
    Truncated {
        parent: Arc<Distribution>,
        truncation: Truncation,
        bounds: [f64; 2],
    },
}

/// Bounds on a standard normal variable.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Truncation {
    bounds: [f64; 2],
    below: f64,
    above: f64,
    /// The probability that is kept.
    pub mass: f64,
}

impl Truncation {
    pub fn new(low: f64, high: f64) -> Self {
        let (below, above) = (normal::cdf(low), normal::cdf(-high));
        let mass = if low > 0.0 { normal::cdf(-low) - above } else { normal::cdf(high) - below };
        Self { bounds: [low, high], below, above, mass }
    }

    /// The truncated variable at score `z`, and its slope.
    fn at(self, z: f64) -> (f64, f64) {
        let lower = self.below + normal::cdf(z) * self.mass;
        let upper = self.above + normal::cdf(-z) * self.mass;
        let t = if lower < upper { normal::quantile(lower) } else { -normal::quantile(upper) };
        let t = t.max(self.bounds[0]).min(self.bounds[1]);
        (t, self.mass * (0.5 * (t * t - z * z)).exp())
    }

    fn fill(self, out: &mut Column, z: &Column) {
        let ([mut lower, mut upper], mut smaller) = (tails(z), Column::ZERO);
        lower.update(z, move |p, _| p.mul_add(self.mass, self.below));
        upper.update(z, move |q, _| q.mul_add(self.mass, self.above));
        smaller.combine(&lower, &upper, f64::min);
        normal::quantile_column(out, &smaller);
        lower.update(&upper, |lower, upper| if lower < upper { 1.0 } else { -1.0 });
        out.update(&lower, move |t, sign| (t * sign).max(self.bounds[0]).min(self.bounds[1]));
    }
}

/// Φ(z) and Φ(−z), each to full relative precision.
fn tails(z: &Column) -> [Column; 2] {
    let [mut lower, mut upper, mut small] = [Column::ZERO; 3];
    lower.set(z, |z| -z.abs());
    normal::cdf_column(&mut small, &lower);
    lower.combine(z, &small, |z, small| if z < 0.0 { small } else { 1.0 - small });
    upper.combine(z, &small, |z, small| if z < 0.0 { 1.0 - small } else { small });
    [lower, upper]
}

/// −ln Φ(−z): the unit exponential variable at score `z`.
fn exponential(z: f64) -> f64 {
    if z < 0.0 { -(-normal::cdf(z)).ln_1p() } else { -normal::cdf(-z).ln() }
}

/// −ln `kept`, where `lost` is 1 − `kept`.
fn fill_exponential(out: &mut Column, lost: &Column, kept: &Column) {
    elementary::ln(out, kept);
    out.update(lost, |ln, p| if p < 1e-4 { p * (1.0 + p * (0.5 + p * (1.0 / 3.0))) } else { -ln });
}

impl Distribution {
    pub fn fixed(&self) -> Option<f64> {
        if let Self::Fixed(value) = self { Some(*value) } else { None }
    }

    /// The value whose normal score is `z`.
    pub fn at(&self, z: f64) -> f64 {
        match self {
            Self::Empirical(values) => step(values, normal::cdf(z)),
            Self::Weighted(steps) => steps.at(z),
            _ => self.with_slope(z).0,
        }
    }

    /// The value whose normal score is `z`, and its derivative by `z`.
    ///
    /// The steps of an empirical distribution are rounded off here, since no search can follow them.
    pub fn with_slope(&self, z: f64) -> (f64, f64) {
        let truncated = |truncation: Option<Truncation>| truncation.map_or((z, 1.0), |truncation| truncation.at(z));
        match *self {
            Self::Fixed(value) => (value, 0.0),
            Self::Normal { mean, std, truncation } => {
                let (t, slope) = truncated(truncation);
                (mean + std * t, std * slope)
            }
            Self::Lognormal { mu, sigma, shift, truncation } => {
                let (t, slope) = truncated(truncation);
                let excess = (mu + sigma * t).exp();
                (shift + excess, excess * sigma * slope)
            }
            Self::Uniform { min, max } => {
                let margin = (max - min) * normal::cdf(-z.abs());
                (if z < 0.0 { min + margin } else { max - margin }, (max - min) * normal::density(z))
            }
            Self::Triangular { min, mode, max } => {
                let (lower, upper) = (normal::cdf(z), normal::cdf(-z));
                let rises = lower * (max - mode) < upper * (mode - min);
                let (side, tail) = if rises { (mode - min, lower) } else { (max - mode, upper) };
                let margin = (tail * (max - min) * side).sqrt();
                (if rises { min + margin } else { max - margin }, 0.5 * margin * normal::density(z) / tail)
            }
            Self::Gumbel { location, scale } => {
                let e = exponential(-z);
                (location - scale * e.ln(), scale * normal::density(z) / normal::cdf(z) / e)
            }
            Self::Weibull { scale, shape, shift } => {
                let e = exponential(z);
                let excess = scale * e.powf(1.0 / shape);
                (shift + excess, excess / (shape * e) * normal::density(z) / normal::cdf(-z))
            }
            Self::Scaled { offset, scale, ref standard } => {
                let (x, slope) = standard.at(z);
                (offset + scale * x, scale * slope)
            }
            Self::Empirical(_) => steps::smoothed(|z| self.at(z), 5.0, z),
            Self::Weighted(ref steps) => steps::smoothed(|z| steps.at(z), steps.reach(), z),
            Self::LogUniform { min, max } => {
                let (ln, slope) = Self::Uniform { min: min.ln(), max: max.ln() }.with_slope(z);
                (ln.exp(), ln.exp() * slope)
            }
            Self::Truncated { ref parent, truncation, bounds: [min, max] } => {
                let (t, inner) = truncation.at(z);
                let (x, outer) = parent.with_slope(t);
                (x.clamp(min, max), outer * inner)
            }
        }
    }

    /// The values whose normal scores are `z`.
    pub fn fill(&self, out: &mut Column, z: &Column) {
        match *self {
            Self::Fixed(value) => out.fill(value),
            Self::Normal { mean, std, truncation: None } => out.set(z, move |z| z.mul_add(std, mean)),
            Self::Normal { mean, std, truncation: Some(truncation) } => {
                truncation.fill(out, z);
                out.update(z, move |t, _| t.mul_add(std, mean));
            }
            // One pass in place of three, where no score that is ever drawn can take the exponent out of range.
            Self::Lognormal { mu, sigma, shift, truncation: None } if mu.abs() + 100.0 * sigma < 700.0 => {
                out.set(
                    z,
                    #[inline(always)]
                    move |z| shift + elementary::exp_saturating(z.mul_add(sigma, mu)),
                );
            }
            Self::Lognormal { mu, sigma, shift, truncation } => {
                let mut exponent = Column::ZERO;
                Self::Normal { mean: mu, std: sigma, truncation }.fill(&mut exponent, z);
                elementary::exp(out, &exponent);
                if shift != 0.0 {
                    out.update(z, move |excess, _| excess + shift);
                }
            }
            Self::Uniform { min, max } => {
                let [lower, upper] = tails(z);
                out.combine(
                    &lower,
                    &upper,
                    move |p, q| if p < q { min + (max - min) * p } else { max - (max - min) * q },
                );
            }
            Self::Triangular { min, mode, max } => {
                let [lower, upper] = tails(z);
                out.combine(&lower, &upper, move |p, q| {
                    let rises = p * (max - mode) < q * (mode - min);
                    let margin = ((max - min) * if rises { p * (mode - min) } else { q * (max - mode) }).sqrt();
                    if rises { min + margin } else { max - margin }
                });
            }
            Self::Gumbel { location, scale } => {
                let ([lower, upper], mut e) = (tails(z), Column::ZERO);
                fill_exponential(&mut e, &upper, &lower);
                elementary::ln(out, &e);
                out.update(z, move |ln, _| location - scale * ln);
            }
            Self::Weibull { scale, shape, shift } => {
                let [mut lower, upper] = tails(z);
                fill_exponential(out, &lower, &upper);
                if shape != 1.0 {
                    elementary::ln(&mut lower, out);
                    lower.update(z, move |ln, _| ln / shape);
                    elementary::exp(out, &lower);
                }
                out.update(z, move |excess, _| excess.mul_add(scale, shift));
            }
            Self::Scaled { .. } | Self::Weighted(_) => (0..LANES).for_each(|lane| out[lane] = self.at(z[lane])),
            Self::LogUniform { min, max } => {
                let mut ln = Column::ZERO;
                Self::Uniform { min: min.ln(), max: max.ln() }.fill(&mut ln, z);
                elementary::exp(out, &ln);
            }
            Self::Truncated { ref parent, truncation, bounds: [min, max] } => {
                let mut scores = Column::ZERO;
                truncation.fill(&mut scores, z);
                parent.fill(out, &scores);
                out.update(z, move |x, _| x.max(min).min(max));
            }
            Self::Empirical(ref values) => {
                normal::cdf_column(out, z);
                out.iter_mut().for_each(|p| *p = step(values, *p));
            }
        }
    }

    pub fn is_stepped(&self) -> bool {
        matches!(self, Self::Empirical(_) | Self::Weighted(_))
    }

    /// The least and greatest normal score of `x`, which differ on a step; none outside the distribution's range.
    pub fn scores(&self, x: f64) -> Option<[f64; 2]> {
        const REACH: f64 = 30.0;
        let ends = || [bisect(-REACH, REACH, |z| self.at(z) >= x), bisect(-REACH, REACH, |z| self.at(z) > x)];
        (self.at(-REACH)..=self.at(REACH)).contains(&x).then(ends)
    }

    /// The normal score of `x`, or of the middle of its step.
    pub fn score(&self, x: f64) -> Option<f64> {
        let ends = self.scores(x)?;
        // The lower tail keeps its digits, so the upper one is mirrored.
        let side = if ends[0] + ends[1] > 0.0 { -1.0 } else { 1.0 };
        Some(side * normal::quantile(0.5 * (normal::cdf(side * ends[0]) + normal::cdf(side * ends[1]))))
    }

    /// The mean and the standard deviation.
    pub fn moments(&self) -> (f64, f64) {
        match *self {
            Self::Fixed(value) => (value, 0.0),
            Self::Normal { mean, std, truncation: None } => (mean, std),
            Self::Lognormal { mu, sigma, shift, truncation: None } => {
                let mean = (mu + 0.5 * sigma * sigma).exp();
                (shift + mean, mean * (sigma * sigma).exp_m1().sqrt())
            }
            Self::Normal { .. } | Self::Lognormal { .. } | Self::Truncated { .. } | Self::LogUniform { .. } => {
                // The trapezoidal rule converges exponentially on a smooth integrand with Gaussian tails.
                let nodes = linspace(-12.0, 12.0, 193).map(|z| (self.at(z), normal::density(z) / 8.0));
                weighted_moments(&nodes.collect::<Vec<_>>())
            }
            Self::Uniform { min, max } => (0.5 * (min + max), (max - min) / 12f64.sqrt()),
            Self::Triangular { min, mode, max } => {
                let (left, right) = (mode - min, max - mode);
                ((min + mode + max) / 3.0, ((left * left + left * right + right * right) / 18.0).sqrt())
            }
            Self::Gumbel { location, scale } => (location + EULER_GAMMA * scale, scale * PI / 6f64.sqrt()),
            Self::Weibull { scale, shape, shift } => {
                let (first, second) = (ln_gamma(1.0 + 1.0 / shape), ln_gamma(1.0 + 2.0 / shape));
                (shift + scale * first.exp(), scale * first.exp() * (second - 2.0 * first).exp_m1().abs().sqrt())
            }
            Self::Scaled { offset, scale, ref standard } => match standard.family {
                Family::Gamma { shape } => (offset + scale * shape, scale * shape.sqrt()),
                Family::VonMises(angle) => (offset + 0.5 * scale, scale * angle.linear_std() / TAU),
                Family::Beta { a, b } => {
                    (offset + scale * a / (a + b), scale * (a * b / (a + b + 1.0)).sqrt() / (a + b))
                }
            },
            Self::Weighted(ref steps) => weighted_moments(&steps.atoms),
            Self::Empirical(ref values) => {
                weighted_moments(&values.iter().map(|&x| (x, 1.0 / values.len() as f64)).collect::<Vec<_>>())
            }
        }
    }

    pub fn mean(&self) -> f64 {
        self.moments().0
    }
}

fn step(values: &[f64], p: f64) -> f64 {
    values[((p * values.len() as f64) as usize).min(values.len() - 1)]
}

fn weighted_moments(points: &[(f64, f64)]) -> (f64, f64) {
    let mean: f64 = points.iter().map(|(x, weight)| x * weight).sum();
    (mean, norm(&points.iter().map(|(x, weight)| (x - mean) * weight.sqrt()).collect::<Vec<_>>()))
}

#[cfg(test)]
#[path = "distribution_tests.rs"]
mod tests;
