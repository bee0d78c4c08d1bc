//! A file's rows as cells of text.

use csv::{ReaderBuilder, StringRecord, Trim};

use crate::input::number::{is_number, split_unit};

pub const MOST_COLUMNS: usize = 1000;

#[derive(Clone, Debug)]
pub struct Row {
    /// From 1, as an editor or a spreadsheet counts.
    pub line: u64,
    pub cells: StringRecord,
    /// What a workbook says that each cell is. It is empty for a text file.
    pub kinds: Vec<CellKind>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum CellKind {
    Text,
    /// Its text has a decimal point, whatever the spreadsheet shows.
    Number,
    /// Its text is ISO 8601.
    Date,
    /// Its text is the error, such as #DIV/0!.
    Error,
    /// A formula with no stored value.
    Uncalculated,
}

impl Row {
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).unwrap_or_default()
    }

    pub fn kind(&self, column: usize) -> CellKind {
        self.kinds.get(column).copied().unwrap_or(CellKind::Text)
    }

    /// The number of cells up to the last that holds anything.
    pub fn filled_width(&self) -> usize {
        self.cells.len() - self.cells.iter().rev().take_while(|cell| cell.is_empty()).count()
    }

    pub fn filled(&self) -> impl Iterator<Item = (usize, &str)> {
        self.cells.iter().enumerate().filter(|(_, cell)| !cell.is_empty())
    }
}

/// Whether the cell is a number, with or without a unit after it.
pub fn is_quantity(cell: &str) -> bool {
    cell.contains(|c: char| c.is_ascii_digit()) && is_number(split_unit(cell).0)
}

/// The rows of a delimited text that hold anything.
pub struct TextRows<'t> {
    reader: csv::Reader<&'t [u8]>,
    text: &'t str,
    separator: u8,
}

impl<'t> TextRows<'t> {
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

impl Iterator for TextRows<'_> {
    type Item = Row;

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
                return Some(Row { line, cells: row, kinds: Vec::new() });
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
