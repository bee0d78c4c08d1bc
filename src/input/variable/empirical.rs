//! The values of an empirical distribution, from the request or from a column of a file.

use serde::Serialize;

use super::parameters::Parameters;
use crate::input::field::text;
use crate::input::number::DecimalMark;
use crate::input::table::{Blanks, ColumnName, Layout, TableFile, TableSource};
use crate::input::{Check, Entries, ErrorCode, Field, Measure, Pointer, Unit, by_shape, described};
use crate::probability::Distribution;

const MOST_VALUES: usize = 1_000_000;

by_shape! {
    /// A list, or a column of a file.
    pub enum Values {
        "an array" => Listed(Vec<f64>),
        "an object" => InFile(Box<FileColumn>),
    }
}

described! {
    /// One column of a table. A unit in its header applies, and blank cells are left out.
    #[derive(Clone, Debug, Serialize)]
    pub struct FileColumn {
        /// The name of an uploaded file; for `georisk run`, a path from the request's folder.
        file: String = text("File").also(&["path", "filename"]),
        column: ColumnName = text("Column").also(&["header", "columns"]),
        /// It is needed only where several sheets of a workbook have that column.
        sheet: Option<String> = text("Sheet"),
        /// Other columns of numbers, which then earn no warning.
        #[serde(default)]
        ignore: Vec<String> = text("Headers to ignore"),
        /// It is needed only where the file's numbers could be read either way, as 1,234 can.
        decimal_mark: Option<DecimalMark> = text("Decimal mark"),
    }
}

impl Values {
    /// In the field's own unit. `unit` is the one that the variable states.
    pub fn read(&self, field: &Field, unit: Option<Unit>, at: &Pointer, check: &mut Check) -> Option<Vec<f64>> {
        let factor = unit.map_or(1.0, |unit| unit.factor);
        let source = match self {
            Self::Listed(values) => return Some(values.iter().map(|value| value * factor).collect()),
            Self::InFile(source) => FileColumn::clone(source),
        };
        // As in a list, only the mean need be in the field's range.
        let measure = Measure::of(field.dimension()).written_as(field.measure().notation);
        let column =
            [Field { zero_is_blank: field.zero_is_blank, ..Field::number("values", field.label, measure).required() }];
        let FileColumn { file, column: name, sheet, ignore, decimal_mark } = source;
        let file = TableFile { file, columns: Entries(vec![("values".into(), name)]), sheet, ignore, decimal_mark };
        let layout = Layout { blanks: Blanks::LeftOut, ..Layout::of(&column, MOST_VALUES) };
        let table = TableSource::File(file).read(&layout, at, check)?;
        let has_own_unit = table.states_unit("values");
        let agrees = unit.is_none() || !has_own_unit || table.factor("values") == Some(factor);
        let detail = "has a unit in the file that differs from the variable's `unit`; keep one of them";
        check.require(agrees, at, ErrorCode::WrongUnit, detail)?;
        Some(table.numbers("values").iter().map(|value| if has_own_unit { *value } else { value * factor }).collect())
    }
}

impl Parameters<'_, '_> {
    pub fn empirical(&mut self) -> Option<Distribution> {
        let (values, count) = (self.values, self.values.len());
        self.check.count(count, 1..=MOST_VALUES, &self.at.join("values"))?;
        let Some(weights) = self.spec.weights else { return Some(Distribution::empirical(values.to_vec())) };
        self.holds(
            weights.len() == count,
            "weights",
            &format!("needs one for each of the {count} values, but has {}", weights.len()),
        )?;
        if let Some(negative) = weights.iter().position(|weight| *weight < 0.0) {
            return self.check.refuse(
                &self.at.join("weights").join(negative),
                ErrorCode::OutOfRange,
                "must not be negative",
            );
        }
        self.holds(weights.iter().any(|weight| *weight > 0.0), "weights", "must not all be 0")?;
        Some(Distribution::weighted(values.iter().copied().zip(weights.iter().copied())))
    }
}
