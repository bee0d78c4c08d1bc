//! What clay and sand slopes share: a place, its shaking, and how movement becomes failure.

use super::hazard::{Label, PGA, annual_probability};
use super::result::{Hazard, HazardPoint, RETURN_PERIODS, ReturnLevel, SlopeResult, SlopeScreening};
use super::source::{Coordinates, Region};
use crate::input::field::{number, table, text};
use crate::input::table::{Layout, TableSource};
use crate::input::{Check, Code, Dimension, ErrorCode, Field, Given, Measure, Pointer, Quantity, Warning};
use crate::models::geomechanics::stress::SEAWATER_DENSITY;
use crate::models::pipeline::slope::Slope;
use crate::models::seismic::geometry::Position;
use crate::models::seismic::hazard::Earthquake;
use crate::models::seismic::shaking::Shaking;
use crate::reliability::{Cancelled, Progress};

pub const POSITION: Field = text("Position among the sources");
pub const SHAKING: Field = table("Shaking", &SHAKING_COLUMNS);
const SHAKING_COLUMNS: [Field; 2] = [
    Field::number("return_period", "Return period", Measure::of(Dimension::Years).from(1e-3).usually(1.0, 1e9))
        .also(&["RP", "ARP", "TR", "years", "recurrence interval"])
        .required(),
    Field::number("pga", "Peak ground acceleration", PGA.usually(0.0, 3.0))
        .also(&["peak ground acceleration", "amax", "acceleration"])
        .required(),
];
pub const SEISMIC_COEFFICIENT: Field =
    number("Share of the 100-year PGA used in screening", Measure::RATIO.from(0.0).to(2.0)).by_default(0.5);
pub const FAILURE_GIVEN_MOVEMENT: Field = number("Chance of failure if the slope moves", Measure::PROBABILITY);
pub const SLOPE_ANGLE: Field =
    number("Slope angle", Measure::of(Dimension::Angle).from(0.0).below(90.0).usually(0.0, 45.0));
pub const SLIP_DEPTH: Field =
    number("Depth of slip below the seabed", Measure::of(Dimension::Metres).from(1e-3).usually(0.0, 300.0));
pub const BULK_DENSITY: Field =
    number("Bulk density", Measure::of(Dimension::Density).above(SEAWATER_DENSITY).usually(0.0, 3000.0))
        .also(&["density", "rho"]);
pub const MOVEMENT_LIMIT: Measure = Measure::of(Dimension::Metres).from(1e-6).usually(0.0, 50.0);
pub const DISPLACEMENT_LEVELS: [f64; 16] =
    [0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 1.0, 2.0, 3.0, 5.0, 7.0, 10.0, 15.0, 20.0, 30.0];
const PGA_LEVELS: [f64; 16] = [0.005, 0.01, 0.02, 0.03, 0.05, 0.07, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.7, 1.0, 1.5, 2.0];

/// What a slope's checks need to know of the route.
#[derive(Clone, Copy)]
pub struct Setting {
    pub length: Option<f64>,
    pub coordinates: Coordinates,
    pub has_sources: bool,
}

/// The fields that both kinds of slope have.
pub struct SiteInput<'a> {
    pub name: Given<'a, String>,
    pub kp: Given<'a, Option<Quantity>>,
    pub position: Option<Position>,
    pub shaking: &'a Option<TableSource>,
    pub seismic_coefficient: Given<'a, Option<f64>>,
    pub failure_given_movement: Given<'a, Option<f64>>,
}

pub struct Site {
    pub label: Label,
    /// None where there are no sources to be placed among.
    position: Option<Position>,
    pub table: Option<Vec<ReturnLevel>>,
    pub seismic_coefficient: f64,
    failure_given_movement: f64,
}

/// A site's shaking, worked out.
pub struct Shaken {
    /// The table if there is one, else the sources' curve.
    pub governing: Shaking,
    hazard_curve: Vec<HazardPoint>,
}

impl SiteInput<'_> {
    pub fn check(self, setting: Setting, at: &Pointer, check: &mut Check) -> Option<Site> {
        let label = Label::check(self.name, self.kp, setting.length, at, check);
        let position = self
            .position
            .map_or(Some(None), |position| setting.coordinates.check(position, &at.join("position"), check).map(Some));
        let table =
            self.shaking.as_ref().map_or(Some(None), |table| check_table(table, &at.join("shaking"), check).map(Some));
        let seismic_coefficient = self.seismic_coefficient.read(at, check);
        let failure_given_movement = self.failure_given_movement.read(at, check);
        let position = position?.filter(|_| setting.has_sources);
        Some(Site {
            label: label?,
            position,
            table: table?,
            seismic_coefficient: seismic_coefficient?,
            failure_given_movement: failure_given_movement?,
        })
    }
}

