//! Numbers as messages and reports show them.

/// A number for people to read, to `digits` significant digits.
pub fn significant(value: f64, digits: usize) -> String {
    let scientific = format!("{value:.*e}", digits - 1);
    match scientific.parse::<f64>() {
        Ok(rounded) if rounded == 0.0 || (0.01..1e7).contains(&rounded.abs()) => (rounded + 0.0).to_string(),
        _ => scientific,
    }
}
