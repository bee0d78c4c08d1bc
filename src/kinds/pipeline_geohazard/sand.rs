//! Sand slopes, which liquefy and spread.

use serde::Deserialize;
use utoipa::ToSchema;

use super::hazard::{KILOMETRES, annual_probability};
use super::result::{DisplacementExceedance, SandResult, SlopeScreening};
use super::site::{DISPLACEMENT_LEVELS, MOVEMENT_LIMIT, SLOPE_ANGLE, Setting, Site, SiteInput, check_slope};
use super::source::{MAGNITUDE, Region};
use crate::input::table::TableSource;
use crate::input::{Check, Code, Dimension, ErrorCode, Measure, Pointer, Quantity, Warning};
use crate::models::pipeline::lateral_spread::{Deposit, FITTED_MAGNITUDES, Regression};
use crate::models::pipeline::liquefaction::{self, Penetration};
use crate::models::pipeline::slope::Slope;
use crate::models::seismic::geometry::Position;
use crate::numeric::finite;
use crate::reliability::{Cancelled, Progress};

/// For screening, give all of `slip_depth`, `bulk_density`, `friction_angle` and one penetration resistance.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct SandSlopeInput {
    name: String,
    /// km along the route.
    kp: Option<Quantity>,
    /// Among the sources; spreading needs each earthquake's magnitude and distance.
    #[schema(value_type = Vec<f64>)]
    position: Position,
    /// Rows of `return_period` (years) and `pga` (g). It rules over the sources in screening.
    shaking: Option<TableSource>,
    /// The share of the 100-year PGA used in screening; 0.5 by default.
    seismic_coefficient: Option<f64>,
    /// 0.1 by default: Carr and Preston's judgement for unburied pipe.
    failure_given_movement: Option<f64>,
    /// Degrees.
    slope_angle: Quantity,
    /// m.
    liquefiable_thickness: Quantity,
    /// Percent.
    fines_content: Quantity,
    /// The median grain size, in mm.
    d50: Quantity,
    #[serde(default)]
    spread_model: SpreadModel,
    /// m; 10 by default.
    spread_limit: Option<Quantity>,
    scenario_earthquake: Option<ScenarioEarthquake>,
    /// m below the seabed.
    slip_depth: Option<Quantity>,
    /// kg/m³.
    bulk_density: Option<Quantity>,
    /// Degrees.
    friction_angle: Option<Quantity>,
    /// 7.5 by default.
    screening_magnitude: Option<f64>,
    /// (N₁)₆₀cs: normalised, for clean sand.
    blow_count: Option<f64>,
    /// qc1N,cs: normalised, for clean sand, and so without a unit.
    cone_resistance: Option<f64>,
}

#[derive(Clone, Copy, Default, Deserialize, ToSchema)]
enum SpreadModel {
    #[default]
    #[serde(rename = "youd_2002")]
    Youd,
    #[serde(rename = "bartlett_youd_1995")]
    BartlettYoud,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct ScenarioEarthquake {
    magnitude: f64,
    /// Horizontal, in km.
    distance: Quantity,
}

pub struct Sand {
    site: Site,
    deposit: Deposit,
    limit: f64,
    /// Its magnitude and distance.
    scenario: Option<(f64, f64)>,
    soil: Option<Soil>,
    stands: bool,
}

#[derive(Clone, Copy)]
struct Soil {
    slope: Slope,
    friction_angle: f64,
    penetration: Penetration,
    magnitude: f64,
}

impl SandSlopeInput {
    pub fn check(&self, setting: Setting, at: &Pointer, check: &mut Check) -> Option<Sand> {
        let Self { name, kp, position, shaking, seismic_coefficient, .. } = self;
        let failure_given_movement = self.failure_given_movement.unwrap_or(0.1);
        let site = SiteInput {
            name,
            kp,
            position: Some(*position),
            shaking,
            seismic_coefficient: *seismic_coefficient,
            failure_given_movement,
        }
        .check(setting, at, check);
        let angle = self.slope_angle.check(SLOPE_ANGLE, &at.join("slope_angle"), check);
        let thickness = self.liquefiable_thickness.check(
            Measure::of(Dimension::Metres).from(0.0),
            &at.join("liquefiable_thickness"),
            check,
        );
        let fines = self.fines_content.check(
            Measure::of(Dimension::Percent).from(0.0).to(100.0).usually(1.0, 100.0),
            &at.join("fines_content"),
            check,
        );
        let d50 =
            self.d50.check(Measure::of(Dimension::Millimetres).above(0.0).usually(0.002, 20.0), &at.join("d50"), check);
        let limit = Quantity::check_or(&self.spread_limit, 10.0, MOVEMENT_LIMIT, &at.join("spread_limit"), check);
        let scenario =
            self.scenario_earthquake.as_ref().map_or(Some(None), |ScenarioEarthquake { magnitude, distance }| {
                let at = at.join("scenario_earthquake");
                MAGNITUDE
                    .check(*magnitude, &at.join("magnitude"), check)
                    .zip(distance.check(KILOMETRES, &at.join("distance"), check))
                    .map(Some)
            });
        let soil = self.check_soil(angle, at, check);
        check.require(
            setting.has_sources,
            &at.join("position"),
            ErrorCode::MissingField,
            "needs `sources` to lie among: lateral spread follows from each earthquake's magnitude and distance",
        )?;

        let regression =
            if let SpreadModel::Youd = self.spread_model { Regression::Youd2002 } else { Regression::BartlettYoud1995 };
        let deposit = Deposit {
            gradient: 100.0 * angle?.to_radians().tan(),
            thickness: thickness?,
            fines: fines?,
            d50: d50?,
            regression,
        };
        let (site, soil) = (site?, soil?);
        for range in deposit.outside_fit() {
            check.warn(
                Code::OutsideValidityRange,
                format_args!("{}The spread regressions were fitted to {range}.", site.label.opening()),
            );
        }
        if soil.is_some_and(|soil| soil.slope.slip_depth > liquefaction::DEEPEST) {
            check.warn(
                Code::OutsideValidityRange,
                format_args!(
                    "{}The liquefaction procedure holds to a depth of {} m.",
                    site.label.opening(),
                    liquefaction::DEEPEST
                ),
            );
        }
        let stands = soil.is_none_or(|soil| soil.friction_angle > soil.slope.angle);
        Some(Sand { site, deposit, limit: limit?, scenario: scenario?, soil, stands })
    }

