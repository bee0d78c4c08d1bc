#![no_main]

const REQUEST: &str = r#"{"kind": "pipeline_geohazard", "input": {"clay_slopes": [
    {"name": "s", "yield_acceleration": 0.1, "record": {"file": "f"}, "shaking": [{"return_period": 1000, "pga": 0.4}]}
]}}"#;

libfuzzer_sys::fuzz_target!(|record: &[u8]| {
    let with_step = REQUEST.replace(r#""file": "f""#, r#""file": "f", "time_step": 0.01"#);
    for assessment in [REQUEST, &with_step].into_iter().filter_map(|request| georisk_fuzz::check(request, record)) {
        assessment.run(&georisk::Control::default()).unwrap();
    }
});
