//! Variables that take only a list of values.

use super::normal;

/// Values that each have their own probability.
#[derive(Debug, PartialEq)]
pub struct Steps {
    /// Each value with its probability, in rising order.
    pub atoms: Vec<(f64, f64)>,
    /// The normal score at which each value after the first begins.
    edges: Vec<f64>,
}

impl Steps {
    pub fn new(values: impl Iterator<Item = (f64, f64)>) -> Self {
        let mut atoms: Vec<(f64, f64)> = values.filter(|(_, weight)| *weight > 0.0).collect();
        atoms.sort_by(|a, b| a.0.total_cmp(&b.0));
        let largest = atoms.iter().map(|(_, weight)| *weight).fold(0.0, f64::max);
        let total: f64 = atoms.iter().map(|(_, weight)| weight / largest).sum();
        atoms.iter_mut().for_each(|(_, weight)| *weight = *weight / largest / total);
        // Each tail is summed from its own end, so that a rare value keeps its digits on either side.
        let running = |sum: &mut f64, (_, probability): &(f64, f64)| {
            *sum += probability;
            Some(*sum)
        };
        let above: Vec<f64> = atoms.iter().skip(1).rev().scan(0.0, running).collect();
        let edge = |(below, &above): (f64, &f64)| {
            if below < above { normal::quantile(below) } else { -normal::quantile(above) }
        };
        Self { edges: atoms.iter().scan(0.0, running).zip(above.iter().rev()).map(edge).collect(), atoms }
    }

    pub fn only_value(&self) -> Option<f64> {
        Some(self.atoms.first()?.0).filter(|first| self.atoms.iter().all(|(value, _)| value == first))
    }

    pub fn at(&self, z: f64) -> f64 {
        self.atoms[self.edges.partition_point(|&edge| edge <= z)].0
    }

    /// A normal score beyond which the value no longer changes.
    pub fn reach(&self) -> f64 {
        self.edges
            .first()
            .into_iter()
            .chain(self.edges.last())
            .map(|edge| edge.abs().ceil() + 1.0)
            .fold(5.0, f64::max)
            .min(40.0)
    }
}

/// The staircase `level` at the score `z` with its steps rounded off, and the slope there.
pub fn smoothed(level: impl Fn(f64) -> f64, reach: f64, z: f64) -> (f64, f64) {
    const BANDWIDTH: f64 = 0.2;
    const SPACING: f64 = 0.125;
    let lowest = level(f64::NEG_INFINITY);
    let (mut value, mut slope, mut previous) = (lowest, 0.0, lowest);
    for index in 0..=(2.0 * reach / SPACING) as usize {
        let position = index as f64 * SPACING - reach;
        let next = level(position + 0.5 * SPACING);
        if next != previous {
            value += (next - previous) * normal::cdf((z - position) / BANDWIDTH);
            slope += (next - previous) * normal::density((z - position) / BANDWIDTH) / BANDWIDTH;
        }
        previous = next;
    }
    (value, slope)
}
