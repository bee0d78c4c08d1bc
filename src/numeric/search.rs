//! One-dimensional searches with a fixed budget.

/// The point in `[low, high]` where `is_past` turns from false to true, to the precision of an `f64`.
pub fn bisect(mut low: f64, mut high: f64, mut is_past: impl FnMut(f64) -> bool) -> f64 {
    let tolerance = (high - low).abs() * 1e-17;
    loop {
        let middle = 0.5 * low + 0.5 * high;
        let has_room = (high - low).abs() > tolerance && middle != low && middle != high && middle.is_finite();
        if !has_room {
            return middle;
        }
        if is_past(middle) { high = middle } else { low = middle }
    }
}

/// The root of a rising function in `[low, high]`, by Newton's method kept inside a shrinking bracket.
///
/// `f` returns the value and its slope.
pub fn newton(mut low: f64, mut high: f64, start: f64, mut f: impl FnMut(f64) -> (f64, f64)) -> f64 {
    let mut x = start.max(low).min(high);
    let mut last_step = f64::INFINITY;
    for _ in 0..200 {
        let (value, slope) = f(x);
        if value == 0.0 {
            break;
        }
        if value > 0.0 {
            high = x
        } else {
            low = x
        }
        let step = value / slope;
        if step.abs() <= 1e-12 * x.abs().max(1e-3) && slope.is_finite() {
            return x - step;
        }
        let is_sound = x - step > low && x - step < high && step.abs() < 0.7 * last_step;
        let next = if is_sound { x - step } else { 0.5 * (low + high) };
        last_step = (next - x).abs();
        if last_step <= 1e-15 * x.abs() {
            break;
        }
        x = next;
    }
    x
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    #[test]
    fn both_find_a_cube_root() {
        assert_close(bisect(0.0, 9.0, |x| x.powi(3) > 2.0), 2f64.cbrt(), 1e-15);
        assert_close(newton(-9.0, 9.0, 0.0, |x| (x.powi(3) - 2.0, 3.0 * x * x)), 2f64.cbrt(), 1e-14);
    }
}
