//! The one reader of tables, whether written inline, saved as text or kept in a workbook.
//!
//! `inline` or `file` fills a [`Draft`](draft::Draft) cell by cell, and `review` applies the rules that both share.

mod draft;
mod file;
mod header;
mod inline;
mod layout;
mod matching;
mod review;
mod row_reader;
mod rows;
mod source;
mod structure;
mod summary_rows;
mod values;
mod workbook;

pub use header::Header;
pub use layout::{Blanks, Layout};
pub use source::{ColumnName, TableFile, TableSource};
pub use values::Table;
pub use workbook::is_workbook;

use super::{Check, Pointer};

impl TableSource {
    /// The table with its values in the fields' own units, checked and entered in the ledger.
    pub fn read(&self, layout: &Layout, at: &Pointer, check: &mut Check) -> Option<Table> {
        if check.is_unreadable(at) {
            return None;
        }
        let layout = &Layout { most_rows: layout.most_rows.min(check.limits.rows), ..*layout };
        let draft = match self {
            Self::Rows(rows) => inline::read(rows, layout, at, check),
            Self::File(source) => file::read(source, layout, at, check),
        };
        review::review(draft?, layout, check)
    }
}

#[cfg(test)]
mod tests;
