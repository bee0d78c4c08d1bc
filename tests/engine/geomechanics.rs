use proptest::prelude::*;
use serde_json::{Value, json};

use crate::support::*;

fn strike_slip(strike: f64, azimuth: f64) -> Value {
    let variables = json!({
        "vertical_stress": 50, "max_horizontal_stress": normal(60.0, 3.0), "min_horizontal_stress": normal(35.0, 1.0), "pore_pressure": 20,
        "friction_coefficient": 0.6, "cohesion": 3, "dip": 70, "strike": normal(strike, 3.0), "max_horizontal_azimuth": azimuth,
    });
    job("fault", json!({"variables": variables, "analysis": {"methods": ["form"], "outputs": ["critical_pressure"]}}))
}

#[test]
fn the_vette_fault_has_its_published_indices() {
    let initial = edited(
        &example("vette-fault"),
        [("/input/variables/pressure_change", json!(0)), ("/input/analysis", json!({"methods": ["form"]}))],
    );
    let found = run(&initial);
    for (scenario, published) in [(1, 3.5856), (2, 3.4465), (3, 6.6797)] {
        found.within(&format!("/scenarios/{scenario}/modes/slip/form/beta"), published, 1e-4);
    }
    found.warns("unphysical_design_point");
    run(&edited(&initial, [("/input/variables/pressure_change", json!(0.82))])).near("/summary/pf", 1.46e-4, 0.02);
    // The sampled values are NumPy's.
    run(&example("vette-fault")).pf_is(1.34758e-4).near("/scenarios/3/pf", 2.28409e-12, 0.04);
}

#[test]
fn the_caprock_studies_match_openturns_and_pystra() {
    run(&example("draupne-caprock")).within("/scenarios/0/modes/shear/form/beta", 3.395, 1e-3).within(
        "/scenarios/0/modes/shear/factor_of_safety",
        2.6,
        0.01,
    );
    let drake = run(&example("drake-caprock"));
    assert_eq!(
        drake.within("/scenarios/0/modes/shear/form/beta", 2.732, 1e-3).value("/summary/safety_zone"),
        "boundary"
    );
    let cut_off = edited(
        &example("drake-caprock"),
        [("/input/tensile_cutoff", json!("half_cohesion")), ("/input/variables/min_horizontal_stress/mean", json!(24))],
    );
    run(&cut_off).near(
        "/scenarios/0/modes/tensile/form/beta",
        (24.0 - 25.7 + 12.23 / 2.0) / (1.33f64.powi(2) + 0.28f64.powi(2) + 1.99f64.powi(2)).sqrt(),
        1e-6,
    );
}

#[test]
fn the_sharp_study_matches_numpy() {
    let found = run(&example("sharp-fault"));
    found.pf_is(2.26647e-3).within("/scenarios/0/outputs/critical_pressure/p50", 5.72145, 0.02);
    found.within("/scenarios/0/outputs/critical_pressure/sobol/total/k0", 0.355615, 0.015);
}

#[test]
fn each_alternative_gives_the_state_worked_by_hand() {
    let variables = json!({
        "depth": 1300, "water_depth": 300, "overburden_density": 2000, "pore_pressure_gradient": 0.01, "k0": 0.5,
        "friction_angle": 30, "porosity": 0.25, "vp_vs_ratio": 2, "biot": 0.9, "pressure_change": 2, "dip": 60,
    });
    let request = job("fault", json!({"variables": variables}));
    let (vertical, ucs) = (9.81e-6 * (1025.0 * 300.0 + 2000.0 * 1000.0) - 13.0, 357.0 * 0.09);
    // ν is 1/3, so the uniaxial path is 0.45 and the faulted one 0.6.
    let found = run(&request);
    found.near("/scenarios/0/stress_state/after/vertical", vertical - 1.8, 1e-12).near(
        "/scenarios/0/stress_state/after/min_horizontal",
        0.5 * vertical - 0.9,
        1e-12,
    );
    found.near("/scenarios/0/stress_state/cohesion", ucs / (2.0 * 3f64.sqrt()), 1e-12);
    let found = run(&edited(
        &request,
        [("/input/stress_path_rule", json!("faulted")), ("/input/cohesion_rule", json!("half_ucs"))],
    ));
    found.near("/scenarios/0/stress_state/after/min_horizontal", 0.5 * vertical - 0.6, 1e-12).near(
        "/scenarios/0/stress_state/cohesion",
        ucs / 2.0,
        1e-12,
    );
    let scenarios =
        json!([{"name": "shale", "weight": 1, "variables": {"p_wave_velocity": {"value": 2, "unit": "km/s"}}}]);
    run(&edited(&request, [("/input/scenarios", scenarios)])).near(
        "/scenarios/0/stress_state/cohesion",
        0.77 * 2f64.powf(2.93) / (2.0 * 3f64.sqrt()),
        1e-12,
    );
}

