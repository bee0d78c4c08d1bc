//! What a caller wants from a table.

use crate::input::Field;

#[derive(Clone, Copy)]
pub struct Layout<'a> {
    pub fields: &'a [Field<'a>],
    /// The fields of a file with no header and exactly this many columns.
    pub headerless: &'a [&'a str],
    /// Where no field is required, a sheet with one of these is taken before the others.
    pub telling: &'a [&'a str],
    pub blanks: Blanks,
    pub most_rows: usize,
}

/// What becomes of a row with no value in a required column.
#[derive(Clone, Copy, PartialEq)]
pub enum Blanks {
    Refused,
    /// Each row is a measurement, and the others still hold without it.
    LeftOut,
}

impl<'a> Layout<'a> {
    pub const fn of(fields: &'a [Field<'a>], most_rows: usize) -> Self {
        Self { fields, headerless: &[], telling: &[], blanks: Blanks::Refused, most_rows }
    }
}
