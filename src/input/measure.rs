//! What a number measures, and the range that it must lie in.

use std::ops::Bound::{self, Excluded, Included, Unbounded};
use std::ops::RangeBounds;

use super::{Check, Code, Dimension, ErrorCode, Pointer, Unit, significant};

/// No physical quantity is this large, and products of a few such numbers still fit an `f64`.
const LARGEST_PHYSICAL: f64 = 1e15;

/// What a field measures, what it can physically be, and what it usually is.
#[derive(Clone, Copy, Debug)]
pub struct Measure {
    pub dimension: Dimension,
    range: (Bound<f64>, Bound<f64>),
    /// A size outside this, other than zero, looks like a slip of unit.
    usual: Option<[f64; 2]>,
    pub notation: Notation,
}

/// A way to write a quantity other than as a number with its unit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Notation {
    Plain,
    /// A bearing, such as N40E.
    Azimuth,
    /// A bearing, or a point of the compass such as SSW.
    Direction,
    /// An angle that the side it dips to may follow, such as 60 SE.
    Dip,
    /// Kilometres and metres, such as 2+000.
    Chainage,
}

impl Measure {
    pub const RATIO: Self = Self::of(Dimension::Ratio);
    pub const PROBABILITY: Self = Self::RATIO.from(0.0).to(1.0);
    /// Neither impossible nor certain.
    pub const CHANCE: Self = Self::RATIO.above(0.0).below(1.0);

    pub const fn of(dimension: Dimension) -> Self {
        Self { dimension, range: (Unbounded, Unbounded), usual: None, notation: Notation::Plain }
    }
    pub const fn from(self, least: f64) -> Self {
        Self { range: (Included(least), self.range.1), ..self }
    }
    pub const fn above(self, limit: f64) -> Self {
        Self { range: (Excluded(limit), self.range.1), ..self }
    }
    pub const fn to(self, most: f64) -> Self {
        Self { range: (self.range.0, Included(most)), ..self }
    }
    pub const fn below(self, limit: f64) -> Self {
        Self { range: (self.range.0, Excluded(limit)), ..self }
    }
    pub const fn usually(self, low: f64, high: f64) -> Self {
        Self { usual: Some([low, high]), ..self }
    }

    pub const fn written_as(self, notation: Notation) -> Self {
        Self { notation, ..self }
    }

    pub fn allows(self, value: f64) -> bool {
        self.range.contains(&value)
    }

    pub fn show(self, value: f64) -> String {
        format!("{} {}", significant(value, 6).replace(".00000e", "e"), self.dimension.unit()).trim_end().to_owned()
    }

    pub fn show_briefly(self, value: f64) -> String {
        self.show(significant(value, 3).parse().unwrap_or(value))
    }

    /// The range in words, such as "at least 0 and at most 90 deg".
    pub fn range(self) -> String {
        let end = |bound: Bound<f64>, included: &str, excluded: &str| match bound {
            Included(limit) => Some(format!("{included} {}", self.show(limit))),
            Excluded(limit) => Some(format!("{excluded} {}", self.show(limit))),
            Unbounded => None,
        };
        let ends = [end(self.range.0, "at least", "above"), end(self.range.1, "at most", "below")];
        ends.into_iter().flatten().collect::<Vec<_>>().join(" and ")
    }

    /// Why the value cannot be right.
    pub fn range_error(self, value: f64) -> Option<String> {
        let largest = if self.dimension == Dimension::Any { f64::MAX } else { LARGEST_PHYSICAL };
        if value.is_nan() || value.abs() > largest {
            return Some(format!("is too large: the limit is ±{largest:e}"));
        }
        (!self.allows(value)).then(|| format!("must be {}, but is {}", self.range(), self.show(value)))
    }

    /// Why the value is probably not what was meant.
    pub fn unit_warning(self, value: f64) -> Option<String> {
        let [low, high] = self.usual.filter(|[low, high]| value != 0.0 && !(*low..=*high).contains(&value.abs()))?;
        let usual = if low > 0.0 { format!("{} to", significant(low, 3)) } else { "up to".into() };
        Some(format!("is {}, but is usually {usual} {}: check its unit", self.show(value), self.show(high)))
    }

    pub fn check(self, value: f64, at: &Pointer, check: &mut Check) -> Option<f64> {
        if let Some(error) = self.range_error(value) {
            return check.refuse(at, ErrorCode::OutOfRange, error);
        }
        self.unit_warning(value)
            .into_iter()
            .for_each(|warning| check.warn(Code::SuspectUnit, format_args!("{at} {warning}")));
        (!check.is_unreadable(at)).then_some(value)
    }

    /// The unit that the quantity at `at` states, or else this measure's own.
    pub(super) fn unit(self, stated: Option<&str>, at: &Pointer, check: &mut Check) -> Option<Unit> {
        let Some(stated) = stated else { return Some(self.dimension.default_unit()) };
        let unit = check.accept(self.dimension.require(stated), &at.join("unit"))?;
        self.warn_of_degrees(unit, at, check);
        Some(unit)
    }

    pub(super) fn warn_of_degrees(self, unit: Unit, at: &Pointer, check: &mut Check) {
        if self.dimension == Dimension::Any && Dimension::of(unit.name) == Some(Dimension::Angle) {
            let message = format_args!("{at} enters formulas in degrees, but their trigonometry takes radians");
            check.warn(Code::SuspectUnit, message);
        }
    }
}
