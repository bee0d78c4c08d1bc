//! Numbers that follow each other with no times beside them, any number to a line.

use super::series::{MOST_POINTS, Motion, Series};
use super::title::Title;
use crate::input::number::{self, DecimalMark};
use crate::input::table::Header;

/// Fixed-width columns leave no space before a minus sign: ".12E-02-.34E-02".
fn split_touching(word: &str) -> impl Iterator<Item = &str> {
    let mut rest = word;
    std::iter::from_fn(move || {
        let end = rest
            .as_bytes()
            .windows(2)
            .position(|pair| pair[1] == b'-' && pair[0].is_ascii_digit())
            .map_or(rest.len(), |at| at + 1);
        let (first, after) = rest.split_at(end);
        rest = after;
        Some(first).filter(|first| !first.is_empty())
    })
}

/// A comma is a decimal mark where the text has no point, and every comma stands between two digits.
pub fn decimal_mark<'t>(mut lines: impl Iterator<Item = &'t str> + Clone) -> DecimalMark {
    let is_decimal = |word: &str| {
        word.split_once(',')
            .is_none_or(|(_, fraction)| fraction.starts_with(|c: char| c.is_ascii_digit()) && !fraction.contains(','))
    };
    let has_comma = lines.clone().any(|line| line.contains(','));
    let is_comma = has_comma && lines.all(|line| !line.contains('.') && line.split([' ', '\t', ';']).all(is_decimal));
    if is_comma { DecimalMark::Comma } else { DecimalMark::Point }
}

pub fn number(word: &str, mark: DecimalMark) -> Option<f64> {
    number::parse(word.trim_matches('"'), mark).filter(|(_, grouped)| !grouped).map(|(value, _)| value)
}

pub fn words(line: &str, mark: DecimalMark) -> impl Iterator<Item = &str> {
    line.split(move |c: char| c.is_whitespace() || c == ';' || (c == ',' && mark == DecimalMark::Point))
        .flat_map(split_touching)
}

fn begins_with_number(line: &str) -> bool {
    line.trim_start_matches(|c: char| c.is_whitespace() || "\"+-−.".contains(c))
        .starts_with(|c: char| c.is_ascii_digit())
}

fn is_prose(line: &str) -> bool {
    line.split_whitespace().any(|word| word.len() > 3 && word.chars().all(char::is_alphabetic))
}

/// The numbers from line `first`, counted from 0, down to any closing remark.
pub fn read(text: &str, first: usize) -> Result<Vec<f64>, String> {
    let lines = text.lines().enumerate().skip(first);
    let last = lines
        .clone()
        .filter(|(_, line)| begins_with_number(line) && !is_prose(line))
        .last()
        .map_or(0, |(index, _)| index);
    let lines = lines.take_while(|(index, _)| *index <= last).filter(|(_, line)| !line.starts_with('#'));
    let (mark, mut values) = (decimal_mark(lines.clone().map(|(_, line)| line)), Vec::new());
    for (index, word) in lines.flat_map(|(index, line)| words(line, mark).map(move |word| (index, word))) {
        values.push(number(word, mark).ok_or_else(|| format!("line {}: {word:?} is not a number", index + 1))?);
        if values.len() > 2 * MOST_POINTS {
            return Err(format!("it has more than {MOST_POINTS} points"));
        }
    }
    // A cut inside the last number would leave 0.49 where 0.49E-04 stood.
    let has_power = |word: &str| word.rsplit_once(['E', 'e', 'D']).is_some_and(|(_, power)| power.len() > 2);
    let last_words: Vec<&str> = text.split_whitespace().rev().take(6).collect();
    let is_cut = |last: &str, before: &[&str]| {
        begins_with_number(last) && !has_power(last) && before.iter().all(|word| has_power(word))
    };
    match last_words.split_first() {
        Some((last, before)) if !text.ends_with(char::is_whitespace) && before.len() > 1 && is_cut(last, before) => {
            Err("it is truncated inside its last number".into())
        }
        _ => Ok(values),
    }
}

