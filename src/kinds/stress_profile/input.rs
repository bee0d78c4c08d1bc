//! The request of a `stress_profile` job, and its checks.

use indexmap::IndexMap;
use nalgebra::Vector3;
use serde::Deserialize;
use utoipa::ToSchema;

use super::run::{Request, StressProfile};
use crate::input::table::{Field, Layout, Table, TableSource};
use crate::input::{Check, Code, Dimension, ErrorCode, Measure, Pointer, Quantity};
use crate::kinds::definition::Input;
use crate::models::stress_regression::{Priors, Row};

const MOST_ROWS: usize = 100_000;
const MOST_SITES: usize = 2000;
const MOST_PREDICTIONS: usize = 1000;
const DEPTH: Measure = Measure::of(Dimension::Metres).from(0.0).to(20_000.0);
const PRESSURE: Measure = Measure::of(Dimension::Stress).from(-1000.0).to(1000.0).usually(0.0, 200.0);

/// Horizontal stress against depth, pooled across sites.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct StressInput {
    /// Rows of `site`, `depth_below_seabed` (m), `stress` (MPa, less the water column) and optionally `overpressure` (MPa).
    measurements: TableSource,
    #[serde(default)]
    predict: Vec<PredictionInput>,
    #[serde(default)]
    priors: PriorsInput,
    #[serde(default)]
    trend: Trend,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct PredictionInput {
    /// It need have no measurements.
    site: String,
    /// m.
    depth_below_seabed: Quantity,
    /// m. With it, the prediction has a `variable` of total stress.
    water_depth: Option<Quantity>,
    /// MPa above hydrostatic; 0 by default.
    overpressure: Option<Quantity>,
}

/// In MPa and m. The defaults are the SHARP report's.
#[derive(Default, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct PriorsInput {
    /// Mean 0 and std 4 by default.
    intercept: Option<NormalPrior>,
    /// Mean 0 and std 0.1 by default.
    slope: Option<NormalPrior>,
    /// Of the coefficient on overpressure; mean 0.5 and std 0.25 by default.
    overpressure: Option<NormalPrior>,
    /// The half-normal scale of the scatter about a site's trend; 4 by default.
    residual: Option<f64>,
    /// The half-normal scale of the spread of intercepts between sites; 1 by default.
    intercept_spread: Option<f64>,
    /// The half-normal scale of the spread of slopes between sites; 0.025 by default.
    slope_spread: Option<f64>,
}

/// What is left out keeps its default.
#[derive(Clone, Copy, Default, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct NormalPrior {
    mean: Option<f64>,
    std: Option<f64>,
}

#[derive(Clone, Copy, Default, PartialEq, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
enum Trend {
    #[default]
    Linear,
    ThroughOrigin,
}

impl PriorsInput {
    fn check(&self, trend: Trend, at: &Pointer, check: &mut Check) -> Option<Priors> {
        let mut normal = |name: &str, given: Option<NormalPrior>, mean: f64, std: f64, most: f64| {
            let (given, at) = (given.unwrap_or_default(), at.join(name));
            let mean = Measure::RATIO.from(-most).to(most).check(given.mean.unwrap_or(mean), &at.join("mean"), check);
            mean.zip(Measure::RATIO.from(0.0).to(most).check(given.std.unwrap_or(std), &at.join("std"), check))
        };
        let [intercept, slope, overpressure] = [
            normal("intercept", self.intercept, 0.0, 4.0, 1e4),
            normal("slope", self.slope, 0.0, 0.1, 100.0),
            normal("overpressure", self.overpressure, 0.5, 0.25, 1e3),
        ];
        let mut scale = |name: &str, given: Option<f64>, default: f64, [least, most]: [f64; 2]| {
            // A spread too small to matter is the same as none, and safer to integrate.
            Measure::RATIO
                .from(least)
                .to(most)
                .check(given.unwrap_or(default), &at.join(name), check)
                .map(|scale| if scale < 1e-12 { 0.0 } else { scale })
        };
        let residual = scale("residual", self.residual, 4.0, [1e-3, 1e4]);
        let (intercepts, slopes) = (
            scale("intercept_spread", self.intercept_spread, 1.0, [0.0, 1e4]),
            scale("slope_spread", self.slope_spread, 0.025, [0.0, 100.0]),
        );
        let (intercept, intercepts) =
            if trend == Trend::ThroughOrigin { ((0.0, 0.0), 0.0) } else { (intercept?, intercepts?) };
        if trend == Trend::ThroughOrigin && (self.intercept.is_some() || self.intercept_spread.is_some()) {
            check.warn(
                Code::IgnoredInput,
                format_args!("{at}: a trend through the origin has no intercept, so its priors are not used"),
            );
        }
        let (slope, overpressure) = (slope?, overpressure?);
        Some(Priors {
            means: Vector3::new(intercept.0, slope.0, overpressure.0),
            stds: Vector3::new(intercept.1, slope.1, overpressure.1),
            scales: [residual?, intercepts, slopes?],
        })
    }
}

