//! Percentiles and histograms of a sample.

/// The values below which these rising fractions of the sample lie. Reorders `values`.
pub fn percentiles<const N: usize>(values: &mut [f64], fractions: [f64; N]) -> [f64; N] {
    let mut done = 0;
    fractions.map(|fraction| {
        if values.is_empty() {
            return f64::NAN;
        }
        let rank = ((fraction * values.len() as f64) as usize).min(values.len() - 1);
        let value = *values[done..].select_nth_unstable_by(rank - done, f64::total_cmp).1;
        done = rank;
        value
    })
}

/// The weight below the range, in each of its equal bins, and above it.
pub fn histogram(points: impl Iterator<Item = (f64, f64)>, [low, high]: [f64; 2], bins: usize) -> Vec<f64> {
    let mut weights = vec![0.0; bins + 2];
    let per_unit = bins as f64 / (high - low);
    for (x, weight) in points {
        let inside = 1 + (((x - low) * per_unit) as usize).min(bins - 1);
        weights[if x < low { 0 } else { inside + (bins + 1 - inside) * usize::from(x > high) }] += weight;
    }
    weights
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn whole_numbers_give_their_known_summary() {
        let mut values: Vec<f64> = (0..101).map(|i| f64::from(i * 37 % 101)).collect();
        assert_eq!(percentiles(&mut values, [0.1, 0.5, 0.9]), [10.0, 50.0, 90.0]);
        assert_eq!(histogram(values.iter().map(|&x| (x, 1.0)), [10.0, 90.0], 2), [10.0, 40.0, 41.0, 10.0]);
    }
}
