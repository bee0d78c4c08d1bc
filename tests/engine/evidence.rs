//! Observations and cooling. The calibration problems, in `methods`, hold further conditional probabilities.

use georisk::{Assessment, Control, Files};
use serde_json::{Value, json};

use crate::support::*;

fn measured(quantity: &str, value: f64, std: f64) -> Value {
    json!({"type": "measured", "quantity": quantity, "value": value, "std": std})
}

fn survived() -> Value {
    json!({"type": "survived", "variables": {"pressure_change": 0}})
}

/// Over the standard normal variables a and b.
fn custom(g: &str, observations: Value) -> Value {
    job(
        "custom",
        json!({"variables": {"a": normal(0.0, 1.0), "b": normal(0.0, 1.0)}, "limit_states": {"g": g}, "observations": observations}),
    )
}

/// At 45° with a friction of 1, g is σh − p − Δp, which is normal with a mean of 1 − Δp and a deviation of 1.
fn fault(observations: Value) -> Value {
    let variables = json!({"vertical_stress": 50, "pore_pressure": 20, "min_horizontal_stress": normal(21.0, 1.0),
                           "dip": 45, "friction_coefficient": 1, "pressure_change": 0.5});
    job("fault", json!({"variables": variables, "observations": observations}))
}

fn after_survival(pressure: f64) -> f64 {
    (tail(1.0 - pressure) - tail(1.0)) / tail(-1.0)
}

fn failure(request: &Value) -> String {
    let assessment = Assessment::from_json(request.to_string(), &Files::default()).unwrap();
    assessment.run(&Control::default()).expect_err("it gave a result").to_string()
}

#[test]
fn a_fault_that_has_stood_is_judged_only_on_the_further_load() {
    run(&fault(json!([]))).pf_is(tail(0.5)).warns("already_critical");
    let analysis = json!({"fragility": {"variable": "pressure_change", "values": [0, 1e-6, 3]},
                          "solve": {"variable": "pressure_change", "pf": after_survival(0.1), "between": [0, 2]}});
    let found = run(&edited(&fault(json!([survived()])), [("/input/analysis", analysis)]));
    found.pf_is(after_survival(0.5)).near("/evidence/prior_pf", tail(0.5), 0.04).near("/solution/value", 0.1, 0.03);
    found.within("/fragility/0/interval/1", 0.0, 0.0).near("/fragility/1/pf", after_survival(1e-6), 0.04);
    found.within("/fragility/2/pf", after_survival(3.0), 0.04 * (1.0 - after_survival(3.0)));
    // The normal cut at one deviation below its mean: its mean, deviation and median, by SciPy.
    let stress = "/evidence/variables/min_horizontal_stress";
    for (figure, wanted) in [("mean", 21.287_600), ("std", 0.793_528), ("p50", 21.200_174), ("prior/p90", 22.281_552)] {
        found.within(&format!("{stress}/{figure}"), wanted, 0.02 * 0.79);
    }
    found.within("/scenarios/0/outputs/critical_pressure/p50", 0.700_174, 0.004 * 0.79);
    assert!(found.codes().iter().all(|code| *code == "exceeds_fracture_pressure"), "{:?}", found.codes());
}

#[test]
fn each_fault_of_a_list_is_conditioned_by_itself() {
    let mut request = edited(&fault(json!([survived()])), [("/kind", json!("fault_screening"))]);
    request["input"]["faults"] = json!([{"dip": 45, "pressure_change": 0.2}, {"dip": 45, "pressure_change": 0.9}]);
    let found = run(&request);
    found.near("/faults/0/pf", after_survival(0.2), 0.04).near("/faults/1/pf", after_survival(0.9), 0.04);
    found.near("/faults/0/prior_pf", tail(0.8), 0.04).near("/evidence/prior_pf", tail(0.1), 0.04);
    found.within("/faults/0/critical_pressure/p50", 1.000_174, 0.004 * 0.79);
}

#[test]
fn a_leak_off_test_updates_the_stress_however_it_was_given() {
    let test =
        json!([{"type": "measured", "quantity": "min_horizontal_stress", "value": 230, "std": 10, "unit": "bar"}]);
    let by_k0 = [
        ("/input/variables/min_horizontal_stress", Value::Null),
        ("/input/variables/k0", normal(1.0 / 30.0, 1.0 / 30.0)),
    ];
    // Equal precisions meet halfway, at 22 MPa, with half the variance.
    let found = run(&edited(&fault(test), by_k0));
    found.pf_is(tail(1.5 * 2f64.sqrt())).within("/evidence/variables/k0/mean", 2.0 / 30.0, 0.02 * 0.024);
    found.within("/evidence/variables/min_horizontal_stress/std", 0.5f64.sqrt(), 0.02 * 0.7);
}

