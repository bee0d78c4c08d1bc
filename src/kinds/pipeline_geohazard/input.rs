//! The request of a `pipeline_geohazard` job, and its checks.

use std::collections::HashMap;

use serde::Deserialize;
use utoipa::ToSchema;

use super::clay::ClaySlopeInput;
use super::crossing::FaultCrossingInput;
use super::hazard::{KILOMETRES, PGA};
use super::run::Route;
use super::sand::SandSlopeInput;
use super::site;
use super::source::{Coordinates, Region, SourceInput};
use crate::assessment::sampling::SamplingOptions;
use crate::input::{Check, Dimension, ErrorCode, Measure, Pointer, Quantity};
use crate::kinds::definition::Input;
use crate::models::pipeline::baseline;

const MOST_ITEMS: usize = 2000;
const MOST_SOURCES: usize = 200;
const MOST_PGA_LEVELS: usize = 200;

/// A pipeline in service. Every part is optional, but one hazard is needed.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct RouteInput {
    /// km; the baseline needs it.
    length: Option<Quantity>,
    /// Years; 25 by default.
    design_life: Option<Quantity>,
    #[serde(default)]
    coordinates: Coordinates,
    baseline: Option<BaselineInput>,
    #[serde(default)]
    fault_crossings: Vec<FaultCrossingInput>,
    #[serde(default)]
    sources: Vec<SourceInput>,
    #[serde(default)]
    clay_slopes: Vec<ClaySlopeInput>,
    #[serde(default)]
    sand_slopes: Vec<SandSlopeInput>,
    #[serde(default)]
    analysis: RouteAnalysis,
}

/// Corrosion and defects, from the record of similar pipelines.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct BaselineInput {
    failures: u64,
    /// km·years in which those failures happened.
    exposure: f64,
    /// That the true rate is no higher; 0.5 by default.
    confidence: Option<f64>,
    /// Multiplies the rate; 1 by default.
    judgement_factor: Option<f64>,
}

#[derive(Default, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct RouteAnalysis {
    /// The accelerations, in g, of each hazard curve.
    pga_levels: Option<Vec<f64>>,
    /// An exact number of draws for each fault crossing.
    samples: Option<u64>,
    /// Of each fault crossing's pf; 0.01 by default.
    target_cov: Option<f64>,
}

impl BaselineInput {
    fn check(&self, at: &Pointer, check: &mut Check) -> Option<f64> {
        let failures = Measure::RATIO.to(1e6).check(self.failures as f64, &at.join("failures"), check);
        let exposure = Measure::RATIO.from(1e-6).check(self.exposure, &at.join("exposure"), check);
        let confidence =
            Measure::CHANCE.from(1e-6).check(self.confidence.unwrap_or(0.5), &at.join("confidence"), check);
        let factor =
            Measure::RATIO.from(0.0).check(self.judgement_factor.unwrap_or(1.0), &at.join("judgement_factor"), check);
        Some(baseline::rate(failures?, exposure?, confidence?) * factor?)
    }
}

impl Input for RouteInput {
    type Checked = Route;

    fn check(self, at: &Pointer, check: &mut Check) -> Option<Route> {
        let length = Quantity::check_optional(
            &self.length,
            KILOMETRES.above(0.0).usually(0.0, 5000.0),
            &at.join("length"),
            check,
        );
        let design_life = Quantity::check_or(
            &self.design_life,
            25.0,
            Measure::of(Dimension::Years).above(0.0),
            &at.join("design_life"),
            check,
        );
        let baseline_rate =
            self.baseline.as_ref().map_or(Some(None), |baseline| baseline.check(&at.join("baseline"), check).map(Some));
        check.require(
            self.baseline.is_none() || self.length.is_some(),
            &at.join("length"),
            ErrorCode::MissingField,
            "is required with a baseline, whose rate is per km",
        );
        let hazards = usize::from(self.baseline.is_some())
            + self.fault_crossings.len()
            + self.clay_slopes.len()
            + self.sand_slopes.len();
        if hazards == 0 && !check.is_unreadable(at) {
            check.error(
                at,
                ErrorCode::MissingField,
                "needs at least one hazard: a baseline, a fault crossing, a clay slope or a sand slope",
            );
        }
        let RouteAnalysis { pga_levels, samples, target_cov } = self.analysis;
        let effort = SamplingOptions { samples, target_cov }.check(&at.join("analysis"), check);
        let pga_levels = pga_levels.map_or(Some(None), |levels| {
            check
                .each(&levels, MOST_PGA_LEVELS, at.join("analysis").join("pga_levels"), |&level, at, check| {
                    PGA.check(level, at, check)
                })
                .map(Some)
        });

        let (coordinates, known_length) = (self.coordinates, length.flatten());
        let setting = site::Setting { length: known_length, coordinates, has_sources: !self.sources.is_empty() };
        let sources = check.each(&self.sources, MOST_SOURCES, at.join("sources"), |source, at, check| {
            source.check(coordinates, at, check)
        });
        let crossings =
            check.each(&self.fault_crossings, MOST_ITEMS, at.join("fault_crossings"), |crossing, at, check| {
                crossing.check(known_length, at, check)
            });
        let mut records = HashMap::new();
        let clays = check.each(&self.clay_slopes, MOST_ITEMS, at.join("clay_slopes"), |clay, at, check| {
            clay.check(setting, &mut records, at, check)
        });
        let sands = check.each(&self.sand_slopes, MOST_ITEMS, at.join("sand_slopes"), |sand, at, check| {
            sand.check(setting, at, check)
        });
        let region = Region { coordinates, sources: sources?, pga_levels: pga_levels? };
        Some(Route {
            length: length?,
            design_life: design_life?,
            baseline_rate: baseline_rate?,
            region,
            crossings: crossings?,
            clays: clays?,
            sands: sands?,
            effort: effort?,
        })
    }
}
