//! Runs the planned samplers on one limit state, given the evidence. FORM and SORM have no conditional form.

use super::Plan;
use super::diagnosis::Diagnosis;
use super::solved::Solved;
use crate::assessment::summary::Chance;
use crate::numeric::Program;
use crate::probability::Key;
use crate::reliability::evidence::{Conditional, Posterior};
use crate::reliability::{Cancelled, Progress, Sampler};

/// `diagnosis` is that of the `margin` without the evidence. `is_mode` is false for a system.
pub fn solve(
    mut diagnosis: Diagnosis,
    posterior: &Posterior,
    margin: &Program,
    plan: &Plan,
    is_mode: bool,
    key: Key,
    progress: Progress,
) -> Result<Solved, Cancelled> {
    let mut solved = Solved::new(diagnosis.model.variables.len());
    let mut samplers: Vec<Option<Sampler>> = plan.samplers().map(|method| method.sampler()).collect();
    if samplers.is_empty() {
        samplers.push(None);
    }
    let (mut estimates, mut details) = (Vec::new(), Vec::new());
    for (index, &sampler) in samplers.iter().enumerate() {
        let (key, progress) =
            (key.number(sampler.map_or(0, |sampler| sampler as usize + 1)), progress.part(index, samplers.len()));
        let Conditional { checked, event, importance } =
            posterior.probability(margin, sampler, plan.effort, key, progress)?;
        if checked.estimate.samples == 0 {
            diagnosis.limit_state.constant().into_iter().for_each(|g| diagnosis.constant(g));
            solved.result.chance = Chance::exact(checked.estimate.pf);
            return Ok(solved);
        }
        match sampler {
            Some(_) => diagnosis.requested_sampler(&checked.estimate),
            None => diagnosis.verdict(&checked),
        }
        estimates.push(checked.estimate);
        details.push((event, importance));
    }
    if let Some(best) = solved.result.adopt(&estimates, plan.effort, &mut diagnosis) {
        let (event, importance) = &details[estimates.iter().position(|own| std::ptr::eq(own, best)).unwrap_or(0)];
        solved.importance.iter_mut().zip(importance).for_each(|(share, own)| *share = *own);
        if is_mode {
            Diagnosis { limit_state: event, ..diagnosis }.failing_values(None, &best.failing_points);
        }
    }
    estimates.into_iter().for_each(|estimate| solved.result.record(estimate));
    Ok(solved)
}