#[test]
fn a_wells_wall_bounds_the_stress() {
    // With both horizontal stresses at s, the hoop stress is 2s − 40 − 2 − 1, and the strength is UCS + 2 × 3.
    let well = |fields: Value| {
        let mut observation = json!({"mud_pressure": 22, "thermal_stress": 1});
        observation.as_object_mut().unwrap().extend(fields.as_object().unwrap().clone());
        let stress = json!({"distribution": "uniform", "min": 20, "max": 30});
        run(&edited(&fault(json!([observation])), [("/input/variables/min_horizontal_stress", stress)]))
    };
    let mean = "/evidence/variables/min_horizontal_stress/mean";
    for (seen, breakout, fracture) in [(true, 28.0, 20.5), (false, 23.0, 25.5)] {
        well(json!({"type": "breakout", "seen": seen, "ucs": 3, "friction_angle": 30})).within(mean, breakout, 0.02);
        well(json!({"type": "tensile_fracture", "seen": seen, "tensile_strength": 1})).within(mean, fracture, 0.05);
    }
    // A friction of 0.75 allows effective stresses in the ratio 4, so σh is at least 27.5.
    let crust = json!([{"type": "frictional_equilibrium", "friction_coefficient": 0.75}]);
    let stress = json!({"distribution": "uniform", "min": 20, "max": 30});
    run(&edited(&fault(crust), [("/input/variables/min_horizontal_stress", stress)])).within(mean, 28.75, 0.015);
}

#[test]
fn a_measured_azimuth_goes_round() {
    let oriented = [
        ("/input/variables/strike", json!({"distribution": "uniform", "min": 0, "max": 360})),
        ("/input/variables/max_horizontal_azimuth", json!(0)),
        ("/input/variables/horizontal_anisotropy", json!(0.1)),
    ];
    // Half of what is left lies just above 0, and half just below 360.
    run(&edited(&fault(json!([measured("strike", 0.0, 2.0)])), oriented)).within(
        "/evidence/variables/strike/mean",
        180.0,
        3.6,
    );
}

#[test]
fn evidence_reweighs_scenarios_and_can_rule_one_out() {
    let bounded = json!({"distribution": "uniform", "min": -1, "max": 0});
    let scenarios = json!([{"name": "base", "weight": 0.5}, {"name": "high", "weight": 0.25, "variables": {"a": normal(1.0, 1.0)}},
                           {"name": "low", "weight": 0.25, "variables": {"a": bounded}}]);
    let found = run(&edited(
        &custom("2 - a", json!([{"type": "holds", "formula": "a - 1"}])),
        [("/input/scenarios", scenarios)],
    ));
    let total = 0.5 * tail(1.0) + 0.25 * 0.5;
    found.pf_is((0.5 * tail(2.0) + 0.25 * tail(1.0)) / total).near(
        "/scenarios/1/posterior_weight",
        0.125 / total,
        0.02,
    );
    found.within("/scenarios/2/posterior_weight", 0.0, 0.0).warns("surprising_observation");
}

#[test]
fn evidence_reaches_correlated_variables_and_follows_a_held_one() {
    let correlations = json!([{"between": ["a", "b"], "rho": 0.6}]);
    run(&edited(&custom("4 - b", json!([measured("a", 2.0, 1e-4)])), [("/input/correlations", correlations)]))
        .pf_is(tail(2.8 / 0.8));
    // With a held at x, the measured sum leaves b with a mean of (1 − x)/2 and a variance of 1/2.
    let sweep = json!({"fragility": {"variable": "a", "values": [-1, 3]}});
    let found = run(&edited(&custom("3 - b", json!([measured("a + b", 1.0, 1.0)])), [("/input/analysis", sweep)]));
    found.near("/fragility/0/pf", tail(2.0 * 2f64.sqrt()), 0.04).near("/fragility/1/pf", tail(4.0 * 2f64.sqrt()), 0.04);
}

#[test]
fn every_method_gives_the_conditional_probability() {
    for method in ["monte_carlo", "latin_hypercube", "importance_sampling", "subset", "form"] {
        let found = run(&edited(
            &custom("2 - a", json!([measured("a", 1.0, 1.0)])),
            [("/input/analysis", json!({"methods": [method]}))],
        ));
        assert_eq!(found.pf_is(tail(1.5 * 2f64.sqrt())).codes().contains(&"ignored_input"), method == "form");
    }
}

#[test]
fn surprise_is_judged_by_the_tail_alone_and_after_earlier_observations() {
    let is_surprising =
        |observations: Value| run(&custom("1 - b", observations)).codes().contains(&"surprising_observation");
    // The two-sided chance is 1 in 1,000 at 3.29 deviations.
    assert!(is_surprising(json!([measured("a", 3.6, 1e-3)])) && is_surprising(json!([measured("a", -3.6, 1e-3)])));
    assert!(!is_surprising(json!([measured("a", 3.0, 1e-3)])));
    assert!(is_surprising(json!([measured("a", -0.3, 0.1), measured("a", 0.3, 0.1)])));
    assert!(is_surprising(json!([{"type": "holds", "formula": "a > 3.4"}])));
}

