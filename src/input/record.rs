//! Earthquake records: PEER's AT2 files with either header, two columns of text, or inline values.

use serde::Deserialize;
use utoipa::ToSchema;

use super::number::{self, DecimalMark};
use super::table::{self, Layout, TableSource};
use super::{Check, Code, Dimension, ErrorCode, Field, Measure, Pointer, significant, text};

const MOST_POINTS: usize = 1_000_000;
const FEWEST_POINTS: usize = 3;
/// The strongest shaking ever recorded is about 4 g.
const LARGEST_PGA: f64 = 5.0;
const TIME_STEP: Measure = Measure::of(Dimension::Seconds).from(1e-6).to(1.0).usually(1e-4, 0.05);

/// An acceleration time series in g: either a `file`, or `time_step` and `accelerations`.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct RecordSource {
    /// A PEER AT2 file, or two columns of time (s) and acceleration (g).
    file: Option<String>,
    /// Seconds between the accelerations.
    time_step: Option<f64>,
    /// In g.
    accelerations: Option<Vec<f64>>,
}

pub struct Record {
    pub time_step: f64,
    pub accelerations: Vec<f64>,
    /// The largest absolute acceleration, in g.
    pub pga: f64,
}

impl RecordSource {
    pub fn file_alone(&self) -> Option<&str> {
        self.file.as_deref().filter(|_| self.time_step.is_none() && self.accelerations.is_none())
    }

    pub fn read(&self, at: &Pointer, check: &mut Check) -> Option<Record> {
        let (name, (time_step, accelerations)) = match (&self.file, self.time_step, &self.accelerations) {
            _ if check.is_unreadable(at) => return None,
            (Some(name), None, None) => (name.as_str(), read_file(name, at, check)?),
            (None, Some(time_step), Some(accelerations)) => ("the record", (time_step, accelerations.clone())),
            _ => {
                return check.refuse(
                    at,
                    ErrorCode::ConflictingFields,
                    "give either `file`, or both `time_step` and `accelerations`",
                );
            }
        };
        let count = accelerations.len();
        check.require(
            (FEWEST_POINTS..=MOST_POINTS).contains(&count),
            at,
            ErrorCode::InvalidRecord,
            format_args!("{name} has {count} points, but needs {FEWEST_POINTS} to {MOST_POINTS}"),
        )?;
        if let Some(error) = TIME_STEP.range_error(time_step) {
            return check.refuse(at, ErrorCode::InvalidRecord, format_args!("{name}: the time step {error}"));
        }
        TIME_STEP
            .unit_warning(time_step)
            .into_iter()
            .for_each(|warning| check.warn(Code::SuspectUnit, format_args!("{name}: the time step {warning}")));
        let pga = accelerations.iter().fold(0.0, |most: f64, a| most.max(a.abs()));
        let peak = significant(pga, 4);
        check.require(
            pga > 1e-9,
            at,
            ErrorCode::InvalidRecord,
            format_args!("{name} holds no shaking: its peak is {peak}"),
        )?;
        check.require(
            pga <= LARGEST_PGA,
            at,
            ErrorCode::WrongUnit,
            format_args!("{name} peaks at {peak}, so it is not in g; it may be in m/s² or cm/s²"),
        )?;
        if pga > 2.5 {
            check.warn(
                Code::SuspectUnit,
                format_args!("{name} peaks at {peak} g, which is rare: check that it is not in m/s²"),
            );
        }
        Some(Record { time_step, accelerations, pga })
    }
}

fn read_file(name: &str, at: &Pointer, check: &mut Check) -> Option<(f64, Vec<f64>)> {
    let bytes = check.open(name, &at.join("file"))?;
    let text = text::decode(&bytes)
        .map_err(|cause| check.error(at, ErrorCode::UnreadableFile, format_args!("{name} {cause}")))
        .ok()?;
    let text = text::with_plain_line_ends(text);
    let is_count_line =
        |line: &str| ["NPTS", "DT"].iter().all(|word| line.to_uppercase().contains(word)) && !line.starts_with('#');
    match text.lines().take(20).position(is_count_line) {
        Some(line) => read_peer(&text, line)
            .map_err(|cause| check.error(at, ErrorCode::InvalidRecord, format_args!("{name}: {cause}")))
            .ok(),
        None => read_columns(name, at, check),
    }
}

