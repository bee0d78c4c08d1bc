//! The variables after the evidence, and the probability that a margin then fails.

use std::sync::Arc;

use super::Likelihood;
use super::likelihood::terms;
use super::summary::{self, Precision, Sketch};
use crate::numeric::{Binary, Graph, Program, Real, norm};
use crate::probability::{Joint, Key};
use crate::reliability::checked::{self, Checked, Verdict};
use crate::reliability::design_points::DesignPoints;
use crate::reliability::gaussian::Gaussian;
use crate::reliability::mixture::Mixture;
use crate::reliability::{
    Cancelled, Effort, Estimate, LimitState, Progress, Sampler, fails, importance, monte_carlo, subset,
};

/// The parts of the target coefficient of variation that E[L] and E[L · failure] each get. Their squares sum to under 1.
const EVIDENCE_PART: f64 = 0.4;
const FAILURE_PART: f64 = 0.9;
/// Evidence at least this likely is sampled from the variables' own density.
const COMMON_EVIDENCE: f64 = 0.15;

#[derive(Clone)]
pub struct Posterior {
    likelihood: Likelihood,
    /// Extended by the likelihood's variables.
    joint: Joint,
    evidence: Arc<Evidence>,
}

/// The event that the observations are made, over every uncertain variable, and its probability E[L].
struct Evidence {
    event: LimitState,
    checked: Checked,
    /// What the distributions after it are drawn from.
    mixture: Mixture,
    /// The standard deviation of each variable's normal score after it.
    score_spreads: Vec<f64>,
}

/// A probability of failure after the evidence.
pub struct Conditional {
    /// Its failing points are those of `event`. It has no draws where the answer is certain.
    pub checked: Checked,
    /// Failure together with the evidence.
    pub event: LimitState,
    /// Each variable's share of the risk. The likelihood's own variables follow the model's.
    pub importance: Vec<f64>,
}

/// Each scenario's prior weight times its E[L], normalised. None if the evidence is impossible in all.
pub fn updated_weights(scenarios: &[(f64, Option<&Posterior>)]) -> Option<Vec<f64>> {
    let product = |(weight, posterior): &(f64, Option<&Posterior>)| {
        weight * posterior.map_or(0.0, |own| own.evidence().estimate.pf)
    };
    let total: f64 = scenarios.iter().map(product).sum();
    (total > 0.0).then(|| scenarios.iter().map(|scenario| product(scenario) / total).collect())
}

fn with_part(effort: Effort, part: f64) -> Effort {
    Effort { target_cov: part * effort.target_cov, ..effort }
}

/// By the `sampler` asked for, or else by the checked default.
fn sample(
    event: &LimitState,
    sampler: Option<Sampler>,
    common: f64,
    effort: Effort,
    key: Key,
    progress: Progress,
) -> Result<Checked, Cancelled> {
    if let Some(g) = event.constant() {
        return Ok(certain(fails(g)));
    }
    let estimate = match sampler {
        Some(Sampler::MonteCarlo) => monte_carlo::plain(event, effort, key, progress),
        Some(Sampler::LatinHypercube) => monte_carlo::latin_hypercube(event, effort, key, progress),
        Some(Sampler::Subset) => subset::estimate(event, effort, key, progress),
        Some(Sampler::Importance) => {
            importance::estimate(event, &mut DesignPoints::find(event, progress)?, effort, key, progress)
        }
        None => {
            let guard = subset::run(event, 1, key.purpose("guard"), progress)?;
            return checked::with_guard(
                event,
                &mut DesignPoints::find(event, progress)?,
                guard,
                common,
                effort,
                key,
                progress,
            );
        }
    }?;
    Ok(Checked { verdict: Verdict::Confirmed, ..Checked::unopposed(estimate) })
}

fn certain(fails: bool) -> Checked {
    let pf = f64::from(u8::from(fails));
    let estimate = Estimate { pf, interval: [pf; 2], cov: Some(0.0), ..Estimate::empty(Sampler::MonteCarlo) };
    Checked { estimate, verdict: Verdict::Confirmed, mixture: None }
}

