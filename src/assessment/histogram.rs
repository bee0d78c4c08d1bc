//! A distribution as equal bins, as results give it.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::numeric::linspace;

#[derive(Serialize, Deserialize, ToSchema)]
pub struct Histogram {
    /// One more than there are bins.
    pub edges: Vec<f64>,
    /// The probability in each bin.
    pub probabilities: Vec<f64>,
    /// The probability below the first edge.
    pub below: f64,
    /// The probability above the last edge.
    pub above: f64,
}

impl Histogram {
    /// `shares` holds the probability below `range`, that in each of its equal bins, and that above it.
    pub fn new([low, high]: [f64; 2], shares: &[f64]) -> Option<Self> {
        let [below, inside @ .., above] = shares else { return None };
        let edges = linspace(low, high, inside.len() + 1).collect();
        (high - low).is_finite().then(|| Self { edges, probabilities: inside.to_vec(), below: *below, above: *above })
    }
}
