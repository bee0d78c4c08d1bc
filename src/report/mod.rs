//! A result as HTML, SVG, plain text or CSV. Users' text passes only through escaping templates.

pub mod format;
mod inputs;
mod kinds;
mod page;
mod plot;
mod terminal;

use maud::Markup;

pub use self::page::{CONTENT_SECURITY_POLICY, html};
pub use self::terminal::text;
use crate::assessment::settings::Settings;

/// What a report is of.
pub struct Subject<'a> {
    pub settings: &'a Settings,
    /// Both as JSON.
    pub request: &'a str,
    pub result: &'a str,
    pub engine_version: &'a str,
    /// The job's id and when it ended, if the service ran it.
    pub stored: Option<(&'a str, &'a str)>,
}

/// What a kind has to say about its result.
trait Account {
    /// One sentence.
    fn conclusion(&self) -> String;
    fn method(&self) -> String;
    /// The first few are also shown in a terminal.
    fn tables(&self) -> Vec<Table>;
    fn figures(&self) -> Vec<Figure>;
}

struct Table {
    title: String,
    header: Vec<&'static str>,
    rows: Vec<Vec<String>>,
}

struct Figure {
    title: String,
    note: &'static str,
    drawing: Markup,
}

impl Table {
    fn new<const N: usize>(
        title: impl Into<String>,
        header: [&'static str; N],
        rows: impl Iterator<Item = [String; N]>,
    ) -> Self {
        Self { title: title.into(), header: header.into(), rows: rows.map(Vec::from).collect() }
    }
}

impl Figure {
    fn new(title: impl Into<String>, note: &'static str, drawing: Markup) -> Self {
        Self { title: title.into(), note, drawing }
    }
}
