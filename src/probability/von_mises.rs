//! The von Mises distribution of an angle about zero, in radians, by quadrature of its density.

use std::f64::consts::PI;
use std::sync::LazyLock;

use super::quadrature::{Rule, gauss_legendre};
use crate::numeric::search::bisect;

/// An integral ends where the density has fallen by this many factors of e.
const FALL: f64 = 45.0;

static RULE: LazyLock<Rule> = LazyLock::new(|| gauss_legendre(40));

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct VonMises {
    concentration: f64,
    /// The integral of the unscaled density over the circle.
    total: f64,
}

impl VonMises {
    fn new(concentration: f64) -> Self {
        let unscaled = Self { concentration, total: 1.0 };
        Self { concentration, total: 2.0 * unscaled.integral(PI, |_| 1.0) }
    }

    /// With this circular standard deviation, √(−2 ln R), where R is the mean cosine.
    pub fn with_std(std: f64) -> Self {
        let wanted = -(-0.5 * std * std).exp_m1();
        let shortfall = |ln: f64| 2.0 * Self::new(ln.exp()).integral(PI, |angle| 2.0 * (0.5 * angle).sin().powi(2));
        Self::new(bisect(-20.0, 25.0, |ln| shortfall(ln) < wanted).exp())
    }

    pub fn density(self, angle: f64) -> f64 {
        (-2.0 * self.concentration * (0.5 * angle).sin().powi(2)).exp() / self.total
    }

    /// The probability of lying within `arc` above −π, for an arc of at most π.
    pub fn lower_tail(self, arc: f64) -> f64 {
        self.integral(arc, |_| 1.0)
    }

    /// The ordinary standard deviation, of the angle taken between −π and π.
    pub fn linear_std(self) -> f64 {
        (2.0 * self.integral(PI, |angle| angle * angle)).sqrt()
    }

    /// Of `f` times the density, from −π over `arc`.
    fn integral(self, arc: f64, f: impl Fn(f64) -> f64) -> f64 {
        let end = arc - PI;
        let haversine = (0.5 * end).sin().powi(2) + 0.5 * FALL / self.concentration;
        let length = if haversine < 1.0 { end + 2.0 * haversine.sqrt().asin() } else { arc };
        let term =
            |&(share, weight): &(f64, f64)| weight * f(end - share * length) * self.density(end - share * length);
        length * RULE.iter().map(term).sum::<f64>()
    }
}
