//! Whatever a user sent is used, or the result says that it was not.

mod ledger;
mod records;
mod tables;
mod workbooks;

use serde_json::{Value, json};

use crate::support::*;

/// Shared stresses with nothing uncertain, for a fault table in the file "t".
fn screening() -> Value {
    let variables = json!({
        "vertical_stress": 45, "max_horizontal_stress": 38, "min_horizontal_stress": 31, "max_horizontal_azimuth": 100,
        "pore_pressure": 20, "friction_coefficient": 0.6, "pressure_change": 3,
    });
    job("fault_screening", json!({"variables": variables, "faults": {"file": "t"}}))
}

/// The further rise of pressure at which a fault of `screening` slips, from Cauchy's traction on its plane.
fn critical_pressure(strike: f64, dip: f64, pressure_change: f64, friction: f64) -> f64 {
    let (off, dip) = ((strike - 100.0).to_radians(), dip.to_radians());
    let squares = [(off.sin() * dip.sin()).powi(2), (off.cos() * dip.sin()).powi(2), dip.cos().powi(2)];
    let moment = |power: i32| squares.iter().zip([38.0f64, 31.0, 45.0]).map(|(n, s)| n * s.powi(power)).sum::<f64>();
    moment(1) - 20.0 - pressure_change - (moment(2) - moment(1).powi(2)).sqrt() / friction
}

impl Found {
    #[track_caller]
    fn has_fault(&self, row: usize, critical_pressure: f64) -> &Self {
        self.within(&format!("/faults/{row}/critical_pressure/p50"), critical_pressure, 1e-6)
    }

    /// Some warning of this code holds all these words.
    #[track_caller]
    fn says(&self, code: &str, words: &[&str]) -> &Self {
        let holds = |warning: &Value| {
            warning["code"] == code && words.iter().all(|word| warning["message"].as_str().unwrap().contains(word))
        };
        assert!(self.0["warnings"].as_array().unwrap().iter().any(holds), "{} lacks {words:?}", self.0["warnings"]);
        self
    }

    #[track_caller]
    fn doubts_nothing(&self) -> &Self {
        let is_doubt = |code: &&str| ["ignored_input", "suspect_unit", "suspect_value"].contains(code);
        assert!(!self.codes().iter().any(is_doubt), "{}", self.0["warnings"]);
        self
    }
}
