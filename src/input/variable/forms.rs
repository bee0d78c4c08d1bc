//! Each distribution from the parameters that it takes.

use super::parameters::{DistributionName, Parameters};
use crate::input::ErrorCode;
use crate::probability::{Distribution, Truncation};

/// Φ⁻¹(0.9).
const Z_90: f64 = 1.281_551_565_544_600_4;
const MOST_VALUES: usize = 1_000_000;

impl Parameters<'_, '_> {
    pub fn distribution(&mut self) -> Option<Distribution> {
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
