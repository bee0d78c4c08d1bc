//! What every report says of a summary.

use super::format::{number, percent, whole, words};
use super::{Subject, Table};
use crate::assessment::summary::Summary;

/// Sentences on the performance level, the target and the expected loss.
pub fn judgement(subject: &Subject) -> Vec<String> {
    let Some(summary) = &subject.headline.summary else { return Vec::new() };
    let target = summary.meets_target.zip(subject.target_pf);
    let currency = subject.currency.map(|currency| format!(" {currency}"));
    let sentences = [
        summary.performance.map(|level| format!("Performance level: {}.", words(&level))),
        summary
            .safety_zone
            .map(|zone| format!("Safety zone: {} (a published proposal, not a standard).", words(&zone))),
        target.map(|(is_met, target)| {
            format!("The target of {} is {}.", number(target), if is_met { "met" } else { "NOT met" })
        }),
        summary
            .expected_loss
            .map(|loss| format!("The expected loss is {}{}.", whole(loss), currency.unwrap_or_default())),
    ];
    sentences.into_iter().flatten().collect()
}

pub fn drivers(title: &str, summary: &Summary) -> Table {
    let notable = summary.drivers.iter().filter(|driver| driver.share >= 0.005);
    Table::new(title, ["Driver", "Share"], notable.map(|driver| [driver.name.clone(), percent(driver.share)]))
}
