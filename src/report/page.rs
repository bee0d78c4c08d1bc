//! The report as one self-contained, printable HTML file.

use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::headline::judgement;
use super::{Subject, Table, format, ledger};

/// The file holds no script and loads nothing, and this makes a browser hold it to that.
pub const CONTENT_SECURITY_POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; img-src data:";
const MOST_ROWS: usize = 500;
const MOST_FIGURES: usize = 60;
const LONGEST_REQUEST: usize = 500_000;

pub fn html(subject: &Subject) -> String {
    let Subject { headline, report, .. } = subject;
    let title = subject.name.map_or_else(|| format!("Assessment of kind {}", subject.kind), String::from);
    let figures = report.figures();
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta http-equiv="Content-Security-Policy" content=(CONTENT_SECURITY_POLICY);
                link rel="icon" href="data:,";
                title { (title) }
                style { (PreEscaped(include_str!("style.css"))) }
            }
            body {
                h1 { (title) }
                p.conclusion {
                    (report.conclusion())
                    @for sentence in judgement(subject) { " " (sentence) }
                }
                @if !headline.warnings.is_empty() {
                    ul.warnings aria-label="Warnings" {
                        @for warning in headline.warnings.iter().take(MOST_ROWS) { li { code { (format::code(&warning.code)) } " " (warning.message) } }
                    }
                }
                h2 { "Method and inputs" }
                p {
                    (report.method()) " These are screening-level analytical models."
                    @if headline.summary.is_some() { " An interval covers numerical error, not doubt about the inputs or the model." }
                }
                p.provenance {
                    "Kind " code { (subject.kind) } ", seed " (subject.seed) ", georisk " (subject.engine_version)
                    @if let Some(reference) = &subject.reference { ", reference " (reference) }
                    @if let Some((id, finished)) = subject.stored { ", job " (id) ", finished " (finished) }
                    "."
                }
                @if let Some(inputs) = &subject.inputs {
                    @for found in [ledger::tables(inputs), ledger::values(inputs)].iter().filter(|found| !found.rows.is_empty()) { (table(found)) }
                } @else {
                    p { "The version that ran this job did not record what it read. The request stands at the end of this report." }
                }
                h2 { "Results" }
                @for found in report.tables().iter().filter(|found| !found.rows.is_empty()) { (table(found)) }
                div.figures {
                    @for figure in figures.iter().take(MOST_FIGURES) {
                        figure { figcaption { b { (figure.title) } " " (figure.note) } (figure.drawing) }
                    }
                }
                @if figures.len() > MOST_FIGURES { p { (figures.len() - MOST_FIGURES) " more figures are left out; the result holds their data." } }
                h2 { "To run it again" }
                p { "Save the request beside any files that it names, and run " code { "georisk run request.json" } "." }
                @if subject.request.len() <= LONGEST_REQUEST {
                    details { summary { "The request" } pre { (subject.request) } }
                } @else {
                    p { "The request is too long to repeat here." }
                }
            }
        }
    };
    page.into_string()
}

fn table(table: &Table) -> Markup {
    html! {
        div.table tabindex="0" {
            table {
                caption { (table.title) @if table.rows.len() > MOST_ROWS { " (the first " (MOST_ROWS) " of " (table.rows.len()) ")" } }
                thead { tr { @for name in &table.header { th scope="col" { (name) } } } }
                tbody { @for row in table.rows.iter().take(MOST_ROWS) { tr { @for cell in row { td { (cell) } } } } }
            }
        }
    }
}
