//! The standard normal density inside a set of planes: its likeliest point, and a Gaussian that resembles it.

use nalgebra::{DMatrix, DVector};

use crate::numeric::dot;
use crate::reliability::gaussian::Axis;

/// Keeps the equations solvable where two planes are parallel.
const RIDGE: f64 = 1e-13;
/// Planes that push harder than this against each other leave no room between them.
const GREATEST_FORCE: f64 = 1e6;
const MOST_NEWTON_STEPS: usize = 80;

/// A linearised condition, which holds where its gap is at or below zero; or a linearised measurement.
#[derive(Clone, Debug)]
pub struct Plane {
    /// Of unit length.
    pub normal: Vec<f64>,
    /// The gap at the origin.
    pub offset: f64,
    /// For a measurement, the standard deviation of its likelihood across the plane.
    pub softness: Option<f64>,
}

impl Plane {
    pub fn gap(&self, u: &[f64]) -> f64 {
        dot(&self.normal, u) + self.offset
    }

    /// The square of a measurement's standardised error; zero for a condition.
    pub fn squared_error(&self, u: &[f64]) -> f64 {
        self.softness.map_or(0.0, |softness| (self.gap(u) / softness).powi(2))
    }
}

/// The point inside all the planes that is nearest to `from`, each measurement adding its squared error, by Lawson and Hanson's active sets on the dual problem.
pub fn project(planes: &[Plane], from: &[f64]) -> Option<Vec<f64>> {
    let mut active: Vec<usize> = (0..planes.len()).filter(|&j| planes[j].softness.is_some()).collect();
    let mut forces = vec![0.0; planes.len()];
    for _ in 0..4 * planes.len() + 4 {
        let entry = |i: usize, j: usize| {
            let (a, b) = (&planes[active[i]], &planes[active[j]]);
            if i == j {
                1.0 + RIDGE + a.softness.unwrap_or(0.0).powi(2)
            } else if i > j {
                dot(&a.normal, &b.normal)
            } else {
                0.0
            }
        };
        let gaps = DVector::from_iterator(active.len(), active.iter().map(|&j| planes[j].gap(from)));
        let wanted = DMatrix::from_fn(active.len(), active.len(), entry).cholesky()?.solve(&gaps);
        // A plane can push but not pull, so the step ends where the first force reaches zero.
        let pulling = active.iter().zip(&wanted).filter(|(j, wanted)| **wanted < 0.0 && planes[**j].softness.is_none());
        let blocked =
            pulling.map(|(&j, wanted)| (forces[j] / (forces[j] - wanted), j)).min_by(|a, b| a.0.total_cmp(&b.0));
        let fraction = blocked.map_or(1.0, |(fraction, _)| fraction);
        active.iter().zip(&wanted).for_each(|(&j, wanted)| forces[j] += fraction * (wanted - forces[j]));
        if let Some((_, released)) = blocked {
            active.retain(|&j| j != released);
            continue;
        }
        if active.iter().any(|&j| forces[j] > GREATEST_FORCE && planes[j].softness.is_none()) {
            return None;
        }
        let mut point = from.to_vec();
        for &j in &active {
            point.iter_mut().zip(&planes[j].normal).for_each(|(x, normal)| *x -= forces[j] * normal);
        }
        let idle = (0..planes.len()).filter(|j| !active.contains(j)).map(|j| (planes[j].gap(&point), j));
        match idle.max_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((gap, worst)) if gap > 1e-11 => active.push(worst),
            _ => return Some(point),
        }
    }
    None
}

