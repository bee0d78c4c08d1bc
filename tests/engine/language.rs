//! The further ways to give a variable, a correlation, a formula and a system.

use std::f64::consts::PI;

use serde_json::{Value, json};

use crate::support::*;

fn with_x(variable: Value, g: &str) -> Value {
    job("custom", json!({"variables": {"x": variable}, "limit_states": {"g": g}}))
}

#[test]
fn each_form_has_its_closed_form_tail() {
    let e = |x: f64| x.exp();
    let cases = [
        (json!({"distribution": "lognormal", "median": 30, "log_std": 0.4, "unit": "bar"}), "3*exp(2) - x", tail(5.0)),
        (
            json!({"distribution": "lognormal", "log_mean": -1.5, "log_std": 0.5, "shift": 2}),
            "x - 2 - exp(-4)",
            tail(5.0),
        ),
        (json!({"distribution": "gumbel", "location": 10, "scale": 2}), "50 - x", e(-20.0)),
        (json!({"distribution": "gamma", "shape": 2, "scale": 3}), "60 - x", 21.0 * e(-20.0)),
        (json!({"distribution": "weibull", "mean": 3, "std": 2, "shift": 1}), "41 - x", e(-20.0)),
        (json!({"distribution": "beta", "alpha": 3, "beta": 1, "min": 10, "max": 30}), "x - 10.02", 1e-9),
        (
            json!({"distribution": "exponential", "mean": 2, "min": 3, "max": 45}),
            "43 - x",
            (e(-20.0) - e(-21.0)) / (1.0 - e(-21.0)),
        ),
        (json!({"distribution": "weibull", "scale": 1, "shape": 2, "max": 1}), "x - 1e-4", 1e-8 / (1.0 - e(-1.0))),
        // The triangle from −1 to 1 has its 90th percentile at 1 − √0.2.
        (
            json!({"distribution": "triangular", "p10": -0.552_786_404_5, "mode": 0, "p90": 0.552_786_404_5}),
            "0.999 - x",
            5e-7,
        ),
        (json!({"distribution": "pert", "min": 2, "mode": 2, "max": 12}), "11.9 - x", 1e-10),
        (json!({"distribution": "loguniform", "min": 0.01, "max": 100}), "x - 0.01*10^4e-6", 1e-6),
        (json!({"distribution": "von_mises", "mean": 350, "std": 20}), "350 + 121.892044832 - x", tail(5.0)),
        (json!({"distribution": "empirical", "values": [9, 1, 5], "weights": [3e7, 1, 7e7]}), "x - 2", 1e-8),
    ];
    for (variable, g, pf) in cases {
        println!("{variable}");
        run(&with_x(variable, g)).pf_is(pf);
    }
}

#[test]
fn mixed_or_impossible_forms_are_refused() {
    for (variable, field, cause) in [
        (json!({"distribution": "lognormal", "mean": 3, "log_std": 0.4}), "log_std", "different ways"),
        (json!({"distribution": "lognormal", "median": 3}), "log_std", "required"),
        (json!({"distribution": "gumbel", "mean": 3, "scale": 1}), "scale", "different ways"),
        (json!({"distribution": "triangular", "p10": 4, "mode": 9, "p90": 5}), "mode", "any triangle"),
        (json!({"distribution": "loguniform", "min": 0, "max": 1}), "min", "above 0"),
        (json!({"distribution": "empirical", "values": [1, 2], "weights": [1]}), "weights", "each of the 2"),
        (json!({"distribution": "empirical", "values": [1, 2], "weights": [1, -1]}), "weights/1", "negative"),
    ] {
        assert_refused(&with_x(variable, "x"), &format!("/input/variables/x/{field}"), cause);
    }
    assert_refused(
        &with_x(json!({"distribution": "gamma", "mean": 1, "std": 1, "min": 500}), "x"),
        "/input/variables/x",
        "almost none",
    );
}

