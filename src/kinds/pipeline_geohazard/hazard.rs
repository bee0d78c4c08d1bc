//! What every hazard of a route has: a name, a place, and a yearly probability.

use crate::input::{Check, Dimension, Measure, Pointer, Quantity};

pub const KILOMETRES: Measure = Measure::of(Dimension::Kilometres).from(0.0).to(1e5);
pub const PGA: Measure = Measure::of(Dimension::Acceleration).from(1e-6).to(20.0);

/// What names a listed item and places it on the route.
#[derive(Clone)]
pub struct Label {
    pub name: String,
    pub kp: Option<f64>,
}

impl Label {
    pub fn check(
        name: &str,
        kp: &Option<Quantity>,
        length: Option<f64>,
        at: &Pointer,
        check: &mut Check,
    ) -> Option<Self> {
        check.name(name, &at.join("name"));
        let kp = Quantity::check_optional(kp, KILOMETRES.to(length.unwrap_or(1e5)), &at.join("kp"), check)?;
        Some(Self { name: name.into(), kp })
    }

    pub fn opening(&self) -> String {
        format!("{:?}: ", self.name)
    }
}

/// The chance of at least one event in a year.
pub fn annual_probability(rate: f64) -> f64 {
    -(-rate).exp_m1()
}
