//! The `linepipe_sparing` kind: how much spare pipe to order, and how far apart to set buckle arrestors.

mod input;
mod profile;
mod report;
mod result;
mod run;

use super::definition::{Definition, examples};

pub const DEFINITION: Definition = Definition::new::<input::SparingInput>(
    report::read,
    examples! {
        "linepipe-sparing": "Carr and Preston's contingencies and buckle model. The bathymetry, the propagation depth and the costs are assumed.",
    },
);