#[test]
fn impossible_evidence_fails_and_names_the_observation() {
    let holds = |formula: &str| json!({"type": "holds", "formula": formula});
    let why = failure(&custom("1 - b", json!([holds("a > 1"), holds("a < 0"), holds("b")])));
    assert!(
        why.contains("impossible") && why.contains("(observation 2) contradicts the observations before it"),
        "{why}"
    );
    assert!(failure(&custom("1 - b", json!([measured("a", 500.0, 1.0)]))).contains("contradicts the variables"));
}

#[test]
fn the_same_bytes_come_from_any_number_of_threads() {
    let request = edited(
        &example("leak-off-and-survival"),
        [("/input/analysis", json!({"fragility": {"variable": "dip", "values": [50, 60]}}))],
    );
    let with = |threads: usize| {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| run(&request).0.to_string())
    };
    assert_eq!(with(1), with(3));
}

#[test]
fn observations_that_cannot_be_used_are_refused() {
    let first = |observation: Value| fault(json!([observation]));
    for (observation, field, cause) in [
        (json!({"type": "holds", "formula": "dip"}), "type", "custom"),
        (
            json!({"type": "survived", "variables": {"presure_change": 0}}),
            "variables/presure_change",
            "pressure_change",
        ),
        (json!({"type": "survived", "variables": {"k0": 0.5}}), "variables/k0", "every scenario"),
        (json!({"type": "survived", "variables": {"dip": 40}, "seen": true}), "seen", "does not apply"),
        (measured("ucs", 1.0, 1.0), "quantity", "every scenario"),
        (measured("dip", 45.0, 0.0), "std", "above 0"),
        (json!({"type": "measured", "quantity": "pore_pressure", "value": "200 bar", "std": 5}), "std", "unit"),
        (json!({"type": "measured", "quantity": "dip", "value": 45, "std": 1, "unit": "bar"}), "unit", "not a unit"),
        (json!({"type": "breakout", "ucs": 50, "friction_angle": 30, "mud_pressure": 22}), "seen", "required"),
    ] {
        assert_refused(&first(observation), &format!("/input/observations/0/{field}"), cause);
    }
    assert_refused(
        &custom("a", json!([{"type": "frictional_equilibrium", "friction_coefficient": 0.6}])),
        "/input/observations/0/type",
        "rock",
    );
    assert_refused(&fault(vec![survived(); 51].into()), "/input/observations", "50");
    let sobol = json!({"sobol": {"output": "critical_pressure"}});
    assert_refused(&edited(&first(survived()), [("/input/analysis", sobol)]), "/input/analysis/sobol", "observations");
    run(&first(measured("dip", 45.0, 1.0))).pf_is(tail(0.5)).warns("ignored_input");
}

#[test]
fn cooling_lowers_both_horizontal_stresses_and_not_the_vertical() {
    let base = edited(
        &fault(json!([])),
        [
            ("/input/variables/min_horizontal_stress", normal(28.0, 1.0)),
            ("/input/variables/temperature_change", json!("-54 degF")),
        ],
    );
    assert_refused(&base, "/input/variables", "thermal_stress_coefficient or youngs_modulus");
    let elastic = edited(
        &base,
        [
            ("/input/variables/youngs_modulus", json!(10)),
            ("/input/variables/thermal_expansion", json!(1e-5)),
            ("/input/variables/poisson_ratio", json!(0.25)),
            ("/input/variables/horizontal_stress_path", json!(0)),
        ],
    );
    // Each way, 30 K of cooling takes 4 MPa.
    for request in [&elastic, &edited(&base, [("/input/variables/thermal_stress_coefficient", json!(4.0 / 30.0))])] {
        let found = run(request);
        found.pf_is(tail(3.5)).within("/scenarios/0/stress_state/before/min_horizontal", 8.0, 1e-9);
        found.within("/scenarios/0/stress_state/after/max_horizontal", 3.5, 1e-9).within(
            "/scenarios/0/stress_state/after/vertical",
            29.5,
            1e-9,
        );
    }
    // Poisson's ratio then sets a path of 2/3.
    run(&edited(&elastic, [("/input/variables/horizontal_stress_path", Value::Null)])).pf_is(tail(3.5 + 1.0 / 3.0));
    assert_refused(
        &edited(&elastic, [("/input/variables/poisson_ratio", Value::Null)]),
        "/input/variables",
        "poisson_ratio",
    );
    run(&edited(&elastic, [("/input/observations", json!([survived()]))])).warns("suspect_value");
}

#[test]
fn a_table_that_holds_a_cooling_column_for_other_reasons_is_still_accepted() {
    let mut request = edited(&fault(json!([])), [("/kind", json!("fault_screening"))]);
    request["input"]["faults"] = json!({"file": "faults.csv"});
    let files = one_file("faults.csv", "dip,temperature_change,youngs_modulus\n45,-10,soft\n");
    run_with(&request, &files).pf_is(tail(0.5)).warns("ignored_input");
    let cooled = one_file("faults.csv", "dip,temperature_change,thermal_stress_coefficient\n45,-10,0.05\n");
    run_with(&request, &cooled).pf_is(0.5);
}
