//! The stress state, and how a change of pore pressure or temperature moves it.

use crate::numeric::Real;

/// m/s².
pub const GRAVITY: f64 = 9.81;
/// The unit g, in which accelerations are given.
pub const STANDARD_GRAVITY: f64 = 9.80665;
/// kg/m³.
pub const SEAWATER_DENSITY: f64 = 1025.0;

/// The principal stresses, of which one is vertical.
#[derive(Clone, Copy)]
pub struct Stresses<R> {
    pub vertical: R,
    pub max_horizontal: R,
    pub min_horizontal: R,
}

/// What injection or depletion does.
#[derive(Clone, Copy)]
pub struct Loading<R> {
    pub pressure_change: R,
    /// The change of each total stress for a unit change of pore pressure.
    pub vertical_path: R,
    pub horizontal_path: R,
    pub biot: R,
    /// The change of both horizontal stresses with temperature; negative for cooling.
    pub thermal_stress: R,
}

impl<R: Real> Stresses<R> {
    /// The effective stresses after loading. Biot's coefficient acts on the change alone.
    pub fn effective(self, pore_pressure: R, loading: Loading<R>) -> Self {
        let relief = |path: R| pore_pressure - (path - loading.biot) * loading.pressure_change;
        Self {
            vertical: self.vertical - relief(loading.vertical_path),
            max_horizontal: self.max_horizontal - relief(loading.horizontal_path) + loading.thermal_stress,
            min_horizontal: self.min_horizontal - relief(loading.horizontal_path) + loading.thermal_stress,
        }
    }

    pub fn least(self) -> R {
        self.vertical.least(self.min_horizontal.least(self.max_horizontal))
    }

    pub fn greatest(self) -> R {
        self.vertical.greatest(self.min_horizontal.greatest(self.max_horizontal))
    }
}

/// The pressure under `water_depth` m of sea.
pub fn water_column<R: Real>(water_depth: R) -> R {
    water_depth * (SEAWATER_DENSITY * GRAVITY * 1e-6)
}

/// The vertical stress at `depth` m below sea level, under rock of `density` kg/m³.
pub fn overburden<R: Real>(density: R, depth: R, water_depth: R) -> R {
    water_column(water_depth) + density * (depth - water_depth) * (GRAVITY * 1e-6)
}

pub fn horizontal_from_k0<R: Real>(k0: R, vertical: R, pore_pressure: R) -> R {
    k0 * (vertical - pore_pressure) + pore_pressure
}

pub fn poisson_from_velocities<R: Real>(vp_vs_ratio: R) -> R {
    (vp_vs_ratio.squared() - 2.0) / ((vp_vs_ratio.squared() - 1.0) * 2.0)
}

/// The horizontal stress path of a wide reservoir that cannot strain sideways.
pub fn uniaxial_path<R: Real>(poisson: R, biot: R) -> R {
    biot * (poisson * 2.0).one_minus() / poisson.one_minus()
}

/// MPa for each kelvin, in a wide, thin layer that cannot strain sideways. The modulus is in GPa, the expansion linear.
pub fn thermal_coefficient<R: Real>(youngs_modulus: R, expansion: R, poisson: R) -> R {
    youngs_modulus * 1e3 * expansion / poisson.one_minus()
}

/// The horizontal stress path of a reservoir bounded by normal faults.
pub fn faulted_path<R: Real>(poisson: R, sin_friction: R, biot: R) -> R {
    let is_stiff = poisson.is_below(sin_friction.one_minus() * 0.5);
    biot * is_stiff.select(sin_friction + 1.0 - poisson * 2.0, sin_friction * 2.0) / (sin_friction + 1.0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    #[test]
    fn the_two_faulted_paths_meet_at_the_threshold() {
        assert_close(faulted_path(0.25 - 1e-12, 0.5, 1.0), 2.0 / 3.0, 1e-9);
        assert_close(faulted_path(0.25, 0.5, 1.0), 2.0 / 3.0, 1e-15);
    }

    #[test]
    fn a_poisson_solid_has_its_textbook_values() {
        assert_close(poisson_from_velocities(3f64.sqrt()), 0.25, 1e-14);
        assert_close(uniaxial_path(0.25, 0.9), 0.6, 1e-15);
    }
}
