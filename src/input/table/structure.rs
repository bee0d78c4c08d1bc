//! Finds a file's separator, its header and the column of each field.

use csv::{ReaderBuilder, StringRecord, Trim};

use super::header::Header;
use super::{ColumnName, Layout, TableFile};
use crate::input::Field;
use crate::input::number::{is_number, split_unit};

/// In order of preference: a file with semicolons or tabs may also hold commas, but seldom the reverse.
const SEPARATORS: [u8; 5] = [b'\t', b';', b',', b'|', b' '];
/// The header must be among this many rows.
const ROWS_SEARCHED: usize = 60;
const MOST_COLUMNS: usize = 1000;

/// The rows that hold anything, each with its line number.
pub struct Rows<'t> {
    reader: csv::Reader<&'t [u8]>,
    text: &'t str,
    separator: u8,
}

impl<'t> Rows<'t> {
    pub fn new(text: &'t str, separator: u8) -> Self {
        let reader = ReaderBuilder::new()
            .delimiter(separator)
            .has_headers(false)
            .flexible(true)
            .trim(Trim::None)
            .from_reader(text.as_bytes());
        Self { reader, text, separator }
    }
}

impl Iterator for Rows<'_> {
    type Item = (u64, StringRecord);

    fn next(&mut self) -> Option<Self::Item> {
        let mut row = StringRecord::new();
        loop {
            // Flexible rows of valid text held in memory cannot fail to read.
            self.reader.read_record(&mut row).unwrap_or(false).then_some(())?;
            let start = row.position()?;
            let line = start.line()
                + self.text.as_bytes()[start.byte() as usize..].iter().take_while(|&&byte| byte == b'\n').count()
                    as u64;
            // After ", " a quote is not the cell's first character, so the reader leaves it in.
            let bare = |cell: &str| cell.trim().len() == cell.len() && !cell.starts_with('"');
            if self.separator == b' ' {
                row = by_spaces(&row);
            } else if !row.iter().all(bare) {
                row = row
                    .iter()
                    .map(str::trim)
                    .map(|cell| cell.strip_prefix('"').and_then(|cell| cell.strip_suffix('"')).unwrap_or(cell))
                    .collect();
            }
            if !row.as_slice().is_empty() {
                return Some((line, row));
            }
        }
    }
}

/// Runs of spaces are one separator. A unit in brackets stays with the name before it, and a # with the word after.
fn by_spaces(row: &StringRecord) -> StringRecord {
    let mut cells: Vec<String> = Vec::new();
    for word in row.iter().flat_map(|cell| cell.split('\t')).map(str::trim).filter(|word| !word.is_empty()) {
        let is_open =
            |cell: &str| cell.len() < 100 && cell.matches(['(', '[']).count() > cell.matches([')', ']']).count();
        match cells.last_mut() {
            Some(last)
                if last == "#" || is_open(last) || (word.starts_with(['(', '[']) && !last.ends_with([')', ']'])) =>
            {
                *last += &format!(" {word}")
            }
            _ => cells.push(word.into()),
        }
    }
    cells.into()
}

pub struct Structure {
    pub separator: u8,
    pub header: Option<StringRecord>,
    /// How many of `Rows` come before the data.
    pub first_data_row: usize,
    pub width: usize,
    /// The column of each of the layout's fields.
    pub cells: Vec<Option<usize>>,
}

/// The number of cells up to the last that holds anything.
pub fn filled_width(row: &StringRecord) -> usize {
    row.len() - row.iter().rev().take_while(|cell| cell.is_empty()).count()
}

