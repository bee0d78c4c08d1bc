//! Excel's .xlsx, whose cells calamine streams. It does not tell of hidden rows, so those are read here.

use std::collections::{HashMap, HashSet};
use std::io::Cursor;

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};

use super::archive::Archive;
use super::sheet::{Sheet, Sheets, damaged};
use super::xml::{Node, attributes, is, is_true, walk};
use crate::input::Cause;
use crate::input::table::rows::CellKind;

/// What the workbook's own part says.
#[derive(Default)]
struct Index {
    /// The path of each sheet's part, by its name.
    parts: HashMap<String, String>,
    /// Libraries that cannot calculate store 0 for each formula, and ask the next program to calculate it.
    awaits_calculation: bool,
}

fn index(archive: &mut Archive) -> Result<Index, Cause> {
    let (mut targets, mut index) = (HashMap::new(), Index::default());
    walk(archive.part("workbook.xml.rels").ok_or_else(|| damaged("it does not list its sheets"))?, |node| {
        if let Node::Start(tag) = node
            && let [Some(id), Some(target)] = attributes(tag, ["Id", "Target"])
        {
            targets.insert(id.into_owned(), target.into_owned());
        }
        Ok(())
    })?;
    walk(archive.part("workbook.xml").ok_or_else(|| damaged("it does not list its sheets"))?, |node| {
        let Node::Start(tag) = node else { return Ok(()) };
        match attributes(tag, ["name", "id", "fullCalcOnLoad"]) {
            [Some(name), Some(id), _] if is(tag, "sheet") => {
                index.parts.extend(targets.get(&*id).map(|part| (name.into_owned(), part.clone())))
            }
            [.., flag] => index.awaits_calculation |= is_true(&flag),
        }
        Ok(())
    })?;
    Ok(index)
}

/// The column and the row, from 0, of a cell such as D2.
fn position(cell: &str) -> Option<(u32, u32)> {
    let (letters, digits) =
        cell.split_at(cell.find(|c: char| !c.is_ascii_uppercase()).filter(|at| (1..4).contains(at))?);
    let column = letters.bytes().fold(0, |column, letter| 26 * column + u32::from(letter - b'A') + 1);
    Some((column - 1, digits.parse::<u32>().ok()?.checked_sub(1)?))
}

fn find_hidden_and_merged(archive: &mut Archive, path: &str, sheet: &mut Sheet) -> Result<(), Cause> {
    let mut line = 0u32;
    walk(archive.part(path).ok_or_else(|| damaged("a sheet is missing"))?, |node| {
        if let Node::Start(tag) = node
            && is(tag, "row")
        {
            let [number, hidden] = attributes(tag, ["r", "hidden"]);
            line = number.and_then(|number| number.parse().ok()).unwrap_or(line.saturating_add(1));
            if is_true(&hidden) {
                sheet.hide(line.saturating_sub(1)..line);
            }
        } else if let Node::Start(tag) = node
            && is(tag, "mergeCell")
            && let [Some(range)] = attributes(tag, ["ref"])
            && let Some(((column, first), (_, last))) =
                range.split_once(':').and_then(|(from, to)| position(from).zip(position(to)))
        {
            sheet.merge(column, first..last.saturating_add(1));
        }
        Ok(())
    })
}

pub fn read(bytes: &[u8], mut archive: Archive, sheets: &mut Sheets) -> Result<(), Cause> {
    let (index, mut seen) = (index(&mut archive)?, HashSet::new());
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    for listed in workbook.sheets_metadata().to_vec().into_iter().filter(|sheet| sheet.typ == SheetType::WorkSheet) {
        let Some(mut sheet) = sheets.begin(&listed.name, listed.visible != SheetVisible::Visible)? else { continue };
        // Sheets that shared a part would unpack it many times over.
        let is_new = |path: &&String| seen.insert(path.rsplit('/').next().map(str::to_lowercase));
        let path = index.parts.get(&listed.name).filter(is_new).ok_or_else(|| damaged("a sheet is missing"))?;
        find_hidden_and_merged(&mut archive, path, &mut sheet)?;
        let mut cells = workbook.worksheet_cells_reader(&listed.name).map_err(damaged)?;
        while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(damaged)? {
            let is_absent =
                cell.value == DataRef::Empty || (index.awaits_calculation && cell.value == DataRef::Float(0.0));
            match cell.formula {
                Some(_) if is_absent => sheets.add(&mut sheet, cell.pos, CellKind::Uncalculated, "=")?,
                _ => sheets.add_value(&mut sheet, cell.pos, &cell.value)?,
            }
        }
        sheets.end(sheet);
    }
    Ok(())
}
