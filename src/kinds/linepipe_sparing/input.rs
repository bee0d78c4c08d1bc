//! The request of a `linepipe_sparing` job, and its checks.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::profile;
use super::run::{Costs, Sparing};
use crate::input::table::TableSource;
use crate::input::{Check, Code, Dimension, ErrorCode, Measure, Pointer, Quantity, Variable, all, by_shape};
use crate::kinds::definition::Input;
use crate::models::pipeline::bathymetry::Depths;
use crate::models::pipeline::buckle::{self, Buckles};

const MOST_SPACINGS: usize = 500;
const MOST_PLANS: usize = 100;
const MOST_CONTINGENCIES: usize = 100;
const METRES: Measure = Measure::of(Dimension::Metres).from(0.0).to(1e8);
const SPACING: Measure = METRES.from(0.1).usually(10.0, 1e6);

/// How much spare pipe to order, and how far apart to set buckle arrestors.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct SparingInput {
    /// km. The route runs from KP 0.
    length: Quantity,
    /// Rows of `kp` (km) and `water_depth` (m), in either order of KP, with depths all positive or all negative.
    bathymetry: TableSource,
    #[serde(default)]
    contingencies: Vec<Contingency>,
    buckles: BucklesInput,
    costs: Costs,
    spacings: Spacings,
    /// Plans to evaluate beside the optimum.
    #[serde(default)]
    evaluate: Vec<PlanInput>,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct Contingency {
    name: String,
    /// Of the route's length; it may be negative.
    percent: Variable,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct BucklesInput {
    /// The mean number over the route.
    expected: f64,
    /// The share of buckles at or below the propagation depth that run on.
    propagating_fraction: f64,
    /// m of pipe on the vessel that any buckle scraps.
    firing_line_length: Quantity,
    /// The suspended length over the water depth.
    span_factor: Variable,
    /// m. Give this or `pipe`.
    propagation_depth: Option<Quantity>,
    pipe: Option<Pipe>,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct Pipe {
    /// m.
    outer_diameter: Quantity,
    /// m.
    wall_thickness: Quantity,
    /// MPa.
    yield_strength: Quantity,
    /// From 0.85 for UOE pipe to 1 for seamless.
    fabrication_factor: f64,
}

by_shape! {
    /// The arrestor spacings to choose from, in m.
    enum Spacings {
        "an array" => List(Vec<Quantity>),
        "an object" => Range(SpacingRange),
    }
}

#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct SpacingRange {
    min: Quantity,
    max: Quantity,
    step: Quantity,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct PlanInput {
    /// m.
    spacing: Quantity,
    /// m.
    spare_length: Quantity,
}

impl Input for SparingInput {
    type Checked = Sparing;

    fn check(self, at: &Pointer, check: &mut Check) -> Option<Sparing> {
        let length = self.length.check(
            Measure::of(Dimension::Kilometres).from(1e-3).to(1e5).usually(0.0, 5000.0),
            &at.join("length"),
            check,
        );
        let profile = profile::read(&self.bathymetry, length, &at.join("bathymetry"), check);
        check.names(
            self.contingencies.iter().take(MOST_CONTINGENCIES).map(|contingency| &contingency.name),
            &at.join("contingencies"),
        );
        let contingencies =
            check.each(&self.contingencies, MOST_CONTINGENCIES, at.join("contingencies"), |contingency, at, check| {
                let percent = Measure::of(Dimension::Percent).from(-100.0).to(100.0).usually(0.0, 20.0);
                Some((contingency.name.clone(), contingency.percent.check(percent, &at.join("percent"), check)?))
            });
        let plans = check.each(&self.evaluate, MOST_PLANS, at.join("evaluate"), |plan, at, check| {
            plan.spacing.check(SPACING, &at.join("spacing"), check).zip(plan.spare_length.check(
                METRES,
                &at.join("spare_length"),
                check,
            ))
        });
        let buckles = self.buckles.check(&at.join("buckles"), check);
        let spacings = self.spacings.check(&at.join("spacings"), check);
        let Costs { linepipe_per_m, arrestor, repair_per_buckle, repair_per_m, shortfall } = self.costs;
        let costs = [
            ("linepipe_per_m", linepipe_per_m),
            ("arrestor", arrestor),
            ("repair_per_buckle", repair_per_buckle),
            ("repair_per_m", repair_per_m),
            ("shortfall", shortfall),
        ];
        all(costs
            .into_iter()
            .map(|(name, cost)| Measure::RATIO.from(0.0).check(cost, &at.join("costs").join(name), check)))?;

        let ((buckles, propagation_depth), length) = (buckles?, length?);
        let depths = Depths::new(&profile?, length, propagation_depth);
        Some(Sparing {
            length: 1e3 * length,
            contingencies: contingencies?,
            buckles,
            propagation_depth,
            depths,
            costs: self.costs,
            spacings: spacings?,
            plans: plans?,
        })
    }
}

impl BucklesInput {
    fn check(&self, at: &Pointer, check: &mut Check) -> Option<(Buckles, f64)> {
        let expected = Measure::RATIO.from(0.0).to(1000.0).check(self.expected, &at.join("expected"), check);
        let fraction = Measure::PROBABILITY.check(self.propagating_fraction, &at.join("propagating_fraction"), check);
        let firing_line =
            self.firing_line_length.check(METRES.usually(10.0, 2000.0), &at.join("firing_line_length"), check);
        let span_factor = self.span_factor.check(Measure::RATIO.from(0.0).to(50.0), &at.join("span_factor"), check);
        let depth = match (&self.propagation_depth, &self.pipe) {
            (Some(depth), None) => depth.check(METRES, &at.join("propagation_depth"), check),
            (None, Some(pipe)) => pipe.propagation_depth(&at.join("pipe"), check),
            _ => check.refuse(at, ErrorCode::ConflictingFields, "takes exactly one of `propagation_depth` and `pipe`"),
        };
        Some((
            Buckles {
                expected: expected?,
                propagating_fraction: fraction?,
                firing_line: firing_line?,
                span_factor: span_factor?,
            },
            depth?,
        ))
    }
}

impl Pipe {
    fn propagation_depth(&self, at: &Pointer, check: &mut Check) -> Option<f64> {
        let diameter =
            self.outer_diameter.check(METRES.above(0.0).usually(0.05, 2.5), &at.join("outer_diameter"), check);
        let thickness = self.wall_thickness.check(
            METRES.above(0.0).below(diameter.map_or(1e8, |diameter| diameter / 2.0)),
            &at.join("wall_thickness"),
            check,
        );
        let strength = self.yield_strength.check(
            Measure::of(Dimension::Stress).above(0.0).usually(150.0, 1000.0),
            &at.join("yield_strength"),
            check,
        );
        let fabrication =
            Measure::PROBABILITY.above(0.0).check(self.fabrication_factor, &at.join("fabrication_factor"), check);
        let (slenderness, [least, most]) = (diameter? / thickness?, buckle::FITTED_SLENDERNESS);
        if slenderness <= least || slenderness >= most {
            check.warn(
                Code::OutsideValidityRange,
                format_args!("{at}: D/t is {slenderness:.1}, but the propagation formula holds from {least} to {most}"),
            );
        }
        Some(buckle::propagation_depth(slenderness, strength?, fabrication?))
    }
}

impl Spacings {
    /// In rising order.
    fn check(&self, at: &Pointer, check: &mut Check) -> Option<Vec<f64>> {
        let mut spacings = match self {
            Self::List(list) => {
                check.each(list, MOST_SPACINGS, at.clone(), |spacing, at, check| spacing.check(SPACING, at, check))?
            }
            Self::Range(SpacingRange { min, max, step }) => {
                let min = min.check(SPACING, &at.join("min"), check);
                let max = max.check(SPACING.from(min.unwrap_or(0.1)), &at.join("max"), check);
                let (step, min) = (step.check(METRES.above(0.0), &at.join("step"), check)?, min?);
                let steps = ((max? - min) / step + 1e-9).floor();
                check.require(
                    steps < MOST_SPACINGS as f64,
                    &at.join("step"),
                    ErrorCode::TooMany,
                    format_args!("gives more than {MOST_SPACINGS} spacings"),
                )?;
                (0..=steps as usize).map(|i| min + i as f64 * step).collect()
            }
        };
        spacings.sort_by(f64::total_cmp);
        spacings.dedup();
        check.count(spacings.len(), 1..=MOST_SPACINGS, at).map(|()| spacings)
    }
}
