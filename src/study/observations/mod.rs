//! The `observations` of a request, and the likelihood that they give each model.

mod input;
mod likelihood;

pub use input::{ObservationInput, Observations};
