//! The bands of a risk matrix: the service's own, and what a project sets in their place.

use std::str::FromStr;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::assessment::summary::{Basis, Summary};
use crate::request::settings::Consequence;

/// The four rising values at which bands 2 to 5 begin.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[schema(value_type = Vec<f64>)]
pub struct Thresholds([f64; 4]);

/// Each basis has thresholds of its own, since a chance per year is not a chance per case.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct LikelihoodBands {
    pub per_case: Thresholds,
    pub per_year: Thresholds,
    pub per_campaign: Thresholds,
}

/// The bands that are in force in a project.
#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
pub struct RiskMatrix {
    pub bands: LikelihoodBands,
    /// Costs; null where the project has set none.
    pub consequence_bands: Option<Thresholds>,
    /// Where it is set, a cost in any other currency has no band.
    pub consequence_currency: Option<String>,
}

/// What a project has set for itself.
#[derive(Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct OwnBands {
    pub per_case: Option<Thresholds>,
    pub per_year: Option<Thresholds>,
    pub per_campaign: Option<Thresholds>,
    pub consequence: Option<Thresholds>,
    pub currency: Option<String>,
}

impl Thresholds {
    /// None unless there are four, rising from above 0 to at most `most`.
    pub fn new(values: &[f64], most: f64) -> Option<Self> {
        let is_sound = |edges: &[f64; 4]| edges[0] > 0.0 && edges[3] <= most && edges.is_sorted_by(|a, b| a < b);
        values.try_into().ok().filter(is_sound).map(Self)
    }

    fn band(self, value: f64) -> u8 {
        1 + self.0.iter().filter(|&&edge| value >= edge).count() as u8
    }
}

impl FromStr for Thresholds {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let numbers: Option<Vec<f64>> = text.split(',').map(|number| number.trim().parse().ok()).collect();
        numbers
            .and_then(|numbers| Self::new(&numbers, 1.0))
            .ok_or("must be four rising probabilities, separated by commas")
    }
}

impl OwnBands {
    pub fn over(&self, defaults: LikelihoodBands) -> RiskMatrix {
        RiskMatrix {
            bands: LikelihoodBands {
                per_case: self.per_case.unwrap_or(defaults.per_case),
                per_year: self.per_year.unwrap_or(defaults.per_year),
                per_campaign: self.per_campaign.unwrap_or(defaults.per_campaign),
            },
            consequence_bands: self.consequence,
            consequence_currency: self.currency.clone(),
        }
    }
}

impl RiskMatrix {
    pub(super) fn likelihood_band(&self, summary: &Summary) -> u8 {
        let thresholds = match summary.basis {
            Basis::Case => self.bands.per_case,
            Basis::Year => self.bands.per_year,
            Basis::Campaign => self.bands.per_campaign,
        };
        thresholds.band(summary.chance.judged_pf())
    }

    /// A cost that names no currency is taken to be in the project's.
    pub(super) fn consequence_band(&self, consequence: &Consequence) -> Option<u8> {
        let currencies = self.consequence_currency.as_ref().zip(consequence.currency.as_ref());
        let is_comparable = currencies.is_none_or(|(ours, theirs)| ours.eq_ignore_ascii_case(theirs));
        self.consequence_bands.filter(|_| is_comparable).map(|thresholds| thresholds.band(consequence.cost))
    }
}
