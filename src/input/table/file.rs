//! Reads the rows of a delimited file. A row is data, or plainly not data, or an error: none is dropped unseen.

use csv::StringRecord;

use super::header::{Header, Unit};
use super::structure::{Rows, Structure, filled_width};
use super::{Layout, Table, TableFile};
use crate::input::Field;
use crate::input::number::{self, Evidence, Style};
use crate::input::{Check, Code, ErrorCode, all, text, unknown_name};

/// What spreadsheets and scripts write in an empty cell.
const BLANKS: [&str; 7] = ["", "-", "na", "n/a", "#n/a", "nan", "null"];

const SUMMARIES: [&str; 5] = ["total", "totals", "sum", "average", "mean"];

/// A field with its place in each row.
struct Binding<'a> {
    index: usize,
    field: &'a Field<'a>,
    cell: usize,
    factor: f64,
}

pub fn read(source: &TableFile, layout: &Layout, table: &mut Table, check: &mut Check) -> Option<()> {
    let (at, name) = (table.at.clone(), &source.file);
    let known = layout.fields.iter().map(|field| field.name);
    let is_known = |key: &str| known.clone().any(|name| name == key).then_some(());
    all(source.columns.keys().map(|key| {
        is_known(key).or_else(|| {
            check.refuse(
                &at.join("columns").join(key),
                ErrorCode::UnknownField,
                unknown_name("field", key, known.clone()),
            )
        })
    }))?;
    let bytes = check.open(name, &at.join("file"))?;
    let text = text::decode(&bytes)
        .map_err(|cause| check.error(&at, ErrorCode::UnreadableFile, format_args!("{name} {cause}")))
        .ok()?;
    let text = text::with_plain_line_ends(text);
    let structure = Structure::find(&text, source, layout)
        .map_err(|cause| check.error(&at, ErrorCode::MissingColumn, format_args!("{name}: {cause}")))
        .ok()?;
    let mut bindings = bind(&structure, name, layout, table, check)?;

    let data = || Rows::new(&text, structure.separator).skip(structure.first_data_row);
    let mut evidence = Evidence::default();
    data().take(layout.most_rows.saturating_mul(2)).for_each(|(_, row)| {
        bindings
            .iter()
            .filter(|binding| binding.field.measure.is_some())
            .for_each(|binding| evidence.observe(cell(&row, binding)))
    });
    let style = evidence.style(source.decimal_mark, structure.separator);

    table.file = Some((name.clone(), Vec::new()));
    let mut is_sound = true;
    for (line, row) in data() {
        let has_numbers = bindings.iter().any(|binding| {
            binding.field.measure.is_some() && number::is_number(number::split_unit(cell(&row, binding)).0)
        });
        let is_remark = row[0].starts_with('#') || structure.header.as_ref() == Some(&row);
        if !has_numbers && ((table.rows == 0 && read_units(&row, &mut bindings)) || is_remark) {
            continue;
        }
        check.require(
            table.rows < layout.most_rows && !check.is_full(),
            &at,
            ErrorCode::TooMany,
            format_args!("{name} may have at most {} rows", layout.most_rows),
        )?;
        table.file.iter_mut().for_each(|(_, lines)| lines.push(line));
        table.rows += 1;
        table.width = table.width.max(filled_width(&row));
        if let Some(cause) = misshapen(&row, &structure) {
            table.refuse::<()>(table.rows - 1, "", ErrorCode::MisshapenRow, cause, check);
            is_sound = false;
        }
        for binding in &bindings {
            let (text, column) = (cell(&row, binding), &mut table.columns[binding.index]);
            if binding.field.measure.is_none() {
                column.texts.push(text.to_owned());
                continue;
            }
            column.numbers.push(f64::NAN);
            match read_number(text, binding, &style) {
                Ok(None) => {}
                Ok(Some((number, factor))) => {
                    column.numbers[table.rows - 1] = number * factor;
                    column.note_factor(factor);
                }
                Err(cause) => {
                    table.refuse::<()>(table.rows - 1, binding.field.name, ErrorCode::InvalidNumber, cause, check);
                    is_sound = false;
                }
            }
        }
    }
    let is_summary = |name: &str| SUMMARIES.iter().any(|word| word.eq_ignore_ascii_case(name.trim_end_matches(':')));
    if let Some(column) = table.columns.iter().find(|column| column.texts.last().is_some_and(|name| is_summary(name))) {
        return table.refuse(
            table.rows - 1,
            &column.name,
            ErrorCode::InconsistentTable,
            "the last row seems to sum up the others; delete it, or rename it if it is data",
            check,
        );
    }
    if let Some(example) = table
        .columns
        .iter()
        .flat_map(|column| &column.texts)
        .find(|name| !name.is_ascii())
        .filter(|_| text::is_guessed(&bytes))
    {
        check.warn(Code::GuessedEncoding, format_args!("{name} is not UTF-8, so it is read as Windows-1252. If a name such as {example:?} looks wrong, save it as UTF-8"));
    }
    is_sound.then_some(())
}

