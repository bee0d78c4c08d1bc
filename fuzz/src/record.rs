#![no_main]

const REQUEST: &str = r#"{"kind": "pipeline_geohazard", "input": {"clay_slopes": [
    {"name": "s", "yield_acceleration": 0.1, "record": {"file": "f"}, "shaking": [{"return_period": 1000, "pga": 0.4}]}
]}}"#;

libfuzzer_sys::fuzz_target!(|record: &[u8]| {
    if let Some(assessment) = georisk_fuzz::check(REQUEST, record) {
        assessment.run(&georisk::Control::default()).unwrap();
    }
});
