//! What each kind's report says and shows.

mod pipeline;
mod screening;
mod sparing;
mod stress;
mod study;
mod study_figures;

use serde::de::DeserializeOwned;

use super::format::{number, percent, whole, words};
use super::{Account, Subject, Table};
use crate::assessment::settings::Settings;
use crate::assessment::summary::Summary;
use crate::assessment::{self, Headline, Kind};

pub fn read(subject: &Subject) -> serde_json::Result<(Headline, Box<dyn Account>)> {
    fn parse<A: Account + DeserializeOwned + 'static>(result: &str) -> serde_json::Result<Box<dyn Account>> {
        Ok(Box::new(serde_json::from_str::<A>(result)?))
    }
    let parse = match subject.settings.kind {
        Kind::Fault | Kind::Caprock | Kind::Custom => parse::<crate::study::result::StudyResult>,
        Kind::FaultScreening => parse::<assessment::screening::ScreeningResult>,
        Kind::PipelineGeohazard => parse::<assessment::pipeline_geohazard::result::RouteResult>,
        Kind::LinepipeSparing => parse::<assessment::sparing::result::SparingResult>,
        Kind::StressProfile => parse::<assessment::stress_profile::result::StressResult>,
    };
    Ok((serde_json::from_str(subject.result)?, parse(subject.result)?))
}

/// Sentences on the performance level, the target and the expected loss.
pub fn judgement(settings: &Settings, summary: Option<&Summary>) -> Vec<String> {
    let Some(summary) = summary else { return Vec::new() };
    let target = summary.meets_target.zip(settings.goals().target_pf);
    let currency = settings
        .consequence
        .as_ref()
        .and_then(|consequence| consequence.currency.as_ref())
        .map(|currency| format!(" {currency}"));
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

fn drivers(title: &str, summary: &Summary) -> Table {
    let notable = summary.drivers.iter().filter(|driver| driver.share >= 0.005);
    Table::new(title, ["Driver", "Share"], notable.map(|driver| [driver.name.clone(), percent(driver.share)]))
}