/// `count_line` is "4096 0.0100 NPTS, DT" or "NPTS= 4096, DT= .0100 SEC".
fn read_peer(text: &str, count_line: usize) -> Result<(f64, Vec<f64>), String> {
    let title = text.lines().take(count_line).collect::<Vec<_>>().join(" ").to_uppercase();
    if let Some(other) = ["VELOCITY", "DISPLACEMENT"].into_iter().find(|word| title.contains(&format!("{word} TIME"))) {
        return Err(format!("it is a {} record; the acceleration is in the .AT2 file", other.to_lowercase()));
    }
    let unit = title
        .split_once("UNITS OF")
        .and_then(|(_, rest)| rest.split_whitespace().next())
        .map_or("g", |unit| unit.trim_end_matches([',', '.']));
    let factor = Dimension::Acceleration.require(unit).map_err(|cause| cause.detail)?.factor;
    let value =
        |word: &str| number::parse(word, DecimalMark::Point).filter(|(_, grouped)| !grouped).map(|(value, _)| value);
    let header = text.lines().nth(count_line).unwrap_or_default();
    let numbers: Vec<f64> =
        header.split([' ', '\t', ',', '=']).filter_map(|word| value(number::split_unit(word).0)).collect();
    let [count, time_step, ..] = numbers[..] else {
        return Err(format!("line {} should give NPTS and DT, but is {header:?}", count_line + 1));
    };
    let mut accelerations = Vec::new();
    for (index, line) in text.lines().enumerate().skip(count_line + 1) {
        for word in line.split_whitespace().flat_map(split_touching) {
            accelerations
                .push(factor * value(word).ok_or_else(|| format!("line {}: {word:?} is not a number", index + 1))?);
        }
    }
    // Some files fill their last line with zeros.
    while accelerations.len() as f64 > count && accelerations.last() == Some(&0.0) {
        accelerations.pop();
    }
    // A cut inside the last number would leave 0.49 where 0.49E-04 stood.
    let mut last_words = text.split_whitespace().rev().map(|word| {
        word.contains(['E', 'e', 'D']) && word.rsplit(['E', 'e', 'D']).next().is_some_and(|power| power.len() > 2)
    });
    let ends_abruptly =
        !text.ends_with(char::is_whitespace) && (last_words.next(), last_words.next()) == (Some(false), Some(true));
    match accelerations.len() as f64 {
        found if found < count => {
            Err(format!("it is truncated: the header promises {count} points, but there are {found}"))
        }
        found if found > count => Err(format!("the header promises {count} points, but there are {found}")),
        _ if ends_abruptly => Err("it is truncated inside its last number".into()),
        _ => Ok((time_step, accelerations)),
    }
}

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

fn read_columns(name: &str, at: &Pointer, check: &mut Check) -> Option<(f64, Vec<f64>)> {
    const FIELDS: [Field; 2] = [
        Field::number("time", "Time", Measure::of(Dimension::Seconds)).required(),
        Field::number("acceleration", "Acceleration", Measure::of(Dimension::Acceleration)).required(),
    ];
    let layout = Layout::of(&FIELDS, MOST_POINTS);
    let columns = FIELDS.iter().zip(1..).map(|(field, number)| (field.name.into(), table::ColumnName::Number(number)));
    let in_order =
        table::TableFile { file: name.into(), columns: super::Entries(columns.collect()), ..Default::default() };
    let table = TableSource::File(in_order).read(&layout, at, check)?;
    check.require(
        table.width() == 2,
        at,
        ErrorCode::InvalidRecord,
        format_args!(
            "{name} has {} columns, but a record has two, time and acceleration, or a PEER header",
            table.width()
        ),
    )?;
    let times = table.numbers("time");
    let mut steps: Vec<f64> = times.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let [typical] = crate::probability::summary::percentiles(&mut steps, [0.5]);
    // Printed times are rounded, so steps may differ a little; but they must not drift from an even grid.
    let (last, accelerations) = (times.len() - 1, table.numbers("acceleration"));
    let time_step = (times[last] - times[0]) / last as f64;
    let jump = (1..=last).find(|&row| (times[row] - times[row - 1] - typical).abs() > 0.4 * typical.abs());
    let drift =
        || (1..=last).find(|&row| (times[row] - times[0] - row as f64 * time_step).abs() > 0.3 * time_step.abs());
    if let Some(row) = jump.or_else(drift) {
        let (step, usual) = (significant(times[row] - times[row - 1], 4), significant(time_step, 4));
        return table.refuse(
            row,
            "time",
            ErrorCode::InvalidRecord,
            format_args!("the time steps are uneven: this one is {step} s, and their mean is {usual} s"),
            check,
        );
    }
    // A cut inside the last number leaves 2.2 where 2.2E-4 stood, and that would become the peak.
    let is_spike = |(end, before): (&f64, &[f64])| {
        before.iter().all(|a| a.abs() < end.abs()) && before.iter().rev().take(3).all(|a| 5.0 * a.abs() < end.abs())
    };
    if last > 3 && accelerations.split_last().is_some_and(is_spike) {
        return table.refuse(
            last,
            "acceleration",
            ErrorCode::InvalidRecord,
            "the record ends on a sudden peak, so it seems to be truncated inside its last number",
            check,
        );
    }
    Some((time_step, accelerations.to_vec()))
}
