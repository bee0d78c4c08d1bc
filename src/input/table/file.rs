//! Reads the rows of a file. A row is data, or plainly not data, or an error: none is dropped unseen.

use super::draft::{Draft, Reading, Unused, is_blank};
use super::header::{Header, HeaderUnit};
use super::layout::Layout;
use super::matching::{Matcher, ignored};
use super::rows::{MOST_COLUMNS, Row, TextRows, is_quantity};
use super::source::TableFile;
use super::structure::{Search, Structure, headers_of, likeliest_rows};
use super::summary_rows::is_label;
use super::values::Column;
use crate::input::number::{Evidence, Style};
use crate::input::preview::{ROWS_SHOWN, shown};
use crate::input::{
    Cause, Check, Code, Dimension, ErrorCode, Pointer, Preview, all, file_format, notation, text, unknown_field,
};

const WHAT_IS_READ: &str = "a table is read from delimited text such as CSV";
const MOST_IGNORED: usize = MOST_COLUMNS;

/// Gives a file's rows from the top, as often as it is called.
type Rows<'r> = &'r dyn Fn() -> Box<dyn Iterator<Item = Row> + 'r>;

struct FileReader<'a, 's> {
    source: &'s TableFile,
    layout: &'a Layout<'a>,
    at: &'s Pointer,
}

fn unsupported(name: &str, format: &str) -> Cause {
    ErrorCode::UnsupportedFile.because(format_args!("{name} is {format}, but {WHAT_IS_READ}"))
}

pub fn read<'a>(source: &TableFile, layout: &'a Layout<'a>, at: &Pointer, check: &mut Check) -> Option<Draft<'a>> {
    let known = |key: &str| {
        let detail = || unknown_field("field", key, layout.fields.iter());
        let is_known = layout.fields.iter().any(|field| field.name == key);
        if is_known { Some(()) } else { check.refuse(&at.join("columns").join(key), ErrorCode::UnknownField, detail()) }
    };
    all(source.columns.keys().map(known))?;
    check.count(source.ignore.len(), 0..=MOST_IGNORED, &at.join("ignore"))?;
    let bytes = check.open(&source.file, &at.join("file"))?;
    if let Some(format) = file_format::of_bytes(&bytes) {
        return check.accept(Err(unsupported(&source.file, format)), at);
    }
    FileReader { source, layout, at }.read_text(&bytes, check)
}

