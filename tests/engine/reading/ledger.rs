use georisk::{Assessment, Files, Refusal};

use super::*;

#[track_caller]
fn entry<'f>(found: &'f Found, pointer: &str) -> &'f Value {
    let values = found.value("/inputs/values").as_array().unwrap();
    values.iter().find(|value| value["pointer"] == pointer).unwrap_or_else(|| panic!("no {pointer}"))
}

fn fault() -> Value {
    let changes = [("/kind", json!("fault")), ("/input/faults", Value::Null), ("/input/variables/dip", json!(60))];
    edited(&edited(&screening(), changes), [("/input/variables/strike", json!(100))])
}

#[test]
fn values_stand_in_result_units_with_their_source() {
    let found = run(&edited(
        &fault(),
        [
            ("/input/variables/pressure_change", json!("300 psi")),
            ("/input/variables/pore_pressure", json!({"distribution": "normal", "mean": "200 bar", "std": "1 MPa"})),
            ("/input/variables/strike", json!("S80E")),
            ("/input/variables/depth", json!(2000)),
        ],
    ));
    let change = entry(&found, "/input/variables/pressure_change");
    assert!((change["value"].as_f64().unwrap() - 2.068_427).abs() < 1e-6);
    assert_eq!([&change["unit"], &change["given_unit"], &change["source"]], ["MPa", "psi", "given"]);
    let pressure = entry(&found, "/input/variables/pore_pressure");
    assert_eq!([&pressure["mean"], &pressure["std"]], [20.0, 1.0]);
    let biot = entry(&found, "/input/variables/biot");
    assert_eq!([&biot["label"], &biot["source"]], ["Biot's coefficient", "default"]);
    assert_eq!(entry(&found, "/input/variables/depth")["unused"], true);
    assert_eq!(entry(&found, "/input/variables/dip")["unused"], Value::Null);
    let wanted = critical_pressure(100.0, 60.0, 2.068_427, 0.6);
    found.within("/scenarios/0/outputs/critical_pressure/at_mean", wanted, 1e-5).doubts_nothing();
}

#[test]
fn a_long_list_is_summarised() {
    let plans: Vec<Value> = (1..=30).map(|i| json!({"spacing": 1000, "spare_length": format!("{i} km")})).collect();
    let changes = [("/input/evaluate", json!(plans)), ("/input/spacings", json!([1000]))];
    let found = run(&edited(&example("linepipe-sparing"), changes));
    let values = found.value("/inputs/values").as_array().unwrap();
    let spare: Vec<&Value> = values.iter().filter(|value| value["label"] == "Spare length").collect();
    let wanted = json!({"pointer": "/input/evaluate", "label": "Spare length", "source": "given", "field": "spare_length",
        "count": 30, "min": 1000.0, "max": 30000.0, "unit": "m"});
    assert_eq!(spare, [&wanted]);
}

#[test]
fn an_upload_that_is_never_named_is_listed() {
    let mut files = one_file("t", "strike,dip\n100,60");
    files.attach("newer.csv", "strike,dip\n105,55");
    let found = run_with(&screening(), &files);
    assert_eq!(found.says("ignored_input", &["newer.csv"]).value("/inputs/unused_files"), &json!(["newer.csv"]));
}

#[test]
fn no_example_is_doubted() {
    for entry in std::fs::read_dir("examples").unwrap().map(|entry| entry.unwrap().path()) {
        if entry.extension().is_some_and(|extension| extension == "json") {
            let output = std::process::Command::new(env!("CARGO_BIN_EXE_georisk"))
                .args(["check", "--json"])
                .arg(&entry)
                .output();
            let checked = Found(serde_json::from_slice(&output.unwrap().stdout).unwrap());
            assert!(!checked.doubts_nothing().value("/inputs/values").as_array().unwrap().is_empty(), "{entry:?}");
        }
    }
}

