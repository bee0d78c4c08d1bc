//! The tables and records that a request names.

use std::borrow::Cow;
use std::io::Read;
use std::path::PathBuf;

use unicode_normalization::UnicodeNormalization;

const LARGEST_FILE_ON_DISK: u64 = 1 << 30;

/// The files that a request may name. The default holds none.
#[derive(Clone, Debug, Default)]
pub struct Files {
    attached: Vec<(String, Vec<u8>)>,
    folder: Option<PathBuf>,
}

fn base_name(path: &str) -> &str {
    path.rsplit(['/', '\\']).next().unwrap_or(path)
}

impl Files {
    /// Reads any file that the request names from this folder. Use it only for requests that you trust.
    pub fn in_folder(folder: impl Into<PathBuf>) -> Self {
        Self { attached: Vec::new(), folder: Some(folder.into()) }
    }

    /// Adds a file held in memory.
    pub fn attach(&mut self, name: impl Into<String>, content: impl Into<Vec<u8>>) {
        self.attached.push((name.into(), content.into()));
    }

    pub(crate) fn attached(&self) -> &[(String, Vec<u8>)] {
        &self.attached
    }

    fn find(&self, name: &str) -> Option<&(String, Vec<u8>)> {
        // Clients send a file without its folder, so "data/faults.csv" arrives as "faults.csv".
        let exact = self.attached.iter().find(|(known, _)| known == name);
        // macOS decomposes the letters in a file's name.
        let is_alike = |known: &str| base_name(known).nfc().eq(base_name(name).nfc());
        let mut alike = self.attached.iter().filter(|(known, _)| is_alike(known));
        exact.or_else(|| alike.next().filter(|_| alike.next().is_none()))
    }

    /// The same for all names that lead to one attached file.
    pub(crate) fn identity<'a>(&'a self, name: &'a str) -> &'a str {
        self.find(name).map_or(name, |(known, _)| known)
    }

    pub(crate) fn open(&self, name: &str) -> Result<Cow<'_, [u8]>, String> {
        if let Some((_, content)) = self.find(name) {
            return Ok(Cow::Borrowed(content));
        }
        let Some(folder) = &self.folder else {
            let sent: Vec<String> = self.attached.iter().map(|(name, _)| format!("{name:?}")).collect();
            let hint = if sent.is_empty() {
                "send it as a part of a multipart request".into()
            } else {
                format!("the files sent are {}", sent.join(", "))
            };
            return Err(format!("no file named {name:?} came with the request; {hint}"));
        };
        let (path, mut content) = (folder.join(name), Vec::new());
        match std::fs::File::open(&path).and_then(|file| file.take(LARGEST_FILE_ON_DISK).read_to_end(&mut content)) {
            Ok(length) if (length as u64) < LARGEST_FILE_ON_DISK => Ok(Cow::Owned(content)),
            Ok(_) => Err(format!("{path:?} is larger than 1 GiB")),
            Err(error) => Err(format!("cannot read {path:?}: {error}")),
        }
    }
}