impl<'a> FileReader<'a, '_> {
    fn read_text(&self, bytes: &[u8], check: &mut Check) -> Option<Draft<'a>> {
        let name = &self.source.file;
        let text =
            text::decode(bytes).map_err(|cause| ErrorCode::UnreadableFile.because(format_args!("{name} {cause}")));
        let text = text::with_plain_line_ends(check.accept(text, self.at)?);
        let found = Search { source: self.source, matcher: &Matcher::new(self.layout) }.in_text(&text);
        // Only `columns` can make a table of a well log.
        let is_chosen = found.is_ok() && !self.source.columns.0.is_empty();
        if let Some(format) = file_format::of_text(&text).filter(|_| !is_chosen) {
            return check.accept(Err(unsupported(name, format)), self.at);
        }
        if found.is_err() {
            check.previews.add(|| self.preview_unmatched(&likeliest_rows(&text)));
        }
        let structure = check.accept(found.map_err(|cause| cause.opened_by(format_args!("{name}: "))), self.at)?;
        let rows =
            || Box::new(TextRows::new(&text, structure.separator.unwrap_or(b','))) as Box<dyn Iterator<Item = Row>>;
        check.previews.add(|| self.preview(&structure, &rows));
        let draft = self.read_rows(&structure, &rows, None, check)?;
        let mut names = draft.table.columns.iter().flat_map(|column| &column.texts);
        if let Some(example) = names.find(|name| !name.is_ascii()).filter(|_| text::is_guessed(bytes)) {
            let advice = format!("If a name such as {example:?} looks wrong, save it as UTF-8");
            check.warn(
                Code::GuessedEncoding,
                format_args!("{name} is not UTF-8, so it is read as Windows-1252. {advice}"),
            );
        }
        Some(draft)
    }

    fn preview(&self, structure: &Structure, rows: Rows) -> Preview {
        let field = |position: usize| {
            let mut matches = self.layout.fields.iter().zip(&structure.matches);
            matches
                .find(|(_, found)| found.is_some_and(|(column, _)| column == position))
                .map(|(field, _)| field.name.into())
        };
        Preview {
            pointer: self.at.to_string(),
            file: Some(self.source.file.clone()),
            headers: shown(structure.header.iter().flat_map(|header| &header.cells)),
            fields: (0..structure.width).map(field).collect(),
            rows: rows()
                .skip(structure.first_data_row)
                .take(ROWS_SHOWN)
                .map(|row| shown(row.cells.iter().take(MOST_COLUMNS)))
                .collect(),
            ..Preview::default()
        }
    }

    /// For a file that lacks a required column. Its header is taken to be the first of its widest rows.
    fn preview_unmatched(&self, rows: &[Row]) -> Preview {
        let widest = rows.iter().map(Row::filled_width).max().unwrap_or(0);
        let top = rows.iter().position(|row| row.filled_width() == widest).unwrap_or(0);
        let header = rows.get(top).filter(|row| !row.cells.iter().any(is_quantity));
        let (matcher, headers) = (Matcher::new(self.layout), header.map(headers_of).unwrap_or_default());
        let mut matches = matcher.by_own_names(&headers, self.source).unwrap_or(vec![None; self.layout.fields.len()]);
        _ = matcher.add_other_names(&mut matches, &headers, self.source);
        let first_data_row = top + usize::from(header.is_some());
        let structure = Structure {
            separator: None,
            header: header.cloned(),
            first_data_row,
            width: widest.max(headers.len()),
            matches,
        };
        self.preview(&structure, &|| Box::new(rows.iter().cloned()))
    }

    /// A draft with its columns, in the file's order.
    fn start(&self, structure: &Structure, sheet: Option<String>, check: &mut Check) -> Option<Draft<'a>> {
        let mut draft = Draft::new(self.at, Some(self.source.file.clone()), sheet);
        let headers = structure.header.as_ref().map(headers_of).unwrap_or_default();
        let is_ignored = ignored(&headers, self.source);
        for position in 0..structure.width {
            let (header, is_ignored) = (headers.get(position), is_ignored.get(position) == Some(&true));
            let before = draft.readings.len();
            for (field, found) in self.layout.fields.iter().zip(&structure.matches) {
                let Some((_, matched_by)) = found.filter(|(column, _)| *column == position) else { continue };
                let detail = format_args!("names the column that `columns` gives for {}; keep one of them", field.name);
                check.require(!is_ignored, &self.at.join("ignore"), ErrorCode::ConflictingFields, detail)?;
                draft.add_column(field, position, header.cloned(), matched_by);
            }
            if draft.readings.len() == before {
                let is_waived = is_ignored || self.source.ignore.contains(&format!("column {}", position + 1));
                draft.unused.push(Unused::new(position, header.cloned().unwrap_or(Header::new("")), is_waived));
            }
        }
        let is_absent = |name: &&String| {
            let wanted = Header::new(name);
            !name.starts_with("column ") && !headers.iter().any(|header| header.is(&wanted))
        };
        if let Some(name) = self.source.ignore.iter().find(is_absent) {
            check.warn(
                Code::IgnoredInput,
                format_args!("{}: `ignore` names {name:?}, but no column has that header.", draft.table.name()),
            );
        }
        Some(draft)
    }

    fn read_rows(
        &self,
        structure: &Structure,
        rows: Rows,
        sheet: Option<String>,
        check: &mut Check,
    ) -> Option<Draft<'a>> {
        let (mut draft, most_rows) = (self.start(structure, sheet, check)?, self.layout.most_rows);
        let data = || rows().skip(structure.first_data_row);
        let style = self.style(structure, &draft, data().take(most_rows.saturating_mul(2)));

        for row in data() {
            let is_remark = row.cell(0).starts_with('#')
                || structure.header.as_ref().is_some_and(|header| header.cells == row.cells);
            let is_first = draft.table.rows() == 0;
            let is_wordy = (is_first || is_remark) && !has_values(&row, &draft, &style);
            if is_wordy && ((is_first && read_units(&row, &mut draft)) || is_remark) {
                continue;
            }
            let detail = format_args!("{} may have at most {most_rows} rows", self.source.file);
            check.require(draft.table.rows() < most_rows, self.at, ErrorCode::TooMany, detail)?;
            let index = draft.add_row(row.line);
            if index % 4096 == 4095 {
                check.may_go_on()?;
            }
            draft.table.width = draft.table.width.max(row.filled_width());
            if let Some(cause) = misshapen(&row, structure).filter(|_| draft.row_errors.len() < 200) {
                draft.row_errors.push((index, ErrorCode::MisshapenRow.because(cause)));
            }
            read_cells(&row, index, &mut draft, &style);
            note_label(&row, index, structure, &mut draft);
        }
        Some(draft)
    }

    /// Columns matched only by another name have a say in the decimal mark only where the others show none.
    fn style(&self, structure: &Structure, draft: &Draft, rows: impl Iterator<Item = Row>) -> Style {
        let (mut sure, mut all) = (Evidence::default(), Evidence::default());
        let columns =
            draft.table.columns.iter().zip(&draft.readings).filter(|(_, reading)| reading.field.measure.is_some());
        let columns: Vec<(usize, bool)> = columns
            .map(|(column, reading)| {
                (column.position, reading.field.is_required || !draft.table.is_matched_loosely(reading.field.name))
            })
            .collect();
        for row in rows {
            for &(position, is_sure) in &columns {
                all.observe(row.cell(position));
                if is_sure {
                    sure.observe(row.cell(position));
                }
            }
        }
        let evidence = if sure.has_seen_a_mark() { sure } else { all };
        evidence.style(self.source.decimal_mark, structure.separator.unwrap_or(b'\t'))
    }
}

