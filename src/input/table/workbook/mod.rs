//! Workbooks, a sheet at a time, within limits on what they unpack to.

mod archive;
mod ods;
mod sheet;
mod xls;
mod xlsx;
mod xml;

use std::panic::{AssertUnwindSafe, catch_unwind};

use self::archive::{Archive, Contents};
pub use self::sheet::Sheet;
use self::sheet::{Sheets, damaged};
use crate::input::{Cause, ErrorCode};

const ZIP: &[u8] = b"PK\x03\x04";
const COMPOUND_FILE: &[u8] = b"\xd0\xcf\x11\xe0";

pub fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(ZIP) || bytes.starts_with(COMPOUND_FILE)
}

/// Shows `visit` each sheet whose name is `wanted`, and returns the names of all. An error continues the file's name.
pub fn read(bytes: &[u8], wanted: &dyn Fn(&str) -> bool, visit: &mut dyn FnMut(Sheet)) -> Result<Vec<String>, Cause> {
    let mut sheets = Sheets::new(wanted, visit);
    let read = || {
        if bytes.starts_with(COMPOUND_FILE) {
            return xls::read(bytes, &mut sheets);
        }
        let mut archive = Archive::open(bytes)?;
        match archive.contents() {
            Contents::Xlsx => xlsx::read(bytes, archive.within_limits()?, &mut sheets),
            Contents::Ods => ods::read(archive.within_limits()?, &mut sheets),
            Contents::Other(what) => Err(ErrorCode::UnsupportedFile.because(what)),
        }
    };
    // calamine indexes past the end of some damaged files.
    catch_unwind(AssertUnwindSafe(read)).unwrap_or_else(|_| Err(damaged("a record is cut short")))?;
    Ok(sheets.names)
}
