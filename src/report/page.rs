//! The report as one self-contained, printable HTML file.

use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::{Subject, Table, format, inputs, kinds};

/// The file holds no script and loads nothing, and this makes a browser hold it to that.
pub const CONTENT_SECURITY_POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; img-src data:";
const MOST_ROWS: usize = 500;
const MOST_FIGURES: usize = 60;
const LONGEST_REQUEST: usize = 500_000;

pub fn html(subject: &Subject) -> serde_json::Result<String> {
    let (Subject { settings, .. }, (headline, account)) = (subject, kinds::read(subject)?);
    let title = settings.name.clone().unwrap_or_else(|| format!("Assessment of kind {}", settings.kind.name()));
    let figures = account.figures();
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
                    (account.conclusion())
                    @for sentence in kinds::judgement(settings, headline.summary.as_ref()) { " " (sentence) }
                }
                @if !headline.warnings.is_empty() {
                    ul.warnings aria-label="Warnings" {
                        @for warning in headline.warnings.iter().take(MOST_ROWS) { li { code { (format::code(&warning.code)) } " " (warning.message) } }
                    }
                }
                h2 { "Method and inputs" }
                p {
                    (account.method()) " These are screening-level analytical models."
                    @if headline.summary.is_some() { " An interval covers numerical error, not doubt about the inputs or the model." }
                }
                p.provenance {
                    "Kind " code { (settings.kind.name()) } ", seed " (settings.seed) ", georisk " (subject.engine_version)
                    @if let Some(reference) = &settings.reference { ", reference " (reference) }
                    @if let Some((id, finished)) = subject.stored { ", job " (id) ", finished " (finished) }
                    "."
                }
                (table(&inputs::table(settings.kind, subject.request)))
                h2 { "Results" }
                @for found in account.tables().iter().filter(|found| !found.rows.is_empty()) { (table(found)) }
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
    Ok(page.into_string())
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
