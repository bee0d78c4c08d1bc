//! What the observations changed.

use crate::assessment::summary::Chance;
use crate::report::Table;
use crate::report::format::{interval, number, probability, with_unit};
use crate::study::result::{EvidenceResult, Spread, UpdatedVariable};

/// A change of this share of the standard deviation is beyond the figures' own error.
const NOTABLE_CHANGE: f64 = 0.03;

fn is_affected(UpdatedVariable { prior, after, .. }: &UpdatedVariable) -> bool {
    let figures = |spread: &Spread| [spread.mean, spread.std, spread.p10, spread.p90];
    prior.std > 0.0
        && figures(prior)
            .into_iter()
            .zip(figures(after))
            .any(|(old, new)| (old - new).abs() > NOTABLE_CHANGE * prior.std)
}

/// Pf, and each affected variable, before and after.
pub fn tables(evidence: &EvidenceResult, after: Chance) -> [Table; 2] {
    let chances = [("Before", evidence.prior_pf, evidence.prior_interval), ("After", after.pf, after.interval)];
    let affected =
        evidence.variables.iter().filter(|(_, variable)| is_affected(variable)).flat_map(|(name, variable)| {
            [("Before", variable.prior), ("After", variable.after)].map(
                |(stage, Spread { mean, std, p10, p50, p90 })| {
                    let [mean, std, p10, p50, p90] = [mean, std, p10, p50, p90].map(number);
                    [with_unit(name, &variable.unit), stage.into(), mean, std, p10, p50, p90]
                },
            )
        });
    [
        Table::new(
            "Pf before and after the evidence",
            ["Evidence", "Pf", "95% interval"],
            chances.into_iter().map(|(stage, pf, ends)| [stage.into(), probability(pf), interval(ends)]),
        ),
        Table::new(
            "Variables that the evidence changed",
            ["Variable", "Evidence", "Mean", "Std", "P10", "P50", "P90"],
            affected,
        ),
    ]
}
