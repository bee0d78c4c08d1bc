//! The options that set how long sampling goes on.

use serde::Deserialize;
use utoipa::ToSchema;

use crate::input::{Check, ErrorCode, Measure, Pointer};
use crate::reliability::Effort;

/// How long to sample, for kinds that have no other options.
#[derive(Default, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct SamplingOptions {
    /// An exact number of draws, in place of `target_cov`.
    pub samples: Option<u64>,
    /// The coefficient of variation of Pf at which sampling stops; 0.01 by default.
    pub target_cov: Option<f64>,
}

impl SamplingOptions {
    pub fn check(&self, at: &Pointer, check: &mut Check) -> Option<Effort> {
        let (samples, most) = (self.samples, check.limits.samples);
        let counted = check.require(
            samples.is_none_or(|n| (1..=most).contains(&n)),
            &at.join("samples"),
            ErrorCode::OutOfRange,
            format_args!("must be from 1 to {most}"),
        );
        let target_cov = self.target_cov.unwrap_or(Effort::DEFAULT.target_cov);
        let target_cov = Measure::RATIO.from(1e-4).to(0.5).check(target_cov, &at.join("target_cov"), check)?;
        counted.map(|()| Effort { samples, target_cov })
    }
}