#[test]
fn empirical_values_come_from_a_column_in_one_unit() {
    let log = |unit: Option<&str>| {
        let values = json!({"file": "log.csv", "column": "strength", "ignore": ["depth"]});
        with_x(json!({"distribution": "empirical", "values": values, "unit": unit}), "x - 1.5")
    };
    let file = |header: &str| one_file("log.csv", format!("depth,{header}\n1,10\n2,20\n3,30\n4,40\n"));
    for (unit, header) in [(Some("bar"), "strength"), (None, "strength (bar)"), (Some("bar"), "strength (bar)")] {
        run_with(&log(unit), &file(header)).pf_is(0.25).near("/scenarios/0/variables/x/mean", 2.5, 1e-12);
    }
    assert_refused_with(&log(Some("bar")), &file("strength (MPa)"), "/input/variables/x/values", "differs");
}

#[test]
fn a_rank_correlation_does_not_depend_on_the_marginals() {
    let lognormal = json!({"distribution": "lognormal", "median": 1, "log_std": 2});
    let correlations = json!([{"between": ["x", "y"], "rho": -0.7, "measure": "spearman"}]);
    let request = edited(
        &with_x(lognormal.clone(), "exp(6) - x*y"),
        [("/input/variables/y", lognormal), ("/input/correlations", correlations)],
    );
    run(&request).pf_is(tail(3.0 / (2.0 + 4.0 * (-0.7 * PI / 6.0).sin()).sqrt()));
}

#[test]
fn definitions_serve_limit_states_outputs_and_observations() {
    let request = edited(
        &with_x(normal(0.0, 1.0), "if(high and not twice > 9, -1, 1)"),
        [
            ("/input/definitions", json!({"high": "twice > 6", "twice": "2*x", "positive": "x > 0"})),
            ("/input/outputs", json!({"y": "twice"})),
            ("/input/observations", json!([{"type": "holds", "formula": "positive"}])),
        ],
    );
    let found = run(&request);
    found.pf_is(2.0 * (tail(3.0) - tail(4.5))).near("/scenarios/0/outputs/y/mean", (8.0 / PI).sqrt(), 0.005);
    assert!(found.codes().is_empty(), "{:?}", found.codes());
    run(&edited(&request, [("/input/definitions/spare", json!("x"))])).warns("ignored_input");
    run(&edited(&request, [("/input/limit_states/g", json!("high"))])).warns("suspect_formula");
    assert_refused(&edited(&request, [("/input/definitions/twice", json!("high"))]), "/input/definitions", "cycle");
    assert_refused(&edited(&request, [("/input/definitions/x", json!("1"))]), "/input/definitions/x", "already");
}

#[test]
fn some_of_the_modes_make_a_system() {
    let variables = json!({"a": normal(0.0, 1.0), "b": normal(0.0, 1.0), "c": normal(0.0, 1.0), "d": normal(0.0, 1.0)});
    let modes = json!({"a": "3 - a", "b": "3 - b", "c": "3 - c", "d": "3 - d"});
    let system = |count: u32| {
        job(
            "custom",
            json!({"variables": variables, "limit_states": modes, "system": {"at_least": count}, "basis": "per_year"}),
        )
    };
    let (p, q) = (tail(3.0), tail(-3.0));
    let exactly = [4.0 * p * q.powi(3), 6.0 * (p * q).powi(2), 4.0 * p.powi(3) * q, p.powi(4)];
    for count in 1..=4 {
        let found = run(&system(count));
        found.pf_is(exactly[count as usize - 1..].iter().sum()).within("/summary/drivers/3/share", 0.25, 0.01);
        assert_eq!(
            (found.value("/summary/basis"), found.value("/summary/performance")),
            (&json!("per_year"), &Value::Null)
        );
    }
    run(&edited(&system(2), [("/input/analysis", json!({"methods": ["form"]}))])).pf_is(exactly[1..].iter().sum());
    assert_refused(&system(5), "/input/system/at_least", "4");
}
