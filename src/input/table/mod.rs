//! The one reader of tables, whether written inline or saved from a spreadsheet.

mod file;
mod header;
mod inline;
mod structure;

use std::fmt::Display;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::check::name_error;
use super::number::DecimalMark;
use super::{Check, Code, Entries, ErrorCode, Field, Pointer, by_shape};

by_shape! {
    /// Rows written inline, or a file sent with the request.
    pub enum TableSource {
        "an array" => Rows(Vec<TableRow>),
        "an object" => File(TableFile),
    }
}

/// A row's cells, by column name.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
#[schema(value_type = std::collections::HashMap<String, Cell>)]
pub struct TableRow(Entries<Option<Cell>>);

by_shape! {
    /// A number, a name, or a value with its unit.
    pub enum Cell {
        "a number" => Number(f64),
        "a string" => Text(String),
        "an object" => WithUnit(Box<super::quantity::ValueWithUnit>),
    }
}

/// A delimited text file. Its encoding, separator and decimal mark are detected.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct TableFile {
    /// The name of an uploaded file; for `georisk run`, a path from the request's folder.
    #[schema(example = "faults.csv")]
    file: String,
    /// The header, or the column number from 1, of each field that the file names otherwise.
    #[serde(default)]
    #[schema(value_type = std::collections::HashMap<String, ColumnName>)]
    columns: Entries<ColumnName>,
    /// Needed only where the file's numbers could be read either way, as 1,234 can.
    decimal_mark: Option<DecimalMark>,
}

by_shape! {
    /// A header, or a column's number from 1.
    pub enum ColumnName {
        "a string" => Header(String),
        "a number" => Number(u64),
    }
}

pub struct Layout<'a> {
    pub fields: &'a [Field<'a>],
    /// The fields of a file with no header and exactly this many columns.
    pub headerless: &'a [&'a str],
    pub most_rows: usize,
}

pub struct Table {
    at: Pointer,
    /// The file's name and each row's line in it.
    file: Option<(String, Vec<u64>)>,
    columns: Vec<Values>,
    rows: usize,
    /// The most cells that any row of a file fills.
    width: usize,
}

/// One field's values. A blank number is NaN.
#[derive(Default)]
struct Values {
    name: String,
    /// How errors name the column; none if the table lacks it.
    label: Option<String>,
    /// What its first number's unit multiplied it by.
    factor: Option<f64>,
    has_mixed_units: bool,
    numbers: Vec<f64>,
    texts: Vec<String>,
}

impl Values {
    fn note_factor(&mut self, factor: f64) {
        self.has_mixed_units |= *self.factor.get_or_insert(factor) != factor;
    }
}

impl TableFile {
    /// A file whose columns are these fields, whatever its header says.
    pub(super) fn in_order(name: &str, fields: &[Field]) -> Self {
        let columns = fields.iter().zip(1..).map(|(field, number)| (field.name.into(), ColumnName::Number(number)));
        Self { file: name.into(), columns: Entries(columns.collect()), decimal_mark: None }
    }
}

impl TableSource {
    pub fn read(&self, layout: &Layout, at: &Pointer, check: &mut Check) -> Option<Table> {
        if check.is_unreadable(at) {
            return None;
        }
        let layout = &Layout { most_rows: layout.most_rows.min(check.limits.rows), ..*layout };
        let columns =
            layout.fields.iter().map(|field| Values { name: field.name.into(), ..Values::default() }).collect();
        let mut table = Table { at: at.clone(), file: None, columns, rows: 0, width: 0 };
        let is_read = match self {
            Self::Rows(rows) => inline::read(rows, layout, &mut table, check),
            Self::File(source) => file::read(source, layout, &mut table, check),
        };
        is_read.and(table.check_ranges(layout, check))?;
        check.require(table.rows > 0, at, ErrorCode::TooFew, "has no rows").map(|()| table)
    }
}

impl Table {
    pub fn rows(&self) -> usize {
        self.rows
    }

    pub(super) fn width(&self) -> usize {
        self.width
    }

    fn column(&self, field: &str) -> Option<&Values> {
        self.columns.iter().find(|column| column.name == field && column.label.is_some())
    }

    pub fn has(&self, field: &str) -> bool {
        self.column(field).is_some()
    }

    /// What the column's unit multiplied it by; none if its cells differ in unit.
    pub fn factor(&self, field: &str) -> Option<f64> {
        self.column(field).filter(|column| !column.has_mixed_units)?.factor
    }

    /// A required column.
    pub fn numbers(&self, field: &str) -> &[f64] {
        self.column(field).map_or(&[], |column| &column.numbers)
    }

    pub fn number(&self, field: &str, row: usize) -> Option<f64> {
        self.numbers(field).get(row).copied().filter(|value| !value.is_nan())
    }

    pub fn text(&self, field: &str, row: usize) -> Option<&str> {
        self.column(field)?.texts.get(row).map(String::as_str).filter(|text| !text.is_empty())
    }

    /// Where a row is, for a reader: "tests.csv, row 7", or its pointer.
    pub fn place(&self, row: usize) -> String {
        self.file
            .as_ref()
            .map_or_else(|| self.at.join(row).to_string(), |(name, lines)| format!("{name}, row {}", lines[row]))
    }

    fn locate(&self, row: usize, field: &str) -> (Pointer, String) {
        let label = self.column(field).and_then(|column| column.label.as_deref());
        match (&self.file, label) {
            (Some(_), Some(label)) => (self.at.clone(), format!("{}, column {label}: ", self.place(row))),
            (Some(_), None) => (self.at.clone(), format!("{}: ", self.place(row))),
            (None, Some(key)) => (self.at.join(row).join(key), String::new()),
            (None, None) => (self.at.join(row), String::new()),
        }
    }

    /// Records an error that names the file, the row and, if the table has `field`, the column.
    pub fn refuse<T>(
        &self,
        row: usize,
        field: &str,
        code: ErrorCode,
        cause: impl Display,
        check: &mut Check,
    ) -> Option<T> {
        let (pointer, place) = self.locate(row, field);
        check.refuse(&pointer, code, format_args!("{place}{cause}"))
    }

    pub fn check_name(&self, field: &str, row: usize, check: &mut Check) -> Option<()> {
        let error = self.text(field, row).and_then(name_error);
        error.map_or(Some(()), |error| self.refuse(row, field, ErrorCode::OutOfRange, error, check))
    }

    fn check_ranges(&self, layout: &Layout, check: &mut Check) -> Option<()> {
        let mut outcome = Some(());
        for (field, column) in layout.fields.iter().zip(&self.columns) {
            let Some(measure) = field.measure else { continue };
            let values = || column.numbers.iter().copied().enumerate().filter(|(_, value)| !value.is_nan());
            for (row, error) in values().filter_map(|(row, value)| Some((row, measure.range_error(value)?))).take(20) {
                outcome = self.refuse(row, field.name, ErrorCode::InvalidName, error, check);
            }
            if let Some((row, warning)) = values().find_map(|(row, value)| Some((row, measure.unit_warning(value)?))) {
                check.warn(Code::SuspectUnit, format_args!("{}: {} {warning}", self.place(row), field.name));
            }
        }
        outcome
    }
}

#[cfg(test)]
mod tests;
