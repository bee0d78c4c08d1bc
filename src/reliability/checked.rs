//! The default method: a sampled probability that an independent search has had the chance to contradict.
//!
//! 1. Subset simulation, which needs no gradient, gives a rough probability and failing points.
//! 2. A common event is then counted by plain Monte Carlo, which can miss nothing that matters.
//! 3. A rare one is sampled from a mixture over the design points and whatever the other searches found.
//! 4. If that disagrees with step 1, both run again with more effort, and the result says so.

use super::design_points::DesignPoints;
use super::{Cancelled, Effort, Estimate, LimitState, Progress, Sampler, importance, monte_carlo, proposal, subset};
use crate::probability::Key;

/// From here up, plain Monte Carlo reaches 1% in half a million draws.
pub(super) const COMMON: f64 = 0.02;
const BOOST: usize = 8;
/// A descent that stalls above this bound has shown too little, so plain sampling takes over.
const CONVINCING_BOUND: f64 = 1e-9;

pub struct Checked {
    pub estimate: Estimate,
    pub verdict: Verdict,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Verdict {
    Confirmed,
    /// The first attempt disagreed with the guard, and a larger one agreed.
    ConfirmedOnRetry,
    /// The guard still gives this larger probability; the interval has been widened to hold it.
    Contradicted(f64),
    NoFailureFound,
}

impl Checked {
    fn unopposed(estimate: Estimate) -> Self {
        Self { verdict: if estimate.failures == 0 { Verdict::NoFailureFound } else { Verdict::Confirmed }, estimate }
    }
}

pub fn estimate(
    limit_state: &LimitState,
    points: &mut DesignPoints,
    effort: Effort,
    key: Key,
    progress: Progress,
) -> Result<Checked, Cancelled> {
    progress.stage("searching for failure regions");
    let guard = subset::run(limit_state, 1, key.purpose("guard"), progress)?;
    if guard.pf <= 1.0 - COMMON {
        return with_guard(limit_state, points, guard, effort, key, progress);
    }
    // Survival is the rare event here, and only its probability gives β any digits.
    let (survival, key) = (limit_state.complement(), key.purpose("survival"));
    let survival_guard = subset::run(&survival, 1, key, progress)?;
    let survived = with_guard(&survival, &mut points.complement(), survival_guard, effort, key, progress)?;
    let mut estimate = survived.estimate.complement();
    estimate.undefined = guard.undefined_share * estimate.pf;
    estimate.failing_points = guard.failing_points.into_iter().map(|u| (1.0, u)).collect();
    let verdict = match survived.verdict {
        Verdict::NoFailureFound => Verdict::Confirmed,
        Verdict::Contradicted(survival) => Verdict::Contradicted(1.0 - survival),
        agreed => agreed,
    };
    Ok(Checked { estimate, verdict })
}

fn with_guard(
    limit_state: &LimitState,
    points: &mut DesignPoints,
    guard: subset::Run,
    effort: Effort,
    key: Key,
    progress: Progress,
) -> Result<Checked, Cancelled> {
    if guard.pf >= COMMON {
        // A region that the gradient missed still belongs in FORM's answer.
        let nearest =
            guard.failing_points.iter().min_by(|a, b| crate::numeric::norm(a).total_cmp(&crate::numeric::norm(b)));
        if let Some(nearest) = nearest {
            _ = points.search_from(limit_state, nearest.clone());
            points.note_failure(nearest);
        }
        let estimate = monte_carlo::plain(limit_state, effort, key.purpose("plain"), progress)?;
        return Ok(Checked::unopposed(estimate));
    }
    let Some(first) = sample_rare(limit_state, points, &guard, 1, effort, key, progress)? else {
        return nothing_found(limit_state, points, &guard, effort, key, progress);
    };
    if !contradicts(&guard, 1, first.interval) {
        return Ok(Checked::unopposed(first));
    }
    let key = key.purpose("retry");
    let guard = subset::run(limit_state, BOOST, key, progress)?;
    let mut estimate = sample_rare(limit_state, points, &guard, BOOST, effort, key, progress)?.unwrap_or(first);
    if !contradicts(&guard, BOOST, estimate.interval) {
        return Ok(Checked { estimate, verdict: Verdict::ConfirmedOnRetry });
    }
    estimate.interval[1] = (guard.pf * scatter(&guard, BOOST).sqrt()).min(1.0);
    Ok(Checked { estimate, verdict: Verdict::Contradicted(guard.pf) })
}

fn sample_rare(
    limit_state: &LimitState,
    points: &mut DesignPoints,
    guard: &subset::Run,
    boost: usize,
    effort: Effort,
    key: Key,
    progress: Progress,
) -> Result<Option<Estimate>, Cancelled> {
    let Some(proposal) = proposal::fit(limit_state, points, guard, boost, key, progress)? else { return Ok(None) };
    let weighted_cost = proposal.relative_variance * (limit_state.cost() + proposal.mixture.cost()) as f64;
    let key = key.purpose("final");
    let estimate = if weighted_cost * proposal.pf > limit_state.cost() as f64 {
        monte_carlo::plain(limit_state, effort, key, progress)?
    } else {
        importance::sample(limit_state, &proposal.mixture, effort, key, progress)?
    };
    Ok(Some(estimate))
}

/// The factor by which a guard's estimate can exceed the truth by chance: four standard deviations.
fn scatter(guard: &subset::Run, boost: usize) -> f64 {
    let variance = (0.04 * guard.levels as f64 + 4.0 / guard.failures.max(1) as f64) / boost as f64;
    (4.0 * variance.sqrt()).exp().max(1.5)
}

/// Both methods err by missing a region, so only a guard that finds more is evidence.
pub(super) fn contradicts(guard: &subset::Run, boost: usize, [_, high]: [f64; 2]) -> bool {
    guard.pf > scatter(guard, boost) * high
}

fn nothing_found(
    limit_state: &LimitState,
    points: &mut DesignPoints,
    guard: &subset::Run,
    effort: Effort,
    key: Key,
    progress: Progress,
) -> Result<Checked, Cancelled> {
    let mut estimate =
        Estimate { samples: guard.evaluations, interval: [0.0, guard.bound], ..Estimate::empty(Sampler::Subset) };
    if guard.bound > CONVINCING_BOUND {
        let key = key.purpose("last resort");
        estimate = match sample_rare(limit_state, points, guard, BOOST, effort, key, progress)? {
            Some(found) => found,
            None => monte_carlo::plain(
                limit_state,
                Effort { samples: effort.samples.or(Some(10_000_000)), ..effort },
                key,
                progress,
            )?,
        };
    }
    Ok(Checked::unopposed(estimate))
}
