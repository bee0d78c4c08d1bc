//! Tables written as an array of row objects.

use indexmap::{IndexMap, IndexSet};

use super::draft::{Draft, Unused, is_blank};
use super::header::{Header, HeaderUnit};
use super::layout::Layout;
use super::matching::{MatchedBy, Matcher};
use super::rows::MOST_COLUMNS;
use super::source::{Cell, TableRow};
use super::summary_rows::is_label;
use crate::input::notation::Written;
use crate::input::number::Style;
use crate::input::preview::{ROWS_SHOWN, shown};
use crate::input::{Check, ErrorCode, Pointer, Preview, all};

/// Where a key's cells go.
enum Meaning {
    /// An index in the draft's columns, and what this key says of its unit.
    Column(usize, HeaderUnit),
    Unused(usize),
}

fn as_text(cell: &Cell) -> String {
    match cell {
        Cell::Text(text) => text.trim().into(),
        Cell::Number(number) => number.to_string(),
        Cell::WithUnit(given) => {
            format!("{} {}", given.value, given.unit.as_deref().unwrap_or_default()).trim_end().into()
        }
    }
}

pub fn read<'a>(rows: &[TableRow], layout: &'a Layout<'a>, at: &Pointer, check: &mut Check) -> Option<Draft<'a>> {
    check.count(rows.len(), 1..=layout.most_rows, at)?;
    let mut keys = IndexMap::new();
    for (row, key) in rows.iter().enumerate().flat_map(|(row, cells)| cells.0.keys().map(move |key| (row, key))) {
        keys.entry(key).or_insert(row);
        let detail = format_args!("may have at most {MOST_COLUMNS} different column names");
        check.require(keys.len() <= MOST_COLUMNS, at, ErrorCode::TooMany, detail)?;
    }
    let mut draft = Draft::new(at, None, None);
    let meanings = meanings(&keys, layout, &mut draft, check);
    check.previews.add(|| {
        let field = |key: &&str| match meanings.as_ref()?.get(key)? {
            Meaning::Column(column, _) => Some(draft.readings[*column].field.name.into()),
            Meaning::Unused(_) => None,
        };
        let cells = |row: &TableRow| {
            shown(keys.keys().map(|key| row.0.get(key).and_then(Option::as_ref).map(as_text).unwrap_or_default()))
        };
        let (headers, fields) = (shown(keys.keys()), keys.keys().map(field).collect());
        Preview {
            pointer: at.to_string(),
            headers,
            fields,
            rows: rows.iter().take(ROWS_SHOWN).map(cells).collect(),
            ..Preview::default()
        }
    });
    let meanings = meanings?;
    let mut is_sound = true;
    for TableRow(cells) in rows {
        let row = draft.add_row(draft.table.rows() as u64);
        let (mut seen, mut given) = (IndexSet::new(), IndexSet::new());
        for (key, cell) in &cells.0 {
            match (&meanings[key.as_str()], cell) {
                (Meaning::Unused(index), Some(cell)) if !matches!(cell, Cell::Text(text) if is_blank(text)) => {
                    match cell {
                        Cell::Text(text) => draft.unused[*index].count_text(text),
                        _ => draft.unused[*index].count_number(),
                    }
                }
                (Meaning::Unused(_), _) => {}
                (Meaning::Column(column, _), None) => _ = seen.insert(draft.readings[*column].field.name),
                (Meaning::Column(column, unit), Some(cell)) => {
                    let name = draft.readings[*column].field.name;
                    seen.insert(name);
                    if !given.insert(name) {
                        check.error(
                            &at.join(row).join(key),
                            ErrorCode::Duplicate,
                            format_args!("gives {name} a second time in this row"),
                        );
                        is_sound = false;
                    }
                    set_cell(&mut draft, (row, *column), cell, unit);
                }
            }
        }
        for field in layout.fields.iter().filter(|field| field.is_required && !seen.contains(field.name)) {
            check.error(&at.join(row).join(field.name), ErrorCode::MissingField, "is required");
            is_sound = false;
        }
        (!check.is_full()).then_some(())?;
    }
    is_sound.then_some(draft)
}

