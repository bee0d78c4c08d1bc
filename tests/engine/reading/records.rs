use std::f64::consts::TAU;

use super::*;

const STEP: f64 = 0.005;
const POINTS: usize = 200;
const G: f64 = 9.806_65;

/// One cycle a second, of 0.3 g.
fn wave(value: impl Fn(f64, f64) -> String) -> Vec<String> {
    (0..POINTS).map(|i| i as f64 * STEP).map(|time| value(time, 0.3 * (TAU * time).sin())).collect()
}

fn request(record: Value) -> Value {
    let slope = json!({"name": "s", "yield_acceleration": 0.1, "record": record, "shaking": [{"return_period": 1000, "pga": 0.3}]});
    job("pipeline_geohazard", json!({"clay_slopes": [slope]}))
}

#[track_caller]
fn assert_is_the_wave(text: &str, time_step: Option<f64>) -> Found {
    let found = run_with(&request(json!({"file": "t", "time_step": time_step})), &one_file("t", text));
    found.near("/clay_slopes/0/record/pga", 0.3, 1e-3).near("/clay_slopes/0/record/time_step", STEP, 1e-9);
    assert_eq!([found.value("/clay_slopes/0/record/points"), found.value("/inputs/tables/1/rows")], [POINTS; 2]);
    found
}

fn esm(kind: &str, unit: &str, values: &[String]) -> String {
    format!(
        "EVENT_NAME: MADE UP\nUSER1: \nSAMPLING_INTERVAL_S: {STEP}\nNDATA: {POINTS}\nUNITS: {unit}\nDATA_TYPE: {kind}\n{}\n",
        values.join("\n")
    )
}

#[test]
fn every_format_gives_the_same_record() {
    let (alone, in_gal) = (wave(|_, a| format!("{a:.6E}")), wave(|_, a| format!("{:.4}", 100.0 * G * a)));
    let in_fives = alone.chunks(5).map(|line| line.join("  ") + "\n").collect::<String>();
    for (text, time_step) in [
        (
            format!(
                "MADE UP\nACCELERATION TIME SERIES IN UNITS OF G\nNPTS= {POINTS}, DT= {STEP} SEC\n{in_fives}*** End of data, 200 points ***\n"
            ),
            None,
        ),
        (format!("{POINTS} {STEP}\n{in_fives}"), None),
        (format!("A made-up record\n{STEP},{POINTS}\n{}\n", alone.join("\n")), Some(STEP)),
        (esm("ACCELERATION", "cm/s^2", &in_gal), None),
        (in_fives.clone(), Some(STEP)),
        (format!("Peak velocity 30 cm/s\ndt = {STEP}\n{in_fives}2019-03-01 processed\n"), Some(STEP)),
        (format!("# units: cm/s2\n{}", wave(|t, a| format!("{t},{}", 100.0 * G * a)).join("\n")), None),
        (format!("a,t\n{}", wave(|t, a| format!("{t},{a}")).join("\n")), None),
        (alone.join("\r\n").replace('.', ",") + "\n", Some(STEP)),
        (format!("Acceleration in cm/s2\n{}", in_gal.join("\n")), Some(STEP)),
        (
            format!(
                "Acc (m/s2);t [ms]\n{}",
                wave(|t, a| format!("{:.5};{:.0}", a * G, 1e3 * t)).join("\n").replace('.', ",")
            ),
            None,
        ),
        (wave(|t, a| format!("{t:.3} {a:.6}")).join("\n"), Some(STEP)),
    ] {
        assert_is_the_wave(&text, time_step).doubts_nothing();
    }
    let among_others = format!("Velocity,Time,Acceleration\n{}", wave(|t, a| format!("7,{t},{a}")).join("\n"));
    assert_is_the_wave(&among_others, None).says("ignored_input", &["Velocity"]);
}

#[test]
fn a_velocity_is_differentiated_where_its_unit_is_known_and_always_doubted() {
    let velocity = |time: f64| -0.3 * G * 100.0 / TAU * (TAU * time).cos();
    let stated = format!("Time,Velocity (cm/s)\n{}", wave(|t, _| format!("{t},{}", velocity(t))).join("\n"));
    for text in [stated, esm("VELOCITY", "cm/s", &wave(|t, _| velocity(t).to_string()))] {
        assert_is_the_wave(&text, None).says("suspect_unit", &["velocity", "differentiated"]);
    }
    for (top, motion) in [
        ("s,Ground displacement", "displacement"),
        ("Time,VelX", "velocity"),
        ("Time,Velocity (g)", "velocity"),
        ("Velocity, integrated from acceleration, in cm/s\nTime,Value", "velocity"),
    ] {
        let bare = format!("{top}\n{}", wave(|t, a| format!("{t},{a}")).join("\n"));
        assert_is_the_wave(&bare, None).says("suspect_unit", &[motion, "not to be trusted"]);
    }
}

#[test]
fn a_record_that_could_be_misread_is_refused() {
    let alone = wave(|_, a| format!("{a:.6}"));
    for (text, time_step, cause) in [
        (format!("NS EW UD\n{}", wave(|_, a| format!("{} {a} {a}", -a)).join("\n")), Some(STEP), "components"),
        (alone.join("\n"), None, "give `time_step`"),
        (format!("201 {STEP}\n{}", alone.join("\n")), None, "truncated"),
        (esm("ACCELERATION", "g", &alone[1..]), None, "truncated"),
        (esm("ACCELERATION RESPONSE SPECTRUM", "g", &alone), None, "spectrum"),
        (wave(|t, a| format!("{t},{a},{a}")).join("\n"), Some(STEP), "3 columns"),
        (format!("{}\nend of the first part\n{}", alone.join("\n"), alone.join("\n")), Some(STEP), "line 201"),
    ] {
        let request = request(json!({"file": "t", "time_step": time_step}));
        assert_refused_with(&request, &one_file("t", text), "/input/clay_slopes/0/record", cause);
    }
    let (conflicting, file) =
        (request(json!({"file": "t", "time_step": 0.01})), one_file("t", esm("ACCELERATION", "g", &alone)));
    assert_refused_with(&conflicting, &file, "/input/clay_slopes/0/record/time_step", "differs");
}
