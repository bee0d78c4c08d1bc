//! Single numbers with a unit.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::number::Style;
use super::{Check, ErrorCode, Field, Measure, Pointer, Source, Unit, ValueRead, by_shape, notation};

by_shape! {
    /// A number in the field's default unit, or a value with its unit.
    pub enum Quantity {
        "a number" => Plain(f64),
        "an object" => WithUnit(ValueWithUnit),
        "a string" =>
            /// Such as "300 psi".
            Text(String),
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

/// The number in a string such as "300 psi", and the unit that it states.
pub(super) fn from_text(text: &str, measure: Measure, at: &Pointer, check: &mut Check) -> Option<(f64, Option<Unit>)> {
    let written = check.accept(notation::read(text.trim(), measure, &Style::TYPED), at)?;
    if written.compass.is_some_and(|_| measure.notation == super::Notation::Dip) {
        return check.refuse(at, ErrorCode::InvalidNumber, "takes the angle alone; give the side as `dip_direction`");
    }
    written.unit.into_iter().for_each(|unit| measure.warn_of_degrees(unit, at, check));
    Some((written.number, written.unit))
}

impl Quantity {
    pub fn states_unit(&self) -> bool {
        !matches!(self, Self::Plain(_) | Self::WithUnit(ValueWithUnit { unit: None, .. }))
    }

    /// In this unit, unless it states its own.
    pub fn or_in(&self, unit: Option<&str>) -> Self {
        match *self {
            Self::Plain(value) | Self::WithUnit(ValueWithUnit { value, unit: None }) => {
                Self::WithUnit(ValueWithUnit { value, unit: unit.map(String::from) })
            }
            _ => self.clone(),
        }
    }

    /// The value in the field's own unit, checked and entered in the ledger. `at` is the value's own place.
    pub fn read(&self, field: &Field, at: &Pointer, check: &mut Check) -> Option<f64> {
        let measure = field.measure();
        let (number, unit) = match self {
            Self::Plain(value) | Self::WithUnit(ValueWithUnit { value, unit: None }) => (*value, None),
            Self::WithUnit(given) => (given.value, Some(measure.unit(given.unit.as_deref(), at, check)?)),
            Self::Text(text) => from_text(text, measure, at, check)?,
        };
        let value = measure.check(number * unit.map_or(1.0, |unit| unit.factor), at, check)?;
        check.ledger.add(ValueRead { value: Some(value), ..ValueRead::new(field, at, Source::Given).given_in(unit) });
        Some(value)
    }
}
