//! A request's way from bytes to a result and a report, whatever its kind.

mod assessment;
mod report;
pub mod settings;

pub use assessment::{Assessment, Outcome, Refusal};
pub use report::Finished;
