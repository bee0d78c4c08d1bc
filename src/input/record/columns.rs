//! A record as a table, with its times beside its values.

use super::series::{MOST_POINTS, Motion, Series};
use super::title::Title;
use super::values::Top;
use crate::input::table::{ColumnName, Layout, Table, TableFile, TableSource};
use crate::input::{Check, Dimension, Entries, ErrorCode, Field, Measure, Pointer, significant};

const TIME: Field = Field::number("time", "Time", Measure::of(Dimension::Seconds)).also(&["t", "times"]);
pub const COLUMNS: [Field; 2] = [TIME, column(Motion::Acceleration)];

const fn column(motion: Motion) -> Field<'static> {
    match motion {
        Motion::Acceleration => Field::number("acceleration", "Acceleration", Measure::of(Dimension::Acceleration))
            .also(&["accelerations", "ground acceleration", "accel", "acc", "a"]),
        Motion::Velocity => Field::number("velocity", "Velocity", Measure::of(Dimension::Velocity)).also(&["vel"]),
        Motion::Displacement => {
            Field::number("displacement", "Displacement", Measure::of(Dimension::Metres)).also(&["disp"])
        }
    }
    .required()
}

/// What the file's header says that it holds, if it names the values' column and, where `needs_time`, that of the times.
pub fn headed(file: &TableFile, needs_time: bool, check: &mut Check) -> Option<Motion> {
    [Motion::Acceleration, Motion::Velocity, Motion::Displacement].into_iter().find(|&motion| {
        let fields = [if needs_time { TIME.required() } else { TIME }, column(motion)];
        file.has_columns(&Layout::of(&fields, MOST_POINTS), check)
    })
}

/// The columns that `headed` found, or else the two that the file has, whatever its header says.
pub fn read(
    file: &TableFile,
    headed: Option<Motion>,
    needs_time: bool,
    at: &Pointer,
    check: &mut Check,
) -> Option<Series> {
    let is_in_order = headed.is_none() && file.columns.0.is_empty();
    let motion = headed.unwrap_or(Motion::Acceleration);
    let (fields, mut file) =
        ([if needs_time || is_in_order { TIME.required() } else { TIME }, column(motion)], file.clone());
    if is_in_order {
        file.columns = Entries(
            fields.iter().zip(1..).map(|(field, number)| (field.name.into(), ColumnName::Number(number))).collect(),
        );
    }
    let table = TableSource::File(file).read(&Layout::of(&fields, MOST_POINTS), at, check)?;
    let advice = "Head them time and acceleration, or name them in `columns`; for values alone, give `time_step`";
    let detail = format_args!(
        "{} has {} columns, and which hold the record is not clear. {advice}",
        table.name(),
        table.width()
    );
    check.require(!is_in_order || table.width() == 2, at, ErrorCode::InvalidRecord, detail)?;
    let time_step = if table.has("time") { Some(time_step(&table, check)?) } else { None };
    refuse_cut_end(&table, motion.name(), check)?;
    let values = table.numbers(motion.name()).to_vec();
    // The table has converted them, so only whether it knew their unit is left to say.
    let unit = table.states_unit(motion.name()).then(|| motion.dimension().default_unit());
    // Of a file that is only taken in order, the header may still say that it is no acceleration.
    let said = table.header(motion.name()).filter(|_| is_in_order).and_then(Motion::heading);
    let is_other = said.is_some_and(|said| said != motion);
    Some(Series { time_step, values, motion: said.unwrap_or(motion), unit: unit.filter(|_| !is_other) })
}

fn time_step(table: &Table, check: &mut Check) -> Option<f64> {
    let times = table.numbers("time");
    let mut steps: Vec<f64> = times.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let [typical] = crate::probability::summary::percentiles(&mut steps, [0.5]);
    // Printed times are rounded, so steps may differ a little; but they must not drift from an even grid.
    let last = times.len() - 1;
    let time_step = (times[last] - times[0]) / last as f64;
    let jump = (1..=last).find(|&row| (times[row] - times[row - 1] - typical).abs() > 0.4 * typical.abs());
    let drift =
        || (1..=last).find(|&row| (times[row] - times[0] - row as f64 * time_step).abs() > 0.3 * time_step.abs());
    let Some(row) = jump.or_else(drift) else { return Some(time_step) };
    let (step, usual) = (significant(times[row] - times[row - 1], 4), significant(time_step, 4));
    let detail = format_args!("the time steps are uneven: this one is {step} s, and their mean is {usual} s");
    table.refuse(row, "time", ErrorCode::InvalidRecord, detail, check)
}

/// A cut inside the last number leaves 2.2 where 2.2E-4 stood, and that would become the peak.
fn refuse_cut_end(table: &Table, field: &str, check: &mut Check) -> Option<()> {
    let (end, before) = table.numbers(field).split_last()?;
    let is_spike =
        before.iter().all(|a| a.abs() < end.abs()) && before.iter().rev().take(3).all(|a| 5.0 * a.abs() < end.abs());
    if before.len() > 3 && is_spike {
        let detail = "the record ends on a sudden peak, so it seems to be truncated inside its last number";
        return table.refuse(before.len(), field, ErrorCode::InvalidRecord, detail, check);
    }
    Some(())
}

/// As `read`, for a text with `title` above it. Two columns whose header cannot be followed are taken in order.
pub fn read_titled(
    file: &TableFile,
    headed: Option<Motion>,
    needs_time: bool,
    top: &Top,
    at: &Pointer,
    check: &mut Check,
) -> Option<Series> {
    let reads = |headed| read(file, headed, needs_time, at, &mut check.trial()).is_some();
    let is_misheaded = headed.is_some()
        && top.rows.iter().all(|row| row.len() == 2)
        && top.has_times()
        && !reads(headed)
        && reads(None);
    let series = read(file, headed.filter(|_| !is_misheaded), needs_time, at, check)?;
    if headed.is_some() || series.unit.is_some() || series.motion != Motion::Acceleration {
        return Some(series);
    }
    // A title is too loose a thing to differentiate by, so only an acceleration takes its unit.
    let title = Title::of(&top.titles);
    let motion = title.motion.unwrap_or(series.motion);
    Some(Series { motion, unit: title.unit.filter(|_| motion == Motion::Acceleration), ..series })
}
