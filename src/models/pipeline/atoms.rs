//! The exact distribution of a sum of lengths that each take only a few values.

use crate::probability::Slice;

const MOST_VALUES: usize = 1 << 16;
/// In m. Rounding must not leave a need of 5,000 m uncovered by 5,000 m of pipe.
const SLACK: f64 = 1e-6;

pub struct Atoms {
    /// Each value in rising order, with the probability of it or more.
    tail: Vec<(f64, f64)>,
}

impl Atoms {
    /// None if a term is continuous, or the sums are too many to list.
    pub fn of_sum(terms: &[Vec<Slice>]) -> Option<Self> {
        let mut sums = vec![(0.0, 1.0)];
        for slices in terms {
            let points = slices.iter().map(|slice| (slice.low == slice.high).then_some((slice.low, slice.probability)));
            let term = merged(points.collect::<Option<_>>()?);
            if sums.len() * term.len() > MOST_VALUES {
                return None;
            }
            sums = merged(sums.iter().flat_map(|(a, p)| term.iter().map(move |(b, q)| (a + b, p * q))).collect());
        }
        for index in (1..sums.len()).rev() {
            sums[index - 1].1 += sums[index].1;
        }
        Some(Self { tail: sums })
    }

    /// The probability that the sum is more than `length`.
    pub fn above(&self, length: f64) -> f64 {
        let covered = self.tail.partition_point(|(value, _)| value - SLACK <= length);
        self.tail.get(covered).map_or(0.0, |(_, probability)| *probability)
    }

    /// The least length that covers each value.
    pub fn values(&self) -> impl Iterator<Item = f64> {
        self.tail.iter().map(|(value, _)| value - SLACK)
    }
}

fn merged(mut points: Vec<(f64, f64)>) -> Vec<(f64, f64)> {
    points.sort_by(|a, b| a.0.total_cmp(&b.0));
    points.dedup_by(|later, kept| {
        let is_same = later.0 - kept.0 < 0.01 * SLACK;
        kept.1 += if is_same { later.1 } else { 0.0 };
        is_same
    });
    points
}
