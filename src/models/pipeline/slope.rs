//! The submerged infinite slope. Gravity acts on the buoyant weight, but inertia on the total.

use crate::models::geomechanics::stress::{GRAVITY, SEAWATER_DENSITY};

/// Cyclic over static undrained strength.
pub const CYCLIC_SHARE: f64 = 0.8;

#[derive(Clone, Copy)]
pub struct Slope {
    /// Degrees.
    pub angle: f64,
    /// m below the seabed.
    pub slip_depth: f64,
    /// kg/m³.
    pub bulk_density: f64,
}

/// The horizontal accelerations, in g, at which a block starts to slide.
#[derive(Clone, Copy)]
pub struct Yield {
    pub downslope: f64,
    pub upslope: f64,
}

impl Slope {
    /// Total over buoyant unit weight.
    pub fn weight_ratio(self) -> f64 {
        self.bulk_density / (self.bulk_density - SEAWATER_DENSITY)
    }

    /// The shear stress on the slip plane in kPa: from gravity, and from a horizontal acceleration of 1 g.
    fn shear_stresses(self) -> (f64, f64) {
        let (sin, cos) = self.angle.to_radians().sin_cos();
        let overburden = self.slip_depth * self.bulk_density * GRAVITY * 1e-3;
        (overburden / self.weight_ratio() * sin * cos, overburden * cos * cos)
    }

    /// `strength` is the cyclic undrained strength in kPa, and `k` the seismic coefficient in g.
    pub fn clay_factor_of_safety(self, strength: f64, k: f64) -> f64 {
        let (from_gravity, per_g) = self.shear_stresses();
        strength / (from_gravity + k * per_g)
    }

    pub fn clay_yield(self, strength: f64) -> Yield {
        let (from_gravity, per_g) = self.shear_stresses();
        Yield { downslope: (strength - from_gravity) / per_g, upslope: (strength + from_gravity) / per_g }
    }

    /// `pore_pressure_ratio` is the excess pore pressure over the initial effective stress.
    pub fn sand_factor_of_safety(self, friction_angle: f64, pore_pressure_ratio: f64, k: f64) -> f64 {
        let (tan, inertia) = (self.angle.to_radians().tan(), k * self.weight_ratio());
        (1.0 - pore_pressure_ratio - inertia * tan) * friction_angle.to_radians().tan() / (tan + inertia)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    #[test]
    fn limiting_cases_have_a_factor_of_safety_of_one() {
        let slope = Slope { angle: 5.3, slip_depth: 9.0, bulk_density: 1500.0 };
        assert_close(slope.clay_factor_of_safety(23.0, slope.clay_yield(23.0).downslope), 1.0, 1e-12);
        assert_close(slope.sand_factor_of_safety(5.3, 0.0, 0.0), 1.0, 1e-12);
    }
}
