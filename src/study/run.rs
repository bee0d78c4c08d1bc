//! Runs every scenario of a study, and weighs them into one result.

use super::result::{ScenarioResult, StudyResult, VariableSummary};
use super::{Study, modes, outputs, sweep};
use crate::assessment::summary::{Basis, Chance, Summary, share};
use crate::assessment::{Context, RunError};

impl Study {
    pub fn run(&self, context: Context) -> Result<StudyResult, RunError> {
        let Context { key, goals, progress, mut warnings } = context;
        let split = if self.plan.fragility.is_some() || self.plan.solve.is_some() { 0.3 } else { 1.0 };
        let (mut scenarios, mut importances) = (Vec::new(), Vec::new());
        for (index, scenario) in self.scenarios.iter().enumerate() {
            let (key, progress) = (key.number(index), progress.between(0.0, split).part(index, self.scenarios.len()));
            let (model, mut found) = (&scenario.model, Vec::new());
            let sampling = if self.plan.outputs.is_empty() { 1.0 } else { 0.7 };
            let assessed = modes::assess(model, &self.plan, key, progress.between(0.0, sampling), &mut found)?;
            let outputs = outputs::describe(
                model,
                &self.plan,
                key.purpose("outputs"),
                progress.between(sampling, 1.0),
                &mut found,
            )?;
            warnings.extend(found.into_iter().map(|warning| warning.opened_by(&self.prefix(scenario))));
            importances.push(assessed.importance);
            scenarios.push(ScenarioResult {
                name: scenario.name.clone(),
                weight: scenario.weight,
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
            });
        }

        let chance =
            Chance::weighted(&scenarios.iter().map(|scenario| (scenario.weight, scenario.chance)).collect::<Vec<_>>());
        scenarios
            .iter_mut()
            .for_each(|scenario| scenario.share = share(scenario.weight * scenario.chance.pf, chance.pf));
        let drivers = scenarios.iter().zip(importances).flat_map(|(scenario, importance)| {
            let share = if chance.pf > 0.0 { scenario.share } else { scenario.weight };
            scenario.variables.keys().cloned().zip(importance).map(move |(name, part)| (name, share * part))
        });
        let summary = Summary::new(chance, Basis::Case, drivers, goals);
        let progress = progress.between(split, 1.0);
        let fragility = sweep::fragility(self, key, progress.part(0, 2), &mut warnings)?;
        let solution = sweep::solve(self, key, progress.part(1, 2), &mut warnings)?;
        Ok(StudyResult { summary, warnings, scenarios, fragility, solution })
    }
}
