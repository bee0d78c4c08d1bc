//! The `pipeline_geohazard` kind: a route's yearly failure probability, hazard by hazard.

mod clay;
mod crossing;
pub mod result;
mod sand;
mod site;
mod source;

use std::collections::HashMap;

use serde::Deserialize;
use utoipa::ToSchema;

use self::clay::{Clay, ClaySlopeInput};
use self::crossing::{FaultCrossing, FaultCrossingInput};
use self::result::{BaselineResult, Hazard, RouteResult};
use self::sand::{Sand, SandSlopeInput};
use self::source::{Coordinates, Region, SourceInput};
use super::kind::Assess;
use super::sampling::SamplingOptions;
use super::summary::{Basis, Chance, Summary, share};
use crate::assessment::{Context, RunError};
use crate::input::{Check, Dimension, Measure, Pointer, Quantity, Warning};
use crate::models::pipeline::{baseline, crossing::Crossing};
use crate::numeric::{finite, norm};
use crate::reliability::{Cancelled, Effort, Progress};

const MOST_ITEMS: usize = 2000;
const MOST_SOURCES: usize = 200;
const MOST_PGA_LEVELS: usize = 200;
const KILOMETRES: Measure = Measure::of(Dimension::Kilometres).from(0.0).to(1e5);
const PGA: Measure = Measure::of(Dimension::Acceleration).from(1e-6).to(20.0);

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

pub struct Route {
    length: Option<f64>,
    design_life: f64,
    /// Failures per km·year.
    baseline_rate: Option<f64>,
    region: Region,
    crossings: Vec<FaultCrossing>,
    clays: Vec<Clay>,
    sands: Vec<Sand>,
    effort: Effort,
}

/// What names a listed item and places it on the route.
#[derive(Clone)]
struct Label {
    name: String,
    kp: Option<f64>,
}

impl Label {
    fn check(name: &str, kp: &Option<Quantity>, length: Option<f64>, at: &Pointer, check: &mut Check) -> Option<Self> {
        check.name(name, &at.join("name"));
        let kp = Quantity::check_optional(kp, KILOMETRES.to(length.unwrap_or(1e5)), &at.join("kp"), check)?;
        Some(Self { name: name.into(), kp })
    }

    fn opening(&self) -> String {
        format!("{:?}: ", self.name)
    }
}

