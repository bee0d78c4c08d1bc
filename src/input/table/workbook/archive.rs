//! The zip archive of an .xlsx or .ods file, measured before anything in it is parsed.

use std::io::{BufRead, BufReader, Cursor, Read};

use zip::ZipArchive;

use super::sheet::{damaged, too_large};
use crate::input::Cause;

const MOST_UNPACKED: u64 = 256 << 20;
const MOST_PARTS: usize = 10_000;
/// Of text between two tags. A cell holds at most 32,767 characters.
const LONGEST_RUN: u64 = 1 << 20;
/// The parts that calamine keeps whole in memory, each with the most bytes and tags that it may have.
const KEPT_WHOLE: [(&str, u64, u64); 4] = [
    ("sharedstrings.xml", 48 << 20, 6_000_000),
    ("styles.xml", 32 << 20, 400_000),
    ("workbook.xml", 16 << 20, 400_000),
    (".rels", 4 << 20, 50_000),
];

pub struct Archive<'b>(ZipArchive<Cursor<&'b [u8]>>);

pub enum Contents {
    Xlsx,
    Ods,
    /// What it is instead.
    Other(&'static str),
}

impl<'b> Archive<'b> {
    pub fn open(bytes: &'b [u8]) -> Result<Self, Cause> {
        let archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
        if archive.len() > MOST_PARTS { Err(too_large(format_args!("{MOST_PARTS} parts"))) } else { Ok(Self(archive)) }
    }

    /// The name and index of each part, in lower case and with forward slashes.
    fn names(&self) -> impl Iterator<Item = (String, usize)> {
        (0..self.0.len())
            .filter_map(|index| Some((self.0.name_for_index(index)?.ok()?.to_lowercase().replace('\\', "/"), index)))
    }

    pub fn contents(&mut self) -> Contents {
        let mut media_type = String::new();
        self.part("mimetype").into_iter().for_each(|part| _ = part.take(100).read_to_string(&mut media_type));
        let has = |end: &str| self.names().any(|(name, _)| name.ends_with(end));
        match () {
            () if has("workbook.xml") => Contents::Xlsx,
            () if media_type.contains("spreadsheet") => Contents::Ods,
            () if has("workbook.bin") => Contents::Other("a binary .xlsb workbook"),
            () if has("document.xml") || has("content.xml") => Contents::Other("a word processor's document"),
            () if has(".kml") => Contents::Other("a KMZ map"),
            () if has(".shp") => Contents::Other("a zipped shapefile"),
            () => Contents::Other("a zip archive"),
        }
    }

    /// The part whose path ends in `path`, in any letter case.
    pub fn part(&mut self, path: &str) -> Option<impl BufRead> {
        let path = path.trim_start_matches('/').to_lowercase();
        let ends_so =
            |name: &str| name.strip_suffix(&path).is_some_and(|start| start.is_empty() || start.ends_with('/'));
        let (_, index) = self.names().filter(|(name, _)| ends_so(name)).min_by_key(|(name, _)| name.len())?;
        Some(BufReader::with_capacity(1 << 16, self.0.by_index(index).ok()?))
    }

    /// Unpacks every part into nothing, since the sizes that an archive states may be false.
    pub fn within_limits(mut self) -> Result<Self, Cause> {
        let overall = || too_large(format_args!("{} MiB once unpacked", MOST_UNPACKED >> 20));
        if self.0.decompressed_size().is_some_and(|stated| stated > MOST_UNPACKED.into()) {
            return Err(overall());
        }
        let mut left = MOST_UNPACKED;
        for (name, index) in self.names().collect::<Vec<_>>() {
            let mut part = BufReader::with_capacity(1 << 16, self.0.by_index(index).map_err(damaged)?.take(left + 1));
            let (mut bytes, mut tags, mut longest) = (0, 0, 0);
            while let run @ 1.. = part.skip_until(b'<').map_err(damaged)? as u64 {
                (bytes, tags, longest) = (bytes + run, tags + 1, longest.max(run));
            }
            left = left.checked_sub(bytes).ok_or_else(overall)?;
            if longest > LONGEST_RUN && name.ends_with(".xml") {
                return Err(too_large(format_args!("{} MiB in one cell", LONGEST_RUN >> 20)));
            }
            if let Some((_, most, most_tags)) = KEPT_WHOLE
                .iter()
                .find(|(end, most, most_tags)| name.ends_with(end) && (bytes > *most || tags > *most_tags))
            {
                return Err(too_large(format_args!("{} MiB or {most_tags} tags in its part {name}", most >> 20)));
            }
        }
        Ok(self)
    }
}
