//! Excel's older .xls, read by calamine. Its records ([MS-XLS] section 2.4) are first looked over here, for the
//! hidden rows that calamine does not tell of, and for what would make it use unbounded memory.

use std::io::{Cursor, Read};

use calamine::{Data, Reader, SheetType, SheetVisible, Xls, XlsError, XlsOptions};

use super::sheet::{MOST_CELLS, MOST_SHEETS, MOST_TEXT, Sheets, damaged, too_large};
use crate::input::table::rows::CellKind;
use crate::input::{Cause, ErrorCode};

const END_OF_PART: u16 = 0x000a;
const CONTINUE: u16 = 0x003c;
const BOUND_SHEET: u16 = 0x0085;
const SHARED_STRINGS: u16 = 0x00fc;
const SHARED_STRING_CELL: u16 = 0x00fd;
const ROW: u16 = 0x0208;
const ROW_IS_HIDDEN: u8 = 0x20;

fn little_endian<const N: usize>(bytes: &[u8], at: usize) -> Option<usize> {
    Some(bytes.get(at..at + N)?.iter().rev().fold(0, |number, &byte| number << 8 | usize::from(byte)))
}

/// Each record's type, offset and content, from `start` on.
fn records(stream: &[u8], mut start: usize) -> impl Iterator<Item = (u16, usize, &[u8])> + Clone {
    std::iter::from_fn(move || {
        let (kind, length, at) = (little_endian::<2>(stream, start)?, little_endian::<2>(stream, start + 2)?, start);
        start += 4 + length;
        Some((kind as u16, at, stream.get(at + 4..start)?))
    })
}

/// The number of characters in each shared string. A string may run on into the next part, which restates their width.
fn string_lengths<'s>(mut parts: impl Iterator<Item = &'s [u8]>) -> Vec<usize> {
    let (mut lengths, mut rest) = (Vec::new(), parts.next().and_then(|first| first.get(8..)).unwrap_or_default());
    let mut next = || {
        if rest.is_empty() {
            rest = parts.next()?;
        }
        let (length, flags) = (little_endian::<2>(rest, 0)?, *rest.get(2)?);
        let runs = if flags & 8 != 0 { little_endian::<2>(rest, 3)? } else { 0 };
        let after_runs = 3 + 2 * usize::from(flags & 8 != 0);
        let phonetic = if flags & 4 != 0 { little_endian::<4>(rest, after_runs)? } else { 0 };
        rest = rest.get(after_runs + 4 * usize::from(flags & 4 != 0)..)?;
        let (mut characters, mut width, mut extra) = (length, 1 + usize::from(flags & 1), 4 * runs + phonetic);
        while characters * width > rest.len() {
            characters -= rest.len() / width;
            let (flags, more) = parts.next()?.split_first()?;
            (width, rest) = (1 + usize::from(flags & 1), more);
        }
        extra += characters * width;
        while extra > rest.len() {
            (extra, rest) = (extra - rest.len(), parts.next()?);
        }
        rest = &rest[extra..];
        Some(length)
    };
    lengths.extend(std::iter::from_fn(&mut next));
    lengths
}

