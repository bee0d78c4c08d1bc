//! A table as a request gives it.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::input::field::text;
use crate::input::number::DecimalMark;
use crate::input::quantity::ValueWithUnit;
use crate::input::{Entries, by_shape, described};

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
pub struct TableRow(pub Entries<Option<Cell>>);

by_shape! {
    /// A number, a name, or a value with its unit.
    pub enum Cell {
        "a number" => Number(f64),
        "a string" => Text(String),
        "an object" => WithUnit(Box<ValueWithUnit>),
    }
}

described! {
    /// A workbook (.xlsx, .xls or .ods), or delimited text whose encoding, separator and decimal mark are detected.
    #[derive(Clone, Debug, Default, Serialize)]
    pub struct TableFile {
        /// The name of an uploaded file; for `georisk run`, a path from the request's folder.
        #[schema(example = "faults.csv")]
        pub file: String = text("File").also(&["path", "filename"]),
        /// It is needed only where several sheets of a workbook have the table's columns.
        pub sheet: Option<String> = text("Sheet").also(&["sheet_name", "worksheet", "tab"]),
        /// The header, or the column number from 1, of each field that the file names otherwise.
        #[serde(default)]
        #[schema(value_type = std::collections::HashMap<String, ColumnName>)]
        pub columns: Entries<ColumnName> = text("Columns").also(&["mapping"]),
        /// They are not read even if they match a field, and earn no warning.
        #[serde(default)]
        pub ignore: Vec<String> = text("Headers to ignore").also(&["skip", "exclude"]),
        /// It is needed only where the file's numbers could be read either way, as 1,234 can.
        pub decimal_mark: Option<DecimalMark> = text("Decimal mark").also(&["decimal", "decimal_separator"]),
    }
}

by_shape! {
    /// A header, or a column's number from 1.
    pub enum ColumnName {
        "a string" => Header(String),
        "a number" => Number(u64),
    }
}