fn set_cell(draft: &mut Draft, (row, column): (usize, usize), cell: &Cell, key_unit: &HeaderUnit) {
    let field = draft.readings[column].field;
    // Two keys of one field may state two units, so the column takes this key's for this cell.
    let first_unit = std::mem::replace(&mut draft.readings[column].header_unit, key_unit.clone());
    match (field.measure, cell) {
        (None, Cell::WithUnit(_)) => draft.set_error(row, column, ErrorCode::WrongType.because("must be a string")),
        (None, cell) => {
            let text = as_text(cell);
            draft.labels.extend(is_label(&text).then(|| (row, text.clone(), true)));
            draft.set_text(row, column, &text);
        }
        (Some(_), Cell::Text(text)) => draft.parse(row, column, text.trim(), &Style::TYPED),
        (Some(_), &Cell::Number(number)) => {
            draft.set_number(row, column, Written { number, unit: None, compass: None })
        }
        (Some(measure), Cell::WithUnit(given)) => {
            match given.unit.as_deref().map(|unit| measure.dimension.require(unit)).transpose() {
                Ok(unit) => draft.set_number(row, column, Written { number: given.value, unit, compass: None }),
                Err(cause) => draft.set_error(row, column, cause),
            }
        }
    }
    let is_in_doubt = !matches!(key_unit, HeaderUnit::Unstated | HeaderUnit::Stated(_));
    if !is_in_doubt {
        draft.readings[column].header_unit = first_unit;
    }
}

/// Adds a column to the draft for each field that a key names. `keys` holds the first row that has each.
fn meanings<'k, 'a>(
    keys: &IndexMap<&'k str, usize>,
    layout: &'a Layout<'a>,
    draft: &mut Draft<'a>,
    check: &mut Check,
) -> Option<IndexMap<&'k str, Meaning>> {
    let (matcher, headers) = (Matcher::new(layout), keys.keys().map(|key| Header::new(key)).collect::<Vec<_>>());
    let by_own_name = |header: &Header| {
        (0..layout.fields.len()).filter_map(|index| Some((matcher.own_rank(header, index)?, index))).min()
    };
    let own: Vec<Option<usize>> = headers.iter().map(|header| by_own_name(header).map(|(_, index)| index)).collect();
    let one = |(position, (header, (key, row))): (usize, (Header, (&&'k str, &usize)))| {
        let other = || matcher.other_name(&header).map(|(index, _)| index);
        let Some(index) = own[position].or_else(other) else {
            let fields = layout.fields.iter().filter(|field| field.spread_of.is_none());
            if let Some(near) = header.near_miss(fields.map(|field| field.name)) {
                let at = draft.table.at.join(row).join(key);
                return check.refuse(
                    &at,
                    ErrorCode::UnknownField,
                    format_args!("unknown field {key:?}; did you mean {near:?}?"),
                );
            }
            draft.unused.push(Unused::new(position, header, false));
            return Some((*key, Meaning::Unused(draft.unused.len() - 1)));
        };
        let field = &layout.fields[index];
        let earlier = draft.readings.iter().position(|reading| reading.field.name == field.name);
        if own[position].is_none() && (earlier.is_some() || own.contains(&Some(index))) {
            draft.unused.push(Unused::new(position, header, false));
            return Some((*key, Meaning::Unused(draft.unused.len() - 1)));
        }
        let unit = if field.measure.is_some() { header.unit(field) } else { HeaderUnit::Unstated };
        if earlier.is_none() {
            let matched_by = if own[position].is_some() { MatchedBy::own_name_of(field) } else { MatchedBy::OtherName };
            draft.add_column(field, position, Some(header), matched_by);
        }
        Some((*key, Meaning::Column(earlier.unwrap_or(draft.readings.len() - 1), unit)))
    };
    Some(all(headers.into_iter().zip(keys).enumerate().map(one))?.into_iter().collect())
}
