//! A distribution's parameters, and the checks that its forms share.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::input::{Check, ErrorCode, Pointer, all};

/// A variable's parameters, all in one unit.
#[derive(Clone, Copy)]
pub struct Numbers<'a> {
    pub distribution: Option<DistributionName>,
    pub value: Option<f64>,
    pub mean: Option<f64>,
    pub std: Option<f64>,
    pub cov: Option<f64>,
    pub p10: Option<f64>,
    pub p90: Option<f64>,
    pub min: Option<f64>,
    pub max: Option<f64>,
    pub mode: Option<f64>,
    pub shift: Option<f64>,
    pub scale: Option<f64>,
    pub shape: Option<f64>,
    pub values: Option<&'a [f64]>,
}

/// `gumbel` is that of maxima.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum DistributionName {
    Normal,
    Lognormal,
    Uniform,
    Triangular,
    Gumbel,
    Gamma,
    Exponential,
    Weibull,
    Beta,
    Empirical,
}

pub struct Parameters<'a, 'f> {
    pub spec: &'a Numbers<'a>,
    pub factor: f64,
    pub at: &'a Pointer,
    pub check: &'a mut Check<'f>,
}

impl Parameters<'_, '_> {
    pub fn only(&mut self, taken: &[&str]) -> Option<()> {
        let Numbers { value, mean, std, cov, p10, p90, min, max, mode, shift, scale, shape, .. } = *self.spec;
        let names =
            ["value", "mean", "std", "cov", "p10", "p90", "min", "max", "mode", "shift", "scale", "shape", "values"];
        let given = [
            value,
            mean,
            std,
            cov,
            p10,
            p90,
            min,
            max,
            mode,
            shift,
            scale,
            shape,
            self.spec.values.as_ref().map(|_| 0.0),
        ];
        let extras = names.into_iter().zip(given).filter(|(name, given)| given.is_some() && !taken.contains(name));
        let refused = extras.map(|(name, _)| {
            self.holds(false, name, &format!("does not apply here; this variable takes {}", taken.join(", ")))
        });
        all(refused).map(drop)
    }

    pub fn holds(&mut self, holds: bool, field: &str, detail: &str) -> Option<()> {
        self.check.require(holds, &self.at.join(field), ErrorCode::InvalidDistribution, detail)
    }

    pub fn needed(&mut self, field: &str, given: Option<f64>) -> Option<f64> {
        self.check.require(
            given.is_some(),
            &self.at.join(field),
            ErrorCode::MissingField,
            "is required for this distribution",
        )?;
        given.map(|value| value * self.factor)
    }

    pub fn positive(&mut self, field: &str, given: Option<f64>) -> Option<f64> {
        let value = self.needed(field, given)?;
        self.holds(value > 0.0, field, "must be above 0").map(|()| value)
    }

    pub fn not_negative(&mut self, field: &str, value: f64) -> Option<()> {
        let detail = format_args!("must not be negative, but is {value:?}");
        self.check.require(value >= 0.0, &self.at.join(field), ErrorCode::OutOfRange, detail)
    }

    pub fn shift(&self) -> f64 {
        self.spec.shift.unwrap_or(0.0) * self.factor
    }

    pub fn moments(&mut self) -> Option<(f64, f64)> {
        let mean = self.needed("mean", self.spec.mean);
        let std = match (self.spec.std, self.spec.cov) {
            (Some(std), None) => self.not_negative("std", std).map(|()| std * self.factor),
            (None, Some(cov)) => {
                self.not_negative("cov", cov)?;
                self.holds(mean != Some(0.0) || cov == 0.0, "cov", "gives no spread around a mean of 0; give `std`")?;
                mean.map(|mean| cov * mean.abs())
            }
            (None, None) => self.check.refuse(
                &self.at.join("std"),
                ErrorCode::MissingField,
                "is required for this distribution, unless `cov` is given",
            ),
            (Some(_), Some(_)) => self.check.refuse(
                &self.at.join("cov"),
                ErrorCode::ConflictingFields,
                "cannot be given together with `std`",
            ),
        };
        mean.zip(std)
    }

    pub fn uses_percentiles(&self) -> bool {
        self.spec.p10.is_some() || self.spec.p90.is_some()
    }

    pub fn percentiles(&mut self) -> Option<[f64; 2]> {
        let spec = self.spec;
        self.holds(
            spec.mean.or(spec.std).or(spec.cov).is_none(),
            "p10",
            "give either `p10` and `p90`, or `mean` and its spread, not both",
        )?;
        let (p10, p90) = self.needed("p10", spec.p10).zip(self.needed("p90", spec.p90))?;
        self.holds(p10 <= p90, "p90", "must not be below `p10`: here P10 is the low value and P90 the high one")
            .map(|()| [p10, p90])
    }

    pub fn bounds(&mut self) -> Option<[f64; 2]> {
        let (min, max) = self.needed("min", self.spec.min).zip(self.needed("max", self.spec.max))?;
        self.holds(min <= max, "max", "must not be below `min`").map(|()| [min, max])
    }
}
