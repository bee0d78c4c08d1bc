//! A study as it was checked: the scenarios of an event tree, and the plan for each.

use super::model::Scenario;
use super::scenarios::{self, StudyInput};
use super::{Physics, Plan};
use crate::assessment::summary::Basis;
use crate::input::{Check, ErrorCode, Pointer};

const LARGEST_RESULT: usize = 64 << 20;

pub struct Study {
    pub scenarios: Vec<Scenario>,
    pub plan: Plan,
    pub basis: Basis,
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
        Some(Self { scenarios, plan, basis: Basis::Case })
    }

    pub fn work(&self) -> f64 {
        self.scenarios.iter().map(|scenario| self.plan.work(&scenario.model)).sum()
    }

    /// The scenarios with a variable held at a value that the plan was checked for.
    pub fn given(&self, variable: &str, value: f64) -> Vec<Scenario> {
        let held = |scenario: &Scenario| Scenario {
            name: scenario.name.clone(),
            weight: scenario.weight,
            model: scenario.model.given(variable, value).expect("the values were checked"),
        };
        self.scenarios.iter().map(held).collect()
    }

    /// How a warning names its scenario: not at all where there is only one.
    pub fn prefix(&self, scenario: &Scenario) -> String {
        if self.scenarios.len() == 1 { String::new() } else { format!("Scenario {:?}: ", scenario.name) }
    }
}
