//! Numbers and names as people read them.

use serde::Serialize;

use crate::assessment::summary::Chance;
use crate::input::significant;

pub const NONE: &str = "–";

pub fn number(value: f64) -> String {
    significant(value, 3)
}

pub fn optional(value: Option<f64>) -> String {
    value.map_or(NONE.into(), number)
}

pub fn percent(share: f64) -> String {
    if share > 0.0 && share < 0.0005 { "<0.1%".into() } else { format!("{:.1}%", 100.0 * share) }
}

/// Whole units with separated thousands, for costs and lengths.
pub fn whole(value: f64) -> String {
    if !(100.0..1e15).contains(&value.abs()) {
        return number(value);
    }
    let digits = format!("{:.0}", value.abs());
    let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    format!("{}{}", if value < 0.0 { "-" } else { "" }, groups.join(","))
}

/// Three digits would round a near-certain event to 1.
pub fn probability(pf: f64) -> String {
    if pf > 0.9995 && pf < 1.0 { format!("1 − {}", significant(1.0 - pf, 2)) } else { number(pf) }
}

pub fn interval(interval: Option<[f64; 2]>) -> String {
    let Some(ends) = interval else { return NONE.into() };
    let [low, high] = ends.map(probability);
    // A narrow interval needs more digits to show any width.
    if low == high { ends.map(|end| significant(end, 5)).join(" to ") } else { format!("{low} to {high}") }
}

pub fn beta(beta: Option<f64>) -> String {
    beta.map_or(NONE.into(), |beta| format!("{beta:.2}"))
}

/// "1.35e-4 (95% interval 1.31e-4 to 1.39e-4, β 3.64)", for use in a sentence.
pub fn chance(chance: Chance) -> String {
    if let (0.0, Some([_, bound])) = (chance.pf, chance.interval.filter(|[_, high]| *high > 0.0)) {
        return format!("below {}, since no failure was found", number(bound));
    }
    let spread =
        chance.interval.filter(|[low, high]| low < high).map(|ends| format!("95% interval {}", interval(Some(ends))));
    let notes: Vec<String> = spread.into_iter().chain(chance.beta.map(|beta| format!("β {beta:.2}"))).collect();
    probability(chance.pf) + &if notes.is_empty() { String::new() } else { format!(" ({})", notes.join(", ")) }
}

/// An enum's name on the wire.
pub fn code(value: &impl Serialize) -> String {
    serde_json::to_string(value).unwrap_or_default().trim_matches('"').to_owned()
}

/// An enum's name in words.
pub fn words(value: &impl Serialize) -> String {
    code(value).replace('_', " ")
}

pub fn with_unit(name: &str, unit: &str) -> String {
    if unit.is_empty() { name.into() } else { format!("{name} ({unit})") }
}

pub fn shortened(text: &str, most: usize) -> String {
    if text.chars().count() <= most { text.into() } else { text.chars().take(most - 1).chain(['…']).collect() }
}
