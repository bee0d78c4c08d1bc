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

fn find_hidden_rows(archive: &mut Archive, path: &str, sheet: &mut Sheet) -> Result<(), Cause> {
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
        find_hidden_rows(&mut archive, path, &mut sheet)?;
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