#[test]
fn a_safe_looking_fault_carries_its_cautions() {
    let mut strong = example("injection-limit");
    strong["input"]["variables"]["cohesion"] = json!(7);
    strong["input"]["analysis"] = json!({"outputs": []});
    assert!(run(&strong).codes().is_empty());
    run(&edited(&strong, [("/input/variables/pressure_change", json!(10))])).warns("exceeds_fracture_pressure");
    run(&edited(
        &strong,
        [("/input/analysis/solve", json!({"variable": "pressure_change", "pf": 1e-3, "between": [0, 20]}))],
    ))
    .warns("exceeds_fracture_pressure");
    run(&edited(&strong, [("/input/variables/friction_angle", json!(0.52))])).warns("suspect_unit");
    let reverse = json!({"vertical_stress": 30, "min_horizontal_stress": 45, "pore_pressure": 15, "friction_angle": 31, "dip": 30, "horizontal_stress_path": 0.7});
    run(&job("fault", json!({"variables": reverse}))).warns("critical_pressure_unconservative");
}

#[test]
fn a_screened_fault_equals_the_same_fault_alone() {
    let screening = example("fault-screening");
    let mut alone = job("fault", json!({"variables": screening["input"]["variables"]}));
    (alone["input"]["variables"]["strike"], alone["input"]["variables"]["dip"]) =
        (normal(95.0, 5.0), normal(70.0, 4.0));
    let (list, alone) = (run(&screening), run(&alone));
    list.near("/faults/3/pf", alone.number("/summary/pf"), 0.06).within(
        "/faults/3/critical_pressure/p10",
        alone.number("/scenarios/0/outputs/critical_pressure/p10"),
        0.015,
    );
    let mut faults = list.value("/faults").as_array().unwrap().clone();
    faults.sort_by_key(|fault| fault["rank"].as_u64());
    assert!(faults.iter().map(|fault| fault["pf"].as_f64()).is_sorted_by(|a, b| a >= b));
    list.near("/summary/pf", faults[0]["pf"].as_f64().unwrap(), 0.0);
}

#[test]
fn both_of_fault_slip_potentials_layouts_are_read() {
    let variables = json!({"vertical_stress": 50, "max_horizontal_stress": 60, "min_horizontal_stress": 36, "pore_pressure": 20, "friction_coefficient": 0.6, "max_horizontal_azimuth": 0});
    let request = job("fault_screening", json!({"variables": variables, "faults": {"file": "f.csv"}}));
    // A vertical fault at 45° carries a normal stress of 28 and a shear stress of 12.
    let legacy = run_with(&request, &one_file("f.csv", "1.5,2.5,90,90,3\n4,5,45,90,6\n"));
    legacy.near("/faults/1/critical_pressure/p50", 28.0 - 12.0 / 0.6, 1e-12).near("/faults/1/rank", 1.0, 0.0).near(
        "/faults/0/y",
        2.5,
        0.0,
    );
    let current = "FaultID,Latitude(WGS84),Longitude(WGS84),Strike,Dip,LengthKm,FrictionCoefficient\nA,31,-103,45,90,6,0.8\nB,31,-103,45,90,6,\n";
    let current = run_with(&request, &one_file("f.csv", current));
    current.near("/faults/0/critical_pressure/p50", 13.0, 1e-12).near("/faults/1/critical_pressure/p50", 8.0, 1e-12);
    assert_eq!(
        (current.value("/faults/0/name"), legacy.value("/faults/0/name"), current.codes().len()),
        (&json!("A"), &json!("1"), 0)
    );
    assert_refused_with(
        &request,
        &one_file("f.csv", "strike,dip\n10,60\n20,\n"),
        "/input/faults",
        "f.csv, row 3: this fault needs dip",
    );
}