fn has_values(row: &Row, draft: &Draft, style: &Style) -> bool {
    draft.table.columns.iter().zip(&draft.readings).any(|(column, reading)| {
        let cell = row.cell(column.position);
        reading.field.measure.is_some_and(|measure| is_quantity(cell) || notation::read(cell, measure, style).is_ok())
    })
}

fn read_cells(row: &Row, index: usize, draft: &mut Draft, style: &Style) {
    for column in 0..draft.readings.len() {
        let cell = row.cell(draft.table.columns[column].position);
        match draft.readings[column].field.measure {
            None => draft.set_text(index, column, cell),
            Some(_) => draft.parse(index, column, cell, style),
        }
    }
    for unused in &mut draft.unused {
        let cell = row.cell(unused.position);
        if !is_blank(cell) {
            unused.count(is_quantity(cell));
        }
    }
}

/// Notes a row that may be a total or a remark. Which it is can be told only once all are read.
fn note_label(row: &Row, index: usize, structure: &Structure, draft: &mut Draft) {
    let Some((position, first)) = row.filled().next() else { return };
    let is_text = |(column, reading): (&Column, &Reading)| reading.field.measure.is_none().then_some(column.position);
    let name = draft.table.columns.iter().zip(&draft.readings).find_map(is_text).map(|position| row.cell(position));
    match name.filter(|name| !name.is_empty()) {
        Some(name) if is_label(name) => draft.labels.push((index, name.into(), true)),
        None if is_label(first) => {
            // In a column of notes, "average" may be a grade of quality.
            let is_placed =
                draft.unused.iter().all(|unused| unused.position != position || unused.filled - unused.numbers == 1);
            draft.labels.push((index, first.into(), is_placed || name.is_some()));
        }
        _ => {}
    }
    let is_alone = structure.width > 1 && row.filled().count() == 1 && first.contains(' ');
    let is_prose = structure.separator == Some(b' ') && !row.cells.iter().any(is_quantity);
    if (is_alone && !is_quantity(first)) || (is_prose && row.cells.len() != structure.width) {
        draft.remarks.push(index);
    }
}

fn misshapen(row: &Row, &Structure { width, separator, .. }: &Structure) -> Option<String> {
    let (separator, count) = (separator?, row.cells.len());
    // Spaces cannot mark an empty cell, so any other count means that the columns have shifted.
    if separator == b' ' && count != width {
        let advice =
            "with spaces between columns, no name may hold one and no cell be empty; save it with commas or tabs";
        return Some(format!("has {count} cells, but the table has {width} columns; {advice}"));
    }
    if row.filled_width() > width {
        return Some(format!(
            "has {count} cells, but the table has {width} columns; a cell that holds the separator must be quoted"
        ));
    }
    // An unclosed quote swallows the rows after it.
    let swallows_rows = |cell: &str| {
        cell.split('\n').skip(1).any(|line| line.matches([',', ';', '\t', '|']).count() + 1 >= width.max(2))
    };
    row.cells.iter().any(swallows_rows).then(|| "has a quoted cell that runs over later rows; close its quote".into())
}

/// Applies a row of units under the header, if that is what the row is.
fn read_units(row: &Row, draft: &mut Draft) -> bool {
    let unit = |(column, reading): (&Column, &Reading)| {
        let text = row.cell(column.position).trim_matches(['(', ')', '[', ']', '#', ' ']);
        let is_loose = draft.table.is_matched_loosely(&column.field) || reading.field.is_leak_off;
        match reading.field.measure.map(|measure| measure.dimension.find(text)) {
            _ if matches!(text, "" | "-") => Some(None),
            None => Some(None),
            Some(Some(unit)) => Some(Some(HeaderUnit::Stated(unit))),
            Some(None) if Dimension::of(text).is_some() => is_loose.then(|| Some(HeaderUnit::Foreign(text.into()))),
            Some(None) => is_loose.then(|| Some(HeaderUnit::Unknown(text.into()))),
        }
    };
    let Some(units) = draft.table.columns.iter().zip(&draft.readings).map(unit).collect::<Option<Vec<_>>>() else {
        return false;
    };
    let has_unit = units.iter().any(|unit| matches!(unit, Some(HeaderUnit::Stated(_) | HeaderUnit::Foreign(_))));
    let cells = || draft.table.columns.iter().map(|column| row.cell(column.position));
    let is_ruled = cells().any(|cell| !cell.is_empty()) && cells().all(|cell| !cell.contains(char::is_alphanumeric));
    if has_unit {
        draft
            .readings
            .iter_mut()
            .zip(units)
            .filter_map(|(reading, unit)| Some((reading, unit?)))
            .for_each(|(reading, unit)| reading.header_unit = unit);
    }
    has_unit || is_ruled
}
