//! The result of a `linepipe_sparing` job. Lengths are in m, and costs in the request's currency.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::assessment::summary::Summary;
use crate::input::Warning;

#[derive(Serialize, Deserialize, ToSchema)]
pub struct SparingResult {
    /// pf is the optimum's shortfall probability; the drivers are shares of the variance of the need.
    pub summary: Summary,
    pub warnings: Vec<Warning>,
    /// The plan of least expected cost.
    pub optimum: SparingPlan,
    /// The cheapest plan that meets the `target`; null without one.
    pub target_plan: Option<SparingPlan>,
    /// The plans in `evaluate`, in order.
    pub evaluations: Vec<SparingPlan>,
    pub propagation_depth: f64,
    /// The length of route at or below the propagation depth.
    pub arrested_length: f64,
    /// At the optimum's spacing.
    pub contributors: Vec<Contributor>,
    /// One for each spacing, in rising order.
    pub cost_curves: Vec<CostCurve>,
    /// At the optimum's spacing.
    pub sufficiency_curve: Vec<SufficiencyPoint>,
}

#[derive(Clone, Serialize, Deserialize, ToSchema)]
pub struct SparingPlan {
    pub spacing: f64,
    pub spare_length: f64,
    pub expected_cost: f64,
    pub cost_breakdown: CostBreakdown,
    /// That more pipe is needed than was ordered.
    pub shortfall_probability: f64,
    /// That at least two spacings of pipe are left for repairs in service.
    pub operational_spares_probability: f64,
}

#[derive(Clone, Serialize, Deserialize, ToSchema)]
pub struct CostBreakdown {
    pub linepipe: f64,
    pub arrestors: f64,
    pub repair: f64,
    pub shortfall: f64,
}

/// One part of the pipe needed.
#[derive(Serialize, Deserialize, ToSchema)]
pub struct Contributor {
    pub name: String,
    pub mean: f64,
    pub std: f64,
}

#[derive(Serialize, Deserialize, ToSchema)]
pub struct CostCurve {
    pub spacing: f64,
    /// The cheapest plan with this spacing.
    pub best: SparingPlan,
    pub points: Vec<CostPoint>,
}

#[derive(Serialize, Deserialize, ToSchema)]
pub struct CostPoint {
    pub spare_length: f64,
    pub expected_cost: f64,
}

#[derive(Serialize, Deserialize, ToSchema)]
pub struct SufficiencyPoint {
    pub spare_length: f64,
    /// That this much is enough.
    pub probability: f64,
}
