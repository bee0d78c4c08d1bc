//! The probability that a standard normal point lies beyond several planes, by Genz's conditioning.

use super::{Key, QuasiRandom, normal};
use crate::numeric::{Column, LANES, dot, norm};

const BLOCKS: usize = 16;

/// The half-space `normal · u ≥ distance`, with a normal of unit length.
#[derive(Clone)]
pub struct HalfSpace {
    pub normal: Vec<f64>,
    pub distance: f64,
}

/// The probability of lying in at least one, as a sum of disjoint parts, so that small values keep their digits.
pub fn union(spaces: &[HalfSpace]) -> f64 {
    let mut spaces = spaces.to_vec();
    spaces.sort_by(|a, b| a.distance.total_cmp(&b.distance));
    let outside =
        |space: &HalfSpace| HalfSpace { normal: space.normal.iter().map(|x| -x).collect(), distance: -space.distance };
    let first_in = |i: usize| spaces[..i].iter().map(outside).chain([spaces[i].clone()]).collect::<Vec<_>>();
    (0..spaces.len()).map(|i| intersection(&first_in(i))).sum::<f64>().min(1.0)
}

/// The probability of lying in all.
pub fn intersection(spaces: &[HalfSpace]) -> f64 {
    let mut spaces = spaces.to_vec();
    spaces.sort_by(|a, b| b.distance.total_cmp(&a.distance));
    if let [only] = &spaces[..] {
        return normal::cdf(-only.distance);
    }
    let rows = triangular(&spaces);
    let points = QuasiRandom::new(spaces.len(), Key::new(0));
    let (mut drawn, mut total) = (Column::zeros(spaces.len()), 0.0);
    let [mut weight, mut tail, mut work] = [Column::ZERO; 3];
    for block in 0..BLOCKS {
        weight.fill(1.0);
        for (i, (space, row)) in spaces.iter().zip(&rows).enumerate() {
            work.fill(-space.distance);
            (0..i).for_each(|j| work.add_scaled(row[j], &drawn[j]));
            // A plane that adds no direction divides by almost nothing, and so acts as a step.
            work.update(&weight, |slack, _| slack / row[i].max(1e-12));
            normal::cdf_column(&mut tail, &work);
            weight.update(&tail, |weight, tail| weight * tail);
            points.uniform(block, i, &mut work);
            work.update(&tail, |p, tail| (p * tail).max(1e-300));
            normal::quantile_column(&mut drawn[i], &work);
            drawn[i].update(&work, |z, _| -z);
        }
        total += weight.sum();
    }
    total / (BLOCKS * LANES) as f64
}

/// Each normal's coordinates in the basis that Gram–Schmidt builds from those before it.
fn triangular(spaces: &[HalfSpace]) -> Vec<Vec<f64>> {
    let mut basis: Vec<Vec<f64>> = Vec::new();
    let row = |space: &HalfSpace| {
        let (mut rest, mut row) = (space.normal.clone(), Vec::new());
        for axis in &basis {
            let along = dot(&rest, axis);
            rest.iter_mut().zip(axis).for_each(|(rest, axis)| *rest -= along * axis);
            row.push(along);
        }
        let length = norm(&rest);
        let is_new = length > 1e-7;
        basis.push(rest.iter().map(|x| if is_new { x / length } else { 0.0 }).collect());
        row.push(if is_new { length } else { 0.0 });
        row
    };
    spaces.iter().map(row).collect()
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;
    use crate::testing::assert_close;

    fn plane(angle: f64, distance: f64) -> HalfSpace {
        HalfSpace { normal: vec![angle.cos(), angle.sin()], distance }
    }

    #[test]
    fn wedges_and_independent_planes_match_their_closed_forms() {
        assert_close(intersection(&[plane(0.0, 0.0), plane(1.0, 0.0)]), (PI - 1.0) / (2.0 * PI), 1e-3);
        let (p, q) = (normal::cdf(-7.0), normal::cdf(-7.5));
        assert_close(intersection(&[plane(0.0, 7.0), plane(PI / 2.0, 7.5)]), p * q, 1e-9);
        assert_close(union(&[plane(0.0, 7.0), plane(PI / 2.0, 7.5)]), p + q, 1e-9);
    }

    #[test]
    fn a_plane_behind_another_adds_nothing() {
        assert_close(union(&[plane(0.3, 3.0), plane(0.3, 3.5)]), normal::cdf(-3.0), 1e-9);
        assert_close(intersection(&[plane(0.3, 3.0), plane(0.3, 3.5)]), normal::cdf(-3.5), 1e-9);
    }
}
