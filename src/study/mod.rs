//! What the `fault`, `caprock` and `custom` kinds share: scenarios of random variables with failure modes.

mod analysis;
pub mod correlation;
mod cost;
mod diagnosis;
mod model;
pub mod modes;
mod outputs;
mod reconcile;
pub mod result;
pub mod rock;
mod scenarios;
mod sweep;

pub use analysis::{Analysis, Plan};
pub use correlation::Correlation;
pub use model::{Mode, Model, NamedVariable, Output};
pub use scenarios::{Physics, ScenarioInput, StudyInput};

use self::result::{ScenarioResult, StudyResult, VariableSummary};
use crate::assessment::summary::{Basis, Chance, Summary, share};
use crate::assessment::{Context, RunError};
use crate::input::{Check, ErrorCode, Pointer};

const LARGEST_RESULT: usize = 64 << 20;

pub struct Study {
    pub scenarios: Vec<Scenario>,
    pub plan: Plan,
}

pub struct Scenario {
    pub name: String,
    pub weight: f64,
    pub model: Model,
}

impl Study {
    pub fn check(input: StudyInput, physics: &impl Physics, at: &Pointer, check: &mut Check) -> Option<Self> {
        let scenarios = scenarios::check(&input, physics, at, check);
        let plan = Plan::check(input.analysis, scenarios.as_deref(), &at.join("analysis"), check);
        let (scenarios, plan) = (scenarios?, plan?);
        let bytes: usize = scenarios.iter().map(|scenario| plan.result_bytes(&scenario.model)).sum();
        let advice = "use fewer scenarios, limit states or outputs, or shorter names";
        check.require(
            bytes <= LARGEST_RESULT,
            at,
            ErrorCode::TooMuchWork,
            format_args!(
                "would give a result of about {} MB, and the limit is {} MB; {advice}",
                bytes >> 20,
                LARGEST_RESULT >> 20
            ),
        )?;
        Some(Self { scenarios, plan })
    }

    pub fn work(&self) -> f64 {
        self.scenarios.iter().map(|scenario| self.plan.work(&scenario.model)).sum()
    }

    /// How a warning names its scenario: not at all where there is only one.
    pub fn prefix(&self, scenario: &Scenario) -> String {
        if self.scenarios.len() == 1 { String::new() } else { format!("Scenario {:?}: ", scenario.name) }
    }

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
