//! The summary that `georisk run` prints.

use super::headline::judgement;
use super::{Subject, Table};

const MOST_TABLES: usize = 3;
const MOST_ROWS: usize = 16;

pub fn text(subject: &Subject) -> String {
    let Subject { headline, report, .. } = subject;
    let mut lines: Vec<String> = subject.name.into_iter().map(String::from).collect();
    lines.push(report.conclusion());
    lines.extend(judgement(subject));
    for table in report.tables().iter().filter(|table| !table.rows.is_empty()).take(MOST_TABLES) {
        lines.extend([String::new(), table.title.clone()]);
        lines.extend(aligned(table));
    }
    lines.extend((!headline.warnings.is_empty()).then(String::new));
    lines.extend(
        headline
            .warnings
            .iter()
            .map(|warning| format!("warning [{}]: {}", super::format::code(&warning.code), warning.message)),
    );
    // Users' text must not reach a terminal as escape sequences.
    lines.iter().map(|line| line.replace(char::is_control, "\u{fffd}") + "\n").collect()
}

fn aligned(table: &Table) -> Vec<String> {
    let header: Vec<String> = table.header.iter().map(|&name| name.into()).collect();
    let rows: Vec<&Vec<String>> = [&header].into_iter().chain(table.rows.iter().take(MOST_ROWS)).collect();
    let widths: Vec<usize> =
        (0..header.len()).map(|column| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0)).collect();
    let line = |row: &&Vec<String>| {
        row.iter()
            .zip(&widths)
            .map(|(cell, width)| format!("  {cell:<width$}"))
            .collect::<String>()
            .trim_end()
            .to_owned()
    };
    let rest = (table.rows.len() > MOST_ROWS)
        .then(|| format!("  … {} more, in --json and --report", table.rows.len() - MOST_ROWS));
    rows.iter().map(line).chain(rest).collect()
}
