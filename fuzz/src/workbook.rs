#![no_main]

use std::io::{Cursor, Write};

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

const REQUEST: &str = r#"{"kind": "fault_screening", "input": {"faults": {"file": "f"},
    "variables": {"vertical_stress": 50, "min_horizontal_stress": 35, "pore_pressure": 20, "friction_angle": 30}}}"#;
const WORKBOOK: &str = r#"<workbook><sheets><sheet name="S" r:id="a"/></sheets></workbook>"#;
const SHEETS: &str = r#"<Relationships><Relationship Id="a" Type="/worksheet" Target="worksheets/s.xml"/></Relationships>"#;
const ROOT: &str = r#"<Relationships><Relationship Id="a" Target="xl/workbook.xml"
    Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/officeDocument"/></Relationships>"#;

/// An archive's checksums would turn back almost every mutation, so the input is packed as one part of a sound one.
fn packed(parts: &[(&str, &str)], name: &str, content: &[u8]) -> Vec<u8> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in parts.iter().map(|(name, text)| (*name, text.as_bytes())).chain([(name, content)]) {
        archive.start_file(name, SimpleFileOptions::default().compression_method(CompressionMethod::Stored)).unwrap();
        archive.write_all(content).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

libfuzzer_sys::fuzz_target!(
    // The reader catches calamine's panics, which libFuzzer's own hook would make fatal. Others still abort.
    init: drop(std::panic::take_hook()),
    |input: &[u8]| {
        if !input.starts_with(b"<") {
            georisk_fuzz::check(REQUEST, input);
            return;
        }
        let xlsx = [("_rels/.rels", ROOT), ("xl/workbook.xml", WORKBOOK), ("xl/_rels/workbook.xml.rels", SHEETS)];
        georisk_fuzz::check(REQUEST, &packed(&xlsx, "xl/worksheets/s.xml", input));
        georisk_fuzz::check(REQUEST, &packed(&[("mimetype", "spreadsheet")], "content.xml", input));
    }
);
