use std::f64::consts::PI;

use serde_json::{Value, json};

use crate::support::*;

fn with_output(variables: Value, y: &str, analysis: Value) -> Value {
    job(
        "custom",
        json!({"variables": variables, "limit_states": {"g": "1"}, "outputs": {"y": y}, "analysis": analysis}),
    )
}

#[test]
fn sobol_indices_of_ishigamis_function_match_their_closed_forms() {
    let uniform = json!({"distribution": "uniform", "min": -PI, "max": PI});
    let variables = json!({"a": uniform, "b": uniform, "c": uniform, "unused": uniform});
    // The offset would ruin an estimator that did not centre the output.
    let found = run(&with_output(
        variables,
        "1e6 + sin(a) + 7*sin(b)^2 + 0.1*c^4*sin(a)",
        json!({"sobol": {"output": "y", "second_order": true}}),
    ));
    let (a, b, ac) = (0.5 * (1.0 + 0.02 * PI.powi(4)).powi(2), 49.0 / 8.0, 0.01 * PI.powi(8) * 8.0 / 225.0);
    for (index, part) in [
        ("first/a", a),
        ("first/b", b),
        ("first/c", 0.0),
        ("total/a", a + ac),
        ("total/c", ac),
        ("second/c/a", ac),
        ("second/a/b", 0.0),
        ("total/unused", 0.0),
    ] {
        found.within(&format!("/scenarios/0/outputs/y/sobol/{index}"), part / (a + b + ac), 0.01);
    }
}

#[test]
fn sobol_intervals_hold_the_truth() {
    let request = with_output(
        json!({"a": normal(0.0, 1.0), "b": normal(0.0, 1.0)}),
        "a + a*b",
        json!({"sobol": {"output": "y", "samples": 2048}}),
    );
    let holds = |seed: &u32| {
        let found = run(&edited(&request, [("/seed", json!(seed))]));
        [0, 1].map(|end| found.number(&format!("/scenarios/0/outputs/y/sobol/first_interval/a/{end}")) < 0.5)
            == [true, false]
    };
    // Three standard errors below 95 in 100.
    assert!((0..100).filter(holds).count() >= 88);
}

#[test]
fn percentiles_are_within_their_promise_in_many_dimensions() {
    let variables: serde_json::Map<String, Value> = (0..16).map(|i| (format!("x{i}"), normal(1.0, 1.0))).collect();
    let sum = variables.keys().cloned().collect::<Vec<_>>().join(" + ");
    let found = run(&with_output(variables.into(), &sum, json!({"tornado": {"ranges": {"x0": [0, 5]}}})));
    for (name, z) in [("p10", -1.281_551_6), ("p50", 0.0), ("p90", 1.281_551_6)] {
        found.within(&format!("/scenarios/0/outputs/y/{name}"), 16.0 + 4.0 * z, 0.004 * 4.0);
    }
    found.near("/scenarios/0/outputs/y/tornado/x0/at_high", 20.0, 1e-12).near(
        "/scenarios/0/outputs/y/tornado/x1/at_low",
        15.0,
        1e-12,
    );
    let edge = |i: usize| (found.number(&format!("/scenarios/0/outputs/y/histogram/edges/{i}")) - 16.0) / 4.0;
    found.near("/scenarios/0/outputs/y/histogram/probabilities/20", tail(edge(20)) - tail(edge(21)), 0.1);
}

#[test]
fn percentiles_are_within_their_promise_where_the_output_has_no_main_direction() {
    let variables: serde_json::Map<String, Value> = (0..16).map(|i| (format!("x{i}"), normal(0.0, 1.0))).collect();
    let squares = variables.keys().map(|name| format!("{name}^2")).collect::<Vec<_>>().join(" + ");
    let found = run(&with_output(variables.into(), &squares, json!({})));
    // χ² with 16 degrees of freedom, by SciPy.
    for (name, quantile) in [("p10", 9.312_236), ("p50", 15.338_499), ("p90", 23.541_829)] {
        found.within(&format!("/scenarios/0/outputs/y/{name}"), quantile, 0.004 * 32f64.sqrt());
    }
}

#[test]
fn heavy_tails_and_undefined_values_are_flagged() {
    let variables = json!({"a": normal(0.0, 1.0), "b": normal(0.0, 1.0)});
    // Cauchy's 90th percentile is tan(0.4π).
    run(&with_output(variables.clone(), "a/b", json!({"sobol": {"output": "y"}}))).warns("unstable_variance").near(
        "/scenarios/0/outputs/y/p90",
        (0.4 * PI).tan(),
        0.01,
    );
    run(&with_output(variables, "sqrt(a)", json!({}))).warns("undefined_output").near(
        "/scenarios/0/outputs/y/p50",
        0.674_489_75f64.sqrt(),
        0.002,
    );
}

#[test]
fn rounding_noise_has_no_sobol_indices_but_a_small_output_has() {
    let variables = json!({"a": normal(0.0, 1.0), "b": normal(0.0, 1.0)});
    let of = |y: &str| run(&with_output(variables.clone(), y, json!({"sobol": {"output": "y", "samples": 4096}})));
    for noise in ["sin(a)^2 + cos(a)^2 + (b + 0.1) - b", "(a + 1e9) - 1e9 - a", "1e20*(ln(exp(b)) - b)"] {
        assert_eq!(of(noise).warns("undefined_output").value("/scenarios/0/outputs/y").get("sobol"), None, "{noise}");
    }
    for small in ["1e-30*(a + 2*b)", "1 + 1e-12*(a + 2*b)"] {
        of(small).within("/scenarios/0/outputs/y/sobol/first/b", 0.8, 0.02);
    }
}
