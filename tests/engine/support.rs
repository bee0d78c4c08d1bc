use georisk::{Assessment, Control, Files, Refusal};
use proptest::test_runner::{Config, RngSeed};
use serde_json::{Value, json};

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(0), failure_persistence: None, ..Config::default() }
}

pub fn example(name: &str) -> Value {
    serde_json::from_str(&std::fs::read_to_string(format!("examples/{name}.json")).unwrap()).unwrap()
}

pub fn job(kind: &str, input: Value) -> Value {
    json!({"kind": kind, "input": input})
}

pub fn normal(mean: f64, std: f64) -> Value {
    json!({"distribution": "normal", "mean": mean, "std": std})
}

/// Φ(−z).
pub fn tail(z: f64) -> f64 {
    0.5 * libm::erfc(z / 2f64.sqrt())
}

/// `request` with each pointer set to its value, or removed by a null.
pub fn edited<const N: usize>(request: &Value, changes: [(&str, Value); N]) -> Value {
    let mut request = request.clone();
    for (pointer, value) in changes {
        let (parent, field) = pointer.rsplit_once('/').unwrap();
        match request.pointer_mut(parent).unwrap_or_else(|| panic!("no {parent}")) {
            Value::Array(items) => items[field.parse::<usize>().unwrap()] = value,
            Value::Object(fields) if value.is_null() => _ = fields.shift_remove(field),
            parent => parent[field] = value,
        }
    }
    request
}

pub fn one_file(name: &str, content: impl Into<Vec<u8>>) -> Files {
    let mut files = Files::default();
    files.attach(name, content);
    files
}

pub struct Found(pub Value);

#[track_caller]
pub fn run_with(request: &Value, files: &Files) -> Found {
    let outcome = Assessment::from_json(request.to_string(), files).unwrap().run(&Control::default()).unwrap();
    Found(serde_json::from_str(outcome.json()).unwrap())
}

#[track_caller]
pub fn run(request: &Value) -> Found {
    run_with(request, &Files::default())
}

/// Each fault as "pointer: detail".
#[track_caller]
pub fn faults(request: &str, files: &Files) -> Vec<String> {
    let Err(Refusal::Invalid(errors)) = Assessment::from_json(request, files) else {
        panic!("it was not refused as invalid")
    };
    errors.iter().map(|error| format!("{}: {}", error.pointer, error.detail)).collect()
}

#[track_caller]
pub fn assert_refused_with(request: &Value, files: &Files, pointer: &str, cause: &str) {
    let faults = faults(&request.to_string(), files);
    assert!(
        faults.iter().any(|fault| fault.starts_with(&format!("{pointer}: ")) && fault.contains(cause)),
        "{faults:#?} lacks {pointer}: {cause}"
    );
}

#[track_caller]
pub fn assert_refused(request: &Value, pointer: &str, cause: &str) {
    assert_refused_with(request, &Files::default(), pointer, cause);
}

impl Found {
    #[track_caller]
    pub fn value(&self, pointer: &str) -> &Value {
        self.0.pointer(pointer).unwrap_or_else(|| panic!("no {pointer}"))
    }

    #[track_caller]
    pub fn number(&self, pointer: &str) -> f64 {
        self.value(pointer).as_f64().unwrap_or_else(|| panic!("{pointer} is no number"))
    }

    #[track_caller]
    pub fn within(&self, pointer: &str, wanted: f64, margin: f64) -> &Self {
        let found = self.number(pointer);
        assert!((found - wanted).abs() <= margin, "{pointer} is {found:e}, not within {margin:e} of {wanted:e}");
        self
    }

    #[track_caller]
    pub fn near(&self, pointer: &str, wanted: f64, relative: f64) -> &Self {
        self.within(pointer, wanted, relative * wanted.abs())
    }

    /// Four times the default coefficient of variation.
    #[track_caller]
    pub fn pf_is(&self, wanted: f64) -> &Self {
        self.within("/summary/pf", wanted, 0.04 * wanted.min(1.0 - wanted))
    }

    pub fn codes(&self) -> Vec<&str> {
        self.0["warnings"].as_array().unwrap().iter().map(|warning| warning["code"].as_str().unwrap()).collect()
    }

    #[track_caller]
    pub fn warns(&self, code: &str) -> &Self {
        assert!(self.codes().contains(&code), "{} lacks {code}", self.0["warnings"]);
        self
    }
}