impl Structure {
    pub fn find(text: &str, source: &TableFile, layout: &Layout) -> Result<Self, String> {
        let mut best: Option<(usize, String)> = None;
        for separator in SEPARATORS {
            let rows: Vec<_> = Rows::new(text, separator)
                .take(ROWS_SEARCHED)
                .take_while(|(_, row)| row.len() <= MOST_COLUMNS)
                .collect();
            let widths = rows.iter().map(|(_, row)| filled_width(row));
            let split_rows = widths.filter(|&width| width > 1).count();
            // Spaces part columns only where nothing else parts most rows.
            let is_split_already = best.as_ref().is_some_and(|(most, _)| 2 * most > rows.len() && *most >= split_rows);
            let is_pointless = if separator == b' ' { is_split_already } else { split_rows == 0 };
            if is_pointless {
                continue;
            }
            match Self::with_separator(&rows, separator, source, layout) {
                Ok(structure) => return Ok(structure),
                Err(cause) if best.as_ref().is_none_or(|(most, _)| split_rows > 2 * most) => {
                    best = Some((split_rows, cause))
                }
                Err(_) => {}
            }
        }
        Err(best.map(|(_, cause)| cause).unwrap_or_default())
    }

    fn with_separator(
        rows: &[(u64, StringRecord)],
        separator: u8,
        source: &TableFile,
        layout: &Layout,
    ) -> Result<Self, String> {
        let typical_width = rows.get(rows.len() * 2 / 3).map_or(0, |(_, row)| filled_width(row));
        let is_like_data = |row: &StringRecord| {
            let (numbers, width) = (row.iter().filter(|cell| is_number(split_unit(cell).0)).count(), filled_width(row));
            // A title may hold a year, but has another shape than the rows below it.
            (numbers > 0 && width == typical_width) || (2 * numbers >= width && 2 * width > typical_width)
        };
        // The header is the row that names the most fields; a title may name one by chance.
        let with_words =
            rows.iter().enumerate().filter(|(_, (_, row))| !row.iter().all(|cell| cell.is_empty() || is_number(cell)));
        let candidates: Vec<_> =
            with_words.map(|(index, (_, row))| (index, match_headers(row, source, layout))).collect();
        let named = |cells: &[Option<usize>]| {
            layout
                .fields
                .iter()
                .zip(cells)
                .filter(|(field, cell)| cell.is_some() && numbered(source, field).is_none())
                .count()
        };
        let usable = candidates
            .iter()
            .filter_map(|(index, cells)| Some((*index, cells.as_ref().ok()?)))
            .filter(|(_, cells)| named(cells) > 0);
        if let Some((index, cells)) = usable.min_by_key(|(_, cells)| std::cmp::Reverse(named(cells))) {
            let is_data = |row: &StringRecord| {
                layout
                    .fields
                    .iter()
                    .zip(cells)
                    .filter(|(field, _)| field.measure.is_some())
                    .filter_map(|(_, cell)| row.get((*cell)?).or(Some("")))
                    .all(is_number)
            };
            if let Some((line, _)) =
                rows[..index].iter().find(|(_, row)| filled_width(row) == filled_width(&rows[index].1) && is_data(row))
            {
                return Err(format!(
                    "row {line} looks like data, but stands above the header in row {}",
                    rows[index].0
                ));
            }
            let header = rows[index].1.clone();
            return Ok(Self {
                separator,
                width: header.len(),
                header: Some(header),
                first_data_row: index + 1,
                cells: cells.clone(),
            });
        }

        let first_numeric = rows
            .iter()
            .position(|(_, row)| is_like_data(row) && (!row[0].starts_with('#') || filled_width(row) == typical_width));
        let Some(first) = first_numeric else {
            return Err(candidates
                .into_iter()
                .find_map(|(_, cells)| cells.err())
                .unwrap_or("it has no rows of data".into()));
        };
        let above = first.checked_sub(1).filter(|&above| match filled_width(&rows[above].1) {
            width if separator == b' ' => width == typical_width,
            width => 2 * width > typical_width,
        });
        let by_number: Vec<Option<usize>> = layout.fields.iter().map(|field| numbered(source, field)).collect();
        let is_complete = |cells: &[Option<usize>]| {
            layout.fields.iter().zip(cells).all(|(field, cell)| cell.is_some() || !field.is_required)
        };
        let only_numbers = source.columns.0.iter().all(|(_, column)| matches!(column, ColumnName::Number(_)));
        let width = rows[first].1.len().max(above.map_or(0, |above| rows[above].1.len()));
        let cells = if only_numbers && by_number.iter().any(Option::is_some) && is_complete(&by_number) {
            by_number
        } else if source.columns.0.is_empty()
            && above.is_none()
            && filled_width(&rows[first].1) == layout.headerless.len()
        {
            layout.fields.iter().map(|field| layout.headerless.iter().position(|name| *name == field.name)).collect()
        } else {
            let cause = candidates.into_iter().rfind(|(index, _)| *index < first).and_then(|(_, cells)| cells.err());
            return Err(cause.unwrap_or(
                "no row names its columns; add a header, or give each field's column number in `columns`".into(),
            ));
        };
        if let Some(beyond) = cells.iter().flatten().find(|&&cell| cell >= width) {
            return Err(format!(
                "`columns` names column {}, but the columns are numbered 1 to {width}",
                beyond.wrapping_add(1)
            ));
        }
        Ok(Self { separator, header: above.map(|above| rows[above].1.clone()), first_data_row: first, width, cells })
    }
}

