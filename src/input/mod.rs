//! Turns what users send into checked, unit-free values, or into errors that point at the field.

mod check;
mod digits;
mod files;
pub mod formula;
pub mod json;
mod limits;
mod quantity;
mod reader;
pub mod record;
mod shape;
pub mod table;
pub mod text;
mod units;
mod variable;
mod warning;

pub use check::{Check, FieldError, Pointer, all, unknown_name};
pub use digits::significant;
pub use files::Files;
pub use limits::Limits;
pub use quantity::{Measure, Quantity};
pub use reader::read;
pub use shape::Entries;
pub(crate) use shape::by_shape;
pub use units::Dimension;
pub use variable::Variable;
pub use warning::{Code, Warning};
