//! Where in a request a value stands.

use std::fmt::{self, Display};

/// A JSON pointer (RFC 6901).
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Pointer(String);

impl Pointer {
    pub fn join(&self, step: impl Display) -> Self {
        Self(format!("{}/{}", self.0, step.to_string().replace('~', "~0").replace('/', "~1")))
    }

    /// Whether `other` is this place, or lies within it.
    pub fn holds(&self, other: &Self) -> bool {
        other.0.strip_prefix(&self.0).is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
    }
}

impl Display for Pointer {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.0)
    }
}
