//! Several failure modes as one.

use crate::numeric::{Binary, Expr, Graph, Program, Real};
use crate::probability::multinormal::{self, HalfSpace};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum System {
    /// Fails when any mode does.
    Series,
    /// Fails when all modes do.
    Parallel,
}

impl System {
    /// The limit state of the whole, from modes that each take `inputs` inputs.
    pub fn combine<'p>(self, modes: impl Iterator<Item = &'p Program>, inputs: usize) -> Program {
        let graph = Graph::default();
        let inputs: Vec<Expr> = (0..inputs).map(|i| graph.input(i)).collect();
        // An undefined mode has failed, which leaves a parallel system to the other modes.
        let operation = if self == Self::Series { Binary::Min } else { Binary::MaxDefined };
        let whole = modes.map(|mode| mode.value(&inputs)).reduce(|a, b| a.binary(operation, b));
        graph.compile(whole.unwrap_or(1.0.into()))
    }

    /// The failure probability when each mode is a plane.
    pub fn linearised(self, modes: &[HalfSpace]) -> f64 {
        match self {
            Self::Series => multinormal::union(modes),
            Self::Parallel => multinormal::intersection(modes),
        }
    }

    /// The least and greatest failure probability that modes with these probabilities allow.
    pub fn bounds(self, modes: impl Iterator<Item = f64> + Clone) -> [f64; 2] {
        match self {
            Self::Series => [modes.clone().fold(0.0, f64::max), modes.sum::<f64>().min(1.0)],
            Self::Parallel => {
                [(1.0 - modes.clone().map(|pf| 1.0 - pf).sum::<f64>()).max(0.0), modes.fold(1.0, f64::min)]
            }
        }
    }
}