/// The cell that `columns` gives this field by number.
fn numbered(source: &TableFile, field: &Field) -> Option<usize> {
    let ColumnName::Number(number) = source.columns.get(field.name)? else { return None };
    Some((*number as usize).wrapping_sub(1))
}

/// Each field's column, if `row` is the header.
fn match_headers(row: &StringRecord, source: &TableFile, layout: &Layout) -> Result<Vec<Option<usize>>, String> {
    let headers: Vec<Header> = row.iter().map(Header::new).collect();
    let listed = || headers.iter().map(|header| format!("{:?}", header.text)).collect::<Vec<_>>().join(", ");
    // The best-ranked header, unless two tie.
    let pick = |field: &Field, rank: &dyn Fn(usize, &Header) -> Option<usize>| {
        let mut ranked: Vec<(usize, usize)> =
            headers.iter().enumerate().filter_map(|(cell, header)| Some((rank(cell, header)?, cell))).collect();
        ranked.sort_unstable();
        match ranked[..] {
            [(best, a), (second, b), ..] if best == second => Err(format!(
                "columns {} and {} could both be {}; give its number in `columns`",
                a + 1,
                b + 1,
                field.name
            )),
            _ => Ok(ranked.first().map(|(_, cell)| *cell)),
        }
    };
    let mapped = |field: &Field| match source.columns.get(field.name) {
        None => Ok(None),
        Some(ColumnName::Number(number)) => {
            numbered(source, field).filter(|&cell| cell < headers.len()).map(Some).ok_or_else(|| {
                format!("`columns` names column {number}, but the columns are numbered 1 to {}", headers.len())
            })
        }
        Some(ColumnName::Header(wanted)) => {
            pick(field, &|_, header| if header.text == wanted { Some(0) } else { header.is(wanted).then_some(1) })?
                .map(Some)
                .ok_or_else(|| format!("no column is headed {wanted:?}; the headers are {}", listed()))
        }
    };
    let mut cells: Vec<Option<usize>> = layout.fields.iter().map(mapped).collect::<Result<_, _>>()?;
    let taken = cells.clone();
    for (field, cell) in layout.fields.iter().zip(&mut cells).filter(|(_, cell)| cell.is_none()) {
        let belongs_elsewhere =
            |header: &Header| header.text != field.name && layout.fields.iter().any(|other| other.name == header.text);
        *cell = pick(field, &|cell, header| {
            header.rank(field).filter(|_| !taken.contains(&Some(cell)) && !belongs_elsewhere(header))
        })?;
        if cell.is_none() && field.is_required {
            return Err(format!(
                "no column holds {}; the headers are {}. Name its column in `columns`",
                field.name,
                listed()
            ));
        }
    }
    Ok(cells)
}
