#![no_main]

// Every formula that compiles is also differentiated, split at its kinks and evaluated in lanes.
libfuzzer_sys::fuzz_target!(|formula: &str| {
    let normal = serde_json::json!({"distribution": "normal", "mean": 1, "std": 1});
    let request = serde_json::json!({"kind": "custom", "input": {
        "variables": {"x": normal, "y": normal, "k": 2},
        "limit_states": {"g": formula},
        "analysis": {"methods": ["sorm", "monte_carlo"], "samples": 64},
    }});
    if let Some(assessment) = georisk_fuzz::check(request.to_string(), b"") {
        assessment.run(&georisk::Control::default()).unwrap();
    }
});
