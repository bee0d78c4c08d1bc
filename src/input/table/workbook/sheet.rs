//! A sheet's filled cells. Empty ones are not stored, however many a file claims.

use std::fmt::{Display, Write};
use std::ops::Range;

use calamine::DataRef;
use csv::StringRecord;

use crate::input::table::rows::{CellKind, MOST_COLUMNS, Row};
use crate::input::{Cause, ErrorCode};

pub const MOST_SHEETS: usize = 200;
/// Over all the sheets that are read.
pub const MOST_CELLS: usize = 5_000_000;
/// Enough to warn of them.
const MOST_MERGED: usize = 1000;
pub const MOST_TEXT: usize = 64 << 20;

#[derive(Default)]
pub struct Sheet {
    pub name: String,
    pub is_hidden: bool,
    /// From 0.
    pub hidden_rows: Vec<Range<u32>>,
    /// The column and the rows, from 0, of each cell that is merged downwards.
    pub merged: Vec<(u32, Range<u32>)>,
    /// How many filled cells lie beyond the last column that a table may have.
    pub beyond: usize,
    cells: Vec<Cell>,
    text: String,
}

struct Cell {
    row: u32,
    column: u16,
    kind: CellKind,
    text: Range<u32>,
}

/// Takes the sheets of one workbook as they are read, and holds them to the limits together.
pub struct Sheets<'a> {
    pub names: Vec<String>,
    wanted: &'a dyn Fn(&str) -> bool,
    visit: &'a mut dyn FnMut(Sheet),
    cells: usize,
    text: usize,
}

pub fn damaged(why: impl Display) -> Cause {
    ErrorCode::UnreadableFile.because(format_args!("is a damaged workbook ({why}); save it again"))
}

pub fn too_large(what: impl Display) -> Cause {
    ErrorCode::FileTooLarge.because(format_args!("has more than {what}; save the table in a file of its own"))
}

impl<'a> Sheets<'a> {
    pub fn new(wanted: &'a dyn Fn(&str) -> bool, visit: &'a mut dyn FnMut(Sheet)) -> Self {
        Self { names: Vec::new(), wanted, visit, cells: 0, text: 0 }
    }

    /// Notes a sheet, and gives an empty one to fill if it is wanted.
    pub fn begin(&mut self, name: &str, is_hidden: bool) -> Result<Option<Sheet>, Cause> {
        if self.names.len() == MOST_SHEETS {
            return Err(too_large(format_args!("{MOST_SHEETS} sheets")));
        }
        let name = crate::input::shortened(name, 200);
        self.names.push(name.clone());
        Ok((self.wanted)(&name).then(|| Sheet { name, is_hidden, ..Sheet::default() }))
    }

    /// `row` and `column` count from 0.
    pub fn add(
        &mut self,
        sheet: &mut Sheet,
        (row, column): (u32, u32),
        kind: CellKind,
        text: impl Display,
    ) -> Result<(), Cause> {
        let start = sheet.text.len();
        _ = write!(sheet.text, "{text}");
        (self.cells, self.text) = (self.cells + 1, self.text + sheet.text.len() - start);
        if self.cells > MOST_CELLS {
            return Err(too_large(format_args!("{MOST_CELLS} filled cells")));
        }
        if self.text > MOST_TEXT {
            return Err(too_large(format_args!("{} MiB of text", MOST_TEXT >> 20)));
        }
        match column as usize {
            _ if sheet.text[start..].trim().is_empty() => {}
            MOST_COLUMNS.. => sheet.beyond += 1,
            _ => {
                sheet.cells.push(Cell { row, column: column as u16, kind, text: start as u32..sheet.text.len() as u32 })
            }
        }
        Ok(())
    }

    pub fn add_value(&mut self, sheet: &mut Sheet, position: (u32, u32), value: &DataRef) -> Result<(), Cause> {
        match value {
            DataRef::Empty => Ok(()),
            DataRef::Int(number) => self.add(sheet, position, CellKind::Number, number),
            DataRef::Float(number) => self.add(sheet, position, CellKind::Number, number),
            DataRef::String(text) => self.add(sheet, position, CellKind::Text, text),
            DataRef::SharedString(text) => self.add(sheet, position, CellKind::Text, text),
            DataRef::Bool(truth) => self.add(sheet, position, CellKind::Text, truth),
            DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => self.add(sheet, position, CellKind::Date, text),
            DataRef::Error(error) => self.add(sheet, position, CellKind::Error, error),
            DataRef::DateTime(time) => {
                let (year, month, day, hour, minute, second, _) = time.to_ymd_hms_milli();
                let clock =
                    ((hour, minute, second) != (0, 0, 0)).then(|| format!("T{hour:02}:{minute:02}:{second:02}"));
                self.add(
                    sheet,
                    position,
                    CellKind::Date,
                    format_args!("{year:04}-{month:02}-{day:02}{}", clock.unwrap_or_default()),
                )
            }
        }
    }

    pub fn end(&mut self, mut sheet: Sheet) {
        sheet.cells.sort_by_key(|cell| (cell.row, cell.column));
        sheet.cells.dedup_by_key(|cell| (cell.row, cell.column));
        sheet.hidden_rows.sort_by_key(|rows| rows.start);
        (self.visit)(sheet);
    }
}

impl Sheet {
    /// Those that hold anything.
    pub fn rows(&self) -> impl Iterator<Item = Row> {
        self.cells.chunk_by(|a, b| a.row == b.row).map(|cells| {
            let mut row = Row { line: u64::from(cells[0].row) + 1, cells: StringRecord::new(), kinds: Vec::new() };
            for cell in cells {
                (row.kinds.len()..cell.column.into()).for_each(|_| row.cells.push_field(""));
                row.kinds.resize(cell.column.into(), CellKind::Text);
                row.cells.push_field(self.text[cell.text.start as usize..cell.text.end as usize].trim());
                row.kinds.push(cell.kind);
            }
            row
        })
    }

    /// `line` counts from 1.
    pub fn hides(&self, line: u64) -> bool {
        let later = self.hidden_rows.partition_point(|rows| u64::from(rows.start) < line);
        later.checked_sub(1).is_some_and(|at| line <= self.hidden_rows[at].end.into())
    }

    pub fn merge(&mut self, column: u32, rows: Range<u32>) {
        if rows.len() > 1 && self.merged.len() < MOST_MERGED {
            self.merged.push((column, rows));
        }
    }

    pub fn hide(&mut self, rows: Range<u32>) {
        match self.hidden_rows.last_mut() {
            Some(last) if last.end == rows.start => last.end = rows.end,
            _ => self.hidden_rows.push(rows),
        }
    }
}
