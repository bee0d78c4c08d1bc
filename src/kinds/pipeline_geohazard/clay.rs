//! Clay slopes, which slide as a block.

use std::collections::HashMap;
use std::sync::Arc;

use serde::Deserialize;
use utoipa::ToSchema;

use super::result::{ClayResult, RecordSummary, ReturnLevel, Sliding, SlidingByModel, SlopeScreening, Stability};
use super::site::{MOVEMENT_LIMIT, SLOPE_ANGLE, Setting, Shaken, Site, SiteInput, check_slope};
use super::source::Region;
use crate::input::record::{Record, RecordSource};
use crate::input::table::TableSource;
use crate::input::{Check, Code, Dimension, ErrorCode, Measure, Pointer, Quantity, Warning, significant};
use crate::models::pipeline::newmark;
use crate::models::pipeline::sliding::{FITTED_YIELDS, Regression};
use crate::models::pipeline::slope::{CYCLIC_SHARE, Slope, Yield};
use crate::models::seismic::geometry::Position;
use crate::numeric::finite;
use crate::reliability::{Cancelled, Progress};

const PASSING_FACTOR: f64 = 1.3;
const STRENGTH: Measure = Measure::of(Dimension::SoilStrength).from(0.0).usually(0.5, 1000.0);

/// Give the soil (`slope_angle`, `slip_depth`, `bulk_density` and one strength), or `yield_acceleration` alone.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct ClaySlopeInput {
    name: String,
    /// km along the route.
    kp: Option<Quantity>,
    /// Among the sources.
    #[schema(value_type = Option<Vec<f64>>)]
    position: Option<Position>,
    /// Rows of `return_period` (years) and `pga` (g). It rules over the sources.
    shaking: Option<TableSource>,
    /// The share of the 100-year PGA used in screening; 0.5 by default.
    seismic_coefficient: Option<f64>,
    /// 1 by default.
    failure_given_movement: Option<f64>,
    /// Degrees.
    slope_angle: Option<Quantity>,
    /// m below the seabed.
    slip_depth: Option<Quantity>,
    /// kg/m³.
    bulk_density: Option<Quantity>,
    /// Undrained, in kPa.
    cyclic_strength: Option<Quantity>,
    /// Undrained, in kPa; the cyclic strength is 0.8 of it.
    static_strength: Option<Quantity>,
    /// g. Such a slope slides downslope only.
    yield_acceleration: Option<Quantity>,
    record: Option<RecordSource>,
    /// In place of a record; `jibson_2007` by default.
    displacement_model: Option<DisplacementModel>,
    /// m; 1 by default.
    displacement_limit: Option<Quantity>,
}

#[derive(Clone, Copy, Deserialize, ToSchema)]
enum DisplacementModel {
    #[serde(rename = "jibson_2007")]
    Jibson,
    #[serde(rename = "ambraseys_menu_1988")]
    AmbraseysMenu,
    #[serde(rename = "saygili_rathje_2008")]
    SaygiliRathje,
}

pub struct Clay {
    site: Site,
    /// With its cyclic strength in kPa.
    soil: Option<(Slope, f64)>,
    limits: Yield,
    record: Option<Arc<Record>>,
    /// A record takes the default regression's scatter.
    regression: Regression,
    limit: f64,
}

impl ClaySlopeInput {
    /// `records` holds the files already read, since many slopes may share one.
    pub fn check(
        &self,
        setting: Setting,
        records: &mut HashMap<String, Option<Arc<Record>>>,
        at: &Pointer,
        check: &mut Check,
    ) -> Option<Clay> {
        let Self { name, kp, position, shaking, seismic_coefficient, .. } = self;
        let failure_given_movement = self.failure_given_movement.unwrap_or(1.0);
        let site = SiteInput {
            name,
            kp,
            position: *position,
            shaking,
            seismic_coefficient: *seismic_coefficient,
            failure_given_movement,
        }
        .check(setting, at, check);
        let limit =
            Quantity::check_or(&self.displacement_limit, 1.0, MOVEMENT_LIMIT, &at.join("displacement_limit"), check);
        let record = self.record.as_ref().map_or(Some(None), |source| {
            let file = source.file_alone().map(|name| check.files.identity(name));
            let mut read = || source.read(&at.join("record"), check).map(Arc::new);
            if let Some(file) = file { records.entry(file.into()).or_insert_with(read).clone() } else { read() }
                .map(Some)
        });
        check.require(
            self.record.is_none() || self.displacement_model.is_none(),
            &at.join("displacement_model"),
            ErrorCode::ConflictingFields,
            "cannot be given together with `record`",
        );
        let (soil, limits) = self.check_resistance(at, check)?;
        let site = site?;
        check.require(
            site.table.is_some() || site.is_among_sources(),
            at,
            ErrorCode::MissingField,
            "needs a `shaking` table, or a `position` together with `sources`",
        )?;
        let regression = match self.displacement_model {
            None | Some(DisplacementModel::Jibson) => Regression::Jibson2007,
            Some(DisplacementModel::AmbraseysMenu) => Regression::AmbraseysMenu1988,
            Some(DisplacementModel::SaygiliRathje) => Regression::SaygiliRathje2008,
        };
        let [least, most] = FITTED_YIELDS;
        if self.record.is_none() && limits.downslope > 0.0 && !(least..=most).contains(&limits.downslope) {
            let found = significant(limits.downslope, 3);
            check.warn(Code::OutsideValidityRange, format_args!("{}The yield acceleration is {found} g, but the regressions were fitted to about {least} to {most} g.", site.label.opening()));
        }
        Some(Clay { site, soil, limits, record: record?, regression, limit: limit? })
    }

