//! Mohr–Coulomb strength, and its estimation from logs.

use crate::numeric::Real;

/// The porosity at which the sandstone correlation reaches zero strength.
pub const ZERO_STRENGTH_POROSITY: f64 = 1.0 / 2.8;

/// A friction angle φ, by its three functions; a compiled equation keeps only those that it uses.
#[derive(Clone, Copy)]
pub struct Friction<R> {
    /// μ = tan φ.
    pub coefficient: R,
    pub sin: R,
    pub cos: R,
}

impl<R: Real> Friction<R> {
    pub fn from_angle(degrees: R) -> Self {
        let angle = degrees.radians();
        Self { coefficient: angle.tan(), sin: angle.sin(), cos: angle.cos() }
    }

    pub fn from_coefficient(coefficient: R) -> Self {
        let secant = (coefficient.squared() + 1.0).sqrt();
        Self { coefficient, sin: coefficient / secant, cos: R::from(1.0) / secant }
    }

    /// The cohesion of a rock with this unconfined compressive strength.
    pub fn cohesion(self, ucs: R) -> R {
        ucs * self.sin.one_minus() / (self.cos * 2.0)
    }
}

/// The unconfined compressive strength of shale, from its P-wave velocity in m/s.
pub fn shale_ucs<R: Real>(velocity: R) -> R {
    (velocity * 1e-3).pow(2.93) * 0.77
}

/// The unconfined compressive strength of sandstone. The parabola would rise again past its zero, so it stops there.
pub fn sandstone_ucs<R: Real>(porosity: R) -> R {
    (porosity * 2.8).one_minus().greatest(0.0.into()).squared() * 357.0
}
