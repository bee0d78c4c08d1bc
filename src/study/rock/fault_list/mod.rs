//! A table of faults, each row's variables laid over shared ones.

mod columns;
mod list;
mod orientation;
mod read;

pub use columns::DESCRIPTIVE;
pub use list::FaultList;
pub use read::ListInput;
