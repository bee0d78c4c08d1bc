//! Clay slopes, which slide as a block.

use std::collections::HashMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::hazard::{KP, NAME};
use super::result::{ClayResult, RecordSummary, ReturnLevel, Sliding, SlidingByModel, SlopeScreening, Stability};
use super::site::{
    BULK_DENSITY, FAILURE_GIVEN_MOVEMENT, MOVEMENT_LIMIT, POSITION, SEISMIC_COEFFICIENT, SHAKING, SLIP_DEPTH,
    SLOPE_ANGLE, Setting, Shaken, Site, SiteInput, check_slope,
};
use super::source::Region;
use crate::input::field::{number, text};
use crate::input::record::{Record, RecordSource};
use crate::input::table::TableSource;
use crate::input::{Check, Code, Dimension, ErrorCode, Measure, Pointer, Quantity, Warning, described, significant};
use crate::models::pipeline::newmark;
use crate::models::pipeline::sliding::{FITTED_YIELDS, Regression};
use crate::models::pipeline::slope::{CYCLIC_SHARE, Slope, Yield};
use crate::models::seismic::geometry::Position;
use crate::numeric::finite;
use crate::reliability::{Cancelled, Progress};

const PASSING_FACTOR: f64 = 1.3;
const STRENGTH: Measure = Measure::of(Dimension::SoilStrength).from(0.0).usually(0.5, 1000.0);

described! {
    /// Give the soil (`slope_angle`, `slip_depth`, `bulk_density` and one strength), or `yield_acceleration` alone.
    pub struct ClaySlopeInput {
        name: String = NAME,
        kp: Option<Quantity> = KP,
        #[schema(value_type = Option<Vec<f64>>)]
        pub position: Option<Position> = POSITION,
        /// It rules over the sources.
        shaking: Option<TableSource> = SHAKING,
        seismic_coefficient: Option<f64> = SEISMIC_COEFFICIENT,
        failure_given_movement: Option<f64> = FAILURE_GIVEN_MOVEMENT.by_default(1.0),
        slope_angle: Option<Quantity> = SLOPE_ANGLE,
        slip_depth: Option<Quantity> = SLIP_DEPTH,
        bulk_density: Option<Quantity> = BULK_DENSITY,
        cyclic_strength: Option<Quantity> = number("Cyclic undrained strength", STRENGTH).also(&["su_cyclic"]),
        /// The cyclic strength is 0.8 of it.
        static_strength: Option<Quantity> = number("Static undrained strength", STRENGTH).also(&["su", "cu"]),
        /// Such a slope slides downslope only.
        yield_acceleration: Option<Quantity> =
            number("Yield acceleration", Measure::of(Dimension::Acceleration).usually(0.0, 2.0)).also(&["ky", "critical_acceleration"]),
        record: Option<RecordSource>,
        /// In place of a record; `jibson_2007` by default.
        displacement_model: Option<DisplacementModel> = text("Displacement model"),
        displacement_limit: Option<Quantity> = number("Displacement limit", MOVEMENT_LIMIT).by_default(1.0),
    }
}

#[derive(Clone, Copy, Default, Serialize, Deserialize, ToSchema)]
enum DisplacementModel {
    #[default]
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
        let site = SiteInput {
            name: self.name(),
            kp: self.kp(),
            position: self.position,
            shaking: &self.shaking,
            seismic_coefficient: self.seismic_coefficient(),
            failure_given_movement: self.failure_given_movement(),
        }
        .check(setting, at, check);
        self.position().record(at, check);
        let limit = self.displacement_limit().read(at, check);
        let record = self.record.as_ref().map_or(Some(None), |source| {
            let file = source.reading(check);
            let mut read = || source.read(&at.join("record"), check).map(Arc::new);
            if let Some(file) = file { records.entry(file).or_insert_with(read).clone() } else { read() }.map(Some)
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
        let model =
            if self.record.is_none() { self.displacement_model().read_choice(at, check) } else { Default::default() };
        let regression = match model {
            DisplacementModel::Jibson => Regression::Jibson2007,
            DisplacementModel::AmbraseysMenu => Regression::AmbraseysMenu1988,
            DisplacementModel::SaygiliRathje => Regression::SaygiliRathje2008,
        };
        let [least, most] = FITTED_YIELDS;
        if self.record.is_none() && limits.downslope > 0.0 && !(least..=most).contains(&limits.downslope) {
            let found = significant(limits.downslope, 3);
            check.warn(Code::OutsideValidityRange, format_args!("{}The yield acceleration is {found} g, but the regressions were fitted to about {least} to {most} g.", site.label.opening()));
        }
        Some(Clay { site, soil, limits, record: record?, regression, limit: limit? })
    }

    fn check_resistance(&self, at: &Pointer, check: &mut Check) -> Option<(Option<(Slope, f64)>, Yield)> {
        if self.yield_acceleration.is_some() {
            let soil =
                [&self.slope_angle, &self.slip_depth, &self.bulk_density, &self.cyclic_strength, &self.static_strength];
            check.require(
                soil.iter().all(|field| field.is_none()),
                &at.join("yield_acceleration"),
                ErrorCode::ConflictingFields,
                "stands in place of the slope's angle, depth, density and strength; give one or the other",
            )?;
            let downslope = self.yield_acceleration().read(at, check)?;
            return Some((None, Yield { downslope, upslope: f64::INFINITY }));
        }
        let angle = self.slope_angle().read(at, check);
        let slope = check_slope(angle, self.slip_depth(), self.bulk_density(), at, check);
        let strength = match (&self.cyclic_strength, &self.static_strength) {
            (Some(_), None) => self.cyclic_strength().read(at, check)?,
            (None, Some(_)) => CYCLIC_SHARE * self.static_strength().read(at, check)?,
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
