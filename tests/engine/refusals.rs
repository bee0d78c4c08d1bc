use georisk::{Assessment, Files};
use serde_json::{Value, json};

use crate::support::*;

#[test]
fn one_pass_finds_every_fault_and_invents_none() {
    let request = r#"{"kind": "fault", "sede": 1, "target": {"pf": 2}, "input": {
        "variables": {"dip": {"distribution": "normal", "mean": 45, "std": -4}, "cohesoin": 3, "k0": "half", "biot": 1, "biot": 0.9,
                      "friction_angle": {"distribution": "nromal", "mean": 30}, "depth": {"value": 3, "unit": "MPa"}},
        "scenarios": [{"name": "a"}], "analysis": {"samples": 0, "methods": ["from"]}}}"#;
    let mut found = faults(request, &Files::default());
    found.sort();
    assert_eq!(
        found,
        [
            r#"/input/analysis/methods/0: unknown value "from"; did you mean "form"?"#,
            "/input/analysis/samples: must be from 1 to 1125899906842624",
            "/input/scenarios/0/weight: is required",
            "/input/variables/biot: is given twice",
            r#"/input/variables/cohesoin: unknown variable "cohesoin"; did you mean "cohesion"?"#,
            r#"/input/variables/depth/unit: "MPa" is not a unit of this quantity; use m, km, cm, mm, ft, in, mi"#,
            "/input/variables/dip/std: must not be negative, but is -4.0",
            r#"/input/variables/friction_angle/distribution: unknown value "nromal"; did you mean "normal"?"#,
            r#"/input/variables/k0: "half" is not a number"#,
            r#"/sede: unknown field "sede"; did you mean "seed"?"#,
            "/target/pf: must be above 0 and below 1, but is 2",
        ]
    );
}

#[test]
fn what_cannot_be_meant_is_refused_at_its_field() {
    let lognormal = json!({"distribution": "lognormal", "mean": 1, "std": 1});
    let pair = |a: &str, b: &str, rho: f64| json!({"between": [a, b], "rho": rho});
    let cases = [
        ("sharp-fault", "/input/variables/dip", json!(135), "", "at most 90"),
        ("sharp-fault", "/input/variables/friction_coefficient", json!(0.6), "", "same quantity as \"friction_angle\""),
        ("sharp-fault", "/input/variables/depth", Value::Null, "/input/variables", "needs depth"),
        ("sharp-fault", "/input/variables/strike", Value::Null, "/input/variables", "needs strike or dip_direction"),
        ("sharp-fault", "/input/variables/cohesion/mode", json!(1), "", "does not apply"),
        ("sharp-fault", "/input/correlations", json!([pair("k0", "dip", 0.5)]), "/input/analysis/sobol", "independent"),
        ("vette-fault", "/input/scenarios/0/weight", json!(0.5), "/input/scenarios", "sum to 1.49"),
        (
            "vette-fault",
            "/input/variables/dip",
            json!({"distribution": "normal", "p10": 50, "p90": 40}),
            "/input/variables/dip/p90",
            "P10 is the low value",
        ),
        ("vette-fault", "/name", json!("two\nlines"), "", "control characters"),
        ("vette-fault", "/kind", json!("falt"), "", "did you mean \"fault\""),
        ("injection-limit", "/input/analysis/solve/variable", json!("pressure"), "", "unknown variable"),
        ("custom", "/input/limit_states/leak", json!("thickness - corosion"), "", "at position 13"),
        (
            "custom",
            "/input/correlations",
            json!([
                pair("strength", "thickness", -0.7),
                pair("strength", "pressure", -0.7),
                pair("thickness", "pressure", -0.7)
            ]),
            "",
            "not positive definite",
        ),
        ("fault-screening", "/input/faults/2/dip", json!(91), "", "at most 90"),
        ("fault-screening", "/input/spread/k0", json!(1), "", "has a distribution already"),
        ("trunkline-geohazards", "/input/sources/0/recurrence/log", Value::Null, "", "is required"),
        (
            "trunkline-geohazards",
            "/input/sources/2/geometry/area/1",
            json!([500, 200]),
            "/input/sources/2/geometry/area",
            "crosses itself",
        ),
        ("trunkline-geohazards", "/input/sources", Value::Null, "/input/sand_slopes/0/position", "needs `sources`"),
        ("trunkline-geohazards", "/input/clay_slopes/0/bulk_density", json!(1.5), "", "above 1025"),
    ];
    for (name, field, value, pointer, cause) in cases {
        assert_refused(
            &edited(&example(name), [(field, value)]),
            if pointer.is_empty() { field } else { pointer },
            cause,
        );
    }
    let unattainable = json!({"variables": {"r": lognormal, "s": lognormal}, "limit_states": {"g": "r - s"}, "correlations": [pair("r", "s", -0.8)]});
    assert_refused(&job("custom", unattainable), "/input/correlations/0/rho", "only -0.5000 to 1.0000");
}

