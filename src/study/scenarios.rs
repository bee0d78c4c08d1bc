//! Checks the variables, and lays each scenario's over the base's.

use serde::Deserialize;
use utoipa::ToSchema;

use super::{Analysis, Correlation, Model, NamedVariable, Scenario, correlation};
use crate::input::{Check, Entries, ErrorCode, Measure, Pointer, Variable, all, significant};

const MOST_VARIABLES: usize = 200;
/// Weights such as 0.333 are rounded by people; they are scaled to sum to exactly 1.
const WEIGHT_TOLERANCE: f64 = 1.001e-3;

/// One branch of the event tree.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct ScenarioInput {
    #[schema(example = "draupne")]
    name: String,
    /// The probability of this scenario. The weights sum to 1.
    #[schema(example = 0.07)]
    weight: f64,
    /// These replace the base's variables of the same name, and any alternative to them.
    #[serde(default)]
    #[schema(value_type = std::collections::HashMap<String, Variable>)]
    variables: Entries<Variable>,
}

impl ScenarioInput {
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.variables.keys()
    }
}

pub struct StudyInput {
    pub variables: Entries<Variable>,
    pub scenarios: Option<Vec<ScenarioInput>>,
    pub correlations: Vec<Correlation>,
    pub analysis: Analysis,
}

/// What a kind knows about its variables.
pub trait Physics {
    /// The measure of the variable `name`, and whether it wraps; an error if there is no such variable.
    fn measure(&self, name: &str) -> Result<(Measure, bool), String>;
    /// Whether the two are different ways to give one quantity.
    fn are_alternatives(&self, a: &str, b: &str) -> bool;
    fn model(&self, variables: Vec<NamedVariable>, at: &Pointer, check: &mut Check) -> Option<Model>;

    /// Each variable of one object, if all are sound and no two give the same quantity.
    fn check_variables(
        &self,
        given: &Entries<Variable>,
        at: &Pointer,
        check: &mut Check,
    ) -> Option<Vec<NamedVariable>> {
        check.count(given.0.len(), 0..=MOST_VARIABLES, at)?;
        let one = |(index, (name, variable)): (usize, &(String, Variable))| {
            let at = at.join(name);
            check.name(name, &at);
            let (measure, wraps) =
                self.measure(name).map_err(|cause| check.error(&at, ErrorCode::UnknownVariable, cause)).ok()?;
            let distribution = variable.check(measure, &at, check);
            if let Some(earlier) = given.keys().take(index).find(|earlier| self.are_alternatives(earlier, name)) {
                return check.refuse(
                    &at,
                    ErrorCode::ConflictingFields,
                    format_args!("gives the same quantity as {earlier:?}; keep one of them"),
                );
            }
            Some(NamedVariable { name: name.clone(), distribution: distribution?, measure, wraps })
        };
        all(given.0.iter().enumerate().map(one)).filter(|_| !check.is_unreadable(at))
    }

    fn overlay(&self, base: &[NamedVariable], own: Vec<NamedVariable>) -> Vec<NamedVariable> {
        let mut variables = base.to_vec();
        for variable in own {
            match variables
                .iter()
                .position(|known| known.name == variable.name || self.are_alternatives(&known.name, &variable.name))
            {
                Some(place) => variables[place] = variable,
                None => variables.push(variable),
            }
        }
        variables
    }
}

pub fn check(input: &StudyInput, physics: &impl Physics, at: &Pointer, check: &mut Check) -> Option<Vec<Scenario>> {
    let base = physics.check_variables(&input.variables, &at.join("variables"), check);
    let mut scenarios = match &input.scenarios {
        None => vec![Scenario {
            name: "base".into(),
            weight: 1.0,
            model: physics.model(base?, &at.join("variables"), check)?,
        }],
        Some(given) => {
            let at = at.join("scenarios");
            check.count(given.len(), 1..=check.limits.scenarios, &at)?;
            check.names(given.iter().map(|scenario| &scenario.name), &at);
            let weights = all(given
                .iter()
                .enumerate()
                .map(|(i, scenario)| Measure::PROBABILITY.check(scenario.weight, &at.join(i).join("weight"), check)));
            let total = weights.map(|weights| weights.iter().sum::<f64>()).and_then(|total| {
                let detail = format!("the weights must sum to 1, but sum to {}", significant(total, 6));
                check
                    .require((total - 1.0).abs() <= WEIGHT_TOLERANCE, &at, ErrorCode::WeightsNotOne, detail)
                    .map(|()| total)
            });
            let one = |(index, scenario): (usize, &ScenarioInput)| {
                check.may_go_on()?;
                let at = at.join(index).join("variables");
                let own = physics.check_variables(&scenario.variables, &at, check);
                let variables = physics.overlay(base.as_ref()?, own?);
                check.count(variables.len(), 0..=MOST_VARIABLES, &at)?;
                let model = physics.model(variables, &at, check)?;
                Some(Scenario { name: scenario.name.clone(), weight: scenario.weight / total?, model })
            };
            all(given.iter().enumerate().map(one))?
        }
    };
    let mut models: Vec<&mut Model> = scenarios.iter_mut().map(|scenario| &mut scenario.model).collect();
    correlation::apply(&input.correlations, &mut models, &at.join("correlations"), check)?;
    Some(scenarios)
}
