#![no_main]

const REQUESTS: [&str; 2] = [
    r#"{"kind": "stress_profile", "input": {"measurements": {"file": "f", "columns": {"stress": 3}}}}"#,
    r#"{"kind": "fault_screening", "input": {"faults": {"file": "f"},
        "variables": {"vertical_stress": 50, "min_horizontal_stress": 35, "pore_pressure": 20, "friction_angle": 30}}}"#,
];

libfuzzer_sys::fuzz_target!(|table: &[u8]| REQUESTS.iter().for_each(|request| _ = georisk_fuzz::check(request, table)));
