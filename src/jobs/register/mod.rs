//! The risk register: its rows, their bands and history, and its export.

mod bands;
mod history;
mod record;
mod row;
mod spreadsheet;

pub use bands::{LikelihoodBands, OwnBands, RiskMatrix, Thresholds};
pub use history::{Cause, PastAssessment, Retirement};
pub use record::{NewerJob, RegisterRecord};
pub use row::RegisterRow;
pub use spreadsheet::{cells, header};
