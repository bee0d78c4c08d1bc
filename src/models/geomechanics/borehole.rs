//! What a vertical well and the crust's own strength say about the stresses.
//!
//! The wall's hoop stress is Kirsch's, for a wall that mud does not penetrate. Stresses are total, and each margin is
//! positive where the rock holds.

use super::stress::Stresses;
use crate::numeric::Real;

#[derive(Clone, Copy)]
pub struct Wall<R> {
    pub stresses: Stresses<R>,
    pub pore_pressure: R,
    pub mud_pressure: R,
    /// Positive for a cooled wall.
    pub thermal_stress: R,
}

impl<R: Real> Wall<R> {
    fn overbalance(self) -> R {
        self.mud_pressure - self.pore_pressure
    }

    /// The effective hoop stress where the far-field stress `along` runs along the wall.
    fn hoop(self, along: R, across: R) -> R {
        along * 3.0 - across - self.pore_pressure * 2.0 - self.overbalance() - self.thermal_stress
    }

    /// The Mohr–Coulomb strength under the mud's confinement, less the greatest hoop stress.
    pub fn breakout_margin(self, ucs: R, friction_angle: R) -> R {
        let sin = friction_angle.radians().sin();
        ucs + self.overbalance() * (sin + 1.0) / sin.one_minus()
            - self.hoop(self.stresses.max_horizontal, self.stresses.min_horizontal)
    }

    pub fn fracture_margin(self, tensile_strength: R) -> R {
        self.hoop(self.stresses.min_horizontal, self.stresses.max_horizontal) + tensile_strength
    }
}

/// Positive where no cohesionless fault of any orientation would slip: σ3′ > 0 and σ1′/σ3′ < (√(1 + μ²) + μ)².
pub fn equilibrium_margin<R: Real>(stresses: Stresses<R>, pore_pressure: R, friction_coefficient: R) -> R {
    let (least, greatest) = (stresses.least() - pore_pressure, stresses.greatest() - pore_pressure);
    let limit = ((friction_coefficient.squared() + 1.0).sqrt() + friction_coefficient).squared();
    least.least(least * limit - greatest)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    proptest! {
        #![proptest_config(seeded(500))]

        #[test]
        fn equilibrium_holds_where_friction_exceeds_the_critical_one(vertical in 21.0..90.0f64, low in 21.0..60.0f64, friction in 0.1..1.2f64) {
            let stresses = Stresses { vertical, max_horizontal: 1.3 * low, min_horizontal: low };
            let (greatest, least) = (vertical.max(1.3 * low), vertical.min(low));
            let critical = ((greatest - least) / (greatest + least - 40.0)).asin().tan();
            prop_assert_eq!(equilibrium_margin(stresses, 20.0, friction) > 0.0, friction > critical);
        }
    }
}
