//! Recognises the files that people send in place of a table, so that one sentence can say what is wrong.

/// The bytes that a file begins with, and what it then is.
const SIGNATURES: [(&[u8], &str); 10] = [
    (b"%PDF", "a PDF document"),
    (b"\x89PNG", "a PNG picture"),
    (b"\xff\xd8\xff", "a JPEG picture"),
    (b"II*\0", "a TIFF picture"),
    (b"\0\0\x27\x0a", "a shapefile"),
    (b"\x1f\x8b", "a gzip archive"),
    (b"7z\xbc\xaf", "a 7-Zip archive"),
    (b"SQLite format 3", "a GeoPackage or another SQLite database"),
    (b"PAR1\x15", "a Parquet file"),
    (b"MATLAB 5.0 MAT", "a MATLAB data file"),
];

pub fn of_bytes(bytes: &[u8]) -> Option<&'static str> {
    SIGNATURES.iter().find(|(signature, _)| bytes.starts_with(signature)).map(|(_, name)| *name)
}

/// What a text is, if it is plainly something other than a table.
pub fn of_text(text: &str) -> Option<&'static str> {
    let head = &text[..text.floor_char_boundary(4000)];
    let first = head.lines().map(str::trim).find(|line| !line.is_empty() && !line.starts_with('#'))?.to_lowercase();
    let opening: String = head.chars().filter(|c| !c.is_whitespace()).take(2).collect();
    let has = |words: &[&str]| words.iter().any(|word| head.contains(word));
    Some(match &*opening {
        "{\"" | "[{" | "[[" if has(&["\"Feature", "\"coordinates\"", "\"geometry\""]) => "a GeoJSON map",
        "{\"" | "[{" | "[[" => "JSON",
        _ if first.starts_with('<') && has(&["<kml"]) => "a KML map",
        _ if first.starts_with("<!doctype html") || first.starts_with("<html") => "a web page",
        _ if first.starts_with("<?xml") => "an XML document",
        _ if first.starts_with("~v") => "a LAS well log",
        _ if first.starts_with("gocad ") => "a GOCAD object",
        _ if first.starts_with("{\\rtf") => "a rich-text document",
        _ => return None,
    })
}
