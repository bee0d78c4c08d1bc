//! A throwaway database, the processes that run on it, and requests to send them.

mod cluster;
mod database;
mod process;
mod relay;

use std::time::{Duration, Instant};

pub use cluster::Cluster;
pub use database::{Database, pg_ctl};
pub use process::{Reply, Server, client};
pub use relay::Relay;
use serde_json::{Value, json};

/// Runs each function once on SQLite and once on PostgreSQL.
macro_rules! on_each_database {
    ($($test:ident),+ $(,)?) => {
        mod sqlite {
            $(#[test]
            fn $test() {
                super::$test(&crate::support::Database::sqlite());
            })+
        }
        mod postgres {
            $(#[test]
            #[ignore = "not run: it needs PostgreSQL; see the README"]
            fn $test() {
                super::$test(&crate::support::Database::postgres());
            })+
        }
    };
}
pub(crate) use on_each_database;

/// A job whose Pf is Φ(−`beta`), with `extra` fields added.
pub fn quick(beta: f64, extra: Value) -> Value {
    let mut request = json!({"kind": "custom", "input": {
        "variables": {"x": {"distribution": "normal", "mean": beta, "std": 1}},
        "limit_states": {"g": "x"},
        "analysis": {"methods": ["form"]},
    }});
    request.as_object_mut().unwrap().extend(extra.as_object().unwrap().clone());
    request
}

pub fn sampled(samples: u64, extra: Value) -> Value {
    let mut request = quick(3.0, extra);
    request["input"]["analysis"] = json!({"methods": ["monte_carlo"], "samples": samples});
    request
}

/// A job that runs for minutes.
pub fn endless() -> Value {
    let mut request = sampled(10_000_000_000, json!({}));
    request["input"]["limit_states"]["g"] = "x + 1e-9*(atan(x) + atan(2*x) + atan(3*x))".into();
    request
}

pub fn example(name: &str) -> Value {
    serde_json::from_str(&std::fs::read_to_string(format!("examples/{name}.json")).unwrap()).unwrap()
}

/// The first answer that `probe` gives. The deadline only ends a test that would hang.
#[track_caller]
pub fn eventually<T>(what: &str, mut probe: impl FnMut() -> Option<T>) -> T {
    let deadline = Instant::now() + Duration::from_secs(120);
    loop {
        if let Some(answer) = probe() {
            return answer;
        }
        assert!(Instant::now() < deadline, "gave up waiting for {what}");
        std::thread::sleep(Duration::from_millis(20));
    }
}

pub fn path_of(job: &Value) -> String {
    format!("/v1/jobs/{}", job["id"].as_str().unwrap())
}

/// One field of each item of a list.
pub fn each(items: &Value, field: &str) -> Value {
    items.as_array().unwrap().iter().map(|item| item[field].clone()).collect()
}

pub fn encoded(text: &str) -> String {
    percent_encoding::utf8_percent_encode(text, percent_encoding::NON_ALPHANUMERIC).to_string()
}

/// A job that is accepted and then fails, in a database that has had `spoil_doomed_jobs`.
pub fn failing(extra: Value) -> Value {
    let mut request = quick(2.0, extra);
    request["name"] = "doomed".into();
    request
}
