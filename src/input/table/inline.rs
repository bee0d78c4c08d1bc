//! Tables written as an array of row objects.

use indexmap::IndexMap;

use super::header::{Header, Unit};
use super::{Cell, Layout, Table, TableRow};
use crate::input::{Check, Code, ErrorCode, Pointer};

const MOST_KEYS: usize = 1000;

pub fn read(rows: &[TableRow], layout: &Layout, table: &mut Table, check: &mut Check) -> Option<()> {
    check.count(rows.len(), 1..=layout.most_rows, &table.at)?;
    // Each key's field and unit factor, worked out the first time that the key is seen.
    let mut meanings: IndexMap<&str, Option<(usize, f64)>> = IndexMap::new();
    let (at, mut is_sound) = (table.at.clone(), true);
    table.rows = rows.len();
    for (row, TableRow(cells)) in rows.iter().enumerate() {
        let mut seen = vec![false; layout.fields.len()];
        for (key, cell) in &cells.0 {
            let here = || at.join(row).join(key);
            check.require(
                meanings.len() <= MOST_KEYS && !check.is_full(),
                &at,
                ErrorCode::TooMany,
                format_args!("may have at most {MOST_KEYS} different column names"),
            )?;
            let meaning = *meanings.entry(key).or_insert_with(|| meaning(key, layout, &here(), check));
            let (Some((index, factor)), Some(cell)) = (meaning, cell) else { continue };
            let (field, column) = (&layout.fields[index], &mut table.columns[index]);
            if std::mem::replace(&mut seen[index], true) {
                check.error(
                    &here(),
                    ErrorCode::Duplicate,
                    format_args!("gives {} a second time in this row", field.name),
                );
                is_sound = false;
            }
            column.label.get_or_insert_with(|| key.clone());
            let number = match (field.measure, cell) {
                (None, Cell::Text(_) | Cell::Number(_)) => {
                    column.texts.resize(rows.len(), String::new());
                    column.texts[row] = if let Cell::Text(text) = cell {
                        text.trim().to_owned()
                    } else {
                        serde_json::to_string(cell).ok()?.trim_end_matches(".0").to_owned()
                    };
                    continue;
                }
                (None, Cell::WithUnit(_)) => check.refuse(&here(), ErrorCode::WrongType, "must be a string"),
                (Some(_), Cell::Text(_)) => {
                    check.refuse(&here(), ErrorCode::WrongType, "must be a number, not a string")
                }
                (Some(_), Cell::Number(value)) => Some((*value, factor)),
                (Some(measure), Cell::WithUnit(given)) => match given.unit.as_deref() {
                    None => Some((given.value, factor)),
                    unit => measure.unit(unit, &here(), check).map(|unit| (given.value, unit.factor)),
                },
            };
            is_sound &= number.is_some();
            column.numbers.resize(rows.len(), f64::NAN);
            if let Some((number, factor)) = number {
                column.numbers[row] = number * factor;
                column.note_factor(factor);
            }
        }
        for (field, _) in layout.fields.iter().zip(seen).filter(|(field, seen)| field.is_required && !seen) {
            check.error(&at.join(row).join(field.name), ErrorCode::MissingField, "is required");
            is_sound = false;
        }
    }
    let absent = layout.fields.iter().map(|field| field.name).filter(|name| !table.has(name));
    for (key, _) in meanings.iter().filter(|(_, meaning)| meaning.is_none()) {
        if let Some(near) = Header::new(key).resembles(absent.clone()) {
            check.warn(Code::IgnoredInput, format_args!("{at}: {key:?} is ignored; if it is {near}, rename it"));
        }
    }
    is_sound.then_some(())
}

fn meaning(key: &str, layout: &Layout, at: &Pointer, check: &mut Check) -> Option<(usize, f64)> {
    let header = Header::new(key);
    let Some((_, index)) =
        layout.fields.iter().enumerate().filter_map(|(index, field)| Some((header.rank(field)?, index))).min()
    else {
        let near = header.near_miss(layout.fields.iter().map(|field| field.name))?;
        return check.refuse(
            at,
            ErrorCode::UnknownField,
            format_args!("unknown field {key:?}; did you mean {near:?}?"),
        );
    };
    match header.unit(&layout.fields[index]) {
        Unit::Factor(factor) => return Some((index, factor)),
        Unit::Wrong(cause) if layout.fields[index].measure.is_some() => check.error(at, ErrorCode::WrongUnit, cause),
        Unit::Unknown(remark) if layout.fields[index].measure.is_some() => {
            check.warn(
                Code::SuspectUnit,
                format_args!("{at}: {remark:?} is not a known unit, so the default unit is assumed"),
            );
        }
        _ => {}
    }
    Some((index, 1.0))
}
