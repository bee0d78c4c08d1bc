//! Finds a file's separator, its header and the column of each field.

use super::header::Header;
use super::matching::{Match, MatchedBy, Matcher, numbered};
use super::rows::{MOST_COLUMNS, Row, TextRows, is_quantity};
use super::source::{ColumnName, TableFile};
use crate::input::number::is_number;
use crate::input::{Cause, ErrorCode};

/// In order of preference: a file with semicolons or tabs may also hold commas, but seldom the reverse.
const SEPARATORS: [u8; 5] = [b'\t', b';', b',', b'|', b' '];
/// The header must be among this many rows.
pub const ROWS_SEARCHED: usize = 60;

pub struct Structure {
    /// None for a sheet of a workbook.
    pub separator: Option<u8>,
    pub header: Option<Row>,
    /// How many rows come before the data.
    pub first_data_row: usize,
    pub width: usize,
    /// The column of each of the layout's fields.
    pub matches: Vec<Option<Match>>,
}

/// The column of each field if a row is the header, or why it cannot be.
type Matches = Result<Vec<Option<Match>>, Cause>;

/// Looks for the header among the first rows of a file.
pub struct Search<'a> {
    pub source: &'a TableFile,
    pub matcher: &'a Matcher<'a>,
}

/// A row is known for the header by fields' own names if any row is, and only then by their other names.
#[derive(Clone, Copy, PartialEq)]
enum Names {
    Own,
    Any,
}

pub fn headers_of(row: &Row) -> Vec<Header> {
    row.cells.iter().map(Header::new).collect()
}

/// The first rows of a text, parted by each separator that parts any.
fn first_rows(text: &str) -> impl Iterator<Item = (u8, Vec<Row>, usize)> {
    SEPARATORS.into_iter().map(|separator| {
        let rows = TextRows::new(text, separator).take(ROWS_SEARCHED).take_while(|row| row.cells.len() <= MOST_COLUMNS);
        let rows: Vec<Row> = rows.collect();
        let split = rows.iter().filter(|row| row.filled_width() > 1).count();
        (separator, rows, split)
    })
}

/// The first rows under the separator that parts the most, for showing a file that could not be read.
pub fn likeliest_rows(text: &str) -> Vec<Row> {
    let best = first_rows(text)
        .min_by_key(|(separator, _, split)| (*separator == b' ' || *split == 0, std::cmp::Reverse(*split)));
    best.map(|(_, rows, _)| rows).unwrap_or_default()
}

