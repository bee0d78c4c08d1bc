//! The system Pf as one variable changes: the fragility curve, and the value that meets a target.

use super::result::{Crossing, FragilityPoint, Solution};
use super::{Study, modes};
use crate::assessment::summary::Chance;
use crate::input::{Code, Warning, significant};
use crate::probability::Key;
use crate::reliability::curve::{self, Point};
use crate::reliability::{Cancelled, Effort, LimitState, Progress, solve as search};

/// The scan that looks for a crossing needs no more precision than this.
const SCAN_COV: f64 = 0.05;

struct Sweep<'a> {
    study: &'a Study,
    variable: &'a str,
    key: Key,
    /// One warning for each code, with the value at which it first arose.
    warnings: Vec<Warning>,
}

impl Sweep<'_> {
    fn note(&mut self, value: f64, warning: Warning) {
        if self.warnings.iter().all(|known| known.code != warning.code) {
            self.warnings.push(warning.code.saying(format!(
                "With {} at {}: {}",
                self.variable,
                significant(value, 4),
                warning.message
            )));
        }
    }

    /// The scenarios' weighted Pf at each value. Every value uses the same random numbers.
    fn chances(&mut self, values: &[f64], effort: Effort, progress: Progress) -> Result<Vec<Chance>, Cancelled> {
        let Study { scenarios, plan } = self.study;
        let mut parts = vec![Vec::new(); values.len()];
        for (index, scenario) in scenarios.iter().enumerate() {
            let (key, progress) = (self.key.number(index), progress.part(index, scenarios.len()));
            let models = values
                .iter()
                .map(|&value| scenario.model.given(self.variable, value).expect("the values were checked"));
            let mut chances = Vec::new();
            if plan.methods.is_none() {
                let margin = scenario.model.system_margin();
                let family: Vec<LimitState> =
                    models.map(|model| LimitState::with_all_inputs(&margin, &model.joint)).collect();
                for (point, &value) in curve::estimate(&family, effort, key, progress)?.into_iter().zip(values) {
                    if effort.target_cov <= plan.effort.target_cov && plan.effort.is_missed_by(point.cov) {
                        self.note(
                            value,
                            Code::TargetCovNotReached.saying("Sampling ended before its target; see the interval."),
                        );
                    }
                    chances.push(Chance::new(point.pf, point.interval));
                }
            } else {
                for (step, (model, &value)) in models.zip(values).enumerate() {
                    let mut found = Vec::new();
                    chances
                        .push(modes::assess(&model, plan, key, progress.part(step, values.len()), &mut found)?.chance);
                    found.into_iter().for_each(|warning| self.note(value, warning));
                }
            }
            parts.iter_mut().zip(chances).for_each(|(parts, chance)| parts.push((scenario.weight, chance)));
        }
        Ok(parts.iter().map(|parts| Chance::weighted(parts)).collect())
    }
}

pub fn fragility(
    study: &Study,
    key: Key,
    progress: Progress,
    warnings: &mut Vec<Warning>,
) -> Result<Option<Vec<FragilityPoint>>, Cancelled> {
    let Some(options) = &study.plan.fragility else { return Ok(None) };
    progress.stage("fragility curve");
    let mut sweep = Sweep { study, variable: &options.variable, key, warnings: Vec::new() };
    let chances = sweep.chances(&options.values, study.plan.effort, progress)?;
    warnings.append(&mut sweep.warnings);
    Ok(Some(
        options
            .values
            .iter()
            .zip(chances)
            .map(|(&value, chance)| FragilityPoint { variable: options.variable.clone(), value, chance })
            .collect(),
    ))
}

pub fn solve(
    study: &Study,
    key: Key,
    progress: Progress,
    warnings: &mut Vec<Warning>,
) -> Result<Option<Solution>, Cancelled> {
    let Some(options) = &study.plan.solve else { return Ok(None) };
    progress.stage("solving for the target");
    let mut sweep = Sweep { study, variable: &options.variable, key, warnings: Vec::new() };
    let found = search::first_crossing(options.between, options.pf, |values, pass| {
        let effort = study.plan.effort;
        let effort = Effort {
            target_cov: if pass == 0 { effort.target_cov.max(SCAN_COV) } else { effort.target_cov / 2.0 },
            ..effort
        };
        let chances = sweep.chances(values, effort, progress.part(pass, search::MOST_PASSES))?;
        Ok(chances.into_iter().map(|Chance { pf, interval, .. }| Point { pf, interval, cov: None }).collect())
    })?;
    warnings.append(&mut sweep.warnings);
    let variable = options.variable.clone();
    Ok(Some(match found {
        search::Solution::Crossing { value, pf, interval, rises } => {
            let outcome = if rises { Crossing::RisesToTarget } else { Crossing::FallsToTarget };
            Solution {
                variable,
                outcome,
                value: Some(value),
                pf: Some(pf),
                value_interval: study.plan.is_sampled().then_some(interval),
            }
        }
        search::Solution::None { is_above, nearest, pf } => {
            let [from, to, target, nearest, pf] =
                [options.between[0], options.between[1], options.pf, nearest, pf].map(|x| significant(x, 3));
            let side = if is_above { "above" } else { "below" };
            let message = format!(
                "Pf stays {side} {target} for every {variable} from {from} to {to}. It comes nearest at {nearest}, with about {pf}."
            );
            warnings.push(Code::NoCrossing.saying(message));
            let outcome = if is_above { Crossing::AlwaysAbove } else { Crossing::AlwaysBelow };
            Solution { variable, outcome, value: None, pf: None, value_interval: None }
        }
    }))
}
