//! What every hazard of a route has: a name, a place, and a yearly probability.

use crate::input::field::{number, text};
use crate::input::{Check, Dimension, Field, Given, Measure, Notation, Pointer, Quantity};

pub const KILOMETRES: Measure = Measure::of(Dimension::Kilometres).from(0.0).to(1e5);
pub const PGA: Measure = Measure::of(Dimension::Acceleration).from(1e-6).to(20.0);
pub const NAME: Field = text("Name");
pub const KP: Field = number("Kilometre point", KILOMETRES.written_as(Notation::Chainage)).also(&["chainage"]);

/// What names a listed item and places it on the route.
#[derive(Clone)]
pub struct Label {
    pub name: String,
    pub kp: Option<f64>,
}

impl Label {
    pub fn check(
        name: Given<String>,
        kp: Given<Option<Quantity>>,
        route_length: Option<f64>,
        at: &Pointer,
        check: &mut Check,
    ) -> Option<Self> {
        let name = name.read_name(at, check).into();
        let kp = kp.within(|measure| route_length.map_or(measure, |length| measure.to(length)));
        Some(Self { name, kp: kp.read_optional(at, check)? })
    }

    pub fn opening(&self) -> String {
        format!("{:?}: ", self.name)
    }
}

/// The chance of at least one event in a year.
pub fn annual_probability(rate: f64) -> f64 {
    -(-rate).exp_m1()
}