fn check_table(source: &TableSource, at: &Pointer, check: &mut Check) -> Option<Vec<ReturnLevel>> {
    let table = source.read(
        &Layout { headerless: &["return_period", "pga"], ..Layout::of(&SHAKING_COLUMNS, 200) },
        at,
        check,
    )?;
    let level =
        |row: usize| ReturnLevel { return_period: table.numbers("return_period")[row], pga: table.numbers("pga")[row] };
    let mut order: Vec<usize> = (0..table.rows()).collect();
    order.sort_by(|&a, &b| level(a).return_period.total_cmp(&level(b).return_period));
    for pair in order.windows(2) {
        let (earlier, later) = (level(pair[0]), level(pair[1]));
        if later.return_period == earlier.return_period || later.pga < earlier.pga {
            return table.refuse(
                pair[1],
                "pga",
                ErrorCode::InconsistentTable,
                "each return period must differ, and a longer one cannot have weaker shaking",
                check,
            );
        }
    }
    Some(order.into_iter().map(level).collect())
}

/// `angle` is already checked; the depth and the density are required.
pub fn check_slope(
    angle: Option<f64>,
    slip_depth: Given<Option<Quantity>>,
    bulk_density: Given<Option<Quantity>>,
    at: &Pointer,
    check: &mut Check,
) -> Option<Slope> {
    let (slip_depth, bulk_density) = (slip_depth.read(at, check), bulk_density.read(at, check));
    Some(Slope { angle: angle?, slip_depth: slip_depth?, bulk_density: bulk_density? })
}

impl Site {
    pub fn is_among_sources(&self) -> bool {
        self.position.is_some()
    }

    /// Works through the sources one at a time, showing `visit` each one's earthquakes.
    pub fn shake(
        &self,
        region: &Region,
        progress: Progress,
        warnings: &mut Vec<Warning>,
        mut visit: impl FnMut(&[Earthquake]),
    ) -> Result<Shaken, Cancelled> {
        let table = self
            .table
            .as_ref()
            .map(|rows| Shaking::from_rows(rows.iter().map(|row| (row.pga, 1.0 / row.return_period))));
        let own_levels = self
            .table
            .as_ref()
            .filter(|_| self.position.is_none())
            .map(|rows| rows.iter().map(|row| row.pga).collect());
        let shown = region.pga_levels.clone().or(own_levels).unwrap_or(PGA_LEVELS.into());
        let point = |(&pga, rate): (&f64, f64)| HazardPoint { pga, annual_probability: annual_probability(rate) };
        let Some(position) = self.position else {
            let governing = table.expect("a slope has a table or a position");
            return Ok(Shaken {
                hazard_curve: shown.iter().map(|pga| point((pga, governing.rate(*pga)))).collect(),
                governing,
            });
        };

        let levels: Vec<f64> = shown.iter().copied().chain(Shaking::levels()).collect();
        // The rates from all sources, and from those that lie wholly beyond their equation's reach.
        let (mut rates, mut remote) = (vec![0.0; levels.len()], vec![0.0; levels.len()]);
        for named in &region.sources {
            progress.check()?;
            let exposure = named.source.exposure(|corner| region.coordinates.relative(corner, position));
            let is_remote = exposure
                .earthquakes
                .iter()
                .all(|earthquake| earthquake.distance > named.source.ground_motion.validity().1);
            for (index, &pga) in levels.iter().enumerate() {
                let rate = exposure.rate_above(pga);
                rates[index] += rate;
                remote[index] += if is_remote { rate } else { 0.0 };
            }
            visit(&exposure.earthquakes);
        }
        let curve = |rates: &[f64]| Shaking::from_rows(Shaking::levels().zip(rates[shown.len()..].iter().copied()));
        let computed = curve(&rates);
        let probe = computed.pga(1000.0).unwrap_or(0.01);
        if curve(&remote).rate(probe) > 0.5 * computed.rate(probe) && rates.iter().any(|&rate| rate > 0.0) {
            let message = "Most of the shaking comes from farther than its equation was fitted to (100 km for Sadigh, 500 km for Youngs). Check the positions and `coordinates`.";
            warnings.push(Code::OutsideValidityRange.saying(message).opened_by(&self.label.opening()));
        }
        Ok(Shaken { governing: table.unwrap_or(computed), hazard_curve: shown.iter().zip(rates).map(point).collect() })
    }

    /// `movement_rate` is yearly, and none for a slope that fails statically.
    pub fn result(
        &self,
        shaken: Shaken,
        screening: Option<SlopeScreening>,
        movement_rate: Option<f64>,
        warnings: &mut Vec<Warning>,
    ) -> SlopeResult {
        if movement_rate.is_none() {
            let message = "The slope cannot stand even without an earthquake, so its movement is taken as certain.";
            warnings.push(Code::StaticFailure.saying(message).opened_by(&self.label.opening()));
        }
        let pf = movement_rate
            .map_or(self.failure_given_movement, |rate| annual_probability(rate * self.failure_given_movement));
        SlopeResult {
            hazard: Hazard::new(&self.label, pf),
            static_failure: movement_rate.is_none(),
            screening,
            annual_exceedance: movement_rate.map_or(1.0, annual_probability),
            shaking: shaken.return_levels(),
            hazard_curve: shaken.hazard_curve,
        }
    }
}

impl Shaken {
    pub fn return_levels(&self) -> Vec<ReturnLevel> {
        RETURN_PERIODS
            .into_iter()
            .filter_map(|return_period| Some(ReturnLevel { return_period, pga: self.governing.pga(return_period)? }))
            .collect()
    }

    pub fn screening_pga(&self) -> Option<f64> {
        self.governing.pga(RETURN_PERIODS[0])
    }
}
