//! The `custom` kind: the user's own limit states, as formulas or as a simulator's runs.

mod equations;
mod input;
mod report;
mod run;
mod surface;

use super::definition::{Definition, examples};

pub const DEFINITION: Definition = Definition::new::<input::CustomInput>(
    report::read,
    examples! {
        "custom": "A made-up pipe wall with two limit states and correlated variables.",
        "response-surface": "A limit state fitted to sixteen made-up simulator runs.",
    },
);