impl Posterior {
    /// None if no search finds values that could give these observations.
    pub fn new(
        joint: &Joint,
        likelihood: &Likelihood,
        effort: Effort,
        key: Key,
        progress: Progress,
    ) -> Result<Option<Self>, Cancelled> {
        progress.stage("weighing the evidence");
        let (count, joint) = (joint.marginals.len(), likelihood.extend(joint));
        let event = likelihood.event(None, &joint, |i| i < count);
        // A request for very few draws is about Pf, and must not make the evidence look impossible.
        let effort =
            Effort { samples: effort.samples.map(|samples| samples.max(10_000)), ..with_part(effort, EVIDENCE_PART) };
        let mut checked = sample(&event, None, COMMON_EVIDENCE, effort, key.purpose("evidence"), progress)?;
        if checked.estimate.pf == 0.0 {
            return Ok(None);
        }
        let own = || Mixture::new(vec![(1.0, Gaussian::unit(vec![0.0; event.dimension()]))], 1.0);
        let mixture = checked.mixture.take().unwrap_or_else(own);
        let score_spreads = score_spreads(&event, &checked.estimate.failing_points, joint.marginals.len());
        Ok(Some(Self {
            likelihood: likelihood.clone(),
            joint,
            evidence: Arc::new(Evidence { event, checked, mixture, score_spreads }),
        }))
    }

    /// E[L], but for the constant factors of the measurements' densities.
    pub fn evidence(&self) -> &Checked {
        &self.evidence.checked
    }

    /// The same evidence, where the model's `joint` differs only in variables that the likelihood does not depend on.
    /// Only `probability` may then be asked, since the draws of the evidence are still those of the old variables.
    pub fn carried_to(&self, joint: &Joint) -> Self {
        Self { joint: self.likelihood.extend(joint), ..self.clone() }
    }

    /// The probability that `margin` is at or below zero, or undefined.
    pub fn probability(
        &self,
        margin: &Program,
        sampler: Option<Sampler>,
        effort: Effort,
        key: Key,
        progress: Progress,
    ) -> Result<Conditional, Cancelled> {
        let event = self.likelihood.event(Some(margin), &self.joint, |i| margin.inputs().any(|input| input == i));
        let function = event.companion(margin, &self.joint);
        let is_ruled_out = || self.likelihood.rules_out(margin, &self.joint).then_some(false);
        if let Some(fails) = function.constant().map(fails).or_else(is_ruled_out) {
            return Ok(Conditional {
                checked: certain(fails),
                event,
                importance: vec![0.0; self.joint.marginals.len()],
            });
        }
        let effort = with_part(effort, FAILURE_PART);
        let mut checked = self.divided(sample(&event, sampler, checked::COMMON, effort, key, progress)?);
        let failing_points = std::mem::take(&mut checked.estimate.failing_points);
        // Near 1, a ratio of two estimates has no digits and may pass 1. That of survival has both its digits and sign.
        if checked.estimate.pf > 0.5 {
            let graph = Graph::default();
            let safe = -margin.value(&terms(&graph, &self.joint)).binary(Binary::MaxDefined, f64::MIN.into())
                + f64::MIN_POSITIVE;
            let survival = self.likelihood.event(Some(&graph.compile(safe)), &self.joint, |_| false);
            let survived =
                self.divided(sample(&survival, sampler, checked::COMMON, effort, key.purpose("survival"), progress)?);
            checked.verdict = match survived.verdict {
                Verdict::Contradicted(survival) => Verdict::Contradicted(1.0 - survival),
                _ => Verdict::Confirmed,
            };
            checked.estimate = survived.estimate.complement();
        }
        let total: f64 = failing_points.iter().map(|(weight, _)| weight).sum();
        let undefined =
            failing_points.iter().filter(|(_, u)| function.program().value(&event.space.values(u)).is_nan());
        checked.estimate.undefined = undefined.map(|(weight, _)| checked.estimate.pf * weight / total).sum();
        let importance = self.importance(&function, &failing_points);
        checked.estimate.failing_points = failing_points;
        Ok(Conditional { checked, event, importance })
    }

