//! A request that is named on the command line.

use std::io::Read;
use std::path::Path;

use anyhow::Context;

use crate::{Files, Refusal};

/// The exit status.
pub const BAD_REQUEST: u8 = 2;

/// The request's bytes, and the files beside it. The path `-` is standard input.
pub fn read(path: &Path) -> anyhow::Result<(Vec<u8>, Files)> {
    let mut request = Vec::new();
    if path == Path::new("-") {
        std::io::stdin().read_to_end(&mut request).context("cannot read standard input")?;
    } else {
        request = std::fs::read(path).with_context(|| format!("cannot read {}", path.display()))?;
    }
    Ok((request, Files::in_folder(path.parent().unwrap_or(Path::new("")))))
}

/// Users' text must not reach a terminal as escape sequences.
pub fn printable(refusal: Refusal) -> anyhow::Error {
    let text = refusal.to_string().replace(|c: char| c.is_control() && c != '\n', "\u{fffd}");
    anyhow::anyhow!(text.replace('\n', "\n       "))
}
