//! Turns what users send into checked, unit-free values, or into errors that point at the field.

mod check;
mod digits;
mod error;
mod files;
pub mod formula;
mod hint;
pub mod json;
mod json_syntax;
mod limits;
mod measure;
mod number;
mod pointer;
mod quantity;
mod reader;
pub mod record;
mod shape;
pub mod table;
pub mod text;
mod units;
mod variable;
mod warning;

pub use check::{Check, all};
pub use digits::significant;
pub use error::{Cause, ErrorCode, FieldError};
pub use files::Files;
pub use hint::unknown_name;
pub use limits::Limits;
pub use measure::Measure;
pub use pointer::Pointer;
pub use quantity::Quantity;
pub use reader::read;
pub use shape::Entries;
pub(crate) use shape::by_shape;
pub use units::Dimension;
pub use variable::Variable;
pub use warning::{Code, Warning};
