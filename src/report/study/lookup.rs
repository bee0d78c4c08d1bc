//! What both the tables and the figures of a study look up in its result.

use crate::study::result::{Method, ModeResult, SampledResult, StudyResult};

pub fn method_name(method: Option<Method>) -> &'static str {
    match method {
        None => "direct evaluation",
        Some(Method::Form) => "FORM",
        Some(Method::Sorm) => "SORM",
        Some(Method::MonteCarlo) => "Monte Carlo",
        Some(Method::LatinHypercube) => "Latin hypercube",
        Some(Method::ImportanceSampling) => "importance sampling",
        Some(Method::Subset) => "subset simulation",
    }
}

/// The sampler that the mode's pf comes from.
pub fn deciding_sampler(mode: &ModeResult) -> Option<&SampledResult> {
    match mode.method? {
        Method::Form | Method::Sorm => None,
        Method::MonteCarlo => mode.monte_carlo.as_ref(),
        Method::LatinHypercube => mode.latin_hypercube.as_ref(),
        Method::ImportanceSampling => mode.importance_sampling.as_ref(),
        Method::Subset => mode.subset.as_ref(),
    }
}

impl StudyResult {
    pub(super) fn unit_of(&self, variable: &str) -> &str {
        self.scenarios
            .iter()
            .find_map(|scenario| scenario.variables.get(variable))
            .map_or("", |variable| &variable.unit)
    }
}