/// The mean and the narrowed axes of the Gaussian. None where the planes leave no room; `near` is in or near them.
///
/// It is Laplace's approximation with each plane's step softened to a logarithmic barrier. That gives a half-space
/// at β its true depth and spread of about 1/β, and a slab or a corner its own size. A primal-dual Newton iteration
/// finds it, as least squares, which keeps its digits for slabs as thin as 1e-12.
pub fn gaussian(planes: &[Plane], near: &[f64]) -> Option<(Vec<f64>, Vec<Axis>)> {
    if planes.is_empty() {
        return Some((vec![0.0; near.len()], Vec::new()));
    }
    // Outside the span of the normals the density is untouched.
    let normals = DMatrix::from_fn(near.len(), planes.len(), |i, j| planes[j].normal[i]);
    let basis = normals.clone().qr().q();
    let (rows, rank, count) = (normals.tr_mul(&basis), basis.ncols(), planes.len());
    let start = basis.tr_mul(&DVector::from_column_slice(near));
    let gaps_at_start = DVector::from_iterator(count, planes.iter().map(|plane| plane.gap(near)));
    let (mut shift, mut slacks) = (DVector::zeros(rank), gaps_at_start.map(|gap| (-gap).max(0.2)));
    let mut forces = slacks.map(f64::recip);
    for _ in 0..MOST_NEWTON_STEPS {
        let gaps = &rows * &shift + &gaps_at_start;
        let misfits = &gaps + &slacks;
        let weights =
            DVector::from_fn(count, |i, _| planes[i].softness.map_or((forces[i] / slacks[i]).sqrt(), f64::recip));
        let entry = |i: usize, j: usize| {
            if i < count { weights[i] * rows[(i, j)] } else { f64::from(u8::from(i - count == j)) }
        };
        let mut wanted = DVector::from_fn(count + rank, |i, _| match i.checked_sub(count) {
            None if planes[i].softness.is_some() => -weights[i] * gaps[i],
            None => -1.0 / (slacks[i] * weights[i]) - weights[i] * misfits[i],
            Some(j) => -start[j] - shift[j],
        });
        let factors = DMatrix::from_fn(count + rank, rank, entry).qr();
        factors.q_tr_mul(&mut wanted);
        let root = factors.r();
        let step = root.solve_upper_triangular(&wanted.rows(0, rank))?;
        // A measurement has no slack, and its entries stay as they began.
        let mut slack_steps = -misfits - &rows * &step;
        (0..count).filter(|&i| planes[i].softness.is_some()).for_each(|i| slack_steps[i] = 0.0);
        let force_steps = DVector::from_fn(count, |i, _| (1.0 - forces[i] * (slacks[i] + slack_steps[i])) / slacks[i]);
        let changes = slack_steps.component_div(&slacks).insert_rows(count, count, 0.0)
            + force_steps.component_div(&forces).insert_rows(0, count, 0.0);
        if !(changes.iter().all(|change| change.is_finite()) && slacks.min() > 1e-15) {
            return None;
        }
        let fraction = 0.9 / (-changes.min()).max(0.9);
        shift += step * fraction;
        slacks += slack_steps * fraction;
        forces += force_steps * fraction;
        if changes.amax() < 0.03 {
            let decomposed = root.try_svd(false, true, f64::EPSILON, 1000)?;
            let directions = decomposed.v_t? * basis.transpose();
            let axis = |(i, size): (usize, &f64)| Axis {
                direction: directions.row(i).iter().copied().collect(),
                std: 1.0 / size,
            };
            let axes = decomposed.singular_values.iter().enumerate().map(axis).filter(|axis| axis.std < 0.95);
            return Some(((&basis * (start + shift)).iter().copied().collect(), axes.collect()));
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::distance;
    use crate::testing::assert_close;

    /// Holds beyond this distance in this direction.
    fn beyond(angle: f64, distance: f64) -> Plane {
        Plane { normal: vec![-angle.cos(), -angle.sin()], offset: distance, softness: None }
    }

    #[test]
    fn the_nearest_point_is_a_corner_only_where_both_planes_bind() {
        let (first, right) = (beyond(0.0, 3.0), std::f64::consts::FRAC_PI_2);
        assert!(distance(&project(&[first.clone(), beyond(right, 4.0)], &[0.0; 2]).unwrap(), &[3.0, 4.0]) < 1e-9);
        assert!(distance(&project(&[beyond(0.1, 2.0), first.clone()], &[0.0; 2]).unwrap(), &[3.0, 0.0]) < 1e-9);
        assert_eq!(project(&[first, beyond(2.0 * right, -2.0)], &[0.0; 2]), None);
    }

    #[test]
    fn a_slab_of_any_thickness_gets_a_gaussian_of_its_size() {
        for width in [1e-2, 1e-6, 1e-11] {
            let planes = [
                beyond(0.7, 3.0),
                Plane { normal: vec![0.7f64.cos(), 0.7f64.sin()], offset: -3.0 - width, softness: None },
            ];
            let (mean, axes) = gaussian(&planes, &project(&planes, &[0.0; 2]).unwrap()).unwrap();
            // Two barriers at half the width each give a precision of 8/width².
            assert_close(-planes[0].gap(&mean), 0.5 * width, 0.05);
            assert_close(axes[0].std, width / 8f64.sqrt(), 0.05);
            assert_eq!(axes.len(), 1);
        }
    }
}
