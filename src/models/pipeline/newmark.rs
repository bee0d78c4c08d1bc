//! Newmark's rigid sliding block, integrated as USGS SLAMMER does it.

use super::slope::Yield;
use crate::models::geomechanics::stress::STANDARD_GRAVITY;

/// The net displacement, in m, under `accelerations` times `scale`; a negative scale reverses the polarity.
pub fn displacement(accelerations: &[f64], time_step: f64, scale: f64, limits: Yield) -> f64 {
    let (mut velocity, mut previous, mut distance) = (0.0, 0.0, 0.0);
    for ground in accelerations.iter().map(|a| a * scale) {
        let (direction, limit) = if velocity > 0.0 || (velocity == 0.0 && ground > limits.downslope) {
            (1.0, limits.downslope)
        } else if velocity < 0.0 || ground < -limits.upslope {
            (-1.0, -limits.upslope)
        } else {
            continue;
        };
        let relative = (ground - limit) * STANDARD_GRAVITY;
        let next = velocity + 0.5 * time_step * (relative + previous);
        // The block stops within a step and does not reverse in it. Other rules differ by up to 12% on coarse records.
        let (next, relative) = if next * direction > 0.0 { (next, relative) } else { (0.0, 0.0) };
        distance += 0.5 * time_step * (velocity + next);
        (velocity, previous) = (next, relative);
    }
    f64::abs(distance)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    #[test]
    fn a_rectangular_pulse_matches_newmarks_closed_form() {
        // A pulse of height A and length T moves the block by A g T² (A − ky)/(2 ky).
        let pulse: Vec<f64> = (0..40_000).map(|i| if i < 5000 { 1.0 } else { 0.0 }).collect();
        let closed_form = |ky: f64| 0.4 * STANDARD_GRAVITY * 0.25 * (0.4 - ky) / (2.0 * ky);
        let one_way = Yield { downslope: 0.1, upslope: f64::INFINITY };
        assert_close(displacement(&pulse, 1e-4, 0.4, one_way), closed_form(0.1), 1e-3);
        assert_eq!(displacement(&pulse, 1e-4, -0.4, one_way), 0.0);
        assert_close(displacement(&pulse, 1e-4, -0.4, Yield { upslope: 0.25, ..one_way }), closed_form(0.25), 1e-3);
    }
}
