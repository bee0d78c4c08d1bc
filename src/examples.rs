//! The example requests, built into the binary for `georisk example`, the web page and the OpenAPI document.

use serde::Serialize;

#[derive(Serialize)]
pub struct Example {
    pub name: &'static str,
    pub about: &'static str,
    pub json: &'static str,
}

macro_rules! examples {
    ($($name:literal: $about:literal),+ $(,)?) => {
        &[$(Example { name: $name, about: $about, json: include_str!(concat!("../examples/", $name, ".json")) }),+]
    };
}

pub const ALL: &[Example] = examples! {
    "vette-fault": "The Vette fault after injection, with the four fault-rock scenarios of Rahman et al. (2021).",
    "injection-limit": "The pressure rise at which a cohesionless Vette fault reaches a 5% chance of slip.",
    "sharp-fault": "The 3D fault of the SHARP report at 890 m, with Sobol indices.",
    "draupne-caprock": "The Draupne caprock before injection, from Rahman et al. (2021).",
    "drake-caprock": "The upper Drake caprock before injection, from Rahman et al. (2022).",
    "fault-screening": "Twelve made-up faults, ranked under made-up stresses.",
    "custom": "A made-up pipe wall with two limit states and correlated variables.",
    "response-surface": "A limit state fitted to sixteen made-up simulator runs.",
    "trunkline-geohazards": "A 500 km trunkline with every hazard. The baseline and the items so named are Carr and Preston's; every KP and all else is made up.",
    "linepipe-sparing": "Carr and Preston's contingencies and buckle model. The bathymetry, the propagation depth and the costs are assumed.",
    "stress-profile": "Stress at a site with two leak-off tests and at one with none, from made-up measurements.",
    "caprock-from-stress": "A made-up caprock whose horizontal stress is the first prediction of stress-profile.",
};
