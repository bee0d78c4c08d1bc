//! OpenDocument's .ods. calamine fills in every cell between the first and the last, which takes gigabytes
//! for a small file with one cell far away. So its XML is read here, and repeats of empty cells are only counted.

use std::collections::HashSet;

use quick_xml::events::BytesStart;

use super::archive::Archive;
use super::sheet::{MOST_CELLS, Sheet, Sheets, damaged, too_large};
use super::xml::{Node, attributes, walk};
use crate::input::Cause;
use crate::input::table::rows::CellKind;

const LONGEST_CELL: usize = 1 << 20;

#[derive(Default)]
struct Reader {
    /// The names of the styles that hide a sheet, and that of the style being read.
    hiding_styles: HashSet<String>,
    style: String,
    sheet: Option<Sheet>,
    row: u32,
    row_repeats: u32,
    column: u32,
    cell: Option<Cell>,
    in_paragraph: bool,
    in_comment: bool,
}

struct Cell {
    kind: CellKind,
    text: String,
    /// Whether the text is in its paragraphs, and not in an attribute.
    is_shown: bool,
    repeats: u32,
}

fn repeats(count: Option<&str>) -> u32 {
    count.and_then(|count| count.parse::<u64>().ok()).map_or(1, |count| count.try_into().unwrap_or(u32::MAX))
}

fn cell(tag: &BytesStart) -> Cell {
    let names =
        ["value-type", "value", "date-value", "time-value", "boolean-value", "formula", "number-columns-repeated"];
    let [kind, number, date, time, truth, formula, count] = attributes(tag, names);
    let (kind, text) = match (kind.as_deref(), number, date.or(time), truth) {
        (Some("error"), ..) => (CellKind::Error, None),
        (Some("string"), ..) => (CellKind::Text, None),
        (_, Some(number), ..) => (CellKind::Number, Some(number)),
        (_, _, Some(date), _) => (CellKind::Date, Some(date)),
        (.., Some(truth)) => (CellKind::Text, Some(truth)),
        _ if formula.is_some() => (CellKind::Uncalculated, None),
        _ => (CellKind::Text, None),
    };
    Cell { kind, is_shown: text.is_none(), text: text.unwrap_or_default().into(), repeats: repeats(count.as_deref()) }
}

impl Reader {
    fn start(&mut self, tag: &BytesStart, sheets: &mut Sheets) -> Result<(), Cause> {
        match tag.local_name().as_ref() {
            "annotation" => self.in_comment = true,
            _ if self.in_comment => {}
            "style" => self.style = attributes(tag, ["name"]).into_iter().flatten().collect(),
            "table-properties" if attributes(tag, ["display"]) == [Some("false".into())] => {
                self.hiding_styles.insert(std::mem::take(&mut self.style));
            }
            "table" => {
                let [name, style] = attributes(tag, ["name", "style-name"]).map(Option::unwrap_or_default);
                (self.sheet, self.row) = (sheets.begin(&name, self.hiding_styles.contains(&*style))?, 0);
            }
            "table-row" => {
                let [count, visibility] = attributes(tag, ["number-rows-repeated", "visibility"]);
                (self.row_repeats, self.column) = (repeats(count.as_deref()), 0);
                if let Some(sheet) = self.sheet.as_mut().filter(|_| visibility.is_some_and(|shown| shown != "visible"))
                {
                    sheet.hide(self.row..self.row.saturating_add(self.row_repeats));
                }
            }
            "table-cell" | "covered-table-cell" if let Some(sheet) = &mut self.sheet => {
                let [spanned] = attributes(tag, ["number-rows-spanned"]);
                sheet.merge(self.column, self.row..self.row.saturating_add(repeats(spanned.as_deref())));
                self.cell = Some(cell(tag));
            }
            "p" => {
                self.in_paragraph = true;
                if self.cell.as_ref().is_some_and(|cell| !cell.text.is_empty()) {
                    self.text("\n")?;
                }
            }
            "s" | "tab" | "line-break" => self.text(" ")?,
            _ => {}
        }
        Ok(())
    }

    fn text(&mut self, text: &str) -> Result<(), Cause> {
        let Some(cell) = self.cell.as_mut().filter(|cell| cell.is_shown && self.in_paragraph && !self.in_comment)
        else {
            return Ok(());
        };
        cell.text += text;
        if cell.text.len() > LONGEST_CELL { Err(too_large("1 MiB in one cell")) } else { Ok(()) }
    }

    fn end(&mut self, name: &str, sheets: &mut Sheets) -> Result<(), Cause> {
        match name {
            "annotation" => self.in_comment = false,
            _ if self.in_comment => {}
            "p" => self.in_paragraph = false,
            "table" => self.sheet.take().into_iter().for_each(|sheet| sheets.end(sheet)),
            "table-row" => self.row = self.row.saturating_add(self.row_repeats),
            "table-cell" | "covered-table-cell" => return self.end_cell(sheets),
            _ => {}
        }
        Ok(())
    }

    fn end_cell(&mut self, sheets: &mut Sheets) -> Result<(), Cause> {
        let (Some(cell), Some(sheet)) = (self.cell.take(), &mut self.sheet) else { return Ok(()) };
        let columns = self.column..self.column.saturating_add(cell.repeats);
        self.column = columns.end;
        // A formula that gives empty text has an empty paragraph, as one that was never calculated may have.
        let text = if cell.kind == CellKind::Uncalculated { "=" } else { &cell.text };
        if text.trim().is_empty() || columns.is_empty() {
            return Ok(());
        }
        if u64::from(cell.repeats) * u64::from(self.row_repeats) > MOST_CELLS as u64 {
            return Err(too_large(format_args!("{MOST_CELLS} filled cells")));
        }
        for row in self.row..self.row.saturating_add(self.row_repeats) {
            columns.clone().try_for_each(|column| sheets.add(sheet, (row, column), cell.kind, text))?;
        }
        Ok(())
    }
}

pub fn read(mut archive: Archive, sheets: &mut Sheets) -> Result<(), Cause> {
    let mut reader = Reader::default();
    let part = archive.part("content.xml").ok_or_else(|| damaged("it has no content"))?;
    walk(part, |node| match node {
        Node::Start(tag) => reader.start(tag, sheets),
        Node::End(name) => reader.end(name, sheets),
        Node::Text(text) => reader.text(text),
    })
}
