use serde_json::{Value, json};

use crate::support::*;

fn of_rows(rows: impl IntoIterator<Item = (Option<&'static str>, f64, f64)>) -> Value {
    let rows: Vec<Value> = rows
        .into_iter()
        .map(|(site, depth, stress)| json!({"site": site, "depth_below_seabed": depth, "stress": stress}))
        .collect();
    job("stress_profile", json!({"measurements": rows, "predict": [{"site": "A", "depth_below_seabed": 1000}]}))
}

#[test]
fn a_prediction_pastes_into_a_caprock_job() {
    let found = run(&example("stress-profile"));
    let prediction = "/models/partial_pooling/predictions/0";
    found.near(
        &format!("{prediction}/variable/mean"),
        found.number(&format!("{prediction}/mean")) + 300.0 * 1025.0 * 9.81e-6,
        1e-12,
    );
    let caprock = example("caprock-from-stress");
    for field in ["mean", "std"] {
        found.within(
            &format!("{prediction}/variable/{field}"),
            caprock["input"]["variables"]["min_horizontal_stress"][field].as_f64().unwrap(),
            0.005,
        );
    }
    let pasted = edited(
        &caprock,
        [("/input/variables/min_horizontal_stress", found.value(&format!("{prediction}/variable")).clone())],
    );
    run(&pasted).within("/summary/beta", run(&caprock).number("/summary/beta"), 0.03);
    assert!(
        found.number("/models/partial_pooling/predictions/1/std") > 2.0 * found.number(&format!("{prediction}/std"))
    );
}

#[test]
fn thin_data_gives_a_sound_answer_and_a_warning() {
    let cases = [
        of_rows([(Some("A"), 1000.0, 15.0)]),
        of_rows([(Some("A"), 500.0, 7.0), (Some("a "), 1000.0, 15.5), (Some("A"), 1500.0, 22.0)]),
        of_rows(
            [14.0, 15.0, 16.0, 14.5, 15.5, 15.0]
                .map(|stress| (Some(if stress > 15.0 { "A" } else { "B" }), 1000.0, stress)),
        ),
        of_rows((1..9).map(|i| (None, 250.0 * f64::from(i), 3.75 * f64::from(i) + 0.3 * f64::from(i % 3 - 1)))),
        of_rows((1..9).map(|i| {
            ((i % 2 == 0).then_some("A"), 250.0 * f64::from(i), 3.75 * f64::from(i) + 0.3 * f64::from(i % 3 - 1))
        })),
        of_rows((1..30).map(|i| (Some(["A", "B"][i % 2]), 100.0 * i as f64, 1.5 * i as f64))),
    ];
    for found in cases.iter().map(run) {
        for model in ["complete_pooling", "partial_pooling"] {
            let at = |field: &str| format!("/models/{model}/predictions/0/{field}");
            assert!(
                found.warns("weak_data").within(&at("mean"), 15.0, 0.8).number(&at("p05")) < 15.0
                    && found.number(&at("p95")) > 15.0
            );
        }
    }
}

#[test]
fn with_one_row_the_evidence_is_the_priors_own() {
    // With all but τ fixed, the density is a normal averaged over a half-normal τ: K₀(|r|/s)/(πs), and K₀(1) is 0.4210244.
    let priors = json!({"intercept": {"mean": 1, "std": 0}, "slope": {"mean": 0.01, "std": 0}, "residual": 4});
    run(&edited(&of_rows([(Some("A"), 1000.0, 15.0)]), [("/input/priors", priors)])).within(
        "/models/complete_pooling/elpd_loo",
        (0.421_024_4 / (4.0 * std::f64::consts::PI)).ln(),
        1e-4,
    );
}

#[test]
fn overpressure_the_origin_and_a_mistyped_row_are_each_seen() {
    let row = |i: u32| {
        let (depth, overpressure) = (f64::from(400 + 50 * i), f64::from(i * 7 % 11));
        json!({"site": format!("S{}", i % 3), "depth_below_seabed": depth, "overpressure": overpressure, "stress": 0.015 * depth + 0.7 * overpressure + 0.1 * f64::from(i).sin()})
    };
    let request =
        job("stress_profile", json!({"measurements": (0..40).map(row).collect::<Vec<_>>(), "trend": "through_origin"}));
    let found = run(&request);
    found.within("/models/partial_pooling/overpressure/mean", 0.7, 0.01).within(
        "/models/partial_pooling/sites/1/slope/mean",
        0.015,
        1e-4,
    );
    assert!(found.within("/models/partial_pooling/sites/1/intercept/std", 0.0, 0.0).codes().is_empty());
    let mistyped = run(&edited(&request, [("/input/measurements/9/stress", json!(81))]));
    let flagged = mistyped
        .warns("surprising_measurement")
        .value("/measurements")
        .as_array()
        .unwrap()
        .iter()
        .map(|row| row["surprising"] == true);
    assert!(flagged.eq((0..40).map(|row| row == 9)));
}