/// The hidden rows of each sheet, in the order that the workbook lists them.
fn survey(stream: &[u8]) -> Result<Vec<Vec<u32>>, Cause> {
    let globals = records(stream, 0).take_while(|(kind, ..)| *kind != END_OF_PART);
    let starts = globals
        .clone()
        .filter(|(kind, ..)| *kind == BOUND_SHEET)
        .filter_map(|(_, _, data)| little_endian::<4>(data, 0));
    let starts: Vec<usize> = starts.take(MOST_SHEETS + 1).collect();
    let mut sorted = starts.clone();
    sorted.sort_unstable();
    sorted.dedup();
    if starts.len() > MOST_SHEETS || sorted.len() < starts.len() {
        return Err(too_large(format_args!("{MOST_SHEETS} sheets")));
    }
    let table = globals.skip_while(|(kind, ..)| *kind != SHARED_STRINGS).enumerate();
    let lengths = string_lengths(
        table.take_while(|(index, (kind, ..))| *index == 0 || *kind == CONTINUE).map(|(_, (.., data))| data),
    );
    // calamine copies a shared string into every cell that uses it.
    let mut text = 0;
    let sheet = |&start: &usize| {
        let end = sorted.iter().copied().find(|&other| other > start).unwrap_or(stream.len());
        let (mut hidden, mut is_ended) = (Vec::new(), false);
        for (kind, _, data) in records(stream, start).take_while(|(_, at, _)| *at < end) {
            is_ended |= kind == END_OF_PART;
            match kind {
                ROW if data.get(12).is_some_and(|flags| flags & ROW_IS_HIDDEN != 0) => {
                    hidden.extend(little_endian::<2>(data, 0).map(|row| row as u32))
                }
                SHARED_STRING_CELL => {
                    text += little_endian::<4>(data, 6)
                        .and_then(|index| lengths.get(index))
                        .unwrap_or(&usize::from(u16::MAX))
                }
                _ => {}
            }
        }
        if is_ended { Ok(hidden) } else { Err(damaged("a sheet is cut short")) }
    };
    let hidden = starts.iter().map(sheet).collect::<Result<_, _>>()?;
    if text > MOST_TEXT { Err(too_large(format_args!("{} MiB of text", MOST_TEXT >> 20))) } else { Ok(hidden) }
}

fn workbook_stream(bytes: &[u8]) -> Result<Vec<u8>, Cause> {
    let (mut file, mut stream) = (cfb::CompoundFile::open(Cursor::new(bytes)).map_err(damaged)?, Vec::new());
    let name = ["/Workbook", "/Book"].into_iter().find(|name| file.is_stream(name));
    let other = if file.is_stream("/EncryptedPackage") {
        "protected by a password"
    } else {
        "an Office document of another sort"
    };
    let part = file.open_stream(name.ok_or(ErrorCode::UnsupportedFile.because(other))?).map_err(damaged)?;
    part.take(bytes.len() as u64).read_to_end(&mut stream).map_err(damaged)?;
    Ok(stream)
}

pub fn read(bytes: &[u8], sheets: &mut Sheets) -> Result<(), Cause> {
    let (hidden, mut options) = (survey(&workbook_stream(bytes)?)?, XlsOptions::default());
    options.max_cells = MOST_CELLS;
    let mut workbook = Xls::new_with_options(Cursor::new(bytes), options).map_err(|error| match error {
        XlsError::CellLimitExceeded { .. } => {
            too_large(format_args!("{MOST_CELLS} cells from its first filled one to its last"))
        }
        XlsError::Password => ErrorCode::UnsupportedFile.because("protected by a password"),
        other => damaged(other),
    })?;
    for (listed, hidden) in workbook
        .sheets_metadata()
        .to_vec()
        .into_iter()
        .zip(hidden)
        .filter(|(sheet, _)| sheet.typ == SheetType::WorkSheet)
    {
        let Some(mut sheet) = sheets.begin(&listed.name, listed.visible != SheetVisible::Visible)? else { continue };
        hidden.into_iter().for_each(|row| sheet.hide(row..row + 1));
        let merged = workbook.merge_cells_by_sheet_name(&listed.name).unwrap_or_default();
        merged.iter().for_each(|cells| sheet.merge(cells.start.1, cells.start.0..cells.end.0.saturating_add(1)));
        let range = workbook.worksheet_range(&listed.name).map_err(damaged)?;
        let (top, left) = range.start().unwrap_or_default();
        for (row, column, value) in range.used_cells() {
            let position = (top + row as u32, left + column as u32);
            match value {
                Data::DateTime(time) => sheets.add_value(&mut sheet, position, &calamine::DataRef::DateTime(*time)),
                Data::Int(_) | Data::Float(_) => sheets.add(&mut sheet, position, CellKind::Number, value),
                Data::Error(_) => sheets.add(&mut sheet, position, CellKind::Error, value),
                _ => sheets.add(&mut sheet, position, CellKind::Text, value),
            }?;
        }
        sheets.end(sheet);
    }
    Ok(())
}