#[test]
fn no_orientation_or_spread_is_made_up_or_dropped() {
    let variables = json!({"vertical_stress": 50, "min_horizontal_stress": normal(35.0, 1.5), "pore_pressure": 20, "friction_angle": 30, "dip": 60, "horizontal_anisotropy": 0});
    let fault = job("fault", json!({"variables": variables, "analysis": {"methods": ["form"]}}));
    let swept =
        edited(&fault, [("/input/analysis/fragility", json!({"variable": "horizontal_anisotropy", "values": [0.2]}))]);
    assert_refused(&swept, "/input/analysis/fragility/variable", "unknown variable");
    let list = job(
        "fault_screening",
        json!({"variables": variables, "faults": [{"strike": 70, "horizontal_anisotropy": 0}, {"strike": 70, "horizontal_anisotropy": 0.3}]}),
    );
    assert_refused(&list, "/input/faults/1", "needs max_horizontal_azimuth");
    let replaced = edited(
        &list,
        [("/input/faults", json!([{"friction_coefficient": 0.6}])), ("/input/spread", json!({"friction_angle": 5}))],
    );
    assert_refused(&replaced, "/input/spread/friction_angle", "no effect");
    run(&edited(&list, [("/input/faults", json!([{"porosity": 0.2}, {"porosity": 0.4}]))]))
        .warns("outside_validity_range");

    let across_north = edited(
        &strike_slip(0.0, 25.0),
        [("/input/variables/strike", json!({"distribution": "empirical", "values": [355, 358, 2, 5]}))],
    );
    let factor = "/scenarios/0/modes/slip/factor_of_safety";
    run(&across_north).near(factor, run(&strike_slip(0.0, 25.0)).number(factor), 1e-12);
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn rotating_strike_and_azimuth_together_changes_nothing(strike in 15.0..45.0, turn in -720.0..720.0) {
        let (found, turned) = (run(&strike_slip(strike, 0.0)), run(&strike_slip(strike + turn, turn)));
        let by_direction = edited(&strike_slip(0.0, turn), [("/input/variables/strike", Value::Null), ("/input/variables/dip_direction", normal(strike + turn + 90.0, 3.0))]);
        for other in [turned, run(&by_direction)] {
            ["/summary/beta", "/scenarios/0/outputs/critical_pressure/p10"].iter().for_each(|pointer| _ = other.within(pointer, found.number(pointer), 1e-6));
        }
    }

    #[test]
    fn other_units_change_nothing(
        (stress, per_mpa) in prop::sample::select(vec![("Pa", 1e6), ("kPa", 1e3), ("bar", 10.0), ("psi", 145.037_737_73)]),
        (length, per_m) in prop::sample::select(vec![("km", 1e-3), ("ft", 3.280_839_895)]),
        (gradient, per_mpa_per_m) in prop::sample::select(vec![("kPa/m", 1e3), ("psi/ft", 44.207_502_46), ("sg", 101.936_799_18), ("g/cm3", 101.936_799_18), ("ppg", 850.703_721_4)]),
        depth in 1500.0..3000.0,
    ) {
        let converted = edited(&strike_slip(30.0, 0.0), [
            ("/input/variables/max_horizontal_stress", json!({"distribution": "normal", "mean": 60.0 * per_mpa, "std": 3.0 * per_mpa, "unit": stress})),
            ("/input/variables/dip", json!({"value": 70f64.to_radians(), "unit": "rad"})),
            ("/input/variables/depth", json!({"value": depth * per_m, "unit": length})),
            ("/input/variables/pore_pressure", Value::Null),
            ("/input/variables/pore_pressure_gradient", json!({"value": 20.0 / depth * per_mpa_per_m, "unit": gradient})),
        ]);
        run(&converted).within("/summary/beta", run(&strike_slip(30.0, 0.0)).number("/summary/beta"), 1e-5);
    }
}
