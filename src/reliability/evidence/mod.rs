//! Probabilities given what has been observed: Pf = E[L · failure] / E[L], where L is the likelihood.
//!
//! Each of the two is the probability of one event, which the checked default estimates, so neither sharp nor unlikely
//! evidence nor a tiny Pf needs more draws. Any kind can be conditioned by giving a [`Likelihood`] over its variables.

mod likelihood;
mod posterior;
mod summary;
mod surprise;

pub use likelihood::{Finding, Likelihood, Observation};
pub use posterior::{Conditional, Posterior, updated_weights};
pub use summary::{Precision, Sketch};
pub use surprise::chance_of;

#[cfg(test)]
mod tests;
