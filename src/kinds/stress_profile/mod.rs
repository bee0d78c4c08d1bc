//! The `stress_profile` kind: horizontal stress from sparse leak-off tests.

mod input;
mod measurements;
mod report;
mod result;
mod run;

use super::definition::{Definition, examples};

pub const DEFINITION: Definition = Definition::new::<input::StressInput>(
    report::read,
    examples! {
        "stress-profile": "Stress at a site with two leak-off tests and at one with none, from made-up measurements.",
    },
);
