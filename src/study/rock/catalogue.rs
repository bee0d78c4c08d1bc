//! The geomechanical variables: what each measures, and which are alternatives to each other.

use crate::input::Dimension::{Angle, Density, Gradient, Metres, Stress, Velocity};
use crate::input::Measure;

pub struct Entry {
    pub name: &'static str,
    /// Variables that give the same quantity share this; it is the name of the most direct of them.
    pub quantity: &'static str,
    pub measure: Measure,
    pub meaning: &'static str,
}

impl Entry {
    /// A dip past 90° is the same plane dipping the other way.
    pub fn wraps(&self) -> bool {
        self.name == "dip"
    }
}

const STRESS: Measure = Measure::of(Stress).from(0.0).usually(0.1, 300.0);
const GRADIENT: Measure = Measure::of(Gradient).from(0.0).usually(0.005, 0.08);
const AZIMUTH: Measure = Measure::of(Angle);
const PATH: Measure = Measure::RATIO.usually(0.0, 2.0);

const fn entry(name: &'static str, quantity: &'static str, measure: Measure, meaning: &'static str) -> Entry {
    Entry { name, quantity, measure, meaning }
}

#[rustfmt::skip]
pub const SHARED: &[Entry] = &[
    entry("vertical_stress", "vertical_stress", STRESS, "Total vertical stress"),
    entry("vertical_stress_gradient", "vertical_stress", GRADIENT, "Vertical stress over depth"),
    entry("overburden_density", "vertical_stress", Measure::of(Density).above(0.0).usually(1200.0, 3500.0), "Mean bulk density above"),
    entry("pore_pressure", "pore_pressure", STRESS, "Pore pressure before the change"),
    entry("pore_pressure_gradient", "pore_pressure", GRADIENT, "Pore pressure over depth"),
    entry("min_horizontal_stress", "min_horizontal_stress", STRESS, "Least total horizontal stress"),
    entry("min_horizontal_stress_gradient", "min_horizontal_stress", GRADIENT, "Least horizontal stress over depth"),
    entry("k0", "min_horizontal_stress", Measure::RATIO.from(0.0).usually(0.0, 5.0), "Least horizontal over vertical effective stress"),
    entry("max_horizontal_stress", "max_horizontal_stress", STRESS, "Greatest total horizontal stress; by default equal to the least"),
    entry("max_horizontal_stress_gradient", "max_horizontal_stress", GRADIENT, "Greatest horizontal stress over depth"),
    entry("horizontal_anisotropy", "max_horizontal_stress", Measure::RATIO.from(0.0).usually(0.0, 0.999), "σH/σh − 1"),
    entry("cohesion", "cohesion", Measure::of(Stress).from(0.0).usually(0.0, 100.0), "Cohesion; 0 by default"),
    entry("ucs", "cohesion", Measure::of(Stress).from(0.0).usually(0.0, 400.0), "Unconfined compressive strength"),
    entry("p_wave_velocity", "cohesion", Measure::of(Velocity).above(0.0).usually(1000.0, 7000.0), "P-wave velocity of a shale"),
    entry("porosity", "cohesion", Measure::RATIO.from(0.0).below(1.0), "Porosity of a sandstone, as a fraction"),
    entry("friction_angle", "friction_angle", Measure::of(Angle).from(0.0).below(90.0).usually(1.6, 60.0), "Friction angle"),
    entry("friction_coefficient", "friction_angle", Measure::RATIO.from(0.0).usually(0.0, 2.0), "Tangent of the friction angle"),
    entry("horizontal_stress_path", "horizontal_stress_path", PATH, "Change of horizontal stress per unit of pressure change; 0 by default"),
    entry("poisson_ratio", "horizontal_stress_path", Measure::RATIO.above(-1.0).below(0.5), "Poisson's ratio"),
    entry("vp_vs_ratio", "horizontal_stress_path", Measure::RATIO.above(1.155).usually(1.3, 10.0), "P-wave over S-wave velocity"),
    entry("depth", "depth", Measure::of(Metres).from(0.0).usually(20.0, 15_000.0), "Depth below sea level or ground; needed with gradients and density"),
    entry("water_depth", "water_depth", Measure::of(Metres).from(0.0), "Water depth, used with overburden_density; 0 by default"),
    entry("pressure_change", "pressure_change", Measure::of(Stress).usually(0.0, 100.0), "Rise of pore pressure, negative for depletion; 0 by default"),
    entry("vertical_stress_path", "vertical_stress_path", PATH, "Change of vertical stress per unit of pressure change; 0 by default"),
    entry("biot", "biot", Measure::PROBABILITY, "Biot's coefficient, which acts on the change alone; 1 by default"),
];

#[rustfmt::skip]
pub const FAULT: &[Entry] = &[
    entry("dip", "dip", Measure::of(Angle).from(0.0).to(90.0).usually(1.6, 90.0), "Dip of the fault"),
    entry("strike", "strike", AZIMUTH, "Strike by the right-hand rule; needed with anisotropy"),
    entry("dip_direction", "strike", AZIMUTH, "Strike plus 90°"),
    entry("max_horizontal_azimuth", "max_horizontal_azimuth", AZIMUTH, "Azimuth of the greatest horizontal stress; needed with anisotropy"),
];

#[rustfmt::skip]
pub const CAPROCK: &[Entry] = &[
    entry("tensile_strength", "tensile_strength", Measure::of(Stress).from(0.0).usually(0.0, 50.0), "Tensile strength; 0 by default"),
];

pub const AZIMUTHS: [&str; 3] = ["strike", "dip_direction", "max_horizontal_azimuth"];

/// These are variables even when left out, so that a fragility curve can vary them.
pub const DEFAULTS: [(&str, f64); 6] = [
    ("cohesion", 0.0),
    ("pressure_change", 0.0),
    ("horizontal_stress_path", 0.0),
    ("vertical_stress_path", 0.0),
    ("biot", 1.0),
    ("tensile_strength", 0.0),
];
