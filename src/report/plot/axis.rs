//! A linear or logarithmic scale with round ticks.

use crate::input::significant;

/// A logarithmic axis shows at most this many decades below its top.
const MOST_DECADES: f64 = 12.0;

#[derive(Clone)]
pub struct Axis {
    pub title: String,
    is_logarithmic: bool,
    /// In logarithms on a logarithmic axis.
    low: f64,
    high: f64,
}

impl Axis {
    pub fn linear(title: impl Into<String>) -> Self {
        Self { title: title.into(), is_logarithmic: false, low: f64::INFINITY, high: f64::NEG_INFINITY }
    }

    pub fn logarithmic(title: impl Into<String>) -> Self {
        Self { is_logarithmic: true, ..Self::linear(title) }
    }

    fn position(&self, value: f64) -> f64 {
        if self.is_logarithmic { value.log10() } else { value }
    }

    pub fn can_show(&self, value: f64) -> bool {
        self.position(value).is_finite()
    }

    pub fn covering(mut self, values: impl IntoIterator<Item = f64>) -> Self {
        for position in values
            .into_iter()
            .map(|value| self.position(value))
            .filter(|position| position.abs() < 1e300)
            .collect::<Vec<_>>()
        {
            (self.low, self.high) = (self.low.min(position), self.high.max(position));
        }
        self
    }

    /// Widened to round ends.
    pub fn rounded(mut self) -> Self {
        if self.low > self.high {
            (self.low, self.high) = (0.0, 0.0);
        }
        if self.is_logarithmic {
            self.high = (self.high - 1e-9).ceil();
            self.low = (self.low + 1e-9).floor().clamp(self.high - MOST_DECADES, self.high - 1.0);
            return self;
        }
        if self.span() <= 1e-9 * self.high.abs() + 1e-290 {
            let margin = (0.1 * self.high.abs()).max(if self.high == 0.0 { 1.0 } else { 1e-290 });
            (self.low, self.high) = (self.low - margin, self.high + margin);
        }
        let step = self.step();
        (self.low, self.high) = ((self.low / step + 1e-9).floor() * step, (self.high / step - 1e-9).ceil() * step);
        self
    }

    pub fn span(&self) -> f64 {
        self.high - self.low
    }

    /// Lengthened to `span`, upward only if it starts at zero.
    pub fn stretched(self, span: f64) -> Self {
        let low = if self.low == 0.0 { 0.0 } else { self.low - 0.5 * (span - self.span()) };
        Self { low, high: low + span, ..self }
    }

    /// From 0 at the low end to 1 at the high one.
    pub fn fraction(&self, value: f64) -> f64 {
        (self.position(value) - self.low) / self.span()
    }

    fn step(&self) -> f64 {
        let power = 10f64.powf((self.span() / 7.0).log10().floor());
        [1.0, 2.0, 5.0]
            .into_iter()
            .map(|digit| digit * power)
            .find(|step| self.span() / step <= 7.0)
            .unwrap_or(10.0 * power)
    }

    /// Each tick's fraction, with its label; an empty label marks a grid line alone.
    pub fn ticks(&self) -> Vec<(f64, String)> {
        if !self.is_logarithmic {
            let (step, first) = (self.step(), (self.low / self.step() - 1e-9).ceil());
            let values = (0..12)
                .map(|index| (first + f64::from(index)) * step)
                .take_while(|&value| self.fraction(value) < 1.0 + 1e-9);
            return values.map(|value| (self.fraction(value), tidy(value))).collect();
        }
        let digits: &[f64] = if self.span() <= 3.0 { &[1.0, 2.0, 5.0] } else { &[1.0] };
        let stride = (self.span() / 7.0).ceil() as i32;
        let tick = |decade: i32, digit: f64| {
            let value = digit * 10f64.powi(decade);
            let is_named = if digit == 1.0 { (self.high as i32 - decade) % stride == 0 } else { self.span() <= 2.0 };
            let name = if decade == 0 || (self.low >= -3.0 && self.high <= 4.0) {
                significant(value, 1).parse::<f64>().unwrap_or(value).to_string()
            } else {
                format!("{digit}e{decade}")
            };
            (self.fraction(value), if is_named { name } else { String::new() })
        };
        (self.low as i32..=self.high as i32)
            .flat_map(|decade| digits.iter().map(move |&digit| tick(decade, digit)))
            .filter(|(at, _)| *at < 1.0 + 1e-9)
            .collect()
    }
}

fn tidy(value: f64) -> String {
    let rounded: f64 = format!("{value:.10e}").parse().unwrap_or(value);
    if rounded == 0.0 || (1e-3..1e6).contains(&rounded.abs()) {
        (rounded + 0.0).to_string()
    } else {
        format!("{rounded:e}")
    }
}
