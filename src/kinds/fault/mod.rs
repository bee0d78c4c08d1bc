//! The `fault` kind: will this fault slip?

mod input;
mod report;
mod run;

use super::definition::{Definition, examples};

pub const DEFINITION: Definition = Definition::new::<input::FaultInput>(
    report::read,
    examples! {
        "vette-fault": "The Vette fault after injection, with the four fault-rock scenarios of Rahman et al. (2021).",
        "injection-limit": "The pressure rise at which a cohesionless Vette fault reaches a 5% chance of slip.",
        "leak-off-and-survival": "A made-up fault near slip, after a leak-off test and the knowledge that it has stood.",
        "sharp-fault": "The 3D fault of the SHARP report at 890 m, with Sobol indices.",
    },
);
