//! A quantity that may be uncertain.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::field::text;
use super::quantity::from_text;
use super::{Check, ErrorCode, Field, Measure, Pointer, Quantity, Source, Unit, ValueRead, all, by_shape, described};
use crate::probability::{Distribution, Truncation};

/// Φ⁻¹(0.9).
const Z_90: f64 = 1.281_551_565_544_600_4;
const MOST_VALUES: usize = 1_000_000;

by_shape! {
    /// A fixed number, a value with its unit, or a distribution.
    pub enum Variable {
        "a number" => Fixed(f64),
        "an object" => Described(Box<VariableSpec>),
        "a string" =>
            /// A fixed value with its unit, such as "300 psi".
            Text(String),
    }
}

by_shape! {
    /// A number in the variable's `unit`, or with its own, such as "300 psi".
    enum Parameter {
        "a number" => Plain(f64),
        "a string" => Text(String),
    }
}

described! {
    /// Either `value`, or a `distribution` with the parameters that it takes.
    #[derive(Clone, Debug, Serialize)]
    pub struct VariableSpec {
        distribution: Option<DistributionName> = text("Distribution").also(&["type", "dist", "pdf"]),
        /// In place of a distribution.
        value: Option<Parameter> = text("Fixed value"),
        /// That of every parameter that has one. Without it they are in the field's default unit.
        unit: Option<String> = text("Unit").also(&["units", "uom"]),
        /// Of the variable itself, never of its logarithm; before any truncation.
        mean: Option<Parameter> = text("Mean").also(&["average", "avg"]),
        /// Zero makes the variable a fixed value.
        std: Option<Parameter> = text("Standard deviation").also(&["sd", "stdev", "std_dev", "standard_deviation"]),
        /// The standard deviation over the mean, in place of `std`.
        cov: Option<f64> = text("Coefficient of variation").also(&["cv", "coefficient_of_variation"]),
        /// The low value; with `p90`, in place of `mean` and `std`.
        p10: Option<Parameter> = text("10th percentile"),
        /// The high value.
        p90: Option<Parameter> = text("90th percentile"),
        /// It truncates a normal or lognormal.
        min: Option<Parameter> = text("Lower bound").also(&["minimum", "lower_bound"]),
        /// It truncates a normal or lognormal.
        max: Option<Parameter> = text("Upper bound").also(&["maximum", "upper_bound"]),
        /// The peak of a triangular distribution.
        mode: Option<Parameter> = text("Mode").also(&["most_likely", "peak"]),
        /// The lower bound of a lognormal or Weibull; 0 by default.
        shift: Option<Parameter> = text("Shift"),
        scale: Option<Parameter> = text("Weibull's scale"),
        shape: Option<f64> = text("Weibull's shape"),
        /// Those of an empirical distribution, each equally likely.
        values: Option<Vec<f64>> = text("Values").also(&["data", "samples"]),
    }
}

/// A variable's parameters, all in one unit.
#[derive(Clone, Copy)]
struct Numbers<'a> {
    distribution: Option<DistributionName>,
    value: Option<f64>,
    mean: Option<f64>,
    std: Option<f64>,
    cov: Option<f64>,
    p10: Option<f64>,
    p90: Option<f64>,
    min: Option<f64>,
    max: Option<f64>,
    mode: Option<f64>,
    shift: Option<f64>,
    scale: Option<f64>,
    shape: Option<f64>,
    values: Option<&'a [f64]>,
}

