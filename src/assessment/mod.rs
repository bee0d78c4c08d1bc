//! What the runs and the results of all kinds share.

mod context;
pub mod histogram;
pub mod sampling;
pub mod summary;

pub use context::{Context, Goals, RunError};
