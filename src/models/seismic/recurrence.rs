//! Gutenberg–Richter recurrence.

use std::sync::LazyLock;

use crate::numeric::linspace;
use crate::probability::quadrature::{Rule, gauss_legendre};

const WIDEST_PANEL: f64 = 0.4;
static RULE: LazyLock<Rule> = LazyLock::new(|| gauss_legendre(3));

#[derive(Clone, Copy)]
pub struct Recurrence {
    /// Earthquakes a year at or above the minimum magnitude.
    pub rate: f64,
    /// The rate of the exponential distribution of magnitude: b in natural logarithms.
    pub decay: f64,
    pub min_magnitude: f64,
    /// May be infinite, or equal to the minimum.
    pub max_magnitude: f64,
}

impl Recurrence {
    /// Magnitudes with their probabilities, for integrating up to `limit` a function that has these `kinks`.
    pub fn magnitudes(self, limit: f64, kinks: &[f64]) -> Vec<(f64, f64)> {
        let (low, high) = (self.min_magnitude, self.max_magnitude.min(limit));
        if self.max_magnitude - low < 1e-9 {
            return vec![(low, 1.0)];
        }
        let mut edges: Vec<f64> =
            kinks.iter().copied().filter(|kink| (low..high).contains(kink)).chain([low, high]).collect();
        edges.sort_by(f64::total_cmp);
        let kept = -(-self.decay * (self.max_magnitude - low)).exp_m1();
        let mut nodes = Vec::new();
        for pair in edges.windows(2).filter(|pair| pair[1] > pair[0]) {
            let panels = ((pair[1] - pair[0]) / WIDEST_PANEL.min(1.0 / self.decay)).ceil();
            let width = (pair[1] - pair[0]) / panels;
            for start in linspace(pair[0], pair[1], panels as usize + 1).take(panels as usize) {
                let density = |magnitude: f64| self.decay * (-self.decay * (magnitude - low)).exp() / kept;
                nodes.extend(
                    RULE.iter().map(|(x, weight)| (start + x * width, weight * width * density(start + x * width))),
                );
            }
        }
        nodes
    }
}
