//! A distribution as a list of uniform pieces.

use super::{Distribution, normal};
use crate::numeric::linspace;

/// The slices reach this many standard deviations, and so leave out about 1e-12 on each side.
const REACH: f64 = 7.0;

/// A probability spread evenly from `low` to `high`, which may be equal.
#[derive(Clone, Copy)]
pub struct Slice {
    pub low: f64,
    pub high: f64,
    pub probability: f64,
}

impl Slice {
    pub fn middle(self) -> f64 {
        0.5 * (self.low + self.high)
    }

    /// The part from `low` up to, but not at, `high`.
    pub fn within(self, low: f64, high: f64) -> Option<Self> {
        if self.low == self.high {
            return (low..high).contains(&self.low).then_some(self);
        }
        let (low, high) = (self.low.max(low), self.high.min(high));
        (high > low).then(|| Self {
            low,
            high,
            probability: self.probability * ((high - low) / (self.high - self.low)),
        })
    }
}

impl Distribution {
    /// At most `count` slices, in rising order.
    pub fn slices(&self, count: usize) -> Vec<Slice> {
        let atom = |&value: &f64, probability: f64| Slice { low: value, high: value, probability };
        match self {
            Self::Fixed(value) => vec![atom(value, 1.0)],
            Self::Empirical(values) if values.len() <= count => {
                values.iter().map(|value| atom(value, 1.0 / values.len() as f64)).collect()
            }
            Self::Weighted(steps) if steps.atoms.len() <= count => {
                steps.atoms.iter().map(|(value, probability)| atom(value, *probability)).collect()
            }
            _ => {
                let knots: Vec<(f64, f64)> =
                    linspace(-REACH, REACH, count + 1).map(|z| (self.at(z), normal::cdf(z))).collect();
                let total = knots[count].1 - knots[0].1;
                knots
                    .windows(2)
                    .map(|pair| Slice {
                        low: pair[0].0,
                        high: pair[1].0.max(pair[0].0),
                        probability: (pair[1].1 - pair[0].1) / total,
                    })
                    .collect()
            }
        }
    }
}
