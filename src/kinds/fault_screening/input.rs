//! The request of a `fault_screening` job, and its checks.

use serde::Deserialize;
use utoipa::ToSchema;

use super::list::{FaultList, ListInput};
use super::run::Screening;
use crate::assessment::sampling::SamplingOptions;
use crate::input::table::TableSource;
use crate::input::{Check, Entries, Pointer, Quantity};
use crate::kinds::definition::Input;
use crate::study::rock::fault::FaultPhysics;
use crate::study::rock::{CohesionRule, FaultVariables, StressPathRule};
use crate::study::{Correlation, Plan};

/// Slip of each fault in a list, under shared stresses.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct ScreeningInput {
    /// Shared by all the faults.
    #[serde(default)]
    variables: FaultVariables,
    /// Columns: `name`, `strike` or `dip_direction`, `dip`; optionally `x` and `y` (km) or `longitude` and
    /// `latitude`, `length` (km), and any variable, which overrides the shared one.
    faults: TableSource,
    /// The standard deviation of a normal distribution around each row's value.
    #[serde(default)]
    #[schema(value_type = std::collections::HashMap<String, Quantity>, example = json!({"strike": 5, "dip": 4}))]
    spread: Entries<Quantity>,
    /// Between shared variables.
    #[serde(default)]
    correlations: Vec<Correlation>,
    #[serde(default)]
    analysis: SamplingOptions,
    #[serde(default)]
    cohesion_rule: CohesionRule,
    #[serde(default)]
    stress_path_rule: StressPathRule,
}

impl Input for ScreeningInput {
    type Checked = Screening;

    fn check(self, at: &Pointer, check: &mut Check) -> Option<Screening> {
        let effort = self.analysis.check(&at.join("analysis"), check);
        let given = ListInput {
            variables: &self.variables.0,
            faults: &self.faults,
            spread: &self.spread,
            correlations: &self.correlations,
        };
        let list = FaultList::check(given, FaultPhysics::new(self.cohesion_rule, self.stress_path_rule), at, check);
        Some(Screening { list: list?, plan: Plan::probability_only(effort?) })
    }
}
