//! What the lines of prose above a record's numbers say of them.

use super::series::Motion;
use crate::input::table::Header;
use crate::input::{Dimension, Unit};

pub struct Title {
    pub motion: Option<Motion>,
    pub unit: Option<Unit>,
    /// What follows the word "units", where that is no unit of the motion.
    pub unknown_unit: Option<String>,
    pub time_step: Option<f64>,
}

impl Title {
    pub fn of(lines: &[&str]) -> Self {
        // These lines give figures of the record, which need not be in the unit of its values.
        let is_figure =
            |line: &str| Header::new(line).says(&["peak", "pga", "pgv", "pgd", "max", "maximum", "initial", "vs"]);
        let text = lines.iter().filter(|line| !is_figure(line)).copied().collect::<Vec<_>>().join(" ");
        let text = text.replace("m_s", "m/s");
        let words = text
            .split(|c: char| c.is_whitespace() || "()[],;:=_\"#".contains(c))
            .map(|word| word.trim_end_matches('.'));
        let words: Vec<&str> =
            words.filter(|word| !word.is_empty() && !["in", "of"].contains(&&*word.to_lowercase())).collect();
        let after = |keys: &[&str]| {
            words.windows(2).find(|pair| keys.iter().any(|key| key.eq_ignore_ascii_case(pair[0]))).map(|pair| pair[1])
        };
        let stated = after(&["unit", "units"]);
        let by_unit = stated.and_then(|unit| Dimension::Velocity.find(unit)).map(|_| Motion::Velocity);
        let motion = Motion::named_in(&text).or(by_unit);
        let dimension = motion.unwrap_or(Motion::Acceleration).dimension();
        let unit = stated
            .into_iter()
            .chain(words.iter().copied())
            .filter(|word| *word != "km")
            .find_map(|word| dimension.find(word));
        let unknown_unit = stated.filter(|_| unit.is_none()).map(String::from);
        let time_step = after(&["dt"]).and_then(|step| step.trim_end_matches(char::is_alphabetic).parse().ok());
        Self { motion, unit, unknown_unit, time_step }
    }
}
