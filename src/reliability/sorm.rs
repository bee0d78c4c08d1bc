//! Second-order corrections to FORM, by Breitung (1984) and by Hohenbichler and Rackwitz (1988).

use nalgebra::{DMatrix, DVector};

use super::LimitState;
use super::form::DesignPoint;
use crate::numeric::norm;
use crate::probability::normal;

/// The Hessian is the central difference of exact gradients over this step, good to about 1e-9.
const STEP: f64 = 1e-4;

pub struct SecondOrder {
    /// Rising; positive where the surface curves into the failure region and makes it smaller.
    pub curvatures: Vec<f64>,
    pub hohenbichler: Option<f64>,
    pub breitung: Option<f64>,
}

pub fn correct(limit_state: &LimitState, point: &DesignPoint) -> SecondOrder {
    let Some(curvatures) = curvatures(limit_state, point) else {
        return SecondOrder { curvatures: Vec::new(), hohenbichler: None, breitung: None };
    };
    // The formulas hold for the side away from the origin, which is the safe side when β is negative.
    let tail = normal::cdf(-point.beta.abs());
    let with_factor = |factor: f64| {
        let terms = curvatures.iter().map(|curvature| 1.0 + factor.copysign(point.beta) * curvature);
        let corrected = tail / terms.clone().map(f64::sqrt).product::<f64>();
        let is_valid = terms.clone().all(|term| term > 1e-6) && corrected <= 1.0;
        is_valid.then_some(if point.beta < 0.0 { 1.0 - corrected } else { corrected })
    };
    let breitung = with_factor(point.beta.abs());
    let hohenbichler = if tail > 0.0 { with_factor(normal::density(point.beta) / tail) } else { breitung };
    SecondOrder { curvatures, hohenbichler, breitung }
}

fn curvatures(limit_state: &LimitState, point: &DesignPoint) -> Option<Vec<f64>> {
    let size = point.u.len();
    if size < 2 {
        return Some(Vec::new());
    }
    let scale = norm(&limit_state.gradient(&point.u).1);
    let mut hessian = DMatrix::zeros(size, size);
    for i in 0..size {
        let [above, below] = [STEP, -STEP].map(|step| {
            let mut u = point.u.clone();
            u[i] += step;
            DVector::from_vec(limit_state.gradient(&u).1) / scale
        });
        hessian.set_column(i, &((above - below) / (2.0 * STEP)));
    }
    // A Householder reflection that takes the first axis to α takes the others to the tangent plane.
    let mut mirror = DVector::from_column_slice(&point.alpha);
    mirror[0] += mirror[0].signum();
    let reflection = DMatrix::identity(size, size) - &mirror * mirror.transpose() * (2.0 / mirror.norm_squared());
    let tangents = reflection.columns(1, size - 1);
    let projected = tangents.transpose() * (&hessian + hessian.transpose()) * tangents * 0.5;
    let is_finite = projected.iter().all(|entry| entry.abs() < 1e100);
    let eigen = is_finite.then_some(projected)?.try_symmetric_eigen(f64::EPSILON, 100_000)?;
    let mut curvatures: Vec<f64> = eigen.eigenvalues.iter().copied().collect();
    curvatures.sort_by(f64::total_cmp);
    Some(curvatures)
}
