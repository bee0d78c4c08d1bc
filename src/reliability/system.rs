//! Several failure modes as one.

use crate::numeric::{Binary, Expr, Graph, Program, Real};
use crate::probability::multinormal::{self, HalfSpace};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum System {
    /// Fails when any mode does.
    Series,
    /// Fails when all modes do.
    Parallel,
    /// Fails when this many modes do, which is more than one and fewer than all.
    AtLeast(usize),
}

impl System {
    /// The system of `count` modes that fails when `needed` of them do.
    pub fn at_least(needed: usize, count: usize) -> Self {
        match needed {
            1 => Self::Series,
            _ if needed == count => Self::Parallel,
            _ => Self::AtLeast(needed),
        }
    }

    /// The limit state of the whole, from modes that each take `inputs` inputs.
    pub fn combine<'p>(self, modes: impl Iterator<Item = &'p Program>, inputs: usize) -> Program {
        let graph = Graph::default();
        let inputs: Vec<Expr> = (0..inputs).map(|i| graph.input(i)).collect();
        // An undefined mode has failed, which leaves a parallel system to the other modes.
        let margins = modes.map(|mode| mode.value(&inputs));
        let whole = match self {
            Self::Series => margins.reduce(Real::least),
            Self::Parallel => margins.reduce(|a, b| a.binary(Binary::MaxDefined, b)),
            Self::AtLeast(count) => {
                // The least margins so far, in rising order. Each new one is sorted in.
                let mut least: Vec<Expr> = Vec::new();
                for margin in margins {
                    let pushed_up = least.iter().map(|earlier| earlier.binary(Binary::MaxDefined, margin));
                    least = [margin]
                        .into_iter()
                        .chain(pushed_up)
                        .enumerate()
                        .take(count)
                        .map(|(rank, new)| least.get(rank).map_or(new, |old| old.least(new)))
                        .collect();
                }
                least.get(count - 1).copied()
            }
        };
        graph.compile(whole.unwrap_or(1.0.into()))
    }

    /// The failure probability when each mode is a plane; none for a system that must be sampled.
    pub fn linearised(self, modes: &[HalfSpace]) -> Option<f64> {
        match self {
            Self::Series => Some(multinormal::union(modes)),
            Self::Parallel => Some(multinormal::intersection(modes)),
            Self::AtLeast(_) => None,
        }
    }

    /// The least and greatest failure probability that modes with these probabilities allow.
    pub fn bounds(self, modes: impl Iterator<Item = f64> + Clone) -> [f64; 2] {
        match self {
            Self::Series => [modes.clone().fold(0.0, f64::max), modes.sum::<f64>().min(1.0)],
            Self::Parallel => {
                [(1.0 - modes.clone().map(|pf| 1.0 - pf).sum::<f64>()).max(0.0), modes.fold(1.0, f64::min)]
            }
            // The mean count of failing modes is the sum of their probabilities.
            Self::AtLeast(needed) => {
                let (count, mean, spare) = (modes.clone().count() as f64, modes.sum::<f64>(), needed as f64 - 1.0);
                [((mean - spare) / (count - spare)).max(0.0), (mean / needed as f64).min(1.0)]
            }
        }
    }
}
