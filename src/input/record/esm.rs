//! The ASCII format of the Engineering Strong-Motion database: lines of `KEY: value`, then one value a line.

use super::series::{Motion, Series};
use super::values;

const STEP: &str = "SAMPLING_INTERVAL_S";

fn header(text: &str) -> impl Iterator<Item = &str> + Clone {
    text.lines().take_while(|line| line.contains(':') || line.trim().is_empty())
}

fn entry<'t>(text: &'t str, key: &str) -> Option<&'t str> {
    let mut entries = header(text).filter_map(|line| line.split_once(':'));
    entries.find(|(own, _)| own.trim().eq_ignore_ascii_case(key)).map(|(_, value)| value.trim())
}

pub fn is_esm(text: &str) -> bool {
    entry(text, STEP).is_some()
}

pub fn read(text: &str) -> Result<Series, String> {
    let required = |key: &str| {
        entry(text, key).filter(|value| !value.is_empty()).ok_or_else(|| format!("its header gives no {key}"))
    };
    let number = |key: &str| {
        let value = required(key)?;
        values::number(value, values::decimal_mark([value].into_iter()))
            .ok_or_else(|| format!("its {key} is {value:?}, not a number"))
    };
    let kind = entry(text, "DATA_TYPE").unwrap_or_default();
    if kind.to_lowercase().contains("spectr") {
        return Err(format!("it holds a spectrum ({kind}), not a time series"));
    }
    let motion = Motion::named_in(kind).unwrap_or(Motion::Acceleration);
    let unit = motion.dimension().require(required("UNITS")?).map_err(|cause| cause.detail)?;
    let values = values::counted(values::read(text, header(text).count())?, number("NDATA")?)?;
    Ok(Series { time_step: Some(number(STEP)?), values, motion, unit: Some(unit) })
}