/// `gumbel` is that of maxima.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
enum DistributionName {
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

impl VariableSpec {
    /// The parameters, and the unit that they are in if any is stated.
    fn numbers(&self, measure: Measure, at: &Pointer, check: &mut Check) -> Option<(Numbers<'_>, Option<Unit>)> {
        let given = [
            self.value(),
            self.mean(),
            self.std(),
            self.p10(),
            self.p90(),
            self.min(),
            self.max(),
            self.mode(),
            self.shift(),
            self.scale(),
        ];
        let read = all(given.iter().map(|given| match given.value {
            None => Some(None),
            Some(Parameter::Plain(number)) => Some(Some((*number, None))),
            Some(Parameter::Text(text)) => from_text(text, measure, &given.at(at), check).map(Some),
        }))?;
        let shared = self.unit.as_deref().map_or(Some(None), |unit| measure.unit(Some(unit), at, check).map(Some))?;
        let unit = shared.or_else(|| read.iter().flatten().find_map(|(_, own)| *own));
        // Beside a mean of "300 psi", a bare std of 20 could be in psi or in the default unit.
        let is_bare =
            |read: &Option<(f64, Option<Unit>)>| read.is_some_and(|(number, own)| own.is_none() && number != 0.0);
        if let Some(bare) = read.iter().position(is_bare).filter(|_| shared.is_none() && unit.is_some()) {
            let detail = "has no unit, though another parameter has one; give each its unit, or all of them one `unit`";
            return check.refuse(&given[bare].at(at), ErrorCode::WrongUnit, detail);
        }
        let in_unit = |(number, own): (f64, Option<Unit>)| {
            own.zip(unit).map_or(number, |(own, unit)| number * (own.factor / unit.factor))
        };
        let [value, mean, std, p10, p90, min, max, mode, shift, scale] = std::array::from_fn(|i| read[i].map(in_unit));
        let (&Self { distribution, cov, shape, .. }, values) = (self, self.values.as_deref());
        Some((
            Numbers { distribution, value, mean, std, cov, p10, p90, min, max, mode, shift, scale, shape, values },
            unit,
        ))
    }
}

impl Variable {
    /// The distribution in the field's own unit, checked and entered in the ledger. `at` is the variable's own place.
    pub fn read(&self, field: &Field, at: &Pointer, check: &mut Check) -> Option<Distribution> {
        let fixed = |quantity: Quantity, check: &mut Check| quantity.read(field, at, check).map(Distribution::Fixed);
        let spec = match self {
            Self::Fixed(value) => return fixed(Quantity::Plain(*value), check),
            Self::Text(text) => return fixed(Quantity::Text(text.clone()), check),
            Self::Described(_) if check.is_unreadable(at) => return None,
            Self::Described(spec) => spec,
        };
        let (numbers, unit) = spec.numbers(field.measure(), at, check)?;
        let factor = unit.map_or(1.0, |unit| unit.factor);
        let distribution = Parameters { spec: &numbers, factor, at, check }.distribution()?;
        let (mean, std) = Self::check_moments(&distribution, field.measure(), at, check)?;
        let entry = ValueRead::new(field, at, Source::Given).given_in(unit);
        check.ledger.add(match distribution.fixed() {
            Some(value) => ValueRead { value: Some(value), ..entry },
            None => ValueRead {
                distribution: serde_json::to_string(&numbers.distribution).ok().map(|name| name.replace('"', "")),
                mean: Some(mean),
                std: Some(std),
                min: numbers.min.or(numbers.shift).map(|min| min * factor),
                max: numbers.max.map(|max| max * factor),
                count: numbers.values.map(<[f64]>::len),
                ..entry
            },
        });
        Some(distribution)
    }

    /// The mean and the standard deviation. The mean must be in the measure's range; the tails need not.
    fn check_moments(
        distribution: &Distribution,
        measure: Measure,
        at: &Pointer,
        check: &mut Check,
    ) -> Option<(f64, f64)> {
        let (mean, std) = distribution.moments();
        check.require(
            mean.is_finite() && std.is_finite(),
            at,
            ErrorCode::OutOfRange,
            "is too widely spread for its mean and variance to be computed",
        )?;
        if let Some(error) = Measure::of(measure.dimension).range_error(std) {
            return check.refuse(at, ErrorCode::OutOfRange, format_args!("its standard deviation {error}"));
        }
        if let Some(error) = measure.range_error(mean).filter(|_| distribution.fixed().is_none()) {
            return check.refuse(at, ErrorCode::OutOfRange, format_args!("its mean {error}"));
        }
        measure.check(mean, at, check).map(|_| (mean, std))
    }
}

struct Parameters<'a, 'f> {
    spec: &'a Numbers<'a>,
    factor: f64,
    at: &'a Pointer,
    check: &'a mut Check<'f>,
}

impl Parameters<'_, '_> {
    fn distribution(&mut self) -> Option<Distribution> {
        use DistributionName::*;
        let spec = self.spec;
        let Some(name) = spec.distribution else {
            self.check.require(
                spec.value.is_some(),
                self.at,
                ErrorCode::MissingField,
                "needs a `distribution`, or a fixed `value`",
            )?;
            return self.only(&["value"]).and(self.needed("value", spec.value)).map(Distribution::Fixed);
        };
        let extras = self.only(match name {
            Normal => &["mean", "std", "cov", "p10", "p90", "min", "max"],
            Lognormal => &["mean", "std", "cov", "p10", "p90", "min", "max", "shift"],
            Uniform => &["min", "max"],
            Triangular => &["min", "mode", "max"],
            Gumbel | Gamma => &["mean", "std", "cov"],
            Exponential => &["mean"],
            Weibull => &["scale", "shape", "shift"],
            Beta => &["mean", "std", "cov", "min", "max"],
            Empirical => &["values"],
        });
        extras.and(match name {
            Normal => self.normal(),
            Lognormal => self.lognormal(),
            Uniform => self.bounds().map(|[min, max]| {
                if min == max { Distribution::Fixed(min) } else { Distribution::Uniform { min, max } }
            }),
            Triangular => self.triangular(),
            Gumbel => {
                self.moments().map(
                    |(mean, std)| if std == 0.0 { Distribution::Fixed(mean) } else { Distribution::gumbel(mean, std) },
                )
            }
            Gamma => self.gamma(),
            Exponential => {
                self.positive("mean", spec.mean).map(|scale| Distribution::Weibull { scale, shape: 1.0, shift: 0.0 })
            }
            Weibull => self.weibull(),
            Beta => self.beta(),
            Empirical => self.empirical(),
        })
    }

