//! Runs every scenario of a study, and weighs them into one result.

use super::evidence::{self, Updated};
use super::result::{EvidenceResult, ScenarioResult, StudyResult, VariableSummary};
use super::{Scenario, Study, modes, outputs, sweep};
use crate::assessment::summary::{Chance, Summary, share};
use crate::assessment::{Context, RunError};
use crate::input::Warning;
use crate::probability::Key;
use crate::reliability::evidence::Posterior;
use crate::reliability::{Cancelled, Progress};

impl Study {
    pub fn run(&self, context: Context) -> Result<StudyResult, RunError> {
        self.run_with_posteriors(context).map(|(result, _)| result)
    }

    /// For a kind that has further questions to ask of the variables after the evidence.
    pub fn run_with_posteriors(&self, context: Context) -> Result<(StudyResult, Updated), RunError> {
        let Context { key, goals, progress, mut warnings } = context;
        let is_observed = evidence::is_observed(&self.scenarios);
        let split = if self.plan.fragility.is_some() || self.plan.solve.is_some() { 0.3 } else { 1.0 };
        let start = if is_observed { 0.4 * split } else { 0.0 };
        let (updated, evidence) =
            self.weigh_evidence(key.purpose("evidence"), progress.between(0.0, start), &mut warnings)?;

        let (mut scenarios, mut importances) = (Vec::new(), Vec::new());
        for (index, scenario) in self.scenarios.iter().enumerate() {
            let (key, progress) = (key.number(index), progress.between(start, split).part(index, self.scenarios.len()));
            let mut found = Vec::new();
            let (mut result, importance) =
                self.assess(scenario, updated.posteriors[index].as_ref(), key, progress, &mut found)?;
            result.posterior_weight = is_observed.then_some(updated.weights[index]);
            warnings.extend(found.into_iter().map(|warning| warning.opened_by(&self.prefix(scenario))));
            scenarios.push(result);
            importances.push(importance);
        }

        let weights = || updated.weights.iter().copied();
        let chance =
            Chance::weighted(&weights().zip(scenarios.iter().map(|scenario| scenario.chance)).collect::<Vec<_>>());
        scenarios
            .iter_mut()
            .zip(weights())
            .for_each(|(scenario, weight)| scenario.share = share(weight * scenario.chance.pf, chance.pf));
        let drivers = scenarios.iter().zip(weights()).zip(importances).flat_map(|((scenario, weight), importance)| {
            let share = if chance.pf > 0.0 { scenario.share } else { weight };
            scenario.variables.keys().cloned().zip(importance).map(move |(name, part)| (name, share * part))
        });
        let summary = Summary::new(chance, self.basis, drivers, goals);
        let progress = progress.between(split, 1.0);
        let fragility = sweep::fragility(self, &updated, key, progress.part(0, 2), &mut warnings)?;
        let solution = sweep::solve(self, &updated, key, progress.part(1, 2), &mut warnings)?;
        Ok((StudyResult { summary, warnings, scenarios, fragility, solution, evidence }, updated))
    }

    fn weigh_evidence(
        &self,
        key: Key,
        progress: Progress,
        warnings: &mut Vec<Warning>,
    ) -> Result<(Updated, Option<EvidenceResult>), RunError> {
        let (scenarios, effort) = (&self.scenarios[..], self.plan.effort);
        let updated = evidence::update(scenarios, effort, key, progress.part(0, 3))?;
        if !evidence::is_observed(scenarios) {
            return Ok((updated, None));
        }
        warnings.extend(evidence::warnings(scenarios, &updated, key.purpose("surprise"), progress)?);
        let prior = evidence::prior_chance(scenarios, effort, key.purpose("prior"), progress.part(1, 3), warnings)?;
        let result =
            evidence::summarise(scenarios, &updated, prior, key.purpose("variables"), progress.part(2, 3), warnings)?;
        Ok((updated, Some(result)))
    }

    /// One scenario's result, and each of its variables' share of its risk.
    fn assess(
        &self,
        scenario: &Scenario,
        posterior: Option<&Posterior>,
        key: Key,
        progress: Progress,
        warnings: &mut Vec<Warning>,
    ) -> Result<(ScenarioResult, Vec<f64>), Cancelled> {
        let (model, plan) = (&scenario.model, &self.plan);
        let sampling = if plan.outputs.is_empty() { 1.0 } else { 0.7 };
        let assessed = modes::assess(model, posterior, plan, key, progress.between(0.0, sampling), warnings)?;
        let outputs = outputs::describe(
            model,
            posterior,
            plan,
            key.purpose("outputs"),
            progress.between(sampling, 1.0),
            warnings,
        )?;
        let result = ScenarioResult {
            name: scenario.name.clone(),
            weight: scenario.weight,
            posterior_weight: None,
            chance: assessed.chance,
            share: 0.0,
            variables: model
                .variables
                .iter()
                .map(|variable| (variable.name.clone(), VariableSummary::of(variable)))
                .collect(),
            modes: assessed.modes,
            system: assessed.system,
            outputs,
            stress_state: None,
        };
        Ok((result, assessed.importance))
    }
}
