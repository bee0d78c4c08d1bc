//! The likelihood bands of a risk matrix.

use std::str::FromStr;

use crate::assessment::summary::{Basis, Summary};

/// The probabilities at which likelihood bands 2 to 5 begin.
#[derive(Clone, Copy, Debug)]
pub struct Thresholds([f64; 4]);

/// Each basis has thresholds of its own, since a chance per year is not a chance per case.
pub struct Bands {
    pub case: Thresholds,
    pub year: Thresholds,
    pub campaign: Thresholds,
}

impl FromStr for Thresholds {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let numbers: Option<Vec<f64>> = text.split(',').map(|number| number.trim().parse().ok()).collect();
        let rising = |edges: &[f64; 4]| edges[0] > 0.0 && edges[3] <= 1.0 && edges.is_sorted_by(|a, b| a < b);
        numbers
            .and_then(|numbers| numbers.try_into().ok())
            .filter(rising)
            .map(Self)
            .ok_or("must be four rising probabilities, separated by commas")
    }
}

impl Bands {
    pub(super) fn of(&self, summary: &Summary) -> u8 {
        let Thresholds(edges) = match summary.basis {
            Basis::Case => self.case,
            Basis::Year => self.year,
            Basis::Campaign => self.campaign,
        };
        1 + edges.iter().filter(|&&edge| summary.chance.judged_pf() >= edge).count() as u8
    }
}