impl Search<'_> {
    pub fn in_text(&self, text: &str) -> Result<Structure, Cause> {
        self.with_any_separator(text, Names::Own).or_else(|_| self.with_any_separator(text, Names::Any))
    }

    pub fn in_sheet(&self, first_rows: &[Row]) -> Result<Structure, Cause> {
        self.among(first_rows, None, Names::Own).or_else(|_| self.among(first_rows, None, Names::Any))
    }

    fn with_any_separator(&self, text: &str, names: Names) -> Result<Structure, Cause> {
        let mut best: Option<(usize, Cause)> = None;
        for (separator, rows, split) in first_rows(text) {
            // Spaces part columns only where nothing else parts most rows.
            let is_split_already = best.as_ref().is_some_and(|(most, _)| 2 * most > rows.len() && *most >= split);
            if if separator == b' ' { is_split_already } else { split == 0 } {
                continue;
            }
            match self.among(&rows, Some(separator), names) {
                Ok(structure) => return Ok(structure),
                Err(cause) if best.as_ref().is_none_or(|(most, _)| split > 2 * most) => best = Some((split, cause)),
                Err(_) => {}
            }
        }
        Err(best.map_or_else(|| ErrorCode::TooFew.because("it has no rows of data"), |(_, cause)| cause))
    }

    fn matches(&self, row: &Row, names: Names) -> Matches {
        let headers = headers_of(row);
        let mut matches = self.matcher.by_own_names(&headers, self.source)?;
        if names == Names::Any {
            self.matcher.add_other_names(&mut matches, &headers, self.source)?;
        }
        self.matcher.require_columns(&matches, &headers).map(|()| matches)
    }

    fn among(&self, rows: &[Row], separator: Option<u8>, names: Names) -> Result<Structure, Cause> {
        let fields = self.matcher.layout.fields;
        let has_words = |row: &Row| !row.cells.iter().all(|cell| cell.is_empty() || is_number(cell));
        let candidates: Vec<_> = rows
            .iter()
            .enumerate()
            .filter(|(_, row)| has_words(row))
            .map(|(index, row)| (index, self.matches(row, names)))
            .collect();
        let named = |matches: &[Option<Match>]| {
            fields
                .iter()
                .zip(matches)
                .filter(|(field, found)| found.is_some() && numbered(self.source, field).is_none())
                .count()
        };
        let usable = candidates.iter().filter_map(|(index, matches)| Some((*index, matches.as_ref().ok()?)));
        // The header is the row that names the most fields; a title may name one by chance.
        let with_other_names = usable
            .filter(|(_, matches)| named(matches) > 0)
            .filter_map(|(index, own)| Some((index, own, self.matches(&rows[index], Names::Any).ok()?)));
        let Some((index, own, matches)) =
            with_other_names.min_by_key(|(_, own, all)| std::cmp::Reverse((named(own), named(all))))
        else {
            return self.by_position(rows, separator, candidates);
        };
        let header = &rows[index];
        let numeric =
            || fields.iter().zip(own).filter(|(field, _)| field.measure.is_some()).filter_map(|(_, found)| *found);
        let is_data = |row: &&Row| {
            row.filled_width() == header.filled_width() && numeric().all(|(column, _)| is_number(row.cell(column)))
        };
        if let Some(row) = rows[..index].iter().find(is_data).filter(|_| numeric().next().is_some()) {
            let detail =
                format!("row {} looks like data, but stands above the header in row {}", row.line, header.line);
            return Err(ErrorCode::MisshapenRow.because(detail));
        }
        Ok(Structure {
            separator,
            width: header.cells.len(),
            header: Some(header.clone()),
            first_data_row: index + 1,
            matches,
        })
    }

    /// For a file in which no row names a field. `candidates` says why each row with words does not.
    fn by_position(
        &self,
        rows: &[Row],
        separator: Option<u8>,
        candidates: Vec<(usize, Matches)>,
    ) -> Result<Structure, Cause> {
        let (source, layout) = (self.source, self.matcher.layout);
        let typical_width = rows.get(rows.len() * 2 / 3).map_or(0, Row::filled_width);
        let is_like_data = |row: &Row| {
            let (numbers, width) = (row.cells.iter().filter(|cell| is_quantity(cell)).count(), row.filled_width());
            // A title may hold a year, but has another shape than the rows below it.
            let is_numeric =
                (numbers > 0 && width == typical_width) || (2 * numbers >= width && 2 * width > typical_width);
            is_numeric && (!row.cell(0).starts_with('#') || width == typical_width)
        };
        let Some(first) = rows.iter().position(is_like_data) else {
            let cause = candidates.into_iter().find_map(|(_, matches)| matches.err());
            return Err(cause.unwrap_or(ErrorCode::TooFew.because("it has no rows of data")));
        };
        let above = first.checked_sub(1).map(|above| &rows[above]).filter(|above| match above.filled_width() {
            width if separator == Some(b' ') => width == typical_width,
            width => 2 * width > typical_width,
        });
        let by_number: Vec<Option<usize>> = layout.fields.iter().map(|field| numbered(source, field)).collect();
        let is_complete =
            layout.fields.iter().zip(&by_number).all(|(field, column)| column.is_some() || !field.is_required);
        let only_numbers = source.columns.0.iter().all(|(_, column)| matches!(column, ColumnName::Number(_)));
        let width = rows[first].cells.len().max(above.map_or(0, |above| above.cells.len()));
        let columns = if only_numbers && by_number.iter().any(Option::is_some) && is_complete {
            by_number
        } else if source.columns.0.is_empty()
            && above.is_none()
            && rows[first].filled_width() == layout.headerless.len()
        {
            layout.fields.iter().map(|field| layout.headerless.iter().position(|name| *name == field.name)).collect()
        } else {
            let nearest = candidates.into_iter().filter(|(index, _)| *index < first);
            let cause =
                nearest.max_by_key(|(index, _)| rows[*index].filled().count()).and_then(|(_, matches)| matches.err());
            let advice = "no row names its columns; add a header, or give each field's column number in `columns`";
            return Err(cause.unwrap_or(ErrorCode::MissingColumn.because(advice)));
        };
        if let Some(beyond) = columns.iter().flatten().find(|&&column| column >= width) {
            let detail =
                format!("`columns` names column {}, but the columns are numbered 1 to {width}", beyond.wrapping_add(1));
            return Err(ErrorCode::MissingColumn.because(detail));
        }
        let mut matches: Vec<_> = columns.into_iter().map(|column| column.zip(Some(MatchedBy::Position))).collect();
        if let Some(above) = above {
            self.matcher.add_other_names(&mut matches, &headers_of(above), source)?;
        }
        Ok(Structure { separator, header: above.cloned(), first_data_row: first, width, matches })
    }
}
