//! One failure region at a time: where the formula says it is, and a density that fits it however thin it is.

mod cell;
mod polytope;
mod shape;

pub use cell::Cells;
pub use shape::{Outline, Shape, filled_share};