    /// From the probability of something together with the evidence, to its probability given the evidence.
    fn divided(&self, mut joint: Checked) -> Checked {
        let evidence = &self.evidence.checked.estimate;
        // The two estimates are independent, so their relative errors add in squares.
        let ratio = |pf: f64, [low, high]: [f64; 2]| {
            let [down, up] = evidence.interval.map(|end| (end / evidence.pf).ln());
            let ends = if pf > 0.0 {
                [pf / (low / pf).ln().hypot(up).exp(), pf * (high / pf).ln().hypot(down).exp()]
            } else {
                [0.0, high / down.exp()]
            };
            ((pf / evidence.pf).min(1.0), ends.map(|end| (end / evidence.pf).min(1.0)))
        };
        let estimate = &mut joint.estimate;
        (estimate.pf, estimate.interval) = ratio(estimate.pf, estimate.interval);
        estimate.cov = estimate.cov.map(|cov| cov.hypot(evidence.cov.unwrap_or(1.0)));
        estimate.convergence.iter_mut().for_each(|(_, pf, interval)| (*pf, *interval) = ratio(*pf, *interval));
        if let Verdict::Contradicted(pf) = &mut joint.verdict {
            *pf = (*pf / evidence.pf).min(1.0);
        }
        joint
    }

    /// The margin's slope by each variable, times that variable's remaining spread: α², were the variables independent.
    fn importance(&self, margin: &LimitState, failures: &[(f64, Vec<f64>)]) -> Vec<f64> {
        let (variables, mut shares) = (&margin.space.variables, vec![0.0; self.joint.marginals.len()]);
        for (weight, u) in failures.iter().step_by(failures.len() / 256 + 1) {
            let spreads = variables.iter().map(|&i| self.evidence.score_spreads[i]);
            let mut effects: Vec<f64> =
                margin.gradient_by_scores(u).1.iter().zip(spreads).map(|(slope, spread)| slope * spread).collect();
            // Where the margin is flat, the variables that it reads count by how far out failure finds them.
            if !norm(&effects).is_normal() {
                let scores = margin.space.scores(u);
                effects.fill(0.0);
                margin.program().inputs().for_each(|i| effects[i] = scores[i]);
            }
            let length = norm(&effects).max(f64::MIN_POSITIVE);
            variables.iter().zip(effects).for_each(|(&i, effect)| shares[i] += weight * (effect / length).powi(2));
        }
        let total = shares.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        shares.iter().map(|share| share / total).collect()
    }

    /// The share of draws where `margin` fails, from about this many. It suits a common event, and searches for none.
    pub fn share_failing(&self, margin: &Program, draws: u64, key: Key, progress: Progress) -> Result<f64, Cancelled> {
        const MOST_BLOCKS: usize = 8192;
        let Evidence { event, mixture, .. } = &*self.evidence;
        let margin = event.companion(margin, &self.joint);
        let (mut sampler, mut machine, [mut sum, mut squares, mut failed]) =
            (mixture.sampler(event), margin.machine(), [0.0; 3]);
        for block in 0..MOST_BLOCKS {
            progress.check()?;
            let weights = sampler.block(key.number(block)).weights;
            failed += weights
                .sum_with(machine.run(sampler.weigher.values()), |weight, g| if fails(g) { weight } else { 0.0 });
            (sum, squares) = (sum + weights.sum(), squares + weights.dot(&weights));
            if sum * sum > draws as f64 * squares {
                break;
            }
        }
        Ok(failed / sum.max(f64::MIN_POSITIVE))
    }

    /// The distribution of each of these functions of the model's variables, all from the same draws.
    pub fn describe(
        &self,
        quantities: &[(&Program, Precision)],
        key: Key,
        progress: Progress,
    ) -> Result<Vec<Sketch>, Cancelled> {
        let event = &self.evidence.event;
        let functions: Vec<_> =
            quantities.iter().map(|(program, precision)| (event.companion(program, &self.joint), *precision)).collect();
        summary::describe(event, &self.evidence.mixture, &functions, key, progress)
    }
}

fn score_spreads(event: &LimitState, points: &[(f64, Vec<f64>)], variables: usize) -> Vec<f64> {
    let total: f64 = points.iter().map(|(weight, _)| weight).sum();
    let scores: Vec<_> = points.iter().map(|(weight, u)| (weight / total, event.space.scores(u))).collect();
    let mut spreads = vec![1.0; variables];
    for (coordinate, &variable) in event.space.variables.iter().enumerate().filter(|_| points.len() > 1) {
        let mean: f64 = scores.iter().map(|(weight, z)| weight * z[coordinate]).sum();
        spreads[variable] =
            scores.iter().map(|(weight, z)| weight * (z[coordinate] - mean).powi(2)).sum::<f64>().sqrt();
    }
    spreads
}
