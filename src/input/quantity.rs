//! Single numbers with a unit.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{Check, ErrorCode, Measure, Pointer, by_shape};

by_shape! {
    /// A number in the field's default unit, or a value with its unit.
    pub enum Quantity {
        "a number" => Plain(f64),
        "an object" => WithUnit(ValueWithUnit),
    }
}

/// A value in a stated unit.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct ValueWithUnit {
    pub value: f64,
    /// Such as MPa, bar, psi, m, ft, km, kPa/m, psi/ft, sg, ppg, g/cm3, km/s or rad.
    #[schema(example = "ft")]
    pub unit: Option<String>,
}

impl Quantity {
    /// The value in the measure's own unit.
    pub fn check(&self, measure: Measure, at: &Pointer, check: &mut Check) -> Option<f64> {
        let value = match self {
            Self::Plain(value) => *value,
            Self::WithUnit(given) => given.value * measure.factor(given.unit.as_deref(), at, check)?,
        };
        measure.check(value, at, check)
    }

    pub fn check_or(
        given: &Option<Self>,
        default: f64,
        measure: Measure,
        at: &Pointer,
        check: &mut Check,
    ) -> Option<f64> {
        given.as_ref().map_or(Some(default), |given| given.check(measure, at, check))
    }

    /// As `check`, for a field that the fields beside it call for.
    pub fn check_required(given: &Option<Self>, measure: Measure, at: &Pointer, check: &mut Check) -> Option<f64> {
        given
            .as_ref()
            .or_else(|| check.refuse(at, ErrorCode::MissingField, "is required, given the other fields here"))?
            .check(measure, at, check)
    }

    /// As `check`, for a field that may be left out. The outer option is the check's.
    pub fn check_optional(
        given: &Option<Self>,
        measure: Measure,
        at: &Pointer,
        check: &mut Check,
    ) -> Option<Option<f64>> {
        given.as_ref().map_or(Some(None), |given| given.check(measure, at, check).map(Some))
    }
}