    fn only(&mut self, taken: &[&str]) -> Option<()> {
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

    fn holds(&mut self, holds: bool, field: &str, detail: &str) -> Option<()> {
        self.check.require(holds, &self.at.join(field), ErrorCode::InvalidDistribution, detail)
    }

    fn needed(&mut self, field: &str, given: Option<f64>) -> Option<f64> {
        self.check.require(
            given.is_some(),
            &self.at.join(field),
            ErrorCode::MissingField,
            "is required for this distribution",
        )?;
        given.map(|value| value * self.factor)
    }

    fn positive(&mut self, field: &str, given: Option<f64>) -> Option<f64> {
        let value = self.needed(field, given)?;
        self.holds(value > 0.0, field, "must be above 0").map(|()| value)
    }

    fn not_negative(&mut self, field: &str, value: f64) -> Option<()> {
        let detail = format_args!("must not be negative, but is {value:?}");
        self.check.require(value >= 0.0, &self.at.join(field), ErrorCode::OutOfRange, detail)
    }

    fn shift(&self) -> f64 {
        self.spec.shift.unwrap_or(0.0) * self.factor
    }

    fn moments(&mut self) -> Option<(f64, f64)> {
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

    fn uses_percentiles(&self) -> bool {
        self.spec.p10.is_some() || self.spec.p90.is_some()
    }

    fn percentiles(&mut self) -> Option<[f64; 2]> {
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

    fn bounds(&mut self) -> Option<[f64; 2]> {
        let (min, max) = self.needed("min", self.spec.min).zip(self.needed("max", self.spec.max))?;
        self.holds(min <= max, "max", "must not be below `min`").map(|()| [min, max])
    }

    /// A parent whose normal score is `score(x)`, cut to `min` and `max`.
    fn truncated(
        &mut self,
        fixed: Option<f64>,
        score: impl Fn(f64) -> f64,
        build: impl Fn(Option<Truncation>) -> Distribution,
    ) -> Option<Distribution> {
        let min = self.spec.min.map_or(f64::NEG_INFINITY, |min| min * self.factor);
        let max = self.spec.max.map_or(f64::INFINITY, |max| max * self.factor);
        self.holds(min < max, "max", "must be above `min`")?;
        if let Some(value) = fixed {
            return self
                .check
                .require(
                    (min..=max).contains(&value),
                    self.at,
                    ErrorCode::OutOfRange,
                    "has no spread, and lies outside `min` and `max`",
                )
                .map(|()| Distribution::Fixed(value));
        }
        let truncation = self.spec.min.or(self.spec.max).map(|_| Truncation::new(score(min), score(max)));
        let keeps_some = truncation.is_none_or(|truncation| truncation.mass > 1e-9);
        self.check
            .require(
                keeps_some,
                self.at,
                ErrorCode::InvalidDistribution,
                "`min` and `max` keep almost none of the distribution; check their unit",
            )
            .map(|()| build(truncation))
    }

    fn normal(&mut self) -> Option<Distribution> {
        let (mean, std) = if self.uses_percentiles() {
            self.percentiles().map(|[p10, p90]| (0.5 * (p10 + p90), 0.5 * (p90 - p10) / Z_90))?
        } else {
            self.moments()?
        };
        self.truncated(
            (std == 0.0).then_some(mean),
            |x| (x - mean) / std,
            |truncation| Distribution::Normal { mean, std, truncation },
        )
    }

    fn lognormal(&mut self) -> Option<Distribution> {
        let shift = self.shift();
        let above_shift =
            format!("must be above {shift:?} for a lognormal; it is that of the variable itself, not of its logarithm");
        let (middle, mu, sigma) = if self.uses_percentiles() {
            let [p10, p90] = self.percentiles()?;
            self.holds(p10 > shift, "p10", &above_shift)?;
            let (low, high) = ((p10 - shift).ln(), (p90 - shift).ln());
            (p10, 0.5 * (low + high), 0.5 * (high - low) / Z_90)
        } else {
            let (mean, std) = self.moments()?;
            self.holds(mean > shift || (mean == shift && std == 0.0), "mean", &above_shift)?;
            let (mu, sigma) = Distribution::log_moments(mean - shift, std);
            (mean, mu, if std == 0.0 { 0.0 } else { sigma })
        };
        let score = |x: f64| ((x - shift).max(0.0).ln() - mu) / sigma;
        self.truncated((sigma == 0.0).then_some(middle), score, |truncation| Distribution::Lognormal {
            mu,
            sigma,
            shift,
            truncation,
        })
    }

    fn triangular(&mut self) -> Option<Distribution> {
        let ([min, max], mode) = self.bounds().zip(self.needed("mode", self.spec.mode))?;
        self.holds((min..=max).contains(&mode), "mode", "must lie between `min` and `max`")?;
        Some(if min == max { Distribution::Fixed(min) } else { Distribution::Triangular { min, mode, max } })
    }

    fn gamma(&mut self) -> Option<Distribution> {
        let (mean, std) = self.moments()?;
        if std == 0.0 {
            return Some(Distribution::Fixed(mean));
        }
        self.holds(mean > 0.0, "mean", "must be above 0 for a gamma distribution")?;
        self.holds(
            (1e-3..=5.0).contains(&(std / mean)),
            "std",
            "must be between 0.001 and 5 times the mean for a gamma distribution",
        )?;
        Some(Distribution::gamma((mean / std).powi(2), std * (std / mean)))
    }

    fn weibull(&mut self) -> Option<Distribution> {
        let (scale, shape) = self
            .positive("scale", self.spec.scale)
            .zip(self.positive("shape", self.spec.shape).and(self.spec.shape))?;
        self.holds((0.05..=1e4).contains(&shape), "shape", "must be between 0.05 and 10000")?;
        Some(Distribution::Weibull { scale, shape, shift: self.shift() })
    }

    fn beta(&mut self) -> Option<Distribution> {
        let ((mean, std), [min, max]) = self.moments().zip(self.bounds())?;
        self.holds((min..=max).contains(&mean), "mean", "must lie between `min` and `max`")?;
        if std == 0.0 {
            return Some(Distribution::Fixed(mean));
        }
        let widest = (mean - min).sqrt() * (max - mean).sqrt();
        self.holds(
            std < widest,
            "std",
            &format!("must be below {widest:.4} for a beta distribution with this mean and these bounds"),
        )?;
        let [a, b] = [mean - min, max - mean].map(|side| side / (max - min) * ((widest / std).powi(2) - 1.0));
        let detail = format!(
            "gives the shapes {a:.3e} and {b:.3e}, but each must be at least 0.04 and the lesser at most 5000; a normal may suit"
        );
        self.holds((0.04..=5e3).contains(&a.min(b)) && a.max(b) < 1e7, "std", &detail)
            .map(|()| Distribution::beta(a, b, min, max))
    }

    fn empirical(&mut self) -> Option<Distribution> {
        let values = self.spec.values.unwrap_or_default();
        self.check.count(values.len(), 1..=MOST_VALUES, &self.at.join("values"))?;
        Some(Distribution::empirical(values.iter().map(|value| value * self.factor).collect()))
    }
}