#[test]
fn a_request_is_read_in_the_encodings_that_windows_saves() {
    let text = format!("\u{feff}{}", example("custom"));
    for bytes in [
        text.clone().into_bytes(),
        text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        text.encode_utf16().skip(1).flat_map(u16::to_be_bytes).collect(),
    ] {
        Assessment::from_json(bytes, &Files::default()).unwrap();
    }
}

#[test]
fn each_fixed_limit_holds_exactly() {
    let named = |count: usize, value: Value| -> Value {
        (0..count).map(|i| (format!("x{i}"), value.clone())).collect::<serde_json::Map<_, _>>().into()
    };
    let copies = |name: &str, pointer: &str, count: usize| -> Value {
        vec![example(name).pointer(pointer).unwrap().clone(); count].into()
    };
    let rising = |count: usize| -> Value { (0..count).map(|i| json!(1.0 + i as f64 / 100.0)).collect() };
    let custom =
        job("custom", json!({"variables": {"x0": normal(3.0, 1.0)}, "limit_states": {"g": "x0"}, "analysis": {}}));
    let (route, sparing, stress) = ("trunkline-geohazards", "linepipe-sparing", "stress-profile");
    type Build<'a> = &'a dyn Fn(usize) -> Value;
    let cases: [(Value, &str, usize, Build); 16] = [
        (custom.clone(), "/name", 200, &|n| "é".repeat(n).into()),
        (custom.clone(), "/labels", 32, &|n| named(n, json!("v"))),
        (custom.clone(), "/input/variables", 200, &|n| named(n, normal(3.0, 1.0))),
        (custom.clone(), "/input/limit_states", 32, &|n| named(n, json!("x0"))),
        (custom.clone(), "/input/outputs", 32, &|n| named(n, json!("x0"))),
        (custom.clone(), "/input/limit_states/g", 20_000, &|n| format!("x0{}", " ".repeat(n - 2)).into()),
        (custom.clone(), "/input/analysis/fragility", 200, &|n| json!({"variable": "x0", "values": rising(n)})),
        (custom.clone(), "/input/analysis/sobol", 1 << 24, &|n| json!({"output": "g", "samples": n})),
        (custom, "/input/variables/x0", 1_000_000, &|n| json!({"distribution": "empirical", "values": rising(n)})),
        (example("fault-screening"), "/input/faults", 100_000, &|n| vec![json!({"strike": 1, "dip": 50}); n].into()),
        (example(route), "/input/sources", 200, &|n| copies(route, "/input/sources/0", n)),
        (example(route), "/input/sand_slopes", 2000, &|n| copies(route, "/input/sand_slopes/0", n)),
        (example(sparing), "/input/spacings", 500, &|n| json!({"min": 101, "max": 100 + n, "step": 1})),
        (example(sparing), "/input/evaluate", 100, &|n| copies(sparing, "/input/evaluate/0", n)),
        (example(stress), "/input/measurements", 100_000, &|n| copies(stress, "/input/measurements/0", n)),
        (example(stress), "/input/predict", 1000, &|n| copies(stress, "/input/predict/0", n)),
    ];
    for (request, pointer, limit, build) in cases {
        let with = |count: usize| edited(&request, [(pointer, build(count))]).to_string();
        Assessment::from_json(with(limit), &Files::default())
            .unwrap_or_else(|refusal| panic!("{pointer} at its limit: {refusal}"));
        let found = faults(&with(limit + 1), &Files::default());
        assert!(found[0].starts_with(pointer) && found[0].contains(&limit.to_string()), "{found:?}");
    }
}

#[test]
fn a_small_request_cannot_ask_for_vast_memory() {
    let long_key = job("custom", json!({"variables": {"x".repeat(1001): 1}}));
    assert!(
        Assessment::from_json(long_key.to_string(), &Files::default())
            .unwrap_err()
            .to_string()
            .contains("longer than 1000 bytes")
    );
    let variables: serde_json::Map<_, _> = (0..200).map(|i| (format!("{i:x>200}"), normal(0.0, 1.0))).collect();
    let limit_states: serde_json::Map<_, _> = (0..32).map(|i| (format!("g{i}"), json!("1"))).collect();
    let scenarios: Vec<Value> = (0..20).map(|i| json!({"name": i.to_string(), "weight": 0.05})).collect();
    assert_refused(
        &job("custom", json!({"variables": variables, "limit_states": limit_states, "scenarios": scenarios})),
        "/input",
        "the limit is 64 MB",
    );
}

#[test]
fn an_option_that_nothing_uses_is_reported() {
    let fault = example("vette-fault");
    assert!(!run(&fault).codes().contains(&"ignored_input"));
    for change in [("/input/cohesion_rule", json!("half_ucs")), ("/input/stress_path_rule", json!("faulted"))] {
        run(&edited(&fault, [change])).warns("ignored_input");
    }
    run(&edited(&example("stress-profile"), [("/target", json!({"beta": 3}))])).warns("ignored_input");
}
