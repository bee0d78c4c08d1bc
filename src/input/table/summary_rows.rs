//! Finds the rows that are not data: totals, averages, and notes below the table.

use super::draft::Draft;
use super::values::Table;

const TOTALS: [&str; 8] = ["total", "totals", "subtotal", "subtotals", "sum", "totalt", "summe", "overall"];
/// No fault or site is called by these, so they mark a row wherever it stands.
const AVERAGES: [&str; 9] =
    ["average", "averages", "avg", "ave", "mean", "median", "gjennomsnitt", "mittelwert", "moyenne"];
/// These may as well be names, so they count only at the table's end.
const STATISTICS: [&str; 9] = ["min", "max", "minimum", "maximum", "std", "stdev", "sd", "count", "stddev"];

fn words(cell: &str) -> impl Iterator<Item = &str> {
    cell.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty())
}

fn is_among(word: &str, known: &[&str]) -> bool {
    known.iter().any(|known| known.eq_ignore_ascii_case(word))
}

/// Whether a cell may head a row that sums up others: "Total", "Average dip", "North total".
pub fn is_label(cell: &str) -> bool {
    cell.len() <= 60
        && words(cell).any(|word| is_among(word, &TOTALS) || is_among(word, &AVERAGES) || is_among(word, &STATISTICS))
}

fn is_average(cell: &str) -> bool {
    words(cell).any(|word| is_among(word, &AVERAGES))
}

/// Whether it can be nothing else.
fn is_plain_label(cell: &str) -> bool {
    is_average(cell)
        || words(cell).all(|word| {
            is_among(word, &TOTALS) || is_among(word, &STATISTICS) || is_among(word, &["grand", "all", "dev", "of"])
        })
}

/// Whether each number in `row` is the sum or the mean of those in `above`, within rounding.
fn sums_up(table: &Table, row: usize, above: std::ops::Range<usize>, tolerance: f64) -> bool {
    let agreements = table.columns.iter().filter_map(|column| {
        let value = *column.numbers.get(row).filter(|value| !value.is_nan())?;
        let others = column.numbers[above.clone()].iter().filter(|value| !value.is_nan());
        let (count, sum) = others.fold((0.0, 0.0), |(count, sum), value| (count + 1.0, sum + value));
        Some(count > 1.0 && [sum, sum / count].iter().any(|wanted| (value - wanted).abs() <= tolerance * wanted.abs()))
    });
    agreements.reduce(|all, one| all && one) == Some(true)
}

/// A last row with no name below named ones, which adds up those above it.
fn unlabelled(table: &Table, row: usize) -> bool {
    let is_only_blank = |texts: &[String]| texts.iter().position(String::is_empty) == Some(row);
    row > 1 && table.columns.iter().any(|column| is_only_blank(&column.texts)) && sums_up(table, row, 0..row, 2e-3)
}

/// In rising order.
pub fn find(draft: &Draft) -> Vec<usize> {
    let table = &draft.table;
    let label = |row: usize| draft.labels.binary_search_by_key(&row, |(row, ..)| *row).ok().map(|at| &draft.labels[at]);
    let is_remark = |row: usize| draft.remarks.binary_search(&row).is_ok();
    let may_end = |&row: &usize| {
        is_remark(row) || label(row).is_some_and(|(_, text, is_placed)| *is_placed && is_plain_label(text))
    };
    let mut end = table.rows() - (1..table.rows()).rev().take_while(may_end).count();
    end -= usize::from(end > 0 && unlabelled(table, end - 1));

    let (mut found, mut start) = (Vec::new(), 0);
    // Each test adds up the rows above, so only so many rows are tested.
    for (row, text, is_placed) in draft.labels.iter().filter(|(row, ..)| *row < end && end > 1).take(2000) {
        let is_total = is_average(text) || words(text).any(|word| is_among(word, &TOTALS));
        let is_plain = *is_placed && is_plain_label(text) && (draft.labels.len() == 1 || is_average(text));
        if is_total && (is_plain || sums_up(table, *row, start..*row, 0.01)) {
            found.push(*row);
            start = row + 1;
        }
    }
    // If every row looks like one, they are the data.
    found.truncate(if found.len() < end { end } else { 0 });
    found.into_iter().chain(end..table.rows()).collect()
}
