//! The gamma, beta and von Mises quantiles, which have no closed form: solved once, then interpolated.

use std::f64::consts::{PI, TAU};
use std::sync::OnceLock;

use statrs::function::{beta, gamma};

use super::normal;
use super::von_mises::VonMises;
use crate::numeric::search::newton;

/// The table covers this many standard deviations each way; beyond it each value is solved for.
const REACH: f64 = 12.0;
const STEPS_PER_UNIT: f64 = 32.0;
/// The bounds of the coordinate, where its exponential is still a number.
const COORDINATE_LIMIT: f64 = 700.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Family {
    /// Unit scale; its coordinate is ln x.
    Gamma { shape: f64 },
    /// On 0 to 1; its coordinate is the logit of x.
    Beta { a: f64, b: f64 },
    /// As a share of the turn from −π, whose logit is its coordinate.
    VonMises(VonMises),
}

/// A quantile function, held in a coordinate where it is smooth right into both tails.
#[derive(Debug)]
pub struct Tabulated {
    pub family: Family,
    /// The coordinate and its slope at evenly spaced normal scores.
    knots: OnceLock<Vec<[f64; 2]>>,
}

impl PartialEq for Tabulated {
    fn eq(&self, other: &Self) -> bool {
        self.family == other.family
    }
}

fn logistic(t: f64) -> f64 {
    1.0 / (1.0 + (-t).exp())
}

impl Family {
    /// The probability below the coordinate `t`, or above it.
    fn tail(self, t: f64, upper: bool) -> f64 {
        let tail = match (self, upper) {
            // statrs rounds arguments this small to zero; here the series' first term is exact.
            (Self::Gamma { shape }, _) if t < -30.0 => {
                let ln_lower = shape * t - gamma::ln_gamma(shape + 1.0);
                Some(if upper { -ln_lower.exp_m1() } else { ln_lower.exp() })
            }
            (Self::Gamma { shape }, false) => gamma::checked_gamma_lr(shape, t.exp()).ok(),
            (Self::Gamma { shape }, true) => gamma::checked_gamma_ur(shape, t.exp()).ok(),
            (Self::Beta { a, b }, _) if t > 0.0 => Some(Self::Beta { a: b, b: a }.tail(-t, !upper)),
            (Self::Beta { a, b }, _) if t < -30.0 => {
                let ln_lower = a * t - a.ln() - beta::ln_beta(a, b);
                Some(if upper { -ln_lower.exp_m1() } else { ln_lower.exp() })
            }
            (Self::Beta { a, b }, false) => beta::checked_beta_reg(a, b, logistic(t)).ok(),
            (Self::Beta { a, b }, true) => beta::checked_beta_reg(b, a, logistic(-t)).ok(),
            (Self::VonMises(angle), _) => {
                let smaller = angle.lower_tail(TAU * logistic(-t.abs()));
                Some(if upper == (t > 0.0) { smaller } else { 1.0 - smaller })
            }
        };
        tail.unwrap_or(f64::NAN)
    }

    /// The density of the coordinate.
    fn density(self, t: f64) -> f64 {
        match self {
            Self::Gamma { shape } => (shape * t - t.exp() - gamma::ln_gamma(shape)).exp(),
            Self::Beta { a, b } => (a * logistic(t).ln() + b * logistic(-t).ln() - beta::ln_beta(a, b)).exp(),
            Self::VonMises(angle) => angle.density(TAU * logistic(t) - PI) * TAU * logistic(t) * logistic(-t),
        }
    }

    /// The coordinate at normal score `z`, and its slope.
    fn solve(self, z: f64, start: f64) -> [f64; 2] {
        let (upper, ln_wanted) = (z > 0.0, normal::cdf(-z.abs().min(37.0)).ln());
        let t = newton(-COORDINATE_LIMIT, COORDINATE_LIMIT, start, |t| {
            let tail = self.tail(t, upper);
            let excess = tail.ln() - ln_wanted;
            (if upper { -excess } else { excess }, self.density(t) / tail)
        });
        let slope = normal::density(z) / self.density(t);
        [t, if t.abs() < COORDINATE_LIMIT - 1.0 && slope.is_finite() { slope } else { 0.0 }]
    }
}

impl Tabulated {
    pub fn new(family: Family) -> Self {
        Self { family, knots: OnceLock::new() }
    }

    fn coordinate(&self, z: f64) -> [f64; 2] {
        let knots = self.knots.get_or_init(|| {
            let mut start = 0.0;
            let knot = |index: usize| {
                let knot = self.family.solve(index as f64 / STEPS_PER_UNIT - REACH, start);
                start = knot[0] + knot[1] / STEPS_PER_UNIT;
                knot
            };
            (0..=(2.0 * REACH * STEPS_PER_UNIT) as usize).map(knot).collect()
        });
        if z.is_nan() {
            return [z; 2];
        }
        if z.abs() >= REACH - 1e-9 {
            return self.family.solve(z, knots[if z < 0.0 { 0 } else { knots.len() - 1 }][0]);
        }
        // Cubic Hermite interpolation.
        let position = (z + REACH) * STEPS_PER_UNIT;
        let index = position as usize;
        let ([t0, d0], [t1, d1], s) = (knots[index], knots[index + 1], position - index as f64);
        let (d0, d1, rise) = (d0 / STEPS_PER_UNIT, d1 / STEPS_PER_UNIT, t1 - t0);
        let (square, cube) = (3.0 * rise - 2.0 * d0 - d1, d0 + d1 - 2.0 * rise);
        [t0 + s * (d0 + s * (square + s * cube)), (d0 + s * (2.0 * square + 3.0 * s * cube)) * STEPS_PER_UNIT]
    }

    /// The quantile at normal score `z`, and its slope.
    pub fn at(&self, z: f64) -> (f64, f64) {
        let [t, slope] = self.coordinate(z);
        match self.family {
            Family::Gamma { .. } => {
                let x = t.exp();
                (x, x * slope)
            }
            Family::Beta { .. } | Family::VonMises(_) => {
                let odds = (-t).exp();
                let x = 1.0 / (1.0 + odds);
                (x, x * (x * odds) * slope)
            }
        }
    }
}
