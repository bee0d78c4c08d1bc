//! Checked failure probabilities for CO2 storage and offshore pipelines.
//!
//! The library runs the same JSON requests as the service and the `georisk` command, with no server or database.
//!
//! ```
//! use georisk::{Assessment, Control, Files};
//!
//! let request = r#"{"kind": "custom", "input": {
//!     "variables": {"resistance": {"distribution": "normal", "mean": 9, "std": 1}, "load": 5},
//!     "limit_states": {"g": "resistance - load"}
//! }}"#;
//! let outcome = Assessment::from_json(request, &Files::default())?.run(&Control::default())?;
//!
//! let exact = 3.167e-5; // Φ(−4)
//! assert!((outcome.pf().unwrap() / exact - 1.0).abs() < 0.04);
//! println!("{}", outcome.json());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![warn(missing_docs)]

mod assessment;
mod cli;
mod http;
mod input;
mod jobs;
mod kinds;
mod models;
mod numeric;
mod probability;
mod reliability;
mod report;
mod request;
mod study;
#[cfg(test)]
mod testing;

pub use assessment::RunError;
#[doc(hidden)]
pub use cli::main as command_line;
pub use input::{FieldError, Files};
pub use reliability::Control;
pub use request::{Assessment, Outcome, Refusal};