/// The chance of at least one event in a year.
fn annual_probability(rate: f64) -> f64 {
    -(-rate).exp_m1()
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

impl Assess for Route {
    type Input = RouteInput;
    type Result = RouteResult;

    fn check(input: RouteInput, at: &Pointer, check: &mut Check) -> Option<Self> {
        let length = Quantity::check_optional(
            &input.length,
            KILOMETRES.above(0.0).usually(0.0, 5000.0),
            &at.join("length"),
            check,
        );
        let design_life = Quantity::check_or(
            &input.design_life,
            25.0,
            Measure::of(Dimension::Years).above(0.0),
            &at.join("design_life"),
            check,
        );
        let baseline_rate = input
            .baseline
            .as_ref()
            .map_or(Some(None), |baseline| baseline.check(&at.join("baseline"), check).map(Some));
        check.require(
            input.baseline.is_none() || input.length.is_some(),
            &at.join("length"),
            "is required with a baseline, whose rate is per km",
        );
        let hazards = usize::from(input.baseline.is_some())
            + input.fault_crossings.len()
            + input.clay_slopes.len()
            + input.sand_slopes.len();
        if hazards == 0 && !check.is_unreadable(at) {
            check.error(at, "needs at least one hazard: a baseline, a fault crossing, a clay slope or a sand slope");
        }
        let RouteAnalysis { pga_levels, samples, target_cov } = input.analysis;
        let effort = SamplingOptions { samples, target_cov }.check(&at.join("analysis"), check);
        let pga_levels = pga_levels.map_or(Some(None), |levels| {
            check
                .each(&levels, MOST_PGA_LEVELS, at.join("analysis").join("pga_levels"), |&level, at, check| {
                    PGA.check(level, at, check)
                })
                .map(Some)
        });

        let (coordinates, known_length) = (input.coordinates, length.flatten());
        let setting = site::Setting { length: known_length, coordinates, has_sources: !input.sources.is_empty() };
        let sources = check.each(&input.sources, MOST_SOURCES, at.join("sources"), |source, at, check| {
            source.check(coordinates, at, check)
        });
        let crossings =
            check.each(&input.fault_crossings, MOST_ITEMS, at.join("fault_crossings"), |crossing, at, check| {
                crossing.check(known_length, at, check)
            });
        let mut records = HashMap::new();
        let clays = check.each(&input.clay_slopes, MOST_ITEMS, at.join("clay_slopes"), |clay, at, check| {
            clay.check(setting, &mut records, at, check)
        });
        let sands = check.each(&input.sand_slopes, MOST_ITEMS, at.join("sand_slopes"), |sand, at, check| {
            sand.check(setting, at, check)
        });
        let region = Region { coordinates, sources: sources?, pga_levels: pga_levels? };
        Some(Self {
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

    fn work(&self) -> f64 {
        let draws =
            self.effort.samples.map_or((4.0 / self.effort.target_cov.powi(2)).min(1e7), |samples| samples as f64);
        let pairs = (self.clays.len() + self.sands.len()) * self.region.sources.len();
        self.crossings.len() as f64 * draws * Crossing::COST as f64
            + pairs as f64 * 1e7
            + self.clays.iter().map(Clay::work).sum::<f64>()
    }

    fn run(&self, context: Context) -> Result<RouteResult, RunError> {
        let Context { key, goals, progress, mut warnings } = context;
        let silent = progress.silent();
        progress.stage("fault crossings");
        let mut fault_crossings =
            run_each(&self.crossings, progress.part(0, 3), &mut warnings, |index, crossing, found| {
                crossing.run(self.effort, key.number(index), silent, found)
            })?;
        progress.stage("slopes");
        let mut clay_slopes = run_each(&self.clays, progress.part(1, 3), &mut warnings, |_, clay, found| {
            clay.run(&self.region, silent, found)
        })?;
        let mut sand_slopes = run_each(&self.sands, progress.part(2, 3), &mut warnings, |_, sand, found| {
            sand.run(&self.region, silent, found)
        })?;
        let mut baseline = self.baseline_rate.zip(self.length).map(|(rate, length)| BaselineResult {
            hazard: Hazard::new(&Label { name: "baseline".into(), kp: None }, annual_probability(rate * length)),
            rate,
        });

        let reaches = [0, 1].map(|end| {
            norm(
                &fault_crossings.iter().map(|crossing| crossing.interval[end] - crossing.hazard.pf).collect::<Vec<_>>(),
            )
        });
        let mut hazards: Vec<&mut Hazard> = fault_crossings.iter_mut().map(|crossing| &mut crossing.hazard).collect();
        hazards.extend(
            clay_slopes
                .iter_mut()
                .map(|clay| &mut clay.slope.hazard)
                .chain(sand_slopes.iter_mut().map(|sand| &mut sand.slope.hazard)),
        );
        let any_of =
            |hazards: &[&mut Hazard]| 0.0 - hazards.iter().map(|hazard| (-hazard.pf).ln_1p()).sum::<f64>().exp_m1();
        let geohazard_pf = any_of(&hazards);
        hazards.extend(baseline.iter_mut().map(|baseline| &mut baseline.hazard));
        let (pf, sum) = (any_of(&hazards), hazards.iter().map(|hazard| hazard.pf).sum::<f64>());
        hazards.iter_mut().for_each(|hazard| hazard.share = share(hazard.pf, sum));

        let interval = (!self.crossings.is_empty())
            .then(|| [(pf - (1.0 - pf) * reaches[0]).max(0.0), pf + (1.0 - pf) * reaches[1].min(1.0)]);
        let summary = Summary::new(Chance::new(pf, interval), Basis::Year, drivers(&hazards), goals);
        Ok(RouteResult {
            summary,
            warnings,
            length: self.length,
            design_life: self.design_life,
            geohazard_pf,
            lifetime_pf: 0.0 - (self.design_life * (-pf).ln_1p()).exp_m1(),
            ratio_to_baseline: baseline.as_ref().and_then(|baseline| finite(geohazard_pf / baseline.hazard.pf)),
            baseline,
            fault_crossings,
            sources: self.region.sources.iter().map(source::NamedSource::result).collect(),
            clay_slopes,
            sand_slopes,
        })
    }
}

/// Hazards that share a name stay apart, by number.
fn drivers(hazards: &[&mut Hazard]) -> Vec<(String, f64)> {
    let mut seen = HashMap::new();
    let driver = |hazard: &&mut Hazard| {
        let count = *seen.entry(hazard.name.clone()).and_modify(|count| *count += 1).or_insert(1);
        (if count == 1 { hazard.name.clone() } else { format!("{} ({count})", hazard.name) }, hazard.pf)
    };
    hazards.iter().map(driver).collect()
}

/// Runs the items side by side, and keeps their results and warnings in order.
fn run_each<Item: Sync, Found: Send>(
    items: &[Item],
    progress: Progress,
    warnings: &mut Vec<Warning>,
    run: impl Fn(usize, &Item, &mut Vec<Warning>) -> Result<Found, Cancelled> + Sync,
) -> Result<Vec<Found>, Cancelled> {
    let one = |index: usize| {
        let mut own = Vec::new();
        Ok((run(index, &items[index], &mut own)?, own))
    };
    let (found, own): (Vec<Found>, Vec<Vec<Warning>>) = progress.side_by_side(items.len(), one)?.into_iter().unzip();
    warnings.extend(own.into_iter().flatten());
    Ok(found)
}
