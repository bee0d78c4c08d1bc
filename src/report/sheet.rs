//! A table of typed cells, as CSV or as a workbook. In both, users' text stays text.

use std::io::{self, Seek, Write};

use rust_xlsxwriter::{ExcelDateTime, Format, Workbook, XlsxError};

use super::format;

pub const CSV_MEDIA_TYPE: &str = "text/csv; charset=utf-8";
pub const XLSX_MEDIA_TYPE: &str = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet";
/// A worksheet's rows, less the header.
pub const MOST_XLSX_ROWS: usize = (1 << 20) - 1;

pub enum Cell {
    Empty,
    Text(String),
    Number(f64),
    Whole(usize),
    Bool(bool),
    /// RFC 3339.
    Time(String),
}

/// Numbers at full precision, for a program or a spreadsheet to read.
pub struct Sheet {
    pub header: Vec<&'static str>,
    pub rows: Vec<Vec<Cell>>,
}

macro_rules! conversions {
    ($($source:ty => $variant:ident),+) => {$(
        impl From<$source> for Cell {
            fn from(value: $source) -> Self {
                Self::$variant(value.into())
            }
        }
    )+};
}
conversions!(&str => Text, String => Text, f64 => Number, usize => Whole, bool => Bool);

impl<T: Into<Cell>> From<Option<T>> for Cell {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Empty, Into::into)
    }
}

impl Sheet {
    pub fn new<const N: usize>(header: [&'static str; N], rows: impl Iterator<Item = [Cell; N]>) -> Self {
        Self { header: header.into(), rows: rows.map(Vec::from).collect() }
    }

    pub fn into_csv(self) -> Vec<u8> {
        let mut bytes = Vec::new();
        write_csv(&self.header, self.rows.into_iter(), &mut bytes).expect("memory takes any write");
        bytes
    }
}

/// A leading apostrophe keeps a spreadsheet from running the text as a formula.
fn inert(text: &str) -> String {
    let could_run = |part: &str| {
        part.trim_start_matches(|c: char| c.is_whitespace() || c == '"')
            .starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠'])
    };
    // Where the list separator is a semicolon, Excel splits there in spite of the quotes.
    text.split(';')
        .map(|part| if could_run(part) { format!("'{part}") } else { part.to_owned() })
        .collect::<Vec<_>>()
        .join(";")
}

/// RFC 4180, after the byte-order mark by which Excel knows UTF-8.
pub fn write_csv(header: &[&str], rows: impl Iterator<Item = Vec<Cell>>, mut out: impl Write) -> io::Result<()> {
    out.write_all("\u{feff}".as_bytes())?;
    let mut writer = csv::WriterBuilder::new().terminator(csv::Terminator::CRLF).from_writer(out);
    writer.write_record(header)?;
    for row in rows {
        writer.write_record(row.into_iter().map(|cell| match cell {
            Cell::Empty => String::new(),
            Cell::Text(text) => inert(&text),
            Cell::Number(number) => format::code(&number),
            Cell::Whole(number) => number.to_string(),
            Cell::Bool(value) => value.to_string(),
            Cell::Time(time) => time,
        }))?;
    }
    writer.flush()
}

/// One worksheet, whose rows pass through a temporary file and not through memory. Times are in UTC.
pub fn write_xlsx(
    name: &str,
    header: &[&str],
    rows: impl Iterator<Item = Vec<Cell>>,
    out: impl Write + Seek + Send,
) -> Result<(), XlsxError> {
    let mut workbook = Workbook::new();
    workbook.set_tempdir(std::env::temp_dir())?;
    let sheet = workbook.add_worksheet_with_constant_memory()?.set_name(name)?.set_freeze_panes(1, 0)?;
    let bold = Format::new().set_bold();
    let (time_format, small) =
        (Format::new().set_num_format("yyyy-mm-dd hh:mm:ss"), Format::new().set_num_format("0.00E+00"));
    for (column, title) in (0..).zip(header) {
        sheet.set_column_width(column, 20)?.write_string_with_format(0, column, *title, &bold)?;
    }
    let mut last = 0;
    for (row, cells) in (1..).zip(rows) {
        for (column, cell) in (0..).zip(cells) {
            match cell {
                Cell::Empty => continue,
                Cell::Text(text) => sheet.write_string(row, column, text),
                Cell::Number(number) if number != 0.0 && number.abs() < 0.01 => {
                    sheet.write_number_with_format(row, column, number, &small)
                }
                Cell::Number(number) => sheet.write_number(row, column, number),
                Cell::Whole(number) => sheet.write_number(row, column, number as f64),
                Cell::Bool(value) => sheet.write_boolean(row, column, value),
                Cell::Time(time) => {
                    sheet.write_datetime_with_format(row, column, ExcelDateTime::parse_from_str(&time)?, &time_format)
                }
            }?;
        }
        last = row;
    }
    sheet.autofilter(0, 0, last, header.len() as u16 - 1)?;
    workbook.save_to_writer(out)
}
