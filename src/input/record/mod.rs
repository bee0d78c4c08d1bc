//! Earthquake records, in the formats that databases and spreadsheets give them.

mod columns;
mod esm;
mod peer;
mod series;
mod source;
mod title;
mod values;

pub use source::{Record, RecordSource};