    fn check_soil(&self, angle: Option<f64>, at: &Pointer, check: &mut Check) -> Option<Option<Soil>> {
        let resistance = self.blow_count.or(self.cone_resistance);
        let magnitude =
            MAGNITUDE.check(self.screening_magnitude.unwrap_or(7.5), &at.join("screening_magnitude"), check);
        if [&self.slip_depth, &self.bulk_density, &self.friction_angle].iter().all(|field| field.is_none())
            && resistance.is_none()
        {
            if self.screening_magnitude.is_some() {
                check.warn(
                    Code::IgnoredInput,
                    format_args!("{at}: screening_magnitude is used only with blow_count or cone_resistance"),
                );
            }
            return magnitude.map(|_| None);
        }
        let slope = check_slope(angle, &self.slip_depth, &self.bulk_density, at, check);
        let friction = Measure::of(Dimension::Angle).from(0.0).below(90.0).usually(1.6, 60.0);
        let friction_angle =
            Quantity::check_required(&self.friction_angle, friction, &at.join("friction_angle"), check);
        let penetration = match (self.blow_count, self.cone_resistance) {
            (Some(count), None) => Penetration::BlowCount(Measure::RATIO.from(0.0).usually(0.0, 100.0).check(
                count,
                &at.join("blow_count"),
                check,
            )?),
            (None, Some(cone)) => Penetration::Cone(Measure::RATIO.from(0.0).usually(15.0, 500.0).check(
                cone,
                &at.join("cone_resistance"),
                check,
            )?),
            _ => {
                return check.refuse(
                    at,
                    ErrorCode::ConflictingFields,
                    "takes exactly one of `blow_count` and `cone_resistance` for screening",
                );
            }
        };
        Some(Some(Soil { slope: slope?, friction_angle: friction_angle?, penetration, magnitude: magnitude? }))
    }
}

impl Sand {
    pub fn run(
        &self,
        region: &Region,
        progress: Progress,
        warnings: &mut Vec<Warning>,
    ) -> Result<SandResult, Cancelled> {
        let limits: Vec<f64> = [self.limit].into_iter().chain(DISPLACEMENT_LEVELS).collect();
        let mut rates = vec![0.0; limits.len()];
        let shaken = self.site.shake(region, progress, warnings, |earthquakes| {
            rates
                .iter_mut()
                .zip(self.deposit.rates_above(earthquakes, &limits))
                .for_each(|(total, rate)| *total += rate);
        })?;
        let [least, most] = FITTED_MAGNITUDES;
        let of_sources = region
            .sources
            .iter()
            .flat_map(|named| [named.source.recurrence.min_magnitude, named.source.recurrence.max_magnitude]);
        if of_sources
            .chain(self.scenario.map(|(magnitude, _)| magnitude))
            .any(|magnitude| !(least..=most).contains(&magnitude))
        {
            let message = format!(
                "The spread regressions were fitted to magnitudes {least} to {most}, and some earthquakes here lie outside that."
            );
            warnings.push(Code::OutsideValidityRange.saying(message).opened_by(&self.site.label.opening()));
        }
        let screening = self.soil.zip(shaken.screening_pga()).map(|(soil, pga)| {
            let against_liquefaction =
                liquefaction::factor_of_safety(soil.slope, soil.penetration, pga, soil.magnitude);
            let ratio = liquefaction::pore_pressure_ratio(against_liquefaction);
            let factor =
                soil.slope.sand_factor_of_safety(soil.friction_angle, ratio, self.site.seismic_coefficient * pga);
            let liquefaction_factor_of_safety = finite(against_liquefaction);
            SlopeScreening {
                factor_of_safety: finite(factor),
                passes: factor >= 1.0,
                pga,
                liquefaction_factor_of_safety,
                pore_pressure_ratio: Some(ratio),
            }
        });
        let point = |(&displacement, &rate): (&f64, &f64)| DisplacementExceedance {
            displacement,
            annual_probability: annual_probability(rate),
        };
        Ok(SandResult {
            slope: self.site.result(shaken, screening, self.stands.then_some(rates[0]), warnings),
            scenario_displacement: self
                .scenario
                .map(|(magnitude, distance)| 10f64.powf(self.deposit.log_displacement(magnitude, distance))),
            displacement_curve: limits.iter().zip(&rates).skip(1).filter(|_| self.stands).map(point).collect(),
        })
    }
}
