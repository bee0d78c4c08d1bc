//! Seismic sources and their recurrence.

use std::f64::consts::LN_10;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::hazard::{KILOMETRES, KP, Label, NAME};
use super::result::SourceResult;
use crate::input::field::{number, text};
use crate::input::{Check, Code, ErrorCode, Measure, Pointer, Quantity, described};
use crate::models::seismic::geometry::{self, Position};
use crate::models::seismic::ground_motion::GroundMotion;
use crate::models::seismic::hazard::{Shape, Source};
use crate::models::seismic::recurrence::Recurrence;

const MOST_CORNERS: usize = 1000;
pub const MAGNITUDE: Measure = Measure::RATIO.from(1.0).to(10.0);
const DEPTH: Measure = KILOMETRES.to(800.0);

/// How every position is given: as [x, y] in km, or as [longitude, latitude] in degrees.
#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Coordinates {
    #[default]
    Km,
    LonLat,
}

described! {
    /// Gutenberg–Richter recurrence: log N(≥ M) = a − b·M.
    pub struct RecurrenceInput {
        log: Logarithm = text("Logarithm of the recurrence law"),
        b: f64 = number("Gutenberg–Richter b", Measure::RATIO.from(1e-3).to(10.0)).also(&["b_value"]),
        /// Give this or `rate`.
        a: Option<f64> = number("Gutenberg–Richter a", Measure::RATIO).also(&["a_value"]),
        /// It counts those at or above the minimum magnitude.
        rate: Option<f64> = number("Earthquakes a year", Measure::RATIO).also(&["annual_rate"]),
        min_magnitude: f64 = number("Least magnitude", MAGNITUDE).also(&["Mmin"]),
        /// A source needs it.
        max_magnitude: Option<f64> = number("Greatest magnitude", MAGNITUDE).also(&["Mmax"]),
    }
}

/// It has no default, since the same a and b differ by orders of magnitude between the two.
#[derive(Clone, Copy, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
enum Logarithm {
    Natural,
    Base10,
}

described! {
    pub struct SourceInput {
        name: String = NAME,
        /// It is for your own records: `geometry` places the source.
        kp: Option<Quantity> = KP,
        geometry: GeometryInput,
        /// Only a line of finite ruptures under `sadigh_1997` can do without it.
        focal_depth: Option<Quantity> = number("Focal depth", DEPTH).also(&["depth", "hypocentral_depth"]),
        recurrence: RecurrenceInput,
        ground_motion: GroundMotionName = text("Ground-motion model").also(&["gmpe", "gmm", "attenuation"]),
        /// It raises Sadigh's shaking by a fifth.
        reverse: Option<bool> = text("Reverse faulting"),
        site_class: Option<SiteClass> = text("Site class"),
        /// For a line; `finite` by default.
        rupture: Option<Rupture> = text("Rupture"),
        rupture_top: Option<Quantity> = number("Depth to the top of a finite rupture", DEPTH).by_default(0.0).also(&["Ztor"]),
    }
}