fn cell<'r>(row: &'r StringRecord, binding: &Binding) -> &'r str {
    row.get(binding.cell).unwrap_or_default()
}

fn misshapen(row: &StringRecord, &Structure { width, separator, .. }: &Structure) -> Option<String> {
    // Spaces cannot mark an empty cell, so any other count means that the columns have shifted.
    if separator == b' ' && row.len() != width {
        let advice =
            "with spaces between columns, no name may hold one and no cell be empty; save it with commas or tabs";
        return Some(format!("has {} cells, but the table has {width} columns; {advice}", row.len()));
    }
    if row.iter().skip(width).any(|cell| !cell.is_empty()) {
        return Some(format!(
            "has {} cells, but the table has {width} columns; a cell that holds the separator must be quoted",
            row.len()
        ));
    }
    // An unclosed quote swallows the rows after it.
    let swallows_rows = |cell: &str| {
        cell.split('\n').skip(1).any(|line| line.matches([',', ';', '\t', '|']).count() + 1 >= width.max(2))
    };
    row.iter().any(swallows_rows).then(|| "has a quoted cell that runs over later rows; close its quote".into())
}

/// The number as written and its unit's factor; none for a blank.
fn read_number(cell: &str, binding: &Binding, style: &Style) -> Result<Option<(f64, f64)>, String> {
    if BLANKS.iter().any(|blank| blank.eq_ignore_ascii_case(cell)) {
        return if binding.field.is_required { Err(format!("{} is missing", binding.field.name)) } else { Ok(None) };
    }
    let (digits, unit) = number::split_unit(cell);
    let factor = if unit.is_empty() {
        Some(binding.factor)
    } else {
        binding.field.dimension().find(unit).map(|unit| unit.factor).filter(|_| !digits.is_empty())
    };
    let factor = factor.ok_or_else(|| format!("{cell:?} is not a number"))?;
    Ok(Some((style.read(digits).map_err(|cause| cause.detail)?, factor)))
}

/// Applies a row of units under the header, if that is what the row is.
fn read_units(row: &StringRecord, bindings: &mut [Binding]) -> bool {
    let factor = |binding: &Binding| match cell(row, binding).trim_matches(['(', ')', '[', ']', '#', ' ']) {
        "" | "-" => Some(None),
        _ if binding.field.measure.is_none() => None,
        unit => binding.field.dimension().find(unit).map(|unit| Some(unit.factor)),
    };
    let Some(factors) = bindings.iter().map(factor).collect::<Option<Vec<_>>>() else { return false };
    bindings.iter_mut().zip(&factors).for_each(|(binding, factor)| binding.factor = factor.unwrap_or(binding.factor));
    bindings.iter().any(|binding| !cell(row, binding).is_empty())
}

fn bind<'a>(
    structure: &Structure,
    name: &str,
    layout: &'a Layout,
    table: &mut Table,
    check: &mut Check,
) -> Option<Vec<Binding<'a>>> {
    let headers: Vec<Header> = structure.header.iter().flatten().map(Header::new).collect();
    let unbound =
        || layout.fields.iter().zip(&structure.cells).filter(|(_, cell)| cell.is_none()).map(|(field, _)| field.name);
    for (_, header) in headers.iter().enumerate().filter(|(cell, _)| !structure.cells.contains(&Some(*cell))) {
        if let Some(near) = header.resembles(unbound()) {
            check.warn(
                Code::IgnoredInput,
                format_args!("{name}: the column {:?} is ignored; if it is {near}, name it in `columns`", header.text),
            );
        }
    }
    let bound = layout
        .fields
        .iter()
        .zip(&structure.cells)
        .enumerate()
        .filter_map(|(index, (field, cell))| Some((index, field, (*cell)?)));
    all(bound.map(|(index, field, cell)| {
        let header = headers.get(cell);
        let label = header.map_or_else(|| (cell + 1).to_string(), |header| format!("{} ({:?})", cell + 1, header.text));
        let factor = match header
            .filter(|_| field.measure.is_some())
            .map_or(Unit::Unstated, |header| header.unit(field))
        {
            Unit::Unstated => 1.0,
            Unit::Factor(factor) => factor,
            Unit::Wrong(cause) => {
                return check.refuse(&table.at, ErrorCode::WrongUnit, format_args!("{name}, column {label}: {cause}"));
            }
            Unit::Unknown(remark) => {
                check.warn(
                    Code::SuspectUnit,
                    format_args!(
                        "{name}, column {label}: {remark:?} is not a known unit, so the default unit is assumed"
                    ),
                );
                1.0
            }
        };
        table.columns[index].label = Some(label);
        Some(Binding { index, field, cell, factor })
    }))
}