#[test]
fn another_name_in_json_gets_the_right_one_as_its_hint() {
    for (name, pointer, wanted) in [
        ("vette-fault", "/input/variables/Sv", "did you mean \"vertical_stress\""),
        ("vette-fault", "/input/variables/SH", "did you mean \"max_horizontal_stress\""),
        ("vette-fault", "/input/variables/Sh", "did you mean \"min_horizontal_stress\""),
        ("vette-fault", "/input/variables/dip/stdev", "did you mean \"std\""),
        ("vette-fault", "/input/variables/dip/median", "does not apply here"),
        ("trunkline-geohazards", "/input/clay_slopes/0/chainage", "did you mean \"kp\""),
        ("trunkline-geohazards", "/input/sources/0/recurrence/Mmax", "did you mean \"max_magnitude\""),
    ] {
        assert_refused(&edited(&example(name), [(pointer, json!(1))]), pointer, wanted);
    }
}

#[test]
fn each_sort_of_error_has_its_own_code() {
    let normal = |mean: Value| json!({"distribution": "normal", "mean": mean, "std": 2});
    for (field, value, wanted) in [
        ("/input/variables/dip", json!(91), "out_of_range"),
        ("/input/variables/dip", json!("3 MPa"), "wrong_unit"),
        ("/input/variables/dip", normal(json!("1 rad")), "wrong_unit"),
        ("/input/variables/dip", json!("steep"), "invalid_number"),
        ("/input/variables/dip", json!("1,250"), "ambiguous_number"),
        ("/input/variables/dip", json!(true), "wrong_type"),
        ("/input/variables/dip", Value::Null, "missing_field"),
        ("/input/variables/dipp", json!(1), "unknown_variable"),
        ("/input/variables/k0", json!(1), "conflicting_fields"),
        ("/input/analyses", json!({}), "unknown_field"),
    ] {
        let request = edited(&fault(), [(field, value)]).to_string();
        let Err(Refusal::Invalid(errors)) = Assessment::from_json(request, &Files::default()) else {
            panic!("{field}")
        };
        assert_eq!(errors[0].code, wanted, "{errors:?}");
    }
}

#[test]
fn the_azimuth_of_a_stress_is_averaged_as_an_axis() {
    let axis = json!({"distribution": "empirical", "values": [170, 10, 175, 5]});
    let changes = [("/input/variables/max_horizontal_azimuth", axis), ("/input/variables/strike", json!(20))];
    let wanted = critical_pressure(120.0, 60.0, 3.0, 0.6);
    run(&edited(&fault(), changes)).within("/scenarios/0/outputs/critical_pressure/at_mean", wanted, 1e-9);
}

#[test]
fn values_that_are_implausible_together_get_their_likely_reading() {
    run(&edited(&fault(), [("/input/variables/depth", json!(7200))])).says("suspect_unit", &["kPa/m", "feet"]);
    let by_gradient = |depth: Value| {
        let variables = json!({"depth": depth, "vertical_stress_gradient": "1 psi/ft", "pore_pressure_gradient": "0.44 psi/ft",
            "k0": 0.7, "friction_angle": 30});
        run(&job("caprock", json!({"variables": variables})))
    };
    by_gradient(json!(7200)).says("suspect_unit", &["feet"]);
    by_gradient(json!("2200 m")).doubts_nothing();

    let route = |line: [[f64; 2]; 2], position: [f64; 2]| {
        let recurrence = json!({"rate": 0.02, "b": 1, "log": "base10", "min_magnitude": 5.5, "max_magnitude": 7});
        let source =
            json!({"name": "s", "geometry": {"line": line}, "ground_motion": "sadigh_1997", "recurrence": recurrence});
        let slope = json!({"name": "c", "yield_acceleration": 0.1, "position": position});
        run(&job("pipeline_geohazard", json!({"sources": [source], "clay_slopes": [slope]})))
    };
    route([[-71.2, -33.0], [-70.4, -34.1]], [-71.9, -33.4]).says("suspect_unit", &["lon_lat"]);
    route([[0.0, 2000.0], [60_000.0, 9000.0]], [30_000.0, 0.0]).says("suspect_unit", &["metres"]);
    route([[0.0, 2.0], [60.0, 9.0]], [30.0, 0.0]).doubts_nothing();
}