described! {
    /// Exactly one of the three.
    struct GeometryInput {
        #[schema(value_type = Option<Vec<f64>>)]
        point: Option<Position> = text("Point"),
        #[schema(value_type = Option<Vec<Vec<f64>>>)]
        line: Option<Vec<Position>> = text("Line").also(&["trace"]),
        /// The corners of a polygon, in order.
        #[schema(value_type = Option<Vec<Vec<f64>>>)]
        area: Option<Vec<Position>> = text("Area").also(&["polygon"]),
    }
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
enum GroundMotionName {
    #[serde(rename = "sadigh_1997")]
    Sadigh,
    #[serde(rename = "youngs_1997_interface")]
    YoungsInterface,
    #[serde(rename = "youngs_1997_intraslab")]
    YoungsIntraslab,
}

/// `soil` is for Youngs' equations only.
#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
enum SiteClass {
    #[default]
    Rock,
    Soil,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
enum Rupture {
    Finite,
    Point,
}

pub struct NamedSource {
    pub name: String,
    pub source: Source,
}

/// The sources, and what else every site needs to find its shaking.
pub struct Region {
    pub coordinates: Coordinates,
    pub sources: Vec<NamedSource>,
    pub pga_levels: Option<Vec<f64>>,
}

impl Coordinates {
    pub fn check(self, position: Position, at: &Pointer, check: &mut Check) -> Option<Position> {
        let limits = if self == Self::Km { [1e5; 2] } else { [360.0, 90.0] };
        let detail = "is beyond 100,000 km; if it is in metres, as on a UTM grid, divide every position by 1,000";
        check.require(
            self != Self::Km || position.iter().all(|km| km.abs() <= limits[0]),
            at,
            ErrorCode::OutOfRange,
            detail,
        )?;
        let [x, y] = [0, 1].map(|axis| {
            Measure::RATIO.from(-limits[axis]).to(limits[axis]).check(position[axis], &at.join(axis), check)
        });
        Some([x?, y?])
    }

    /// `position` in km east and north of `site`.
    pub fn relative(self, position: Position, site: Position) -> Position {
        if self == Self::Km {
            [position[0] - site[0], position[1] - site[1]]
        } else {
            geometry::project(position, site)
        }
    }
}

impl RecurrenceInput {
    pub fn check(&self, at: &Pointer, check: &mut Check) -> Option<Recurrence> {
        let ln_base = if let Logarithm::Natural = self.log { 1.0 } else { LN_10 };
        self.log().record(at, check);
        let (b, min_magnitude) = (self.b().read(at, check), self.min_magnitude().read(at, check));
        let max_magnitude = self.max_magnitude().within(|measure| measure.from(min_magnitude.unwrap_or(1.0)));
        let max_magnitude = max_magnitude.read_optional(at, check).map(|most| most.unwrap_or(f64::INFINITY));
        let (field, rate) = match (self.a().read_optional(at, check)?, self.rate().read_optional(at, check)?) {
            _ if check.is_unreadable(at) => return None,
            (Some(a), None) => ("a", (ln_base * (a - b? * min_magnitude?)).exp()),
            (None, Some(rate)) => ("rate", rate),
            _ => return check.refuse(at, ErrorCode::ConflictingFields, "takes exactly one of `a` and `rate`"),
        };
        check.require(
            (0.0..=1e4).contains(&rate),
            &at.join(field),
            ErrorCode::OutOfRange,
            format_args!("gives {rate:.3e} earthquakes a year, but that must be from 0 to 10000; check `log`"),
        )?;
        let b_value = b? * ln_base / LN_10;
        if !(0.45..=1.7).contains(&b_value) {
            check.warn(
                Code::SuspectUnit,
                format_args!("{at}: b is {b_value:.2} in base 10, where it is usually near 1; check `log`"),
            );
        }
        Some(Recurrence { rate, decay: b? * ln_base, min_magnitude: min_magnitude?, max_magnitude: max_magnitude? })
    }
}

impl GeometryInput {
    fn check(
        &self,
        coordinates: Coordinates,
        rupture: Option<Rupture>,
        at: &Pointer,
        check: &mut Check,
    ) -> Option<(Shape, Vec<Position>)> {
        self.point().record(at, check);
        [self.line(), self.area()].iter().for_each(|corners| corners.record(at, check));
        let (shape, at, corners, fewest) = match (self.point, &self.line, &self.area) {
            (Some(point), None, None) => {
                return Some((Shape::Point, vec![coordinates.check(point, &at.join("point"), check)?]));
            }
            (None, Some(line), None) => {
                (Shape::Line { has_finite_ruptures: rupture != Some(Rupture::Point) }, at.join("line"), line, 2)
            }
            (None, None, Some(area)) => (Shape::Area, at.join("area"), area, 3),
            _ => {
                return check.refuse(
                    at,
                    ErrorCode::ConflictingFields,
                    "takes exactly one of `point`, `line` and `area`",
                );
            }
        };
        check.count(corners.len(), fewest..=MOST_CORNERS, &at)?;
        let corners =
            check.each(corners, MOST_CORNERS, at.clone(), |&corner, at, check| coordinates.check(corner, at, check))?;
        let flat: Vec<Position> = corners.iter().map(|&corner| coordinates.relative(corner, corners[0])).collect();
        if shape == Shape::Area {
            check.require(
                !geometry::crosses_itself(&flat),
                &at,
                ErrorCode::InvalidGeometry,
                "crosses itself; list the corners in order around the area",
            )?;
            check.require(
                geometry::area(&flat) > 1e-3,
                &at,
                ErrorCode::InvalidGeometry,
                "has no area; use a line or a point",
            )?;
        }
        check
            .require(geometry::line_length(&flat) > 1e-3, &at, ErrorCode::InvalidGeometry, "has no length; use a point")
            .map(|()| (shape, corners))
    }
}

impl SourceInput {
    pub fn check(&self, coordinates: Coordinates, at: &Pointer, check: &mut Check) -> Option<NamedSource> {
        let label = Label::check(self.name(), self.kp(), None, at, check);
        let geometry = self.geometry.check(coordinates, self.rupture, &at.join("geometry"), check);
        let focal_depth = self.focal_depth().read_optional(at, check);
        let rupture_top = self.rupture_top().read(at, check);
        self.ground_motion().record(at, check);
        self.rupture().record(at, check);
        let (is_reverse, site_class) =
            (self.reverse().read_choice(at, check), self.site_class().read_choice(at, check));
        let recurrence = self.recurrence.check(&at.join("recurrence"), check);
        let is_bounded = check.require(
            self.recurrence.max_magnitude.is_some(),
            &at.join("recurrence").join("max_magnitude"),
            ErrorCode::MissingField,
            "is required for a source",
        );
        let is_sadigh = self.ground_motion == GroundMotionName::Sadigh;
        if !check.is_unreadable(&at.join("ground_motion")) {
            check.require(
                !is_sadigh || site_class == SiteClass::Rock,
                &at.join("site_class"),
                ErrorCode::ConflictingFields,
                "must be rock with sadigh_1997",
            );
            check.require(
                is_sadigh || !is_reverse,
                &at.join("reverse"),
                ErrorCode::ConflictingFields,
                "applies only to sadigh_1997",
            );
        }

        let ((shape, outline), recurrence) = (geometry?, is_bounded.and(recurrence)?);
        let is_finite = shape == Shape::Line { has_finite_ruptures: true };
        check.require(
            is_finite || self.rupture != Some(Rupture::Finite),
            &at.join("rupture"),
            ErrorCode::ConflictingFields,
            "can be finite only on a line",
        );
        check.require(
            is_finite || self.rupture_top.is_none(),
            &at.join("rupture_top"),
            ErrorCode::ConflictingFields,
            "applies only to a line of finite ruptures",
        );
        let focal_depth = focal_depth?
            .or((is_finite && is_sadigh).then_some(0.0))
            .or_else(|| check.refuse(&at.join("focal_depth"), ErrorCode::MissingField, "is required"))?;
        let ground_motion = match self.ground_motion {
            GroundMotionName::Sadigh => GroundMotion::Sadigh { is_reverse },
            youngs => GroundMotion::Youngs {
                is_intraslab: youngs == GroundMotionName::YoungsIntraslab,
                on_soil: site_class == SiteClass::Soil,
                focal_depth,
            },
        };
        let (label, ([least, most], _)) = (label?, ground_motion.validity());
        if recurrence.min_magnitude < least || recurrence.max_magnitude > most {
            check.warn(
                Code::OutsideValidityRange,
                format_args!(
                    "{}The ground-motion equation was fitted to magnitudes {least} to {most}.",
                    label.opening()
                ),
            );
        }
        if !is_finite && recurrence.max_magnitude > 6.5 {
            let message = "Earthquakes above magnitude 6.5 are taken as points, which understates the shaking near them. A line source has finite ruptures.";
            check.warn(Code::PointSourceApproximation, format_args!("{}{message}", label.opening()));
        }
        let depth = if is_finite { rupture_top? } else { focal_depth };
        Some(NamedSource { name: label.name, source: Source { shape, outline, depth, recurrence, ground_motion } })
    }
}

impl NamedSource {
    pub fn result(&self) -> SourceResult {
        SourceResult { name: self.name.clone(), events_per_year: self.source.recurrence.rate }
    }
}
