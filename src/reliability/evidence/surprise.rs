//! How likely an observation was, before it was made.

use super::likelihood::terms;
use super::{Finding, Likelihood, Posterior, updated_weights};
use crate::numeric::{Binary, Graph, Real};
use crate::probability::{Distribution, Joint, Key};
use crate::reliability::{Cancelled, Effort, Progress};

/// The chance decides only a warning.
const ROUGH: Effort = Effort { samples: None, target_cov: 0.15 };

/// The chance of observation number `index` over these weighted scenarios, given the `earlier` ones that come first in
/// the list. For a measurement it is the chance of being as far out, to either side.
pub fn chance_of(
    index: usize,
    earlier: usize,
    scenarios: &[(f64, &Joint, &Likelihood)],
    key: Key,
    progress: Progress,
) -> Result<f64, Cancelled> {
    let (mut posteriors, mut chances, mut is_measured) = (Vec::new(), Vec::new(), false);
    for &(_, joint, likelihood) in scenarios {
        let noise = Distribution::Normal { mean: 0.0, std: 1.0, truncation: None };
        let before = Likelihood {
            variables: likelihood.variables.iter().cloned().chain([noise]).collect(),
            observations: likelihood.observations[..earlier].to_vec(),
        };
        let graph = Graph::default();
        let inputs = terms(&graph, &before.extend(joint));
        let finding = &likelihood.observations[index].finding;
        is_measured = matches!(finding, Finding::Measured(_));
        let value = finding.program().value(&inputs).binary(Binary::MaxDefined, f64::MIN.into());
        let margin = if is_measured { value + inputs[inputs.len() - 2] } else { -value + f64::MIN_POSITIVE };
        let posterior = Posterior::new(joint, &before, ROUGH, key, progress)?;
        chances.push(match &posterior {
            Some(posterior) => {
                posterior.probability(&graph.compile(margin), None, ROUGH, key, progress)?.checked.estimate.pf
            }
            None => 0.0,
        });
        posteriors.push(posterior);
    }
    let weighted: Vec<_> =
        scenarios.iter().zip(&posteriors).map(|((weight, ..), posterior)| (*weight, posterior.as_ref())).collect();
    let chance: f64 =
        updated_weights(&weighted).into_iter().flatten().zip(chances).map(|(weight, chance)| weight * chance).sum();
    Ok(if is_measured { 2.0 * chance.min(1.0 - chance).max(0.0) } else { chance })
}
