//! Regressions for Newmark displacement where there is no record.

use std::f64::consts::LN_10;

use crate::probability::normal;

#[derive(Clone, Copy)]
pub enum Regression {
    Jibson2007,
    AmbraseysMenu1988,
    SaygiliRathje2008,
}

/// The yield accelerations, in g, that the regressions were fitted to.
pub const FITTED_YIELDS: [f64; 2] = [0.05, 0.4];

impl Regression {
    /// The median displacement in m; both accelerations are in g.
    pub fn displacement(self, yield_acceleration: f64, pga: f64) -> f64 {
        let r = yield_acceleration / pga;
        if r >= 1.0 {
            return 0.0;
        }
        let centimetres = match self {
            Self::Jibson2007 => 10f64.powf(0.215 + 2.341 * (1.0 - r).log10() - 1.438 * r.log10()),
            Self::AmbraseysMenu1988 => 10f64.powf(0.90 + 2.53 * (1.0 - r).log10() - 1.09 * r.log10()),
            Self::SaygiliRathje2008 => {
                (5.52 - 4.43 * r - 20.39 * r.powi(2) + 42.61 * r.powi(3) - 28.74 * r.powi(4) + 0.72 * pga.ln()).exp()
            }
        };
        centimetres / 100.0
    }

    /// The standard deviation of ln D.
    pub fn scatter(self) -> f64 {
        match self {
            Self::Jibson2007 => 0.510 * LN_10,
            Self::AmbraseysMenu1988 => 0.30 * LN_10,
            Self::SaygiliRathje2008 => 1.13,
        }
    }

    /// The chance that a displacement with this median passes `limit`.
    pub fn exceedance(self, median: f64, limit: f64) -> f64 {
        normal::cdf((median / limit).ln() / self.scatter())
    }
}

#[cfg(test)]
mod tests {
    use super::Regression::*;
    use crate::testing::assert_close;

    #[test]
    fn medians_match_independently_computed_values() {
        for (regression, wanted) in [(Jibson2007, 0.06142), (AmbraseysMenu1988, 0.1738), (SaygiliRathje2008, 0.2074)] {
            assert_close(regression.displacement(0.1, 0.4), wanted, 3e-4);
            assert_eq!(regression.exceedance(regression.displacement(0.4, 0.4), 1.0), 0.0);
        }
    }
}
