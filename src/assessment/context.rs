//! What every run is given, and how it can fail.

use crate::input::Warning;
use crate::probability::Key;
use crate::reliability::{Cancelled, Progress};

/// What a result is judged against.
#[derive(Clone, Copy, Default)]
pub struct Goals {
    pub target_pf: Option<f64>,
    pub cost: Option<f64>,
}

pub struct Context<'a> {
    pub key: Key,
    pub goals: Goals,
    pub progress: Progress<'a>,
    /// What checking the request found; the run adds its own.
    pub warnings: Vec<Warning>,
}

/// Why a valid request gave no result.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum RunError {
    /// [`Control::cancel`](crate::Control::cancel) was called.
    #[error("the assessment was cancelled")]
    Cancelled,
    /// The computation has no answer for this input; the text says why.
    #[error("{0}")]
    Failed(String),
}

impl From<Cancelled> for RunError {
    fn from(_: Cancelled) -> Self {
        Self::Cancelled
    }
}