/// Names that differ only in case or spacing are one site.
fn site_key(name: &str) -> String {
    name.split_whitespace().collect::<Vec<_>>().join(" ").to_lowercase()
}

/// The rows, and each named site by its key. Rows with no site are numbered after those, one site each.
fn gather(table: &Table, at: &Pointer, check: &mut Check) -> Option<(Vec<Row>, IndexMap<String, String>)> {
    let has_names = (0..table.rows()).any(|row| table.text("site", row).is_some());
    let name = |row: usize| if has_names { table.text("site", row) } else { Some("all") };
    let mut sites = IndexMap::new();
    for (row, name) in (0..table.rows()).filter_map(|row| Some((row, name(row)?))) {
        table.check_name("site", row, check)?;
        sites.entry(site_key(name)).or_insert_with(|| name.to_owned());
    }
    check.require(
        sites.len() <= MOST_SITES,
        at,
        ErrorCode::TooMany,
        format_args!("may have at most {MOST_SITES} sites, but has {}", sites.len()),
    )?;
    let mut next_unnamed = sites.len()..;
    let row = |row: usize| {
        let site = name(row).and_then(|name| sites.get_index_of(&site_key(name))).or_else(|| next_unnamed.next())?;
        let predictors = Vector3::new(
            1.0,
            table.number("depth_below_seabed", row)?,
            table.number("overpressure", row).unwrap_or(0.0),
        );
        Some(Row { site, predictors, stress: table.number("stress", row)? })
    };
    let rows: Vec<Row> = (0..table.rows()).map(row).collect::<Option<_>>()?;
    match next_unnamed.start - sites.len() {
        _ if !has_names => check.warn(Code::WeakData, "No measurement names its site, so all are taken as one site, \"all\"."),
        0 => {}
        unnamed => check.warn(Code::WeakData, format_args!("{unnamed} of {} measurements name no site. Each counts as a site of its own, and so informs only the population.", rows.len())),
    }
    Some((rows, sites))
}

impl Input for StressInput {
    type Checked = StressProfile;

    fn check(self, at: &Pointer, check: &mut Check) -> Option<StressProfile> {
        const FIELDS: [Field; 4] = [
            Field::text("site").also(&["field"]),
            Field::number("depth_below_seabed", DEPTH.usually(10.0, 10_000.0))
                .also(&["depth_below_seafloor"])
                .required(),
            Field::number("stress", PRESSURE).required(),
            Field::number("overpressure", PRESSURE),
        ];
        let table = self.measurements.read(
            &Layout { fields: &FIELDS, headerless: &[], most_rows: MOST_ROWS },
            &at.join("measurements"),
            check,
        );
        let gathered = table.as_ref().and_then(|table| gather(table, &at.join("measurements"), check));
        let priors = self.priors.check(self.trend, &at.join("priors"), check);
        let requests = check.each(&self.predict, MOST_PREDICTIONS, at.join("predict"), |wanted, at, check| {
            check.name(&wanted.site, &at.join("site"));
            let depth = wanted.depth_below_seabed.check(DEPTH, &at.join("depth_below_seabed"), check);
            let water_depth = Quantity::check_optional(&wanted.water_depth, DEPTH, &at.join("water_depth"), check);
            let overpressure = Quantity::check_or(&wanted.overpressure, 0.0, PRESSURE, &at.join("overpressure"), check);
            let (key, sites) = (site_key(&wanted.site), &gathered.as_ref()?.1);
            let site = sites.get_index_of(&key);
            if let Some((_, alike)) = sites
                .iter()
                .find(|(known, _)| site.is_none() && key.len() > 3 && strsim::damerau_levenshtein(known, &key) == 1)
            {
                check.warn(
                    Code::WeakData,
                    format_args!(
                        "{at}: {:?} has no measurements and is predicted as a new site; did you mean {alike:?}?",
                        wanted.site
                    ),
                );
            }
            Some(Request {
                name: wanted.site.clone(),
                site,
                predictors: Vector3::new(1.0, depth?, overpressure?),
                water_depth: water_depth?,
            })
        });
        let (rows, sites) = gathered?;
        Some(StressProfile {
            table: table?,
            rows,
            sites: sites.into_values().collect(),
            priors: priors?,
            requests: requests?,
        })
    }
}
