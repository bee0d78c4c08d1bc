//! The SQLite file.

mod writer;

pub use writer::{Group, Turn};