    fn check_resistance(&self, at: &Pointer, check: &mut Check) -> Option<(Option<(Slope, f64)>, Yield)> {
        if let Some(given) = &self.yield_acceleration {
            let at = at.join("yield_acceleration");
            let soil =
                [&self.slope_angle, &self.slip_depth, &self.bulk_density, &self.cyclic_strength, &self.static_strength];
            check.require(
                soil.iter().all(|field| field.is_none()),
                &at,
                ErrorCode::ConflictingFields,
                "stands in place of the slope's angle, depth, density and strength; give one or the other",
            )?;
            let downslope = given.check(Measure::of(Dimension::Acceleration).usually(0.0, 2.0), &at, check)?;
            return Some((None, Yield { downslope, upslope: f64::INFINITY }));
        }
        let angle = Quantity::check_required(&self.slope_angle, SLOPE_ANGLE, &at.join("slope_angle"), check);
        let slope = check_slope(angle, &self.slip_depth, &self.bulk_density, at, check);
        let strength = match (&self.cyclic_strength, &self.static_strength) {
            (Some(cyclic), None) => cyclic.check(STRENGTH, &at.join("cyclic_strength"), check)?,
            (None, Some(undisturbed)) => {
                CYCLIC_SHARE * undisturbed.check(STRENGTH, &at.join("static_strength"), check)?
            }
            _ => {
                return check.refuse(
                    at,
                    ErrorCode::ConflictingFields,
                    "takes exactly one of `cyclic_strength`, `static_strength` and `yield_acceleration`",
                );
            }
        };
        slope.map(|slope| (Some((slope, strength)), slope.clay_yield(strength)))
    }
}

impl Clay {
    pub fn work(&self) -> f64 {
        self.record.as_ref().map_or(0.0, |record| 1e4 * record.accelerations.len() as f64)
    }

    fn by_polarity(&self, pga: f64) -> Option<[f64; 2]> {
        let record = self.record.as_ref()?;
        let slide = |sign: f64| {
            newmark::displacement(&record.accelerations, record.time_step, sign * pga / record.pga, self.limits)
        };
        Some(if pga > self.limits.downslope { [slide(1.0), slide(-1.0)] } else { [0.0; 2] })
    }

    fn displacement(&self, pga: f64) -> f64 {
        self.by_polarity(pga).map_or_else(
            || self.regression.displacement(self.limits.downslope, pga),
            |[given, negated]| given.max(negated),
        )
    }

    fn sliding(&self, level: ReturnLevel) -> Sliding {
        let (displacement, by) = (self.displacement(level.pga), |regression: Regression| {
            regression.displacement(self.limits.downslope, level.pga)
        });
        let by_model = SlidingByModel {
            jibson_2007: by(Regression::Jibson2007),
            ambraseys_menu_1988: by(Regression::AmbraseysMenu1988),
            saygili_rathje_2008: by(Regression::SaygiliRathje2008),
        };
        let stability = match displacement {
            ..0.1 => Stability::Stable,
            0.1..=1.0 => Stability::Uncertain,
            _ => Stability::Unstable,
        };
        Sliding { level, displacement, by_polarity: self.by_polarity(level.pga), by_model, stability }
    }

    fn movement_rate(
        &self,
        shaken: &Shaken,
        progress: Progress,
        warnings: &mut Vec<Warning>,
    ) -> Result<f64, Cancelled> {
        let chance = |pga: f64| {
            progress.check().map_or(0.0, |()| self.regression.exceedance(self.displacement(pga), self.limit))
        };
        let rate = shaken.governing.rate_of(chance);
        let mut warn = |message: &str| {
            warnings.push(Code::ShakingTableTruncated.saying(message).opened_by(&self.site.label.opening()))
        };
        if self.site.table.is_some() && rate == 0.0 {
            warn(
                "The `shaking` table never passes the yield acceleration, so pf is 0 only if its last row is the greatest credible shaking.",
            );
        } else if self.site.table.is_some() && shaken.governing.extended_down().rate_of(chance) > 1.1 * rate {
            warn(
                "Shaking weaker than the table's first row is left out, and could add over 10% to pf. Add a row with a shorter return period.",
            );
        }
        progress.check().map(|()| rate)
    }

    pub fn run(
        &self,
        region: &Region,
        progress: Progress,
        warnings: &mut Vec<Warning>,
    ) -> Result<ClayResult, Cancelled> {
        let shaken = self.site.shake(region, progress, warnings, |_| {})?;
        let screening = self.soil.zip(shaken.screening_pga()).map(|((slope, strength), pga)| {
            let factor = slope.clay_factor_of_safety(strength, self.site.seismic_coefficient * pga);
            SlopeScreening {
                factor_of_safety: finite(factor),
                passes: factor >= PASSING_FACTOR,
                pga,
                liquefaction_factor_of_safety: None,
                pore_pressure_ratio: None,
            }
        });
        // A yield acceleration this small is zero within rounding, and would overflow the regressions.
        let stands = self.limits.downslope > 1e-12;
        let movement_rate = stands.then(|| self.movement_rate(&shaken, progress, warnings)).transpose()?;
        let levels = self.site.table.clone().unwrap_or_else(|| shaken.return_levels());
        Ok(ClayResult {
            displacements: levels.into_iter().filter(|_| stands).map(|level| self.sliding(level)).collect(),
            slope: self.site.result(shaken, screening, movement_rate, warnings),
            yield_acceleration: self.limits.downslope,
            record: self.record.as_ref().map(|record| RecordSummary {
                pga: record.pga,
                time_step: record.time_step,
                points: record.accelerations.len(),
            }),
        })
    }
}
