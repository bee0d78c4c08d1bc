//! The `caprock` kind: will the seal break, in shear or in tension?

mod input;
mod report;
mod run;

use super::definition::{Definition, examples};

pub const DEFINITION: Definition = Definition::new::<input::CaprockInput>(
    report::read,
    examples! {
        "draupne-caprock": "The Draupne caprock before injection, from Rahman et al. (2021).",
        "drake-caprock": "The upper Drake caprock before injection, from Rahman et al. (2022).",
        "caprock-from-stress": "A made-up caprock whose horizontal stress is the first prediction of stress-profile.",
        "cooled-caprock": "A made-up caprock cooled by cold CO2, and the cooling at which its Pf reaches 1 in 1,000.",
    },
);
