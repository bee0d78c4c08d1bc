//! One limit state's result, as the methods fill it in.

use super::diagnosis::Diagnosis;
use super::reconcile;
use super::result::{ConvergencePoint, Method, ModeResult, SampledResult};
use crate::assessment::summary::Chance;
use crate::probability::multinormal::HalfSpace;
use crate::reliability::{Effort, Estimate, Sampler};

pub struct Solved {
    pub result: ModeResult,
    /// Each variable's share of the risk.
    pub importance: Vec<f64>,
    /// The mode's linearisation, over all the model's uncertain variables.
    pub plane: Option<HalfSpace>,
}

impl Solved {
    pub fn new(variables: usize) -> Self {
        Self { result: blank(), importance: vec![0.0; variables], plane: None }
    }
}

fn blank() -> ModeResult {
    ModeResult {
        chance: Chance::exact(0.0),
        method: None,
        factor_of_safety: None,
        form: None,
        sorm: None,
        monte_carlo: None,
        latin_hypercube: None,
        importance_sampling: None,
        subset: None,
        response_surface: None,
    }
}

fn method_of(sampler: Sampler) -> Method {
    match sampler {
        Sampler::MonteCarlo => Method::MonteCarlo,
        Sampler::LatinHypercube => Method::LatinHypercube,
        Sampler::Importance => Method::ImportanceSampling,
        Sampler::Subset => Method::Subset,
    }
}

impl Method {
    /// None for FORM and SORM.
    pub(super) fn sampler(self) -> Option<Sampler> {
        [Sampler::MonteCarlo, Sampler::LatinHypercube, Sampler::Importance, Sampler::Subset]
            .into_iter()
            .find(|&sampler| method_of(sampler) == self)
    }
}

impl ModeResult {
    /// Takes Pf from the best of the estimates, and returns that one.
    pub(super) fn adopt<'e>(
        &mut self,
        estimates: &'e [Estimate],
        effort: Effort,
        diagnosis: &mut Diagnosis,
    ) -> Option<&'e Estimate> {
        let best = reconcile::best(estimates)?;
        (self.chance, self.method) = (Chance::new(best.pf, Some(best.interval)), Some(method_of(best.sampler)));
        diagnosis.sampled(best, effort);
        if let Some(missed) = estimates.iter().find(|own| reconcile::is_overruled(own, estimates)) {
            diagnosis.overruled(missed, best);
        }
        Some(best)
    }

    pub(super) fn record(&mut self, estimate: Estimate) {
        let Estimate { pf, interval, cov, samples, failures, .. } = estimate;
        let convergence = estimate
            .convergence
            .into_iter()
            .map(|(samples, pf, interval)| ConvergencePoint { samples, pf, interval })
            .collect();
        *match estimate.sampler {
            Sampler::MonteCarlo => &mut self.monte_carlo,
            Sampler::LatinHypercube => &mut self.latin_hypercube,
            Sampler::Importance => &mut self.importance_sampling,
            Sampler::Subset => &mut self.subset,
        } = Some(SampledResult { pf, interval, cov, samples, failures, convergence });
    }
}
