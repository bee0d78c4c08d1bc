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
    pub location: Option<f64>,
    pub median: Option<f64>,
    pub log_mean: Option<f64>,
    pub log_std: Option<f64>,
    pub alpha: Option<f64>,
    pub beta: Option<f64>,
    pub has_values: bool,
    pub weights: Option<&'a [f64]>,
}

/// `gumbel` is that of maxima. `von_mises` is for azimuths, in degrees, with the circular standard deviation.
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
    Pert,
    Loguniform,
    VonMises,
}

pub struct Parameters<'a, 'f> {
    pub spec: &'a Numbers<'a>,
    /// Those of an empirical distribution, in the field's own unit.
    pub values: &'a [f64],
    pub factor: f64,
    pub at: &'a Pointer,
    pub check: &'a mut Check<'f>,
}

impl Parameters<'_, '_> {
    /// The names of the parameters that are given.
    fn given(&self) -> impl Iterator<Item = &'static str> + use<> {
        let spec = self.spec;
        #[rustfmt::skip]
        let numbers = [
            ("value", spec.value), ("mean", spec.mean), ("std", spec.std), ("cov", spec.cov), ("p10", spec.p10),
            ("p90", spec.p90), ("min", spec.min), ("max", spec.max), ("mode", spec.mode), ("shift", spec.shift),
            ("scale", spec.scale), ("shape", spec.shape), ("location", spec.location), ("median", spec.median),
            ("log_mean", spec.log_mean), ("log_std", spec.log_std), ("alpha", spec.alpha), ("beta", spec.beta),
        ];
        let lists = [("values", spec.has_values), ("weights", spec.weights.is_some())];
        numbers
            .into_iter()
            .map(|(name, given)| (name, given.is_some()))
            .chain(lists)
            .filter(|(_, is_given)| *is_given)
            .map(|(name, _)| name)
    }

    pub fn has_any(&self, names: &[&str]) -> bool {
        self.given().any(|name| names.contains(&name))
    }

    /// Refuses each parameter that is not among these.
    pub fn only(&mut self, taken: &[&str]) -> Option<()> {
        let refused = self.given().filter(|name| !taken.contains(name)).map(|name| {
            self.holds(false, name, &format!("does not apply here; this variable takes {}", taken.join(", ")))
        });
        all(refused).map(drop)
    }

    /// Refuses parameters of two of the `ways` to give one distribution.
    pub fn one_way(&mut self, ways: &[&[&str]]) -> Option<()> {
        let used: Vec<&str> = ways.iter().filter_map(|way| self.given().find(|name| way.contains(name))).collect();
        let [first, second, ..] = used[..] else { return Some(()) };
        let detail =
            format_args!("cannot be given together with `{first}`: they are different ways to give this distribution");
        self.check.refuse(&self.at.join(second), ErrorCode::ConflictingFields, detail)
    }

    /// A shape, which has no unit, within these limits.
    pub fn shape(&mut self, field: &str, given: Option<f64>, [least, most]: [f64; 2]) -> Option<f64> {
        let shape = self.needed(field, given).and(given)?;
        self.holds((least..=most).contains(&shape), field, &format!("must be between {least} and {most}"))
            .map(|()| shape)
    }

    /// `min` and `max`, either of which may be left out.
    pub fn cuts(&mut self) -> Option<[f64; 2]> {
        let min = self.spec.min.map_or(f64::NEG_INFINITY, |min| min * self.factor);
        let max = self.spec.max.map_or(f64::INFINITY, |max| max * self.factor);
        self.holds(min < max, "max", "must be above `min`").map(|()| [min, max])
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
