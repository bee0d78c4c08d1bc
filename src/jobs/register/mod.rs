//! The risk register: its rows, their likelihood bands, and its export.

mod bands;
mod record;
mod row;
mod spreadsheet;

pub use bands::{Bands, Thresholds};
pub use record::RegisterRecord;
pub use row::RegisterRow;
pub use spreadsheet::csv;