/// The values, if there are as many as a header promised.
pub fn counted(mut values: Vec<f64>, count: f64) -> Result<Vec<f64>, String> {
    // Some files fill their last line with zeros.
    while values.len() as f64 > count && values.last() == Some(&0.0) {
        values.pop();
    }
    match values.len() as f64 {
        found if found < count => {
            Err(format!("it is truncated: the header promises {count} points, but there are {found}"))
        }
        found if found > count => Err(format!("the header promises {count} points, but there are {found}")),
        _ => Ok(values),
    }
}

/// The lines of words above the numbers, and the numbers in each of the first lines below them.
pub struct Top<'t> {
    pub titles: Vec<&'t str>,
    pub rows: Vec<Vec<f64>>,
}

impl<'t> Top<'t> {
    pub fn of(text: &'t str) -> Self {
        let is_numeric = |line: &str| {
            begins_with_number(line)
                && words(line, DecimalMark::Point).all(|word| number::is_number(word.trim_matches('"')))
        };
        let titles: Vec<&str> = text.lines().take(1000).take_while(|line| !is_numeric(line)).collect();
        let lines = text.lines().skip(titles.len()).filter(|line| !line.trim().is_empty()).take(6);
        let mark = decimal_mark(lines.clone());
        Self {
            rows: lines
                .map(|line| words(line, mark).take(1000).map_while(|word| number(word, mark)).collect())
                .collect(),
            titles,
        }
    }

    /// Whether the first column rises evenly, as times or sample numbers do.
    pub fn has_times(&self) -> bool {
        let times: Vec<f64> = self.rows.iter().filter(|row| row.len() > 1).map(|row| row[0]).collect();
        let steps: Vec<f64> = times.windows(2).map(|pair| pair[1] - pair[0]).collect();
        // On a smooth rise, values written several to a line have an even first column too.
        let runs_on = |pair: &[Vec<f64>]| {
            pair[0].is_sorted() && pair[0].last() < pair[1].first() && pair[0].first() < pair[0].last()
        };
        times.len() == self.rows.len()
            && !self.rows.windows(2).all(runs_on)
            && steps.len() > 1
            && steps.iter().all(|step| steps[0] > 0.0 && (step / steps[0] - 1.0).abs() < 0.4)
    }

    /// A first line such as "4096 0.01", in either order.
    pub fn count_and_step(&self) -> Option<(f64, f64)> {
        let &[first, second] = &self.rows.first()?[..] else { return None };
        let is_so = |&(count, step): &(f64, f64)| count.fract() == 0.0 && count >= 3.0 && step > 0.0 && step <= 1.0;
        [(first, second), (second, first)].into_iter().find(is_so).filter(|_| !self.has_times())
    }

    /// The values below the titles, and below a line of count and step if there is one.
    pub fn read(&self, text: &str) -> Result<Series, String> {
        let (values, time_step) = match self.count_and_step() {
            Some((count, step)) => (counted(read(text, self.titles.len() + 1)?, count)?, Some(step)),
            None => (read(text, self.titles.len())?, None),
        };
        let heading = self.titles.last().map_or(vec![], |title| words(title, DecimalMark::Point).collect());
        let is_component = |word: &&str| word.len() <= 4 && word.starts_with(char::is_alphabetic);
        if (2..=4).contains(&heading.len())
            && heading.iter().all(is_component)
            && self.rows.iter().all(|row| row.len() == heading.len())
        {
            return Err(format!(
                "it seems to hold the components {}; name one in `columns`, as acceleration",
                heading.join(", ")
            ));
        }
        let title = Title::of(&self.titles);
        let motion =
            title.motion.or_else(|| Motion::heading(&Header::new(self.titles.last().filter(|_| heading.len() < 3)?)));
        let motion = motion.unwrap_or(Motion::Acceleration);
        let unit = title.unit.filter(|unit| motion.dimension().find(unit.name).is_some());
        Ok(Series { time_step: time_step.or(title.time_step), values, motion, unit })
    }
}
