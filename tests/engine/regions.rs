//! Failure regions that are easy to miss: thin, many, or hidden behind a branch.

use std::f64::consts::PI;

use serde_json::{Map, Value, json};

use crate::support::*;

/// Over the variables x0, x1 and so on.
fn over(count: usize, variable: &Value, limit_states: Value) -> Value {
    let variables: Map<String, Value> = (0..count).map(|i| (format!("x{i}"), variable.clone())).collect();
    job("custom", json!({"variables": variables, "limit_states": limit_states}))
}

fn over_normals(count: usize, g: &str) -> Value {
    over(count, &normal(0.0, 1.0), json!({"g": g}))
}

fn joined(count: usize, separator: &str, term: impl Fn(usize) -> String) -> String {
    (0..count).map(term).collect::<Vec<_>>().join(separator)
}

fn density(z: f64) -> f64 {
    (-0.5 * z * z).exp() / (2.0 * PI).sqrt()
}

#[track_caller]
fn assert_solved(request: &Value, pf: f64) {
    let found = run(request);
    found.pf_is(pf);
    assert!(found.codes().iter().all(|code| *code == "multiple_design_points"), "{:?}", found.codes());
}

#[test]
fn a_narrow_band_is_found_however_it_is_written() {
    let band = tail(1.999_99) - tail(2.000_01);
    let pf = band * tail(1.0) + (1.0 - band) * tail(6.0);
    let place = "(0.6*x0 + 0.8*x1)";
    for g in [
        format!("if(abs({place} - 2) < 1e-5, 1, 6) - x2"),
        format!("if({place} > 1.99999, if({place} < 2.00001, 1, 6), 6) - x2"),
        format!("min(6 - x2, max(abs({place} - 2) - 1e-5, 1 - x2))"),
        format!("6 - x2 - 5*({place} > 1.99999)*({place} < 2.00001)"),
        format!("if(({place} - 2)^2 < 1e-10, 1, 6) - x2"),
    ] {
        println!("{g}");
        assert_solved(&over_normals(3, &g), pf);
    }
}

#[test]
fn a_thin_curved_band_is_followed() {
    // The squared radius is exponential, with a mean of 2.
    let ring = (-4.5f64).exp() * -(-0.5e-5f64).exp_m1();
    assert_solved(&over_normals(2, "if((x0^2 + x1^2 > 9)*(x0^2 + x1^2 < 9.00001), -1, 1)"), ring);
}

#[test]
fn a_pocket_adds_to_a_plane_as_one_formula_or_as_modes() {
    let (pocket, plane) = ("sqrt((x0 - 2.2)^2 + (x1 - 2.4)^2) - 0.003", "5.6 - 0.6*x2 - 0.8*x3");
    let pf = PI * 9e-6 * density(2.2) * density(2.4) + tail(5.6);
    assert_solved(&over_normals(4, &format!("min({pocket}, {plane})")), pf);
    assert_solved(&over(4, &normal(0.0, 1.0), json!({"pocket": pocket, "plane": plane})), pf);
}

#[test]
fn a_smooth_bump_is_found_with_no_branch_to_show_it() {
    // Along the bump's area s = r²/w², the capacity is 6 − 12 exp(−s).
    let depth: f64 =
        (0..20_000).map(|i| 1e-3 * (tail(6.0 - 12.0 * (-1e-3 * (f64::from(i) + 0.5)).exp()) - tail(6.0))).sum();
    let pf = tail(6.0) + PI * 1e-4 * density(2.0) * density(1.0) * depth;
    assert_solved(&over_normals(3, "6 - x2 - 12*exp(-((x0 - 2)^2 + (x1 - 1)^2)/1e-4)"), pf);
}

#[test]
fn a_narrow_undefined_region_counts() {
    let found = run(&over_normals(2, "7 - x1 + 0*sqrt(abs(x0 - 2) - 1e-6)"));
    found.pf_is(2e-6 * density(2.0)).warns("undefined_limit_state");
}

#[test]
fn none_of_many_alike_regions_is_left_out() {
    let g = format!("6 - max({})", joined(150, ", ", |i| format!("abs(x{i})")));
    assert_solved(&over_normals(150, &g), 300.0 * tail(6.0));
    // A sum of n Cauchy variables is n times one of them.
    let g = format!("1e10 - ({})", joined(60, " + ", |i| format!("1/tan(x{i})")));
    assert_solved(
        &over(60, &json!({"distribution": "uniform", "min": 0, "max": PI}), json!({"g": g})),
        60.0 / (PI * 1e10),
    );
    // Each product is lognormal, and so far out one term makes the whole sum.
    let g = format!("exp(30) - ({})", joined(40, " + ", |i| format!("exp(3*x{})*exp(4*x{})", 2 * i, 2 * i + 1)));
    assert_solved(&over_normals(80, &g), 40.0 * tail(6.0));
}

