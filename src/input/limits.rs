//! The bounds on a request that an operator can change.

use std::time::Duration;

#[derive(Clone, Copy, Debug)]
pub struct Limits {
    pub rows: usize,
    pub scenarios: usize,
    pub samples: u64,
    /// Planned arithmetic, in simple operations. One core does a few billion a second.
    pub work: f64,
    /// How long the checks may keep a caller waiting.
    pub checking_time: Duration,
}

impl Limits {
    pub const DEFAULT: Self = Self {
        rows: 1_000_000,
        scenarios: 200,
        samples: 10_000_000_000,
        work: 1e13,
        checking_time: Duration::from_secs(10),
    };
    /// For a request that was accepted earlier, perhaps under other limits, or that runs on its author's machine.
    pub const NONE: Self = Self {
        rows: usize::MAX,
        scenarios: usize::MAX,
        samples: 1 << 50,
        work: f64::INFINITY,
        checking_time: Duration::MAX,
    };
}
