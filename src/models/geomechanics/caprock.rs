//! Shear and tensile failure of intact rock.

use super::strength::Friction;
use super::stress::Stresses;
use crate::numeric::Real;

/// The radius of the largest Mohr circle.
fn radius<R: Real>(effective: Stresses<R>) -> R {
    (effective.greatest() - effective.least()) * 0.5
}

/// The distance from the largest Mohr circle to the Mohr–Coulomb envelope.
pub fn shear_margin<R: Real>(effective: Stresses<R>, cohesion: R, friction: Friction<R>) -> R {
    let centre = (effective.greatest() + effective.least()) * 0.5;
    centre * friction.sin + cohesion * friction.cos - radius(effective)
}

pub fn shear_factor_of_safety<R: Real>(effective: Stresses<R>, cohesion: R, friction: Friction<R>) -> R {
    shear_margin(effective, cohesion, friction) / radius(effective) + 1.0
}

pub fn tensile_margin<R: Real>(effective: Stresses<R>, tensile_strength: R) -> R {
    effective.least() + tensile_strength
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_unconfined_sample_fails_at_its_compressive_strength() {
        let unconfined = Stresses { vertical: 30.0, max_horizontal: 0.0, min_horizontal: 0.0 };
        for friction in [Friction::from_angle(25.0), Friction::from_coefficient(0.8)] {
            assert!(shear_margin(unconfined, friction.cohesion(30.0), friction).abs() < 1e-12);
        }
    }
}
