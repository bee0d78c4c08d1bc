//! PEER's AT2 files, with either header.

use super::series::{Motion, Series};
use super::values;
use crate::input::number::split_unit;

/// The index of the line "4096 0.0100 NPTS, DT" or "NPTS= 4096, DT= .0100 SEC".
pub fn count_line(text: &str) -> Option<usize> {
    let is_count_line =
        |line: &str| ["NPTS", "DT"].iter().all(|word| line.to_uppercase().contains(word)) && !line.starts_with('#');
    text.lines().take(20).position(is_count_line)
}

pub fn read(text: &str, count_line: usize) -> Result<Series, String> {
    let title = text.lines().take(count_line).collect::<Vec<_>>().join(" ").to_uppercase();
    let is_of = |motion: &Motion| title.contains(&format!("{} TIME", motion.name().to_uppercase()));
    let motion = [Motion::Velocity, Motion::Displacement].into_iter().find(is_of).unwrap_or(Motion::Acceleration);
    let unit = title.split_once("UNITS OF").and_then(|(_, rest)| rest.split_whitespace().next());
    let unit = unit
        .map(|unit| motion.dimension().require(unit.trim_end_matches([',', '.'])))
        .transpose()
        .map_err(|cause| format!("the unit of this {} record is wrong: {}", motion.name(), cause.detail))?;
    let header = text.lines().nth(count_line).unwrap_or_default();
    let mark = values::decimal_mark(text.lines().skip(count_line + 1).take(5));
    let words = header.split([' ', '\t', '=']).flat_map(|word| values::words(word.trim_end_matches(','), mark));
    let [count, time_step, ..] =
        words.filter_map(|word| values::number(split_unit(word).0, mark)).collect::<Vec<_>>()[..]
    else {
        return Err(format!("line {} should give NPTS and DT, but is {header:?}", count_line + 1));
    };
    Ok(Series {
        time_step: Some(time_step),
        values: values::counted(values::read(text, count_line + 1)?, count)?,
        motion,
        unit,
    })
}