#[test]
fn an_interval_never_hides_regions_that_were_found_and_not_sampled() {
    // Some 2,000 thin rings, each of which the sampler would have to follow by itself.
    let found = run(&edited(
        &over_normals(2, "abs(sin(100*(x0^2 + x1^2))) - 1e-5"),
        [("/input/analysis", json!({"samples": 50_000}))],
    ));
    let pf = 2e-5 / PI;
    assert!(
        found.number("/summary/interval/0") < pf && pf < found.number("/summary/interval/1"),
        "{}",
        found.value("/summary")
    );
}

#[test]
fn the_lack_of_failure_is_called_proved_only_where_it_is() {
    let message = |g: &str| run(&over_normals(2, g)).warns("no_failure_found").value("/warnings/0/message").to_string();
    assert!(message("2.1 + sin(x0) - cos(x1)").contains("formula prove"));
    assert!(message("1e-6 + (x0 - x1)^2 + x0*x1 - x1*x0").contains("cannot prove"));
}

#[test]
fn an_estimate_from_few_failures_says_so() {
    let sampled = |samples: u32| {
        run(&edited(
            &over_normals(1, "3 - x0"),
            [("/input/analysis", json!({"methods": ["monte_carlo"], "samples": samples}))],
        ))
    };
    for samples in [1000, 2000, 4000, 8000, 50_000] {
        let found = sampled(samples);
        let failures = found.number("/scenarios/0/modes/g/monte_carlo/failures");
        assert_eq!(found.codes().contains(&"few_failures"), (1.0..10.0).contains(&failures));
    }
    sampled(3000).warns("few_failures");
}

#[test]
fn a_held_empirical_variable_stands_for_its_whole_step() {
    let variables = json!({"grade": {"distribution": "empirical", "values": [1, 2]}, "load": normal(0.0, 1.0)});
    let found = run(&job(
        "custom",
        json!({"variables": variables, "limit_states": {"g": "5 - load"},
               "correlations": [{"between": ["grade", "load"], "rho": 0.6}],
               "analysis": {"fragility": {"variable": "grade", "values": [1, 2]}}}),
    ));
    // The sign of a normal score has a Pearson correlation of √(2/π) with it.
    let rho = 0.6 * (PI / 2.0).sqrt();
    let given = |sign: f64| -> f64 {
        let scores = (0..10_000).map(|i| sign * 1e-3 * (f64::from(i) + 0.5));
        scores.map(|z| 2e-3 * density(z) * tail((5.0 - rho * z) / (1.0 - rho * rho).sqrt())).sum()
    };
    found.near("/fragility/0/pf", given(-1.0), 0.05).near("/fragility/1/pf", given(1.0), 0.04);
}

#[test]
fn a_rare_large_term_unsettles_the_variance_and_a_rare_small_one_does_not() {
    let with_loss = |loss: &str| {
        let outputs = json!({"cost": format!("10 + x0 + if(x1 > 5.3, {loss}, 0)")});
        let analysis = json!({"sobol": {"output": "cost", "samples": 2048}});
        run(&edited(&over_normals(2, "1"), [("/input/outputs", outputs), ("/input/analysis", analysis)]))
    };
    assert_eq!(with_loss("1e9").warns("unstable_variance").value("/scenarios/0/outputs/cost/variance_settles"), false);
    assert_eq!(with_loss("1e4").value("/scenarios/0/outputs/cost/variance_settles"), false);
    assert_eq!(with_loss("100").value("/scenarios/0/outputs/cost/variance_settles"), true);
}

#[test]
fn a_parallel_system_is_driven_from_its_own_corner() {
    let modes = json!({"first": "3 - x0", "second": "2.5 + 0.6*x0 - 0.8*x1"});
    for analysis in [json!({}), json!({"methods": ["form"]})] {
        let request = edited(
            &over(2, &normal(0.0, 1.0), modes.clone()),
            [("/input/system", json!("parallel")), ("/input/analysis", analysis)],
        );
        // Both fail first at (3, 5.375).
        let found = run(&request);
        assert_eq!(
            found.near("/summary/drivers/0/share", 28.890_625 / 37.890_625, 1e-3).value("/summary/drivers/0/name"),
            "x1"
        );
    }
}
